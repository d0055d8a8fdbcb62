"""Finds where a planar curve crosses itself, though its path does not.

A path that crosses or touches itself anywhere is left alone: its curve must do so too, somewhere near.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..numerics.blocks import in_blocks
from ..numerics.boxes import Boxes, heading, near_pairs, overlapping
from ..numerics.contacts import APART, NEXT, chord_gaps, meet
from ..numerics.layout import Layout, positions, slots_of, some
from ..vectors import TINY, Array
from .planes import in_planes

# Edges touch when they come within rounding of each other, or within this share of the shorter one.
TOUCH = 1e-6
# A span that was tightened must leave clear this share of the gap between its edge and any other.
CLEARANCE = 0.25
# Of two spans that meet, one that strays from its edge by less than this share of the other is not to blame.
INNOCENT = 0.25
# Pairs are tried in growing waves, the nearest first, since a span that crosses one needs no other tried.
FIRST_WAVE = 1024
# In a curve of more spans than the first, each is tried against that many neighbours before any other. Long
# strokes side by side may each cross hundreds, and a search for them all would no longer be linear.
LONG, NEIGHBOURS = 64, 3


def new_crossings(
    control: Array, layout: Layout, span: Array, noise: Array, tightened: Array | None = None
) -> Array:
    """Masks the segments of the spans that cross. The path is the edges between the ends of the spans.

    `span` numbers the span of each segment, and `noise` is one per curve. With `tightened`, a mask of
    segments, it finds the spans to tighten: those to blame for a crossing, or for too narrow a gap.
    """
    return find_crossings(control, layout, span, noise, tightened)[0]


def find_crossings(
    control: Array,
    layout: Layout,
    span: Array,
    noise: Array,
    tightened: Array | None = None,
    edges_may_touch: bool = False,
) -> tuple[Array, Array]:
    """As `new_crossings`. Also masks the curves that were judged: planar, with edges that do not touch.

    `edges_may_touch` is for a curve whose true path is finer than its edges, and does not touch itself.
    """
    crossed, judged = np.zeros(layout.size, bool), np.zeros(len(noise), bool)
    slots, points = in_planes(control, layout, noise)
    if len(slots):
        planar = layout.reduce(np.logical_or, layout.mask(slots)) if len(slots) < layout.size else ~judged
        if len(slots) < layout.size:
            noise, layout = noise[planar], layout.select(slots)
        search = _Search(points, layout, span[slots], noise, None if tightened is None else tightened[slots])
        search.edges_may_touch = edges_may_touch
        crossed[slots] = search.run()
        judged[planar] = search.simple
    return crossed, judged


class _Search:
    """Arrays have one entry per span, apart from the control `points`."""

    edges_may_touch = False

    def __init__(
        self, points: Array, layout: Layout, span: Array, noise: Array, tightened: Array | None
    ) -> None:
        begins = np.concatenate([[True], span[1:] != span[:-1]])
        self.points, self.segments, self.first = points, layout, slots_of(begins)
        self.divided = len(self.first) < layout.size
        self.layout = layout.keep(begins) if self.divided else layout
        self.counts = np.concatenate([self.first[1:], [layout.size]]) - self.first
        self.edges = np.array([points[0][self.first], points[-1][self.first + self.counts - 1]])
        self.axis, self.chords = heading(self.edges[1] - self.edges[0])
        self.noise = self.layout.spread(noise)
        self.low, self.high = in_blocks(
            _extents, points, self._spread(self.edges[0]), self._spread(self.axis)
        )
        if self.divided:
            self.low = np.minimum.reduceat(self.low, self.first, axis=1)
            self.high = np.maximum.reduceat(self.high, self.first, axis=1)
        beyond = np.maximum(-self.low[0], self.high[0] - self.chords)
        self.sags = np.maximum(self.high[1], -self.low[1]) + beyond
        self.tightened = None if tightened is None else tightened[self.first]
        self.crossed = np.zeros(self.layout.size, bool)
        stalls = self.layout.reduce(np.logical_or, self.chords <= self.noise)
        self.simple = ~(stalls | (self.layout.closed & (self.layout.counts < 3)))  # one per curve, so far

    def run(self) -> Array:
        layout, boxes, done = self.layout, self._boxes(), self.crossed.copy()
        if some(layout.counts > LONG):
            for pairs in overlapping(boxes, layout, self.simple, *_neighbours(layout)):
                self._try(*pairs, done)
            done = self.crossed.copy()
            if some(done):  # only the edges of these spans matter now
                self.low[:, done], self.high[0, done], self.high[1, done], self.sags[done] = (
                    0,
                    self.chords[done],
                    0,
                    0,
                )
                boxes = self._boxes()
        if some(self.simple):
            for pairs in near_pairs(boxes, layout, self.simple):
                self._try(*pairs, done)
        return self._spread(self.crossed & layout.spread(self.simple))

    def _try(self, i: Array, j: Array, done: Array) -> None:
        """Marks the paths in which these edges touch, and the spans that meet, unless either is `done`."""
        layout, crossed = self.layout, self.crossed
        seam = (layout.next[j] == i) & layout.is_span[j]
        i, j = np.where(seam, j, i), np.where(seam, i, j)
        steps = np.where(seam, NEXT, np.minimum(j - i, APART))
        gaps = chord_gaps(self.edges.take(i, 1), self.edges.take(j, 1), steps)
        touch = gaps <= self.noise[i] + TOUCH * np.minimum(self.chords[i], self.chords[j])
        if not self.edges_may_touch:
            self.simple[layout.path[i[touch]]] = False
        left, wave = slots_of(self.simple[layout.path[i]] & ~(done[i] | done[j])), FIRST_WAVE
        if not len(left):
            return
        blamed, margins = np.array([i, j]), np.zeros(len(i))
        if self.tightened is not None:
            sags, apart = self.sags[blamed], steps == APART
            blamed = np.where(apart & (sags < INNOCENT * sags[::-1]), blamed[::-1], blamed)
            kept_clear = apart & (self.tightened[i] | self.tightened[j])
            margins[kept_clear] = CLEARANCE * gaps[kept_clear]
        left = left[np.argsort(gaps[left], kind="stable")]
        while len(left := left[~(crossed[blamed[0, left]] & crossed[blamed[1, left]])]):
            now, left, wave = left[:wave], left[wave:], 4 * wave
            crossed[blamed[:, now[self._meet(i[now], j[now], steps[now], margins[now])]]] = True

    def _spread(self, per_span: Array) -> Array:
        return per_span.repeat(self.counts) if self.divided else per_span

    def _boxes(self) -> Boxes:
        """Each holds its span and its edge, with room for whatever counts as touching or as too near."""
        middle, room = 0.5 * (self.low + self.high), self.noise + TOUCH * self.chords
        if self.tightened is not None and some(self.tightened):
            room += CLEARANCE / (1 - CLEARANCE) * self.sags
        halves = self.high - middle + room
        centre = self.edges[0] + (middle[0] + 1j * middle[1]) * self.axis
        return Boxes(centre, self.axis, halves[0], halves[1], *self._turning)

    @cached_property
    def _turning(self) -> tuple[Array, Array, Array]:
        """Running totals of the turning of the control polygon, which the curve's cannot exceed."""
        whole, at_joint = in_blocks(_turns, self.points, self.segments.ahead(self.points[1] - self.points[0]))
        totals = whole.cumsum()
        before, after = totals - whole, totals - at_joint
        if self.divided:
            before, after = before[self.first], after[self.first + self.counts - 1]
        laps = np.where(self.layout.closed, self.segments.reduce(np.add, whole), np.inf)
        return before, after, self.layout.spread(laps)

    def _meet(self, i: Array, j: Array, steps: Array, margins: Array) -> Array:
        """Whether any segment of span i meets any of span j."""
        if not self.divided:
            return meet(self.points.take(i, 1), self.points.take(j, 1), steps, margins)
        products = self.counts[i] * self.counts[j]
        pair = np.arange(len(i)).repeat(products)
        own, other = np.divmod(positions(products), self.counts[j][pair])
        steps = np.minimum((steps * self.counts[i])[pair] + other - own, APART)
        ahead = slots_of(steps >= 0)
        pair, own, other = pair[ahead], own[ahead], other[ahead]
        first, second = (
            self.points.take(self.first[i][pair] + own, 1),
            self.points.take(self.first[j][pair] + other, 1),
        )
        return np.bincount(pair, meet(first, second, steps[ahead], margins[pair]), len(i)) > 0


def _neighbours(layout: Layout) -> tuple[Array, Array]:
    """Each span of a long curve with each of the next few, the lower slot first."""
    own = slots_of(layout.spread(layout.counts > LONG))
    others = [layout.next[own]]
    while len(others) < NEIGHBOURS:
        others.append(layout.next[others[-1]])
    own, other = own.repeat(NEIGHBOURS), np.array(others).T.ravel()
    return np.minimum(own, other), np.maximum(own, other)


def _extents(points: Array, origin: Array, axis: Array) -> tuple[Array, Array]:
    """The least and the most that each segment reaches, along its edge and across it."""
    local = (points - origin) * axis.conj()
    planes = np.array([local.real, local.imag])
    return planes.min(axis=1), planes.max(axis=1)


def _turns(points: Array, next_leg: Array) -> tuple[Array, Array]:
    """At least the turning of each control polygon and the joint after it; and that of the joint alone."""
    legs = points[1:] - points[:-1]
    turns = np.concatenate([legs[1:], next_leg[None]]) * legs.conj()
    sizes = np.sqrt(np.square(turns.real) + np.square(turns.imag))
    # Twice the tangent of half an angle is more than the angle. A leg of no length may hide any turn.
    ahead, least = sizes + turns.real, 0.5 * sizes
    angles = np.where(ahead > least, 2.0 * abs(turns.imag) / (np.maximum(ahead, least) + TINY), np.pi)
    return angles.sum(axis=0), angles[-1]
