from itertools import combinations

import numpy as np
import pytest
from yardstick.cables import CRATE, FLOOR, TABLE, along, box_mesh, clearance, distances, length

from fair_curves.solver import fit, fit_many
from fair_curves.solver.settling import Cable, settle
from fair_curves.solver.surfaces import Surface

RADIUS = 0.025
DRAPES = {  # each rests on the last of its boxes
    "floor": ([FLOOR], [(0, 0, 1), (5, 1, 0.8)], 0.3),
    "much to spare": ([FLOOR], [(0, 0, 0.4), (4, 0, 0.5)], 0.7),
    "crate": ([FLOOR, CRATE], [(0, 0, 1.2), (6, 0, 1.4)], 0.25),
    "through a table": ([FLOOR, TABLE], [(0, 0, 0.81), (3, 0.3, 0.03)], 0.2),
    "under a table": ([FLOOR, TABLE], [(0.6, 0, 0.9), (0.7, 0.1, 0.1)], 0.9),
    "thin rail": ([FLOOR, ((2.01, -3, 1.8), (2.012, 3, 1.802))], [(0, 0, 2), (4, 0, 2)], 0.2),
    "round a pole": ([FLOOR, ((1.9, -0.1, 0), (2.1, 0.1, 20))], [(0, 0, 1), (4, 0, 1)], 0.1),
    "along a wall": ([((-9, 0.04, 0), (9, 1, 3)), FLOOR], [(0, 0, 0.3), (3, 0, 0.3)], 0.2),
    "plumb": ([FLOOR], [(0, 0, 2), (0, 0, 0.03)], 1),
}


def laid(boxes, points, sag, **options):
    options = {"stiffness": 0.15, "radius": RADIUS, "obstacles": Surface(*box_mesh(*boxes))} | options
    return settle(fit(points), cable=Cable(sag, **options))


def kinds(spline):
    return [(note.kind, note.vertex) for note in spline.report.notes]


@pytest.mark.parametrize("name", DRAPES)
def test_it_rests_at_its_radius_with_its_length_and_few_spans(name):
    boxes, ends, sag = DRAPES[name]
    spline = laid(boxes, ends, sag)
    points = along(spline.segments)
    assert 0.75 < clearance(points, boxes[-1]).min() / RADIUS < 1.25
    assert clearance(points, *boxes).min() > 0.75 * RADIUS
    assert length(points) == pytest.approx((1 + sag) * length(np.array(ends)), rel=0.003)
    assert len(spline.segments) <= 30
    assert not kinds(spline)


@pytest.mark.parametrize(
    ("table", "ends"),
    [
        (TABLE, [(0, 0, 0.81), (3, 0.3, 0.03)]),
        (TABLE, [(-2, 0, 0.705), (2, 0, 0.705)]),
        (((-1, -0.1, 0), (1.1, 0.1, 0.78)), [(-2, 0, 0.2), (2, 0, 0.2)]),
    ],
)
def test_a_line_through_a_table_goes_over_it(table, ends):
    points = along(laid([FLOOR, table], ends, 0.2).segments)
    assert points[abs(points[:, 0]) < 1, 2].min() > 0.78


@pytest.mark.parametrize("radius", [RADIUS, 0.003])
def test_spare_length_meanders_flat_on_the_floor_and_always_alike(radius):
    spline = laid(*DRAPES["much to spare"], radius=radius)
    lying = along(spline.segments)[600:-600]
    assert abs(lying[:, 2] / radius - 1).max() < 0.25
    assert np.count_nonzero(np.diff(np.sign(np.diff(lying[::20, 1])))) >= 3
    assert abs(lying[:, 1]).max() < 1
    assert (laid(*DRAPES["much to spare"], radius=radius).segments == spline.segments).all()


@pytest.mark.parametrize("faces", [[(0, 1, 2)], [(2, 1, 0)]])
def test_supports_on_a_sheet_leave_it_on_top_whichever_way_it_faces(faces):
    sheet = Surface([(-20, -20, 0), (20, -20, 0), (0, 20, 0)], faces)
    spline = laid([FLOOR], [(0, 0, 0), (3, 0, 0)], 0.1, obstacles=sheet)
    assert abs(along(spline.segments)[200:-200, 2] / RADIUS - 1).max() < 0.25
    assert spline.report.min_radius > 2 * RADIUS
    assert not kinds(spline)


@pytest.mark.parametrize("stiffness", [0, 0.08])
@pytest.mark.parametrize("end", [(2, 0, 2), (0.05, 0, 0.3)])
def test_a_thin_cable_between_supports_on_a_wall_is_smooth_and_clear(end, stiffness):
    boxes, ends = [FLOOR, ((-9, 0, 0), (9, 1, 3))], np.array([(0, 0, 2), end])
    spline = laid(boxes, ends, 0.5, radius=0.004, stiffness=stiffness)
    assert clearance(along(spline.segments)[30:-30], *boxes).min() > 0.75 * 0.004
    assert spline.length == pytest.approx(1.5 * length(ends), rel=0.003)
    assert spline.report.min_radius > 2 * 0.004


def test_a_route_on_the_floor_whose_spans_are_shorter_than_the_cable_is_thick():
    points = np.c_[np.arange(5) * 0.04, np.zeros((5, 2))]
    assert along(laid([FLOOR], points, 0.02).segments)[:, 2].min() > -0.1 * RADIUS


@pytest.mark.parametrize("aside", [0, 3])
def test_a_cable_over_the_tops_of_poles_does_not_fold(aside):
    tops = np.array([(0, 0, 6), (8, aside, 6), (16, 0, 6)])
    poles = [(top - (0.1, 0.1, 6), top + np.array([0.1, 0.1, 0])) for top in tops]
    assert laid(poles, tops, 0.05, stiffness=0.08, radius=0.0115).report.min_radius > 0.0115


@pytest.mark.parametrize("least", [0.2, 0.5, 1])
def test_a_least_radius_keeps_the_cable_clear_and_at_its_length(least):
    boxes, ends, sag = DRAPES["crate"]
    spline = settle(fit(ends), min_radius=least, cable=Cable(sag, 0.08, RADIUS, Surface(*box_mesh(*boxes))))
    assert spline.report.min_radius >= 0.99 * least
    assert clearance(along(spline.segments), *boxes).min() > 0.75 * RADIUS
    assert spline.length == pytest.approx((1 + sag) * length(np.array(ends)), rel=0.003)


def test_a_cable_that_touches_nothing_hangs_as_if_nothing_were_there():
    wall, options = ((-1, -3, 0), (0, 3, 3)), {"directions": [[(1, 0, 0), [np.nan] * 3]]}
    near, alone = (
        laid([FLOOR, wall], [(0, 0, 2), (3, 1, 2)], 0.1, **options | k) for k in ({}, {"obstacles": None})
    )
    np.testing.assert_allclose(along(near.segments), along(alone.segments), atol=2e-3)


def test_a_support_inside_a_solid_is_noted_and_the_rest_lies_clear():
    spline = laid([FLOOR, CRATE], [(-2, 0, 0.5), (0, 0, 0.5), (2.9, 0, 0.5)], 0.3)
    points = along(spline.segments)
    assert kinds(spline) == [("inside_solid", 2)]
    assert clearance(points[points[:, 0] < 2.2], FLOOR, CRATE).min() > 0.75 * RADIUS


def test_a_cable_that_is_too_short_is_stretched_and_the_sag_that_it_asks_for_is_enough():
    scene = [FLOOR, ((1.5, -4, 0), (2.5, 4, 2))], [(0, 0, 1), (4, 0, 1)]
    spline = laid(*scene, 0.02)
    (note,) = spline.report.notes
    assert note.kind == "too_short"
    assert clearance(along(spline.segments), *scene[0]).min() > 0.75 * RADIUS
    needed = float(note.message.split()[-1])
    assert needed == pytest.approx((1 + 2 * np.hypot(1.5, 1)) / 4 - 1, abs=0.025)
    assert not kinds(laid(*scene, needed))


def test_a_wall_with_no_way_round_is_noted():
    (note,) = laid([FLOOR, ((1.9, -50, -1), (2.1, 50, 50))], [(0, 0, 1), (4, 0, 1)], 0.05).report.notes
    assert "no way round" in note.message


def test_a_solve_that_does_not_settle_is_noted(monkeypatch):
    monkeypatch.setattr("fair_curves.solver.settling.cables.lying.thinning._MOST_STEPS", 1)
    assert kinds(laid(*DRAPES["round a pole"])) == [("iteration_cap", 0)]


def test_cables_that_cross_on_a_floor_lie_on_one_another():
    paths = [[(0, 0, 0.3), (4, 0, 0.3)], [(2, -2, 0.3), (2, 2, 0.3)], [(0, -1, 0.3), (4, 2, 0.3)]]
    cable = Cable(0.1, 0.1, RADIUS, Surface(*box_mesh(FLOOR)), stack=True)
    shapes = [along(each.segments) for each in settle(fit_many(paths), cable=cable)]
    for first, second in combinations(shapes, 2):
        assert 0.85 < distances(first, second).min() / (2 * RADIUS) < 1.15
    assert min(each[:, 2].min() for each in shapes) > 0.75 * RADIUS


def test_a_slack_cable_is_caught_by_a_taut_one_below_its_supports():
    paths = [[(2, -2, 2.3), (2, 2, 2.3)], [(0, 0, 2), (4, 0, 2)]]
    slack, taut = (
        along(s.segments) for s in settle(fit_many(paths), cable=Cable([0.3, 0.01], 0.1, RADIUS, stack=True))
    )
    assert slack[abs(slack[:, 1]).argmin(), 2] - taut[:, 2].min() == pytest.approx(2 * RADIUS, rel=0.15)


def test_work_that_is_broken_off_goes_on_from_its_checkpoints():
    splines = fit_many([[(0, k / 2, 0.3), (2, k / 2, 0.3)] for k in range(10)])
    cable, shares = Cable(0.1, 0, RADIUS, Surface(*box_mesh(FLOOR)), checkpoints={}), []

    def cancel(share):
        if cable.checkpoints:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        settle(splines, cable=cable, progress=cancel)
    (first,) = cable.checkpoints.values()
    resumed = settle(splines, cable=cable)
    assert next(iter(cable.checkpoints.values())) is first
    whole = settle(splines, cable=Cable(0.1, 0, RADIUS, cable.obstacles), progress=shares.append)
    assert all((a.segments == b.segments).all() for a, b in zip(resumed, whole, strict=True))
    assert np.diff(shares).max() < 0.5
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("seed", range(12))
def test_a_cable_over_random_boxes_stays_clear(seed):
    rng = np.random.default_rng(seed)
    centres, halves = (
        rng.uniform((1.2, -0.5, 0), (2.8, 0.5, 1), (3, 3)),
        10 ** rng.uniform(-1.7, -0.2, (3, 3)),
    )
    boxes, radius = [FLOOR, *zip(centres - halves, centres + halves, strict=True)], rng.uniform(0.008, 0.04)
    ends, sag = (
        rng.uniform([(0, -1, 0.1), (3.6, -1, 0.1)], [(0.4, 1, 1.5), (4, 1, 1.5)]),
        rng.uniform(0.1, 0.6),
    )
    spline = laid(boxes, ends, sag, radius=radius, stiffness=rng.choice([0, 0.1, 0.3]))
    points = along(spline.segments)
    assert clearance(points, *boxes).min() > 0.75 * radius
    assert length(points) == pytest.approx((1 + sag) * length(ends), rel=0.004)
    assert not kinds(spline)
