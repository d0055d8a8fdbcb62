"""No new crossing, against a search of sampled points."""

import numpy as np
import pytest
from figures import COUNT, TURNED, as_float32, fit_all, flat, noted
from yardstick.paths import CRAMPED, Path, many, serpentine
from yardstick.scores import sample

from fair_curves.solver import GC2, PH, Energy, Fair, Strain, Variation, fit
from fair_curves.solver.numerics import boxes
from fair_curves.solver.schemes import untangling
from fair_curves.solver.toolkit import wrap_many

UP = np.array([0, 0, 1])
SERPENTINE = flat([0, 0, 1, 1, 2, 2, 3, 3], [0, 5, 5, 0, 0, 5, 5, 0])

pytestmark = pytest.mark.filterwarnings("error")
keepers = pytest.mark.parametrize("keeper", [Fair(), PH(), GC2()], ids=lambda scheme: scheme.key)
kinds = pytest.mark.parametrize("kind", CRAMPED)


def strokes_cross(strokes):
    """Whether any two edges without a common end cross, in polylines shaped (m, count, 3) at z = 0."""
    low, high = strokes.min(axis=1), strokes.max(axis=1)
    overlap = (low[:, None] <= high).all(axis=-1)
    points, steps = strokes + UP, np.diff(strokes, axis=1)
    lines = np.cross(points[:, :-1], steps) / np.linalg.norm(steps, axis=-1, keepdims=True)

    def astride(own, other):
        left = (
            lines[own] @ points[other].swapaxes(1, 2) > 1e-12
        )  # rounding puts no point left of its own line
        return left[..., 1:] != left[..., :-1]

    i, j = np.nonzero(np.triu(overlap & overlap.T))
    pair, a, b = np.nonzero(astride(i, j) & astride(j, i).swapaxes(1, 2))
    one, other = (np.array([strokes[x[pair], k], strokes[x[pair], k + 1]]) for x, k in ((i, a), (j, b)))
    joined = (one == other[::-1]).all(axis=-1).any(axis=0)
    apart = (one.min(axis=0) > other.max(axis=0)) | (
        other.min(axis=0) > one.max(axis=0)
    )  # all but in one line
    return not (joined | apart.any(axis=-1)).all()


def curve_crosses(segments, count=20):
    strokes = sample(segments, count)
    strokes[:, -1] = segments[:, -1]
    return strokes_cross(strokes)


def path_crosses(path):
    edges = np.stack([path.points, np.roll(path.points, -1, axis=0)], axis=1)
    return strokes_cross(edges if path.closed else edges[:-1])


@keepers
@kinds
@pytest.mark.parametrize("corner_angle", [None, 2.0])
def test_a_simple_path_gives_a_simple_curve(keeper, kind, corner_angle):
    paths = many(kind, COUNT)
    for index, (path, spline) in enumerate(
        zip(paths, fit_all(paths, keeper, corner_angle=corner_angle), strict=True)
    ):
        assert not noted(spline, "crossing"), index
        # Too few samples can cut across a narrow gap.
        crosses = (
            curve_crosses(spline.segments) and not path_crosses(path) and curve_crosses(spline.segments, 300)
        )
        assert not crosses, index


@kinds
@pytest.mark.parametrize(
    "loose",
    [
        Fair(preserve_shape=False),
        Fair(steady=True),
        PH(preserve_shape=False),
        Energy(),
        Variation(),
        Strain(),
    ],
    ids=lambda scheme: scheme.key,
)
def test_the_other_schemes_report_just_the_curves_that_cross(loose, kind):
    paths = many(kind, COUNT, seed=1)
    for index, (path, spline) in enumerate(zip(paths, fit_all(paths, loose), strict=True)):
        reported = bool(noted(spline, "crossing"))
        if path_crosses(path):
            assert not reported, index
        else:
            assert any(curve_crosses(spline.segments, count) == reported for count in (20, 300, 1500)), index


@keepers
@kinds
def test_the_plane_the_direction_and_the_batch_change_nothing(keeper, kind):
    paths = many(kind, COUNT // 2, seed=2)
    moved = [
        Path(np.roll(path.points[::-1], path.closed, axis=0) @ TURNED * 1e3 + 7, path.closed)
        for path in paths
    ]
    for index, (a, b) in enumerate(
        zip(fit_all(paths, keeper), fit_all(moved[::-1], keeper)[::-1], strict=True)
    ):
        back = (b.segments[::-1, ::-1] - 7) / 1e3 @ TURNED.T
        assert abs(a.segments - back).max() < 1e-6 * np.ptp(a.segments), index


@keepers
def test_a_serpentine_is_tightened_at_its_long_edges_and_left_a_gap(keeper):
    spline = fit(SERPENTINE, keeper)
    assert not spline.report.faults
    assert {note.vertex for note in spline.report.notes if "not to cross" in note.message} <= {0, 2, 4, 6}
    assert noted(spline, "tension")
    legs = sample(spline.segments).reshape(7, -1, 3)[::2]
    assert np.linalg.norm(legs[1:, None] - legs[:-1, :, None], axis=-1).min() > 0.2
    assert keeper.key == "PH" or spline.report.continuity == "G2"


@pytest.mark.parametrize("place", [lambda points: points, lambda points: as_float32(points @ TURNED + 50)])
def test_a_crossing_is_a_fault_with_its_place_in_a_curve_made_elsewhere_too(place):
    spline = fit(place(SERPENTINE), Fair(preserve_shape=False))
    assert "crossing" in {note.kind for note in spline.report.faults}
    assert noted(spline, "crossing") == [2, 4]
    clear = fit(place(SERPENTINE))
    wrapped = wrap_many([as_float32(each.segments) for each in (clear, spline)], [False] * 2, noise=1e-5)
    assert [noted(each, "crossing") for each in wrapped] == [[], [2, 4]]


def test_a_loop_within_one_segment_is_found():
    loop, arch = ([flat([0, x, 1 - x, 1], [0, 1, 1, 0])] for x in (2, 0.9))
    assert [noted(each, "crossing") for each in wrap_many(np.array([loop, arch]), [False] * 2)] == [[0], []]


@pytest.mark.parametrize(
    "points",
    [
        np.vstack([SERPENTINE, [-1, 2, 0]]),
        np.vstack([SERPENTINE, [2, 2, 0]]),
        SERPENTINE + np.outer(np.arange(8) ** 2, [0, 0, 0.1]),
    ],
    ids=["crosses", "touches", "leaves the plane"],
)
def test_a_flat_path_is_untangled_even_if_it_meets_itself(points):
    notes = [note.kind for note in fit(points).report.notes if "cross" in note.message]
    assert set(notes) == (set() if points[:, 2].any() else {"tension"})


@keepers
def test_a_tangent_that_forces_a_loop_gets_notes_and_no_spike(keeper):
    spline = fit(flat([0, 1, 2], [0, 2, 0]), keeper, tangents=[[np.nan] * 2, [-1, 0], [np.nan] * 2])
    assert noted(spline, "crossing") == noted(spline, "iteration_cap") == [0, 1]
    assert not any("not to cross" in note.message for note in spline.report.notes)


def test_reaching_the_last_round_is_reported(monkeypatch):
    monkeypatch.setattr(untangling, "ROUNDS", 1)
    spline = fit(SERPENTINE * [1, 10, 1])
    assert noted(spline, "iteration_cap")
    assert noted(spline, "crossing")


def hatch(count):
    return serpentine(np.random.default_rng(0), count // 2).points * [1, 10, 1] @ TURNED


def spiral(count):
    t = np.sqrt(np.arange(1, count + 1)) * 2
    return flat(t * np.cos(t), t * np.sin(t))


def scatter(count):
    return flat(*np.random.default_rng(0).random((2, count)))


@pytest.mark.parametrize("points", [hatch, spiral, scatter])
def test_the_pairs_that_are_tried_grow_linearly(points, monkeypatch):
    tried, overlap = [], boxes._overlap
    monkeypatch.setattr(boxes, "_overlap", lambda *given: tried.append(len(given[1])) or overlap(*given))

    def work(count):
        tried.clear()
        noted(fit(points(count), Strain()), "crossing")
        return sum(tried)

    assert work(10_000) < 12 * work(1000)


@keepers
def test_given_tangents_and_curvatures_are_kept_while_the_spans_tighten(keeper):
    loose, joints = fit(SERPENTINE, Fair(preserve_shape=False)), np.arange(8)
    curvatures = loose.curvature(joints) if keeper.takes_curvatures else None
    spline = fit(SERPENTINE, keeper, tangents=loose.tangent(joints), curvatures=curvatures)
    assert not curve_crosses(spline.segments, 100)
    at_points = np.flatnonzero(spline.stations % 1 == 0)
    np.testing.assert_allclose(spline.tangent(at_points), loose.tangent(joints), atol=1e-9)
    if curvatures is not None:
        np.testing.assert_allclose(spline.curvature(at_points), curvatures, atol=1e-6)


@pytest.mark.parametrize("crosses_early", [False, True])
def test_a_huge_path_is_searched_to_its_end_unless_it_crosses_itself(crosses_early):
    x = np.arange(-9000, 0.0)
    start = flat([-8990, -8990, -9005], [-3, 3, 2])[: 3 * crosses_early]
    points = np.vstack([start, flat(x, np.sin(x) / 4), SERPENTINE])
    crossings = noted(fit(points, Fair(preserve_shape=False)), "crossing")
    assert crossings == [] if crosses_early else {9002, 9004} <= set(crossings)
    assert not noted(fit(points), "crossing")
