"""What `fit` takes from numpy users, and how a spline behaves once it is theirs."""

import copy
import pickle

import numpy as np
import pytest

from fair_curves.solver import PH, Energy, FitError, fit, fit_many

X, Y = np.array([0.0, 1, 3, 4, 7]), np.array([0.0, 2, 3, 1, 2])
POINTS = np.column_stack([X, Y])


class Frame:
    """Holds its numbers as a data frame does: iterating gives the columns' names."""

    def __iter__(self):
        return iter("xy")

    def __array__(self, dtype=None, copy=None):
        return POINTS


@pytest.mark.parametrize(
    "given",
    [lambda: zip(X, Y, strict=True), lambda: (row for row in POINTS), lambda: map(iter, POINTS), Frame],
)
def test_iterators_and_frames_are_points(given):
    np.testing.assert_array_equal(fit(given()).segments, fit(POINTS).segments)
    wanted = fit(POINTS + 1, tangents=POINTS + 1).segments
    np.testing.assert_array_equal(fit(POINTS + 1, tangents=(row + 1 for row in POINTS)).segments, wanted)
    np.testing.assert_array_equal(fit_many(given() for _ in range(2))[1].segments, fit(POINTS).segments)


@pytest.mark.parametrize("form", [lambda masked: masked, list, lambda masked: zip(*masked.T, strict=True)])
def test_a_masked_value_is_refused_by_name(form):
    with pytest.raises(FitError, match=r"points, vertex 2: .*masked"):
        fit(form(np.ma.masked_equal(POINTS, 3)))
    np.testing.assert_array_equal(fit(form(np.ma.masked_equal(POINTS, 99))).segments, fit(POINTS).segments)


def test_whole_metres_at_map_coordinates_give_the_curve_at_the_origin():
    path = np.array([(1, 1), (11, 3), (21, 4), (31, 4), (41, 3), (51, 1), (56, -9)])
    far = fit(path + np.array([500_000, 5_400_000])).segments - (500_000, 5_400_000, 0)
    np.testing.assert_allclose(far, fit(path).segments, atol=1e-6)


@pytest.mark.parametrize("scheme", [Energy(), PH()])
def test_one_spline_pickles_without_its_batch(scheme):
    paths = np.random.default_rng(1).normal(size=(300, 8, 3))
    paths[5, 3] = paths[5, 2]
    spline = fit_many(paths, scheme)[5]
    stored = pickle.dumps(spline)
    assert len(stored) < 1.1 * len(pickle.dumps(fit(paths[5], scheme))) < 10_000
    for twin in (pickle.loads(stored), copy.deepcopy(spline)):
        np.testing.assert_array_equal(twin.segments, spline.segments)
        assert twin.report.notes == spline.report.notes != ()
        assert twin.report.faults == twin.to_cubics(1e-3).report.faults
        assert twin.length == pytest.approx(spline.length)


def test_a_changed_spline_is_measured_anew_and_its_neighbour_is_not():
    spline, other = fit_many([POINTS, POINTS])
    report = spline.report
    length, bending, radius = spline.length, report.bending, report.min_radius
    spline.segments *= 2
    assert (spline.length, report.bending, report.min_radius) == pytest.approx(
        (2 * length, bending / 2, 2 * radius)
    )
    np.testing.assert_allclose(spline.points_at(spline.length), (14, 4, 0), atol=1e-9)
    spline.segments[1, 1, 1] += 1
    assert report.continuity == "G0"
    spline.segments = spline.segments[:1]
    assert spline.length < length
    assert (other.length, other.report.continuity) == (length, "G2")


def test_the_tightest_radius_and_its_place_match_dense_sampling():
    for spline in fit_many(np.random.default_rng(2).normal(size=(20, 7, 3))):
        u = np.linspace(0, 6, 60_001)
        bend = np.linalg.norm(spline.curvature(np.append(u, np.arange(1, 7) - 1e-12)), axis=1)
        assert spline.report.min_radius == pytest.approx(1 / bend.max(), rel=1e-3)
        at = np.append(u, np.arange(1, 7))[bend.argmax()]
        assert spline.report.min_radius_vertex == round(at)
        np.testing.assert_allclose(spline.report.min_radius_point, spline.position(at), atol=1e-2)


def test_a_corner_has_no_radius_and_a_line_an_endless_one():
    corner, line = fit(POINTS, corners=[3]).report, fit([(0, 0), (1, 1)]).report
    assert (corner.min_radius, corner.min_radius_vertex) == (0, 3)
    assert (line.min_radius, line.as_dict()["min_radius"]) == (np.inf, None)
