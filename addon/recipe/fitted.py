"""What each step of a fit takes, and hands on to the next."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...solver import Spline
from ...solver.toolkit import NoteTable, note_table
from ...solver.vectors import Array
from .errors import counted
from .settings import Settings
from .source_path import SourcePath


class Plane(NamedTuple):
    point: Array
    normal: Array
    reach: float  # how far from it the curves may lie


@dataclass(frozen=True)
class Fitted:
    """One spline for each path that could have one."""

    paths: list[SourcePath]
    splines: list[Spline]
    kept: Array  # for each path that was given: whether it is in `paths`
    settings: Settings  # as used: each distance is a number or None, and the output BEZIER or NURBS
    warnings: tuple[str, ...] = ()
    deviation: float = 0.0  # how far turning higher degrees into cubics moved the curve
    plane: Plane | None = None  # of a fill
    resolution: Array | None = None  # of each spline, for the facet angle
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
        """The solver's own decisions."""
        return note_table(self.splines, measured=False)

    @property
    def tolerance(self) -> float:
        """Zero if the splines pass through every vertex."""
        return float(self.settings.tolerance or 0)

    def summary(self) -> str:
        """'3 splines within 0.05 of the vertices'."""
        text = counted(len(self.splines), "spline")
        if self.tolerance:
            text += f" within {self.tolerance:.3g} of the vertices"
        if self.deviation:
            text += f" (as Bézier, deviation {self.deviation:.2g})"
        return text
