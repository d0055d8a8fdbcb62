"""Frees curves from the paths that they were judged against, and keeps the verdict."""

from __future__ import annotations

import numpy as np

from ..judging.notes import KINDS, Finding, Kind
from ..numerics.layout import Layout
from ..vectors import Array
from .batch import Batch, Entries


def as_findings(entries: Entries, first: Array) -> list[Finding]:
    """The notes, but for merged points, at segments that start at `first` for each curve."""
    slots, findings = first[entries.curve] + entries.joint, []
    for kind, message in dict.fromkeys(zip(entries.kind.tolist(), entries.message, strict=True)):
        if KINDS[kind] is not Kind.MERGED:
            own = (entries.kind == kind) & (entries.message == message)
            findings.append(Finding(KINDS[kind], slots[own], message))
    return findings


def alone(batch: Batch, index: int) -> Batch:
    """One curve with its notes, holding nothing of the others."""
    rows, own = slice(batch.layout.first[index], batch.layout.last[index] + 1), [index]
    notes = slice(*np.searchsorted(batch.entries.curve, [index, index + 1]))
    entries = Entries(*(column[notes].copy() for column in batch.entries))
    entries.curve[:] = 0
    merged = entries.kind == KINDS.index(Kind.MERGED)
    single = Batch(
        batch.segments[rows].copy(),
        Layout(batch.layout.counts[own], batch.layout.closed[own]),
        batch.stations[rows].copy(),
        batch.end_stations[own],
        batch.noise[own],
        batch.deviation[own],
        as_findings(entries, np.zeros(1, int)),
        (entries.curve[merged], entries.vertex[merged]),
    )
    vars(single)["entries"] = entries  # as measured while the path was still known
    return single
