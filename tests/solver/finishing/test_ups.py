"""Up vectors, against closed forms."""

import numpy as np
import pytest
from figures import COUNT
from yardstick.paths import KINDS, many

from fair_curves.solver import FitError, fit, fit_many
from fair_curves.solver.toolkit import Layout, evaluate, road_ups, rolls
from fair_curves.solver.vectors import cross, dot, norm, unit

T = np.linspace(0, 4 * np.pi, 49)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("climb", "speed"), [(0, 0), (3, 0), (25, 0), (0, 12), (3, 12)])
def test_on_a_helix_up_is_along_gravity_and_the_pull_of_the_turn(climb, speed):
    spline = fit(np.column_stack([20 * np.cos(T), 20 * np.sin(T), climb * T]))
    u = np.linspace(4, 44, 81)
    tangents = spline.tangent(u)
    pull = (0, 0, 9.81) - speed**2 * spline.position(u) * (1, 1, 0) / (20**2 + climb**2)
    pull -= tangents * (pull * tangents).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(spline.up(u, speed), unit(pull.T).T, atol=3e-3)


def test_round_a_vertical_circle_up_points_at_its_centre_wherever_it_starts():
    for start in range(0, 24, 5):
        t = T[start : start + 24]
        spline, u = fit(np.column_stack([np.sin(t), 0 * t, -np.cos(t)]), closed=True), np.linspace(0, 24, 97)
        np.testing.assert_allclose(spline.up(u), -spline.position(u), atol=1e-3)


def test_given_normals_are_followed():
    ring = np.column_stack([np.cos(T[:24]), np.sin(T[:24]), 0 * T[:24]])
    spline, u = fit(ring, closed=True), np.linspace(0, 24, 50).reshape(5, 10)
    np.testing.assert_allclose(spline.up(u, normals=3 * ring), spline.position(u), atol=1e-3)
    for bad, name in (({"normals": ring[:5]}, "normals"), ({"bank_speed": -1}, "bank_speed")):
        with pytest.raises(FitError, match=name):
            spline.up(0, **bad)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("speed", [0, 3])
def test_ups_are_unit_normals_that_are_level_and_roll_with_no_flip(kind, speed):
    paths, t = many(kind, COUNT, seed=6), np.arange(8) / 8
    splines = fit_many([path.points for path in paths], closed=[path.closed for path in paths])
    layout = Layout(np.array([8 * len(s.segments) for s in splines]), np.array([s.closed for s in splines]))
    segments = np.concatenate([spline.segments for spline in splines])
    points, first, second = (evaluate(segments, t, k).reshape(-1, 3).T for k in range(3))
    tangents = unit(first)
    ups = road_ups(layout, points, tangents, cross(first, second) / norm(first) ** 3, speed)
    assert abs(norm(ups) - 1).max() < 1e-9
    assert abs(dot(ups, tangents)).max() < 1e-9
    if not speed:
        assert abs(cross(tangents, ups)[2, abs(tangents[2]) < 0.5]).max(initial=0) < 1e-6
        # Level itself rolls by the turn times the tangent of the pitch.
        gentle = (norm(layout.ahead(tangents) - tangents) < 0.1) & (abs(tangents[2]) < 0.5)
        assert abs(rolls(layout, tangents, ups))[gentle].max(initial=0) < 0.1
