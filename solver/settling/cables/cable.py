"""What the caller says about a cable, and the spans that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...curves.batch import Batch
from ...errors import FitError
from ...numerics.layout import Layout
from ...options import as_floats
from ...surfaces import Surface
from ...vectors import Array, norm, pick, unit
from ..curve_sets import given_joints

MOST_SAG = 10.0
# No cable is thinner than this share of a span, which bounds the number of nodes ...
_THINNEST = 5e-5
# ... and one with no radius at all keeps this share clear.
_BARE = 1e-3


@dataclass(frozen=True)
class Cable:
    """Makes `settle` hang a curve from each of its points, under its own weight.

    sag: each span's extra length, as a share of its straight distance.
    stiffness: the length over which the cable resists bending, which is the cube root of its bending
        stiffness over its weight per length. At 0 it is a chain, with a corner at each support.
    radius: how far its centre stays from obstacles.
    obstacles: a `Surface` to rest on. For a large scene it may be a function, which is given boxes, shaped
        (k, 2, 3), and returns a `Surface` with at least the faces in them, or None.
    stack: whether cables that are settled together rest on one another.
    gravity: only its direction matters.
    directions: for each curve, None or one vector per point, along which the cable is held there. At a row of
        NaN it turns freely.
    sag_variation: each span's sag is more or less, at random, by up to this share.
    seed: picks those shares, and the meanders of spare length on a floor.
    checkpoints: an empty dict, in which finished work is kept. If `progress` breaks the work off, the same
        call with the same dict goes on from there.

    `sag`, `stiffness` and `radius` are each one number, or one for each curve.
    """

    sag: Any = 0.05
    stiffness: Any = 0.0
    radius: Any = 0.0
    obstacles: Surface | Callable[[Array], Surface | None] | None = None
    stack: bool = False
    gravity: Any = (0.0, 0.0, -1.0)
    directions: Sequence[Any] | None = None
    sag_variation: float = 0.0
    seed: int = 0
    checkpoints: dict[Any, Any] | None = None


@dataclass(frozen=True)
class Spans:
    """The stretches from each support to the next. Arrays have one column per span."""

    layout: Layout  # the spans of each cable
    starts: Array
    ends: Array
    lengths: Array
    stiffness: Array
    radius: Array
    leaving: Array  # the unit direction in which the start is held, or zero
    arriving: Array
    stations: Array  # of the start and the end, shaped (2, m)
    chance: Array  # a random number from 0 to 1, by the seed
    down: Array  # (3, 1)

    @cached_property
    def chords(self) -> Array:
        return norm(self.ends - self.starts)

    @cached_property
    def is_linked(self) -> Array:
        """Whether bending passes through the span's start, from the span before."""
        return (self.stiffness > 0) & ~self.leaving.any(axis=0) & ~self.layout.mask(self.layout.starts)

    @cached_property
    def is_hinged(self) -> Array:
        """Whether the cable may have a corner at the span's start."""
        return (self.stiffness == 0) & ~self.leaving.any(axis=0) & ~self.layout.mask(self.layout.starts)

    @cached_property
    def resists_turning(self) -> Array:
        """Whether the start and the end do, by being held or linked. Shaped (2, m)."""
        linked = self.is_linked
        return np.array(
            [linked | self.leaving.any(axis=0), self.layout.ahead(linked) | self.arriving.any(axis=0)]
        )


def spans_of(batch: Batch, cable: Cable) -> Spans:
    """Checks the cable. The supports are the curves' ends, and their joints that lie at a given point."""
    count = len(batch.layout.counts)
    sag, stiffness, radius = (
        _per_curve(name, getattr(cable, name), count, most)
        for name, most in (("sag", MOST_SAG), ("stiffness", 1e15), ("radius", 1e15))
    )
    variation = _per_curve("sag_variation", cable.sag_variation, count, 1.0)
    gravity = as_floats("gravity", cable.gravity)
    if gravity.shape != (3,) or not np.isfinite(gravity).all() or not gravity.any():
        raise FitError("gravity", "must be a vector of three finite numbers, not all zero")
    if not isinstance(cable.seed, int | np.integer) or not 0 <= cable.seed < 2**63:
        raise FitError("seed", "must be a whole number, 0 or more")
    if not (cable.obstacles is None or isinstance(cable.obstacles, Surface) or callable(cable.obstacles)):
        raise FitError("obstacles", "must be a Surface, or a function that gives one")

    is_support = given_joints(batch) | batch.layout.mask(batch.layout.first)
    slots, layout = np.flatnonzero(is_support), batch.layout.keep(is_support)
    lasts = np.append(slots[1:], batch.layout.size) - 1
    starts, ends = batch.segments[slots, 0].T.copy(), batch.segments[lasts, -1].T.copy()
    stations, chords = np.array([batch.stations[slots], batch.following[lasts]]), norm(ends - starts)
    if len(empty := np.flatnonzero(chords <= layout.spread(batch.noise))):
        rule = "a cable needs its next support in another place"
        raise FitError("points", rule, int(stations[0, empty[0]]), int(layout.path[empty[0]]))

    shares = 1 + layout.spread(variation) * (2 * _random(cable.seed, 0, layout.size) - 1)
    lengths = chords * (1 + layout.spread(sag) * shares)
    radius = layout.spread(radius)
    leaving, arriving = _held(cable.directions, layout, stations)
    return Spans(
        layout,
        starts,
        ends,
        lengths,
        layout.spread(stiffness),
        np.where(radius > 0, np.maximum(radius, _THINNEST * lengths), _BARE * lengths),
        leaving,
        arriving,
        stations,
        _random(cable.seed, 1, layout.size),
        unit(gravity[:, None] / abs(gravity).max()),
    )


def _per_curve(argument: str, value: Any, count: int, most: float) -> Array:
    values = as_floats(argument, value)
    if values.shape not in ((), (count,)) or not ((values >= 0) & (values <= most)).all():
        bounds = f"from 0 to {most:g}" if most < 1e15 else "a distance of 0 or more"
        raise FitError(argument, f"must be {bounds}, or one such for each curve")
    return values + np.zeros(count)


def _held(directions: Sequence[Any] | None, layout: Layout, stations: Array) -> tuple[Array, Array]:
    if directions is None:
        return np.zeros((3, layout.size)), np.zeros((3, layout.size))
    if len(directions) != len(layout.counts):
        raise FitError("directions", "must be a list with an entry for each curve")
    counts, columns = np.ceil(stations[1, layout.last]).astype(int) + ~layout.closed, []
    for path, (given, count) in enumerate(zip(directions, counts.tolist(), strict=True)):
        rows = np.zeros((count, 3)) if given is None else as_floats("directions", given, path)
        if rows.ndim != 2 or rows.shape[1] != 3 or len(rows) < count or np.isinf(rows).any():
            raise FitError("directions", f"must be shaped ({count}, 3), with one row per point", path=path)
        columns.append(rows[:count])
    vectors = np.concatenate(columns).T
    vectors = unit(np.where(np.isnan(vectors).any(axis=0), 0, vectors))
    index = layout.spread(counts.cumsum() - counts) + stations.astype(int) % layout.spread(counts)
    return pick(vectors, index[0]) * (stations[0] % 1 == 0), pick(vectors, index[1]) * (stations[1] % 1 == 0)


def _random(seed: int, stream: int, count: int) -> Array:
    """Numbers from 0 to 1 by SplitMix64, which stay the same in every version of numpy."""
    bits = np.arange(count, dtype=np.uint64) * np.uint64(2) + np.uint64(stream + 1)
    bits = (bits + np.uint64(int(seed) * 2**32 % 2**64)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits ^ (bits >> np.uint64(31))) / 2.0**64
