"""Moves points onto a fair curve: through all of them to spread them evenly, or through their anchors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..interpolation import interpolate
from ..numerics import bezier
from ..numerics.layout import Layout
from ..paths.intake import read_request
from ..paths.rounding import FLOAT32_NOISE, FLOAT64_NOISE, float32_noise
from ..schemes import Fair
from ..vectors import TINY, Array, norm, pick
from .loops import Loops

STEPS = 4  # chords that measure a segment's length; evening out the edges corrects what that leaves
EVEN = 2e-4  # edges count as equal when they differ by this share
MOST_ROUNDS = 40
# A path that is no larger than this many times its rounding is one point, and has no curve.
POINT_SIZE = 64
# After this many rounds, each applies only this power of its correction.
FULL_ROUNDS, DAMPING = 4, 0.7


class _Unrepaired(Fair):
    """Fair with exact straights but no tension, which would pull a dense curve off its true shape."""

    @property
    def keeps_straights(self) -> bool:
        return True


class _PathCurves:
    """Fair curves through paths. A place on one is a share of its length."""

    def __init__(self, loops: Loops, scheme: Fair) -> None:
        layout, rows = loops.layout, loops.points.T
        paths = [rows[own] for own in map(slice, layout.first.tolist(), (layout.last + 1).tolist())]
        request = read_request(paths, layout.closed, None, None, (), None, None, None, None)
        corners = loops.corners[layout.first[request.paths.owner] + request.paths.vertex]
        batch = interpolate(replace(request, corners=corners), scheme)
        self._control, curves = batch.control, batch.layout
        samples = bezier.sample(self._control, np.linspace(0, 1, STEPS + 1))
        lengths = norm(np.diff(samples, axis=1)).T.ravel()
        self._steps = steps = Layout(STEPS * curves.counts, curves.closed)
        self._shares = lengths / steps.spread(steps.reduce(np.add, lengths))
        self._starts = steps.before(self._shares)
        self._keys = 2 * steps.path + self._starts

        # The solver merges doubled points, so a point lies at the nearer end of the segment that holds it.
        segment = (
            np.searchsorted(layout.first[curves.path] + batch.stations, np.arange(layout.size), "right") - 1
        )
        start, stop = (norm(pick(self._control[end], segment) - loops.points) for end in (0, -1))
        last = STEPS * segment + STEPS - 1
        self.places = np.where(
            start <= stop, self._starts[STEPS * segment], (self._starts + self._shares)[last]
        )

    def at(self, path: Array, places: Array) -> Array:
        step = np.searchsorted(self._keys, 2 * path + places, "right") - 1
        within = np.clip((places - self._starts[step]) / (self._shares[step] + TINY), 0, 1)
        return bezier.value(pick(self._control, step // STEPS), (step % STEPS + within) / STEPS)


def spaced(loops: Loops) -> tuple[Array, Array]:
    """The points with equal edges between those that are held; and a mask of where that was not reached."""
    return _on_curve(loops, np.ones(loops.layout.size, bool), _Unrepaired(preserve_shape=False), even=True)


def through(loops: Loops, even: bool) -> tuple[Array, Array]:
    """As `spaced`, on a curve through the held points alone. Unless `even`, edges keep their proportions."""
    return _on_curve(loops, loops.held, Fair(), even)


def _on_curve(loops: Loops, guides: Array, scheme: Fair, even: bool) -> tuple[Array, Array]:
    points, uneven = loops.points.copy(), np.zeros(loops.layout.size, bool)
    able = loops.layout.spread(_has_curve(loops, guides))
    if able.any():
        part, own = loops.take(able), guides[able]
        curves, places = _PathCurves(part.take(own), scheme), np.zeros(part.layout.size)
        places[own] = curves.places
        points[:, able], uneven[able] = _slide(part, curves, places, even)
    return points, uneven


def _has_curve(loops: Loops, guides: Array) -> Array:
    """Which paths have a point to move, and guides enough for a curve."""
    layout = loops.layout
    high, low = (
        layout.reduce(np.maximum, np.where(guides, x, -np.inf)) for x in (loops.points, -loops.points)
    )
    reach = layout.reduce(np.maximum, abs(loops.points).max(axis=0))
    noise = float32_noise(layout, loops.points) + FLOAT64_NOISE * reach
    size = layout.reduce(np.add, loops.chords)
    sizeable = (high + low).max(axis=0) > POINT_SIZE * (noise + FLOAT32_NOISE * size)
    return (
        sizeable
        & (layout.reduce(np.add, guides) >= 2 + layout.closed)
        & ~layout.reduce(np.logical_and, loops.held)
    )


def _slide(loops: Loops, curves: _PathCurves, places: Array, even: bool) -> tuple[Array, Array]:
    """Works on stretches: the edges from one held point to the next, or a whole loop that has none."""
    layout = loops.layout
    slots, runs = layout.cut(layout.spans, loops.held[layout.spans])
    first, after = slots[runs.first], layout.next[slots[runs.last]]
    begin = places[first]
    extent = places[after] - begin + (after <= first)
    gaps = np.ones(runs.size) if even else loops.chords[slots] + TINY
    points, least = loops.points.copy(), np.full(layout.size, np.inf)
    for turn in range(MOST_ROUNDS):
        gaps /= runs.spread(runs.reduce(np.add, gaps))
        along = runs.spread(begin) + runs.spread(extent) * runs.before(gaps)
        # A free loop is turned so that its points slide least, whichever of them comes first.
        along += runs.spread(runs.closed * runs.reduce(np.add, places[slots] - along) / runs.counts)
        along = np.where(layout.closed[path := layout.path[slots]], along % 1, along)
        found = np.where(loops.held[slots], pick(loops.points, slots), curves.at(path, along))
        following = runs.ahead(found)
        following[:, runs.ends] = pick(loops.points, layout.next[slots[runs.ends]])
        chords = norm(following - found)
        mean = runs.reduce(np.add, chords) / runs.counts + TINY
        spread = even * (runs.reduce(np.maximum, chords) - runs.reduce(np.minimum, chords)) / mean
        better = runs.spread(spread) < least[slots]
        points[:, slots[better]], least[slots[better]] = found[:, better], runs.spread(spread)[better]
        if not (busy := spread > EVEN).any():
            break
        # Round a hairpin a full correction swings to and fro, so later rounds take less of it.
        gaps *= np.clip(runs.spread(mean) / (chords + TINY), 0.5, 2) ** (1 if turn < FULL_ROUNDS else DAMPING)
        kept = runs.spread(busy)
        slots, gaps, begin, extent, runs = slots[kept], gaps[kept], begin[busy], extent[busy], runs.keep(kept)
    return points, layout.is_span & (least > 5 * EVEN)
