"""Shortens the handles that pull the curve against its path.

Each sign to keep is that of a volume [X, Y, axis], where X and Y each depend on one far handle, and
which tends to the path's own as those two shrink.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics.layout import slots_of, some
from ...paths.pieces import Pieces
from ...vectors import TINY, Array, cross, dot, pick, triple
from .draft import DraftCurve, TangentRole

# A repair aims for this share of the path's own turn or twist, so that its neighbours' repairs do not undo
# it.
TURN_MARGIN, TWIST_MARGIN = 0.2, 0.1
# A handle's pull goes with about this power of its length, since its tangent gives way too.
PULL_POWER = 2.5
# One round removes at most this share of a pull.
MOST_SHORTENING = 0.97
# The other handle of a shortened span grows by this power of the loss, up to this multiple of the slack.
REGROWTH, MOST_GROWTH = 0.4, 1.25
# No handle shrinks below this share of the slack.
SHORTEST = 1e-4
# Beside a fixed tangent only one handle can give way, and it must give this power more.
ONE_HANDLE_POWER = 1.5
# Arms are compared at a common length along their chord, unless that is below this share of it.
LEAST_ARM = 0.2


class SignMargins(NamedTuple):
    """The least turn at each vertex, and the least twist in each span, that needs no repair."""

    turns: Array
    twists: Array

    @classmethod
    def of(cls, draft: DraftCurve, pieces: Pieces) -> SignMargins:
        twists = TWIST_MARGIN * pieces.shape.twist * draft.twist_sign if draft.twists else draft.twist_sign
        return cls(TURN_MARGIN * dot(pieces.paths.turns, draft.side_out), twists)


def repair(draft: DraftCurve, active: Array, slack: float, margins: SignMargins | None) -> Array:
    """Masks the active vertices at which a sign is wrong, and shortens the handles to blame.

    With `margins`, it also mends the signs that are only just right.
    """
    check = _SignCheck(draft, active, margins)
    check.smooth_turns()
    if len(check.fixed):
        check.fixed_turns()
    if draft.twists:
        check.twists()
    if some(check.wrong):
        _apply(draft, check.shares, slack)
    return check.wrong


class _SignCheck:
    """Gathers the vertices that are `wrong`, and the share of each handle that may stay."""

    def __init__(self, draft: DraftCurve, active: Array, margins: SignMargins | None) -> None:
        self.draft, self.active, self.margins, self.layout = draft, active, margins, draft.layout
        self.before, self.after = draft.arms()
        if margins is not None:  # signs alone do not depend on the lengths of the arms
            self.before /= _scales(self.before, draft.along_in, draft.chords_in)
            self.after /= _scales(self.after, draft.along, draft.chords)
        # A free end has no sign to keep.
        self.is_fixed = draft.role > TangentRole.END
        self.fixed = slots_of(self.is_fixed)
        self.shares = np.ones(draft.factors.shape)
        self.arriving, self.leaving = self.shares
        self.wrong = np.zeros(self.layout.size, bool)

    def smooth_turns(self) -> None:
        """The turn at each vertex with equal curvatures."""
        draft, layout = self.draft, self.layout
        least = 0.0 if self.margins is None else self.margins.turns
        failed = triple(self.before, self.after, draft.side_out) < least
        slots = slots_of(failed & self.active & ~self.is_fixed)
        if len(slots):
            vectors = *self._arm(slots, -1), *self._arm(slots, 1), pick(draft.side_out, slots)
            first, second = _shortening(*vectors, TURN_MARGIN)
            self.leaving[layout.previous[slots]], self.arriving[layout.next[slots]] = first, second
            self.wrong[slots] = True

    def fixed_turns(self) -> None:
        """The turn on each side of every other vertex."""
        draft, fixed = self.draft, self.fixed[self.active[self.fixed]]
        tangents = pick(draft.tangents, fixed)
        for sign, arm, side, shares, neighbour in (
            (1, self.before, draft.side_in, self.leaving, self.layout.previous),
            (-1, self.after, draft.side_out, self.arriving, self.layout.next),
        ):
            failed = sign * triple(pick(arm, fixed), tangents, pick(side, fixed)) < 0.0
            if some(failed):
                slots, own = fixed[failed], tangents[:, failed]
                vectors = *self._arm(slots, -sign), own, own, sign * pick(side, slots)
                _shorten(
                    shares, neighbour[slots], _shortening(*vectors, margin=TURN_MARGIN)[0] ** ONE_HANDLE_POWER
                )
                self.wrong[slots] = True

    def twists(self) -> None:
        draft, layout, fixed = self.draft, self.layout, self.fixed
        least = 0.0 if self.margins is None else self.margins.twists
        if len(fixed):
            self.before[:, fixed] = self.after[:, fixed] = pick(draft.tangents, fixed)
            if self.margins is not None:
                least, spans = self.margins.twists.copy(), np.concatenate([fixed, layout.previous[fixed]])
                lead, trail = self._lead(spans, -1)[0], self._lead(layout.next[spans], 1)[0]
                least[spans] = (
                    TWIST_MARGIN * triple(trail, lead, pick(draft.along, spans)) * draft.twist_sign[spans]
                )
        failed = (
            triple(layout.times_beside(draft.twist_sign, self.after, 1), self.before, draft.along) < least
        )
        slots = slots_of(failed & self.active & layout.ahead(self.active))
        if len(slots):
            following, axis = layout.next[slots], pick(draft.along, slots) * -draft.twist_sign[slots]
            first, second = _shortening(*self._lead(slots, -1), *self._lead(following, 1), axis, TWIST_MARGIN)
            _shorten(self.leaving, layout.previous[slots], first)
            _shorten(self.arriving, layout.next[following], second)
            self.wrong[slots] = self.wrong[following] = True

    def _arm(self, slots: Array, step: int) -> tuple[Array, Array]:
        """The chord and the arm, at a common length, before (step -1) or after (step 1) some vertices."""
        draft = self.draft
        arms, along, chords = (
            (self.after, draft.along, draft.chords)
            if step > 0
            else (self.before, draft.along_in, draft.chords_in)
        )
        arms, along = pick(arms, slots), pick(along, slots)
        return along, arms / _scales(arms, along, chords[slots]) if self.margins is None else arms

    def _lead(self, slots: Array, step: int) -> tuple[Array, Array]:
        """As `_arm`, but a fixed tangent stands for both."""
        along, arms = self._arm(slots, step)
        if len(self.fixed) and some(fixed := self.is_fixed[slots]):
            along[:, fixed] = arms[:, fixed] = pick(self.draft.tangents, slots[fixed])
        return along, arms


def _scales(arms: Array, along: Array, chords: Array) -> Array:
    return np.maximum(dot(arms, along), LEAST_ARM * chords)


def _shorten(shares: Array, slots: Array, by: Array) -> None:
    shares[slots] = np.minimum(shares[slots], by)


def _shortening(x_path: Array, x: Array, y_path: Array, y: Array, axis: Array, margin: float) -> Array:
    """The least shortening of two handles that brings [x, y, axis] up to `margin` of the path's volume."""
    normal_path, normal = cross(axis, x_path), cross(axis, x)
    neither, both = dot(normal_path, y_path), dot(normal, y)
    lost, lean = neither - both, dot(normal_path, y) - dot(normal, y_path)
    harms = np.maximum(np.array([lost + lean, lost - lean]), 0.0) * 0.5
    squares = harms * harms
    need = np.maximum(margin * neither - both, 0.0) / (squares[0] + squares[1] + TINY)
    return (1.0 - np.minimum(need * harms, MOST_SHORTENING)) ** (1 / PULL_POWER)


def _apply(draft: DraftCurve, shares: Array, slack: float) -> None:
    """Scales the handles, and lets the untouched handle of a shortened span take up some of the loss."""
    layout, shortened = draft.layout, shares < 1.0
    spans = slots_of(shortened[1] | layout.ahead(shortened[0]))
    places = np.array([spans + layout.size, layout.next[spans]])  # of each span's two, in the flat pairs
    own = shares.take(places)
    # The growth fades out as that handle is itself shortened.
    larger = np.maximum(own[0], own[1])
    growth = (larger / np.minimum(own[0], own[1])) ** (REGROWTH * np.square(larger * larger))
    scaled = draft.factors.take(places) * np.where(own == larger, own * growth, own)
    draft.factors.put(places, np.minimum(np.maximum(scaled, SHORTEST * slack), MOST_GROWTH * slack))
