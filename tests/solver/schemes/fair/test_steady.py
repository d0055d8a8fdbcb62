"""The steady curve's figures, and what it does with each keyword."""

import numpy as np
import pytest
from figures import CHAIR, arc, fit_all, flat, helix, noted, off_line, unit
from numpy.linalg import norm
from yardstick.motion import gain, swaying
from yardstick.paths import KINDS, many, stroke
from yardstick.peers import scipy_cubic
from yardstick.scores import sample, score, to_curve

from fair_curves.solver import Fair, fit, fit_many
from fair_curves.solver.options import options_of
from fair_curves.solver.schemes.fair import steady

STEADY = Fair(steady=True)


def frames_by(scheme):
    return lambda frames: [spline.segments for spline in fit_many(frames, scheme)]


def test_it_is_off_by_default_and_follows_the_released_options():
    assert [option.name for option in options_of(Fair)] == ["slack", "preserve_shape", "steady"]
    assert not Fair().steady


@pytest.mark.parametrize("seed", range(3))
def test_a_swaying_cable_does_not_pop_as_the_default_does(seed):
    frames = swaying(np.random.default_rng(seed))
    assert gain(frames_by(STEADY), frames, 2) < 1.5
    assert gain(frames_by(Fair()), frames, 2) > 10


def test_it_passes_calmly_through_a_straight_and_a_flat():
    frames = np.repeat(flat(np.arange(8.0), np.array([2, 1, 0, 0, 0, 0, 1, 3.0]))[None], 41, axis=0)
    frames[:, 3, 1:] += 0.2 * np.sin(np.linspace(-1, 1, 41))[:, None]
    assert gain(frames_by(STEADY), frames, 2) < 1.5


@pytest.mark.parametrize(("kind", "variation"), [("sampled", 0.8), ("wandering", 0.95), ("scattered", 0.25)])
def test_it_is_fairer_than_a_natural_cubic_with_no_more_wrong_signs(kind, variation):
    paths = many(kind, 80)
    ours = np.array([score(s.segments, p) for s, p in zip(fit_all(paths, STEADY), paths, strict=True)])
    theirs = np.array([score(scipy_cubic(path), path) for path in paths])
    error, _, varies = np.exp(np.log(ours[:, :3] / theirs[:, :3]).mean(axis=0))
    assert varies < variation
    assert kind != "sampled" or error < 0.6
    assert (ours[:, 3:5].sum(axis=0) <= 1.1 * theirs[:, 3:5].sum(axis=0)).all()


@pytest.mark.parametrize("slack", [0.3, 1, 2])
def test_right_angles_keep_equal_curvature_even_in_a_zigzag(slack):
    stairs = np.cumsum([(1, 0, 0), (0, 1, 0)] * 6 + [(0, 0, 3), (2, 0, 0)], axis=0)
    assert fit(stairs, Fair(slack, steady=True)).report.continuity == "G2"


def test_a_hairpin_is_round_and_noted():
    spline = fit([(0, 0), (2, 0), (4, 0.3), (2, 0.6), (0, 1.5)], STEADY)
    assert noted(spline, "curvature_jump") == [2]
    np.testing.assert_allclose(unit(spline.segments[2, 1] - spline.segments[2, 0]), [0, 1, 0], atol=0.05)


def test_a_sharp_turn_beside_a_hairpin_does_not_loop():
    splines = fit_all(many("scattered", 700), STEADY)
    assert not any(noted(spline, "cusp") for spline in splines)


def test_opposite_given_tangents_make_a_semicircle():
    spline = fit([(1, 0), (-1, 0)], STEADY, tangents=[(0, 1), (0, -1)])
    np.testing.assert_allclose(spline.segments[0, 1], [1, 4 / 3, 0], atol=1e-12)


@pytest.mark.parametrize("closed", [False, True])
def test_an_uneven_circle_stays_round(closed):
    spline = fit(arc(np.cumsum([0, 0.5, 0.9, 0.4, 1, 0.7, 0.8, 0.5, 0.7])), STEADY, closed=closed)
    assert abs(norm(sample(spline.segments), axis=-1) - 1).max() < 5e-4


def test_it_converges_on_a_helix_with_order_four():
    def error(count):
        segments = fit(helix(np.linspace(0, 8, count + 1))[0], STEADY).segments
        return to_curve(helix(np.linspace(3.5, 4.5, 50))[0], segments, 1500).max()

    assert error(16) / error(32) > 12


def test_pinned_tangents_corners_and_straight_edges_hold():
    points, tangents = helix(np.arange(8.0))[0], np.full((8, 3), np.nan)
    tangents[[0, 3]] = (0, 0.6, 0.8), (0, 0, 1)
    spline = fit(points, STEADY, tangents=tangents, corners=[5])
    handles = unit(spline.segments[[0, 3], 1] - spline.segments[[0, 3], 0])
    np.testing.assert_allclose(handles, tangents[[0, 3]], atol=1e-12)
    assert noted(spline, "corner") == [5]
    np.testing.assert_allclose(spline.segments[5:], fit(points[5:], STEADY).segments, atol=1e-12)

    hook = np.vstack([(1, -9, 0), arc(np.arange(5) * 0.5)])
    spline = fit(hook, STEADY, straight_ratio=2)
    assert off_line(spline.segments[0], *hook[:2]) < 1e-12
    assert not noted(spline, "corner")


def test_slack_lets_the_curve_out_from_its_edges():
    points = helix(np.arange(8.0))[0]
    lengths = [fit(points, Fair(slack, steady=True)).report.length for slack in (0.001, 0.5, 1, 1.3, 2)]
    assert lengths[0] == pytest.approx(norm(np.diff(points, axis=0), axis=1).sum(), rel=1e-3)
    assert (np.diff(lengths) > 0).all()


def test_the_report_owns_up_to_the_straights_that_it_bends():
    assert noted(fit(CHAIR, STEADY, closed=True), "bent_straight")


def test_a_tolerance_still_holds():
    points = stroke(np.random.default_rng(0), noise=0.002).points
    spline = fit(points, STEADY, tolerance=0.02)
    assert len(spline.segments) < 40
    assert to_curve(points, spline.segments).max() <= 0.02


@pytest.mark.parametrize("window", [97, 500])
def test_windows_leave_no_seam(monkeypatch, window):
    rng = np.random.default_rng(0)
    paths = [path for kind in KINDS for path in many(kind, 3)]
    paths[5:5] = [KINDS["wandering"](rng, 900)._replace(closed=closed) for closed in (True, True, False)]
    whole = fit_all(paths, STEADY)
    monkeypatch.setattr(steady, "WINDOW", window)
    for ours, theirs in zip(fit_all(paths, STEADY), whole, strict=True):
        np.testing.assert_allclose(ours.segments, theirs.segments, rtol=0, atol=1e-12)
