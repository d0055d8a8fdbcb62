"""Finished curves that were solved together, and are measured together when first asked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..judging import faults, measures
from ..judging.crossings import new_crossings
from ..judging.notes import KINDS, Finding, Kind, found
from ..numerics import bezier
from ..numerics.layout import Layout
from ..paths.pieces import Pieces
from ..vectors import Array


class Entries(NamedTuple):
    """Notes as columns, in order of curve, then vertex."""

    curve: Array
    vertex: Array
    kind: Array  # an index into KINDS
    joint: Array  # the index in its curve of the segment that starts there
    message: Array


class VertexNotes(NamedTuple):
    """Notes about the caller's vertices, at which a curve need have no joint. Each array has one per note."""

    curve: Array
    vertex: Array
    kind: Array  # an index into KINDS
    message: Array

    @staticmethod
    def of(kind: Kind, curve: Array, vertex: Array, message: str | Sequence[str]) -> VertexNotes:
        """Notes of one kind, with one message for all or one each."""
        messages = np.empty(len(curve), object)
        messages[:] = message
        return VertexNotes(curve, vertex.astype(int), np.full(len(curve), KINDS.index(kind)), messages)

    def joined(self, *others: VertexNotes) -> VertexNotes:
        return VertexNotes(*(np.concatenate(column) for column in zip(self, *others, strict=True)))

    def renumbered(self, curves: Array) -> VertexNotes:
        """With curve c called `curves[c]`, and dropped if that is negative."""
        kept = curves[self.curve] >= 0
        return VertexNotes(curves[self.curve[kept]], *(column[kept] for column in self[1:]))


NO_NOTES = VertexNotes.of(Kind.MERGED, np.zeros(0, int), np.zeros(0, int), "")


@dataclass(frozen=True)
class Batch:
    """Arrays have one entry per segment, unless they say otherwise; so do the findings' slots."""

    segments: Array
    layout: Layout
    stations: Array  # where each segment starts, in the caller's vertex indices
    end_stations: Array  # one per curve
    noise: Array  # one per curve: the rounding in its control points
    deviation: Array  # one per curve: how far it is from what it approximates
    findings: list[Finding] = field(default_factory=list)
    merged: tuple[Array, Array] | None = None  # the curve and the vertex of each doubled point
    pieces: Pieces | None = None  # the shape to judge by; an approximation has none
    span: Array | None = None  # the slot in `pieces`
    vertex_notes: VertexNotes = NO_NOTES

    @property
    def control(self) -> Array:
        return bezier.as_control(self.segments)

    @property
    def following(self) -> Array:
        """The station at which each segment ends."""
        following = self.layout.ahead(self.stations)
        following[self.layout.last] = self.end_stations
        return following

    def select(self, curves: Array) -> Batch:
        """Some of the curves, given in rising order."""
        if len(curves) == len(self.layout.counts):
            return self
        chosen = np.isin(np.arange(len(self.layout.counts)), curves)
        kept = self.layout.spread(chosen)
        slot, index = np.cumsum(kept) - 1, np.cumsum(chosen) - 1
        findings = [
            finding._replace(slots=slot[finding.slots[kept[finding.slots]]]) for finding in self.findings
        ]
        curve, vertex = self.merged or (curves[:0], curves[:0])
        return Batch(
            self.segments[kept],
            self.layout.keep(kept),
            self.stations[kept],
            self.end_stations[curves],
            self.noise[curves],
            self.deviation[curves],
            findings,
            (index[curve[chosen[curve]]], vertex[chosen[curve]]),
            self.pieces,
            None if self.span is None else self.span[kept],
            self.vertex_notes.renumbered(np.where(chosen, index, -1)),
        )

    @cached_property
    def lengths(self) -> Array:
        return measures.lengths(self.control)

    @cached_property
    def bending(self) -> Array:
        return measures.bending(self.control)

    @cached_property
    def variation(self) -> Array:
        return measures.variation(self.control) + self._breaks[2]

    @property
    def corners(self) -> Array:
        """Masks the segments that start at a kink."""
        return self._breaks[0]

    @cached_property
    def _breaks(self) -> tuple[Array, Array, Array]:
        return faults.breaks(self.control, self.layout, self.layout.spread(self.noise))

    @cached_property
    def decisions(self) -> Entries:
        """What the solver itself recorded."""
        return self._entries(self.findings)

    @cached_property
    def entries(self) -> Entries:
        """The solver's own notes, and what measuring the curves adds."""
        wrong = self._crossings()  # first, while there is the most room
        corner, jump, _ = self._breaks
        control = self.control
        wrong.append(found(Kind.CUSP, faults.cusps(control), "the curve all but stops, and turns back"))
        if self.pieces is not None and self.span is not None:
            straight = self.pieces.straight[self.span]
            jump = jump & ~(straight & self.layout.behind(straight))
            noise = self.layout.spread(self.noise)
            turn, twist, bent = faults.shape_faults(control, self.pieces, self.span, noise)
            wrong += [
                found(Kind.WRONG_TURN, turn, "the curve bends against the path in the span from here"),
                found(Kind.WRONG_TWIST, twist, "the curve twists against the path in the span from here"),
                found(
                    Kind.BENT_STRAIGHT,
                    bent,
                    "the curve leaves the path's line or plane in the span from here",
                ),
            ]
        breaks = [found(Kind.CORNER, corner, "a corner"), found(Kind.CURVATURE_JUMP, jump, "curvature jumps")]
        # Where the solver gave up equal curvature, it may have come about all the same.
        own = [
            f._replace(slots=f.slots[jump[f.slots]]) if f.kind is Kind.CURVATURE_JUMP else f
            for f in self.findings
        ]
        return self._entries(own + breaks + wrong)

    def _crossings(self) -> list[Finding]:
        if self.pieces is None or self.span is None:
            return []
        noise = self.pieces.paths.noise[self.span[self.layout.first]]
        crossed = new_crossings(self.segments.transpose(1, 2, 0), self.layout, self.span, noise)
        return [
            found(Kind.CROSSING, crossed, "the curve crosses itself in the span from here; its path does not")
        ]

    def _entries(self, findings: list[Finding]) -> Entries:
        """Of several notes of one kind at one vertex, the first stands."""
        counts = [len(finding.slots) for finding in findings]
        slots = np.concatenate([np.zeros(0, int), *(finding.slots for finding in findings)])
        curve = self.layout.path[slots]
        columns = [
            curve,
            self.stations[slots].astype(int),
            np.repeat(np.array([KINDS.index(finding.kind) for finding in findings], int), counts),
            slots - self.layout.first[curve],
            np.repeat(np.array([finding.message for finding in findings], object), counts),
        ]
        notes = self.vertex_notes
        if self.merged is not None and len(self.merged[0]):
            notes = notes.joined(
                VertexNotes.of(Kind.MERGED, *self.merged, "a doubled point, merged with its twin")
            )
        if len(notes.curve):
            columns = [np.concatenate(pair) for pair in zip(columns, self._placed(notes), strict=True)]
        keys = (
            columns[0] * (int(self.end_stations.max()) + 2 + columns[1].max(initial=0)) + columns[1]
        ) * len(KINDS)
        order = np.unique(keys + columns[2], return_index=True)[1]
        return Entries(*(column[order] for column in columns))

    def _placed(self, notes: VertexNotes) -> Entries:
        """The notes, each with the joint at or before its vertex."""
        curve, vertex, kind, message = notes
        stride = self.end_stations.max() + vertex.max() + 1
        slots = (
            np.searchsorted(self.layout.path * stride + self.stations, curve * stride + vertex, "right") - 1
        )
        return Entries(curve, vertex, kind, np.maximum(slots - self.layout.first[curve], 0), message)
