"""Hairpins beside straights, turns far smaller than their neighbours', rounded digits, and the caps."""

import numpy as np
import pytest
from figures import fit_all, flat, noted
from yardstick.paths import SHAPES, Path, many
from yardstick.peers import scipy_cubic
from yardstick.scores import score

from fair_curves.solver import GC2, PH, Fair, Variation, fit
from fair_curves.solver.schemes import tangents
from fair_curves.solver.schemes.ph import tension

keepers = pytest.mark.parametrize("keeper", [Fair(), PH(), GC2()], ids=lambda scheme: scheme.key)


@keepers
@pytest.mark.parametrize(
    "path",
    [
        Path(flat([2, 4, 6, 8, 10, 9, 8, 7], [1, -1, -3, -5, -3, -5, -7, -9])),
        Path(flat([1, 3, 5, 4, 3, 5], [2, 4, 6, 4, 2, 3]), True),
        Path(flat([2, 3, 4, 3, 1, 3, 5, 7], [2, 2, 2, 4, 2, 1, 0, -1]), True),
    ],
)
def test_a_hairpin_beside_a_straight_has_no_cusp_corner_or_wrong_turn(keeper, path):
    spline = fit(path.points, keeper, closed=path.closed)
    measured = score(spline.segments, path)
    assert not spline.report.faults
    assert measured.wrong_turns == 0
    assert measured.kink < 1e-9


@keepers
@pytest.mark.parametrize("bend", [1e-6, 5e-6, 5e-5, 2e-4])
@pytest.mark.parametrize("turn", [0.9, 2.0, 2.8])
def test_a_turn_far_smaller_than_its_neighbour_settles(keeper, bend, turn):
    headings = np.cumsum([0, 0.3, -0.2, bend, 3 * bend, bend, turn, 0.1, 0.2])
    points = flat(np.cumsum(np.cos(headings)), np.cumsum(np.sin(headings)))
    spline = fit(points, keeper)
    assert not spline.report.faults
    assert keeper.key == "PH" or not noted(spline, "iteration_cap")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("count", "digits"), [(50, 3), (200, 2), (200, 3), (600, 3)])
def test_rounded_digits_with_their_noise_give_no_corner_and_no_added_wiggle(shape, count, digits):
    curve, closed, _ = SHAPES[shape]
    path = Path(curve(np.arange(count) * 2 * np.pi / count).round(digits), closed)
    noise = 0.5 * 10.0**-digits * np.sqrt(np.count_nonzero(path.points.any(axis=0)))
    spline = fit(path.points, closed=closed, noise=noise)
    assert not noted(spline, "corner")
    assert not spline.report.faults
    assert score(spline.segments, path).variation <= 1.1 * score(scipy_cubic(path), path).variation


@pytest.mark.parametrize(("module", "scheme"), [(tangents, Variation()), (tension, PH())])
def test_reaching_a_cap_is_reported_with_its_place(module, scheme, monkeypatch):
    paths = many("wandering", 6)
    assert not any(noted(spline, "iteration_cap") for spline in fit_all(paths, scheme))
    monkeypatch.setattr(module, "ROUNDS", 0)
    places = [noted(spline, "iteration_cap") for spline in fit_all(paths, scheme)]
    assert 0 < max(map(len, places)) < 15
