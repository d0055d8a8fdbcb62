"""Dense frames along a curve's splines, with the settings that Blender applies to a whole body."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....solver.meshing import DenseRings
from ....solver.toolkit import carried_normals, roll_between, rolled, running, sample, upright, wrapped
from ....solver.vectors import TINY, Array, norm
from .splines import Splines, read_splines

_TAPER_STEPS = 32  # a Taper Object is followed in this many steps, or more, along a spline
_BENDS = 1e-4  # radians between samples, below which a curve has no direction of bending


def sampled(curve: Any, splines: Splines, facet_angle: float, fewest: int) -> DenseRings:
    """Follows the twist method Tangent, the Taper Object, and the start and end of the bevel."""
    lines, taper = splines.centrelines, _taper(curve)
    if taper is not None:
        fewest = max(fewest, -(-_TAPER_STEPS // int(lines.layout.counts.min())))
    samples = lines.sample(facet_angle, fewest)
    if curve.twist_mode == "TANGENT" and curve.dimensions == "3D":
        samples = _toward_bends(samples, splines.is_bezier)
    if taper is not None and not curve.use_map_taper:
        samples = _tapered(samples, taper, curve.taper_radius_mode)
    if (curve.bevel_factor_start, curve.bevel_factor_end) != (0, 1):
        samples = _trimmed(samples, curve)
    if taper is not None and curve.use_map_taper:
        samples = _tapered(samples, taper, curve.taper_radius_mode)
    return samples


def _toward_bends(samples: DenseRings, is_bezier: Array) -> DenseRings:
    """From Z-Up to Tangent: a Bézier's normal lies in the plane of its bend, and any other's points down."""
    layout, tangents = samples.layout, samples.tangents
    tilts = roll_between(upright(tangents), samples.normals, tangents)
    carried = carried_normals(layout, tangents)[0]
    bends = np.where(
        layout.is_span, layout.ahead(samples.arriving) - samples.leaving, tangents - layout.behind(tangents)
    )
    # A straight keeps the roll before it. Half turns are left out, or an inflection would flip the body.
    known = np.maximum.accumulate(
        np.arange(layout.size) * ((norm(bends) > _BENDS) | layout.mask(layout.first))
    )
    angles = roll_between(carried, bends, tangents)[known]
    angles = layout.spread(angles[layout.first]) + running(
        layout, wrapped(2 * (layout.ahead(angles) - angles)) / 2
    )
    normals = np.where(layout.spread(is_bezier), rolled(carried, tangents, angles + tilts), -samples.normals)
    return replace(samples, normals=normals)


def _taper(curve: Any) -> Array | None:
    """The x and the y of the Taper Object's first spline, with x from 0 to 1."""
    obj = curve.taper_object
    found = read_splines(obj.data) if obj and obj.type == "CURVE" and obj.data != curve else None
    if not found:
        return None
    lines = found.centrelines
    control = lines.control[..., lines.layout.path == found.numbers.argmin()]
    x, y, _ = sample(control, np.linspace(0, 1, _TAPER_STEPS + 1)).swapaxes(1, 2).reshape(3, -1)
    return np.stack([np.maximum.accumulate(x - x.min()) / (np.ptp(x) + TINY), y])


def _shares(samples: DenseRings, by_length: bool = False) -> Array:
    """From 0 to 1 along each path, by its parameter or by its length."""
    layout = samples.layout
    along = samples.along[:-1] if by_length else samples.segments + samples.t
    along = along - layout.spread(along[layout.first])
    return along / layout.spread(along[layout.last] + TINY)


def _tapered(samples: DenseRings, taper: Array, mode: str) -> DenseRings:
    own = np.interp(_shares(samples), *taper)
    radii = {"OVERRIDE": own, "MULTIPLY": own * samples.radii, "ADD": own + samples.radii}[mode]
    return replace(samples, radii=radii)


def _trimmed(samples: DenseRings, curve: Any) -> DenseRings:
    """Blender leaves closed splines whole."""
    layout, paths = samples.layout, np.arange(len(samples.layout.counts))
    ends = []
    for end in ("start", "end"):
        shares = _shares(samples, getattr(curve, f"bevel_factor_mapping_{end}") == "SPLINE")
        wanted = 2 * paths + getattr(curve, f"bevel_factor_{end}")
        ends.append(np.interp(wanted, 2 * layout.path + shares, np.arange(layout.size)).round(6))
    low, high = np.sort(ends, axis=0)
    return samples.between(
        np.where(layout.closed, layout.first, low), np.where(layout.closed, layout.last, high)
    )
