"""Shortens the handles that pull the curve against its path.

Each sign to keep is that of a volume [X, Y, axis], where X and Y each hang on one far handle, and
which tends to the path's own as those two shrink.
"""

from __future__ import annotations

import numpy as np

from ...numerics.layout import slots_of, some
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
    if len(check.fixed):
        check.fixed_turns()
    if draft.twists:
        check.twists()
    if some(check.wrong):
        _apply(draft, check.shares, slack)
    return check.wrong


class _Check:
    """Gathers the vertices that are `wrong`, and the share of each handle that may stay."""

    def __init__(self, draft: Draft, active: Array, eager: bool) -> None:
        self.draft, self.active, self.eager, self.layout = draft, active, eager, draft.layout
        self.before, self.after = draft.arms(*draft.far_handles(draft.handles()))
        self.before /= np.maximum(dot(self.before, draft.along_in), LEAST_ARM * draft.chords_in)
        self.after /= np.maximum(dot(self.after, draft.along), LEAST_ARM * draft.chords)
        # A free end has no sign to keep.
        self.is_fixed = draft.role > Role.END
        self.fixed = slots_of(self.is_fixed)
        self.shares = np.ones(draft.factors.shape)
        self.arriving, self.leaving = self.shares
        self.wrong = np.zeros(self.layout.size, bool)

    def smooth_turns(self) -> None:
        """The turn at each vertex with equal curvatures."""
        draft, layout = self.draft, self.layout
        least = TURN_MARGIN * draft.path_turns if self.eager else 0.0
        failed = triple(self.before, self.after, draft.side_out) < least
        slots = slots_of(failed & self.active & ~self.is_fixed)
        if len(slots):
            vectors = draft.along_in, self.before, draft.along, self.after, draft.side_out
            first, second = _relief(*(pick(x, slots) for x in vectors), margin=TURN_MARGIN)
            self.leaving[layout.previous[slots]], self.arriving[layout.next[slots]] = first, second
            self.wrong[slots] = True

    def fixed_turns(self) -> None:
        """The turn on each side of every other vertex."""
        draft, fixed = self.draft, self.fixed[self.active[self.fixed]]
        tangents = pick(draft.tangents, fixed)
        for sign, chord, arm, side, shares, neighbour in (
            (1.0, draft.along_in, self.before, draft.side_in, self.leaving, self.layout.previous),
            (-1.0, draft.along, self.after, draft.side_out, self.arriving, self.layout.next),
        ):
            failed = sign * triple(pick(arm, fixed), tangents, pick(side, fixed)) < 0.0
            if some(failed):
                slots, own = fixed[failed], tangents[:, failed]
                vectors = pick(chord, slots), pick(arm, slots), own, own, sign * pick(side, slots)
                _shorten(shares, neighbour[slots], _relief(*vectors, margin=TURN_MARGIN)[0] ** ALONE)
                self.wrong[slots] = True

    def twists(self) -> None:
        draft, layout, fixed, before, after = self.draft, self.layout, self.fixed, self.before, self.after
        least = TWIST_MARGIN * draft.path_twists if self.eager else 0.0
        if len(fixed):
            before[:, fixed] = after[:, fixed] = pick(draft.tangents, fixed)
            if isinstance(least, np.ndarray):
                beside = np.concatenate([fixed, layout.previous[fixed]])
                least[beside] = TWIST_MARGIN * triple(*self._path_twist(beside))
        after = layout.ahead(after)
        failed = triple(after, before, draft.along) * draft.hand < least
        slots = slots_of(failed & self.active & layout.ahead(self.active))
        if len(slots):
            lead, trail, axis = self._path_twist(slots)
            first, second = _relief(lead, pick(before, slots), trail, pick(after, slots), axis, TWIST_MARGIN)
            following = layout.next[slots]
            _shorten(self.leaving, layout.previous[slots], first)
            _shorten(self.arriving, layout.next[following], second)
            self.wrong[slots] = self.wrong[following] = True

    def _path_twist(self, spans: Array) -> tuple[Array, Array, Array]:
        """The three directions whose volume a span's twist tends to, as the handles beside it shrink."""
        draft, following = self.draft, self.layout.next[spans]
        lead, trail = pick(draft.along_in, spans), pick(draft.along, following)
        if len(self.fixed):
            np.copyto(lead, pick(draft.tangents, spans), where=self.is_fixed[spans])
            np.copyto(trail, pick(draft.tangents, following), where=self.is_fixed[following])
        return lead, trail, pick(draft.along, spans) * -draft.hand[spans]


def _shorten(shares: Array, slots: Array, by: Array) -> None:
    shares[slots] = np.minimum(shares[slots], by)


def _relief(x_path: Array, x: Array, y_path: Array, y: Array, axis: Array, margin: float) -> Array:
    """The least shortening of two handles that brings [x, y, axis] up to `margin` of the path's volume."""
    normal_path, normal = cross(axis, x_path), cross(axis, x)
    neither, both = dot(normal_path, y_path), dot(normal, y)
    lost, lean = neither - both, dot(normal_path, y) - dot(normal, y_path)
    harms = np.maximum(np.array([lost + lean, lost - lean]), 0.0) * 0.5
    squares = harms * harms
    need = np.maximum(margin * neither - both, 0.0) / (squares[0] + squares[1] + TINY)
    return (1.0 - np.minimum(need * harms, MOST_RELIEF)) ** (1 / PULL_POWER)


def _apply(draft: Draft, shares: Array, slack: float) -> None:
    """Scales the handles, and lets the untouched handle of a shortened span take up some of the loss."""
    layout, shortened = draft.layout, shares < 1.0
    spans = slots_of(shortened[1] | layout.ahead(shortened[0]))
    places = np.array([spans + layout.size, layout.next[spans]])  # of each span's two, in the flat pairs
    own = shares.take(places)
    # It fades out as the handle's own blame grows.
    scale = own * np.maximum(own / own[::-1], 1.0) ** (REGROWTH * np.square(own * own))
    scaled = draft.factors.take(places) * scale
    draft.factors.put(places, np.minimum(np.maximum(scaled, SHORTEST * slack), MOST_GROWTH * slack))
