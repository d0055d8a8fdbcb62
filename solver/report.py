"""What a curve measures, and each place where a promise gave way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .curves.batch import Batch
from .curves.tightest import tightest
from .judging.continuity import continuity_of
from .judging.notes import FAULTS, KINDS, Note
from .vectors import Array


class Report:
    """Each figure is worked out when it is first read, for all the curves of one fit at once."""

    __slots__ = ("_source",)

    def __init__(self, source: Callable[[], tuple[Batch, int]]) -> None:
        self._source = source  # asked each time, since the curve may have been changed

    @property
    def length(self) -> float:
        return self._total("lengths")

    @property
    def bending(self) -> float:
        """The integral of squared curvature over arc length."""
        return self._total("bending")

    @property
    def variation(self) -> float:
        """The total variation of the curvature vector, jumps included."""
        return self._total("variation")

    @property
    def deviation(self) -> float:
        """The largest distance to what the curve approximates; zero if it approximates nothing."""
        batch, index = self._source()
        return float(batch.deviation[index])

    @property
    def min_radius(self) -> float:
        """The tightest radius: zero at a corner, and infinite if the curve is straight."""
        return self._tightest()[0]

    @property
    def min_radius_vertex(self) -> int:
        """The input vertex that is nearest along the curve to where it is tightest."""
        return self._tightest()[1]

    @property
    def min_radius_point(self) -> Array:
        """The point at which the curve is tightest."""
        return self._tightest()[2]

    @property
    def continuity(self) -> str:
        """G0 with a corner or a cusp, G1 with a jump in curvature, and otherwise G2."""
        return continuity_of({note.kind for note in self.notes})

    @property
    def notes(self) -> tuple[Note, ...]:
        """In order of input vertex."""
        batch, index = self._source()
        entries = batch.entries
        own = slice(*np.searchsorted(entries.curve, [index, index + 1]))
        rows = zip(
            entries.kind[own].tolist(), entries.vertex[own].tolist(), entries.message[own], strict=True
        )
        return tuple(Note(KINDS[kind], vertex, message) for kind, vertex, message in rows)

    @property
    def faults(self) -> tuple[Note, ...]:
        """The notes which say that the curve lost the shape of its path."""
        return tuple(note for note in self.notes if note.kind in FAULTS)

    def as_dict(self) -> dict[str, Any]:
        """Everything, as values that JSON can hold."""
        figures = {
            name: getattr(self, name)
            for name in ("length", "bending", "variation", "deviation", "continuity")
        }
        radius, vertex, point = self._tightest()
        figures["min_radius"] = radius if radius < np.inf else None
        figures |= {"min_radius_vertex": vertex, "min_radius_point": point.tolist()}
        return figures | {"notes": [note._asdict() | {"kind": note.kind.value} for note in self.notes]}

    def __repr__(self) -> str:
        return f"Report({', '.join(f'{name}={value!r}' for name, value in self.as_dict().items())})"

    def _total(self, figure: str) -> float:
        batch, index = self._source()
        return float(getattr(batch, figure)[batch.layout.first[index] : batch.layout.last[index] + 1].sum())

    def _tightest(self) -> tuple[float, int, Array]:
        batch, index = self._source()
        radius, vertex, point = tightest(batch)
        return float(radius[index]), int(vertex[index]), point[:, index].copy()
