"""What a body and a tilt need of their curves: a plane to fill, faces to lie on, and steps to be drawn in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solver.toolkit import derivative, in_blocks, sample
from ...solver.vectors import TINY, Array, cross, dot, norm
from .errors import Refusal
from .fitted import Fitted, Plane
from .sizing import width_for
from .source_path import SourcePath
from .spline_batch import SplineBatch

# Outlines count as flat within this share of their size.
_FLAT = 1e-3
MOST_STEPS = 1024  # Blender's limit on a spline's resolution
# A straight still gets a few steps, for its tilt and for whatever deforms it.
_FEWEST_STEPS = 4
# The turn between two chords can exceed that of the tangents by a few percent.
_MARGIN = 1.05
# Beyond this many splines, setting each one's own resolution takes too long, so they share one.
_MANY = 500
_SAMPLES = np.linspace(0, 1, 49)


def with_body(fitted: Fitted) -> Fitted:
    """With the body's width as a number, a fill's plane, and the steps that each spline is drawn in."""
    settings, warnings = fitted.settings, fitted.warnings
    plane = resolution = width = None
    if settings.body != "NONE" or settings.facet_angle:
        batch = SplineBatch(fitted.splines)
        plane = plane_to_fill(batch, fitted.paths) if settings.body == "FILL" else None
        rate, tightest = turning(batch)
        width = width_for(fitted.paths, settings, tightest)
        resolution = steps_for(rate, settings.facet_angle) if settings.facet_angle else None
        if resolution is not None and resolution.max() > MOST_STEPS:
            resolution = np.minimum(resolution, MOST_STEPS)
            warnings += (f"The tightest bend shows facets even at Blender's top resolution, {MOST_STEPS}",)
    used = replace(settings, width=width)
    return replace(fitted, settings=used, warnings=warnings, plane=plane, resolution=resolution)


def plane_to_fill(batch: SplineBatch, paths: Sequence[SourcePath]) -> Plane:
    """Raises `Refusal` unless the splines are closed, and share one plane."""
    for index in np.flatnonzero(~batch.layout.closed)[:1]:
        raise Refusal(
            f"A fill needs closed outlines, and that from {paths[index].place(0)} is open. Try Close Path"
        )
    points = batch.segments.reshape(-1, 3)
    centre, size = points.mean(axis=0), np.linalg.norm(np.ptp(points, axis=0))
    spread, axes = np.linalg.eigh(np.einsum("ni,nj->ij", points - centre, points - centre))
    heights = abs(((points - centre) * axes[:, 0]).sum(axis=1))
    reach = _FLAT * size + 4 * max(path.noise or 0 for path in paths)
    if heights.max() > reach:
        segment = heights.argmax() // batch.segments.shape[1]
        index = int(batch.layout.path[segment])
        place = paths[index].place(int(batch.stations[segment + index]))
        raise Refusal(
            f"A fill needs flat outlines in one plane, and near {place} they leave it by {heights.max():.2g}"
        )
    if spread[1] <= 1e-12 * spread[2]:
        raise Refusal("A fill needs an outline with some area, and this one lies along a line")
    return Plane(centre, axes[:, 0], float(reach))


def check_on_faces(paths: Sequence[SourcePath]) -> None:
    for path in paths:
        if path.normals is None:
            raise Refusal(
                "Tilt: Surface needs a mesh with faces, and the source has none. Choose Level instead"
            )
        for index in np.flatnonzero(~path.normals.any(axis=1))[:1]:
            raise Refusal(f"Tilt: Surface needs a path along faces, and {path.place(index)} is on none")


def turning(batch: SplineBatch) -> tuple[Array, float]:
    """Each spline's greatest turn for a unit of a segment's parameter; and the least radius of all."""

    def measure(control: Array) -> tuple[Array, Array]:
        first, second = (sample(derivative(np.ascontiguousarray(control), k), _SAMPLES) for k in (1, 2))
        squared = dot(first, first)
        rate = norm(cross(first, second)) / (squared + TINY)
        return rate.max(axis=0), (rate / np.sqrt(squared + TINY)).max(axis=0)

    rate, bend = in_blocks(measure, batch.segments.transpose(1, 2, 0), block=2048)
    return batch.layout.reduce(np.maximum, rate), float(1 / (bend.max() + TINY))


def steps_for(rate: Array, facet_angle: float) -> Array:
    """Each spline's resolution, so that no step turns by more than the angle. It may pass Blender's limit."""
    steps = np.clip(np.ceil(_MARGIN * rate / facet_angle), _FEWEST_STEPS, MOST_STEPS + 1).astype(int)
    return steps if len(steps) <= _MANY else np.full(len(steps), steps.max())
