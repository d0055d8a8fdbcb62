"""Which way the Tilt option says is up."""

import numpy as np

from ....solver.toolkit import GRAVITY, Layout, curvature, road_ups, rolled
from ....solver.vectors import Array, across, norm, unit
from ..settings import Settings
from ..source_path import column
from ..spline_batch import SplineBatch
from .attributes import AttributeInterpolator
from .tessellation import Tessellation


def sampled(batch: SplineBatch, keys: Array, resolution: Array | int) -> tuple[Tessellation, Array]:
    """The splines in world space, in so many steps from each key to the next; and the samples' keys."""
    joints = batch.layout_of(keys)
    splines = Layout(joints.counts - 1, batch.layout.closed)
    drawn = Tessellation(
        batch.between(keys), splines, np.broadcast_to(resolution, splines.counts.shape), False
    )
    return drawn, drawn.keys(keys, joints.spans)


def ups_along(drawn: Tessellation, keys: Array, source: AttributeInterpolator, settings: Settings) -> Array:
    """Unit vectors square to the tangents, for the world-space samples that have these keys."""
    scene = settings.surroundings
    if settings.tilt == "SOURCE":
        return rolled(drawn.normals("MINIMUM"), drawn.tangents, np.interp(keys, *source.at_joints("tilt")))
    if settings.tilt == "SURFACE":
        if scene.surface is None:
            normals = source.at(column(source.paths, "normals", np.zeros(3)).T, keys)
        else:
            normals = scene.surface.smooth_normals(scene.surface.nearest(drawn.points.T)).T
        ups = across(normals, drawn.tangents)
        return unit(np.where(norm(ups) > 1e-6, ups, drawn.normals("Z_UP")))
    speed = settings.bank_speed if settings.tilt == "BANK" else 0.0
    bends = curvature(drawn.derivatives(1), drawn.derivatives(2)) if speed else None
    return road_ups(drawn.layout, drawn.points, drawn.tangents, bends, speed, GRAVITY / scene.unit_scale)
