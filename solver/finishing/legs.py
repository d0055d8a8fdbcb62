"""The stretches of finished curves between their corners, and how much of each a fillet may take."""

from __future__ import annotations

import numpy as np

from ..numerics.layout import Layout
from ..vectors import TINY, Array, across, norm, pick, unit

# A segment is straight when its control points, seen from its ends, lie within this angle of its chord.
STRAIGHT = 1e-7
# Each round of sharing settles at least the most cramped corner of every chain of cramped ones.
SHARING_ROUNDS = 8


class Legs:
    """Segments are in `order`, leg after leg. Corner c lies between the legs `before[c]` and `after[c]`."""

    def __init__(self, control: Array, curves: Layout, lengths: Array, corners: Array, noise: Array) -> None:
        self.order, self.layout = order, layout = curves.cut(np.arange(curves.size), corners)
        self.control, lengths = pick(control, order), lengths[order]
        self.lengths = layout.reduce(np.add, lengths)
        self.shares = lengths / layout.spread(self.lengths)
        self.places = layout.before(self.shares)

        self.after = np.flatnonzero(corners[order[layout.first]])
        self.corners = order[layout.first[self.after]]  # the segment that starts at each
        self.before = layout.path[np.argsort(order)[curves.previous[self.corners]]]

        chords = self.control[-1] - self.control[0]
        head, tail = ((self.control - self.control[end]).swapaxes(0, 1) for end in (0, -1))
        allowed = STRAIGHT * np.minimum(norm(head), norm(tail)) + 4 * noise[order]
        self.is_straight = (norm(across(head, unit(chords)[:, None])) <= allowed)[1:-1].all(axis=0)

    def straight_room(self) -> Array:
        """For each corner, how far both its legs run straight."""
        head = self.layout.reduce(np.minimum, np.where(self.is_straight, np.inf, self.places))
        tail = self.layout.reduce(
            np.minimum, np.where(self.is_straight, np.inf, 1 - self.places - self.shares)
        )
        return np.minimum((head * self.lengths)[self.after], (tail * self.lengths)[self.before])

    def share_out(self, taken: Array, wanted: Array, room: Array | float = 1.0) -> Array:
        """Grows what each corner has `taken` toward what it wants, within the share `room` of each leg.

        Two corners that crowd a leg shrink alike, and one gets what the other cannot use.
        """
        for _ in range(SHARING_ROUNDS):
            spare = np.maximum(room * self.lengths - self._on_legs(taken), 0)
            is_free = spare > 1e-12 * self.lengths
            need = np.maximum(wanted - taken, 0) * (is_free[self.before] & is_free[self.after])
            if not (need > 1e-12 * wanted).any():
                break
            granted = np.minimum(spare / (self._on_legs(need) + TINY + 1e-30 * spare), 1)
            taken = taken + need * np.minimum(granted[self.before], granted[self.after])
        return taken

    def snaps(self, snap: Array, taken: Array) -> Array:
        """How far each corner's two cuts may move: up to `snap`, but never past the next corner's cut."""
        gap = np.maximum(self.lengths - self._on_legs(taken), 0)
        limit = np.full(len(gap), np.inf)
        for legs in (self.before, self.after):
            limit[legs] = np.minimum(limit[legs], snap + gap[legs])
        return np.minimum(snap, limit[[self.before, self.after]])

    def locate(self, legs: Array, distances: Array, snap: Array) -> tuple[Array, Array]:
        """The segment and the parameter at about that distance along each leg; exactly, on a straight.

        A place within `snap` of a joint becomes that joint.
        """
        layout, wanted = self.layout, np.clip(distances / self.lengths[legs], 0, 1)
        segments = np.searchsorted(2 * layout.path + self.places, 2 * legs + wanted, side="right") - 1
        t = np.clip((wanted - self.places[segments]) / (self.shares[segments] + TINY), 0, 1)
        near = snap / (self.shares[segments] * self.lengths[legs] + TINY)
        return segments, np.where(np.minimum(t, 1 - t) < near, np.rint(t), t)

    def evenly(self, segments: Array) -> Array:
        """The control points of these segments, with the straight ones at an even pace."""
        control = pick(self.control, segments)
        even = control[0] + np.linspace(0, 1, len(control))[:, None, None] * (control[-1] - control[0])
        even[-1] = control[-1]
        return np.where(self.is_straight[segments], even, control)

    def _on_legs(self, amounts: Array) -> Array:
        count = len(self.lengths)
        return np.bincount(self.before, amounts, count) + np.bincount(self.after, amounts, count)
