"""Where the bodies of a network meet, and what makes them weld cleanly there."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..numerics.layout import Layout, positions
from ..paths.graph import routes_from_edges
from ..vectors import TINY, Array, across, dot, norm, pick, unit
from .rings import Rings, bisected
from .sections import Section

_PAIRS_AT_A_TIME = 1_000_000
# Ends meet if they are within this share of the body's reach.
_MEETING = 0.05
# Two ends go on as one body if they turn by less than 150°, and their normals and radii nearly agree.
_SHARPEST, _SAME_NORMAL, _SAME_RADIUS = np.cos(np.radians(150)), np.cos(np.radians(45)), 0.8
# Where more ends meet, a sharper mitre than this would stick out of the others.
_SHARPEST_OF_MANY = np.cos(np.radians(100))
# A buried end is narrowed to this share of the room inside its host, over this many of the host's radii.
_NARROWING, _NARROWING_LENGTH = 0.93, 1.25
# Two steps of one path count as touching if the way between them is this many times their reaches.
_RETURNS = 2.0


class Touches(NamedTuple):
    """Pairs of steps whose bodies may overlap, each pair once."""

    first: Array
    second: Array
    gaps: Array  # (3, k) from the first's nearest point to the second's


def touches(rings: Rings, reach: float) -> Touches:
    """Steps of different paths, or far apart on one, that come within the sum of their reaches."""
    layout, slots = rings.layout, rings.layout.spans
    widths = reach * abs(rings.radii) / np.maximum(rings.half_cosines, 0.5)
    widths = np.maximum(widths, layout.ahead(widths))
    ends = np.stack([rings.points, layout.ahead(rings.points)])[..., slots]
    first, second = slots[_overlapping(ends.min(axis=0) - widths[slots], ends.max(axis=0) + widths[slots])]
    first, second = np.minimum(first, second), np.maximum(first, second)
    path, both = layout.path[first], widths[first] + widths[second]
    between = rings.along[second] - rings.along[first + 1]
    whole = rings.along[layout.last[path] + 1] - rings.along[layout.first[path]]
    round_the_back = np.where(
        layout.closed[path], whole - rings.along[second + 1] + rings.along[first], np.inf
    )
    apart = (path != layout.path[second]) | (np.minimum(between, round_the_back) > _RETURNS * both)
    first, second = first[apart], second[apart]
    gaps = _gaps(*(pick(each, at) for at in (first, second) for each in (rings.points, rings.steps)))
    near = norm(gaps) < both[apart]
    return Touches(first[near], second[near], gaps[:, near])


def _overlapping(low: Array, high: Array) -> Array:
    """The pairs of boxes that overlap, shaped (2, k), by sweep and prune along the axis that prunes most."""
    orders = low.argsort(axis=1)
    later = [
        low[k, by].searchsorted(high[k, by], "right") - np.arange(len(by)) - 1 for k, by in enumerate(orders)
    ]
    axis = int(np.argmin([each.sum() for each in later]))
    order, counts = orders[axis], later[axis]
    low, high, found = pick(low, order), pick(high, order), []
    for block in np.split(
        np.arange(len(order)), np.flatnonzero(np.diff(counts.cumsum() // _PAIRS_AT_A_TIME)) + 1
    ):
        first = block.repeat(counts[block])
        second = first + 1 + positions(counts[block])
        for other in {0, 1, 2} - {axis}:
            meet = (low[other, first] <= high[other, second]) & (low[other, second] <= high[other, first])
            first, second = first[meet], second[meet]
        found.append(order[np.stack([first, second])])
    return np.hstack(found)


def _share_nearest(offsets: Array, steps: Array) -> Array:
    return np.clip(dot(offsets, steps) / (dot(steps, steps) + TINY), 0, 1)


def _gaps(p: Array, d: Array, q: Array, e: Array) -> Array:
    """The shortest vectors from the segments p + s d to the segments q + t e."""
    square = across(d, unit(e))
    s = _share_nearest(q - p, square)
    t = _share_nearest(p + s * d - q, e)
    s = _share_nearest(q + t * e - p, d)
    return q + t * e - p - s * d


class BuriedEnds(NamedTuple):
    """Open ends that lie inside another stretch of the body, each with the step that it is deepest in."""

    ends: Array
    hosts: Array
    shares: Array  # of the host step, at the point nearest to the end
    distances: Array  # from that point
    radii: Array  # the host's, there


def buried_ends(rings: Rings, reach: float) -> BuriedEnds:
    layout, found = rings.layout, touches(rings, reach)
    steps, hosts = np.append(found.first, found.second), np.append(found.second, found.first)
    ends, hosts = np.append(steps, layout.next[steps]), np.tile(hosts, 2)
    ends, hosts = ends[layout.is_end[ends]], hosts[layout.is_end[ends]]
    offsets, steps = pick(rings.points, ends) - pick(rings.points, hosts), pick(rings.steps, hosts)
    shares = _share_nearest(offsets, steps)
    distances = norm(offsets - shares * steps)
    radii = abs(rings.radii[hosts] * (1 - shares) + rings.radii[layout.next[hosts]] * shares)
    depths = reach * radii - distances
    # An end that only meets another end is not inside anything.
    from_end = np.minimum(
        np.where(layout.is_end[hosts], shares * rings.lengths[hosts], np.inf),
        np.where(layout.is_end[layout.next[hosts]], (1 - shares) * rings.lengths[hosts], np.inf),
    )
    inside = np.flatnonzero((depths > 0) & (from_end > _MEETING * reach * radii))
    inside = inside[np.lexsort((-depths[inside], ends[inside]))]
    best = inside[np.diff(ends[inside], prepend=-1) > 0]
    return BuriedEnds(ends[best], hosts[best], shares[best], distances[best], radii[best])


def joints_with_branches(rings: Rings) -> Array:
    """The slots at which another path ends exactly. Unlike `buried_ends`, it costs no search."""
    layout = rings.layout
    if len(layout.counts) < 2:
        return np.empty(0, np.intp)
    keys = rings.points.astype(np.float32).T.astype(float) @ np.array([1.0, np.e, np.pi])
    ends = np.append(np.sort(keys[layout.is_end]), np.inf)
    return np.flatnonzero((ends[ends.searchsorted(keys)] == keys) & ~layout.is_end)


def with_narrowed_ends(rings: Rings, section: Section) -> Rings:
    """With each tube's end narrowed where it lies in another, so that no sliver of its cap pokes out."""
    layout, found = rings.layout, buried_ends(rings, section.reach)
    room = _NARROWING * (found.radii * np.cos(np.pi / section.layout.size) - found.distances / section.reach)
    own = abs(rings.radii[found.ends])
    narrows = (room < own) & (room > own / 2)
    ends, room, lengths = (
        found.ends[narrows],
        room[narrows],
        _NARROWING_LENGTH * section.reach * found.radii[narrows],
    )
    is_start = layout.is_span[ends]
    steps = ends - ~is_start
    shares = lengths / (rings.lengths[steps] + TINY)
    added = (steps + np.where(is_start, shares, 1 - shares))[shares < 0.4]
    places = np.union1d(np.arange(layout.size), added).astype(float)
    more = rings.at(places)
    more.radii[places.searchsorted(ends)] = room
    return more


def chained(rings: Rings, section: Section, kinds: Array) -> tuple[Rings, Array]:
    """With paths of one kind that meet end to end made one, the straightest pair first. No wedge then opens.

    Also gives, for each new path, the first of the old ones in it.
    """
    layout, links = rings.layout, _links(rings, section, kinds)
    if not len(links):
        return rings, np.arange(len(kinds))
    members, chains, back = _chains(layout, links)
    rings = rings.reversed(back)
    if section.is_ribbon:  # it keeps facing the same way
        rings = replace(rings, normals=np.where(layout.spread(back), -rings.normals, rings.normals))

    before, after = layout.last[members[chains.spans]], layout.first[members[chains.next[chains.spans]]]
    tangents, kinks = bisected(pick(rings.tangents, before), pick(rings.tangents, after))
    normals = pick(rings.normals, after) + pick(rings.normals, before) * (not section.is_round)
    rings.tangents[:, after], rings.kinks[:, after] = tangents, kinks
    rings.normals[:, after] = unit(across(normals, tangents))
    rings.radii[after] = np.maximum(rings.radii[before], rings.radii[after])

    loops = np.flatnonzero(layout.closed)
    counts = np.append(layout.counts[members] - chains.is_span, layout.counts[loops])
    slots = layout.first[np.append(members, loops)].repeat(counts) + positions(counts)
    totals = np.append(chains.reduce(np.add, counts[: chains.size]), layout.counts[loops])
    rings = rings.take(slots, Layout(totals, np.append(chains.closed, layout.closed[loops])))
    if section.is_round:  # each tube had its own roll
        is_joined = rings.layout.spread(np.pad((chains.counts > 1) | chains.closed, (0, len(loops))))
        rings = replace(rings, normals=np.where(is_joined, rings.untwisted().normals, rings.normals))
    return rings, np.append(members[chains.first], loops)


def _chains(layout: Layout, links: Array) -> tuple[Array, Layout, Array]:
    """The open paths, chain after chain; the layout of those; and a mask of the paths that must be reversed.

    Path k has the ends 2k and 2k + 1. A route runs through each of its paths, and along a link to the next.
    """
    own = np.flatnonzero(~layout.closed)
    routes = routes_from_edges(np.vstack([np.stack([2 * own, 2 * own + 1], axis=1), links]))
    nodes, paths = Layout(routes.counts, routes.closed), routes.vertices // 2
    entries = np.flatnonzero((paths == nodes.ahead(paths)) & nodes.is_span)
    members, is_back = paths[entries], routes.vertices[entries] % 2 == 1
    # A path that is linked to itself alone makes a route of two ends, which does not count as closed.
    chains = nodes.select(entries)
    is_loop = np.isin(members[chains.first], links[links[:, 0] // 2 == links[:, 1] // 2, 0] // 2)
    chains = Layout(chains.counts, chains.closed | is_loop)
    # A route that runs against all its paths is turned round instead, since a profile has a right and a left.
    all_back = chains.spread(chains.reduce(np.logical_and, is_back))
    order = np.where(all_back, chains.spread(chains.last) - positions(chains.counts), np.arange(chains.size))
    return members[order], chains, np.isin(np.arange(len(layout.counts)), members[is_back & ~all_back])


def _links(rings: Rings, section: Section, kinds: Array) -> Array:
    """Pairs of ends to join, shaped (k, 2), numbered as in `_chains`."""
    layout = rings.layout
    ends = np.flatnonzero(layout.is_end)
    if len(ends) < 2:
        return np.empty((0, 2), np.intp)
    paths, is_start = layout.path[ends], layout.is_span[ends]
    radii, signs = abs(rings.radii[ends]), np.where(is_start, -1.0, 1.0)
    points, outward = pick(rings.points, ends), pick(rings.tangents, ends) * signs
    a, b = _overlapping(*(points + side * _MEETING * section.reach * radii for side in (-1, 1)))
    onward, head_on = -dot(pick(outward, a), pick(outward, b)), is_start[a] == is_start[b]
    if not len(a):
        return np.empty((0, 2), np.intp)
    is_crowded = np.bincount(np.append(a, b), minlength=len(ends)) > 1
    is_branch = np.isin(ends, buried_ends(rings, section.reach).ends)
    fits = (onward > np.where(is_crowded[a], _SHARPEST_OF_MANY, _SHARPEST)) & ~is_branch[a] & ~is_branch[b]
    fits &= kinds[paths[a]] == kinds[paths[b]]
    fits &= np.minimum(radii[a], radii[b]) > _SAME_RADIUS * np.maximum(radii[a], radii[b])
    fits &= (paths[a] != paths[b]) | (layout.counts[paths[a]] > 3)
    if not section.is_round:
        middle = unit(pick(outward, a) - pick(outward, b))
        first, second = (unit(across(pick(rings.normals, ends[each]), middle)) for each in (a, b))
        fits &= dot(first, second) * np.where(head_on, -1, 1) > _SAME_NORMAL
        fits &= section.is_ribbon | ~head_on
    pairs = np.stack([a, b], axis=1)[fits][np.argsort(-onward[fits], kind="stable")]
    # Only the best pair at each meeting is joined. The other ends there are then branches on it.
    best = np.full(len(ends), len(pairs))
    np.minimum.at(best, pairs.ravel(), np.arange(len(pairs)).repeat(2))
    chosen = pairs[(best[pairs] == np.arange(len(pairs))[:, None]).all(axis=1)]
    return (2 * paths + ~is_start)[chosen]
