"""The cubics that round one corner, for many corners at once. Each bend has a joint in its middle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array, across, cross, dot, norm, unit

# A cubic that turns by no more than this, in radians, keeps within half a percent of its arc's curvature,
# or of its clothoid's greatest.
ARC_TURN, CLOTHOID_TURN = 0.8, 0.42
# A part of the turn smaller than this share would be a sliver.
SLIVER = 0.01
# A blend between curved sides has this many cubics: the fewest that have a joint in the middle.
BLEND = 4
_PEAK_SAMPLES = np.linspace(0, 1, 17)


class HalfBends(NamedTuple):
    """From a straight leg to the middle of a bend of radius 1, as complex numbers: the leg runs along +1."""

    points: Array  # (4, m), with the corner at zero
    layout: Layout  # of the cubics, corner by corner
    setback: Array  # for each corner: how far before it the bend begins


def half_bends(turn: Array, ease: Array) -> HalfBends:
    """A clothoid that turns by `ease` · `turn` / 2, and then an arc.

    Each cubic is built forward from its turn and its two end curvatures, so the joints are exactly G2.
    """
    ease = np.where(ease > 1 - SLIVER, 1, np.where(ease > 0, np.maximum(ease, SLIVER), 0))
    eased, arc = ease * turn / 2, (1 - ease) * turn / 2
    # The last of n equal pieces of a clothoid turns by nearly 2 / n of the whole.
    spirals = np.where(eased > CLOTHOID_TURN, np.ceil(2 * eased / CLOTHOID_TURN), eased > 0).astype(int)
    arcs = np.ceil(arc / ARC_TURN).astype(int)
    layout = Layout(spirals + arcs, np.zeros(len(turn), bool))
    index, count = positions(layout.counts), layout.spread(spirals)
    first, second = (np.where(index < count, (index + end) / np.maximum(count, 1), 1) for end in (0, 1))
    length = np.where(
        index < count, *layout.spread(np.array([2 * eased, arc]) / np.maximum([spirals, arcs], 1))
    )
    angle = length * (first + second) / 2

    # The middle leg is that of an arc with the same length and turn, and the handles follow from it.
    sine, half = np.sin(angle), np.sin(angle / 2)
    handle = 4 * half**2 / (sine + np.sqrt(sine**2 + 12 * half**2))
    middle = 2 * (half - handle * np.cos(angle / 2)) * length / angle
    early = angle * first / (first + second)
    a, b = (np.sqrt(middle * length / 3 * np.sinc(part / np.pi)) for part in (early, angle - early))
    heading = layout.before(angle / layout.spread(turn / 2)) * layout.spread(turn / 2)
    legs = np.array([a, middle, b]) * np.exp(1j * (heading + np.array([0 * angle, early, angle])))

    chords = legs.sum(axis=0) / layout.spread(
        turn
    )  # of one size, so that no corner's rounding reaches another
    starts = np.cumsum(chords) - chords
    starts = (starts - layout.spread(starts[layout.first])) * layout.spread(turn)
    points = starts + np.cumsum(np.concatenate([0 * legs[:1], legs]), axis=0)
    tip = points[3, layout.last]
    setback = tip.real + tip.imag * np.tan(turn / 2)
    return HalfBends(points - layout.spread(setback), layout, setback)


def placed(halves: HalfBends, corner: Array, radius: Array, leg: Array, other: Array) -> Array:
    """The halves in space. `leg` points from their own leg toward the corner, and `other` from the other."""
    corner, along, inward = (
        halves.layout.spread(x) for x in (corner, leg * radius, -unit(across(other, leg)) * radius)
    )
    return corner + halves.points.real[:, None] * along + halves.points.imag[:, None] * inward


class End(NamedTuple):
    """Where a blend leaves one side, with the tangent and the curvature vector in the direction of travel."""

    point: Array
    tangent: Array
    bend: Array

    @staticmethod
    def on(control: Array, t: Array) -> End:
        point, first, second = (bezier.value(bezier.derivative(control, k), t) for k in range(3))
        return End(point, unit(first), bezier.curvature(first, second))


def blends(start: End, end: End) -> Array:
    """A cubic B-spline with both ends' tangents and curvatures, shaped (4, 3, BLEND, m)."""
    chord = end.point - start.point
    along = unit(chord)
    step = norm(chord) * 4 / (2 + np.maximum(dot(start.tangent + end.tangent, along), 0)) / BLEND

    def inward(point: Array, tangent: Array, bend: Array) -> list[Array]:
        return [
            point,
            point + step / 3 * tangent,
            point + step * tangent + step**2 / 3 * cross(bend, tangent),
        ]

    head, tail = inward(0 * chord, *start[1:]), inward(chord, -end.tangent, -end.bend)[::-1]
    # The middle control point shares the turn evenly between itself and its two neighbours.
    gap = tail[0] - head[2]
    lift = across(unit(head[2] - head[1]) - unit(tail[1] - tail[0]), unit(gap))
    points = np.array([*head, (head[2] + tail[0]) / 2 + lift * norm(gap) / 12, *tail]) + start.point
    steps = np.pad(np.ones(BLEND), 2)
    return np.stack([bezier.of_b_spline(points[i : i + 4], steps[i : i + 5]) for i in range(BLEND)], axis=2)


def least_radius(cubics: Array) -> Array:
    """Of each blend. One that doubles back along a line has no curvature to show for it, and gets zero."""
    control = cubics.reshape(4, 3, -1)
    first, second = (bezier.sample(bezier.derivative(control, k), _PEAK_SAMPLES) for k in (1, 2))
    peak = norm(bezier.curvature(first, second)).reshape(-1, cubics.shape[-1]).max(axis=0)
    onward = (dot(first[:, 1:], first[:, :-1]) > 0).reshape(-1, cubics.shape[-1]).all(axis=0)
    return onward / (peak + TINY)
