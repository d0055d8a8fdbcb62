import numpy as np
import pytest
from figures import CHAIR, TURNED, arc, as_float32, fit_all, flat, helix, noted, off_chair, unit
from yardstick.paths import SHAPES, Path, many, wandering
from yardstick.peers import blender_automatic
from yardstick.scores import curvatures, sample, score, to_polyline

from fair_curves.solver import Fair, fit
from fair_curves.solver.schemes.fair import rounds


@pytest.mark.parametrize(
    ("kind", "error", "variation"),
    [("sampled", 0.4, 0.25), ("wandering", None, 0.45), ("scattered", None, 1.0)],
)
def test_it_beats_automatic_handles(kind, error, variation):
    paths = many(kind, 80, seed=5)
    splines = fit_all(paths, Fair())
    ours = np.array([score(spline.segments, path) for spline, path in zip(splines, paths, strict=True)])
    theirs = np.array([score(blender_automatic(path), path) for path in paths])
    ratios = np.exp(np.log(ours[:, :3] / theirs[:, :3]).mean(axis=0))
    assert error is None or ratios[0] <= error
    assert ratios[2] <= variation
    assert not ours[:, 3:5].any()
    assert ours[:, 5].max() < 1e-9
    assert kind != "sampled" or ours[:, 6].max() < 1e-9


def test_five_points_of_a_circle_give_that_circle():
    spline = fit(arc(np.arange(5) * 0.4 * np.pi), closed=True)
    assert abs(np.linalg.norm(sample(spline.segments), axis=-1) - 1).max() < 1e-3


def test_two_points_give_a_line_and_three_an_arc():
    np.testing.assert_allclose(fit([[0, 0], [3, 0]]).segments[0], flat([0, 1, 2, 3], [0] * 4))
    assert abs(np.linalg.norm(sample(fit(arc([0, 0.5, 1.3])).segments), axis=-1) - 1).max() < 1e-3


def test_short_steps_beside_a_long_one_leave_no_burr():
    spline = fit(arc(np.cumsum([0, 0.18, 0.007, 0.007, 0.007, 0.18, 0.007, 0.18])))
    np.testing.assert_allclose(curvatures(spline.segments)[..., 2], 1, rtol=0.01)


def test_curvature_jumps_only_where_the_report_gives_a_reason():
    jumps = 0
    for spline in fit_all([path._replace(closed=False) for path in many("scattered", 30)], Fair()):
        k = curvatures(spline.segments, 2)
        measured = np.flatnonzero(np.linalg.norm(k[:-1, 1] - k[1:, 0], axis=1) > 1e-6 * abs(k).max()) + 1
        assert set(measured) <= {
            note.vertex for note in spline.report.notes if "jumps, to keep" in note.message
        }
        jumps += len(measured)
    assert jumps > 30


def test_a_long_path_is_continuous_across_the_windows_of_its_repairs():
    path = wandering(np.random.default_rng(1), 4000, planar=True)
    spline = fit(path.points)
    measured = score(spline.segments, path)
    assert (measured.wrong_turns, measured.wrong_twists) == (0, 0)
    assert noted(spline, "tension")
    assert "curvature jumps" not in {note.message for note in spline.report.notes}


def test_less_slack_hugs_the_polyline():
    path = many("wandering", 1)[0]
    gaps = [
        to_polyline(sample(fit(path.points, Fair(slack)).segments).reshape(-1, 3), path.points).max()
        for slack in (1.5, 1, 0.5, 0.01)
    ]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < 0.02 * gaps[1]


def test_without_preserve_shape_it_is_smoother_but_overshoots():
    points = flat([0, 1, 2, 3, 4, 5, 6], [0, 0, 0, 0, 1, 3, 6])
    assert not fit(points).segments[:3, :, 1].any()
    free = fit(points, Fair(preserve_shape=False))
    assert free.report.continuity == "G2"
    assert noted(free, "bent_straight")


def test_given_tangents_are_kept_and_the_rest_stays_smooth():
    points, tangents, _ = helix(np.linspace(0, 5, 8))
    given = np.full(points.shape, np.nan)
    given[[0, 4]] = tangents[[0, 4]] * 7 + [0.3, 0, 0]
    spline = fit(points, tangents=given)
    np.testing.assert_allclose(spline.tangent([0, 4]), unit(given[[0, 4]]), atol=1e-12)
    assert noted(spline, "curvature_jump") == [4]


@pytest.mark.parametrize(("rounded", "slop"), [(lambda points: points, 1e-12), (as_float32, 1e-5)])
def test_straights_and_flats_are_exact_in_any_orientation(rounded, slop):
    points = rounded(CHAIR @ TURNED + 20)
    spline = fit(points, closed=True)
    assert off_chair((spline.segments - 20) @ TURNED.T) < slop
    assert not spline.report.faults
    assert spline.report.continuity == "G1"


def test_a_straight_with_noise_in_it_is_no_fault():
    points = flat([-2, -1, 0, 1, 2, 3, 4, 5], [2, 0.7, 0, 1e-8, -2e-8, 1e-8, 0.6, 2])
    spline = fit(points)
    assert not spline.report.faults
    assert not noted(spline, "iteration_cap")
    assert score(spline.segments, Path(points)).wrong_turns == 0


def test_a_lone_zero_turn_between_opposite_turns_is_an_inflection():
    x = np.arange(-3, 4.0)
    spline = fit(flat(x, np.sin(x)))
    assert spline.report.continuity == "G2"
    assert not spline.report.faults


def test_two_flats_that_meet_at_an_inflection_both_stay_flat():
    points = np.array([[-2, 2, 0], [-1, 0, 0], [0, 0, 0], [1, 0, 0], [2, -1, 1]], float)
    spline = fit(np.vstack([[-2, 4, 1], points, [2, -3, 1]]))
    assert abs(spline.segments[2, :, 2]).max() < 1e-12
    assert abs(spline.segments[3, :, 1] + spline.segments[3, :, 2]).max() < 1e-12


def test_two_straights_meet_in_a_corner_and_so_does_a_path_that_doubles_back():
    assert noted(fit(flat([0, 1, 2, 2, 2], [0, 0, 0, 1, 2])), "corner") == [2]
    assert noted(fit(flat([0, 1, 3, 2, 1], [1, 0, 0, 0, -1])), "corner") == [2]


@pytest.mark.parametrize("shape", SHAPES)
def test_float32_far_from_the_origin_hardly_moves_the_curve(shape):
    curve, closed, count = SHAPES[shape]
    points = curve(np.linspace(0.1, 6, count)) @ TURNED
    moved = fit(as_float32(points + 300), closed=closed).segments - 300
    assert abs(moved - fit(points, closed=closed).segments).max() < 1e-3 * np.ptp(points, axis=0).max()


@pytest.mark.parametrize("shape", ["egg", "spring"])
@pytest.mark.parametrize("offset", [10, 100, 300])
@pytest.mark.parametrize("count", [1000, 3000])
def test_float32_puts_no_straight_flat_or_kink_into_a_dense_curve(shape, offset, count):
    curve, closed, _ = SHAPES[shape]
    points = curve(np.arange(count) * 2 * np.pi / count) @ TURNED + offset
    assert fit(as_float32(points), closed=closed).report.notes == ()


def test_reaching_the_last_round_is_reported(monkeypatch):
    monkeypatch.setattr(rounds, "LAST_ROUND", 3)
    assert noted(fit(wandering(np.random.default_rng(1), 2000).points), "iteration_cap")


@pytest.mark.parametrize("heights", [(0, 1, 0, 1, 0), (0, 3, 0, 2.5, 0.5)])
def test_the_end_spans_of_a_zigzag_do_not_balloon(heights):
    curve = sample(fit(flat(np.arange(5), heights)).segments)
    assert curve[..., 1].max() < 1.03 * max(heights)
    assert curve[..., 0].min() > -0.1


def test_keeping_a_twist_does_not_crush_a_hairpin_into_a_spike():
    paths = [Path(points) for points in np.random.default_rng(0).random((300, 12, 3))]
    ratios = [
        spline.report.variation / score(blender_automatic(path), path).variation
        for path, spline in zip(paths, fit_all(paths, Fair()), strict=True)
    ]
    assert np.percentile(ratios, 98) < 1.5
