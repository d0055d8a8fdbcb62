"""Chains of straight and circular edges, as points that a curve can follow."""

from dataclasses import dataclass

import numpy as np

from ....solver.toolkit import positions
from ....solver.vectors import Array, unit
from ...recipe.source_path import SourcePath
from ..limits import check_count

_STEP = np.radians(15)  # between an arc's points: too little for a corner, and true to 1e-5 of the radius
_FEWEST_STEPS = 4  # so that even a shallow arc has points that fix its curvature
_KINK = np.cos(np.radians(1))  # an arc that meets its neighbour more nearly in line was meant as tangent
_FLAT = 1e-9  # an arc that turns by less is a straight edge


@dataclass(frozen=True)
class Chain:
    """Arrays with a row for each vertex and the edge that leaves it."""

    points: Array
    turns: Array  # the arc's angle times the axis that it turns about; zero for a straight edge
    lines: Array  # of the file
    closed: bool

    def path(self) -> tuple[SourcePath, Array]:
        """The path, and the line of each of its points.

        Arcs keep their shape: they get points along them, and a corner wherever they are not tangent. A
        straight edge beside one gets a point in its middle, which keeps it straight.
        """
        chords = np.roll(self.points, -1, axis=0) - self.points
        chords[-1] *= self.closed
        is_edge = chords.any(axis=1)
        angles = np.linalg.norm(self.turns, axis=1) * is_edge
        if not (is_arc := angles > _FLAT).any():
            return SourcePath(self.points, self.closed), self.lines
        kept = is_edge.copy()  # a doubled vertex would hide an arc from its neighbour
        kept[-1] |= not self.closed
        if not kept.all():
            return Chain(self.points[kept], self.turns[kept], self.lines[kept], self.closed).path()
        sideways = np.cross(unit(self.turns.T).T, chords)

        def turned(by: Array, edge: Array | slice = slice(None)) -> Array:
            return chords[edge] * np.cos(by)[:, None] + sideways[edge] * np.sin(by)[:, None]

        is_beside = is_edge & (np.roll(is_arc, 1) | np.roll(is_arc, -1))
        on_arc = np.maximum(2 * np.ceil(angles / (2 * _STEP) - _FLAT), _FEWEST_STEPS)
        counts = np.where(is_arc, on_arc, 1 + is_beside).astype(int)
        check_count(int(counts.sum()))
        edge = np.repeat(np.arange(len(counts)), counts)
        share, half = positions(counts) / counts[edge], angles[edge] / 2
        reach = share * np.sinc(share * half / np.pi) / np.sinc(half / np.pi)
        points = self.points[edge] + reach[:, None] * turned((share - 1) * half, edge)

        leaving, arriving = unit(turned(-angles / 2).T), np.roll(unit(turned(angles / 2).T), 1, axis=1)
        is_corner = (is_arc | np.roll(is_arc, 1)) & ((leaving * arriving).sum(axis=0) < _KINK)
        is_corner &= is_edge & np.roll(is_edge, 1)
        corners = (np.cumsum(counts) - counts)[is_corner]
        return SourcePath(points, self.closed, tuple(corners.tolist())), self.lines[edge]
