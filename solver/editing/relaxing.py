"""Takes lumps out of paths by moving each point across its path.

It makes |moves|² + strength × |changes of curvature|² least. A circle's curvature does not change, so nothing
pulls a loop inward. The strength is the one under which the path is likeliest, if lumps are random.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.banded import solve_banded
from ..numerics.layout import Layout
from ..vectors import TINY, Array, across, cross, dot, norm, pick
from .loops import DOUBLED_SHARE, Loops
from .lumpiness import allowed_share
from .windows import WINDOW, WindowedSystem

# A path shows no direction where two turns this large oppose each other, or where one passes a right angle.
# Both are lengths of the difference between two unit edges.
ZIGZAG, FOLDED = 0.51, 1.42
MOST_AVERAGINGS, MOST_SWAPS = 40, 8
# The first pass only finds the path's direction, which lumps hide. It takes out waves under five edges long.
FIRST_STRENGTH = 10.0
# Powers of ten, from a strength that moves nothing to one that takes out lumps as long as a window.
POWERS = np.arange(-3.5, 7.1, 1.5)
# The prior: a penalty on the log-likelihood for each power of ten away from the first strength. It decides
# where there are too few points to tell.
PRIOR = 0.1
# A pass is a linear guess. It is trusted if its mean step is less than this share of an edge.
SETTLED = 0.1
MOST_PASSES = 6
# Among random lumps, one in a thousand is this many times the mean.
OUTLIER = 3.0
MOST_MOBILITY = 1e4  # more would make the system ill-conditioned
NEGLIGIBLE = 1e-3  # a move of this share of an edge
# Chords shorter than this share of the three in their row count as that long, to keep the row finite.
SHORTEST = 1e-3


class _CurvatureChanges(NamedTuple):
    """Row i is about the points i to i + 3. It is zero if they pass an end or a corner."""

    weights: Array  # (4, n) of unit length: how a move of each point alters the change of curvature
    change: Array  # (3, n) the change of curvature, to the same scale


def relaxed(loops: Loops, lump_size: float | None = None) -> Array:
    """The new points. `lump_size` is the length in edges of a wave that is halved; None finds it."""
    distinct, home = loops.distinct()
    layout = distinct.layout
    guide = _untangled(distinct)
    step, moves = _pass(distinct, guide, 1.0 * ~distinct.held, FIRST_STRENGTH)
    guide += step
    strength = None if lump_size is None else 20 / (2 * np.sin(np.pi / lump_size)) ** 6
    longer = np.maximum(distinct.chords, layout.behind(distinct.chords))
    mobility, active = _mobility(distinct, moves), np.ones(layout.size, bool)
    for _ in range(MOST_PASSES):
        part, slots = distinct.take(active), np.flatnonzero(active)
        step, own = _pass(part, pick(guide, slots), mobility[slots], strength)
        moves[:, slots] = own
        guide[:, slots] += step
        busy = part.layout.reduce(np.add, norm(step) - SETTLED * part.chords) > 0
        looser = _mobility(part, own)
        busy |= part.layout.reduce(np.logical_or, looser > 2 * mobility[slots])
        mobility[slots] = looser
        active[slots] = part.layout.spread(busy)
        if not busy.any():
            break
    moves -= _size_change(distinct, guide, moves / np.maximum(mobility, 1))
    if lump_size is None:
        rows = _rows(distinct, distinct.points)
        moves *= layout.spread(
            allowed_share(layout, distinct.points, rows.change, rows.weights[0] != 0, moves)
        )
    moves = _unfolded(distinct, guide, distinct.points + moves) - distinct.points
    # A point that is further out than its edges are long is no lump, so a move is at most one edge long.
    moves *= np.minimum(1, longer / np.maximum(norm(moves), longer * SHORTEST + TINY))
    return loops.points + pick(moves, home)


def _mobility(loops: Loops, moves: Array) -> Array:
    """How readily each point moves. An outlier moves most readily, so that its neighbours need not."""
    sizes = norm(moves)
    usual = loops.layout.reduce(np.add, sizes + NEGLIGIBLE * loops.chords) / loops.layout.counts
    return (
        np.minimum(np.maximum(1, sizes / (OUTLIER * loops.layout.spread(usual) + TINY)) ** 4, MOST_MOBILITY)
        * ~loops.held
    )


def _size_change(loops: Loops, guide: Array, moves: Array) -> Array:
    """The part of the moves that only changes the size of a loop which nothing holds."""
    layout = loops.layout
    free = ~layout.reduce(np.logical_or, loops.held)
    if not free.any():
        return np.zeros((3, 1))
    outward = guide - layout.spread(layout.reduce(np.add, guide) / layout.counts)
    outward = across(outward, loops.direction(layout.ahead(guide) - layout.behind(guide)))
    grown, size = (layout.reduce(np.add, dot(outward, x)) for x in (moves, outward))
    return outward * layout.spread(free * grown / (size + TINY))


def _unfolded(loops: Loops, guide: Array, points: Array) -> Array:
    """Points that strayed past each other along the path change places, since no move across it helps."""
    layout = loops.layout
    onward = loops.direction(layout.ahead(guide) - guide) * ~(loops.held | layout.ahead(loops.held))
    margin, slots = DOUBLED_SHARE * loops.chords, np.arange(layout.size)
    for _ in range(MOST_SWAPS):
        back = -dot(layout.ahead(points) - points, onward)
        worst = back > np.maximum(np.maximum(layout.ahead(back), layout.behind(back)), 0) + margin
        if not worst.any():
            break
        points = pick(points, np.select([worst, layout.behind(worst)], [layout.next, layout.previous], slots))
    return points


def _untangled(loops: Loops) -> Array:
    """The points, averaged with their neighbours wherever they zigzag too sharply to show a direction."""
    points, slots = loops.points.copy(), np.arange(loops.layout.size)
    for done in range(MOST_AVERAGINGS):
        layout, own = loops.layout, pick(points, slots)
        along = loops.direction(layout.ahead(own) - own)
        turns = (along - layout.behind(along)) * ~(loops.corners | layout.is_end)
        zigzags = dot(turns, layout.ahead(turns)) < -(ZIGZAG**2)
        sharp = zigzags | layout.behind(zigzags) | (norm(turns) > FOLDED)
        sharp &= layout.spread(layout.counts > 3 * done)  # or a small ring would shrink to nothing
        if not sharp.any():
            break
        moving = layout.near(np.flatnonzero(sharp), 1) & ~loops.held
        points[:, slots] += (layout.ahead(own) + layout.behind(own) - 2 * own) * moving / 3
        busy = layout.spread(layout.reduce(np.logical_or, moving))
        loops, slots = loops.take(busy), slots[busy]
    return points


def _pass(loops: Loops, guide: Array, mobility: Array, strength: float | None) -> tuple[Array, Array]:
    """Linear about the smoother points `guide`. Gives the step of those, and the moves of the path's own."""
    layout = loops.layout
    rows, tangents = _rows(loops, guide), loops.direction(layout.ahead(guide) - layout.behind(guide))
    offsets = across(loops.points - guide, tangents)
    right = rows.change + sum(w * x for w, x in zip(rows.weights, _four(layout, offsets), strict=True))
    yielding, later = rows.weights * _four(layout, mobility), _four(layout, rows.weights)
    bands = np.array([dot(yielding[k:], later[k][: 4 - k]) for k in range(4)])

    windows = WindowedSystem(layout, bands, right)
    strengths = (
        _likeliest(loops, rows, windows) if strength is None else np.full(len(layout.counts), strength)
    )
    long = layout.closed | (layout.counts > WINDOW)
    pulls = np.empty_like(right) if long.all() else windows.solve(strengths)
    if long.any():
        slots = np.flatnonzero(layout.spread(long))
        system = pick(bands * layout.spread(strengths), slots)
        system[0] += 1
        pulls[:, slots] = solve_banded(layout.select(slots), system, pick(right, slots))

    moves = np.zeros(pulls.shape)
    for weight in yielding[::-1]:
        moves = layout.behind(moves) + weight * pulls
    moves = across(moves * layout.spread(-strengths), tangents)
    return offsets + moves, moves


def _four(layout: Layout, values: Array) -> list[Array]:
    """The values at each slot, and at the three after it."""
    found = [values]
    for _ in range(3):
        found.append(layout.ahead(found[-1]))
    return found


def _rows(loops: Loops, points: Array) -> _CurvatureChanges:
    layout = loops.layout
    steps = layout.ahead(points) - points
    chords, along = norm(steps), loops.direction(steps)
    a, b, c, _ = _four(layout, chords)
    # The circle through each point and the next two. Past a turn of 150° it would grow again.
    bends = 2 * cross(along, layout.ahead(along))
    bends /= np.maximum(norm(steps + layout.ahead(steps)), (a + b) / 4) + TINY
    total = a + b + c
    a, b, c = np.maximum(np.array([a, b, c]) / (total + TINY), SHORTEST)
    weights = (
        1 / np.array([a * (a + b), a * b * (b + c), (a + b) * b * c, (b + c) * c]) * [[-1], [1], [-1], [1]]
    )
    breaks = _four(layout, loops.corners | layout.is_end)
    scale = (
        layout.is_span & ~breaks[1] & ~breaks[2] & layout.spread(layout.counts > 3 + layout.closed)
    ) / norm(weights)
    change = cross(layout.ahead(bends) - bends, layout.ahead(along)) * (total * total * scale / 2)
    return _CurvatureChanges(weights * scale, change)


def _likeliest(loops: Loops, rows: _CurvatureChanges, windows: WindowedSystem) -> Array:
    """A strength for each path: the best of POWERS, refined by a parabola through its neighbours."""
    count = loops.layout.reduce(np.add, rows.weights[0] != 0)
    misfits = (windows.misfit(np.full(len(count), 10**power)) for power in POWERS)
    # Each row has two free directions, which cancels the half in a Gaussian's log.
    costs = np.array([count * np.log(squares + TINY) + logs for squares, logs in misfits])
    costs += PRIOR * abs(POWERS - np.log10(FIRST_STRENGTH))[:, None]
    best = costs.argmin(axis=0)
    inner = np.clip(best, 1, len(POWERS) - 2)
    below, at, above = (costs[inner + by, np.arange(len(best))] for by in (-1, 0, 1))
    shift = np.where(best == inner, below - above, 0) / np.maximum(2 * (below + above - 2 * at), TINY)
    return 10 ** (POWERS[best] + shift * (POWERS[1] - POWERS[0]))
