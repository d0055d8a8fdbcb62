import itertools

import numpy as np
import pytest
from figures import arc, fit_all, flat, helix, noted, unit
from scipy.integrate import simpson
from yardstick.paths import many
from yardstick.scores import curvatures, sample, score, to_curve

from fair_curves.solver import GC2, Fair, fit, fit_many

ENDS = flat([0, 1], [0, 0])
HALF = GC2(0.5, 0.5)


def matched(tangents, bends, scheme=GC2(), points=ENDS):  # noqa: B008
    """The span, once it is known to match its data and to be G2 inside."""
    tangents, bends = np.array(tangents, float), np.array(bends, float)
    spline = fit(points, scheme, tangents=tangents, curvatures=bends)
    velocity, k = sample(spline.segments, 2, 1), curvatures(spline.segments, 2)
    np.testing.assert_allclose(unit(velocity[[0, -1], [0, 1]]), unit(tangents), atol=1e-10)
    np.testing.assert_allclose(k[[0, -1], [0, 1]], bends, atol=2e-6)
    np.testing.assert_allclose(k[:-1, 1], k[1:, 0], atol=1e-7)
    np.testing.assert_allclose(unit(velocity[:-1, 1]), unit(velocity[1:, 0]), atol=1e-10)
    assert len(spline.segments) == (4 if noted(spline, "subdivided") else 2)
    return spline


def on_helix(step, scheme=HALF):
    points, tangents, bends = helix(np.array([0, step]))
    return matched(tangents, bends, scheme, points)


def middle_point(spline, knot=0.5):
    first = spline.segments[0]
    return first[1] + (first[2] - first[1]) / knot


def data_of_spline(points, knot=0.5):
    """The end tangents and curvature vectors of a B-spline with these five control points."""
    legs = np.diff(np.array(points, float), axis=0)
    start = np.cross(legs[0], legs[1]) * 2 * knot / (3 * np.linalg.norm(legs[0]) ** 3)
    end = np.cross(legs[2], legs[3]) * 2 * (1 - knot) / (3 * np.linalg.norm(legs[3]) ** 3)
    return legs[[0, 3]], [start, end]


def test_the_helix_figures():
    spline = on_helix(np.pi / 16)
    k, speed = (
        np.linalg.norm(x, axis=-1) for x in (curvatures(spline.segments), sample(spline.segments, 49, 1))
    )
    figures = spline.length, spline.report.bending, simpson(k * speed, dx=1 / 48).sum()
    assert figures == pytest.approx((0.2777, 0.0694, 0.1388), abs=5e-5)


def test_order_four_on_the_helix():
    errors = [
        to_curve(helix(np.linspace(0, step, 101))[0], on_helix(step).segments, 4000).max()
        for step in np.pi / 2 ** np.arange(1, 6)
    ]
    assert errors == pytest.approx([3.47e-3, 2.03e-4, 1.25e-5, 7.75e-7, 4.84e-8], rel=0.01)


def test_slide_runs_between_the_points_where_each_tangent_meets_the_other_plane():
    points, tangents, bends = helix(np.array([0, 1.2]))
    chord = points[1] - points[0]
    p = points[0] + tangents[0] * (chord @ bends[1]) / (tangents[0] @ bends[1])
    q = points[1] - tangents[1] * (chord @ bends[0]) / (tangents[1] @ bends[0])
    np.testing.assert_allclose(middle_point(on_helix(1.2, GC2(0.3, 0.7)), 0.3), p + 0.7 * (q - p))


@pytest.mark.parametrize("seed", range(4))
def test_free_parameters_bend_about_as_little_as_the_best_on_a_grid(seed):
    points, tangents, bends = helix(np.array([0, 1.5]))
    bends *= np.random.default_rng(seed).uniform(0.6, 1.6, (2, 1))
    grid = itertools.product((0.3, 0.5, 0.7), np.linspace(0.2, 0.8, 7))
    best = min(matched(tangents, bends, GC2(*pair), points).report.bending for pair in grid)
    assert matched(tangents, bends, points=points).report.bending <= best * 1.0001


def test_a_half_line():
    # The end tangent meets the start's plane behind the start tangent, so Q is on the wrong side of P.
    data = data_of_spline([[0, 0, 0], [0.2, 0, 0], [0.5, 0.2, 0], [0.7, 0.25, 0.15], [0.95, 0.4, 0.3]])
    points = np.array([[0, 0, 0], [0.95, 0.4, 0.3]])
    sound = [
        slide
        for slide in (-3, -1, -0.3, 0.2, 0.5, 0.8, 1.3, 2, 4)
        if not noted(matched(*data, GC2(0.5, slide), points), "fallback")
    ]
    assert sound in ([-3, -1, -0.3], [1.3, 2, 4])
    assert not noted(matched(*data, points=points), "subdivided")


def test_one_tangent_parallel_to_the_line_measures_slide_in_chords():
    # The planes z = 0 and x = 0.6 meet along y, as the end tangent runs.
    points = np.array([[0, 0, 0], [0.6, 0.8, 0.3]])
    spline = matched([[1, 0, 0], [0, 1, 0]], [[0, 0, 1], [-1, 0, 0]], GC2(0.5, 0.3), points)
    np.testing.assert_allclose(middle_point(spline), [0.6, 0.3 * np.linalg.norm(points[1]), 0], atol=1e-12)


def test_both_tangents_parallel_to_the_line_fix_the_handles():
    points, data = np.array([[0, 0, 0], [2, 0.3, 0.3]]), ([[1, 0, 0]] * 2, [[0, 0, 1], [0, 1, 0]])
    early, late = (matched(*data, GC2(0.5, slide), points) for slide in (0.45, 0.55))
    assert early.segments[0, 1, 0] == pytest.approx(np.sqrt(0.3 / 3)) == late.segments[0, 1, 0]
    assert middle_point(early)[0] < middle_point(late)[0]


@pytest.mark.parametrize("scheme", [GC2(), HALF])
def test_one_plane_gives_a_circle_back(scheme):
    angles = np.array([0, 1.0])
    spline = matched(arc(angles + np.pi / 2), [[0, 0, 1]] * 2, scheme, arc(angles))
    assert len(spline.segments) == 2
    assert abs(np.linalg.norm(sample(spline.segments), axis=-1) - 1).max() < 2e-3


@pytest.mark.parametrize("lean", [1e-12, 1e-8, 1e-5, 1e-3])
@pytest.mark.parametrize("hand", [1, -1])
def test_nearly_coplanar_ends_pass_smoothly_into_one_plane(lean, hand):
    tangents = unit(np.array([[2, 1, 0], [3, -2, 0]]))
    bends = np.array([[0, 0, -1.0], [0, 0, -1.3]])
    leaning = bends + lean * np.cross(tangents, bends) * [[1], [0.3 * hand]]
    planar, near = matched(tangents, bends), matched(tangents, leaning)
    assert to_curve(sample(near.segments).reshape(-1, 3), planar.segments).max() < 5e-3


@pytest.mark.parametrize(
    ("tangents", "bends"),
    [
        ([[3, 1, 0], [2, -1, 0]], [[0, 0, 0], [0, 0, -2]]),
        ([[2, 1, 0], [3, -1, 0]], [[0, 0, -2], [0, 0, 0]]),
        ([[2, 1, 0], [2, -1, 0]], [[0, 0, 0], [0, 0, 0]]),
        ([[1, 0, 0], [1, 0, 0]], [[0, 0, 0], [0, 0, 0]]),
        data_of_spline([[0, 0, 0], [0.2, 0.1, 0], [0.4, 0.2, 0], [0.8, 0.1, 0.05], [1, 0, 0]]),
    ],
)
def test_zero_curvature_needs_no_subdivision(tangents, bends):
    assert len(matched(tangents, bends).segments) == 2


def test_no_solution_subdivides_and_says_so():
    spline = matched([[2, 1, 0], [2, 1, 0]], np.zeros((2, 3)))
    assert noted(spline, "subdivided") == [0]


def test_a_slide_with_no_curve_is_reported():
    spline = on_helix(1, GC2(0.5, 1.5))
    assert noted(spline, "fallback") == [0]


@pytest.mark.parametrize("planar", [0, 1])
def test_any_data_are_matched(planar):
    rng = np.random.default_rng(planar)
    for _ in range(12):
        tangents = unit(rng.normal([1, 0, 0], [0.5, 0.5, 0.5 * (1 - planar)], (2, 3)))
        bends = np.cross(tangents, rng.normal(0, [2, 2, 2 * (1 - planar)], (2, 3)))
        assert matched(tangents, bends).length < 8


def test_one_given_curvature_keeps_the_path_g2():
    points, tangents, bends = helix(np.linspace(0, 5, 7))
    tangents[[0, 1, 2, 4, 5, 6]] = bends[[0, 1, 2, 4, 5, 6]] = np.nan
    spline = fit(points, GC2(), tangents=tangents, curvatures=1.1 * bends)
    assert spline.report.continuity == "G2"
    np.testing.assert_allclose(spline.curvature(np.flatnonzero(spline.stations == 3)[0]), 1.1 * bends[3])


@pytest.mark.parametrize("kind", ["sampled", "wandering", "scattered", "uneven"])
def test_from_points_alone_it_is_as_continuous_as_fair_and_bends_no_more(kind):
    paths = many(kind, 20)
    for path, ours, fairs in zip(paths, fit_all(paths, GC2()), fit_all(paths, Fair()), strict=True):
        assert noted(ours, "curvature_jump") == noted(fairs, "curvature_jump")
        assert ours.report.bending <= fairs.report.bending * (1 + 1e-6)
        assert score(ours.segments, path)[3:5] == (0, 0)


def test_knot_and_slide_of_a_half_give_fairs_own_cubics():
    points = many("wandering", 1)[0].points
    u = np.linspace(0, len(points) - 1, 200)
    np.testing.assert_allclose(fit(points, HALF).position(2 * u), fit(points).position(u), atol=1e-12)


def test_curvatures_for_a_path_beside_one_with_a_tolerance():
    points, tangents, bends = helix(np.linspace(0, 3, 4))
    both = fit_many(
        [points, points], GC2(), tangents=[tangents, None], curvatures=[bends, None], tolerance=[None, 0.01]
    )
    np.testing.assert_allclose(both[0].curvature(0), bends[0])
    assert both[1].report.deviation <= 0.01


def test_it_bends_no_more_than_fair_at_hairpins_beside_straights():
    paths = many("snapped", 400)
    ours, fairs = ([spline.report.bending for spline in fit_all(paths, scheme)] for scheme in (GC2(), Fair()))
    assert (np.array(ours) <= np.array(fairs) * 1.0001 + 1e-9).all()
