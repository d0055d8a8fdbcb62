"""Finds the crossings that a planar curve adds to a path which has a few of its own."""

from __future__ import annotations

import numpy as np

from ..numerics.boxes import near_pairs
from ..numerics.contacts import APART, NEXT, chord_gaps
from ..numerics.layout import slots_of
from ..vectors import Array
from .planar_spans import TOUCH, PlanarSpans

# A path with more pairs of edges that touch is a tangle or runs in laps. Its curve may then cross anywhere.
MOST_TOUCHES = 6
# A curve is left unjudged past this many pairs of near spans for each span, so that the search stays linear.
MOST_PAIRS = 64
# Rows run against each other with at least this cosine, and the edge between two is at most this share of
# either.
ROWS_OPPOSE, ROWS_APART = 0.97, 0.5


def has_rows(spans: PlanarSpans) -> Array:
    """Masks the curves with three long edges side by side, there and back, which are apt to bow together."""
    layout, chords = spans.layout, spans.chords
    link = layout.next
    row = link[link]
    returns = (spans.axis * spans.axis[row].conj()).real < -ROWS_OPPOSE
    returns &= chords[link] < ROWS_APART * np.minimum(chords, chords[row])
    return layout.reduce(np.logical_or, returns & returns[row])


def extra_crossings(spans: PlanarSpans, noise: Array, in_rows: Array) -> Array:
    """Masks the spans that cross, in curves that do so in more places than their paths. `noise` is per span.

    Two spans may cross where their edges do, or the edges beside those. A curve that is not `in_rows` is
    judged only if its path crosses itself just once.
    """
    layout, curves = spans.layout, len(spans.layout.counts)
    stalls = layout.reduce(np.logical_or, spans.chords <= noise) | (layout.closed & (layout.counts < 3))
    wanted, tried, touches = ~stalls, np.zeros(curves, int), np.zeros(curves, int)
    batches = [np.zeros((4, 0), int)]
    for first, second in near_pairs(spans.boxes(noise + TOUCH * spans.chords), layout, wanted):
        seam = (layout.next[second] == first) & layout.is_span[second]
        i, j = np.where(seam, second, first), np.where(seam, first, second)
        steps = np.where(seam, NEXT, np.minimum(j - i, APART))
        gaps = chord_gaps(spans.edges.take(i, 1), spans.edges.take(j, 1), steps)
        touch = gaps <= noise[i] + TOUCH * np.minimum(spans.chords[i], spans.chords[j])
        batches.append(np.array([i, j, steps, touch]))
        tried += np.bincount(layout.path[i], minlength=curves)
        touches += np.bincount(layout.path[i[touch]], minlength=curves)
        wanted &= (touches <= MOST_TOUCHES) & (tried <= MOST_PAIRS * layout.counts)
    table = np.concatenate(batches, axis=1)
    i, j, steps, touch = table[:, wanted[layout.path[table[0]]]]
    if not len(i):
        return layout.mask(i)

    def keys(a: Array, b: Array) -> Array:
        return np.minimum(a, b) * layout.size + np.maximum(a, b)

    a, b = (np.array([layout.previous[x], x, layout.next[x]]) for x in (i[touch > 0], j[touch > 0]))
    beside = keys(a[:, None], b[None])
    own = beside[1, 1]
    # Edges that cross at a vertex touch in several pairs, of which the first counts.
    is_first = ~(np.isin(beside, own) & (beside < own)).any(axis=(0, 1))
    allowed = np.bincount(layout.path[a[1, is_first]], minlength=curves)
    is_judged = (in_rows | (allowed <= 1))[layout.path[i]]
    i, j, steps = i[is_judged], j[is_judged], steps[is_judged]
    path, is_excused, meets = layout.path[i], np.isin(keys(i, j), beside), np.zeros(len(i), bool)

    def test(rows: Array) -> None:
        if len(rows):
            meets[rows] = spans.meet(i[rows], j[rows], steps[rows], np.zeros(len(rows)))

    test(slots_of(~is_excused))
    found = np.bincount(path[meets], minlength=curves)
    test(slots_of(is_excused & ((found > 0) & (found <= allowed))[path]))  # only where they decide the count
    extra = meets & ~is_excused & (np.bincount(path[meets], minlength=curves) > allowed)[path]
    return layout.mask(np.append(i[extra], j[extra]))
