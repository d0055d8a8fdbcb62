"""Finds the least tension at which each quintic keeps its span's shape."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...judging.signs import convex_side, wrong_signs
from ...numerics.blocks import BLOCK, in_blocks
from ...paths.pieces import Pieces
from ...paths.shape import CLEARLY, NO_TWIST
from ...vectors import Array, across, cross, dot, norm, pick, unit
from ..tangents import Tangents
from .quintics import quintic_legs

# Shares of the slack to try in turn. Before a span goes on to the tight ones, its tangents give way.
LOOSE = (0.9, 0.8, 0.7)
TIGHT = (0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.008, 0.003)
# Where no share serves both ends of a span, one of them may also go faster.
FAST = (2.3, 1.7, 1.3)
# Halvings of the step between the share that failed and the one that held.
REFINEMENTS = 3
# Tangents give way this many times at most.
ROUNDS = 8
# One that moves by less than this in a round, in radians, has converged.
AT_REST = 1e-3
# The rounding in a leg, on a unit chord.
ROUNDING = 1e-15
# A tangent's lift out of its span's plane is slight below this share of its lean within it.
SLIGHT = 1e-3


class _LocalSpans(NamedTuple):
    """Some spans, each in its own frame."""

    leaving: Array  # derivatives, before any tension
    arriving: Array
    planar: Array
    side_start: Array
    side_end: Array
    side: Array
    twist_sign: Array

    def take(self, which: Array) -> _LocalSpans:
        return _LocalSpans(*(pick(column, which) for column in self))


class TensionSearch:
    """Finds the share of its slack that each span may keep."""

    def __init__(self, criterion: str, pieces: Pieces, tangents: Tangents, speeds: Array) -> None:
        self.criterion, self.pieces, self.tangents, self.speeds = criterion, pieces, tangents, speeds
        self.shares = np.ones(pieces.paths.layout.size)
        self.given_speeds = speeds.copy()
        self.unfinished = np.zeros(0, int)  # spans whose tangents were still giving way after the last round

    def keep_shape(self) -> Array:
        """Sets the shares. Masks the spans that no share helps."""
        layout = self.pieces.paths.layout
        failing = np.zeros(layout.size, bool)
        spans = layout.spans[~self.pieces.straight[layout.spans]]
        before = np.zeros(self.tangents.vectors.shape)
        for number in range(ROUNDS + 1):
            self.shares[spans] = 1
            failing[spans] = False
            spans = spans[in_blocks(lambda slots: self._wrong(self._spans(slots), 1.0), spans)]
            spans = spans[self._tighten(spans, 1.0, LOOSE)]
            failing[spans] = True
            if number == ROUNDS or not len(spans):
                break
            before = self.tangents.vectors.copy()
            changed = self.tangents.agree(spans)
            spans = np.union1d(changed, self.tangents.give_way(np.setdiff1d(spans, changed)))
            spans = spans[~self.pieces.straight[spans]]
        if len(spans):
            moving = norm(self.tangents.vectors - before) > AT_REST
            self.unfinished = spans[moving[spans] | moving[layout.next[spans]]]
        hopeless = self._tighten_further(np.flatnonzero(failing))
        if len(hopeless):
            spans = self.tangents.flatten(hopeless)
            spans = spans[~self.pieces.straight[spans]]
            self.shares[spans], self.speeds[:, spans] = 1, self.given_speeds[:, spans]
            wrong = spans[in_blocks(lambda slots: self._wrong(self._spans(slots), 1.0), spans)]
            wrong = self._tighten_further(wrong[self._tighten(wrong, 1.0, LOOSE)])
            hopeless = np.union1d(np.setdiff1d(hopeless, spans), wrong)
        return layout.mask(hopeless)

    def _tighten_further(self, spans: Array) -> Array:
        """Tight shares, and then unequal ones. Returns the spans that neither helps."""
        spans = spans[self._tighten(spans, LOOSE[-1], TIGHT)]
        return spans[self._tighten_one_end(spans)] if len(spans) else spans

    def control(self, slots: Array) -> Array:
        paths = self.pieces.paths
        frame = self._frame(slots)
        legs = self._legs(self._spans(slots, frame), self.shares[slots])
        legs = np.einsum("kim,icm->kcm", legs[[0, 1, 3, 4]], frame * paths.chords[slots])
        start, end = pick(paths.points, slots), pick(paths.points, paths.layout.next[slots])
        return np.array(
            [
                start,
                start + legs[0],
                start + (legs[0] + legs[1]),
                end - (legs[2] + legs[3]),
                end - legs[3],
                end,
            ]
        )

    def _tighten(self, slots: Array, failed: float, ladder: tuple[float, ...]) -> Array:
        """Gives each span about the largest share below `failed` that holds. Masks those with none."""

        def search(block: Array) -> Array:
            spans = self._spans(block)
            low, high, left = np.zeros(len(block)), np.full(len(block), failed), np.arange(len(block))
            for share in ladder:
                if len(left):
                    wrong = self._wrong(spans.take(left), share)
                    low[left[~wrong]], high[left[wrong]], left = share, share, left[wrong]
            held = np.flatnonzero(low)
            spans = spans.take(held)
            for _ in range(REFINEMENTS if len(held) else 0):
                middle = (low[held] + high[held]) / 2
                wrong = self._wrong(spans, middle)
                low[held[~wrong]], high[held[wrong]] = middle[~wrong], middle[wrong]
            return low

        shares = in_blocks(search, slots)
        self.shares[slots] = np.where(shares > 0, shares, 1)
        return shares == 0

    def _tighten_one_end(self, slots: Array) -> Array:
        """Tries unequal speeds, which can follow a hairpin beside a straight. Masks the spans with none."""
        shares = np.array([*FAST, 1, *LOOSE, *TIGHT])
        pairs = np.array(np.meshgrid(shares, shares)).reshape(2, -1)
        pairs = pairs[:, np.argsort(abs(np.log(pairs)).sum(axis=0), kind="stable")]

        def search(block: Array) -> Array:
            spans, squares = self._spans(block.repeat(pairs.shape[1])), np.tile(pairs, len(block)) ** 2
            spans = spans._replace(leaving=spans.leaving * squares[0], arriving=spans.arriving * squares[1])
            holds = ~self._wrong(spans, 1.0).reshape(len(block), -1)
            return pairs[:, holds.argmax(axis=1)] * holds.any(axis=1)

        best = in_blocks(search, slots, block=BLOCK // pairs.shape[1])
        held = best[0] > 0
        # The share that is noted is the two ends' mean, and the speeds carry their difference.
        mean = np.sqrt(best[0, held] * best[1, held])
        self.shares[slots[held]] = mean
        self.speeds[:, slots[held]] *= (best[:, held] / mean) ** 2
        return ~held

    def _legs(self, spans: _LocalSpans, share: Array | float) -> Array:
        return quintic_legs(self.criterion, spans.leaving * share**2, spans.arriving * share**2, spans.planar)

    def _wrong(self, spans: _LocalSpans, share: Array | float) -> Array:
        return np.logical_or(*wrong_signs(self._legs(spans, share), *spans[3:], ROUNDING))

    def _frame(self, slots: Array) -> Array:
        """The chord, the side toward which the span leans most, and their normal."""
        paths = self.pieces.paths
        along = pick(paths.along, slots)
        first, second = (
            across(pick(self.tangents.vectors, x), along) for x in (slots, paths.layout.next[slots])
        )
        side = np.where(dot(first, first) > dot(second, second), first, second)
        level = np.flatnonzero(norm(side) < 1e-12)
        side[:, level] = np.eye(3)[:, abs(along[:, level]).argmin(axis=0)]
        side = unit(across(side, along))
        return np.array([along, side, cross(along, side)])

    def _spans(self, slots: Array, frame: Array | None = None) -> _LocalSpans:
        paths, shape = self.pieces.paths, self.pieces.shape
        following = paths.layout.next[slots]
        frame = self._frame(slots) if frame is None else frame
        vectors = self.tangents.vectors
        columns = (vectors, slots), (vectors, following), (shape.side_out, slots), (shape.side_in, following)
        start, end, side_start, side_end = (
            np.einsum("icm,cm->im", frame, pick(*column)) for column in columns
        )
        twist_sign = shape.twist_sign[slots]
        blur = NO_TWIST + paths.blur[slots] + paths.blur[following]
        lift, lean = abs(start[2]) + abs(end[2]), np.minimum(abs(start[1]), abs(end[1]))
        # Where both tangents lean well off the chord, a lift that is not clearly the path's is noise too.
        planar = (twist_sign == 0) & (lift <= np.clip(SLIGHT * lean, blur, CLEARLY * blur))
        speeds = pick(self.speeds, slots)
        return _LocalSpans(
            start * speeds[0],
            end * speeds[1],
            planar,
            side_start,
            side_end,
            convex_side(side_start, side_end),
            twist_sign,
        )
