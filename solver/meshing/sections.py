"""The cross-sections that are swept: a circle, a ribbon's line, or any outlines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.layout import Layout
from ..vectors import TINY, Array, norm


@dataclass(frozen=True)
class Section:
    """Outlines as seen along the curve, with x to the right and y up. Faces point to an outline's right."""

    layout: Layout
    points: Array  # (2, s)
    sharp: Array  # (s,) whether the edges that the point draws shade as a crease
    cap: tuple[tuple[int, ...], ...] = ()  # anticlockwise faces that fill the closed outlines
    is_round: bool = False

    @staticmethod
    def circle(radius: float, sides: int, centre: float = 0.0) -> Section:
        """It starts at the bottom, where a texture's seam shows least. `centre` is along x."""
        turn = np.linspace(0, 2 * np.pi, sides, endpoint=False)
        points = np.stack([centre + radius * np.sin(turn), -radius * np.cos(turn)])
        return Section(one_outline(sides, True), points, np.zeros(sides, bool), ladder(sides), is_round=True)

    @staticmethod
    def line(half_width: float, centre: float = 0.0) -> Section:
        """A ribbon along y that faces −x, as Blender's extrusion does."""
        points = np.array([[centre, centre], [half_width, -half_width]])
        return Section(one_outline(2, False), points, np.zeros(2, bool))

    @property
    def is_ribbon(self) -> bool:
        return self.layout.size == 2

    @property
    def is_solid(self) -> bool:
        return bool(self.cap) and bool(self.layout.closed.all())

    @cached_property
    def reach(self) -> float:
        """The distance from the curve to the furthest point."""
        return float(norm(self.points).max())

    @cached_property
    def edges(self) -> Array:
        """From each point to the next; zero at an open end."""
        return (self.layout.ahead(self.points) - self.points) * self.layout.is_span

    @cached_property
    def centre(self) -> Array:
        """The centroid of the outlines, shaped (2,)."""
        lengths = norm(self.edges) + TINY
        return (self.points + self.edges / 2) @ (lengths / lengths.sum())

    @cached_property
    def areas(self) -> Array:
        """Within each outline; negative for a hole."""
        return signed_areas(self.layout, self.points)


def one_outline(count: int, closed: bool) -> Layout:
    return Layout(np.array([count]), np.array([closed]))


def signed_areas(layout: Layout, points: Array) -> Array:
    """Of each path in the xy plane, as if it were closed. Anticlockwise is positive."""
    x, y = points[:2] - layout.spread(points[:2, layout.first])
    return layout.reduce(np.add, x * layout.ahead(y) - y * layout.ahead(x)) / 2


def ladder(count: int) -> tuple[tuple[int, ...], ...]:
    """Quads across a convex outline of so many points. An odd number leaves one triangle."""
    rungs = ((k, k + 1, count - 2 - k, count - 1 - k) for k in range((count - 1) // 2))
    return tuple(tuple(dict.fromkeys(rung)) for rung in rungs)
