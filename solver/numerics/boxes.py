"""Finds the parts of planar curves that may meet, with a tree of boxes along each curve.

Points are complex numbers. Boxes lie along their contents, so that long parallel strokes stay apart at any
angle, and the search stays near linear.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..vectors import TINY, Array
from .blocks import BLOCK, in_blocks
from .layout import Layout, positions, slots_of

# A curve must turn through more than half a circle to come back to itself. This is safely less.
LOOP = 3.1
# So few pairs are quicker to try one by one than to build another level of the tree.
FEW_PAIRS = 4000


class Boxes(NamedTuple):
    """One for each part of a curve, in order along it."""

    centre: Array
    axis: Array  # of length one
    length: Array  # half of it, along the axis
    width: Array
    before: Array  # a running total of the curve's turning, whichever way, where the part starts
    after: Array  # and where it ends
    lap: Array  # the turning of the whole curve if it is closed; infinite if not


def heading(steps: Array) -> tuple[Array, Array]:
    """The direction and the length of each step. One of no length points along the real axis."""
    lengths = abs(steps) if steps.size < FEW_PAIRS else np.sqrt(np.square(steps.real) + np.square(steps.imag))
    return (steps + TINY) * np.reciprocal(lengths + TINY), lengths


def near_pairs(boxes: Boxes, layout: Layout, wanted: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of slots i <= j of one curve whose boxes overlap, with enough turning between them to meet.

    The search goes deep first, and drops a curve as soon as the caller clears its flag in `wanted`. So one
    that crosses itself everywhere can be left early.
    """
    if layout.size * int(layout.counts.max()) <= 2 * FEW_PAIRS + layout.size:
        later = layout.spread(layout.last + 1) - np.arange(layout.size)
        first = np.arange(layout.size).repeat(later)
        batches = [(first, first + positions(later))]
    else:
        above = Layout((layout.counts + 1) // 2, layout.closed)
        low = above.spread(layout.first) + 2 * positions(above.counts)
        high = np.minimum(low + 1, above.spread(layout.last))
        parents = near_pairs(Boxes(*in_blocks(partial(_merged, boxes), low, high)), above, wanted)
        batches = (_children(low, high, *pairs) for pairs in parents)
    for first, second in batches:
        yield from overlapping(boxes, layout, wanted, first, second)


def overlapping(
    boxes: Boxes, layout: Layout, wanted: Array, first: Array, second: Array
) -> Iterator[tuple[Array, Array]]:
    """As `near_pairs`, among the given pairs."""
    for start in range(0, len(first), 2 * BLOCK):
        i, j = first[start : start + 2 * BLOCK], second[start : start + 2 * BLOCK]
        either_way = np.minimum(
            boxes.after[j] - boxes.before[i], boxes.lap[i] + boxes.after[i] - boxes.before[j]
        )
        kept = slots_of((either_way > LOOP) & wanted[layout.path[i]])
        if len(kept):
            i, j = i[kept], j[kept]
            kept = slots_of(_overlap(boxes, i, j))
            if len(kept):
                yield i[kept], j[kept]


def _children(low: Array, high: Array, i: Array, j: Array) -> tuple[Array, Array]:
    """The pairs of halves. A box that holds one part alone has the same `low` and `high`."""
    a, b, c, d = low[i], high[i], low[j], high[j]
    kept = np.concatenate([a <= c, c < d, (a < b) & (b <= c), (a < b) & (c < d)])
    return np.concatenate([a, a, b, b])[kept], np.concatenate([c, d, c, d])[kept]


def _overlap(boxes: Boxes, i: Array, j: Array) -> Array:
    """Two rectangles overlap unless the direction of one of their sides separates them."""
    own, other, between = boxes.axis[i], boxes.axis[j], (boxes.centre[j] - boxes.centre[i]).conj()
    turn, here, there = own * other.conj(), between * own, between * other
    cosine, sine = abs(turn.real), abs(turn.imag)
    a, b, c, d = boxes.length[i], boxes.width[i], boxes.length[j], boxes.width[j]
    near = (abs(here.real) <= a + c * cosine + d * sine) & (abs(here.imag) <= b + c * sine + d * cosine)
    return (
        near & (abs(there.real) <= c + a * cosine + b * sine) & (abs(there.imag) <= d + a * sine + b * cosine)
    )


def _merged(boxes: Boxes, low: Array, high: Array) -> Boxes:
    """A box round each two, along the main axis of their second moments."""
    both = np.array([low, high])
    axes, lengths, widths = boxes.axis[both], boxes.length[both], boxes.width[both]
    origin = boxes.centre[low]
    between = boxes.centre[high] - origin
    moments = axes * axes * (lengths * lengths - widths * widths)
    moment = moments[0] + moments[1] + 1.5 * between * between
    size = abs(moment)
    # Either of these is along the square root of the moment; the one taken does not cancel.
    axis = heading(np.where(moment.real > 0.0, moment + size, 1j * (size - moment)))[0]
    turns, offset = axes * axis.conj(), between * axis.conj()
    cosines, sines = abs(turns.real), abs(turns.imag)

    def covering(halves: Array, offset: Array) -> tuple[Array, Array]:
        least, most = np.minimum(-halves[0], offset - halves[1]), np.maximum(halves[0], offset + halves[1])
        return 0.5 * (most + least), 0.5 * (most - least)

    x, length = covering(lengths * cosines + widths * sines, offset.real)
    y, width = covering(lengths * sines + widths * cosines, offset.imag)
    return Boxes(
        origin + (x + 1j * y) * axis,
        axis,
        length,
        width,
        boxes.before[low],
        boxes.after[high],
        boxes.lap[low],
    )
