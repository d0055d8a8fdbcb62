"""What a steady curve promises, on seeded paths."""

import numpy as np
import pytest
from figures import COUNT, TURNED, fit_all, unit
from numpy.linalg import norm
from yardstick.motion import dragged, gain
from yardstick.paths import KINDS, Path, many
from yardstick.scores import score

from fair_curves.solver import Fair, fit, fit_many

STEADY = Fair(steady=True)
# The cosine of 108°, the sharpest turn that keeps equal curvature.
GENTLE = -0.31

pytestmark = pytest.mark.filterwarnings("error")
every_kind = pytest.mark.parametrize("kind", KINDS)


def joints(spline):
    return np.vstack([spline.segments[:, 0], spline.segments[-1:, -1]][: 2 - spline.closed])


def worst_gap(paths, ours, theirs):
    gaps = [
        abs(a - b).max() / np.ptp(p.points, axis=0).max() for p, a, b in zip(paths, ours, theirs, strict=True)
    ]
    return max(gaps), int(np.argmax(gaps))


@every_kind
def test_the_curve_is_smooth_meets_the_points_and_the_report_hides_nothing(kind):
    paths = many(kind, COUNT)
    for index, (path, spline) in enumerate(zip(paths, fit_all(paths, STEADY), strict=True)):
        points, report = joints(spline), spline.report
        assert set(map(tuple, points)) == set(map(tuple, path.points)), index
        assert np.isfinite([report.length, report.bending, report.variation]).all(), index
        kinds = {note.kind for note in report.notes}
        assert "cusp" not in kinds, index
        if "corner" not in kinds:
            measured = score(spline.segments, Path(points, spline.closed))
            assert measured.kink < 1e-6, index
            assert not measured.wrong_turns or "wrong_turn" in kinds, index
            assert not measured.wrong_twists or "wrong_twist" in kinds, index
            # On a line, curvature is rounding throughout, and a jump in it means nothing.
            is_line = measured.variation * report.length < 1e-2
            assert measured.jump < 1e-5 or is_line or "curvature_jump" in kinds, index


@every_kind
@pytest.mark.parametrize("slack", [0.2, 1, 2])
def test_curvature_jumps_only_at_hairpins_and_handles_stay_within_their_edge(kind, slack):
    for index, spline in enumerate(fit_all(many(kind, COUNT, seed=1), Fair(slack, steady=True))):
        segments = spline.segments
        edges = segments[:, 3] - segments[:, 0]
        assert (1.5 * norm(edges, axis=1) > norm(segments[:, 1::2] - segments[:, ::2], axis=-1).T).all(), (
            index
        )
        cosines = (unit(edges) * np.roll(unit(edges), 1, axis=0)).sum(axis=1)
        if kind != "doubled":  # whose notes count the doubled points too
            jumps = [note.vertex for note in spline.report.notes if note.kind == "curvature_jump"]
            assert (cosines[jumps] < GENTLE).all(), index


@every_kind
@pytest.mark.parametrize(("scale", "mirror"), [(1e-6, 1), (1e7, -1)])
def test_moving_turning_mirroring_and_scaling_change_nothing(kind, scale, mirror):
    paths, matrix, shift = many(kind, COUNT, seed=2), TURNED * [1, 1, mirror], np.array([3, -5, 2])
    moved = fit_all([Path((path.points @ matrix + shift) * scale, path.closed) for path in paths], STEADY)
    back = [(spline.segments / scale - shift) @ matrix.T for spline in moved]
    gap, index = worst_gap(paths, [spline.segments for spline in fit_all(paths, STEADY)], back)
    assert gap < 1e-8, index


@every_kind
def test_reversal_changes_nothing(kind):
    paths = many(kind, COUNT, seed=3)
    splines = fit_all(paths, STEADY)
    turned = fit_all([Path(np.roll(joints(s)[::-1], s.closed, axis=0), s.closed) for s in splines], STEADY)
    gap, index = worst_gap(paths, [s.segments for s in splines], [s.segments[::-1, ::-1] for s in turned])
    assert gap < 1e-9, index


@every_kind
def test_fit_many_is_fit_path_by_path(kind):
    paths = many(kind, COUNT // 10 + 4, seed=4)
    for path, together in zip(paths, fit_all(paths, STEADY), strict=True):
        alone = fit(path.points, STEADY, closed=path.closed)
        np.testing.assert_allclose(together.segments, alone.segments, rtol=0, atol=1e-9)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "doubled"])
def test_dragging_any_vertex_never_throws_the_curve(kind):
    def segments(frames):
        return [spline.segments for spline in fit_many(frames, STEADY)]

    rng = np.random.default_rng(5)
    for index, path in enumerate(many(kind, COUNT // 10 + 8, seed=5)):
        frames = dragged(rng, path.points, int(rng.integers(len(path.points))), frames=33)
        if frames is not None and not (frames[:, 0] == frames[:, -1]).all(axis=-1).any():
            # A pop would be four times as fast in four times the frames. A run of edges that each grow
            # manyfold is a lever, which moves far but does not pop.
            fine = gain(segments, frames, 1)
            assert fine < 2 * gain(segments, frames[::4], 1), index
            assert fine < 4 or kind == "uneven", index
