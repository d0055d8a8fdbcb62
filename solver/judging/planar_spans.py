"""The spans of planar curves, each with its edge and a box round both. Points are complex numbers."""

from __future__ import annotations

import numpy as np

from ..numerics.blocks import in_blocks
from ..numerics.boxes import Boxes, heading
from ..numerics.contacts import APART, meet
from ..numerics.layout import Layout, positions, slots_of
from ..vectors import TINY, Array

# Edges touch when they come within rounding of each other, or within this share of the shorter one.
TOUCH = 1e-6


class PlanarSpans:
    """Arrays have one entry per span, apart from the control `points`. `span` numbers each segment's."""

    def __init__(self, points: Array, segments: Layout, span: Array) -> None:
        begins = np.concatenate([[True], span[1:] != span[:-1]])
        self.points, self.first = points, slots_of(begins)
        self.counts = np.diff(self.first, append=segments.size) if len(self.first) < segments.size else None
        self.layout = segments if self.counts is None else segments.keep(begins)
        last = slice(None) if self.counts is None else self.first + self.counts - 1
        self.edges = np.array([self.of_first(points[0]), points[-1][last]])
        self.axis, self.chords = heading(self.edges[1] - self.edges[0])

        starts, axes = self.spread(self.edges[0]), self.spread(self.axis)
        next_legs = segments.ahead(points[1] - points[0])
        self.low, self.high, turning, at_joint = in_blocks(_measure, points, starts, axes, next_legs)
        if self.counts is not None:
            self.low = np.minimum.reduceat(self.low, self.first, axis=1)
            self.high = np.maximum.reduceat(self.high, self.first, axis=1)
        totals = turning.cumsum()
        laps = np.where(segments.closed, segments.reduce(np.add, turning), np.inf)
        self.turning = self.of_first(totals - turning), (totals - at_joint)[last], self.layout.spread(laps)

    def of_first(self, per_segment: Array) -> Array:
        return per_segment if self.counts is None else per_segment[self.first]

    def spread(self, per_span: Array) -> Array:
        return per_span if self.counts is None else per_span.repeat(self.counts)

    def sags(self, which: Array | slice) -> Array:
        """At least how far these spans stray from their edges."""
        low, high = self.low[:, which], self.high[:, which]
        return np.maximum(high[1], -low[1]) + np.maximum(-low[0], high[0] - self.chords[which])

    def flatten(self, mask: Array) -> None:
        """From now on, the boxes of the masked spans hold their edges alone."""
        self.low[:, mask] = self.high[1, mask] = 0
        self.high[0, mask] = self.chords[mask]

    def boxes(self, room: Array) -> Boxes:
        middle = 0.5 * (self.low + self.high)
        halves = self.high - middle + room
        centre = self.edges[0] + (middle[0] + 1j * middle[1]) * self.axis
        return Boxes(centre, self.axis, halves[0], halves[1], *self.turning)

    def meet(self, i: Array, j: Array, steps: Array, margins: Array) -> Array:
        """Whether any segment of span i meets any of span j."""
        if self.counts is None:
            return meet(self.points.take(i, 1), self.points.take(j, 1), steps, margins)
        products = self.counts[i] * self.counts[j]
        pair = np.arange(len(i)).repeat(products)
        own, other = np.divmod(positions(products), self.counts[j][pair])
        steps = np.minimum((steps * self.counts[i])[pair] + other - own, APART)
        ahead = slots_of(steps >= 0)
        pair = pair[ahead]
        first = self.points.take(self.first[i][pair] + own[ahead], 1)
        second = self.points.take(self.first[j][pair] + other[ahead], 1)
        return np.bincount(pair, meet(first, second, steps[ahead], margins[pair]), len(i)) > 0


def _measure(points: Array, start: Array, axis: Array, next_leg: Array) -> tuple[Array, Array, Array, Array]:
    """The least and the most that each segment reaches, along its edge and across it; and its turning.

    That is at least the turning of its control polygon, which the curve's cannot exceed: first with the joint
    that follows, and then of that joint alone.
    """
    local = (points - start) * axis.conj()
    planes = np.array([local.real, local.imag])
    legs = points[1:] - points[:-1]
    turns = np.concatenate([legs[1:], next_leg[None]]) * legs.conj()
    sizes = np.sqrt(np.square(turns.real) + np.square(turns.imag))
    # Twice the tangent of half an angle is more than the angle. A leg of no length may hide any turn.
    ahead, least = sizes + turns.real, 0.5 * sizes
    angles = np.where(ahead > least, 2.0 * abs(turns.imag) / (np.maximum(ahead, least) + TINY), np.pi)
    return planes.min(axis=1), planes.max(axis=1), angles.sum(axis=0), angles[-1]
