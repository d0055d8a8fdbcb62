"""Takes stretches out of curves, so that they alone are settled, and puts the results back."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...curves.batch import Batch
from ...finishing.cutting import part_between
from ...judging.measures import lengths, parameters_at
from ...numerics import bezier
from ...numerics.layout import Layout
from ...vectors import Array, pick

# A stretch ends at a joint that is within this share of its reach, so that no sliver is cut off.
SNAP = 0.15


class Stretches(NamedTuple):
    """Runs of segments in `whole`, which is the same curves with a joint at each end of each run."""

    whole: Batch
    slots: Array  # of the segments in `whole`, run after run
    layout: Layout  # of the runs; one that fills a closed curve is closed

    @property
    def curve(self) -> Array:
        """The curve that each run is part of."""
        return self.whole.layout.path[self.slots[self.layout.first]]

    def as_batch(self) -> Batch:
        """The runs as curves. Their stations are *keys*: an index into `slots`, plus a parameter."""
        keys, noise = np.arange(self.layout.size, dtype=float), self.whole.noise[self.curve]
        return Batch(
            self.whole.segments[self.slots], self.layout, keys, self.layout.last + 1.0, noise, 0 * noise
        )

    def stations_at(self, keys: Array) -> Array:
        """Keys as stations of the whole curves."""
        index = np.minimum(keys.astype(int), len(self.slots) - 1)
        start, stop = self.whole.stations[self.slots[index]], self.whole.following[self.slots[index]]
        return start + (keys - index) * (stop - start)

    def replaced(self, control: Array, keys: Array) -> Batch:
        """The curves, with the runs replaced by cubics that start at these keys."""
        whole = self.whole
        kept, source = np.flatnonzero(~whole.layout.mask(self.slots)), self.slots[keys.astype(int)]
        order = np.argsort(np.append(kept, source + keys % 1), kind="stable")
        layout = Layout(np.bincount(whole.layout.path[np.append(kept, source)]), whole.layout.closed)
        stations = np.append(whole.stations[kept], self.stations_at(keys))[order]
        shift = (stations[layout.first] - whole.stations[whole.layout.first]) * layout.closed
        segments = np.concatenate([whole.segments[kept], bezier.as_segments(control)])[order]
        return replace(
            whole,
            segments=segments,
            layout=layout,
            stations=stations,
            end_stations=whole.end_stations + shift,
        )


def stretches_around(batch: Batch, places: Array, t: Array, reach: Array) -> Stretches:
    """What lies within `reach` (one per curve) along the curves of parameter `t` in the segments `places`."""
    layout, control = batch.layout, batch.control
    totals = layout.reduce(np.add, batch.lengths)
    shares = batch.lengths / layout.spread(totals)
    # Distances are shares of a curve, and curve c runs from 2 c to 2 c + 1.
    starts = 2 * layout.path + layout.before(shares)
    curve = layout.path[places]
    leading = lengths(bezier.split(pick(control, places), t)[0])
    middle = starts[places] - 2 * curve + leading / totals[curve]

    rings = layout.closed[curve]
    middle, curve = (
        np.r_[middle, middle[rings] - 1, middle[rings] + 1],
        np.r_[curve, curve[rings], curve[rings]],
    )
    half = (reach / totals)[curve]
    inside = (middle + half > 0) & (middle - half < 1)
    order = np.flatnonzero(inside)[np.lexsort((middle[inside], curve[inside]))]
    middle, curve, half = middle[order], curve[order], half[order]
    low, high = (2 * curve + np.clip(middle + side * half, 0, 1) for side in (-1, 1))
    opens = np.append(True, (low[1:] - high[:-1] > 2 * SNAP * half[1:]) | (curve[1:] != curve[:-1]))
    closes = np.append(opens[1:], True)
    bounds, snap = np.c_[low[opens], high[closes]].ravel(), SNAP * half[opens].repeat(2)

    segment = np.searchsorted(starts, bounds, "right") - 1
    before, after = bounds - starts[segment], starts[segment] + shares[segment] - bounds
    cuts = np.minimum(before, after) > np.maximum(snap, 1e-9)
    keys = segment + (after < before).astype(float)
    own = segment[cuts]
    distances = before[cuts] * totals[layout.path[own]]
    if len(own):
        keys[cuts] = own + parameters_at(pick(control, own), distances, batch.lengths[own])

    joints = np.union1d(np.arange(layout.size), keys[cuts])
    source, first = joints.astype(int), joints % 1
    last = np.where(np.diff(source, append=-1) == 0, np.roll(first, -1), 1.0)
    parts, is_cut = pick(control, source), last - first < 1
    parts[..., is_cut] = part_between(parts[..., is_cut], first[is_cut], last[is_cut])
    whole = replace(
        batch,
        segments=bezier.as_segments(parts),
        layout=Layout(np.bincount(layout.path[source]), layout.closed),
        stations=batch.stations[source] + first * (batch.following - batch.stations)[source],
    )
    return Stretches(whole, *whole.layout.runs(np.searchsorted(keys, (first + last) / 2 + source) % 2 == 1))
