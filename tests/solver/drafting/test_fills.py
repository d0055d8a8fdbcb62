"""What outlines fill, against the angle that they sweep about each point."""

import numpy as np
import pytest

from fair_curves.solver.drafting import fill_boundary, unit_arc
from fair_curves.solver.toolkit import evaluate


def polygon(*corners):
    corners = np.array(corners, complex)
    return np.linspace(corners, np.roll(corners, -1), 4).T


def box(x, y, width, height):
    return polygon(*(complex(x, y) + np.array([0, width, width + height * 1j, height * 1j])))


def traced(outline):
    return evaluate(outline[..., None], np.arange(60) / 60).ravel()


def windings(outlines, points):
    spokes = [traced(outline) - points[:, None] for outline in outlines]
    return np.rint(sum(np.angle(np.roll(each, -1, 1) / each).sum(axis=1) for each in spokes) / (2 * np.pi))


def area(outlines):
    return abs(sum((each.conj() * np.roll(each, -1)).imag.sum() for each in map(traced, outlines))) / 2


@pytest.mark.parametrize(
    ("outlines", "count", "filled"),
    [
        ([box(0, 0, 3, 3), box(1, 1, 1, 1)], 1, 9),
        ([box(0, 0, 3, 3), box(1, 1, 1, 1)[::-1, ::-1]], 2, 8),
        ([box(0, 0, 2, 2), box(1, 1, 2, 2)], 1, 7),
        ([box(0, 0, 2, 2), box(2, 0, 2, 2)], 1, 8),
        ([box(0, 0, 2, 2), box(1, 0, 2, 2)], 1, 6),
        ([box(0, 0, 2, 2), box(0, 0, 2, 2)], 1, 4),
        ([unit_arc(0, 2 * np.pi), 1 + unit_arc(0.2, 2 * np.pi)], 1, 4 * np.pi / 3 + np.sqrt(3) / 2),
    ],
    ids=["within", "hole", "overlapping", "side by side", "along one edge", "doubled", "discs"],
)
def test_the_nonzero_rule_merges(outlines, count, filled):
    boundary = fill_boundary(outlines, nonzero=True)
    assert (len(boundary), area(boundary)) == (count, pytest.approx(filled, rel=1e-4))


@pytest.mark.parametrize("nonzero", [True, False])
@pytest.mark.parametrize("kind", ["curves", "boxes"])
def test_the_boundary_fills_what_the_outlines_do(kind, nonzero):
    random = np.random.default_rng(3)
    for _ in range(12):
        if kind == "boxes":  # on a grid, so that many edges and corners coincide
            outlines = [box(*random.integers(-2, 2, 2), *random.choice([-2, -1, 1, 2], 2)) for _ in range(4)]
        else:
            outlines = [polygon(*random.normal(size=(4, 2)) @ (1, 1j)) for _ in range(2)]
            for outline in outlines:
                outline[:, 1:3] += random.normal(size=(4, 2, 2)) @ (0.5, 0.5j)
        points = random.uniform(-2, 2, (150, 2)) @ (1, 1j)
        points = points[abs(points[:, None] - np.concatenate([*map(traced, outlines)])).min(axis=1) > 0.04]
        around = windings(outlines, points)
        found = windings(fill_boundary(outlines, nonzero), points)
        np.testing.assert_array_equal(found % 2 == 1, around != 0 if nonzero else around % 2 == 1)
