"""Carries paths over to a source whose edges have changed. Needs no Blender.

This runs once for each such change, and never during a drag or for a mere deformation.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from math import dist

import numpy as np

from ....solver.toolkit import Routes, edge_keys
from ....solver.vectors import Array
from ...recipe.geometry import Geometry

# A way through a vertex on an edge, even a smoothly cut one, is at most this many times as long as the edge.
# Round the other two sides of a square's half, it is 1.41.
_DETOUR = 1.25

ShareFace = Callable[[int, int], bool]  # whether two vertices are corners of one face


class Rerouting:
    """Takes vertices that have been added into the paths that they cut or prolong."""

    def __init__(self, geometry: Geometry, routes: Routes, old_count: int, share_face: ShareFace) -> None:
        """`routes` have the numbers of `geometry`, which had `old_count` vertices when they were found."""
        arcs = np.concatenate([geometry.edges, geometry.edges[:, ::-1]])
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        self._heads: list[int] = arcs[:, 1].tolist()
        self._first: list[int] = np.searchsorted(arcs[:, 0], np.arange(len(geometry.positions) + 1)).tolist()
        self._places: list[list[float]] = geometry.positions.tolist()
        self._share_face = share_face
        self._routes, self._taken = routes, set(routes.vertices.tolist())
        self._old_count, self._spare = old_count, len(geometry.positions) - old_count

    def routes(self, exits: Array | None) -> Routes | None:
        """None if an edge is gone. `exits` are as `exits_of` gave them, with -1 for a vertex that is gone."""
        paths, closed = [], self._routes.closed.tolist()
        for path, is_loop in zip(_paths(self._routes), closed, strict=True):
            if (mended := self._mended(path.tolist(), is_loop)) is None:
                return None
            paths.append(mended)
        if exits is not None:
            known: dict[int, list[int]] = {}
            for end, beyond in exits.tolist():
                known.setdefault(end, []).append(beyond)
            own = set(edge_keys(_joined(paths, closed).edges()).tolist())
            for index, path in enumerate(paths):
                for _ in range(2 * (len(path) > 1)):
                    if not closed[index]:
                        closed[index] = self._prolong(path, known.get(path[-1], []), own)
                    path.reverse()
        return _joined(paths, closed)

    def _around(self, vertex: int) -> list[int]:
        return self._heads[self._first[vertex] : self._first[vertex + 1]]

    def _take(self, vertices: list[int]) -> list[int]:
        self._spare -= len(vertices)
        self._taken.update(vertices)
        return vertices

    def _mended(self, path: list[int], is_loop: bool) -> list[int] | None:
        mended = []
        for start, stop in zip(path, path[1:] + (path[:1] if is_loop else path[-1:]), strict=True):
            mended.append(start)
            if start != stop and stop not in self._around(start):
                cuts = self._cuts_between(start, stop)
                if cuts is None and not self._share_face(
                    start, stop
                ):  # dissolving leaves a face in its place
                    return None
                mended += self._take(cuts or [])
        return mended

    def _cuts_between(self, start: int, stop: int) -> list[int] | None:
        """The shortest way along what may be a cut edge. New vertices mostly come last, but may fill gaps."""
        here, there = self._places[start], self._places[stop]
        reach, seen = _DETOUR * dist(here, there), {start}
        ways: list[tuple[float, list[int]]] = [(0.0, [start])]
        while ways:
            length, way = heappop(ways)
            around = self._around(way[-1])
            if stop in around:
                return way[1:]
            for vertex in around if len(way) <= self._spare else ():
                place = self._places[vertex]
                may_be_cut = (
                    vertex >= self._old_count
                    or len(self._around(vertex)) == 2
                    or dist(here, place) + dist(place, there) <= reach
                )
                if may_be_cut and vertex not in seen and vertex not in self._taken:
                    seen.add(vertex)
                    heappush(ways, (length + dist(self._places[way[-1]], place), [*way, vertex]))
        return None

    def _prolong(self, path: list[int], known: list[int], own: set[int]) -> bool:
        """Adds what was extruded from the last vertex. Returns whether that has closed the path."""
        end = path[-1]
        exits = [each for each in self._around(end) if edge_keys([end, each])[0] not in own]
        new = [each for each in exits if each not in known]
        if len(exits) != len(known) + 1 or len(new) != 1:
            return False
        way = [end, *new]
        while way[-1] not in self._taken and len(around := self._around(way[-1])) == 2:
            way.append(around[0] if around[1] == way[-2] else around[1])
        # A lone edge that is extruded sideways makes a ring too, but that is a face.
        if way[-1] == path[0] and len(path) > 2 and len(way) - 2 <= self._spare:
            path += self._take(way[1:-1])
            return True
        if way[-1] not in self._taken and len(self._around(way[-1])) == 1:  # a wire with a loose end
            added = way[1:]
        else:
            added = new if self._is_lengthwise(path, new[0]) else []
        if len(added) <= self._spare:
            path += self._take(added)
        return False

    def _is_lengthwise(self, path: list[int], vertex: int) -> bool:
        """Whether a surface was extruded past the path's end to `vertex`, and not from the path's side."""
        others = {*self._around(vertex), vertex} - {path[-1]}
        beside = set(self._around(path[-2])) - self._taken
        return min(others) >= self._old_count > max(beside, default=-1)


def exits_of(routes: Routes, geometry: Geometry) -> Array:
    """(k, 2) The edges that leave an open path's end, and are no part of any path. The end comes first."""
    is_open = ~routes.closed & (routes.counts > 0)
    is_end = np.zeros(len(geometry.positions), bool)
    is_end[routes.vertices[np.append(routes.offsets[:-1][is_open], routes.offsets[1:][is_open] - 1)]] = True
    arcs = np.concatenate([edges[is_end[edges[:, 0]]] for edges in (geometry.edges, geometry.edges[:, ::-1])])
    return arcs[~np.isin(edge_keys(arcs), edge_keys(routes.edges()))]


def aligned(routes: Routes, ranks: Array) -> Routes:
    """The same paths, in the order, the direction and from the start that they had before.

    `ranks` gives each vertex of `routes` its earlier place along the paths, or -1 if it had none.
    """
    turned, firsts = [], []
    every_rank = np.split(ranks, routes.offsets[1:-1])
    for path, rank, is_loop in zip(_paths(routes), every_rank, routes.closed.tolist(), strict=True):
        known = rank[rank >= 0]
        steps = np.diff(known, append=known[:1]) if is_loop else np.diff(known)
        way = -1 if np.sign(steps).sum() < 0 else 1
        start = np.flatnonzero(rank[::way] == known.min())[0] if is_loop and len(known) else 0
        turned.append(np.roll(path[::way], -start).tolist())
        firsts.append(np.median(known) if len(known) else np.inf)
    order = np.argsort(firsts, kind="stable")
    return _joined([turned[index] for index in order], routes.closed[order].tolist())


def _paths(routes: Routes) -> list[Array]:
    return np.split(routes.vertices, routes.offsets[1:-1])


def _joined(paths: list[list[int]], closed: list[bool]) -> Routes:
    return Routes.of([vertex for path in paths for vertex in path], [len(path) for path in paths], closed)
