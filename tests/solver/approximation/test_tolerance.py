from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest
from figures import TURNED, arc, fit_all, flat, noted, off_line
from yardstick.paths import KINDS, SHAPES, many, stroke
from yardstick.peers import splprep_spans
from yardstick.scores import curvatures, sample, to_curve, to_polyline

from fair_curves.solver import Energy, Fair, FitError, Strain, fit, fit_many
from fair_curves.solver.approximation import following, guide, refinement
from fair_curves.solver.approximation.fitter import BSplineFitter
from fair_curves.solver.schemes.fair import rounds

pytestmark = pytest.mark.filterwarnings("error")


def noisy(shape="loops", count=500, noise=0.005, seed=0):
    return stroke(np.random.default_rng(seed), count, noise, shape)


def polygon(vertices, step, noise, closed):
    vertices = np.array([*vertices, *vertices[:closed]], float)
    parts = [
        np.linspace(a, b, round(np.linalg.norm(b - a) / step), endpoint=False) for a, b in pairwise(vertices)
    ]
    points = np.vstack(parts + [vertices[-1:]] * (not closed))
    return flat(*(points + np.random.default_rng(1).normal(0, noise, points.shape)).T)


def stray(spline, points):
    ring = np.vstack([points, points[:1]]) if spline.closed else points
    return to_polyline(sample(spline.segments).reshape(-1, 3), ring).max()


@pytest.mark.parametrize("shape", ["loops", "knot"])
def test_every_scheme_stays_within_the_tolerance_both_ways(scheme, shape):
    path = noisy(shape)
    spline = fit(path.points, scheme, closed=path.closed, tolerance=0.02)
    assert to_curve(path.points, spline.segments).max() <= spline.report.deviation * 1.001 <= 0.02 * 1.001
    assert stray(spline, path.points) < 0.03
    assert len(spline.segments) < len(path.points) / 5
    assert not noted(spline, "corner")
    assert np.linalg.norm(spline.segments[0, 0] - path.points[0]) <= 0.02 * path.closed
    assert path.closed or (spline.segments[-1, -1] == path.points[-1]).all()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("noise", "tolerance"), [(0.005, 0.02), (0, 0.001)])
def test_fair_needs_no_more_spans_than_splprep(shape, noise, tolerance):
    path = noisy(shape, noise=noise)
    spline = fit(path.points, closed=path.closed, tolerance=tolerance)
    assert len(spline.segments) <= splprep_spans(path, tolerance)
    assert spline.report.continuity == "G2"


@pytest.mark.parametrize("count", [200, 5000])
def test_noise_becomes_neither_wiggles_nor_corners(count):
    path = noisy("egg", count)
    spline = fit(path.points, closed=True, tolerance=0.025, corner_angle=0.7)
    assert curvatures(spline.segments)[..., 2].min() > 0
    assert spline.report.notes == ()


@pytest.mark.parametrize("step", [0.004, 0.03])
@pytest.mark.parametrize("noise", [0, 0.003])
def test_corners_are_found_through_noise(scheme, step, noise):
    vertices = [(0, 0), (2, 0), (2.5, 1.5), (0, 2)]
    points = np.roll(polygon(vertices, step, noise, closed=True), 17, axis=0)
    spline = fit(points, scheme, closed=True, tolerance=0.015, corner_angle=0.7)
    np.testing.assert_allclose(points[noted(spline, "corner"), :2], vertices, atol=0.02)
    assert np.linalg.norm(spline.segments[0, 0] - points[0]) <= 0.015
    np.testing.assert_array_equal(spline.segments[:, 0], np.roll(spline.segments[:, -1], 1, axis=0))
    assert spline.stations[0] == 0
    assert (np.diff(spline.stations) > 0).all()


def test_a_named_corner_is_met_exactly():
    points = noisy().points
    spline = fit(points, tolerance=0.02, corners=[123])
    np.testing.assert_array_equal(spline.segments[list(spline.stations).index(123), 0], points[123])


def test_a_stroke_that_goes_back_over_itself_keeps_its_tip():
    points = polygon([(0, 0), (2, 0), (0.5, 0)], 0.01, 0.002, closed=False)
    spline = fit(points, tolerance=0.01)
    assert noted(spline, "corner") == pytest.approx([200], abs=2)
    assert len(spline.segments) <= 4


def test_the_curve_does_not_stray_across_a_gap_or_round_a_coarse_polygon():
    for points in (np.delete(noisy().points, slice(150, 260), axis=0), flat([0, 1, 1, 3], [0, 0, 2, 1])):
        assert stray(fit(points, tolerance=0.02), points) < 0.03


def test_a_pause_in_a_stroke_adds_no_knot():
    points = noisy("ripple").points
    pause = points[250] + np.random.default_rng(2).normal(0, 0.003, (2000, 3)) * [1, 1, 0]
    paused = fit(np.vstack([points[:250], pause, points[250:]]), tolerance=0.03)
    assert len(paused.segments) <= len(fit(points, tolerance=0.03).segments) + 2
    assert not paused.report.faults


def test_straight_edges_stay_straight_and_join_smoothly(scheme):
    bend = arc(np.linspace(0, np.pi, 60))
    points = np.vstack([bend, [0, -5, 0] - bend])
    spline = fit(points, scheme, closed=True, tolerance=0.002, straight_ratio=3)
    assert off_line(spline.segments[np.floor(spline.stations[:-1]) == 59], points[59], points[60]) < 1e-12
    assert not noted(spline, "corner")
    assert len(spline.segments) < 50


def test_a_tolerance_too_fine_to_smooth_gives_the_curve_through_every_point_and_says_so():
    points = noisy(count=40).points
    spline = fit(points, tolerance=1e-13)
    np.testing.assert_array_equal(spline.segments, fit(points).segments)
    assert noted(spline, "fallback") == [0]


def test_it_is_unchanged_by_rigid_motion_and_scale():
    points = noisy().points
    moved = fit((points @ TURNED + 4) * 1e3, tolerance=20).segments
    np.testing.assert_allclose((moved / 1e3 - 4) @ TURNED.T, fit(points, tolerance=0.02).segments, atol=1e-6)


def test_each_path_may_have_its_own_tolerance_or_none():
    paths, tolerances = [noisy(shape, 150) for shape in ("egg", "loops", "spring")], [0.02, None, 0.05]
    for path, tolerance, spline in zip(
        paths, tolerances, fit_all(paths, Fair(), tolerance=tolerances), strict=True
    ):
        alone = fit(path.points, closed=path.closed, tolerance=tolerance)
        np.testing.assert_allclose(spline.segments, alone.segments, atol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_paths_are_within_the_tolerance(scheme, kind):
    paths = many(kind, 8)
    for path, spline in zip(paths, fit_all(paths, scheme, tolerance=0.05), strict=True):
        assert to_curve(path.points, spline.segments).max() <= 0.0501


def test_what_needs_a_joint_at_every_point_is_refused():
    points = noisy(count=20).points
    with pytest.raises(FitError, match="tangents, vertex 0: cannot be used with a tolerance"):
        fit(points, tangents=points, tolerance=0.1)
    with pytest.raises(FitError, match="bias, path 1: one value per point"):
        fit_many([points, points], Strain(bias=np.full(20, 0.5)), tolerance=[None, 0.1])


@pytest.mark.parametrize("uniform", [Energy(0, 0), Energy(1, 0)])
def test_a_scheme_that_ignores_lengths_gets_even_spans(uniform):
    for spline in fit_all(many("snapped", 12), uniform, tolerance=0.05):
        assert spline.report.deviation <= 0.05


def test_a_path_is_fitted_the_same_in_any_batch():
    paths = [*(noisy(shape, 200) for shape in SHAPES), *many("sampled", 12), *many("wandering", 4)]
    for path, spline in zip(paths, fit_all(paths, Fair(), tolerance=0.03), strict=True):
        alone = fit(path.points, closed=path.closed, tolerance=0.03)
        np.testing.assert_allclose(spline.segments, alone.segments, atol=1e-7)
        np.testing.assert_allclose(spline.stations, alone.stations, atol=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("chosen", [Fair(), Strain()], ids=lambda scheme: scheme.key)
def test_stations_say_where_each_joint_lies_along_the_stroke(shape, chosen):
    path = noisy(shape, noise=0.003)
    spline = fit(path.points, chosen, closed=path.closed, tolerance=0.02)
    ring = np.vstack([path.points, path.points[:1]])
    beside = np.transpose([np.interp(spline.stations[:-1], np.arange(len(ring)), x) for x in ring.T])
    assert np.linalg.norm(beside - spline.segments[:, 0], axis=1).max() < 0.03


@pytest.mark.parametrize("length", [1, 100])
def test_a_noisy_line_is_one_segment(length):
    assert len(fit(polygon([(0, 0), (length, 0)], length / 600, 0.004, False), tolerance=0.02).segments) == 1


def test_a_smooth_stroke_takes_few_solves(monkeypatch):
    solves, solve = [], BSplineFitter.fit
    monkeypatch.setattr(BSplineFitter, "fit", lambda *given, **named: solves.append(solve(*given, **named)))
    for shape in SHAPES:
        path = noisy(shape, 600, 0.003)
        fit(path.points, closed=path.closed, tolerance=0.02)
    assert len(SHAPES) <= len(solves) <= 16 * len(SHAPES)


def line_with_a_bump():
    x = np.linspace(0, 10, 401)
    return flat(x, 0.5 * np.exp(-(((x - 7.5) / 0.1) ** 2)))


def test_running_out_of_rounds_is_noted_where_the_fit_failed(monkeypatch):
    monkeypatch.setattr(refinement, "ROUNDS", 5)
    points = line_with_a_bump()
    _, spline = fit_many([points[:200], points], tolerance=0.0001)
    assert noted(spline, "fallback") == [0]
    assert len(spline.segments) == 400
    assert noted(spline, "iteration_cap")
    assert all(250 < vertex < 350 for vertex in noted(spline, "iteration_cap"))


def test_too_many_knots_is_noted(monkeypatch):
    monkeypatch.setattr(refinement, "MOST_KNOTS_PER_SAMPLE", 0)
    spline = fit(line_with_a_bump(), tolerance=0.001)
    assert noted(spline, "fallback") == [0]
    assert min(abs(vertex - 300) for vertex in noted(spline, "iteration_cap")) < 20


def test_a_cap_in_the_curve_through_every_point_is_noted(monkeypatch):
    monkeypatch.setattr(rounds, "LAST_ROUND", 0)
    # Through every point, a flat path's curve is also untangled, which the fallback does not do.
    paths = [
        each for each in many("scattered", 10) if np.linalg.svd(np.diff(each.points, axis=0))[1][2] > 1e-3
    ]
    capped = [noted(spline, "iteration_cap") for spline in fit_all(paths, Fair())]
    assert any(capped)
    assert [noted(spline, "iteration_cap") for spline in fit_all(paths, Fair(), tolerance=1e-13)] == capped


def test_running_out_of_halvings_is_noted_for_either_cause(monkeypatch):
    monkeypatch.setattr(following, "HALVINGS", 0)
    points = polygon([(0, 0), (3, 0), (3, 0.2), (0, 0.2)], 0.02, 0, closed=False)
    monkeypatch.setattr(following, "STEEP", 0.9)
    notes = [note for note in fit(points, Strain(), tolerance=0.05).report.notes if "sharply" in note.message]
    assert notes
    assert all(note.kind == "iteration_cap" and note.vertex < 200 for note in notes)
    monkeypatch.setattr(following, "STEEP", -1)
    spline = fit(noisy().points, Strain(), tolerance=0.02)
    assert spline.report.deviation > 0.02
    assert noted(spline, "iteration_cap")


def test_halving_stops_at_the_rounding_of_the_points_and_says_so():
    spline = fit(noisy(count=8).points + 1e6, Strain(), tolerance=1e-20)
    assert len(spline.segments) < 2000
    assert spline.report.deviation < 1e-7
    assert noted(spline, "iteration_cap")


@dataclass(frozen=True)
class BrokenAbove(Strain):
    def build(self, pieces):
        chain = super().build(pieces)
        chain.control[1, 0, chain.control[0, 1] > 5] = np.nan
        return chain


def test_a_scheme_without_a_finite_curve_is_refused_with_the_place():
    points = polygon([(0, 0), (4, 0), (4, 6), (9, 6)], 0.1, 0, closed=False)
    with pytest.raises(FitError, match="path 1, vertex 100: BrokenAbove has no finite curve"):
        fit_many([points[:30], points], BrokenAbove(), tolerance=0.01, corner_angle=1)


def test_a_least_squares_curve_that_is_not_finite_is_refused(monkeypatch):
    monkeypatch.setattr(guide.RefinedSplines, "failed", np.array([True]))
    monkeypatch.setattr(rounds.FairSolution, "cubics", lambda *_: np.full((4, 3, 39), np.nan))
    with pytest.raises(FitError, match="vertex 0: Fair has no finite curve"):
        fit(noisy(count=40).points, tolerance=0.02)
