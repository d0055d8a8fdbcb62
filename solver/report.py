"""What a curve measures, and each place where a promise gave way."""

from __future__ import annotations

from typing import Any

import numpy as np

from .curves.batch import Batch
from .judging.notes import FAULTS, KINDS, Kind, Note
from .vectors import Array


class Report:
    """Each figure is worked out when it is first read, for all the curves of one fit at once."""

    __slots__ = ("_batch", "_index")

    def __init__(self, batch: Batch, index: int) -> None:
        self._batch, self._index = batch, index

    @property
    def length(self) -> float:
        return self._total(self._batch.lengths)

    @property
    def bending(self) -> float:
        """The integral of squared curvature over arc length."""
        return self._total(self._batch.bending)

    @property
    def variation(self) -> float:
        """The total variation of the curvature vector, jumps included."""
        return self._total(self._batch.variation)

    @property
    def deviation(self) -> float:
        """The largest distance to what the curve approximates; zero if it approximates nothing."""
        return float(self._batch.deviation[self._index])

    @property
    def continuity(self) -> str:
        """ "G0" with corners, "G1" with curvature jumps, else "G2"."""
        kinds = {note.kind for note in self.notes}
        return "G0" if Kind.CORNER in kinds else "G1" if Kind.CURVATURE_JUMP in kinds else "G2"

    @property
    def notes(self) -> tuple[Note, ...]:
        """In order of input vertex."""
        entries = self._batch.entries
        own = slice(*np.searchsorted(entries.curve, [self._index, self._index + 1]))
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
        return figures | {"notes": [note._asdict() | {"kind": note.kind.value} for note in self.notes]}

    def __repr__(self) -> str:
        return f"Report({', '.join(f'{name}={value!r}' for name, value in self.as_dict().items())})"

    def _total(self, per_segment: Array) -> float:
        layout = self._batch.layout
        return float(per_segment[layout.first[self._index] : layout.last[self._index] + 1].sum())
