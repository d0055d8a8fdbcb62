import numpy as np
import pytest
from figures import arc, fit_all, flat, noted, off_line, unit
from yardstick.paths import many
from yardstick.scores import curvatures, sample

from fair_curves.solver import Fair, fit

SQUARE = flat([0, 1, 1, 0], [0, 0, 1, 1])


def rounded_rectangle():
    centres = flat([3, -3, -3, 3], [1, 1, -1, -1])
    return np.vstack(
        [centre + 0.5 * arc((side + np.linspace(0, 1, 5)) * np.pi / 2) for side, centre in enumerate(centres)]
    )


def test_corners_by_angle_give_the_polygon_as_one_closed_spline(scheme):
    spline = fit(SQUARE, scheme, closed=True, corner_angle=1.0)
    assert spline.closed
    assert noted(spline, "corner") == [0, 1, 2, 3]
    assert spline.length == pytest.approx(4)


def test_an_angle_equal_to_the_limit_is_no_corner():
    assert not noted(fit(SQUARE, closed=True, corner_angle=np.pi / 2), "corner")


def test_a_named_corner_splits_the_path_and_the_curve_still_starts_at_the_first_point(scheme):
    points = arc(np.arange(8) * np.pi / 4) * [2, 1, 1]
    spline = fit(points, scheme, closed=True, corners=[3, -2])
    assert noted(spline, "corner") == [3, 6]
    np.testing.assert_array_equal(spline.segments[0, 0], points[0])
    part = spline.segments[(spline.stations[:-1] >= 3) & (spline.stations[:-1] < 6)]
    np.testing.assert_allclose(part, fit(points[3:7], scheme).segments, atol=1e-12)


def test_a_rounded_rectangle_does_not_bulge(scheme):
    points = rounded_rectangle()
    spline = fit(points, scheme, closed=True, straight_ratio=2)
    assert (abs(sample(spline.segments)).max(axis=(0, 1)) < [3.501, 1.501, 1e-12]).all()
    assert off_line(spline.segments[np.floor(spline.stations[:-1]) == 4], points[4], points[5]) < 1e-12
    assert not noted(spline, "corner")
    assert abs(sample(fit(points, Fair(), closed=True).segments))[..., 1].max() > 1.55


def test_an_airfoil_keeps_its_trailing_edge_with_no_ripple():
    x = (1 + np.cos(np.linspace(0, np.pi, 25))) / 2
    y = 0.2 * np.sqrt(x) * (1 - x)
    spline = fit(np.vstack([flat(x, y), flat(x, -y)[-2::-1]]), corner_angle=np.radians(100))
    assert spline.closed
    assert noted(spline, "corner") == [0]
    assert curvatures(spline.segments)[..., 2].min() > 0


def test_a_lone_vertex_between_corners_does_not_bow_its_edges():
    points = flat([0, 2, 4, 4, 0], [0, 0.6, 0, 3, 3])
    spline = fit(points, closed=True, corner_angle=0.7, straight_ratio=2)
    assert spline.length == pytest.approx(np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum())


def test_an_edge_from_a_corner_is_straight_when_an_arc_leaves_along_it():
    bend = arc(np.linspace(0, 1.6, 5))
    points = np.vstack([[3, -0.6, 0], [1, -0.6, 0], bend])
    spline = fit(points, corner_angle=0.7, straight_ratio=2)
    assert off_line(spline.segments[1], points[1], points[2]) < 1e-12
    np.testing.assert_allclose(spline.tangent(2), unit(points[2] - points[1]), atol=1e-12)


def test_a_straight_edge_in_a_twisting_path_has_no_wrong_twist():
    splines = fit_all(many("wandering", 40), Fair(), corner_angle=0.7, straight_ratio=2)
    assert not any(noted(spline, "wrong_twist") for spline in splines)
