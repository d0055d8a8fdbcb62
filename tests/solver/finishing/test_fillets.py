"""Fillets, against the closed forms of arcs and clothoids."""

import numpy as np
import pytest
from figures import COUNT, TURNED, noted
from scipy.special import fresnel
from yardstick.paths import KINDS, many

from fair_curves.solver import PH, FitError, fit, fit_many

PIPE = {"corner_angle": 0.1, "straight_ratio": 2}

pytestmark = pytest.mark.filterwarnings("error")


def elbow(degrees, length=100):
    turn = np.radians(degrees)
    return length * np.array([(-1, 0, 0), (0, 0, 0), (np.cos(turn), np.sin(turn), 0)])


def bends(spline):
    return np.linalg.norm(spline.curvature(np.linspace(0, len(spline.segments), 4001)), axis=1)


def kinds(spline):
    return [(note.kind, note.vertex) for note in spline.report.notes]


@pytest.mark.parametrize("degrees", [1, 20, 45, 48, 90, 96, 135, 170])
@pytest.mark.parametrize("ease", [0, 0.05, 0.5, 0.9, 1])
def test_a_fillet_is_a_clothoid_an_arc_and_a_clothoid(degrees, ease):
    spline = fit(elbow(degrees) @ TURNED, corners=[1], fillet=2, ease=ease)
    turn = np.radians(degrees)
    eased, scale = ease * turn / 2, 2 * np.sqrt(np.pi * ease * turn)
    y, x = scale * np.array(fresnel(np.sqrt(ease * turn / np.pi)))
    setback = x - 2 * np.sin(eased) + (y + 2 * np.cos(eased)) * np.tan(turn / 2)
    assert 100 - np.linalg.norm(spline.segments[0, 3] - spline.segments[0, 0]) == pytest.approx(
        setback, rel=0.01
    )
    assert spline.length - 2 * (100 - setback) == pytest.approx(2 * turn * (1 + ease), rel=0.02)
    assert 1 / bends(spline).max() == pytest.approx(2, rel=5e-3)
    assert spline.report.continuity == ("G2" if ease else "G1")
    assert spline.report.variation == pytest.approx(1, rel=0.03)  # up to 1 / 2 and down again, once
    legs = spline.segments[[0, -1]] @ TURNED.T
    assert abs(legs[0, :, 1:]).max() < 1e-12
    assert abs(np.cross(legs[1], elbow(degrees, 1)[2])).max() < 1e-12


def test_every_scheme_rounds_a_pipe_in_space(scheme):
    path = [(0, 0, 0), (2, 0, 0), (5, 0, 0), (5, 4, 0), (5, 4, 3), (9, 6, 3)]
    spline = fit(path, scheme, fillet=0.5, **PIPE)
    assert kinds(spline) == []
    assert spline.report.min_radius == pytest.approx(0.5, rel=0.01)
    np.testing.assert_array_equal(spline.position([0, len(spline.segments)]), [path[0], path[-1]])
    assert (np.diff(spline.stations) > 0).all()
    assert set(range(6)) <= set(spline.stations.tolist())


@pytest.mark.parametrize("start", range(5))
def test_a_closed_curve_is_rounded_at_its_seam_too(start):
    path = np.roll([(0, 0), (0.2, 0), (4, 0), (4, 4), (0, 4)], start, axis=0)
    spline = fit(path, closed=True, fillet=1, ease=0, **PIPE)
    assert spline.length == pytest.approx(8 + 2 * np.pi, rel=1e-3)
    np.testing.assert_array_equal(spline.segments[0, 0], spline.segments[-1, -1])
    assert spline.report.continuity == "G1"
    assert (np.diff(spline.stations) > 0).all()


@pytest.mark.parametrize("side", [2, 2 + 1e-7, 1])
def test_fillets_that_use_up_their_legs_leave_no_sliver(side):
    spline = fit(side * np.array([(0, 0), (1, 0), (1, 1), (0, 1)]), closed=True, fillet=1, ease=0, **PIPE)
    assert np.linalg.norm(spline.segments[:, 3] - spline.segments[:, 0], axis=1).min() > 0.3
    assert spline.length == pytest.approx(np.pi * side, rel=1e-3)
    assert [v for kind, v in kinds(spline) if kind == "small_fillet"] == ([0, 1, 2, 3] if side == 1 else [])


def test_only_the_corners_of_a_short_leg_shrink():
    spline = fit([(0, 0), (10, 0), (10, 1), (20, 1), (20, 11)], fillet=2, **PIPE)
    assert kinds(spline) == [("small_fillet", 1), ("small_fillet", 2)]
    last = np.flatnonzero(spline.stations == 3)[0]
    assert 1 / np.linalg.norm(spline.curvature(last)) == pytest.approx(2)
    assert spline.report.min_radius_vertex in (1, 2)


@pytest.mark.parametrize("lift", [0, 0.4])
@pytest.mark.parametrize("radius", [0.02, 0.3])
def test_curved_sides_blend_with_continuous_curvature(lift, radius):
    t = np.linspace(0, 1.2, 7)
    arc = 3 * np.column_stack([np.sin(t), 1 - np.cos(t), lift * t**2])
    path = np.vstack([arc[:0:-1], arc[:, [1, 0, 2]] * (-1, 1, -1)])
    spline = fit(path, corners=[6], fillet=radius)
    assert kinds(spline) == []
    assert 1 / bends(spline).max() == pytest.approx(radius, rel=0.01)


def test_a_fit_within_a_tolerance_is_rounded():
    side = np.linspace(0, 4, 200)
    path = np.vstack([np.column_stack([side, 0 * side]), np.column_stack([4 + 0 * side, side])[1:]])
    path += np.random.default_rng(1).normal(0, 0.003, path.shape)
    spline = fit(path, tolerance=0.02, corner_angle=0.7, fillet=0.5)
    assert (spline.report.continuity, spline.report.min_radius) == ("G2", pytest.approx(0.5, rel=0.01))


def test_a_path_that_doubles_back_keeps_that_corner_and_says_so():
    spline = fit([(0, 0), (4, 0), (1, 0), (1, 3)], fillet=0.5, **PIPE)
    assert kinds(spline) == [("corner", 1), ("small_fillet", 1)]


def test_without_corners_nothing_changes():
    np.testing.assert_array_equal(fit(elbow(30), fillet=1).segments, fit(elbow(30)).segments)


@pytest.mark.parametrize(
    "bad",
    [{"fillet": 0}, {"fillet": -1}, {"fillet": np.nan}, {"fillet": "big"}, {"ease": 1.5}, {"ease": -0.1}],
)
def test_bad_values_are_refused_by_name(bad):
    with pytest.raises(FitError, match=f"^{next(iter(bad))}"):
        fit(elbow(90), **{"fillet": 1} | bad)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", [PIPE, {"corner_angle": 1.0}, {"corner_angle": 1.0, "scheme": PH()}])
def test_every_corner_is_rounded_or_reported(kind, options):
    check_rounding(many(kind, COUNT, seed=5), options)


@pytest.mark.parametrize(
    ("kind", "index", "options"),
    [
        ("nearly_coplanar", 879, PIPE),  # a large fillet's cut lies close to a minute one's
        ("uneven", 106, PIPE),
        ("nearly_collinear", 553, PIPE),  # a corner that does not turn
        ("nearly_collinear", 767, {"corner_angle": 1.0, "scheme": PH()}),  # a leg that is barely straight
        ("nearly_collinear", 8678, {"corner_angle": 1.0}),
        ("snapped", 2755, {"corner_angle": 1.0}),  # both cuts lie on one line
    ],
)
def test_rare_corners_are_rounded_too(kind, index, options):
    check_rounding(many(kind, index + 1, seed=5)[-1:], options)


def test_a_fillet_with_room_keeps_its_size_while_others_share_a_leg():
    paths = many("scattered", 1000, seed=5)[-60:]
    points, closed = [path.points for path in paths], [path.closed for path in paths]
    radii = [0.05 * np.ptp(each, axis=0).max() for each in points]
    together = fit_many(points, closed=closed, fillet=radii, corner_angle=1.0)
    for each, loop, radius, spline in zip(points, closed, radii, together, strict=True):
        assert fit(each, closed=loop, fillet=radius, corner_angle=1.0).length == pytest.approx(spline.length)


def check_rounding(paths, options):
    points, closed = [path.points for path in paths], [path.closed for path in paths]
    radii = [0.05 * np.ptp(each, axis=0).max() for each in points]
    sharp = fit_many(points, closed=closed, **options)
    rounded = fit_many(points, closed=closed, fillet=radii, **options)
    for index, (before, after, radius) in enumerate(zip(sharp, rounded, radii, strict=True)):
        segments, notes = after.segments, kinds(after)
        assert np.isfinite(segments).all(), index
        assert np.array_equal(segments[1:, 0], segments[:-1, -1]), index
        assert (np.diff(after.stations) >= 0).all(), index
        assert all(("small_fillet", v) in notes for kind, v in notes if kind == "corner"), index
        assert noted(before, "cusp") or not noted(after, "cusp"), index
        corners = [v for kind, v in kinds(before) if kind == "corner" and ("small_fillet", v) not in notes]
        middles = np.flatnonzero(np.isin(after.stations[:-1], corners))
        assert len(middles) == len(corners), index
        assert (np.linalg.norm(after.curvature(middles), axis=1) < 1.011 / radius).all(), index
    alone = fit(points[-1], closed=closed[-1], fillet=radii[-1], **options)
    np.testing.assert_allclose(alone.segments, rounded[-1].segments, atol=1e-6 * radii[-1])
