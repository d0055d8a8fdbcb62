"""Shortens the handles that pull the curve against its path.

Each sign to keep is that of a volume [X, Y, axis], where X and Y each hang on one far handle, and
which tends to the path's own as those two shrink.
"""

from __future__ import annotations

import numpy as np

from ...vectors import TINY, Array, cross, dot, pick, triple
from .draft import Draft, Role

# A repair aims for this share of the path's own turn or twist, so that its neighbours' repairs do not undo
# it.
TURN_MARGIN, TWIST_MARGIN = 0.2, 0.1
# A handle's pull goes with about this power of its length, since its tangent gives way too.
PULL_POWER = 2.5
# One round removes at most this share of a pull.
MOST_RELIEF = 0.97
# The other handle of a shortened span grows by this power of the loss, up to this multiple of the slack.
REGROWTH, MOST_GROWTH = 0.4, 1.25
# No handle shrinks below this share of the slack.
SHORTEST = 1e-4
# Beside a fixed tangent only one handle can give way, and it must give this power more.
ALONE = 1.5
# Arms are compared at a common length along their chord, unless that is below this share of it.
LEAST_ARM = 0.2


def repair(draft: Draft, active: Array, slack: float, eager: bool) -> Array:
    """Masks the active vertices at which a sign is wrong, and shortens the handles to blame.

    `eager` also mends the signs that are right by less than the margin.
    """
    check = _Check(draft, active, eager)
    check.smooth_turns()
    check.fixed_turns()
    if draft.hand.any():
        check.twists()
    if check.wrong.any():
        _apply(draft, check.leaving, check.arriving, slack)
    return check.wrong


class _Check:
    """Gathers the vertices that are `wrong`, and the share of each handle that may stay."""

    def __init__(self, draft: Draft, active: Array, eager: bool) -> None:
        self.draft, self.active, self.eager, self.layout = draft, active, eager, draft.layout
        self.before, self.after = draft.arms(*draft.handles())
        self.before /= np.maximum(dot(self.before, draft.along_in), LEAST_ARM * draft.chords_in)
        self.after /= np.maximum(dot(self.after, draft.along), LEAST_ARM * draft.chords)
        self.smooth = draft.has(Role.SMOOTH)
        self.fixed = np.flatnonzero(~self.smooth)
        self.leaving, self.arriving = np.ones((2, self.layout.size))
        self.wrong = np.zeros(self.layout.size, bool)

    def smooth_turns(self) -> None:
        """The turn at each vertex with equal curvatures."""
        draft, layout = self.draft, self.layout
        least = TURN_MARGIN * triple(draft.along_in, draft.along, draft.side_out) if self.eager else 0
        slots = np.flatnonzero(
            self.smooth & self.active & (triple(self.before, self.after, draft.side_out) < least)
        )
        if len(slots):
            vectors = draft.along_in, self.before, draft.along, self.after, draft.side_out
            first, second = _relief(*(pick(x, slots) for x in vectors), margin=TURN_MARGIN)
            self.leaving[layout.previous[slots]], self.arriving[layout.next[slots]] = first, second
            self.wrong[slots] = True

    def fixed_turns(self) -> None:
        """The turn on each side of every other vertex."""
        draft, fixed = self.draft, self.fixed[self.active[self.fixed]]
        if not len(fixed):
            return
        tangents = pick(draft.tangents, fixed)
        for sign, chord, arm, side, shares, neighbour in (
            (1, draft.along_in, self.before, draft.side_in, self.leaving, self.layout.previous),
            (-1, draft.along, self.after, draft.side_out, self.arriving, self.layout.next),
        ):
            failed = sign * triple(pick(arm, fixed), tangents, pick(side, fixed)) < 0
            if failed.any():
                slots, own = fixed[failed], tangents[:, failed]
                by, _ = _relief(
                    pick(chord, slots),
                    pick(arm, slots),
                    own,
                    own,
                    sign * pick(side, slots),
                    margin=TURN_MARGIN,
                )
                _shorten(shares, neighbour[slots], by**ALONE)
                self.wrong[slots] = True

    def twists(self) -> None:
        draft, layout, fixed, before, after = self.draft, self.layout, self.fixed, self.before, self.after
        lead, trail = draft.along_in.copy(), draft.along.copy()
        lead[:, fixed] = trail[:, fixed] = before[:, fixed] = after[:, fixed] = draft.tangents[:, fixed]
        trail, after, axis = layout.ahead(trail), layout.ahead(after), draft.along * -draft.hand
        least = TWIST_MARGIN * triple(lead, trail, axis) if self.eager else 0
        slots = np.flatnonzero(
            self.active & layout.ahead(self.active) & (triple(before, after, axis) < least)
        )
        if len(slots):
            first, second = _relief(
                *(pick(x, slots) for x in (lead, before, trail, after, axis)), margin=TWIST_MARGIN
            )
            following = layout.next[slots]
            _shorten(self.leaving, layout.previous[slots], first)
            _shorten(self.arriving, layout.next[following], second)
            self.wrong[slots] = self.wrong[following] = True


def _shorten(shares: Array, slots: Array, by: Array) -> None:
    shares[slots] = np.minimum(shares[slots], by)


def _relief(
    x_path: Array, x: Array, y_path: Array, y: Array, axis: Array, margin: float
) -> tuple[Array, Array]:
    """The least shortening of two handles that brings [x, y, axis] up to `margin` of the path's volume."""
    normal_path, normal = cross(axis, x_path), cross(axis, x)
    neither, both = dot(normal_path, y_path), dot(normal, y)
    only_x, only_y = dot(normal, y_path), dot(normal_path, y)
    harm_x = np.maximum(neither - both + only_y - only_x, 0) / 2
    harm_y = np.maximum(neither - both + only_x - only_y, 0) / 2
    need = np.maximum(margin * neither - both, 0) / (harm_x**2 + harm_y**2 + TINY)
    first, second = (
        (1 - np.minimum(need * harm, MOST_RELIEF)) ** (1 / PULL_POWER) for harm in (harm_x, harm_y)
    )
    return first, second


def _apply(draft: Draft, leaving: Array, arriving: Array, slack: float) -> None:
    """Scales the handles, and lets the untouched handle of a shortened span take up some of the loss."""
    layout = draft.layout
    spans = np.flatnonzero((leaving < 1) | layout.ahead(arriving < 1))
    ends = layout.next[spans]
    first, second = leaving[spans], arriving[ends]
    for factors, slots, own, other in (
        (draft.leaving_factor, spans, first, second),
        (draft.arriving_factor, ends, second, first),
    ):
        scale = own * np.maximum(own / other, 1) ** (REGROWTH * own**4)  # fades out as its own blame grows
        factors[slots] = np.clip(factors[slots] * scale, SHORTEST * slack, MOST_GROWTH * slack)
