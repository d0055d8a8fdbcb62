import numpy as np
import pytest
from figures import arc, flat, noted, unit
from scipy.integrate import simpson
from scipy.optimize import minimize
from yardstick.scores import curvatures, sample, to_curve

from fair_curves.solver import FitError, Variation, fit

ANGLES = np.array([0, 0.5, 1]) * np.pi


def speeds(spline):
    segment = spline.segments[0]
    return (
        3 * np.linalg.norm(np.diff(segment, axis=0)[[0, 2]], axis=1) / np.linalg.norm(segment[3] - segment[0])
    )


def test_without_strain_a_planar_span_is_a_parabola():
    spline = fit(flat([0, 3], [0, 0]), Variation(0, 1), tangents=[[2, 1, 0], [1, -1, 0]])
    assert abs(sample(spline.segments, 2, 3)).max() < 1e-12


def test_the_semicircle_takes_the_minimum_with_the_longer_handles():
    spline = fit(arc(ANGLES), Variation(1, 2), tangents=arc(ANGLES + np.pi / 2))
    np.testing.assert_allclose(speeds(spline), (1 + np.sqrt(5 / 6)) / np.sqrt(2))


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_minimum_that_a_numerical_search_does(seed):
    rng = np.random.default_rng(seed)
    chord, weights = np.array([1.0, 0, 0]), rng.uniform(0.5, 2, 2)
    tangents = unit(chord + rng.normal(0, 0.07, (2, 3)) + [[0, 0.35, 0], [0, -0.35, 0]])

    def functional(speeds):
        ends = speeds[:, None] * tangents
        cubic = np.array([[0 * chord, ends[0] / 3, chord - ends[1] / 3, chord]])
        change = np.cross(sample(cubic, 9, 1), sample(cubic, 9, 3))[0]
        return 2 * weights[0] * ((chord - ends) ** 2).sum() + weights[1] * simpson(
            (change**2).sum(-1), dx=1 / 8
        )

    best = minimize(functional, [1.2, 1.2], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-15}).x
    np.testing.assert_allclose(
        speeds(fit([0 * chord, 5 * chord], Variation(*weights), tangents=tangents)), best, atol=1e-6
    )


def test_parabolas_approximate_with_order_four():
    errors = []
    for step in (0.4, 0.2, 0.1):
        t, dense = np.array([0.3, 0.3 + step]), np.linspace(0.3, 0.3 + step, 200)
        t, dense = t - step / 2, dense - step / 2
        spline = fit(flat(t, np.exp(t)), Variation(0, 1), tangents=flat(t * 0 + 1, np.exp(t)))
        errors.append(to_curve(flat(dense, np.exp(dense)), spline.segments, 3000).max())
    np.testing.assert_allclose(np.log2(np.divide(errors[:-1], errors[1:])), 4, atol=0.1)


@pytest.mark.parametrize("cut", [0.3678, 0.48])
def test_the_papers_non_convex_example_is_two_parabolas(cut):
    def curve(t):
        return flat((t**3 - t + 1) * np.sin(t), t * np.cos(t))

    t = np.array([0, cut, 1])
    tangents = curve(t + 1e-6) - curve(t - 1e-6)
    spline = fit(curve(t), Variation(0, 1), tangents=tangents)
    assert abs(sample(spline.segments, 2, 3)).max() < 1e-9
    assert np.prod(curvatures(spline.segments)[:, 0, 2]) < 0
    np.testing.assert_allclose(spline.tangent([0, 1, 2]), unit(tangents))


def test_an_s_shaped_span_is_split_at_its_inflection():
    spline = fit(flat([0, 1], [0, 0]), Variation(0, 1), tangents=[[2, 1, 0], [3, 1, 0]])
    assert noted(spline, "subdivided") == [0]
    assert not noted(spline, "fallback")
    bends = curvatures(spline.segments)[..., 2]
    assert bends[0].max() < 0 < bends[1].min()


def test_both_weights_cannot_be_zero():
    with pytest.raises(FitError, match="nothing is left to minimise"):
        Variation(0, 0)
