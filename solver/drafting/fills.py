"""The boundary of what flat outlines fill, by the nonzero or the even-odd rule. Points are complex numbers.

The outlines are cut wherever they meet. A stretch between two cuts is on the boundary if just one of its
sides is filled, and those stretches are joined again.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array

_EDGES = 24  # of the polygon that stands for a curved segment
_SAME = 1e-6  # places nearer than this share of a segment are one
_BESIDE = 1e-9  # how far from a stretch its sides are tested, as a share of the outlines' size
_MOST_PAIRS = 20_000_000  # of edges that are compared; beyond it, the outlines are left as they are
_BLOCK = 1_000_000  # pairs at a time
_NEWTON_STEPS = 5


def fill_boundary(outlines: Sequence[Array], nonzero: bool) -> list[Array] | None:
    """Closed outlines that do not cross, and whose even-odd fill is what these (m, 4) cubics fill.

    One that meets no other is given back as it is, or dropped. None if they are too tangled to tell.
    """
    cubics = np.concatenate(outlines)
    layout = Layout(np.array([len(each) for each in outlines]), np.ones(len(outlines), bool))
    origin, size = cubics[0, 0], abs(cubics - cubics[0, 0]).max() + TINY
    cubics = (cubics - origin) / size
    if (meetings := _meetings(cubics, layout)) is None:
        return None
    pieces, owner, nodes = _cut(cubics, layout, meetings)
    firsts = np.flatnonzero((nodes >= 0) | (np.diff(owner, prepend=-1) > 0))
    stretches = Layout(np.diff(firsts, append=len(pieces)), np.zeros(len(firsts), bool))
    rings = Layout(np.bincount(owner[firsts]), layout.closed)
    # An outline's own start counts as a node, which no other shares.
    starts = np.where(nodes[firsts] >= 0, nodes[firsts], -1 - owner[firsts])
    ends = rings.ahead(starts)

    left, right, middles = _windings(pieces, stretches)
    left, right = ((each != 0) if nonzero else (each % 2 == 1) for each in (left, right))
    found, leaving, seen = [], {}, set()
    for index in np.flatnonzero(left != right).tolist():
        if rings.counts[rings.path[index]] == 1 and starts[index] < 0:
            found.append(outlines[int(rings.path[index])])
            continue
        own = pieces[stretches.first[index] : stretches.last[index] + 1] * size + origin
        start, end = (starts[index], ends[index]) if left[index] else (ends[index], starts[index])
        if (key := (start, end, np.round(middles[index], 7))) not in seen:  # an edge that two outlines share
            seen.add(key)
            leaving.setdefault(start, []).append((end, own if left[index] else own[::-1, ::-1]))
    loops = _loops(leaving)
    return None if loops is None else found + loops


def winding_numbers(points: Array, cubics: Array) -> Array:
    """How many times closed outlines, as (m, 4) cubics, go round each point to the left."""
    return _around(points, *_polygon(cubics)[:2])


def _around(points: Array, starts: Array, ends: Array) -> Array:
    counts = []
    for block in np.array_split(points, len(points) * len(starts) // _BLOCK + 1):
        heights = block.imag[:, None]
        point, edge = np.nonzero((starts.imag <= heights) != (ends.imag <= heights))
        step = (ends - starts)[edge]
        rises, side = np.sign(step.imag), _cross(step, block[point] - starts[edge])
        counts.append(np.bincount(point, rises * (rises * side > 0), len(block)))
    return np.concatenate(counts).astype(int)


def _cross(a: Array, b: Array) -> Array:
    return (a.conj() * b).imag


def _at(control: Array, t: Array) -> Array:
    return (bezier.basis(control.shape[1] - 1, t).T * control).sum(axis=1)


def _polygon(cubics: Array) -> tuple[Array, Array, Array]:
    """The start and the end of each edge, and how many edges each segment has."""
    is_line = abs(np.diff(cubics, 2)).max(axis=1) <= 1e-9 * abs(cubics[:, 3] - cubics[:, 0])
    counts = np.where(is_line, 1, _EDGES)
    own, step, parts = cubics.repeat(counts, axis=0), positions(counts), counts.repeat(counts)
    return _at(own, step / parts), _at(own, (step + 1) / parts), counts


def _meetings(cubics: Array, layout: Layout) -> Array | None:
    """(2, n) places, each a segment's index plus a parameter, at which two parts of the outlines meet."""
    starts, ends, counts = _polygon(cubics)
    segment, step = np.arange(len(cubics)).repeat(counts), positions(counts)
    following = Layout(layout.reduce(np.add, counts), layout.closed).next
    low, high = np.minimum(starts.real, ends.real), np.maximum(starts.real, ends.real)
    below, above = np.minimum(starts.imag, ends.imag), np.maximum(starts.imag, ends.imag) + _BESIDE
    order = np.argsort(low)
    rivals = np.searchsorted(low[order], high[order] + _BESIDE, "right") - np.arange(len(order)) - 1
    if rivals.sum() > _MOST_PAIRS:
        return None
    found = []
    for rows in np.array_split(np.arange(len(order)), rivals.sum() // _BLOCK + 1):
        i = rows.repeat(rivals[rows])
        i, j = order[i], order[i + 1 + positions(rivals[rows])]
        near = (below[i] <= above[j]) & (below[j] <= above[i]) & (following[i] != j) & (following[j] != i)
        pair = np.array([i[near], j[near]])
        (a, b), gap = (ends - starts)[pair], starts[pair[1]] - starts[pair[0]]
        turn = _cross(a, b)
        shares = np.array([_cross(gap, b), _cross(gap, a)]) / np.where(turn == 0, TINY, turn)
        hit = (abs(shares - 0.5) <= 0.5 + _SAME).all(axis=0) & (abs(turn) > _BESIDE * abs(a * b))
        pair, shares = pair[:, hit], shares[:, hit].clip(0, 1)
        own = segment[pair]
        places = own + _refined(cubics[own], (step[pair] + shares) / counts[own])
        # The end of a segment is the start of the next one round its outline.
        places = np.where(abs(places - np.rint(places)) < 2 * _SAME, np.rint(places), places)
        found.append(np.where(places == own + 1, layout.next[own], places))
    return np.concatenate(found, axis=1)


def _refined(pairs: Array, guess: Array) -> Array:
    """Newton's method for where two cubics cross. The guess stands where they only touch."""
    t = guess
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            gap = _at(pairs[1], t[1]) - _at(pairs[0], t[0])
            a, b = (_at(3 * np.diff(pairs[side]), t[side]) for side in (0, 1))
            t = t + np.array([_cross(gap, b), _cross(gap, a)]) / _cross(a, b)
        return np.where((abs(t - guess) < 0.5 / _EDGES).all(axis=0), t.clip(0, 1), guess)


def _cut(cubics: Array, layout: Layout, meetings: Array) -> tuple[Array, Array, Array]:
    """The cubics cut at those places; each piece's outline; and the node at its start, or -1."""
    places = np.unique(np.append(meetings, np.arange(layout.size)))
    places = places[np.diff(places, prepend=-1) > _SAME]
    met, nodes = np.searchsorted(places, meetings, "right") - 1, np.arange(len(places))
    while (nodes[met[0]] != nodes[met[1]]).any():
        np.minimum.at(nodes, met.ravel(), np.tile(nodes[met].min(axis=0), 2))
    nodes[~np.isin(np.arange(len(places)), met)] = -1
    segment = places.astype(int)
    low, high = places - segment, np.minimum(np.append(places[1:], layout.size) - segment, 1)
    pieces = bezier.split(bezier.split(cubics[segment].T, high)[0], low / high)[1].T
    owner = layout.path[segment]
    pieces[nodes >= 0, 0] = pieces[nodes[nodes >= 0], 0]
    pieces[:, 3] = Layout(np.bincount(owner), layout.closed).ahead(pieces[:, 0])
    return pieces, owner, nodes


def _windings(pieces: Array, stretches: Layout) -> tuple[Array, Array, Array]:
    """The winding numbers left and right of each stretch, and the middle of its longest piece."""
    starts, ends, counts = _polygon(pieces)
    longest = stretches.argmax(abs(np.diff(pieces)).sum(axis=1))
    edge = (np.cumsum(counts) - counts + counts // 2)[longest]
    middle, step = (starts + ends)[edge] / 2, (ends - starts)[edge]
    aside = 1j * _BESIDE * step / (abs(step) + TINY)
    return (
        _around(middle + aside, starts, ends),
        _around(middle - aside, starts, ends),
        pieces[longest].mean(axis=1),
    )


def _loops(leaving: dict[int, list[tuple[int, Array]]]) -> list[Array] | None:
    """Follows the stretches that leave each node until none is left. None if one leads nowhere."""
    loops = []
    for first, own in leaving.items():
        while own:
            at, parts = first, []
            while not parts or at != first:
                if not leaving.get(at):
                    return None
                at, part = leaving[at].pop()
                parts.append(part)
            loops.append(np.concatenate(parts))
    return loops
