"""Follows edge loops through a mesh, straight on where they cross.

An *end* is one end of an edge: end 2 e + k of edge e lies at vertex `edges[e, k]`. A loop runs on through a
vertex where two ends are paired.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.layout import Layout
from ..paths.graph import Routes, routes_from_edges
from ..vectors import Array, dot, unit

UNPAIRED = -1


class Topology(NamedTuple):
    """A mesh as Blender stores it."""

    points: Array  # (n, 3)
    edges: Array  # (e, 2)
    face_sizes: Array
    corner_vertices: Array  # face after face
    corner_edges: Array  # the edge that leaves each corner

    @property
    def faces_at_edge(self) -> Array:
        return np.bincount(self.corner_edges, minlength=len(self.edges))


def loops_along(mesh: Topology, chosen: Array) -> Routes:
    """The paths of the masked edges."""
    ends = np.repeat(chosen, 2)
    partner = np.full(len(ends), UNPAIRED)
    _pair_twos(mesh, partner, ends)
    if (np.bincount(mesh.edges.ravel()[ends]) > 2).any():
        onward = _onward(mesh)
        partner = np.where((partner == UNPAIRED) & ends & ends[onward], onward, partner)
        _pair_fours(mesh, partner, ends)
    return _routes(mesh, partner, chosen)


def loops_between(mesh: Topology, anchors: Array, usable: Array) -> Routes:
    """The stretches of edge loop between masked vertices, along the `usable` edges.

    Anchors on loops that lie side by side also share the loops that run across. So a loop counts only if it
    has an anchor which no loop with more anchors has.
    """
    routes = _routes(mesh, _onward(mesh), usable)
    if not len(routes):
        return routes
    layout, marked = Layout(routes.counts, routes.closed), anchors[routes.vertices]
    counts, most = layout.spread(layout.reduce(np.add, marked)), np.zeros(len(anchors), int)
    np.maximum.at(most, routes.vertices[marked], counts[marked])
    leads = marked & (counts == most[routes.vertices])
    return between_anchors(routes.subset(layout.reduce(np.logical_or, leads)), anchors)


def between_anchors(routes: Routes, anchors: Array) -> Routes:
    """Each path from its first anchor to its last. A ring needs three, and no gap of over half of it."""
    if not len(routes):
        return routes
    layout, marked = Layout(routes.counts, routes.closed), anchors[routes.vertices]
    slots, runs = layout.cut(layout.spans, marked[layout.spans])
    first, path = slots[runs.first], layout.path[slots[runs.first]]
    after = layout.next[slots[runs.last]]
    longest = np.zeros(len(routes), int)
    np.maximum.at(longest, path, runs.counts * layout.size + first)  # of two as long, the later
    is_longest = layout.closed[path] & (runs.counts * layout.size + first == longest[path])
    opens = (2 * runs.counts > layout.counts[path]) | (layout.reduce(np.add, marked)[path] < 3)
    wanted = marked[first] & marked[after] & ~(is_longest & opens)
    return _with_spans(routes, layout, layout.mask(slots[runs.spread(wanted)]))


def within(routes: Routes, chosen: Array) -> Routes:
    """The runs of masked vertices along the paths."""
    if not len(routes):
        return routes
    layout, marked = Layout(routes.counts, routes.closed), chosen[routes.vertices]
    return _with_spans(routes, layout, marked & layout.ahead(marked) & layout.is_span)


def _with_spans(routes: Routes, layout: Layout, spans: Array) -> Routes:
    if not spans.any():
        return Routes.of([], [], [])
    slots, runs = layout.runs(spans)
    slots = np.insert(slots, runs.ends + 1, layout.next[slots[runs.ends]])
    return Routes.of(routes.vertices[slots], runs.joints().counts, runs.closed)


def _routes(mesh: Topology, partner: Array, chosen: Array) -> Routes:
    """Paired ends become one node, so that no node is a branch."""
    own = np.arange(len(partner))
    nodes = np.where(partner == UNPAIRED, own, np.minimum(own, partner))
    found = routes_from_edges(nodes.reshape(-1, 2)[chosen])
    return Routes.of(mesh.edges.ravel()[found.vertices], found.counts, found.closed)


def _onward(mesh: Topology) -> Array:
    """Each end's partner: across four faces, along a boundary or a wire, or round a face of many sides."""
    vertex, faces = mesh.edges.ravel(), np.repeat(mesh.faces_at_edge, 2)
    own, partner = np.arange(len(vertex)), np.full(len(vertex), UNPAIRED)

    def at_vertex(values: Array) -> Array:
        return np.bincount(vertex, values)[vertex].astype(int)

    # Each corner of a face lies between two ends.
    leaving, arriving = (
        2 * edge + (mesh.edges[edge, 1] == mesh.corner_vertices)
        for edge in (
            mesh.corner_edges,
            Layout(mesh.face_sizes, mesh.face_sizes > 0).behind(mesh.corner_edges),
        )
    )

    def at_end(of_leaving: Array, of_arriving: Array) -> Array:
        summed = np.bincount(leaving, of_leaving, len(own)) + np.bincount(arriving, of_arriving, len(own))
        return summed.astype(int)

    valence, opposite = at_vertex(faces > 0), at_vertex(own * (faces > 0)) - own - at_end(arriving, leaving)
    regular = np.flatnonzero((valence == 4) & (at_vertex(faces == 2) == 4) & (faces == 2))
    # Two fans of faces that only touch at a vertex have no opposite ends.
    regular = regular[opposite[opposite[regular].clip(0, len(own) - 1)] == regular]
    partner[regular] = opposite[regular]

    large = np.repeat(mesh.face_sizes > 4, mesh.face_sizes)
    beside_large = at_end(large, large) > 0
    _pair_twos(mesh, partner, (faces == 1) & ((valence > 2) | beside_large))
    _pair_twos(mesh, partner, (faces == 2) & ((valence == 2) | ((valence == 3) & beside_large)))
    _pair_twos(mesh, partner, faces == 0)
    _pair_fours(mesh, partner, faces == 0)
    return partner


def _groups(mesh: Topology, partner: Array, ends: Array, size: int) -> Array:
    """The unpaired ones of the masked ends, at the vertices that have just that many: (size, k)."""
    found = np.flatnonzero(ends & (partner == UNPAIRED))
    vertex = mesh.edges.ravel()[found]
    exact = np.bincount(vertex)[vertex] == size
    return found[exact][np.argsort(vertex[exact], kind="stable")].reshape(-1, size).T


def _pair_twos(mesh: Topology, partner: Array, ends: Array) -> None:
    a, b = _groups(mesh, partner, ends, 2)
    partner[a], partner[b] = b, a


def _pair_fours(mesh: Topology, partner: Array, ends: Array) -> None:
    """In whichever of the three ways is straightest."""
    groups, vertex = _groups(mesh, partner, ends, 4), mesh.edges.ravel()
    outward = [unit((mesh.points[vertex[each ^ 1]] - mesh.points[vertex[each]]).T) for each in groups]
    ways = np.array([(0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2)])
    bends = [dot(outward[a], outward[b]) + dot(outward[c], outward[d]) for a, b, c, d in ways]
    a, b, c, d = np.take_along_axis(groups, ways[np.argmin(bends, axis=0)].T, axis=0)
    partner[a], partner[b], partner[c], partner[d] = b, a, d, c
