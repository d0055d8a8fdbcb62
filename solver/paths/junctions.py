"""Where paths meet, and which of them run on into each other there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.layout import Layout, positions
from ..vectors import Array, angle, norm, pick, unit
from .graph import Routes, routes_from_edges

# The straightest pair of ends at a junction joins unless it turns by more than this, in radians: a hairpin.
FIRST_TURN = np.radians(135)
# A further pair crosses the first, as the lines of a grid do, if it turns by no more than this. Two twigs
# are told from one line by the second limit, which holds where either path has a free tip.
CROSSING_TURN, TWIG_TURN = np.radians(75), np.radians(30)
# Turns within this of each other, in radians, are equal but for float32's rounding.
EQUAL_TURNS = 1e-4
# Every pair of ends at a junction is compared, so nothing joins at one that has more ends than this.
MOST_ENDS = 1024
# Sorted along a direction that no model lines up with, equal points are neighbours.
ASKEW = np.array([0.5773, 0.3141, 0.7537])


class SharedVertices(NamedTuple):
    """The vertices that share their exact position with another, sorted by junction."""

    slots: Array
    junction: Array


class JoinedPaths(NamedTuple):
    """Paths joined end to end."""

    routes: Routes  # each lists paths, and not vertices
    is_reversed: Array  # one for each of `routes.vertices`
    crowded: int  # the number of junctions with more than MOST_ENDS


def meetings(layout: Layout, points: Array) -> SharedVertices:
    """Of a run of doubled points only one counts, and that is the path's end if the run reaches it."""
    keys = ASKEW[0] * points[0] + ASKEW[1] * points[1] + ASKEW[2] * points[2]
    order = np.argsort(keys)
    twins = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    shared = layout.mask(np.append(order[twins], order[twins + 1]))
    if len(twins):
        moves = (layout.ahead(points) != points).any(axis=0) & layout.is_span
        moved = np.cumsum(moves) - moves
        at_last = (moved == layout.spread(moved[layout.last])) & ~layout.spread(layout.closed)
        shared &= np.where(at_last, ~layout.is_span, layout.behind(moves)) | layout.mask(layout.first)
    slots = np.flatnonzero(shared)
    slots = slots[np.lexsort(points[:, slots])]
    junction = np.cumsum(np.diff(points[:, slots], prepend=np.nan).any(axis=0)) - 1
    several = np.bincount(junction)[junction] > 1
    return SharedVertices(slots[several], junction[several])


def straightest_chains(layout: Layout, points: Array, may_join: Array) -> JoinedPaths | None:
    """Joins the masked paths through each place where three or more edges meet. None if none join.

    A closed path has two ends at its first vertex. Ties go by direction in space, and not by order.
    """
    slots, junction = meetings(layout, points)
    if not len(slots):
        return None
    count, path = len(layout.counts), layout.path[slots]
    edges = np.bincount(junction, 2 - layout.is_end[slots])
    # End 2p is the start of path p, and end 2p + 1 its finish.
    at = np.full(layout.size, -1)
    at[slots] = junction
    node = at[np.column_stack([layout.first, np.where(layout.closed, layout.first, layout.last)]).ravel()]
    has_tip = (node.reshape(-1, 2) < 0).any(axis=1).repeat(2)
    ends = np.flatnonzero((node >= 0) & (edges[node] > 2) & may_join.repeat(2))
    degree = np.bincount(node[ends], minlength=len(edges))
    ends = ends[degree[node[ends]] <= MOST_ENDS]
    leaving = _leaving(layout, points, ends)
    order = np.lexsort((*np.round(leaving / EQUAL_TURNS), node[ends]))
    ends, leaving = ends[order], pick(leaving, order)

    is_passed = np.zeros(len(edges), bool)
    is_passed[junction[~layout.is_end[slots] & (slots != layout.first[path])]] = True
    pairs = ends[_pair_up(node[ends], leaving, has_tip[ends], is_passed)]
    crowded = int((degree > MOST_ENDS).sum())
    if not len(pairs) and not crowded:
        return None
    # A closed path that joins nothing stays closed.
    loops = np.flatnonzero(layout.closed & ~np.isin(np.arange(count), pairs // 2))
    pairs = np.concatenate([pairs, np.column_stack([2 * loops, 2 * loops + 1])])
    # In this graph path p is the three vertices 3p, 3p + 1 and 3p + 2.
    middles = 3 * np.arange(count) + 1
    links = [np.column_stack([middles, middles + side]) for side in (-1, 1)]
    walks = routes_from_edges(np.concatenate([*links, 3 * (pairs // 2) + 2 * (pairs % 2)]))
    entries = walks.vertices[::3]
    return JoinedPaths(Routes.of(entries // 3, walks.counts // 3, walks.closed), entries % 3 == 2, crowded)


def _leaving(layout: Layout, points: Array, ends: Array) -> Array:
    """The direction in which each end's path leaves it, past any doubled points."""
    steps = (layout.ahead(points) - points) * layout.is_span
    real, path = np.flatnonzero(norm(steps) > 0), ends // 2
    first, last = real.searchsorted(layout.first[path]), real.searchsorted(layout.last[path], "right") - 1
    return unit(pick(steps, real[np.where(ends % 2, last, first)])) * np.where(ends % 2, -1, 1)


def _pair_up(junction: Array, leaving: Array, has_tip: Array, is_passed: Array) -> Array:
    """Pairs of the ends, which are sorted by junction: greedily, the straightest first."""
    own = np.arange(len(junction))
    later = junction.searchsorted(junction, "right") - own - 1
    a = own.repeat(later)
    b = a + 1 + positions(later)
    turn = angle(-pick(leaving, a), pick(leaving, b))
    order = np.lexsort((np.round(turn / EQUAL_TURNS), junction[a]))
    a, b, turn = a[order], b[order], turn[order] - EQUAL_TURNS
    is_first = (np.diff(junction[a], prepend=-1) > 0) & ~is_passed[junction[a]]
    limit = np.where(is_first, FIRST_TURN, np.where(has_tip[a] | has_tip[b], TWIG_TURN, CROSSING_TURN))
    waiting = np.column_stack([a, b])[turn <= limit]
    pairs, taken = [waiting[:0]], np.zeros(len(own), bool)
    while len(waiting):  # each round takes every pair that is the best one left for both its ends
        rank = np.arange(len(waiting))[:, None]
        best = np.full(len(own), len(waiting))
        np.minimum.at(best, waiting, rank)
        pairs.append(waiting[(best[waiting] == rank).all(axis=1)])
        taken[pairs[-1]] = True
        waiting = waiting[~taken[waiting].any(axis=1)]
    return np.concatenate(pairs)
