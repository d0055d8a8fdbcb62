import numpy as np
import pytest
from scenery import distances

from fair_curves.addon.draw.freehand import thinned
from fair_curves.solver import fit


@pytest.mark.parametrize("seed", range(8))
def test_few_points_keep_both_the_polyline_and_the_fair_curve_within_the_tolerance(seed):
    rng = np.random.default_rng(seed)
    bends = np.repeat(rng.normal(0, 0.12, 10) * rng.integers(2, size=10), 30)  # straights among the arcs
    heading = np.cumsum(bends)
    stroke = np.cumsum(5 * np.column_stack([np.cos(heading), np.sin(heading), 0 * heading]), 0).round()
    kept = thinned(stroke, 4)
    assert len(kept) < len(stroke) / 5
    assert np.array_equal(kept[[0, -1]], stroke[[0, -1]])
    assert distances(stroke, np.stack([kept[:-1], kept[1:]], 1), 1).max() <= 4
    assert distances(stroke, fit(kept).segments, 30).max() <= 4.1


@pytest.mark.parametrize(
    ("stroke", "count"),
    [([(0, 0, 0)] * 3, 1), ([(k, 0, 0) for k in range(50)], 2), ([(0, 0, 0), (9, 0, 0), (0, 0, 0)], 3)],
    ids=["still", "straight", "there and back"],
)
def test_a_plain_stroke_keeps_only_its_ends_and_turns(stroke, count):
    assert len(thinned(np.array(stroke, float), 1)) == count
