"""What a path prescribes for its curve: sides of turns, signs of twists, straights and flats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics.layout import Layout, some
from ..vectors import TINY, Array, across, cross, dot, norm, pick, triple, unit
from .polyline import Polyline

# A sine of a turn, or a volume of three unit chords, that prescribes nothing even in exact data.
NO_TURN = 7e-7
NO_TWIST = 7e-7
# A path leaves a straight or a flat "clearly" when it does so by this many times what counts as zero.
CLEARLY = 9.7
# Two turns are opposite when the cosine between their axes is below this; a right angle is not.
OPPOSITE = -1e-3
# A point may lie this many times the noise from the plane through three others, which are noisy too.
OFF_PLANE = 8


@dataclass(frozen=True)
class PrescribedShape:
    """Signs are zero where the path prescribes none."""

    side_in: Array  # the unit axis about which the curve must turn as it arrives at a vertex
    side_out: Array  # and as it leaves; the two differ only at a given tangent
    twist_sign: Array  # the sign of each span's torsion
    sine_in: Array
    sine_out: Array
    twist: Array
    twist_blur: Array


def read_shape(paths: Polyline) -> PrescribedShape:
    layout, limit = paths.layout, NO_TURN + paths.blur
    if paths.tangents is None:
        trail = paths.along
        turn_in = turn_out = paths.turns
        sine_in = sine_out = paths.sines
        side_in = side_out = turn_in * ((sine_in > limit) / (sine_in + TINY))
    else:
        lead, trail = (np.where(paths.has_tangent, paths.tangents, x) for x in (paths.along_in, paths.along))
        turn_in, turn_out = cross(paths.along_in, trail), cross(lead, paths.along)
        sine_in, sine_out = norm(turn_in), norm(turn_out)
        side_in, side_out = unit(turn_in) * (sine_in > limit), unit(turn_out) * (sine_out > limit)
    twist = dot(turn_out, layout.ahead(trail))
    blur = NO_TWIST + paths.blur * layout.ahead(sine_in) + layout.ahead(paths.blur) * sine_out
    twist_sign = np.sign(twist) * (abs(twist) > blur)
    return PrescribedShape(side_in, side_out, twist_sign, sine_in, sine_out, twist, blur)


def find_straights(paths: Polyline, corners: Array) -> tuple[Array, Array]:
    """The spans that must be exactly straight, and the direction of the line that each lies in.

    A straight is a run of vertices without a turn that lies, as a whole, within noise of one line,
    and that the path then leaves clearly. A lone vertex between opposite turns is an inflection.
    """
    layout, limit = paths.layout, NO_TURN + paths.blur
    level = (paths.sines <= limit) & (paths.cosines > 0) & ~corners
    if paths.tangents is not None and some(level):
        leaves, arrives = (
            paths.has_tangent & (norm(paths.tangents - x) > limit) for x in (paths.along, paths.along_in)
        )
        bent = leaves | layout.ahead(arrives)
        level &= ~bent & ~layout.behind(bent)
    if not some(level):
        return level, paths.along

    slots, runs = layout.runs(level)
    before, after = layout.previous[slots[runs.first]], layout.next[slots[runs.last]]
    origin = pick(paths.points, before)
    line = pick(paths.points, after) - origin
    direction = unit(line)
    offset = norm(across(pick(paths.points, slots) - runs.spread(origin), runs.spread(direction)))
    within = runs.reduce(np.maximum, offset) <= 2 * paths.noise[before] + NO_TURN * norm(line)

    stops = corners | layout.is_end
    clear = ~layout.is_end & (corners | (paths.sines > CLEARLY * limit) | (paths.cosines < 0))
    left = clear[before] | clear[after] | (stops[before] & stops[after])
    opposite = dot(unit(pick(paths.turns, before)), unit(pick(paths.turns, after))) < OPPOSITE
    inflection = (runs.counts == 1) & opposite & ~stops[before] & ~stops[after]
    chosen = runs.spread(within & left & ~inflection & ~runs.closed)

    straight, lines = np.zeros(layout.size, bool), paths.along.copy()
    for spans in (slots[chosen], layout.previous[slots[chosen]]):
        straight[spans] = True
        lines[:, spans] = runs.spread(direction)[:, chosen]
    return straight, lines


def find_flats(paths: Polyline, shape: PrescribedShape) -> tuple[Array, Array]:
    """The spans that must lie in the plane of their four points, in a path that leaves that plane.

    As with straights, a run must be flat as a whole and be left clearly. A lone span between
    opposite twists is a change of sign. Also masks the hinges, at which one flat passes into another.
    """
    layout = paths.layout
    limit, free_end = NO_TURN + paths.blur, layout.is_end & ~paths.has_tangent
    turns_out, turns_in = shape.sine_out > limit, layout.ahead(shape.sine_in > limit)
    level = (
        (shape.twist_sign == 0.0)
        & (turns_out | turns_in)
        & layout.is_span
        & ~(free_end | layout.ahead(free_end))
    )
    if not some(level):
        return level, level
    # A vertex without a turn is a hinge, at which one plane can pass into another.
    clear, hinge = abs(shape.twist) > CLEARLY * shape.twist_blur, level & layout.behind(level) & ~turns_out
    if not some(clear | hinge):
        return hinge, hinge

    slots = np.flatnonzero(level)
    slots, runs = layout.cut(slots, ~level[layout.previous[slots]] | ~turns_out[slots])
    first, last = slots[runs.first], slots[runs.last]
    before, after = layout.previous[first], layout.next[last]
    if some(hinge):
        axes = np.where(turns_out, shape.side_out, layout.ahead(shape.side_in))
        hinge &= norm(cross(axes, layout.behind(axes))) * np.minimum(
            layout.behind(shape.sine_out), layout.ahead(shape.sine_in)
        ) > CLEARLY * (NO_TURN + np.maximum(layout.behind(paths.blur), layout.ahead(paths.blur)))
    left = clear[before] | clear[after] | hinge[first] | hinge[after]
    changes_twist = (runs.counts == 1) & (shape.twist_sign[before] * shape.twist_sign[after] < 0)
    chosen = left & ~changes_twist
    if chosen.any():
        chosen &= _within_plane(paths, slots, runs)
    return layout.mask(slots[runs.spread(chosen)]), hinge


def _within_plane(paths: Polyline, slots: Array, runs: Layout) -> Array:
    """Whether each run's points lie within noise of the plane through their centre and two far ones."""
    layout = paths.layout
    points = pick(paths.points, np.insert(slots, runs.last + 1, layout.next[slots[runs.last]]))
    noise, runs = paths.noise[slots[runs.first]], Layout(runs.counts + 1, runs.closed)
    offsets = points - runs.spread(runs.reduce(np.add, points) / runs.counts)
    reach = _longest(offsets, runs)
    axis = runs.spread(unit(reach))
    side = runs.spread(unit(_longest(across(offsets, axis), runs)))
    height = runs.reduce(np.maximum, abs(triple(axis, side, offsets)))
    return height <= OFF_PLANE * noise + 2 * NO_TWIST * norm(reach)


def _longest(vectors: Array, runs: Layout) -> Array:
    return pick(vectors, runs.argmax(norm(vectors)))
