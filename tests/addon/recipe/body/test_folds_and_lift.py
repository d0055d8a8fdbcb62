"""Bodies that pass through themselves, or through the faces that they lie on."""

import re

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree
from scenery import choose, curve, degrees_between, drawn_frames, edit, evaluated, joints, make, mesh, wire

from fair_curves.solver.toolkit import KINDS, Kind

pytestmark = pytest.mark.usefixtures("scene")

HAIRPIN = np.array([(0, 0, 0), (20, 0, 0), (40, 0, 0), (43, 2, 0), (40, 4.5, 0), (20, 8, 0), (0, 12, 0)])
JOG = [(0, 0, 0), (3, 0, 0), (3, 0.4, 0), (6, 0.4, 0)]
_t = np.arange(24) * np.pi / 12
RING = np.column_stack([np.cos(_t), np.sin(_t), 0 * _t])


@pytest.fixture
def folds(installed):
    """Where the record has a curve's folds."""

    def folds(obj):
        record = installed("addon.scene.record").read_record(obj.data)
        return joints(obj)[record.note_joint[record.note_kind == KINDS.index(Kind.FOLD)]]

    return folds


def runs_backward(ribbon):
    steps = np.diff(evaluated(ribbon).reshape(-1, 2, 3), axis=0)
    return (steps * steps.mean(axis=1, keepdims=True)).sum(axis=2).min() < 0


@pytest.mark.parametrize("width", [1, 2, 3, 6])
def test_a_road_warns_exactly_when_its_inner_edge_runs_backward(width, folds, capfd):
    wire(HAIRPIN)
    made = make(preset="ROAD", width=width)
    assert runs_backward(made) == (width > 2) == ("folds through itself" in capfd.readouterr().out)
    assert [np.linalg.norm(place - (43, 2, 0)) < 2 for place in folds(made)] == [True] * (width > 2)


def test_the_warning_names_the_vertex_and_the_radius_that_cures_it(capfd):
    source = wire(HAIRPIN)
    make(preset="ROAD", width=6)
    cure = float(re.search(r"near vertex 3, .* Least Radius of ([\d.]+),", capfd.readouterr().out)[1])
    assert 3 < cure < 4.5
    choose(source)
    assert not runs_backward(make(preset="ROAD", width=6, min_radius=cure))
    assert "folds" not in capfd.readouterr().out


@pytest.mark.parametrize("width", [0.2, 1.5, 4])
@pytest.mark.parametrize("facet_angle", [None, 0.07, 0.3])
def test_a_sharp_corner_warns_exactly_when_it_runs_backward(width, facet_angle, capfd):
    wire([(-9, 3, 0), (-4, 0, 0), (0, 0, 0), (0, 4, 0), (1, 12, 0)])
    options = {"facet_angle": facet_angle} if facet_angle else {}
    made = make(body="RIBBON", corner_angle=1, width=width, **options)
    assert runs_backward(made) == ("vertex 2, at a sharp corner" in capfd.readouterr().out)


@pytest.mark.parametrize("seed", range(6))
def test_the_cure_leaves_no_step_running_backward(seed):
    headings = np.cumsum(np.random.default_rng(seed).choice([-1.5, -0.6, 0.6, 1.5], 7))
    wire(np.cumsum(np.column_stack([np.cos(headings), np.sin(headings), 0 * headings]), axis=0))
    assert not runs_backward(make(preset="ROAD", width=1, min_radius=0.68))


def test_a_pipe_folds_on_a_short_jog(folds):
    wire(JOG)
    places = folds(make(preset="PIPE", width=0.35))
    assert abs(places[:, 0] - 3).max() < 0.2


@pytest.mark.parametrize(("width", "count"), [(1.9, 0), (2.1, 1)])
def test_a_ring_folds_once_its_tube_passes_the_centre(width, count, folds):
    wire(RING, closed=True)
    assert len(folds(make(body="TUBE", width=width))) == count


def test_a_ribbon_may_ripple_tightly_and_a_thin_part_may_bend_tightly(folds):
    wire([(x, 0, x % 2 / 2) for x in range(6)])
    assert not len(folds(make(preset="ROAD", width=9)))
    curve(HAIRPIN, kind="POLY").data.splines[0].points.foreach_set("radius", [1, 1, 0.2, 0.2, 0.2, 1, 1])
    assert not len(folds(make(preset="CABLE", width=9)))


def test_the_command_says_where(convert, here):
    np.savetxt("hairpin.csv", HAIRPIN[:, :2], delimiter=",")
    outcome = convert("hairpin.csv", "--preset", "road", "--width", "6", "-o", "out.blend")
    assert re.search(r"folds through itself.*(point 3|line 4)", " ".join([*outcome.notes, *outcome.faults]))


def sheet(height, xs=range(-3, 4), ys=(-1, 0, 1)):
    points = [(x, y, height(x, y)) for x in xs for y in ys]
    index = np.arange(len(points)).reshape(len(xs), -1)
    faces = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], -1).reshape(-1, 4)
    return mesh(points, faces=faces.tolist(), name="Sheet"), index


def heights_above(ribbon, ground):
    """Of a fine grid on each of its faces."""
    tree = BVHTree.FromPolygons(
        [v.co for v in ground.data.vertices], [p.vertices for p in ground.data.loop_triangles]
    )
    rungs, share = evaluated(ribbon).reshape(-1, 2, 3), np.linspace(0, 1, 7)[:, None, None, None]
    rungs = (rungs[:-1] * (1 - share) + rungs[1:] * share).reshape(-1, 2, 3)
    points = (rungs[:, 0] * (1 - share[:, 0]) + rungs[:, 1] * share[:, 0]).reshape(-1, 3)
    hits = [tree.ray_cast((x, y, 99), (0, 0, -1))[0] for x, y, _ in points]
    return np.array([point[2] - hit.z for point, hit in zip(points, hits, strict=True) if hit])


@pytest.mark.parametrize(
    "height",
    [
        lambda x, y: x * x / 8,
        lambda x, y: abs(y) / 2,
        lambda x, y: -x * x / 8,
        lambda x, y: np.sin(x) / 2 + x * y / 9,
    ],
    ids=["trough", "valley", "hill", "twisted"],
)
def test_a_trim_is_above_its_faces_and_no_higher_than_it_must_be(height):
    ground, index = sheet(height)
    edit(ground, index[:, 1].tolist())
    made = make(preset="TRIM", width=0.4)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert 0 < heights_above(made, ground).min() < 0.015


def test_surface_tilt_follows_the_surface_between_the_points():
    ground, _ = sheet(lambda x, y: y * np.sin(x) / 2, np.linspace(-4, 4, 65), np.linspace(-1, 1, 9))
    wire([(-3, 0, 0), (3, 0, 0)])
    made = make(preset="TRIM", width=0.3, surface="Sheet")
    assert heights_above(made, ground).min() > 0
    points, _, ups = drawn_frames(made)
    x, y = points[:, 0], points[:, 1]
    assert degrees_between(ups, np.column_stack([-y * np.cos(x) / 2, -np.sin(x) / 2, 1 + 0 * x])).max() < 2
    assert np.diff(x).max() < 0.7
