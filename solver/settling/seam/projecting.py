"""Puts nodes on the faces, and mends a chain where two neighbours land far apart.

Nodes on a surface have the values "normal" and "face"; "given", which is true of a pin that the caller gave;
and "free", which is true where the edge that leaves the node spans a gap between shells.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...numerics.layout import Layout, positions
from ...surfaces import Hits, Surface
from ...vectors import Array, across, dot, norm, pick, unit
from ..nodes import Nodes, Places
from .shortest_way import shortest_way

# As the cosine between a face's normal and those at its corners falls through this range, the face's takes
# over: the smooth normal of a box says little about its sides.
SMOOTH, CREASED = 0.94, 0.85
# Normals whose cosine is below this lie on the two sides of a thin wall.
OPPOSED = -0.5
# Nodes nearer than this share of their chain's length are one.
SAME_PLACE = 1e-7


class Landing(NamedTuple):
    points: Array
    normals: Array
    faces: Array


def land(surface: Surface, points: Array) -> Landing:
    """The nearest places on the faces."""
    hits = surface.nearest(points.T)
    # Every side of a face ends at one of its first two corners, so those show any crease along it.
    places = np.concatenate([hits.points, *surface.vertices[surface.triangles[hits.faces, :2].T]])
    smooth, *at_corners = np.split(
        surface.smooth_normals(Hits(places, places[:, 0], np.tile(hits.faces, 3))).T, 3, 1
    )
    flat = surface.face_normals(hits.faces).T
    agreement = np.minimum(*(dot(flat, each) for each in at_corners))
    share = np.clip((agreement - CREASED) / (SMOOTH - CREASED), 0, 1) + ~flat.any(axis=0)
    return Landing(hits.points.T.copy(), unit(flat + share * (smooth - flat)), hits.faces)


def land_beside(surface: Surface, points: Array, normals: Array, depth: Array) -> Landing:
    """As `land`, but on the side of a thin wall that has these normals, from up to `depth` inside it."""
    landing = land(surface, points)
    for share in (0.1, 0.3, 1.0):
        wrong = np.flatnonzero(dot(landing.normals, normals) < OPPOSED * norm(normals))
        if not len(wrong):
            break
        again = land(surface, pick(points + share * depth * normals, wrong))
        cured = dot(again.normals, pick(normals, wrong)) > 0
        for own, new in zip(landing, again, strict=True):
            own[..., wrong[cured]] = new[..., cured]
    return landing


def landed(nodes: Nodes, landing: Landing) -> Nodes:
    """The nodes at their landing. Those over a gap only come out from behind faces."""
    offsets = nodes.points - landing.points
    heights, free = dot(offsets, landing.normals), nodes.values["free"]
    stays = free & nodes.layout.behind(free) & (-heights <= norm(across(offsets, landing.normals)))
    points = np.where(stays, nodes.points, landing.points)
    return replace(nodes, points=points).with_values(normal=landing.normals, face=landing.faces)


def folds(nodes: Nodes) -> Array:
    """Masks the edges that pass from one side of a thin wall to the other."""
    normals = nodes.values["normal"]
    return (dot(normals, nodes.layout.ahead(normals)) < OPPOSED) & nodes.layout.is_span


def without(nodes: Nodes, dropped: Array) -> Nodes:
    return nodes.take(np.flatnonzero(~dropped), nodes.layout.keep(~dropped)) if dropped.any() else nodes


def distinct(nodes: Nodes) -> Nodes:
    """With one node of each run that lies in one place. It is pinned, or a corner, if any of them was."""
    layout = nodes.layout
    same = (nodes.lengths <= SAME_PLACE * layout.spread(layout.reduce(np.add, nodes.widths))) & layout.is_span
    if not same.any():
        return nodes
    run = np.cumsum(~layout.behind(same) | layout.mask(layout.first)) - 1
    pinned, corners = (np.bincount(run, each)[run] > 0 for each in (nodes.pinned, nodes.corners))
    # The last of a run stays, for its edge. It takes the station of a pin in it, or of the chain's start.
    stations = nodes.stations[np.searchsorted(run, run, "right") - 1]
    for source in (np.flatnonzero(nodes.pinned), layout.first):
        last = np.searchsorted(run, run[source], "right") - 1
        stations[last] = nodes.stations[source]
    dropped = same & ~layout.mask(layout.first[np.bincount(layout.path, ~same, len(layout.counts)) == 0])
    given = np.bincount(run, nodes.pinned & nodes.values["given"])[run] > 0
    nodes = replace(nodes, pinned=pinned, corners=corners, stations=stations)
    return without(nodes.with_values(given=given), dropped)


def rerouted(surface: Surface, nodes: Nodes, slots: Array, limits: Array) -> Nodes:
    """With the edges at `slots` replaced by the shortest ways between their ends, each within its limit.

    An edge that has no such way becomes free. The new nodes have the normal and face of the edge's start.
    """
    layout, parts, ways = nodes.layout, np.ones(nodes.layout.size, int), [np.zeros((3, 0))]
    free, shares = nodes.values["free"].copy(), [np.zeros(0)]
    for slot, limit in zip(slots.tolist(), limits.tolist(), strict=True):
        ends = np.array([slot, layout.next[slot]])
        points = pick(nodes.points, ends)
        way = shortest_way(surface, points, nodes.values["face"][ends], limit)
        if way is None:
            free[slot] = True
            continue
        along = np.cumsum(norm(np.diff(np.c_[points[:, 0], way, points[:, 1]])))
        parts[slot] += way.shape[1]
        ways.append(way)
        shares.append(np.clip(along[:-1] / along[-1], 1e-9, 1 - 1e-9))
    is_new, share = positions(parts) > 0, np.zeros(parts.sum())
    share[is_new] = np.concatenate(shares)
    longer = Layout(layout.reduce(np.add, parts), layout.closed)
    result = nodes.with_values(free=free).at(
        Places(longer, np.arange(layout.size).repeat(parts), share), curved=False
    )
    result.points[:, is_new] = np.concatenate(ways, axis=1)
    return distinct(result)
