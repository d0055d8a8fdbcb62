"""UVs at one density: u runs along the curve, and v round the section.

One unit of either is the *tile*: the way round the section where the body is thickest.
"""

from __future__ import annotations

import numpy as np

from ..finishing.frames import running
from ..numerics.layout import Layout
from ..vectors import TINY, Array, dot, norm, unit
from .rings import Rings
from .sections import Section

# The outside of a tube's bend is longer than its middle. The texture stretches by up to this share of that
# length, and shears to make up the rest.
_MOST_STRETCH = 0.16
# It shears by no more than this share of the tube's radius.
_MOST_SHEAR = 1.0
# The shear is let out again within this many tiles on either side.
_SHEAR_TILES = 2.0


def across_section(section: Section, x_axes: Array, y_axes: Array) -> tuple[Array, Array, float]:
    """The v at the start and at the end of each edge of each ring, shaped (n, edges); and the tile."""
    outlines, edges = section.layout, section.layout.spans
    x, y = section.edges[:, edges]
    metric = np.stack([dot(x_axes, x_axes), dot(x_axes, y_axes), dot(y_axes, y_axes)], axis=1)
    lengths = np.sqrt(abs(metric @ np.stack([x * x, 2 * x * y, y * y])))
    starts = np.empty(lengths.shape)
    tile = 0.0
    for outline in range(len(outlines.counts)):
        own = slice(*edges.searchsorted([outlines.first[outline], outlines.last[outline] + 1]))
        ends = lengths[:, own].cumsum(axis=1)
        starts[:, own] = ends - lengths[:, own] - ends[:, -1:] / 2
        tile = max(tile, float(ends[:, -1].max()))
    tile = tile or 1.0
    starts = starts / tile + 0.5
    return starts.astype(np.float32), (starts + lengths / tile).astype(np.float32), tile


def along_curve(
    rings: Rings, section: Section, frames: tuple[Array, Array, Array], tile: float
) -> tuple[Array, Array]:
    """The u at the start and at the end of each step, at each point of the section, shaped (n, points).

    `frames` holds each ring's origin and its two axes, mitres included.
    """
    layout, (origins, x_axes, y_axes) = rings.layout, frames
    middles = origins + section.centre[0] * x_axes + section.centre[1] * y_axes
    steps = (layout.ahead(middles) - middles) * layout.is_span
    lengths, heading = norm(steps), unit(steps)
    # How far a point lies ahead of its ring's middle, for a unit of its x and of its y.
    leaving = np.stack([dot(x_axes, heading), dot(y_axes, heading)])
    arriving = np.stack([dot(layout.ahead(x_axes), heading), dot(layout.ahead(y_axes), heading)])
    # At a mitre the texture runs on undistorted, and is cut as the faces are.
    at_start, at_end = leaving * rings.is_crease, arriving * layout.ahead(rings.is_crease)
    offsets = section.points - section.centre[:, None]
    if section.is_round:
        radius = float(norm(offsets).max())
        shears = _shears(layout, lengths, radius * ((arriving - at_end) - (leaving - at_start)), tile)
        girths = radius * np.minimum(norm(x_axes), norm(y_axes))
        if shears.any():  # a thin stretch cannot take the shear of a thick one
            most = _MOST_SHEAR * np.stack([girths, layout.ahead(girths)])
            shears *= (most / np.maximum(np.hypot(shears[:, 0], shears[:, 1]), most + TINY))[:, None] / radius
            at_start, at_end = at_start + shears[0], at_end + shears[1]
        flare = (layout.ahead(girths) - girths) * (layout.ahead(rings.radii) != rings.radii)
        lengths = np.hypot(lengths, flare) * layout.is_span

    totals = layout.reduce(np.add, lengths) + TINY
    repeats = np.where(layout.closed, np.maximum(np.rint(totals / tile), 1), totals / tile)
    rates, before = layout.spread(repeats / totals), running(layout, lengths)
    weights = np.vstack([np.ones(offsets.shape[1]), offsets])
    starts, ends = (
        ((np.vstack([distance, slant]) * rates).T @ weights).astype(np.float32)
        for distance, slant in ((before, at_start), (before + lengths, at_end))
    )
    return starts, ends


def _shears(layout: Layout, lengths: Array, gains: Array, tile: float) -> Array:
    """What to add to the distance at the two ends of each step, on the tube's +x and +y sides: (2, 2, n).

    `gains` says by how much each step is longer on those sides than in the middle.
    """
    excess = gains * np.maximum(1 - _MOST_STRETCH * lengths / (norm(gains) + TINY**0.5), 0)
    if not excess.any():
        return np.zeros((2, *gains.shape))
    along, owed = np.append(0, lengths.cumsum()), np.pad(excess.cumsum(axis=1), ((0, 0), (1, 0)))
    integral = np.pad(((owed[:, 1:] - excess / 2) * lengths).cumsum(axis=1), ((0, 0), (1, 0)))
    first, last = layout.spread(along[layout.first]), layout.spread(along[layout.last + 1])

    def less_its_mean(knots: slice) -> Array:
        low = np.maximum(along[knots] - _SHEAR_TILES * tile, first)
        high = np.minimum(along[knots] + _SHEAR_TILES * tile, last)
        sums = [np.interp(high, along, each) - np.interp(low, along, each) for each in integral]
        return owed[:, knots] - np.array(sums) / (high - low + TINY)

    starts, ends = less_its_mean(slice(None, -1)), less_its_mean(slice(1, None))
    # No shear is left at a path's ends, so that the seam of a closed one runs straight round it.
    fade = np.minimum(_SHEAR_TILES * tile, last - first) + TINY
    at_first, at_last = layout.spread(starts[:, layout.first]), layout.spread(ends[:, layout.last])
    return np.stack(
        [
            shears
            - at_first * np.maximum(1 - (at - first) / fade, 0)
            - at_last * np.maximum(1 - (last - at) / fade, 0)
            for shears, at in ((starts, along[:-1]), (ends, along[1:]))
        ]
    )
