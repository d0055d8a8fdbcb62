"""The dense polylines that settling moves, and ways to sample them anew."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..curves.batch import Batch
from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array, norm, pick, unit

# A stretch keeps its number of nodes until that is off by this share, so that it does not flip to and fro.
KEEPS_COUNT = 0.2


class Places(NamedTuple):
    """Places along chains: each lies `share` of the way along the edge that leaves node `slot`."""

    layout: Layout
    slot: Array
    share: Array


@dataclass(frozen=True)
class Nodes:
    """Chains of nodes, end to end. Arrays have one column per node, unless they say otherwise."""

    layout: Layout
    points: Array  # (3, n)
    stations: Array  # rising along each chain: where the node lies along the source
    pinned: Array  # whether the node stays where it is, and the spline has a joint exactly there
    corners: Array  # whether the spline may have a kink there
    end_stations: Array  # one per chain; for a closed one, that of its first node after one lap
    chain: Array  # one per chain: its number, which stays when others are left out
    values: Mapping[str, Array] = field(default_factory=dict)  # what the terms keep for each node

    @cached_property
    def edges(self) -> Array:
        """The vector to the next node; zero at the end of an open chain."""
        return (self.layout.ahead(self.points) - self.points) * self.layout.is_span

    @cached_property
    def lengths(self) -> Array:
        """Of the edges; the last one again at the end of an open chain."""
        lengths = norm(self.edges) + TINY
        lengths[self.layout.ends] = lengths[self.layout.ends - 1]
        return lengths

    @cached_property
    def directions(self) -> Array:
        """Of the edges; zero at the end of an open chain."""
        return self.edges / self.lengths

    @cached_property
    def widths(self) -> Array:
        """The length of chain that each node stands for: half of each edge beside it."""
        halves = self.lengths * self.layout.is_span / 2
        return halves + self.layout.behind(halves)

    def of_chain(self, per_chain: Array) -> Array:
        """For each node, its chain's value from an array that is indexed by `chain`."""
        return self.layout.spread(per_chain[..., self.chain])

    def with_values(self, **values: Array) -> Nodes:
        return replace(self, values={**self.values, **values})

    def take(self, slots: Array, layout: Layout, chains: Array | slice = slice(None)) -> Nodes:
        """The nodes at `slots`, which make up the given chains."""
        columns = (pick(each, slots) for each in (self.points, self.stations, self.pinned, self.corners))
        values = {name: pick(each, slots) for name, each in self.values.items()}
        points, stations, pinned, corners = columns
        return Nodes(
            layout, points, stations, pinned, corners, self.end_stations[chains], self.chain[chains], values
        )

    def select(self, chosen: Array) -> Nodes:
        """The masked chains alone."""
        layout = Layout(self.layout.counts[chosen], self.layout.closed[chosen])
        return self.take(np.flatnonzero(self.layout.spread(chosen)), layout, chosen)

    def at(self, places: Places, curved: bool = True) -> Nodes:
        """New nodes at these places. Float values are blended, and others are those of the edge's start.

        `curved` puts them on a cubic through the four nearest nodes, and not on the edge.
        """
        layout, slot, share = places
        taken, following = self.take(slot, layout), self.layout.next[slot]
        points = self.position(slot, share) if curved else taken.points + share * pick(self.edges, slot)
        ahead = self.layout.ahead(self.stations)
        ahead[self.layout.last] = self.end_stations
        values = {
            name: own + share * (pick(self.values[name], following) - own) if own.dtype.kind == "f" else own
            for name, own in taken.values.items()
        }
        return replace(
            taken,
            points=points,
            stations=taken.stations + share * (ahead[slot] - taken.stations),
            pinned=taken.pinned & (share == 0),
            corners=taken.corners & (share == 0),
            values=values,
        )

    def position(self, slot: Array, share: Array) -> Array:
        """Points on the cubic through the four nodes about each of these edges."""
        following, breaks = self.layout.next[slot], self.corners | self.layout.is_end
        own, other = pick(self.bends, slot), pick(self.bends, following)
        bends = (2 - share) * (own + other * breaks[slot]) + (1 + share) * (other + own * breaks[following])
        on_edges = pick(self.points, slot) + share * pick(self.edges, slot)
        return on_edges - share * (1 - share) / 6 * self.lengths[slot] ** 2 * bends

    @cached_property
    def tangents(self) -> Array:
        """Unit vectors that halve the turn at each node."""
        return unit(self.directions + self.layout.behind(self.directions))

    @cached_property
    def bends(self) -> Array:
        """The second derivative by arc length. It is zero at corners and ends."""
        change = self.directions - self.layout.behind(self.directions)
        return change * (~(self.corners | self.layout.is_end) / self.widths)

    def divided(self, parts: Array) -> Places:
        """Each edge in so many equal parts."""
        parts = np.where(self.layout.is_span, parts, 1)
        layout = Layout(self.layout.reduce(np.add, parts), self.layout.closed)
        return Places(layout, np.repeat(np.arange(len(parts)), parts), positions(parts) / parts.repeat(parts))

    def evenly(self, spacing: Array | float, fewest: int = 1, most: int = 2**31) -> Places:
        """Places about `spacing` apart, which is one number or one per node. Pins and corners stay.

        Each stretch between those gets from `fewest` to `most` edges.
        """
        layout = self.layout
        starts = np.flatnonzero(self.pinned | self.corners | layout.is_end | layout.mask(layout.first))
        stretches = Layout(np.diff(starts, append=layout.size), np.zeros(len(starts), bool))
        amounts = self.lengths / spacing
        totals = stretches.reduce(np.add, amounts)
        suits = abs(totals - stretches.counts) <= np.maximum(KEEPS_COUNT * totals, 0.5)
        counts = np.clip(np.where(suits, stretches.counts, np.ceil(np.minimum(totals, most))), fewest, most)
        counts = np.where(layout.is_span[starts], counts, 1).astype(int)

        known = stretches.path + stretches.before(amounts / stretches.spread(totals))
        steps, stretch = positions(counts), np.repeat(np.arange(len(counts)), counts)
        index = np.interp(
            stretch + steps / counts[stretch], np.append(known, len(counts)), np.arange(len(known) + 1)
        )
        index = np.where(steps == 0, starts[stretch], index)
        slot = index.astype(int)
        return Places(Layout(np.bincount(layout.path[slot]), layout.closed), slot, index - slot)


def joined(parts: list[Nodes]) -> Nodes:
    """Several sets of chains as one, in order of `chain`."""
    if len(parts) == 1:
        return parts[0]
    counts, closed = (
        np.concatenate([getattr(p.layout, name) for p in parts]) for name in ("counts", "closed")
    )
    names = ("points", "stations", "pinned", "corners", "end_stations", "chain")
    columns = {name: np.concatenate([getattr(p, name) for p in parts], axis=-1) for name in names}
    values = {name: np.concatenate([p.values[name] for p in parts], axis=-1) for name in parts[0].values}
    whole = Nodes(Layout(counts, closed), **columns, values=values)
    order = np.argsort(whole.chain, kind="stable")
    slots = whole.layout.first[order].repeat(counts[order]) + positions(counts[order])
    return whole.take(slots, Layout(counts[order], closed[order]), order)


def sampled(batch: Batch, parts: Array, pins: Array) -> Nodes:
    """Nodes on the curves, `parts` for each segment. The joints that are masked by `pins` are pinned.

    So are the curves' corners, and the ends of open ones.
    """
    old = batch.layout
    counts = parts + old.mask(old.ends)
    segment, layout = np.repeat(np.arange(old.size), counts), Layout(old.reduce(np.add, counts), old.closed)
    t = positions(counts) / parts[segment]
    control = pick(batch.control, segment)
    points = np.where(t == 1, control[-1], control[0] + bezier.value(control - control[0], t))
    stations = batch.stations[segment] + t * (batch.following - batch.stations)[segment]
    corners = batch.corners[segment] & (t == 0)
    pinned = (pins[segment] & (t == 0)) | corners | layout.is_end
    return Nodes(layout, points, stations, pinned, corners, batch.end_stations, np.arange(len(old.counts)))
