"""What each step of a fit takes, and hands on to the next."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...solver import Spline
from ...solver.toolkit import KINDS, Kind, NoteTable, StepRules, note_table
from ...solver.vectors import Array
from .errors import counted
from .settings import Settings
from .source_path import SourcePath


class Plane(NamedTuple):
    point: Array
    normal: Array
    reach: float  # how far from it the curves may lie


class Folds(NamedTuple):
    """One row for each place where the body passes through itself."""

    spline: Array
    vertex: Array  # the nearest of the spline's path
    along: Array  # the spline's parameter there
    radius: Array  # of the bend; zero at a sharp corner

    def message(self, row: int) -> str:
        return f"the body folds through itself at {self.cause(row)}"

    def cause(self, row: int) -> str:
        return f"a bend of radius {self.radius[row]:.2g}" if self.radius[row] else "a sharp corner"


class Steps(NamedTuple):
    """How the splines are drawn, for the facet angle."""

    keys: Array  # as in `SplineBatch`: every joint, and those that split tight segments
    resolution: Array  # of each spline
    rules: StepRules


@dataclass(frozen=True)
class Body:
    """What is built along the splines. Distances hold where the points' radius is 1."""

    half_width: float = 0.0  # of each tube or ribbon, or half a fill's depth
    sides: int = 0  # of a round tube that needs fewer than usual
    lift: float = 0.0  # of a ribbon, above its curve
    plane: Plane | None = None  # of a fill
    radii: tuple[Array, Array] | None = None  # keys, and the points' radius there, if not the source's own
    steps: Steps | None = None
    folds: Folds = field(default_factory=lambda: Folds(*np.zeros((4, 0), int)))
    cure_radius: float = 0.0  # a least radius that leaves no fold, if there is any


@dataclass(frozen=True)
class Fitted:
    """One spline for each path that could have one."""

    paths: list[SourcePath]
    splines: list[Spline]
    kept: Array  # for each path that was given: whether it is in `paths`
    settings: Settings  # as used: each distance is a number or None, and the output BEZIER or NURBS
    warnings: tuple[str, ...] = ()
    deviation: float = 0.0  # how far turning higher degrees into cubics moved the curve
    body: Body = field(default_factory=Body)
    strands: "Fitted | None" = None  # of a rope: a spline for each, path after path, with the paths repeated
    # If paths were joined through junctions: for each point of each, its given path and its index in that.
    sources: list[Array] | None = None

    def source_of(self, spline: int, vertex: int) -> tuple[int, int]:
        """The path that was given, and the point of it, that a vertex of `paths[spline]` came from."""
        if self.sources is None:
            return int(self._numbers[spline]), vertex
        path, point = self.sources[spline][vertex % len(self.sources[spline])].tolist()
        return path, point

    @cached_property
    def _numbers(self) -> Array:
        return self.kept.nonzero()[0]

    @cached_property
    def notes(self) -> NoteTable:
        """The solver's own decisions, and the body's folds."""
        folds, table = self.body.folds, note_table(self.splines, measured=False)
        kinds = np.full(len(folds.spline), KINDS.index(Kind.FOLD))
        table = np.hstack([np.array(table), [folds.spline, kinds, folds.vertex, folds.along.astype(int)]])
        return NoteTable(*table[:, np.argsort(table[0], kind="stable")])

    @property
    def written(self) -> "Fitted":
        """What a curve or a file is made of: a rope's strands, or else these splines."""
        return self.strands or self

    @property
    def tolerance(self) -> float:
        """Zero if the splines pass through every vertex."""
        return float(self.settings.tolerance or 0)

    def summary(self) -> str:
        """'3 splines within 0.05 of the vertices'."""
        text = counted(len(self.splines), "rope" if self.strands else "spline")
        if self.strands:
            text += f" of {self.settings.strands} strands"
        if self.tolerance:
            text += f" within {self.tolerance:.3g} of the vertices"
        if self.deviation:
            text += f" (as Bézier, deviation {self.deviation:.2g})"
        return text
