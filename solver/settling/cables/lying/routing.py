"""Finds a way for a span whose straight line runs into an obstacle.

It is a roadmap search: places are scattered round the span and drawn to just off the nearest faces, where
they gather at edges. A* then finds the shortest way through them, and casts rays only for the legs that it
needs.
"""

from __future__ import annotations

import numpy as np

from ....surfaces import Surface
from ....vectors import TINY, Array, cross, dot, norm, unit
from ..catenary import level_directions

# A way may be this many times as long as the straight line, however short the cable is.
LONGEST_WAY = 3.0
# The way over is taken if it is no longer than the cable by this share, which a roadmap wastes. Otherwise it
# is still taken unless another way is shorter by as much.
_WASTE = 0.06
# So many places are scattered for the way over, and for any way.
_OVER, _AROUND = 90, 220
# Each round of the search casts rays for so many legs of each span, and so many spans are searched together.
_LEGS, _BLOCK = 250, 16
_MOST_ROUNDS = 60


def ways_round(
    surface: Surface, ends: Array, lengths: Array, clearance: Array, down: Array
) -> list[Array | None]:
    """For each span, the places between its `ends`, shaped (3, k); None if no way was found.

    `ends` is shaped (3, 2, m). The way over an obstacle is preferred to any other.
    """
    ways: list[Array | None] = []
    for start in range(0, len(lengths), _BLOCK):
        own = slice(start, start + _BLOCK)
        found, totals = _search(
            surface, _roadmap(surface, ends[..., own], lengths[own], clearance[own], down, True)
        )
        if len(again := np.flatnonzero(totals > (1 + _WASTE) * lengths[own])):
            chosen = start + again
            places = _roadmap(surface, ends[..., chosen], lengths[chosen], clearance[chosen], down, False)
            for index, way, total in zip(again.tolist(), *_search(surface, places), strict=True):
                if total * (1 + _WASTE) < totals[index]:
                    found[index] = way
        ways += found
    return ways


def _roadmap(
    surface: Surface, ends: Array, lengths: Array, clearance: Array, down: Array, over: bool
) -> Array:
    """Places shaped (3, m, n), of which the first two are the ends. Those `over` start above the line."""
    chords = ends[:, 1] - ends[:, 0]
    along, distances = unit(chords), norm(chords)
    side = cross(level_directions(chords, down), down + 0 * chords)
    up = cross(along, side)

    # An even scatter, by the additive recurrence of the plastic number's kin, in nested ellipsoids about the
    # ends.
    count = _OVER if over else _AROUND
    size, turn, spin = (0.5 + np.arange(count) * np.array([[0.8191725], [0.6710436], [0.5497005]])) % 1
    least = np.maximum(lengths, 1.2 * distances)[:, None]
    longest = np.maximum(least, LONGEST_WAY * distances[:, None])
    major = np.where(size < 0.6, distances[:, None] + (least - distances[:, None]) * (size / 0.6) ** 2, 0)
    major = np.where(size < 0.6, major, least + (longest - least) * ((size - 0.6) / 0.4) ** 2)
    minor = np.sqrt(np.maximum(major**2 - distances[:, None] ** 2, 0)) * np.sin(np.pi * turn)
    spin = 0 * spin if over else 2 * np.pi * spin
    offsets = along[..., None] * major * np.cos(np.pi * turn)
    offsets += minor * (up[..., None] * np.cos(spin) + side[..., None] * np.sin(spin))
    scattered = (ends.mean(axis=1)[..., None] + offsets / 2).reshape(3, -1)

    hits = surface.nearest(scattered.T)
    feet, away = hits.points.T, unit(scattered - hits.points.T)
    is_behind = surface.contains(scattered.T) & ~surface.contains(ends[:, 0].T).repeat(count)
    away = np.where(is_behind, -away, away)
    wanted = clearance.repeat(count)
    gaps = surface.cast((feet + 0.01 * wanted * away).T, away.T, 2 * wanted).distances
    drawn = (feet + np.minimum(wanted, gaps / 2) * away).reshape(3, -1, count)
    if over:  # places that were drawn out of a solid's side or bottom would lead round it or under it
        is_below = dot(drawn - ends[:, 0, :, None], up[..., None] + 0 * drawn) < 0
        drawn = np.where(is_below | is_behind.reshape(-1, count), ends[:, 0, :, None], drawn)
    return np.concatenate([ends.swapaxes(1, 2), drawn, scattered.reshape(3, -1, count)[..., ::4]], axis=2)


def _search(surface: Surface, places: Array) -> tuple[list[Array | None], Array]:
    """The shortest way from each roadmap's first place to its second, and its length."""
    _, spans, count = places.shape
    lengths = norm(places[..., None] - places[..., None, :])
    reached, previous = np.full((spans, count), np.inf), np.zeros((spans, count), int)
    reached[:, 0] = 0
    is_known, is_open = np.zeros(lengths.shape, bool), np.zeros(lengths.shape, bool)
    for _ in range(_MOST_ROUNDS):
        while ((via := reached[..., None] + np.where(is_open, lengths, np.inf)).min(axis=1) < reached).any():
            is_better = via.min(axis=1) < reached
            previous, reached = (
                np.where(is_better, via.argmin(axis=1), previous),
                np.minimum(reached, via.min(axis=1)),
            )
        hopes = reached[..., None] + lengths
        promises = hopes + lengths[:, None, :, 1]
        promises[is_known | (hopes >= reached[:, None]) | (promises >= reached[:, 1, None, None])] = np.inf
        promises[..., 1] -= lengths[:, :1, 1]  # legs that would end the search go first
        best = np.argpartition(promises.reshape(spans, -1), _LEGS, axis=1)[:, :_LEGS]
        span, (first, second) = np.arange(spans).repeat(_LEGS), np.divmod(best.ravel(), count)
        if not (kept := np.isfinite(promises[span, first, second])).any():
            break
        span, first, second = span[kept], first[kept], second[kept]
        origins, reach = places[:, span, first], lengths[span, first, second]
        is_clear = ~surface.cast(origins.T, (places[:, span, second] - origins).T, reach + TINY).found
        is_known[span, first, second] = is_known[span, second, first] = True
        is_open[span, first, second] = is_open[span, second, first] = is_clear & (reach > 0)
    return [
        _traced(places[:, k], previous[k]) if reached[k, 1] < np.inf else None for k in range(spans)
    ], reached[:, 1]


def _traced(places: Array, previous: Array) -> Array:
    way = [int(previous[1])]
    while way[-1]:
        way.append(int(previous[way[-1]]))
    return places[:, way[-2::-1]] if len(way) > 1 else places[:, :0]
