"""Gathers splines into one batch of cubics, and swaps curves in and out of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..curves.batch import Batch, VertexNotes
from ..curves.reduction import reduce_to_cubics
from ..errors import FitError
from ..finishing.cutting import elevated
from ..judging.notes import KINDS, Kind
from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..spline import Spline
from ..spline_lists import by_batch
from ..vectors import Array, across, norm, unit

# Higher degrees become cubics to within this share of a mean segment.
REDUCTION = 1e-4
# A segment whose handles stray from its chord by less than this share of it is straight.
STRAIGHT = 1e-6
# Notes that no longer hold once a curve is settled. The report measures the first two anew.
_OUTDATED = [KINDS.index(kind) for kind in (Kind.CORNER, Kind.CURVATURE_JUMP, Kind.TENSION, Kind.SUBDIVIDED)]


def gathered(splines: Sequence[Spline]) -> Batch:
    """The splines as cubics in one batch, with the solver's notes so far held by their vertices."""
    parts, order = [], np.empty(len(splines), int)
    for batch, places, indices in by_batch(splines):
        curves, index = np.unique(indices, return_inverse=True)
        order[places] = index + sum(len(part.noise) for part in parts)
        parts.append(_as_cubics(_without_path(batch.select(curves))))
    return in_order(parts, order)


def with_curves(batch: Batch, curves: Array, others: Batch) -> Batch:
    """The batch, with `others` in the place of these curves."""
    order = np.arange(len(batch.noise))
    order[curves] = len(order) + np.arange(len(curves))
    return in_order([batch, others], order)


@contextmanager
def named_as(curves: Array) -> Iterator[None]:
    """For work on some curves of a batch: an error names its curve as the whole batch does."""
    try:
        yield
    except FitError as error:
        raise FitError(error.argument, error.rule, error.vertex, int(curves[error.path or 0])) from None


def given_joints(batch: Batch) -> Array:
    """Masks the segments that start at a given point. All do in a fit within a tolerance."""
    return (batch.stations % 1 == 0) | batch.layout.spread(batch.deviation > 0)


def straight_segments(batch: Batch) -> Array:
    control = batch.control
    chord = control[3] - control[0]
    strays = np.maximum(*(norm(across(handle - control[0], unit(chord))) for handle in control[1:3]))
    return strays <= STRAIGHT * norm(chord) + batch.layout.spread(batch.noise)


def shaping_joints(batch: Batch) -> Array:
    """As `given_joints`, with those at which a straight leg meets a fillet."""
    straight = straight_segments(batch)
    return given_joints(batch) | (straight != batch.layout.behind(straight))


def _without_path(batch: Batch) -> Batch:
    entries = batch.decisions
    kept = ~np.isin(entries.kind, _OUTDATED)
    notes = VertexNotes(entries.curve[kept], entries.vertex[kept], entries.kind[kept], entries.message[kept])
    return replace(batch, findings=[], merged=None, pieces=None, span=None, vertex_notes=notes)


def _as_cubics(batch: Batch) -> Batch:
    if batch.segments.shape[1] <= 4:
        return replace(batch, segments=bezier.as_segments(elevated(batch.control, 3)))
    allowed = REDUCTION * batch.layout.reduce(np.add, batch.lengths) / batch.layout.counts
    return replace(reduce_to_cubics(batch, allowed), deviation=batch.deviation, findings=[])


def in_order(parts: list[Batch], order: Array) -> Batch:
    """The curves at `order` of all the parts, end to end."""

    def column(name: str) -> Array:
        return np.concatenate([getattr(part, name) for part in parts])

    old = Layout(*(np.concatenate([getattr(p.layout, name) for p in parts]) for name in ("counts", "closed")))
    layout = Layout(old.counts[order], old.closed[order])
    slots = layout.spread(old.first[order]) + positions(layout.counts)
    numbers = np.full(len(old.counts), -1)
    numbers[order] = np.arange(len(order))
    own = np.split(numbers, np.cumsum([len(part.noise) for part in parts]))
    notes = VertexNotes.joined(
        *(part.vertex_notes.renumbered(n) for part, n in zip(parts, own, strict=False))
    )
    ends, noise, deviation = (column(name)[order] for name in ("end_stations", "noise", "deviation"))
    segments, stations = column("segments")[slots], column("stations")[slots]
    return Batch(segments, layout, stations, ends, noise, deviation, vertex_notes=notes)
