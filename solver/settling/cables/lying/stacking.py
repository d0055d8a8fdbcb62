"""Lays cables on one another. A lower cable becomes a tube among the obstacles of those that rest on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....surfaces import Surface
from ....surfaces.box_tree import BoxTree
from ....vectors import TINY, Array, across, cross, dot, norm, pick, unit
from ...nodes import Nodes
from ..cable import Spans
from ..catenary import level_directions
from .laying import LaidSpans, reach_of
from .nearness import above_nodes
from .supports import supports_among

# Cables are in each other's way if their centres are nearer than this share of their two radii.
_OVERLAP = 0.85
# That does not count within so many of those sums of radii from a support, where they may meet. Two that fan
# out from one support have this share of the shorter one to part.
_AT_SUPPORT, _FANNING = 4.0, 0.25
# A cable that hangs below another is caught by it only if they cross by more than the angle with this cosine.
_CROSSES = 0.96
_SIDES = 8
_MOST_ROUNDS = 40


def stack(laid: LaidSpans, progress: Callable[[float], None]) -> None:
    """Each round lays down the spans that have only finished ones beneath them."""
    spans, tried = laid.spans, np.zeros(0, int)
    count = spans.layout.size
    for done in range(_MOST_ROUNDS + 1):
        upper, lower, stations, overlaps = _conflicts(laid.nodes, spans)
        keys = np.minimum(upper, lower) * count + np.maximum(upper, lower)
        laid.crossings = stations[overlaps]
        is_new = ~np.isin(keys, tried) & np.isnan(laid.blocked_at[upper])
        if not is_new.any() or done == _MOST_ROUNDS:
            return
        upper, lower, keys = upper[is_new], lower[is_new], keys[is_new]
        is_moving = spans.layout.mask(upper)
        chosen = is_moving & ~spans.layout.mask(upper[is_moving[lower]])
        if not chosen.any():  # each lies on the next, in a ring
            is_moving[lower[0]], chosen[upper[0]] = False, True
        tried = np.append(tried, keys[chosen[upper] & ~is_moving[lower]])
        surface = _with_tubes(laid.obstacles, laid.nodes.select(~is_moving), spans, chosen)
        if surface is not None:
            laid.lay(
                surface,
                supports_among(surface, spans),
                chosen,
                lambda share, done=done: progress(1 - 0.7 ** (done + share)),
                alone=True,
            )


def _conflicts(nodes: Nodes, spans: Spans) -> tuple[Array, Array, Array, Array]:
    """Pairs of spans of which the first belongs on top, its station there, and whether the two overlap."""
    layout, down = nodes.layout, spans.down
    slots, span, radius = layout.spans, layout.spread(nodes.chain), nodes.of_chain(spans.radius)
    drops = np.maximum(above_nodes(nodes, spans.starts, spans.ends, down), 0)
    ends = np.array([nodes.points, nodes.points + nodes.edges])[..., slots]
    corners = np.concatenate([ends, ends - down * drops[slots]])
    margin = radius[slots] + radius.max()
    tree = BoxTree(nodes.points, np.array([slots, slots + 1, slots + 1]))
    a, b = (slots[each] for each in tree.meeting(corners.min(axis=0) - margin, corners.max(axis=0) + margin))
    a, b = a[span[a] != span[b]], b[span[a] != span[b]]
    starts_a, starts_b, edges_a, edges_b = (
        pick(each, own) for each in (nodes.points, nodes.edges) for own in (a, b)
    )
    radii = radius[a] + radius[b]

    s, t = _nearest_shares(starts_a - starts_b, edges_a, edges_b)
    places = starts_a + s * edges_a
    overlaps = norm(places - starts_b - t * edges_b) < _OVERLAP * radii
    # Seen from above, they may cross where the first has sunk past the second.
    flat_a, flat_b = across(edges_a, down), across(edges_b, down)
    u, v = _nearest_shares(across(starts_a - starts_b, down), flat_a, flat_b)
    apart = starts_a + u * edges_a - starts_b - v * edges_b
    s, t = np.where(overlaps, s, u), np.where(overlaps, t, v)
    drop_a, drop_b = drops[a] + s * (drops[a + 1] - drops[a]), drops[b] + t * (drops[b + 1] - drops[b])
    sunk = dot(starts_a + s * edges_a - starts_b - t * edges_b, down)
    higher = drop_a - drop_b - sunk  # how far the first's straight line is above the second's
    is_caught = (norm(across(apart, down)) < 0.1 * radii) & (sunk > 0) & (drop_a > sunk) & (higher > radii)
    is_caught &= abs(dot(unit(flat_a), unit(flat_b))) < _CROSSES
    is_upper = np.where(abs(higher) > radii, higher > 0, span[a] > span[b])

    kept = np.flatnonzero((overlaps & is_upper) | is_caught)
    kept = kept[~_is_at_support(pick(starts_a + s * edges_a, kept), spans, span[a[kept]], span[b[kept]])]
    kept = kept[np.argsort(~overlaps[kept], kind="stable")]
    pairs = np.sort([span[a[kept]], span[b[kept]]], axis=0)
    kept = kept[np.unique(pairs[0] * len(layout.counts) + pairs[1], return_index=True)[1]]
    return span[a[kept]], span[b[kept]], nodes.stations[a[kept]], overlaps[kept]


def _is_at_support(places: Array, spans: Spans, first: Array, second: Array) -> Array:
    radii, supports = spans.radius[first] + spans.radius[second], np.stack([spans.starts, spans.ends], axis=1)
    own, other = supports[..., first], supports[..., second]
    is_shared = (norm(own[:, :, None] - other[:, None]) < radii).any(axis=1)
    fanning = (
        _FANNING * np.minimum(spans.chords[first], spans.chords[second]) * (is_shared & ~is_shared[::-1])
    )
    near_own = norm(own - places[:, None]) < np.maximum(_AT_SUPPORT * radii, fanning)
    return (near_own | (norm(other - places[:, None]) < _AT_SUPPORT * radii)).any(axis=0)


def _nearest_shares(between: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """Where two segments come nearest, as a share of each. `between` is the difference of their starts."""
    aa, ab, bb = dot(first, first) + TINY, dot(first, second), dot(second, second) + TINY
    ac, bc = dot(first, between), dot(second, between)
    area = np.maximum(aa * bb - ab * ab, 1e-12 * aa * bb) + TINY
    s = np.clip(ab * bc - ac * bb, 0, area) / area
    t = np.clip(ab * s + bc, 0, bb) / bb
    return np.clip(ab * t - ac, 0, aa) / aa, t


def _with_tubes(obstacles: Surface | None, nodes: Nodes, spans: Spans, chosen: Array) -> Surface | None:
    """The obstacles, and tubes round the `nodes` that the chosen spans reach, except at their supports."""
    layout, radius = nodes.layout, nodes.of_chain(spans.radius)
    boxes, slots = reach_of(spans, spans.lengths)[chosen], layout.spans
    tree = BoxTree(nodes.points, np.array([slots, slots + 1, slots + 1]))
    is_near = layout.mask(slots[tree.meeting(boxes[:, 0].T - radius.max(), boxes[:, 1].T + radius.max())[1]])
    supports = np.hstack([spans.starts[:, chosen], spans.ends[:, chosen]])
    points = Surface(supports.T, np.arange(supports.shape[1]).repeat(3).reshape(-1, 3))
    reach = 0.6 * _AT_SUPPORT * (radius + spans.radius[chosen].max())
    is_split = is_near & points.nearest((nodes.points + nodes.edges / 2).T, reach + nodes.lengths / 2).found
    places = nodes.divided(np.where(is_split, np.ceil(nodes.lengths / radius), 1).astype(int))
    nodes, radius = replace(nodes, values={}).at(places), radius[places.slot]
    is_clear = ~points.nearest(nodes.points.T, reach[places.slot]).found
    slots = np.flatnonzero(is_near[places.slot] & is_clear & nodes.layout.ahead(is_clear))
    if not len(slots):
        return obstacles

    # Each edge gets a prism of its own, with a flat side on top, and long enough to overlap the next.
    along = pick(nodes.directions, slots)
    side = cross(level_directions(along, spans.down), spans.down + 0 * along)
    angles = (2 * np.pi * (np.arange(_SIDES) + 0.5) / _SIDES)[:, None, None]
    ring = (
        (np.cos(angles) * side + np.sin(angles) * cross(along, side)) * radius[slots] / np.cos(np.pi / _SIDES)
    )
    starts, ends = pick(nodes.points, slots), pick(nodes.points, slots + 1)
    vertices = np.concatenate(
        [ring + starts - 0.1 * radius[slots] * along, ring + ends + 0.1 * radius[slots] * along]
    )
    k, following = np.arange(_SIDES), (np.arange(_SIDES) + 1) % _SIDES
    prism = np.vstack([np.c_[k, following, following + _SIDES], np.c_[k, following + _SIDES, k + _SIDES]])
    vertices = vertices.transpose(2, 0, 1).reshape(-1, 3)
    triangles = (prism + 2 * _SIDES * np.arange(len(slots))[:, None, None]).reshape(-1, 3)
    if obstacles is None:
        return Surface(vertices, triangles)
    return Surface(
        np.vstack([vertices, obstacles.vertices]), np.vstack([triangles, obstacles.triangles + len(vertices)])
    )
