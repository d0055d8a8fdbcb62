"""The last step of a fit: the body that is built along its splines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....solver.toolkit import derivative, in_blocks, sample
from ....solver.vectors import TINY, Array, cross, dot, norm
from ..control_points.attributes import AttributeInterpolator
from ..errors import Refusal
from ..fitted import Body, Fitted
from ..presets import SIZED
from ..settings import Settings
from ..sizing import true_radius, width_for
from ..source_path import SourcePath, column
from ..spline_batch import SplineBatch
from .fills import plane_to_fill, shared_depth
from .folding import with_folds
from .lifting import with_lift
from .ropes import strands_of
from .tapering import taper_along
from .vertex_count import nurbs_wastes_steps, with_steps

__all__ = ["check_on_faces", "nurbs_wastes_steps", "shared_depth", "with_body"]

_SAMPLES = np.linspace(0, 1, 49)
# A tilt below this, in radians, is float32's rounding of none.
_NO_TILT = 1e-6


def with_body(fitted: Fitted) -> Fitted:
    """With the width as a number, and all of `Fitted.body`. Raises `Refusal` if that cannot be built."""
    fitted = _with_implied_body(fitted)
    settings = fitted.settings
    if settings.body == "NONE" and not settings.facet_angle and settings.taper == 1:
        return replace(fitted, settings=replace(settings, width=None))
    batch, is_swept = SplineBatch(fitted.splines), settings.body in ("TUBE", "RIBBON")
    plane = plane_to_fill(batch, fitted.paths) if settings.body == "FILL" else None
    tightest = _least_radius(batch) if is_swept and settings.width in (None, SIZED) else np.inf
    width = width_for(fitted.paths, settings, tightest)
    fitted = replace(
        fitted, settings=replace(settings, width=width), body=Body((width or 0) / 2, plane=plane)
    )
    source = AttributeInterpolator(fitted, batch)
    fitted = _with_radii(fitted, source)
    if settings.strands > 1:
        fitted = with_folds(fitted, source)
        strands = strands_of(fitted, batch)
        strands = with_steps(strands, SplineBatch(strands.splines))
        return replace(fitted, warnings=strands.warnings, strands=strands)
    fitted = with_steps(fitted, batch)
    return with_folds(with_lift(fitted, source), source) if is_swept else fitted


def check_on_faces(paths: Sequence[SourcePath]) -> None:
    for path in paths:
        if path.normals is None:
            raise Refusal(
                "Tilt: Surface needs a mesh with faces, and the source has none. "
                "Pick a Surface, or choose Level instead"
            )
        for index in np.flatnonzero(~path.normals.any(axis=1))[:1]:
            raise Refusal(f"Tilt: Surface needs a path along faces, and {path.place(index)} is on none")


def _with_implied_body(fitted: Fitted) -> Fitted:
    """A profile or strands make a tube. Whatever another option rules out is switched off, with a warning."""
    settings: Settings = fitted.settings
    unused = []
    if settings.profile and settings.body == "FILL":
        settings, unused = replace(settings, profile=""), ["A fill takes no Profile"]
    if settings.profile:
        if settings.surroundings.profile is None:
            raise Refusal(f"Profile: there is no curve object named '{settings.profile}'")
        is_level = settings.tilt == "SOURCE" and abs(column(fitted.paths, "tilt", 0.0)).max() < _NO_TILT
        settings = replace(settings, body="TUBE", tilt="LEVEL" if is_level else settings.tilt)
    if settings.strands > 1:
        if settings.profile or settings.body in ("RIBBON", "FILL"):
            settings, unused = replace(settings, strands=1), [*unused, "Only a round tube has Strands"]
        elif settings.keep_fair:
            raise Refusal("Keep Fair would unwind a rope. Turn it off, and edit the rope's route instead")
        else:
            settings = replace(settings, body="TUBE")
    if fitted.settings.body == "NONE" and settings.body == "TUBE":  # so that the sidebar shows its width
        settings = replace(settings, choices={**settings.choices, "body": "TUBE"})
    if settings.taper != 1 and settings.body == "FILL":
        settings, unused = replace(settings, taper=1.0), [*unused, "A fill takes no Taper"]
    return replace(fitted, settings=settings, warnings=(*fitted.warnings, *unused))


def _with_radii(fitted: Fitted, source: AttributeInterpolator) -> Fitted:
    (keys, radii), settings, warnings = source.at_joints("radius"), fitted.settings, fitted.warnings
    if settings.body != "NONE":  # so that the width is that of the thickest place
        radii = radii / (true_radius(fitted.paths) or 1)
    if settings.taper != 1:
        more, shares = taper_along(fitted.paths, source.batch, keys, settings.taper)
        keys, radii = more, np.interp(more, keys, radii) * shares
        if (shares == 1).all():
            warnings += ("Taper changes nothing, since the paths have no tip",)
    return replace(fitted, warnings=warnings, body=replace(fitted.body, radii=(keys, radii)))


def _least_radius(batch: SplineBatch) -> float:
    def greatest_curvature(control: Array) -> Array:
        first, second = (sample(derivative(np.ascontiguousarray(control), k), _SAMPLES) for k in (1, 2))
        squared = dot(first, first)
        return (norm(cross(first, second)) / (squared + TINY) / np.sqrt(squared + TINY)).max(axis=0)

    return float(
        1 / (in_blocks(greatest_curvature, batch.segments.transpose(1, 2, 0), block=2048).max() + TINY)
    )
