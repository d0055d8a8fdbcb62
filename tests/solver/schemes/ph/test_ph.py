import numpy as np
import pytest
from figures import CHAIR, TURNED, fit_all, flat, helix, noted, off_chair, unit
from scipy.integrate import quad
from yardstick.paths import many
from yardstick.peers import blender_automatic
from yardstick.scores import sample, score, to_curve, torsions

from fair_curves.solver import PH, FitError, fit

CRITERIA = ("cc", "hc", "bv", "zero")
EXAMPLE_3 = {"points": [[0, 0, 0], [1, 1, 1]], "tangents": [[0.4, -1.5, -1.2], [-1.2, -0.6, -1.2]]}


def example_3_twist(criterion, slack):
    """Positive where the torsion has the sign that the tangents prescribe."""
    start, end = EXAMPLE_3["tangents"]
    spline = fit(scheme=PH(criterion, slack, preserve_shape=False), **EXAMPLE_3)
    return torsions(spline.segments, 201)[0] * np.linalg.det([start, [1, 1, 1], end])


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_speed_is_a_polynomial(criterion):
    spline = fit(many("scattered", 3)[2].points + np.arange(12)[:, None] * [0, 0, 0.2], PH(criterion))
    speed = np.linalg.norm(sample(spline.segments, 21, 1), axis=-1)
    assert abs(np.diff(speed, 5)).max() < 1e-12


def test_example_3():
    assert all(example_3_twist("zero", slack).min() < 0 for slack in (1, 0.5, 0.1))
    wrong = np.flatnonzero(example_3_twist("cc", 1) < 0)
    assert wrong[0] > 180
    assert wrong[-1] == 200
    assert example_3_twist("cc", 5 / 6).min() > 0


def test_tension_is_about_the_least_that_keeps_the_shape():
    spline = fit(scheme=PH(), **EXAMPLE_3)
    slack = np.sqrt(5 * np.linalg.norm(spline.segments[0, 1]) / np.sqrt(3))
    assert example_3_twist("cc", slack).min() > 0 > example_3_twist("cc", slack + 0.02).min()
    assert noted(spline, "tension") == [0]


def test_what_no_tension_mends_is_reported_and_left_slack():
    spline = fit(scheme=PH("zero"), **EXAMPLE_3)
    assert noted(spline, "wrong_twist") == noted(spline, "fallback") == [0]
    np.testing.assert_array_equal(
        spline.segments, fit(scheme=PH("zero", preserve_shape=False), **EXAMPLE_3).segments
    )


def test_on_an_uneven_helix_zero_breaks_the_torsion_sign_and_cc_keeps_it():
    points, tangents, _ = helix(np.array([0, 0.5, 3, 3.8, 7.4, 8]))
    zero, cc = (
        fit(points, PH(criterion, preserve_shape=False), tangents=tangents) for criterion in ("zero", "cc")
    )
    assert torsions(zero.segments).min() < 0 < torsions(cc.segments).min()


@pytest.mark.parametrize("seed", range(5))
def test_hc_is_the_longest(seed):
    tangents = np.random.default_rng(seed).normal(size=(2, 3)) + 1
    lengths = {
        c: fit(EXAMPLE_3["points"], PH(c, preserve_shape=False), tangents=tangents).length for c in CRITERIA
    }
    assert lengths["hc"] == max(lengths.values())


def test_the_chair_keeps_its_straights_and_flats():
    spline = fit(CHAIR @ TURNED, PH(), closed=True)
    assert off_chair(spline.segments @ TURNED.T) < 1e-12
    assert spline.report.continuity == "G1"
    assert not spline.report.faults


@pytest.mark.parametrize("criterion", CRITERIA)
def test_planar_data_stay_in_their_plane(criterion):
    points = flat(*np.random.default_rng(0).random((2, 15)))
    assert abs((fit(points @ TURNED, PH(criterion)).segments @ TURNED.T)[..., 2]).max() < 1e-13


def test_from_points_alone_it_is_accurate():
    paths = many("sampled", 60)
    pairs = zip(paths, fit_all(paths, PH()), strict=True)
    ratios = [
        score(spline.segments, path).error / score(blender_automatic(path), path).error
        for path, spline in pairs
    ]
    assert np.exp(np.log(ratios).mean()) <= 0.5


def test_speeds_and_slack_can_differ_by_span():
    points, tangents, _ = helix(np.arange(3.0))
    speeds, slack = np.array([[1, 2], [1.5, 0.7]]), np.array([1, 0.5])
    spline = fit(points, PH(slack=slack, preserve_shape=False, speeds=speeds), tangents=tangents)
    wanted = (speeds * slack[:, None] ** 2)[..., None] * unit(tangents)[[[0, 1], [1, 2]]]
    np.testing.assert_allclose(sample(spline.segments, 2, 1), wanted, atol=1e-12)
    with pytest.raises(FitError, match="speeds: needs one value per span: 1, not 2"):
        fit(points[:2], PH(speeds=speeds))


def test_length_and_points_at_lengths_are_exact():
    spline = fit(scheme=PH(), **EXAMPLE_3)
    legs = 5 * np.diff(spline.segments[0], axis=0)

    def length_to(stop):
        def speed(t):
            return np.linalg.norm(
                np.array([1, 4, 6, 4, 1]) * t ** np.arange(5) * (1 - t) ** np.arange(4, -1, -1) @ legs
            )

        return quad(speed, 0, stop)[0]

    assert spline.length == pytest.approx(length_to(1), rel=1e-13)
    np.testing.assert_allclose(spline.points_at(length_to(0.37)), spline.position(0.37), atol=1e-12)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_cubics_come_within_the_tolerance_and_say_how_near(tolerance):
    path = many("sampled", 1, seed=6)[0]
    quintics = fit(path.points, PH(), closed=path.closed)
    cubics = quintics.to_cubics(tolerance)
    distance = to_curve(sample(cubics.segments, 15).reshape(-1, 3), quintics.segments, 8000).max()
    assert cubics.degree == 3
    assert cubics.report.deviation / 1.3 < distance <= cubics.report.deviation <= tolerance
    assert noted(cubics, "curvature_jump") == noted(quintics, "curvature_jump")
    assert not cubics.report.faults


def test_one_spline_of_a_batch_reduces_alone_and_keeps_its_notes():
    paths = many("doubled", 3)
    together, alone = fit_all(paths, PH())[1].to_cubics(1e-3), fit(paths[1].points, PH()).to_cubics(1e-3)
    np.testing.assert_allclose(together.segments, alone.segments, atol=1e-10)
    assert together.report.notes == alone.report.notes
    assert noted(alone, "merged")
