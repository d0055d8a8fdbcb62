import numpy as np
import pytest
from figures import flat, unit
from scipy.interpolate import CubicSpline
from yardstick.paths import many
from yardstick.peers import scipy_cubic
from yardstick.scores import sample, to_curve

from fair_curves.solver import Energy, fit


@pytest.mark.parametrize("path", many("sampled", 6))
def test_without_variation_it_is_the_natural_or_periodic_spline(path):
    np.testing.assert_allclose(
        fit(path.points, Energy(0, 1), closed=path.closed).segments, scipy_cubic(path), atol=1e-11
    )


def test_alpha_sets_the_knot_steps():
    points = many("wandering", 1)[0].points
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1) ** 0.5
    knots = np.append(0, steps.cumsum())
    np.testing.assert_allclose(
        fit(points, Energy(0, 0.5)).tangent(np.arange(len(points))),
        unit(CubicSpline(knots, points, bc_type="natural")(knots, 1)),
        atol=1e-11,
    )


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("count", [3, 7, 300])
def test_the_combined_spline_solves_the_papers_system(closed, count):
    points = np.random.default_rng(count).normal(size=(count, 3))
    matrix, right = np.zeros((count, count)), np.zeros((count, 3))
    for i in range(count - (not closed)):
        pair = [i, (i + 1) % count]
        matrix[np.ix_(pair, pair)] += [[20, 19], [19, 20]]
        right[pair] += 39 * (points[pair[1]] - points[i])
    segments = fit(points, Energy(1, 0), closed=closed).segments
    np.testing.assert_allclose(
        3 * (segments[:, 1] - segments[:, 0]), np.linalg.solve(matrix, right)[: len(segments)], atol=1e-10
    )


@pytest.mark.parametrize(
    ("curve", "stop", "count"),
    [
        (lambda t: flat(np.cos(t), np.sin(t)), np.pi, 5),
        (lambda t: flat(t, t * np.sin(t)), 8, 9),
    ],
    ids=["semicircle", "x sin x"],
)
def test_on_the_papers_examples_the_combined_spline_is_closer_than_the_natural(curve, stop, count):
    points, truth = curve(np.linspace(0, stop, count)), curve(np.linspace(0, stop, 300))
    natural, combined = (to_curve(truth, fit(points, Energy(weight, 0)).segments).max() for weight in (0, 1))
    assert combined < natural


def test_the_closed_ellipse_is_c1_and_close():
    t = np.linspace(0, 2 * np.pi, 301)
    truth = flat(2 * np.cos(t), np.sin(t))
    segments = fit(truth[::50], Energy(1, 0)).segments
    velocity = sample(segments, 2, 1)
    np.testing.assert_allclose(velocity[:, 1], np.roll(velocity[:, 0], -1, axis=0), atol=1e-12)
    assert to_curve(truth, segments).max() < 0.02


def test_a_given_tangent_fixes_the_direction_at_the_free_length():
    points = many("wandering", 1)[0].points
    tangents = np.full(points.shape, np.nan)
    tangents[5] = points[7] - points[4]
    free, held = (
        np.diff(fit(points, Energy(), tangents=given).segments[5, :2], axis=0)[0]
        for given in (None, tangents)
    )
    np.testing.assert_allclose(held, unit(tangents[5]) * np.linalg.norm(free))
