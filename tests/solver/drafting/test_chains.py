"""B-splines and arcs as cubics, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy.interpolate import BSpline, CubicSpline
from scipy.spatial import cKDTree

from fair_curves.solver.drafting import (
    arc_between,
    box_of,
    chain_of_b_spline,
    circle_of,
    cubics_through,
    unit_arc,
)
from fair_curves.solver.toolkit import evaluate

T = np.linspace(0, 1, 9)


def in_space(flat):
    return np.stack([flat.real, flat.imag, 0 * flat.real], axis=-1)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 9])
@pytest.mark.parametrize("is_rational", [False, True])
def test_a_b_spline_is_scipys(degree, is_rational):
    random = np.random.default_rng(degree)
    for clamped in (False, True):
        count = degree + 6
        points, weights = (
            random.normal(size=(count, 3)),
            np.exp(is_rational * random.uniform(-1.5, 1.5, count)),
        )
        knots = np.cumsum(random.choice([0.3, 1, 4], count + degree + 1))
        knots[degree + 2] = knots[degree + 1 + (degree == 1)]
        knots = knots.clip(knots[degree], knots[count]) if clamped else knots
        breaks = np.unique(knots[degree : count + 1])

        def true(t, breaks=breaks, spline=BSpline(knots, np.c_[points * weights[:, None], weights], degree)):  # noqa: B008
            found = spline(breaks[:-1, None] + np.diff(breaks)[:, None] * t)
            return found[..., :3] / found[..., 3:]

        chain = chain_of_b_spline(points, knots, weights)
        if degree > 1 or not is_rational:
            own = (
                np.ones((*chain.segments.shape[:2], 1)) if chain.weights is None else chain.weights[..., None]
            )
            np.testing.assert_allclose(
                evaluate(chain.segments * own, T) / evaluate(own, T), true(T), atol=1e-11
            )
        dense = true(np.linspace(0, 1, 20_000)).reshape(-1, 3)
        misses = cKDTree(dense).query(evaluate(chain.cubics(1e-3), T).reshape(-1, 3))[0]
        assert misses.max() < 1.2e-3 * np.ptp(dense, axis=0).max()


@pytest.mark.parametrize("ends", ["natural", "periodic", "given"])
@pytest.mark.parametrize("count", [3, 8, 90])
def test_the_spline_through_points_is_scipys(ends, count):
    points, closed = np.random.default_rng(count).normal(size=(count, 3)), ends == "periodic"
    ring = np.vstack([points, points[: int(closed)]])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(ring, axis=0), axis=1)))
    tangents = np.eye(3)[:2] if ends == "given" else (None, None)
    spline = CubicSpline(along, ring, bc_type=[(1, each) for each in tangents] if ends == "given" else ends)
    wanted = spline(along[:-1, None] + np.diff(along)[:, None] * T)
    np.testing.assert_allclose(evaluate(cubics_through(points, closed, *tangents), T), wanted, atol=1e-9)


@pytest.mark.parametrize("sweep", [1e-3, -0.7, np.pi, 5, -6.2])
def test_arcs_are_round(sweep):
    np.testing.assert_allclose(abs(evaluate(unit_arc(1, sweep)[..., None], T)), 1, atol=5e-6)
    assert unit_arc(1, sweep)[-1, -1] == pytest.approx(np.exp(1j * (1 + sweep)))
    centre = 0.5 + 0.5j / np.tan(sweep / 2)
    np.testing.assert_allclose(arc_between(sweep), centre - centre * unit_arc(0, sweep), atol=1e-9)


def test_a_circle_is_told_from_what_is_nearly_one():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    uneven = in_space(np.concatenate([unit_arc(0, 0.3), unit_arc(0.3, 2 * np.pi - 0.3)]))
    centre, radius, normal = circle_of(3 * uneven @ turn + (5, 6, 7), 0.0)
    np.testing.assert_allclose([*centre, radius, abs(normal @ turn[2])], [5, 6, 7, 3, 1])
    assert circle_of(uneven * (1, 1.0005, 1), 0.0) is None
    assert circle_of(in_space(unit_arc(0, 4 * np.pi)), 0.0) is None


def test_the_box_is_that_of_the_curve():
    for cubics in np.random.default_rng(1).integers(-2, 3, (40, 1, 4, 3)).astype(float):
        dense = evaluate(cubics, np.linspace(0, 1, 2001))[0]
        np.testing.assert_allclose(box_of(cubics), [dense.min(axis=0), dense.max(axis=0)], atol=1e-5)
