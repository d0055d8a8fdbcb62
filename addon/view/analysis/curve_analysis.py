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
from .note_labels import NOTE_LABELS, NoteLabel
from .sampling import Samples, sample

SAMPLES = 3000  # over all the curves; very long ones take more
LARGE = 20_000  # segments, beyond which figures and faults take long enough to be worth asking for
SEGMENTS_PER_OBJECT = 30  # reading an object costs as much as analysing this many

_AGAINST_PATH = np.isin(KINDS, [Kind.WRONG_TURN, Kind.WRONG_TWIST, Kind.BENT_STRAIGHT, Kind.CROSSING])


@dataclass(frozen=True)
class SplineGroup:
    """Splines of one degree, and the way back to them in Blender."""

    chains: Chains
    owner: Array  # (k,) the session_uid of each chain's object
    spline: Array  # (k,) its index there
    controls: Array  # (m, 2) the control points at the ends of each segment
    approximate: Array  # (m,) as in RecordedNotes
    recorded: Array  # (m, 2, len(KINDS)) the notes that the fit left at each segment's start and end

    @staticmethod
    def join(parts: Sequence[SplineGroup]) -> SplineGroup:
        if len(parts) == 1:
            return parts[0]
        columns = (np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(SplineGroup)[1:])
        return SplineGroup(Chains.join([part.chains for part in parts]), *columns)

    def same_as(self, other: SplineGroup) -> bool:
        pairs = [(self.chains, other.chains, f.name) for f in fields(Chains)]
        pairs += [(self, other, f.name) for f in fields(SplineGroup)[1:]]
        return all(np.array_equal(getattr(a, name), getattr(b, name)) for a, b, name in pairs)


class ObjectSplines(NamedTuple):
    """One object's splines."""

    parts: list[SplineGroup]
    warnings: list[str]  # what was left out, and why
    body_depth: float = (
        0.0  # how deep the curves may lie in their own tube or ribbon; infinite if drawn In Front
    )
    ups: tuple[Array, ...] = ()  # if they were asked for: places and directions, each shaped (n, 2, 3)
    has_body: bool = False  # a tube, a ribbon or a fill


class Totals(NamedTuple):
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
    """The samples, figures and notes of some objects' splines, taken together."""

    def __init__(self, readings: Sequence[ObjectSplines]) -> None:
        by_degree: dict[int, list[SplineGroup]] = {}
        for reading in readings:
            for part in reading.parts:
                by_degree.setdefault(part.chains.degree, []).append(part)
        self.parts = [SplineGroup.join(parts) for parts in by_degree.values()]
        self.warnings = [warning for reading in readings for warning in reading.warnings]
        self.body_depth = max((reading.body_depth for reading in readings), default=0.0)
        self.ups = np.concatenate(
            [np.zeros((0, 2, 3)), *(each for reading in readings for each in reading.ups)]
        )
        self.splines = sum(len(part.spline) for part in self.parts)
        self.segments = sum(len(part.controls) for part in self.parts)
        self.size = self.segments + SEGMENTS_PER_OBJECT * len(readings)
        self.is_large = self.segments > LARGE
        self._readings, self._bodies = readings, [reading.has_body for reading in readings]

    def same_as(self, other: CurveAnalysis) -> bool:
        """Whether both are of the same curves in the same shape."""
        if (len(self.parts), self.warnings, self.body_depth) != (
            len(other.parts),
            other.warnings,
            other.body_depth,
        ):
            return False
        if self._bodies != other._bodies:
            return False
        return np.array_equal(self.ups, other.ups) and all(
            mine.same_as(theirs) for mine, theirs in zip(self.parts, other.parts, strict=True)
        )

    @property
    def bare(self) -> CurveAnalysis:
        """Of the objects that have no body."""
        return self._without_bodies if any(self._bodies) else self

    @cached_property
    def _without_bodies(self) -> CurveAnalysis:
        return CurveAnalysis([reading for reading in self._readings if not reading.has_body])

    @cached_property
    def samples(self) -> list[Samples]:
        return sample([part.chains for part in self.parts], SAMPLES)

    @cached_property
    def figures(self) -> Totals:
        reports = [spline.report for splines in self._splines for spline in splines]
        totals = Totals(*(sum(getattr(report, name) for report in reports) for name in Totals._fields))
        return totals if self._bends else Totals(totals.length, 0, 0)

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
    def counts(self) -> dict[NoteLabel, int]:
        """How many notes there are of each kind. Kinds with none are left out."""
        totals = sum((notes.sum((0, 1)) for notes in self._notes), np.zeros(len(KINDS), int))
        return {label: n for label in NOTE_LABELS if (n := int(totals[KINDS.index(label.kind)]))}

    @property
    def continuity(self) -> str:
        kinds = {label.kind for label in self.counts}
        return "G0" if kinds & {Kind.CORNER, Kind.CUSP} else "G1" if Kind.CURVATURE_JUMP in kinds else "G2"

    def places(self, label: NoteLabel) -> Array:
        """Where the label's markers go, shaped (n, 3)."""
        places = [np.empty((0, 3))]
        for part, notes in zip(self.parts, self._notes, strict=True):
            starts, ends = notes[..., KINDS.index(label.kind)].T
            segments = part.chains.segments
            places += [evaluate(segments[starts], np.array([0.0 if label.at_joint else 0.5]))[:, 0]]
            places += [segments[ends, -1]]
        return np.concatenate(places)

    def control_points(self, labels: Iterable[NoteLabel]) -> Array:
        """The control points that the notes are about: sorted rows of owner, spline and point."""
        rows = [np.empty((0, 3), int)]
        for label in labels:
            for part, notes in zip(self.parts, self._notes, strict=True):
                noted = notes[..., KINDS.index(label.kind)]
                segments, ends = np.nonzero(noted if label.at_joint else noted | noted[:, :1])
                chain = part.chains.layout.path[segments]
                rows.append(
                    np.stack([part.owner[chain], part.spline[chain], part.controls[segments, ends]], 1)
                )
        return np.unique(np.concatenate(rows), axis=0)

    @cached_property
    def _splines(self) -> list[list[Spline]]:
        return [_wrapped(part.chains) for part in self.parts]

    @cached_property
    def _notes(self) -> list[Array]:
        """As `SplineGroup.recorded`, with what the solver finds in the curves as they are now."""
        tables = [part.recorded.copy() for part in self.parts]
        for notes, part, splines in zip(tables, self.parts, self._splines, strict=True):
            found = note_table(splines)
            notes[part.chains.layout.first[found.spline] + found.joint, 0, found.kind] = True
            notes[part.approximate] &= ~_AGAINST_PATH
        return tables


def _tightest(part: SplineGroup, splines: list[Spline]) -> Tightest:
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
