"""What every scheme promises, on seeded paths."""

import numpy as np
import pytest
from figures import COUNT, TURNED, fit_all
from yardstick.paths import KINDS, Path, many
from yardstick.scores import score, spans_of

from fair_curves.solver import GC2, PH, Fair, fit

pytestmark = [pytest.mark.parametrize("kind", KINDS), pytest.mark.filterwarnings("error")]


def distinct(path):
    points = path.points[np.append(True, np.diff(path.points, axis=0).any(axis=1))]
    closes = len(points) > 2 and (points[0] == points[-1]).all()
    return Path(points[: len(points) - closes], path.closed or closes)


def differing(paths, ours, theirs):
    return [
        index
        for index, (path, a, b) in enumerate(zip(paths, ours, theirs, strict=True))
        if a.shape != b.shape or abs(a - b).max() > 1e-6 * np.ptp(path.points, axis=0).max()
    ]


def test_the_curve_is_finite_meets_the_points_and_the_report_hides_nothing(scheme, kind):
    paths = many(kind, COUNT)
    for index, (path, spline) in enumerate(zip(map(distinct, paths), fit_all(paths, scheme), strict=True)):
        report = spline.report
        assert spline.closed == path.closed
        assert np.isfinite([report.length, report.bending, report.variation]).all(), index
        assert spans_of(spline.segments, path.points)[-1] == len(path.points) - 2 + path.closed
        kinds = {note.kind for note in report.notes}
        if "corner" not in kinds:
            measured = score(spline.segments, path)
            assert measured.kink < 1e-6, index
            assert not measured.wrong_turns or "wrong_turn" in kinds, index
            assert not measured.wrong_twists or "wrong_twist" in kinds, index
            # On a line, curvature is rounding throughout, and a jump in it means nothing.
            is_line = measured.variation * report.length < 1e-2
            assert measured.jump < 1e-5 or is_line or "curvature_jump" in kinds, index


@pytest.mark.parametrize("keeper", [Fair(), PH(), GC2()], ids=lambda scheme: scheme.key)
def test_schemes_that_keep_the_shape_do_so(keeper, kind):
    splines = fit_all(many(kind, COUNT, seed=1), keeper)
    faulty = sum(bool(spline.report.faults) for spline in splines)
    # A hairpin of nearly 180° beside a straight may leave no curve without a fault. And where twists are as
    # small as what counts as none, a span can be judged flat though its neighbours' twists must be kept.
    allowed = {
        "snapped": COUNT // 1001,
        "nearly_collinear": COUNT // 1001,
        "nearly_coplanar": COUNT // 150,
    }.get(kind, 0)
    assert faulty <= allowed


@pytest.mark.parametrize(("scale", "mirror"), [(1e-6, 1), (1e7, -1)])
def test_moving_turning_mirroring_and_scaling_change_nothing(scheme, kind, scale, mirror):
    paths, matrix, shift = many(kind, COUNT, seed=2), TURNED * [1, 1, mirror], np.array([3, -5, 2])
    moved = fit_all([Path((path.points @ matrix + shift) * scale, path.closed) for path in paths], scheme)
    back = [(spline.segments / scale - shift) @ matrix.T for spline in moved]
    assert not differing(paths, [spline.segments for spline in fit_all(paths, scheme)], back)


def test_reversal_changes_nothing(scheme, kind):
    paths = [distinct(path) for path in many(kind, COUNT, seed=3)]
    turned = fit_all(
        [Path(np.roll(path.points[::-1], path.closed, axis=0), path.closed) for path in paths], scheme
    )
    back = [spline.segments[::-1, ::-1] for spline in turned]
    assert not differing(paths, [spline.segments for spline in fit_all(paths, scheme)], back)


def test_fit_many_is_fit_path_by_path(scheme, kind):
    paths = many(kind, COUNT // 10 + 4, seed=4)
    for path, together in zip(paths, fit_all(paths, scheme), strict=True):
        alone = fit(path.points, scheme, closed=path.closed)
        np.testing.assert_allclose(together.segments, alone.segments, rtol=0, atol=1e-9)
        assert together.report.notes == alone.report.notes
