"""Finds the corners of a noisy path, by looking past the noise."""

from __future__ import annotations

import numpy as np

from ..paths.pieces import sharp_vertices
from ..paths.polyline import Polyline
from ..vectors import Array, across, angle, dot, norm, pick, unit
from .arc_length import ArcLength

# A path that turns by more than this, in radians, doubles back, and gets a corner whatever the caller's
# angle.
REVERSAL = 2.95
# A leg's direction is measured over this many times the noise, or this many tolerances, divided by the corner
# angle.
NOISE_LEGS, TOLERANCE_LEGS = 24.0, 3.0
# The corner angle that sizes the legs is at most this, in radians.
WIDE = 1.2
# At a corner, the turn between the legs is at least this share of that between legs twice as long. On an arc
# it is half.
CONCENTRATED = 0.72
# Its vertex lies inside the legs by less than this share of the noise and of a step.
INSIDE = 0.55
# Points averaged for each end of a leg.
LEG_POINTS = 6
# The corner angle that sizes the legs is at least this, and a leg is at most the second share of its path.
NARROW, LONGEST_LEG = 0.2, 0.1
# A vertex is examined if a first, rough measure of its turn reaches this share of the corner angle.
CANDIDATE = 0.8
# Noise of unit deviation leaves a point about this far from the middle of its neighbours. A point that is
# further than the second, in tolerances, is a feature.
MEAN_ROUGHNESS, FEATURE = 1.6, 1.5


def noisy_corners(arc_length: ArcLength, tolerance: Array, corner_angle: Array) -> Array:
    """Masks the vertices at which the path itself turns by more than its `corner_angle`."""
    paths, layout = arc_length.paths, arc_length.paths.layout
    limit = np.fmin(corner_angle, REVERSAL)
    noise = _noise(paths, tolerance)
    legs = np.maximum(NOISE_LEGS * noise, TOLERANCE_LEGS * tolerance) / np.clip(limit, NARROW, WIDE)
    reach = np.minimum(legs / arc_length.lengths, LONGEST_LEG)

    doubt = 2 * layout.spread(tolerance) * (1 / paths.chords + 1 / paths.chords_in)
    plain = sharp_vertices(paths, corner_angle) & (doubt < np.minimum(limit, WIDE)[layout.path] / 2)

    # A first look, with one point for each leg. Of the vertices that turn, the corner juts out furthest.
    path, places = layout.path, arc_length.places
    before, after = (arc_length.at(path, places + side * reach[path]) for side in (-1, 1))
    arriving, leaving = paths.points - before, after - paths.points
    turns = dot(arriving, leaving) < layout.spread(np.cos(CANDIDATE * limit)) * norm(arriving) * norm(leaving)
    clear_of_ends = layout.closed[path] | (np.minimum(places, 1 - places) > reach[path] / 2)
    slots = np.flatnonzero(clear_of_ends & turns)
    if not len(slots):
        return plain
    slots = _peaks(arc_length, slots, reach, norm(arriving - leaving))
    path = path[slots]

    def mean(side: int, start: float, stop: float) -> Array:
        offsets = side * (start + (stop - start) * (np.arange(LEG_POINTS) + 0.5) / LEG_POINTS)
        return arc_length.at(path, places[slots] + offsets[:, None] * reach[path]).mean(axis=1)

    near, far, beyond = ([mean(side, *window) for side in (-1, 1)] for window in ((0, 0.5), (0.5, 1), (1, 2)))
    turn = angle(near[0] - far[0], far[1] - near[1])
    wider = angle((near[0] + far[0]) / 2 - beyond[0], beyond[1] - (near[1] + far[1]) / 2)
    # The vertex must be about where the legs meet. On a rounded corner it lies inside them.
    point, legs = pick(paths.points, slots), [unit(a - b) for a, b in zip(near, far, strict=True)]
    inward = [-unit(across(legs[1 - side], legs[side])) for side in (0, 1)]
    inside = (dot(point - near[0], inward[0]) + dot(point - near[1], inward[1])) / 2
    step = np.minimum(np.minimum(paths.chords, paths.chords_in)[slots], tolerance[path])
    meets = inside < INSIDE * (noise[path] + step)
    sharp = (turn > limit[path]) & (turn > CONCENTRATED * wider) & meets

    return layout.mask(slots[sharp]) | plain


def _noise(paths: Polyline, tolerance: Array) -> Array:
    """About the standard deviation of each path's noise. A jump far beyond the tolerance is a feature."""
    layout = paths.layout
    offset = across(paths.steps, unit(paths.steps + layout.behind(paths.steps)))
    rough = norm(offset - (layout.ahead(offset) + layout.behind(offset)) / 2) / MEAN_ROUGHNESS
    return layout.reduce(np.add, rough * (rough < FEATURE * layout.spread(tolerance))) / layout.counts


def _peaks(arc_length: ArcLength, slots: Array, reach: Array, height: Array) -> Array:
    """The highest of each cluster of slots."""
    layout = arc_length.paths.layout
    places, chosen = arc_length.places[slots], layout.select(slots)
    gaps = (places - chosen.behind(places)) % 1
    order, clusters = chosen.cut(np.arange(len(slots)), gaps > reach[layout.path[slots]] / 2)
    return slots[order[clusters.argmax(height[slots[order]])]]
