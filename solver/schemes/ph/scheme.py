"""Pythagorean-hodograph quintics, each under the least tension that keeps its span's shape."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import FitError
from ...judging.notes import Finding, Kind, found
from ...judging.signs import convex_side, wrong_signs
from ...numerics.blocks import BLOCK, in_blocks
from ...options import as_floats, option
from ...paths.pieces import Pieces
from ...paths.shape import CLEARLY, NO_TWIST
from ...vectors import Array, across, cross, dot, norm, pick, unit
from ..base import Chain, Scheme, per_span, preserve_shape_option, slack_option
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
# One that moves by less than this in a round, in radians, has given all the way that it will.
AT_REST = 1e-3
# The rounding in a leg, on a unit chord.
ROUNDING = 1e-15
# A tangent's lift out of its span's plane is slight below this share of its lean within it.
SLIGHT = 1e-3
# Given speeds, as multiples of the chord, stay within this factor of it.
SPEED_RANGE = 1e6


@dataclass(frozen=True)
class PH(Scheme):
    key = "PH"
    label = "PH (exact length)"
    summary = "Quintics whose length is known exactly, for motion at a steady speed. Makes a NURBS curve"

    criterion: str = option(
        "cc",
        "Twist Rule",
        "How each span chooses among the curves that fit its tangents in 3D",
        choices=(
            ("cc", "Nearly Cubic", "Closest to a cubic, in closed form. Fast, and best for most paths"),
            ("hc", "Helical", "The longest span, which is the most like a helix"),
            ("bv", "Full Search", "Closest to a cubic, by a slower search"),
            ("zero", "None", "Leave both free angles at zero. May twist the wrong way"),
        ),
    )
    slack: Any = slack_option(many=True)  # noqa: RUF009 - a field
    preserve_shape: bool = preserve_shape_option()
    speeds: Any = (
        None  # at the start and the end of each span, shaped (spans, 2); by default its chord's length
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.speeds is not None:
            speeds = as_floats("speeds", self.speeds)
            if speeds.ndim != 2 or speeds.shape[1] != 2:
                raise FitError("speeds", f"must be shaped (spans, 2), one pair per span, not {speeds.shape}")
            bad = np.flatnonzero(~((speeds > 0) & np.isfinite(speeds)).all(axis=1))
            if len(bad):
                raise FitError("speeds", "must be finite and above 0", int(bad[0]))

    @property
    def keeps_straights(self) -> bool:
        return self.preserve_shape

    @property
    def untangles(self) -> bool:
        return self.preserve_shape

    def varying(self) -> dict[str, tuple[Any, str]]:
        given = {"slack": self.slack, "speeds": self.speeds}
        return {name: (values, "span") for name, values in given.items() if np.ndim(values)}

    def build(self, pieces: Pieces) -> Chain:
        layout = pieces.paths.layout
        tangents = Tangents(pieces, self.preserve_shape)
        solver = _Solver(self.criterion, pieces, tangents, self._speeds(pieces))
        findings = []
        if self.preserve_shape:
            hopeless = solver.keep_shape()
            findings = [
                Finding(
                    Kind.ITERATION_CAP, solver.unfinished, f"tangents still giving way after {ROUNDS} rounds"
                ),
                found(Kind.TENSION, solver.shares < 1, "pulled tight, to keep the path's shape"),
                found(Kind.FALLBACK, hopeless, "no tension keeps the shape here, so the span has none"),
            ]
        return Chain(in_blocks(solver.control, layout.spans), layout.spans, tangents.findings + findings)

    def _speeds(self, pieces: Pieces) -> Array:
        """The speed at both ends of each span before any tension, on a unit chord."""
        paths = pieces.paths
        speeds = np.ones((2, paths.layout.size))
        if self.speeds is not None:
            speeds = per_span(paths, "speeds", self.speeds).T / paths.chords
            extreme = (abs(np.log(speeds)) > np.log(SPEED_RANGE)).any(axis=0) & paths.layout.is_span
            paths.refuse(extreme, "speeds", f"must be within {SPEED_RANGE:g} times the length of their span")
        speeds *= per_span(paths, "slack", self.slack) ** 2
        if pieces.tension is not None:
            speeds *= pieces.tension
        return np.where(pieces.straight, np.minimum(speeds, 1), speeds)  # a fast straight would double back


class _Spans(NamedTuple):
    """Some spans, each in its own frame."""

    leaving: Array  # derivatives, before any tension
    arriving: Array
    planar: Array
    side_start: Array
    side_end: Array
    side: Array
    hand: Array

    def take(self, which: Array) -> _Spans:
        return _Spans(*(pick(column, which) for column in self))


class _Solver:
    """Finds the share of its slack that each span may keep."""

    def __init__(self, criterion: str, pieces: Pieces, tangents: Tangents, speeds: Array) -> None:
        self.criterion, self.pieces, self.tangents, self.speeds = criterion, pieces, tangents, speeds
        self.shares = np.ones(pieces.paths.layout.size)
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
        spans = np.flatnonzero(failing)
        spans = spans[self._tighten(spans, LOOSE[-1], TIGHT)]
        return layout.mask(spans[self._tighten_one_end(spans)] if len(spans) else spans)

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

    def _legs(self, spans: _Spans, share: Array | float) -> Array:
        return quintic_legs(self.criterion, spans.leaving * share**2, spans.arriving * share**2, spans.planar)

    def _wrong(self, spans: _Spans, share: Array | float) -> Array:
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

    def _spans(self, slots: Array, frame: Array | None = None) -> _Spans:
        paths, shape = self.pieces.paths, self.pieces.shape
        following = paths.layout.next[slots]
        frame = self._frame(slots) if frame is None else frame
        vectors = self.tangents.vectors
        columns = (vectors, slots), (vectors, following), (shape.side_out, slots), (shape.side_in, following)
        start, end, side_start, side_end = (
            np.einsum("icm,cm->im", frame, pick(*column)) for column in columns
        )
        hand = shape.hand[slots]
        blur = NO_TWIST + paths.blur[slots] + paths.blur[following]
        lift, lean = abs(start[2]) + abs(end[2]), np.minimum(abs(start[1]), abs(end[1]))
        # Where both tangents lean well off the chord, a lift that is not clearly the path's is noise too.
        planar = (hand == 0) & (lift <= np.clip(SLIGHT * lean, blur, CLEARLY * blur))
        speeds = pick(self.speeds, slots)
        return _Spans(
            start * speeds[0],
            end * speeds[1],
            planar,
            side_start,
            side_end,
            convex_side(side_start, side_end),
            hand,
        )
