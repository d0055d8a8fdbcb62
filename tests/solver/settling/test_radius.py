"""A least radius, measured on the finished spline by circles through its points."""

import pickle

import numpy as np
import pytest
from figures import COUNT
from scipy.spatial import KDTree
from yardstick.surfaces import traced

from fair_curves.solver import PH, FitError, fit, fit_many, settle
from fair_curves.solver.settling.radius import limiting


def walk(seed, turn, dimensions, count=9):
    """Edges about 1 long, which turn by up to so many degrees."""
    rng, heading, points = np.random.default_rng(seed), np.array([1.0, 0, 0]), [np.zeros(3)]
    for _ in range(count - 1):
        points.append(points[-1] + heading * rng.uniform(0.7, 1.5))
        side = np.cross(rng.normal(size=3) if dimensions == 3 else (0, 0, 1), heading)
        angle = np.radians(rng.uniform(-turn, turn))
        heading = np.cos(angle) * heading + np.sin(angle) * side / np.linalg.norm(side)
    return np.array(points)


def least_radius(spline):
    """Of the circles through three points in a row, across the joints too."""
    points = traced(spline.segments, 40)
    points = np.vstack([points, points[1]]) if spline.closed else points
    a, b = np.diff(points[:-1], axis=0), np.diff(points[1:], axis=0)
    assert ((a * b).sum(axis=1) > 0).all()
    sides = np.prod(np.linalg.norm([a, b, a + b], axis=2), axis=0)
    return 1 / (2 * np.linalg.norm(np.cross(a, b), axis=1) / sides + 1e-300).max()


def misses(spline, points):
    return KDTree(traced(spline.segments, 400)).query(points)[0]


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(("turn", "radius"), [(100, 0.5), (170, 0.7), (120, 3.0)])
def test_any_path_keeps_the_radius_and_its_ends(dimensions, turn, radius):
    paths = [walk(seed, turn, dimensions) for seed in range(COUNT // 2)]
    closed = [seed % 4 == 3 for seed in range(len(paths))]
    splines = settle(fit_many(paths, closed=closed), min_radius=radius)
    for path, spline in zip(paths, splines, strict=True):
        assert least_radius(spline) >= 0.99 * radius
        assert spline.closed or (spline.segments[[0, -1], [0, 3]] == path[[0, -1]]).all()
        assert dimensions == 3 or not spline.segments[..., 2].any()
        assert (np.diff(spline.stations) > 0).all()
        assert misses(spline, path).max() <= spline.report.deviation + 0.01 * radius
    if turn == 100:
        worst = [
            misses(s, path).max() / radius for s, path in zip(splines, paths, strict=True) if not s.closed
        ]
        assert np.quantile(worst, 0.9) <= 0.3


def test_the_report_says_how_far_and_where():
    points = np.array([(0, 0, 0), (9, 0, 0), (10, 0, 0), (10.3, 1, 0), (10.6, 0, 0), (12, 0, 0), (30, 0, 0)])
    spline = settle(fit(points), min_radius=1.5)
    left = misses(spline, points)
    assert spline.report.deviation == pytest.approx(left.max(), rel=0.03)
    notes = {note.vertex: note.message for note in spline.report.notes if note.kind == "moved"}
    assert set(np.flatnonzero(left > 0.01)) <= notes.keys() <= set(np.flatnonzero(left > 0.002))
    assert f"{spline.report.deviation:.3g}" in notes[left.argmax()]
    assert pickle.loads(pickle.dumps(spline)).report.notes == spline.report.notes


def test_what_complies_does_not_change():
    x = np.arange(40.0) * 3
    points = np.c_[x, np.sin(x / 4), 0 * x]
    gentle, quintic = fit(points), fit(points, PH())
    points[20, 1] += 9
    spiked = fit(points)
    first, second, third = settle([gentle, spiked, quintic], min_radius=2)
    assert first is gentle
    assert third is quintic
    assert least_radius(second) >= 1.98 > least_radius(spiked)
    assert (second.segments[:10] == spiked.segments[:10]).all()
    assert (second.segments[-10:] == spiked.segments[-10:]).all()
    assert second.report.continuity == "G2"


@pytest.mark.parametrize("radius", [1e-4, 0.5])
def test_corners_are_rounded_and_long_legs_stay_straight(radius):
    square = np.array([(0, 0, 0), (20, 0, 0), (20, 20, 0), (0, 20, 0)]) @ np.linalg.qr(walk(1, 90, 3)[1:4])[0]
    spline = settle(fit(square, closed=True, corner_angle=0.5), min_radius=radius)
    assert spline.report.min_radius >= 0.99 * radius
    assert spline.report.deviation <= 0.3 * radius
    assert len(spline.segments) <= 60
    assert misses(spline, (square + np.roll(square, 1, axis=0)) / 2).max() < 0.03


def test_a_radius_below_rounding_still_rounds_a_corner():
    assert settle(fit([(0, 0), (1, 0), (1, 1)], corners=[1]), min_radius=1e-13).report.min_radius >= 1e-13


def test_a_ring_that_is_too_small_grows_about_its_middle():
    angle = np.arange(8) * np.pi / 4
    spline = settle(fit(np.c_[np.cos(angle), np.sin(angle)], closed=True), min_radius=3)
    assert np.linalg.norm(traced(spline.segments), axis=1) == pytest.approx(3.15, abs=0.2)


def test_a_path_that_turns_straight_back_gets_a_loop():
    spline = settle(fit([(0, 0), (6, 0), (1, 0)]), min_radius=1)
    assert least_radius(spline) >= 0.99
    assert spline.report.deviation < 0.3


def test_a_curve_does_not_depend_on_the_others():
    splines = fit_many([walk(seed, 100, 2 + seed % 2) for seed in range(4)])
    together = settle(splines, min_radius=[0.5, 0.6, None, 0.5])
    assert together[2] is splines[2]
    assert together[1].segments == pytest.approx(settle(splines[1], min_radius=0.6).segments, abs=1e-5)


def test_a_solve_that_stops_early_says_so_or_refuses(monkeypatch):
    spline = fit(walk(0, 100, 2))
    monkeypatch.setattr(limiting, "MOST_STEPS", 6)
    assert "iteration_cap" in {note.kind for note in settle(spline, min_radius=0.5).report.notes}
    monkeypatch.setattr(limiting, "ATTEMPTS", 0)
    with pytest.raises(FitError, match=r"min_radius, vertex \d+: found no curve"):
        settle(spline, min_radius=0.5)


@pytest.mark.parametrize(
    "keywords",
    [
        {"min_radius": -1},
        {"min_radius": np.nan},
        {"max_grade": "steep"},
        {"lift": np.inf},
        {"surface": "Cube"},
        {"cable": 1},
    ],
    ids=str,
)
def test_bad_arguments_are_named(keywords):
    with pytest.raises(FitError) as caught:
        settle(fit([(0, 0), (1, 1)]), **keywords)
    assert caught.value.argument in keywords
