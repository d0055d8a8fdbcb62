"""Curves on a surface, against a brute-force search of the faces and against geodesics that are known."""

import numpy as np
import pytest
from figures import COUNT
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from yardstick.surfaces import (
    Mesh,
    ball,
    cube,
    distances,
    dunes,
    feet_on,
    on,
    ring,
    sheet,
    sideways_variation,
    traced,
    tube,
)

from fair_curves.solver import FitError, Surface, fit, fit_many, settle
from fair_curves.solver.settling.seam import attempts
from fair_curves.solver.settling.seam.shells import shells_of

PLATE = sheet(lambda u, v: (4 * u - 2, 4 * v - 2, 0), 40, 40)
BALL = sheet(ball, 48, 24)
MESHES = {
    "ring": sheet(ring, 72, 32),
    "dunes": sheet(dunes, 70, 70),
    "box": cube(10),
    "thin wall": tube(0.03),
    "holes": PLATE.without(lambda x, y, z: np.hypot(abs(x) - 0.9, y) < 0.5),
}


def laid(mesh, points, closed=False, **constraints):
    return settle(fit(points, closed=closed), surface=Surface(*mesh), **constraints)


def kinds(spline):
    return {note.kind for note in spline.report.notes}


@pytest.mark.parametrize("name", MESHES)
def test_any_route_lies_on_the_faces_and_passes_through_its_points(name):
    mesh, rng = MESHES[name], np.random.default_rng(7)
    corners = mesh.vertices[mesh.triangles]
    routes = [
        (corners[rng.choice(len(corners), count)] * rng.dirichlet((1, 1, 1), count)[..., None]).sum(axis=1)
        for count in rng.integers(2, 6, COUNT // 4)
    ]
    closed = [len(route) > 3 and index % 2 == 0 for index, route in enumerate(routes)]
    for route, spline in zip(
        routes, settle(fit_many(routes, closed=closed), surface=Surface(*mesh)), strict=True
    ):
        assert distances(mesh, traced(spline.segments, 8)).max() <= 0.06 * mesh.edge
        at = np.searchsorted(spline.stations, np.arange(len(route)))
        assert spline.position(at) == pytest.approx(route, abs=1e-9)
        assert not kinds(spline) & {"corner", "off_surface"}


@pytest.mark.parametrize(
    ("name", "place", "u", "v", "closed"),
    [
        ("ring", ring, np.arange(11) / 11, np.arange(11) * 3 / 11, True),
        ("dunes", dunes, np.linspace(0.1, 0.9, 6), [0.3, 0.6, 0.7, 0.4, 0.3, 0.6], False),
    ],
)
def test_it_is_fairer_than_the_projected_curve_with_few_spans(name, place, u, v, closed):
    mesh, points = MESHES[name], on(place, u, v)
    spline = laid(mesh, points, closed)
    projected = feet_on(mesh, traced(fit(points, closed=closed).segments))[0]
    ours, plain = (
        sideways_variation(mesh, each, 10 * len(u)) for each in (traced(spline.segments), projected)
    )
    assert ours < 0.6 * plain
    assert len(spline.segments) <= 6 * len(points)
    assert spline.report.notes == ()


def test_two_points_on_a_ball_are_joined_by_a_great_circle():
    ends = on(ball, [0.02, 0.4], [0.6, 0.75])
    spline = laid(BALL, 1.3 * ends)
    assert spline.length == pytest.approx(np.arccos(ends[0] @ ends[1]), rel=0.02)
    assert spline.segments[[0, -1], [0, 3]] == pytest.approx(feet_on(BALL, 1.3 * ends)[0])
    assert abs(traced(spline.segments) @ np.cross(*spline.segments[[0, -1], [0, 3]])).max() < 0.01


@pytest.mark.parametrize("cuts", [1, 16])
def test_over_a_crease_it_runs_straight_as_the_box_unfolds(cuts):
    curve = traced(laid(cube(cuts), [(0.2, -0.7, 1), (1, 0.6, -0.4)]).segments)
    unfolded = curve[:, 0] + 1 - curve[:, 2]
    assert curve[:, 1] == pytest.approx(np.interp(unfolded, [0.2, 2.4], [-0.7, 0.6]), abs=0.01)
    assert abs(curve).max(axis=1) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("side", [1, -1], ids=["outside", "inside"])
def test_lift_keeps_its_distance_round_creases(side):
    box = cube(10)
    mesh = Mesh(box.vertices, box.triangles[:, ::side])
    curve = traced(laid(mesh, [(-0.5, -0.6, 1), (1, 0, 0.3), (0.2, 1, -0.4)], lift=0.1).segments)
    assert distances(mesh, curve) == pytest.approx(0.1, abs=0.012)
    assert (np.sign(abs(curve).max(axis=1) - 1) == side).all()


@pytest.mark.parametrize("radius", [1, 0.98], ids=["outside", "inside"])
def test_it_keeps_to_its_side_of_a_thin_wall(radius):
    angle = np.arange(5) * 1.3
    points = np.c_[radius * np.cos(angle), radius * np.sin(angle), [0.3, 1, 0.6, 1.5, 1]]
    curve = traced(laid(tube(0.02), points).segments)
    assert np.hypot(*curve[:, :2].T) == pytest.approx(radius, abs=0.007)


def test_it_goes_smoothly_round_a_hole():
    mesh = PLATE.without(lambda x, y, z: (abs(x) < 0.5) & (abs(y) < 0.5))
    spline = laid(mesh, [(-1.8, -0.3, 0), (-1, 0.1, 0), (1.2, 0.2, 0), (1.8, -0.5, 0)])
    assert abs(traced(spline.segments)).max(axis=1).min() > 0.494
    assert spline.report.min_radius > 0.3


def test_it_keeps_to_its_shell_where_another_is_nearer():
    curve = traced(laid(BALL | BALL.moved(0, 0.97), on(ball, [0, 0.2, 0.45], [0.4, 0.7, 0.6])).segments)
    assert np.linalg.norm(curve, axis=1).min() > 0.988


def test_a_sheet_with_two_sides_gives_the_same_curve():
    points, doubled = (
        on(ball, [0, 0.2, 0.45], [0.4, 0.7, 0.6]),
        np.r_[BALL.triangles, BALL.triangles[:, ::-1]],
    )
    assert laid(Mesh(BALL.vertices, doubled), points).segments == pytest.approx(laid(BALL, points).segments)


def test_between_shells_it_bridges_the_gap_and_says_where():
    spline = laid(BALL | BALL.moved((2.5, 0, 0)), [(-1, 0, 0), (0, 0, 1), (2.5, 0, 1), (3.5, 0, 0)])
    assert [(note.kind, note.vertex) for note in spline.report.notes] == [("off_surface", 1)]
    curve = traced(spline.segments)
    assert np.linalg.norm([curve, curve - (2.5, 0, 0)], axis=2).min() > 0.988


def test_shells_are_the_connected_components():
    rng = np.random.default_rng(3)
    triangles = rng.integers(0, 900, (280, 3))
    found = shells_of(Surface(rng.normal(size=(900, 3)), triangles)).of_face
    graph = coo_matrix((np.ones(560), (triangles[:, :2].ravel(), triangles[:, 1:].ravel())), (900, 900))
    wanted = connected_components(graph, directed=False)[1][triangles[:, 0]]
    assert ((found[:, None] == found) == (wanted[:, None] == wanted)).all()


def test_a_curve_that_is_on_the_faces_does_not_change():
    spline = fit([(-1, -1), (0, 0.5), (1, 0), (1.2, 1)])
    assert settle(spline, surface=Surface(*PLATE)) is spline


def test_corners_stay_and_doubled_feet_merge():
    points = [(-1, 0, 1), (0, 0, 1), (0, 0, 2), (0, 1, 1)]
    spline = settle(fit(points, corner_angle=1), surface=Surface(*PLATE))
    assert spline.length == pytest.approx(2)
    assert spline.report.continuity == "G0"
    with pytest.raises(FitError, match="nearest to one place"):
        laid(PLATE, [(0, 0, 1), (0, 0, 2)])


def test_a_least_radius_is_kept_within_the_surface():
    spline = laid(BALL, on(ball, [0, 0.1, 0.12, 0.25, 0.3], [0.5, 0.7, 0.45, 0.7, 0.5]), min_radius=0.35)
    assert spline.report.min_radius >= 0.99 * 0.35
    assert distances(BALL, traced(spline.segments)).max() <= 0.06 * BALL.edge
    assert kinds(spline) == {"moved"}


def test_a_radius_that_the_surface_forbids_is_refused_unless_the_body_still_touches():
    points = [(-0.8, 0, 1), (0, 0, 1), (1, 0, -0.5)]
    with pytest.raises(FitError, match=r"min_radius, vertex [012]: the surface bends more tightly"):
        laid(cube(16), points, min_radius=0.5)
    spline = laid(cube(16), points, min_radius=0.5, width=0.4)
    assert spline.report.min_radius >= 0.495
    assert "off_surface" in kinds(spline)


def test_a_solve_that_stops_early_says_so(monkeypatch):
    monkeypatch.setattr(attempts, "MOST_STEPS", 1)
    assert "iteration_cap" in kinds(laid(BALL, on(ball, [0, 0.2, 0.3, 0.1], [0.3, 0.8, 0.4, 0.2])))
