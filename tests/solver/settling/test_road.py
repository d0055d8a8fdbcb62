"""Roads on ground, against SciPy's bounded least squares."""

from functools import partial

import numpy as np
import pytest
from figures import COUNT
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree
from yardstick.surfaces import HAIRPIN, least_earthwork, mountain, road_scores, sheet, traced

from fair_curves.solver import FitError, Surface, fit, fit_many, settle

GROUND = sheet(mountain, 75, 75)
_HEIGHTS = LinearNDInterpolator(GROUND.vertices[:, :2], GROUND.vertices[:, 2])
road = partial(settle, surface=Surface(*GROUND), width=6)


def heights(points):
    return _HEIGHTS(points[:, :2])


def plan_distance(spline, other):
    return KDTree(traced(other.segments, 3000)[:, :2]).query(traced(spline.segments, 8)[:, :2])[0].max()


@pytest.mark.parametrize("grade", [0.02, 0.08, 0.15])
def test_the_hairpin_keeps_its_plan_and_limits_with_little_earthwork(grade):
    free = fit(HAIRPIN)
    spline = road(free, max_grade=grade)
    curve = traced(spline.segments)
    scores = road_scores(curve, heights)
    assert scores.grade <= 1.02 * grade
    assert scores.crest >= 50
    assert scores.earthwork <= 1.3 * least_earthwork(curve, heights, grade)
    assert plan_distance(spline, free) < 0.04
    assert spline.report.notes == ()


def test_any_route_keeps_the_limits():
    rng = np.random.default_rng(5)
    routes = [rng.uniform(100, 200, (count, 3)) * (1, 1, 0.1) for count in rng.integers(3, 7, COUNT // 2)]
    free = fit_many(routes, closed=[index % 3 == 0 for index in range(len(routes))])
    grades, radii = rng.uniform(0.01, 0.3, len(routes)), rng.choice([0, 12], len(routes))
    for spline, grade, radius in zip(
        road(free, max_grade=list(grades), min_radius=list(radii)), grades, radii, strict=True
    ):
        scores = road_scores(traced(spline.segments), heights)
        assert scores.grade <= 1.02 * grade
        assert scores.crest >= 50
        assert spline.report.min_radius >= 0.99 * radius


def test_gentle_ground_is_followed_at_the_lift():
    slope = Surface(*sheet(lambda u, v: (300 * u, 300 * v, 6 * u), 2, 2))
    curve = traced(
        settle(fit([(0, 0), (150, 90), (300, 0)]), surface=slope, max_grade=0.1, lift=0.5, width=6).segments
    )
    assert curve[:, 2] == pytest.approx(curve[:, 0] / 50 + 0.5, abs=0.02)


def test_a_grade_of_zero_is_level_at_the_mean_height():
    curve = traced(road(fit(HAIRPIN), max_grade=0).segments)
    assert np.ptp(curve[:, 2]) < 1e-6
    assert road_scores(curve, heights).earthwork == pytest.approx(
        least_earthwork(curve, heights, 1e-9), rel=0.01
    )


def test_a_route_that_leaves_the_ground_is_refused_at_the_place():
    with pytest.raises(FitError, match=r"surface, path 1, vertex 2: the route leaves the ground .* x 30\d"):
        road(fit_many([HAIRPIN, [(100, 50), (200, 60), (310, 100), (200, 200)]]), max_grade=0.1)


def test_with_no_ground_it_keeps_its_ends_or_says_what_grade_it_needs():
    points = np.array([(0, 0, 0), (50, 10, 0), (70, 0, 9), (150, 0, 10)])
    spline = settle(fit(points), max_grade=0.1, width=4)
    assert road_scores(traced(spline.segments), lambda p: 0).grade <= 0.102
    assert spline.segments[[0, -1], [0, 3]] == pytest.approx(points[[0, -1]])
    assert settle(spline, max_grade=0.11) is spline
    with pytest.raises(FitError, match=r"max_grade, vertex 3: .* a grade of 0\.06"):
        settle(fit(points), max_grade=0.05)


def test_an_upright_edge_has_no_plan():
    with pytest.raises(FitError, match="vertex 1: the route runs straight up"):
        road(fit([(50, 50, 0), (90, 50, 0), (90, 50, 20), (90, 90, 20)], corner_angle=1), max_grade=0.1)
