"""Strands, measured against closed forms and by brute force."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from fair_curves.solver import PH, Fair, FitError, fit, rope

LINE = [(0, 0, 0), (6, 0, 0)]
WAVE = [(0, 0, 0), (2, 1, 0.5), (4, 0, 1.5), (5, -2, 0), (7, -1, 1)]
_t = np.arange(12) * np.pi / 6
KNOT = np.column_stack(
    [(2 + np.cos(3 * _t)) * np.cos(2 * _t), (2 + np.cos(3 * _t)) * np.sin(2 * _t), np.sin(3 * _t)]
)


def points(spline, count=3000):
    return spline.position(np.linspace(0, len(spline.segments), count))


def least_gap(made):
    """Between the centre lines of any two strands, in strand diameters."""
    lines = [points(strand) for strand in made.strands]
    gaps = (
        cKDTree(lines[i]).query(np.concatenate(lines[:i]), distance_upper_bound=4 * made.radius)[0]
        for i in range(1, len(lines))
    )
    return min(gap.min() for gap in gaps) / (2 * made.radius)


@pytest.mark.parametrize("count", [2, 3, 6])
def test_strands_side_by_side_are_circles_on_a_ring(count):
    made, sine = rope(fit(LINE), count, 1.0), np.sin(np.pi / count)
    assert made.radius == pytest.approx(0.5 * sine / (1 + sine), rel=0.011)
    assert max(np.ptp(points(strand, 50)[:, 1:], axis=0).max() for strand in made.strands) < 1e-12


def test_a_strand_is_a_right_handed_helix_of_the_twist_length():
    for strand in rope(fit(LINE), 3, 0.4, twist_length=1.5).strands:
        x, y, z = points(strand).T
        wound = np.unwrap(np.arctan2(z, y))
        np.testing.assert_allclose(wound - wound[0], 2 * np.pi * x / 1.5, atol=0.005)
        assert np.ptp(np.hypot(y, z)) < 0.004 * np.hypot(y, z).max()


@pytest.mark.parametrize(("count", "twist"), [(2, 0.3), (3, 1.0), (7, None), (7, 0.8), (19, 2.0)])
@pytest.mark.parametrize(("path", "closed", "scheme"), [(WAVE, False, Fair()), (KNOT, True, PH())])
def test_strands_fill_the_width_and_do_not_cut_into_one_another(path, closed, scheme, count, twist):
    axis = fit(path, scheme, closed=closed)
    made = rope(axis, count, 0.3, twist)
    assert len(made.strands) == count
    assert 1 <= least_gap(made) < 1.25
    reach = cKDTree(points(axis, 8000)).query(points(made.strands[0], 500))[0] + made.radius
    np.testing.assert_allclose(reach, 0.15, rtol=0.015)
    assert {strand.report.continuity for strand in made.strands[:2]} <= {"G1", "G2"}


@pytest.mark.parametrize("twist", [None, 1.7, 1000])
def test_a_closed_rope_has_no_seam(twist):
    for strand in rope(fit(KNOT, closed=True), 3, 0.3, twist).strands:
        last, first = strand.segments[[-1, 0]]
        assert strand.closed
        np.testing.assert_allclose(last[-1], first[0], atol=1e-9)
        np.testing.assert_allclose(*strand.tangent([len(strand.segments) - 1e-9, 0]), atol=1e-5)
        assert np.linalg.norm(strand.curvature(np.linspace(0, len(strand.segments), 999)), axis=1).max() < 5


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(("count", "twist"), [(3, 0.8), (5, 0.4), (12, 1.0)])
def test_twisted_strands_do_not_cut_into_one_another_at_corners(count, twist, closed):
    axis = fit([(0, 0, 0), (3, 0, 0), (3, 2, 1), (1, 3, 0)], corners=[0, 1, 2, 3], closed=closed)
    assert least_gap(rope(axis, count, 0.2, twist)) >= 1


def test_strands_keep_their_distance_round_a_corner():
    made = rope(fit([(0, 0, 0), (3, 0, 0), (3, 3, 0)], corners=[1]), 2, 0.4)
    assert least_gap(made) >= 1
    assert sorted(strand.length for strand in made.strands) == pytest.approx([5.8, 6.2], abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 1.0), "strands"),
        ((2.5, 1.0), "whole"),
        ((3, 0), "width"),
        ((3, 1, 1e-7), "twist_length.*too short"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(FitError, match=message):
        rope(fit(LINE), *arguments)
