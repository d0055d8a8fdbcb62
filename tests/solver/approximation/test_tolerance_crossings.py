"""A fit within a tolerance adds no crossing, against a search of sampled points."""

import numpy as np
import pytest
from figures import TURNED, fit_all, flat, noted
from yardstick.paths import Path, star, stroke
from yardstick.scores import sample, to_curve

from fair_curves.solver import GC2, PH, Fair, Strain, fit
from fair_curves.solver.approximation import assembly

pytestmark = pytest.mark.filterwarnings("error")


def crosses(spline):
    points = sample(spline.segments, 30)[:, :-1].reshape(-1, 3)
    z = points[:, 0] + 1j * points[:, 1]
    sides = ((z - z[:-1, None]) * np.diff(z).conj()[:, None]).imag
    astride = sides[:, 1:] * sides[:, :-1] < -1e-24
    return bool(np.triu(astride & astride.T, 2).any())


def hairpin(gap=0.01):
    """Out along a wave, and part of the way back just above it."""
    out, back = np.linspace(0, 4, 80), np.linspace(4, 1, 60)
    return Path(flat(np.r_[out, back], np.r_[np.sin(2 * out), np.sin(2 * back) + gap]))


def cramped():
    rng = np.random.default_rng(0)
    return [hairpin(), *(star(rng) for _ in range(5))]


@pytest.mark.parametrize("keeper", [Fair(), PH(), GC2()], ids=lambda scheme: scheme.key)
def test_a_scheme_that_keeps_the_shape_refines_until_nothing_crosses(keeper):
    paths = cramped()
    for path, spline in zip(paths, fit_all(paths, keeper, tolerance=0.05), strict=True):
        assert not crosses(spline)
        assert not noted(spline, "crossing")
        assert to_curve(path.points, spline.segments).max() <= 0.05


@pytest.mark.parametrize("loose", [Fair(preserve_shape=False), Strain()], ids=lambda scheme: scheme.key)
def test_any_other_reports_just_the_curves_that_cross(loose):
    splines = fit_all(cramped(), loose, tolerance=0.05)
    assert crosses(splines[0])
    assert [bool(noted(spline, "crossing")) for spline in splines] == [crosses(spline) for spline in splines]


def test_a_crossing_that_remains_is_a_fault_in_any_plane(monkeypatch):
    monkeypatch.setattr(assembly, "TIGHTENINGS", 0)
    spline = fit(hairpin().points @ TURNED + 3, tolerance=0.05)
    assert {note.kind for note in spline.report.faults} == {"crossing"}


def test_a_path_that_crosses_itself_is_left_alone():
    points = stroke(np.random.default_rng(0), 300, 0.003, "loops").points
    spline = fit(points, tolerance=0.02)
    assert crosses(spline)
    assert not spline.report.faults
    np.testing.assert_array_equal(
        spline.segments, fit(points, Fair(preserve_shape=False), tolerance=0.02).segments
    )


def test_one_tangled_path_does_not_change_the_others():
    paths = [stroke(np.random.default_rng(0), 100, 0.003, "ripple"), hairpin(), hairpin(1.0)]
    for path, spline in zip(paths, fit_all(paths, Fair(), tolerance=0.05), strict=True):
        np.testing.assert_allclose(spline.segments, fit(path.points, tolerance=0.05).segments, atol=1e-7)
