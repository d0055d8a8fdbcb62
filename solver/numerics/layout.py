"""Many paths in one set of arrays."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..vectors import Array

# Paths count as short up to this many slots, on average.
SHORT = 40
# Up to this many slots, or pairs of slots, a call to numpy costs more than its arithmetic.
FEW_SLOTS, FEW_PAIRS = 500, 6000


class Layout:
    """Says where each path lies along the last axis of the arrays that hold them all.

    Every path is stored as a ring: slot i holds vertex i and the span that leaves it. In an open
    path the last slot's span does not exist; its values are finite and never used.
    """

    def __init__(self, counts: Array, closed: Array) -> None:
        self.counts = counts
        self.closed = closed
        stops, is_open = counts.cumsum(), ~closed
        self.first, self.last = stops - counts, stops - 1
        self.size = int(stops[-1]) if len(stops) else 0
        self.starts = self.first[is_open]  # the two ends of each open path
        self.ends = self.last[is_open]
        # With few slots, or short paths, a look-up finds neighbours sooner than a shift that mends each seam.
        self._looks_up = self.size <= FEW_SLOTS + SHORT * len(counts)

    @cached_property
    def path(self) -> Array:
        """The path that each slot belongs to."""
        return self.spread(np.arange(len(self.counts)))

    @cached_property
    def is_span(self) -> Array:
        return ~self.mask(self.ends)

    @cached_property
    def spans(self) -> Array:
        """The slots whose span exists."""
        return self.is_span.nonzero()[0]

    @cached_property
    def is_end(self) -> Array:
        return self.mask(np.concatenate([self.starts, self.ends]))

    @cached_property
    def next(self) -> Array:
        slots = np.arange(1, self.size + 1)
        slots[self.last] = self.first
        return slots

    @cached_property
    def previous(self) -> Array:
        slots = np.arange(-1, self.size - 1)
        slots[self.first] = self.last
        return slots

    def mask(self, slots: Array) -> Array:
        out = np.zeros(self.size, bool)
        out[slots] = True
        return out

    def spread(self, per_path: Array) -> Array:
        """One value per path, repeated for each of its slots."""
        return np.asarray(per_path).repeat(self.counts, -1)

    def ahead(self, values: Array) -> Array:
        """For each slot, the value in the next one round its ring."""
        if self._looks_up and values.flags.c_contiguous:
            return values.take(self.next, -1, mode="wrap")  # the mode without a check
        out = np.empty(values.shape, values.dtype)
        out[..., :-1] = values[..., 1:]
        out[..., self.last] = values[..., self.first]
        return out

    def behind(self, values: Array) -> Array:
        """For each slot, the value in the previous one round its ring."""
        if self._looks_up and values.flags.c_contiguous:
            return values.take(self.previous, -1, mode="wrap")
        out = np.empty(values.shape, values.dtype)
        out[..., 1:] = values[..., :-1]
        out[..., self.first] = values[..., self.last]
        return out

    def times_beside(self, weights: Array, values: Array, step: int) -> Array:
        """Each slot's weight times the value of the next slot (step 1) or the previous one (step -1).

        It is quicker than `ahead` or `behind`, but past the end of an open path it may give any finite value.
        """
        if self.size <= FEW_SLOTS:
            return weights * values.take(self.next if step > 0 else self.previous, -1)
        own, other, rings = slice(None, -1), slice(1, None), self.closed.copy()
        rings[[0, -1]] = True
        seams, across = self.last[rings], self.first[rings]
        if step < 0:
            own, other, seams, across = other, own, across, seams
        out = np.empty(values.shape)
        np.multiply(weights[own], values[..., other], out=out[..., own])
        out[..., seams] = weights[seams] * values[..., across]
        return out

    def reduce(self, operation: np.ufunc, values: Array) -> Array:
        """One value per path, such as the sum by `np.add`."""
        return operation.reduceat(values, self.first, axis=-1)

    def before(self, shares: Array) -> Array:
        """For shares that add up to one in each path, the sum of those before each slot."""
        restarted = shares.copy()
        restarted[self.last] -= 1  # so that the running sum, and its rounding, stay small
        total = np.cumsum(restarted) - restarted
        return np.maximum(total - self.spread(total[self.first]), 0)

    def argmax(self, values: Array) -> Array:
        """The slot of each path's largest value; the last, if several tie."""
        largest = values == self.spread(self.reduce(np.maximum, values))
        return self.reduce(np.maximum, np.arange(self.size) * largest)

    def keep(self, mask: Array) -> Layout:
        """The layout of the masked slots alone. Paths that lose every slot drop out."""
        counts = np.add.reduceat(mask, self.first, dtype=np.intp)
        return Layout(counts[counts > 0], self.closed[counts > 0])

    def joints(self) -> Layout:
        """For slots that are spans, the layout of the points between them: an open path has one more."""
        return Layout(self.counts + ~self.closed, self.closed)

    def select(self, slots: Array) -> Layout:
        """As `keep`, for sorted slots."""
        counts = slots.searchsorted(self.last, "right")
        counts[1:] = counts[1:] - counts[:-1]
        present = slots_of(counts)
        return Layout(counts[present], self.closed[present])

    def near(self, slots: Array, reach: int) -> Array:
        """Masks the slots that are at most `reach` steps along their path from one of `slots`."""
        if len(self.counts) == 1 and len(slots) * self.size <= FEW_PAIRS:
            apart = abs(np.arange(self.size) - slots[:, None])
            return ((np.minimum(apart, self.size - apart) if self.closed[0] else apart) <= reach).any(axis=0)
        return self.mask(self.around(slots, reach))

    def around(self, slots: Array, reach: int) -> Array:
        """As `near`, but the sorted slots themselves, at a cost that follows their number."""
        path = self.last.searchsorted(slots)
        first, stop = self.first[path], self.last[path] + 1
        low, high = slots - reach, slots + (reach + 1)
        begin, end = np.maximum(low, first), np.minimum(high, stop)
        if len(self.starts) < len(self.counts):
            under, over = self.closed[path] & (low < first), self.closed[path] & (high > stop)
            count = stop - first
            begin = np.concatenate([begin, np.maximum(low + count, first)[under], first[over]])
            end = np.concatenate([end, stop[under], np.minimum(high - count, stop)[over]])
        # Sorted apart, the k-th end and the next begin bound a gap, if there is one.
        begin.sort(kind="stable")
        end.sort(kind="stable")
        end[:-1] = np.minimum(end[:-1], begin[1:])
        counts = end - begin
        return np.arange(counts.sum()) + (end - counts.cumsum()).repeat(counts)

    def runs(self, mask: Array) -> tuple[Array, Layout]:
        """The unbroken runs of masked slots: their slots, run after run, and the layout of those.

        A run may cross the seam of a closed path, and is closed when it fills one.
        """
        slots = np.flatnonzero(mask)
        return self.cut(slots, ~mask[self.previous[slots]])

    def cut(self, slots: Array, begins: Array) -> tuple[Array, Layout]:
        """Groups sorted `slots` into runs that start where `begins` is set, or at a path's start."""
        path = self.path[slots]
        at_first = slots == self.first[path]
        opens = begins | at_first
        run = np.cumsum(opens) - 1
        closed = (at_first & ~begins & self.closed[path])[opens]
        # A run that does not begin at its path's first slot is the rest of that path's last run.
        run_path = path[opens]
        final = np.searchsorted(run_path, run_path, side="right") - 1
        tail = closed & (final != np.arange(len(closed)))
        if tail.any():
            joined = np.where(tail, final, np.arange(len(tail)))[run]
            slots = slots[np.argsort(2 * joined + tail[run], kind="stable")]
            run = joined
        counts = np.bincount(run, minlength=len(closed))
        return slots, Layout(counts[~tail], closed[~tail])


def positions(counts: Array) -> Array:
    """0 … count − 1 for each count, end to end."""
    return np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)


def some(mask: Array) -> bool:
    """`mask.any()`, at a quarter of its cost for a short mask."""
    return np.count_nonzero(mask) > 0


def slots_of(mask: Array) -> Array:
    """`np.flatnonzero` of a flat mask, at a sixth of its cost for a short one."""
    return mask.nonzero()[0]
