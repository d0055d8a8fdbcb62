"""Work on many splines at once, which is far quicker than asking each in turn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .curves.batch import Batch
from .curves.given_chains import batch_of_chains
from .curves.reduction import reduce_to_cubics, tolerances_of
from .spline import Spline, splines_of
from .vectors import Array


class NoteTable(NamedTuple):
    """The notes of many splines as integer columns. `kind` indexes KINDS."""

    spline: Array
    kind: Array
    vertex: Array
    joint: Array


def by_batch(splines: Sequence[Spline]) -> Iterator[tuple[Batch, Array, Array]]:
    """Each batch that the splines came from, with their places in `splines` and their indices in it."""
    groups: dict[int, tuple[Batch, list[int], list[int]]] = {}
    for place, spline in enumerate(splines):
        batch, index = spline._source()
        _, places, indices = groups.setdefault(id(batch), (batch, [], []))
        places.append(place)
        indices.append(index)
    for batch, places, indices in groups.values():
        yield batch, np.array(places), np.array(indices)


def note_table(splines: Sequence[Spline], measured: bool = True) -> NoteTable:
    """All notes, without an object for each. `measured=False` gives only the solver's own decisions."""
    tables = [np.zeros((4, 0), int)]
    for batch, places, indices in by_batch(splines):
        entries = batch.entries if measured else batch.decisions
        place = np.full(len(batch.layout.counts), -1)
        place[indices] = places
        table = np.array([place[entries.curve], entries.kind, entries.vertex, entries.joint])
        tables.append(table[:, table[0] >= 0])
    table = np.concatenate(tables, axis=1)
    return NoteTable(*table[:, np.argsort(table[0], kind="stable")])


def to_cubics_many(splines: Sequence[Spline], tolerance: Any) -> list[Spline]:
    """`Spline.to_cubics` for many at once, with one tolerance for all or one each."""
    tolerances = tolerances_of(tolerance, len(splines))
    result = list(splines)
    for batch, places, indices in by_batch(splines):
        if batch.segments.shape[1] != 4:
            curves, order = np.unique(indices, return_inverse=True)
            allowed = np.full(len(curves), np.inf)
            np.minimum.at(allowed, order, tolerances[places])
            reduced = splines_of(reduce_to_cubics(batch.select(curves), allowed))
            for place, index in zip(places.tolist(), order.tolist(), strict=True):
                result[place] = reduced[index]
    return result


def wrap_many(
    chains: Sequence[Array],
    closed: Sequence[bool],
    through: Sequence[Array | None] | None = None,
    noise: Any = 0.0,
) -> list[Spline]:
    """Splines from Bézier chains of one degree, made elsewhere, each judged against its own joints.

    `through` may list, per chain, the joints that are its path's vertices. `noise` is the rounding
    in the control points, one for all chains or one each. Notes name joints.
    """
    return splines_of(batch_of_chains(chains, closed, through or (), noise)) if len(chains) else []


def with_stations(splines: list[Spline], places: Sequence[Array]) -> list[Spline]:
    """The splines of one whole batch, as if vertex v of the i-th path had been at `places[i][v]` of another.

    Each of `places` has one value more than its path has vertices, for the end of a closed one.
    """
    ((batch, _, _),) = by_batch(splines)
    table, counts = np.concatenate(places), np.array([len(each) for each in places])
    first = np.cumsum(counts) - counts

    def moved(curve: Array, stations: Array) -> Array:
        laps, stations = np.divmod(stations, (counts - 1)[curve])
        return (
            np.interp(first[curve] + stations, np.arange(len(table)), table)
            + laps * table[first + counts - 1][curve]
        )

    merged = batch.merged and (batch.merged[0], moved(*batch.merged).astype(int))
    stations, ends = (
        moved(batch.layout.path, batch.stations),
        moved(np.arange(len(places)), batch.end_stations),
    )
    return splines_of(replace(batch, stations=stations, end_stations=ends, merged=merged))
