"""Finds where a planar curve crosses itself, though its path does not.

A path that crosses or touches itself is left to `extra_crossings`: its curve may do so too, somewhere near.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..numerics.boxes import LOOP, Boxes, near_pairs, overlapping
from ..numerics.contacts import APART, NEXT, chord_gaps
from ..numerics.layout import Layout, positions, slots_of, some
from ..vectors import Array, pick
from .extra_crossings import MOST_TOUCHES, extra_crossings, has_rows
from .planar_spans import TOUCH, PlanarSpans
from .planes import in_planes

# A span that was tightened must leave clear this share of the gap between its edge and any other.
CLEARANCE = 0.25
# Of two spans that meet, one that strays from its edge by less than this share of the other is not to blame.
BLAME_SHARE = 0.25
# Pairs are tried in growing waves, the nearest first, since a span that crosses one needs no other tried.
FIRST_WAVE = 1024
# In a curve of more spans than the first, each is tried against that many neighbours before any other. Long
# strokes side by side may each cross hundreds, and a search for them all would no longer be linear.
LONG, NEIGHBOURS = 64, 3
# A curve of more segments than the first is not searched if about as many as the second, at its start, show
# that its path touches itself.
PRECHECK_ABOVE, PRECHECK_SEGMENTS = 8000, 500


def new_crossings(
    control: Array, layout: Layout, span: Array, noise: Array, tightened: Array | None = None
) -> Array:
    """Masks the segments of the spans that cross. The path is the edges between the ends of the spans.

    `span` numbers the span of each segment, and `noise` is one per curve. With `tightened`, a mask of
    segments, it finds the spans to tighten: those to blame for a crossing, or for too narrow a gap. Paths
    that cross themselves are then left out unless they run in rows, since that search costs more than a fit.
    """
    return find_crossings(control, layout, span, noise, tightened, with_extra=True)[0]


def find_crossings(
    control: Array,
    layout: Layout,
    span: Array,
    noise: Array,
    tightened: Array | None = None,
    edges_may_touch: bool = False,
    with_extra: bool = False,
) -> tuple[Array, Array]:
    """As `new_crossings`. Also masks the curves that were judged: planar, with edges that do not touch.

    `edges_may_touch` is for a curve whose true path is finer than its edges, and does not touch itself.
    `with_extra` also seeks the crossings that a curve adds to those of its path.
    """
    crossed, judged = np.zeros(layout.size, bool), np.zeros(len(noise), bool)
    wanted = (
        ~judged
        if edges_may_touch or layout.size <= PRECHECK_ABOVE
        else _worth_a_search(control, layout, span, noise)
    )
    planar, slots, points = in_planes(control, layout, noise, wanted)
    if len(slots):
        if len(slots) < layout.size:
            noise, layout, span = noise[planar], layout.select(slots), span[slots]
        if _all_advance(points, layout):
            return crossed, planar
        spans = PlanarSpans(points, layout, span)
        search = _CrossingSearch(
            spans, noise, None if tightened is None else spans.of_first(tightened[slots]), edges_may_touch
        )
        crossed[slots], judged[planar] = spans.spread(search.run()), search.simple
        if with_extra and some(others := ~search.simple & (search.touches <= MOST_TOUCHES)):
            in_rows = has_rows(spans)
            if tightened is None or some(others := others & in_rows):
                own = slots_of(layout.spread(others))
                spans = PlanarSpans(pick(points, own), layout.select(own), span[own])
                extra = extra_crossings(spans, spans.layout.spread(noise[others]), in_rows[others])
                crossed[slots[own]] = spans.spread(extra)
    return crossed, judged


def _all_advance(points: Array, layout: Layout) -> bool:
    """Whether each control polygon moves steadily from its start toward its end, and so cannot cross."""
    headings = layout.spread((points[-1][layout.last] - points[0][layout.first]).conj())
    return not any(some(((after - before) * headings).real <= 0.0) for before, after in pairwise(points))


def _worth_a_search(control: Array, layout: Layout, span: Array, noise: Array) -> Array:
    wanted, huge = np.ones(len(noise), bool), slots_of(layout.counts > PRECHECK_ABOVE)
    if len(huge):
        first = layout.first[huge]
        begins = slots_of(span[1:] != span[:-1]) + 1
        stops = np.append(begins, layout.size)[begins.searchsorted(first + PRECHECK_SEGMENTS)]
        starts = Layout(np.minimum(stops - first, PRECHECK_ABOVE), np.zeros(len(huge), bool))
        slots = starts.spread(first) + positions(starts.counts)
        wanted[huge] = find_crossings(pick(control, slots), starts, span[slots], noise[huge])[1]
    return wanted


class _CrossingSearch:
    def __init__(
        self, spans: PlanarSpans, noise: Array, tightened: Array | None, edges_may_touch: bool
    ) -> None:
        layout = spans.layout
        self.spans, self.layout, self.noise = spans, layout, layout.spread(noise)
        self.tightened, self.edges_may_touch = tightened, edges_may_touch
        self.crossed = np.zeros(layout.size, bool)
        stalls = layout.reduce(np.logical_or, spans.chords <= self.noise)
        self.simple = ~(stalls | (layout.closed & (layout.counts < 3)))  # one per curve, so far
        self.touches = np.zeros(len(noise), int)  # pairs of edges, of those that were tried

    def run(self) -> Array:
        """Masks the spans that cross."""
        layout, boxes, done = self.layout, self._boxes(), self.crossed.copy()
        if layout.size > LONG and some(layout.counts > LONG):
            for pairs in overlapping(boxes, layout, self.simple, *_neighbours(boxes, layout)):
                self._try(*pairs, done)
            done = self.crossed.copy()
            if some(done):
                self.spans.flatten(done)
                boxes = self._boxes()
        if some(self.simple):
            for pairs in near_pairs(boxes, layout, self.simple):
                self._try(*pairs, done)
        return self.crossed & layout.spread(self.simple)

    def _boxes(self) -> Boxes:
        """With room for whatever counts as touching, or as too near."""
        room = self.noise + TOUCH * self.spans.chords
        if self.tightened is not None and some(self.tightened):
            room += CLEARANCE / (1 - CLEARANCE) * self.spans.sags(slice(None))
        return self.spans.boxes(room)

    def _try(self, i: Array, j: Array, done: Array) -> None:
        """Marks the paths in which these edges touch, and the spans that meet, unless either is `done`."""
        spans, layout, crossed = self.spans, self.layout, self.crossed
        seam = (layout.next[j] == i) & layout.is_span[j]
        i, j = np.where(seam, j, i), np.where(seam, i, j)
        steps = np.where(seam, NEXT, np.minimum(j - i, APART))
        gaps = chord_gaps(spans.edges.take(i, 1), spans.edges.take(j, 1), steps)
        if not self.edges_may_touch:
            touch = gaps <= self.noise[i] + TOUCH * np.minimum(spans.chords[i], spans.chords[j])
            if some(touch):
                self.touches += np.bincount(layout.path[i[touch]], minlength=len(self.touches))
                self.simple &= self.touches == 0
        left, wave = slots_of(self.simple[layout.path[i]] & ~(done[i] | done[j])), FIRST_WAVE
        if not len(left):
            return
        blamed, margins = np.array([i, j]), np.zeros(len(i))
        if self.tightened is not None:
            sags, apart = spans.sags(blamed), steps == APART
            blamed = np.where(apart & (sags < BLAME_SHARE * sags[::-1]), blamed[::-1], blamed)
            kept_clear = apart & (self.tightened[i] | self.tightened[j])
            margins[kept_clear] = CLEARANCE * gaps[kept_clear]
        left = left[gaps[left].argsort(kind="stable")]
        while len(left := left[~(crossed[blamed[0, left]] & crossed[blamed[1, left]])]):
            now, left, wave = left[:wave], left[wave:], 4 * wave
            crossed[blamed[:, now[spans.meet(i[now], j[now], steps[now], margins[now])]]] = True


def _neighbours(boxes: Boxes, layout: Layout) -> tuple[Array, Array]:
    """Spans of long curves, where those turn enough, with each of the next few; the lower slot first."""
    turns = np.ones(layout.size, bool)
    turns[:-NEIGHBOURS] = boxes.after[NEIGHBOURS:] - boxes.before[:-NEIGHBOURS] > LOOP
    turns[layout.around(layout.last, NEIGHBOURS)] = True
    own = slots_of(turns & layout.spread(layout.counts > LONG))
    others = [layout.next[own]]
    while len(others) < NEIGHBOURS:
        others.append(layout.next[others[-1]])
    own, other = own.repeat(NEIGHBOURS), np.array(others).T.ravel()
    kept = (other > own) | layout.closed[layout.path[own]]
    return np.minimum(own, other)[kept], np.maximum(own, other)[kept]
