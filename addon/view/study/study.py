"""Everything that is measured about a set of curves. Each thing is worked out once, when first asked for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....solver import Spline
from ....solver.toolkit import KINDS, Kind, evaluate, note_table, wrap_many
from ....solver.vectors import Array
from .chains import Chains
from .remarks import REMARKS, Remark
from .sampling import Samples, sample

SAMPLES = 3000  # over all the curves; very long ones take more
LARGE = 20_000  # segments, beyond which figures and faults take long enough to be worth asking for
SEGMENTS_PER_OBJECT = 30  # reading an object costs as much as studying this many

_AGAINST_PATH = np.isin(KINDS, [Kind.WRONG_TURN, Kind.WRONG_TWIST, Kind.BENT_STRAIGHT, Kind.CROSSING])


@dataclass(frozen=True)
class Part:
    """Splines of one degree, and the way back to them in Blender."""

    chains: Chains
    owner: Array  # (k,) the session_uid of each chain's object
    spline: Array  # (k,) its index there
    controls: Array  # (m, 2) the control points at the ends of each segment
    approximate: Array  # (m,) as in History
    recorded: Array  # (m, len(KINDS)) the notes that the solver left when it made each segment

    @staticmethod
    def join(parts: Sequence[Part]) -> Part:
        if len(parts) == 1:
            return parts[0]
        columns = (np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Part)[1:])
        return Part(Chains.join([part.chains for part in parts]), *columns)

    def same_as(self, other: Part) -> bool:
        pairs = [(self.chains, other.chains, f.name) for f in fields(Chains)]
        pairs += [(self, other, f.name) for f in fields(Part)[1:]]
        return all(np.array_equal(getattr(a, name), getattr(b, name)) for a, b, name in pairs)


class Reading(NamedTuple):
    """One object's splines."""

    parts: list[Part]
    warnings: list[str]  # what was left out, and why
    body: float = 0.0  # how deep the curves may lie in their own tube or ribbon; infinite if drawn In Front
    ups: tuple[Array, ...] = ()  # if they were asked for: places and directions, each shaped (n, 2, 3)


class Figures(NamedTuple):
    """Totals over all the splines, in Blender units."""

    length: float
    bending: float
    variation: float


class Tightest(NamedTuple):
    """The tightest bend of all the splines."""

    radius: float  # zero at a corner
    place: Array
    owner: int
    spline: int
    point: int  # the nearest control point


class CurveAnalysis:
    def __init__(self, readings: Sequence[Reading]) -> None:
        by_degree: dict[int, list[Part]] = {}
        for reading in readings:
            for part in reading.parts:
                by_degree.setdefault(part.chains.degree, []).append(part)
        self.parts = [Part.join(parts) for parts in by_degree.values()]
        self.warnings = [warning for reading in readings for warning in reading.warnings]
        self.body = max((reading.body for reading in readings), default=0.0)
        self.ups = np.concatenate(
            [np.zeros((0, 2, 3)), *(each for reading in readings for each in reading.ups)]
        )
        self.splines = sum(len(part.spline) for part in self.parts)
        self.segments = sum(len(part.controls) for part in self.parts)
        self.size = self.segments + SEGMENTS_PER_OBJECT * len(readings)
        self.is_large = self.segments > LARGE

    def same_as(self, other: CurveAnalysis) -> bool:
        """Whether both are of the same curves in the same shape."""
        if (len(self.parts), self.warnings, self.body) != (len(other.parts), other.warnings, other.body):
            return False
        return np.array_equal(self.ups, other.ups) and all(
            mine.same_as(theirs) for mine, theirs in zip(self.parts, other.parts, strict=True)
        )

    @cached_property
    def samples(self) -> list[Samples]:
        return sample([part.chains for part in self.parts], SAMPLES)

    @cached_property
    def figures(self) -> Figures:
        reports = [spline.report for splines in self._splines for spline in splines]
        totals = Figures(*(sum(getattr(report, name) for report in reports) for name in Figures._fields))
        return totals if self._bends else Figures(totals.length, 0, 0)

    @cached_property
    def tightest(self) -> Tightest | None:
        """None if every spline is straight."""
        if not self._bends and self.continuity != "G0":
            return None
        return min(map(_tightest, self.parts, self._splines), key=lambda found: found.radius)

    @cached_property
    def _bends(self) -> bool:
        """By more than rounding."""
        return any(samples.curvature.any() for samples in self.samples)

    @cached_property
    def counts(self) -> dict[Remark, int]:
        """How many places each remark applies to; those that apply nowhere are left out."""
        totals = sum((notes.sum(0) for notes in self._notes), np.zeros(len(KINDS), int))
        return {remark: n for remark in REMARKS if (n := int(totals[KINDS.index(remark.kind)]))}

    @property
    def continuity(self) -> str:
        kinds = {remark.kind for remark in self.counts}
        return "G0" if kinds & {Kind.CORNER, Kind.CUSP} else "G1" if Kind.CURVATURE_JUMP in kinds else "G2"

    def places(self, remark: Remark) -> Array:
        """Where the remark's markers go, shaped (n, 3)."""
        at = np.array([0.0 if remark.at_joint else 0.5])
        return np.concatenate(
            [
                evaluate(part.chains.segments[notes[:, KINDS.index(remark.kind)]], at)[:, 0]
                for part, notes in zip(self.parts, self._notes, strict=True)
            ]
        )

    def control_points(self, remarks: Iterable[Remark]) -> Array:
        """The control points that the remarks are about: sorted rows of owner, spline and point."""
        rows = [np.empty((0, 3), int)]
        for remark in remarks:
            for part, notes in zip(self.parts, self._notes, strict=True):
                segments = np.flatnonzero(notes[:, KINDS.index(remark.kind)])
                chain = part.chains.layout.path[segments]
                rows += [
                    np.stack([part.owner[chain], part.spline[chain], part.controls[segments, end]], 1)
                    for end in ((0,) if remark.at_joint else (0, 1))
                ]
        return np.unique(np.concatenate(rows), axis=0)

    @cached_property
    def _splines(self) -> list[list[Spline]]:
        return [_wrapped(part.chains) for part in self.parts]

    @cached_property
    def _notes(self) -> list[Array]:
        """As `Part.recorded`, with what the solver finds in the curves as they are now."""
        tables = [part.recorded.copy() for part in self.parts]
        for notes, part, splines in zip(tables, self.parts, self._splines, strict=True):
            found = note_table(splines)
            notes[part.chains.layout.first[found.spline] + found.joint, found.kind] = True
            notes[part.approximate] &= ~_AGAINST_PATH
        return tables


def _tightest(part: Part, splines: list[Spline]) -> Tightest:
    chain = int(np.argmin([spline.report.min_radius for spline in splines]))
    report, layout = splines[chain].report, part.chains.layout
    segment = min(layout.first[chain] + report.min_radius_vertex, layout.last[chain])
    point = part.controls[segment, int(report.min_radius_vertex == layout.counts[chain])]
    where = map(int, (part.owner[chain], part.spline[chain], point))
    return Tightest(report.min_radius, report.min_radius_point, *where)


def _wrapped(chains: Chains) -> list[Spline]:
    bounds = list(map(slice, chains.layout.first.tolist(), (chains.layout.last + 1).tolist()))
    through = None if chains.at_vertex.all() else [np.flatnonzero(chains.at_vertex[own]) for own in bounds]
    return wrap_many([chains.segments[own] for own in bounds], chains.closed.tolist(), through, chains.noise)
