"""Whether pairs of planar Bézier segments meet. Points are complex numbers, and each pair is a column."""

from __future__ import annotations

import numpy as np

from ..vectors import Array
from . import bezier
from .boxes import heading
from .layout import slots_of, some

# How far along their curve the second segment lies from the first.
SAME, NEXT, APART = 0, 1, 2
# Parts that stray from their chords by less than this share of them are lines. Each halving halves the share.
FLAT, DEEPEST = 1e-6, 30
# A loop within this many halvings of a joint, or of a cusp, is too small to tell from rounding.
DEEPEST_JOINED = 12
# A margin is measured to within this share of itself.
ROUGHLY = 0.05


def from_chord(points: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """How far rows of points lie from each column's chord, and how far to the left of its line."""
    axis, length = heading(end - start)
    local = (points - start) * axis.conj()
    return abs(local - np.minimum(np.maximum(local.real, 0.0), length)), local.imag


def chord_gaps(first: Array, second: Array, steps: Array) -> Array:
    """The distance between chords, each given as two rows. A point that two of them share does not count."""
    to_first, left_of_first = from_chord(second, *first)
    to_second, left_of_second = from_chord(first, *second)
    far = np.minimum(to_first[1], to_second[0])
    gaps = np.minimum(far, np.minimum(to_first[0], to_second[1]))
    crossed = _astride(left_of_first, FLAT * gaps) & _astride(left_of_second, FLAT * gaps)
    return np.where(steps == APART, gaps * ~crossed, np.where(steps == NEXT, far, np.inf))


def meet(first: Array, second: Array, steps: Array, margins: Array) -> Array:
    """Masks the pairs that cross, or come within their margin. Both halve until their chords can tell."""
    met, pair, count = np.zeros(len(steps), bool), np.arange(len(steps)), len(first)
    both = np.concatenate([first, second]) - first[0]
    for depth in range(DEEPEST):
        joined = steps < APART
        unsure = joined & (depth < DEEPEST_JOINED)
        if some(unsure):
            unsure &= ~_advance(both[:count], both[count:])
        if some(~joined):
            near, sure = _compare(both, count, margins[pair])
            met[pair[~joined & sure]] = True
            unsure |= ~joined & near
        left = slots_of(unsure & ~met[pair])
        if not len(left):
            break
        both, steps, pair = _halves(both[:, left], count, steps[left], pair[left])
    return met


def _advance(first: Array, second: Array) -> Array:
    """Whether the two move steadily in one direction, and so cannot come back to themselves."""
    direction = heading(first[-1] - first[0])[0] + heading(second[-1] - second[0])[0]
    gains = (np.concatenate([first[1:] - first[:-1], second[1:] - second[:-1]]) * direction.conj()).real
    return (gains.min(axis=0) >= 0.0) & (gains.max(axis=0) > 0.0)


def _compare(both: Array, count: int, margins: Array) -> tuple[Array, Array]:
    """Whether two segments may come within the margin, and whether they surely do."""
    own, other = [0, count - 1], [count, -1]
    to_first, left_of_first = from_chord(both, both[0], both[count - 1])
    to_second, left_of_second = from_chord(both, both[count], both[-1])
    sags = to_first[:count].max(axis=0), to_second[count:].max(axis=0)
    sides, sag = (left_of_first[other], left_of_second[own]), sags[0] + sags[1]
    gaps = np.minimum(to_first[other], to_second[own]).min(axis=0)
    gaps *= ~(_astride(sides[0], FLAT * gaps) & _astride(sides[1], FLAT * gaps))
    near = gaps <= sag + margins
    # Each passes right through the band that holds the other.
    through = _astride(sides[0], sags[0]) & _astride(sides[1], sags[1])
    lines = (
        sag
        <= FLAT * np.minimum(abs(both[count - 1] - both[0]), abs(both[-1] - both[count])) + ROUGHLY * margins
    )
    return near, near & (through | lines | (gaps + sag < margins))


def _astride(sides: Array, by: Array) -> Array:
    """Whether two points lie on opposite sides of a line, each by more than a distance."""
    return (np.minimum(*sides) < -by) & (np.maximum(*sides) > by)


def _halves(both: Array, count: int, steps: Array, pair: Array) -> tuple[Array, Array, Array]:
    (a, b), (c, d) = bezier.split(both[:count], 0.5), bezier.split(both[count:], 0.5)
    steps = np.minimum(2 * steps + np.array([[0], [1], [-1], [0]]), APART).ravel()
    kept = slots_of(steps >= SAME)
    both = np.concatenate([np.concatenate([a, a, b, b], axis=1), np.concatenate([c, d, c, d], axis=1)])
    return both[:, kept], steps[kept], np.tile(pair, 4)[kept]
