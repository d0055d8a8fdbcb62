"""Source paths and settings in, splines out. The operators, the live link and the command line come here."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...solver import Fair, FitError, Spline, fit_many
from ...solver.toolkit import KINDS, Kind, Layout, to_cubics_many
from ...solver.vectors import Array, norm
from .airfoils import as_sections
from .body import check_on_faces, nurbs_wastes_steps, with_body
from .constraints import settled
from .errors import Refusal, counted
from .fitted import Fitted
from .junctions import attach_branches, flow_through, flows
from .outlines import drawn_splines, fit_outlines, has_handles, is_exact
from .outlines.handles import given_data
from .presets import SIZED
from .settings import OPTIONS, Settings, values_of
from .sizing import fillet_for, tolerance_for
from .source_path import SourcePath, column, joined, marked_corners

# Higher degrees become cubics to within this share of a mean span, and this share of the user's tolerance.
_REDUCTION, _REDUCTION_OF_TOLERANCE = 2e-4, 1e-3

# A tilt below this, in radians, is float32's rounding of none.
_NO_TILT = 1e-6

_LABELS = {each.name: each.label for each in OPTIONS} | {
    "tangents": "Keep Directions",
    "curvatures": "Keep Curvature",
}
_GAVE_WAY = {
    Kind.FALLBACK: "A simpler rule had to stand in at {}",
    Kind.ITERATION_CAP: "The solver stopped before it had settled at {}",
    Kind.SMALL_FILLET: "There was no room for the corners' radius at {}",
}


def fit_paths(paths: Sequence[SourcePath], settings: Settings) -> Fitted:
    """Fit all the paths in one solve. Those that are a single point are left out, with a warning.

    Raises `Refusal` if none is left, or for any other input that the solver refuses.
    """
    kept = _has_length(paths)
    if not kept.any():
        raise Refusal("A curve needs two or more points in different places")
    usable = [path for path, keep in zip(paths, kept.tolist(), strict=True) if keep]
    warnings = []
    if not kept.all():
        warnings.append(f"Left out {counted(len(paths) - len(usable), 'path')} with all points in one place")

    settings = _in_force(usable, settings)
    if settings.tilt == "SURFACE" and settings.surroundings.surface is None:
        check_on_faces(usable)
    sources = None
    if settings.choices.get("preset") == "AIRFOIL":
        usable, kept, sources, _ = as_sections(usable, kept, settings)
    elif flows(settings):
        usable, kept, sources, crowded = flow_through(usable, kept)
        warnings += crowded
    fitted = replace(_solved(usable, kept, settings, warnings), sources=sources)
    if flows(settings):
        fitted = attach_branches(
            fitted, lambda some: _solved(some, np.ones(len(some), bool), settings, []).splines
        )
    fitted = _in_output_form(fitted)
    fitted = with_body(fitted)
    more = tuple(_gave_way(fitted))  # a copy would have to gather its notes again
    return replace(fitted, warnings=fitted.warnings + more) if more else fitted


def _solved(paths: list[SourcePath], kept: Array, settings: Settings, warnings: list[str]) -> Fitted:
    """Every step that decides where the splines run."""
    splines = _splines(paths, np.flatnonzero(kept), settings, warnings)
    try:
        return settled(Fitted(paths, splines, kept, settings, tuple(warnings)))
    except FitError as error:
        raise Refusal(_explained(error, paths, np.flatnonzero(kept))) from error


def _in_output_form(fitted: Fitted) -> Fitted:
    """With the kind of spline decided, and as cubics if that is Bézier."""
    settings, cubic = fitted.settings, fitted.splines[0].degree == 3
    output = settings.output
    if output == "AUTO":
        output = "BEZIER" if cubic or nurbs_wastes_steps(fitted) else "NURBS"
    fitted = replace(fitted, settings=replace(settings, output=output))
    if output == "BEZIER" and not cubic:
        splines, deviation = _as_cubics(fitted.splines, fitted.tolerance)
        return replace(fitted, splines=splines, deviation=deviation)
    return fitted


def _in_force(paths: Sequence[SourcePath], settings: Settings) -> Settings:
    """With the distances that the solver needs as numbers, and each option as the others imply."""
    settings = replace(settings, tolerance=tolerance_for(paths, settings), fillet=fillet_for(paths, settings))
    if settings.body == "FILL":
        settings = replace(settings, tilt="SOURCE")
    elif (settings.body, settings.tilt) == ("RIBBON", "SOURCE") and abs(
        column(paths, "tilt", 0.0)
    ).max() < _NO_TILT:
        settings = replace(settings, tilt="LEVEL")
    if settings.keep_fair:
        if settings.output == "NURBS":
            raise Refusal("Keep Fair works on Bézier splines. Set Output to Bézier or Automatic")
        steady = isinstance(settings.scheme, Fair) and not settings.tolerance
        scheme = replace(settings.scheme, steady=True) if steady else settings.scheme
        settings = replace(settings, output="BEZIER", scheme=scheme)
    return settings


def _splines(
    paths: list[SourcePath], numbers: Array, settings: Settings, warnings: list[str]
) -> list[Spline]:
    def solve(paths: Sequence[SourcePath], **given: Any) -> list[Spline]:
        keywords = {
            "closed": [path.closed or settings.closed for path in paths],
            "corners": [path.corners for path in paths] if any(path.corners for path in paths) else (),
            "noise": [path.noise for path in paths],
            **{
                name: getattr(settings, name)
                for name in ("corner_angle", "straight_ratio", "tolerance", "fillet")
            },
            **({"ease": settings.ease} if settings.fillet else {}),
        }
        if any(path.all_corners for path in paths):
            keywords["corner_angle"] = [None if path.all_corners else settings.corner_angle for path in paths]
        try:
            return fit_many([path.points for path in paths], settings.scheme, **keywords | given)
        except FitError as error:
            raise Refusal(_explained(error, paths, numbers)) from error

    if is_exact(settings) and np.isfinite(joined(paths)[1]).all():
        return drawn_splines(paths, settings)
    keeps = settings.keep_tangents or settings.keep_curvatures
    if settings.tolerance and getattr(settings.scheme, "steady", False):
        warnings.append("A fit within a tolerance picks its points anew each time, so it is not steady")
    if keeps and any(path.handles is not None for path in paths):
        return solve(paths, **_from_handles(paths, settings.keep_curvatures))
    if keeps:
        warnings.append("The source has no Bézier handles, so there were no directions to keep")
    if reads_outlines(paths, settings) and np.isfinite(joined(paths)[1]).all():
        return fit_outlines(paths, settings, solve)
    return solve(paths, anchors=[path.anchors for path in paths]) if settings.tolerance else solve(paths)


def reads_outlines(paths: Sequence[SourcePath], settings: Settings) -> bool:
    """Whether corners and straights come from a Bézier source's handles, and not from its points."""
    asked = settings.as_drawn or settings.corner_angle is not None or settings.straight_ratio is not None
    return asked and not (settings.keep_tangents or settings.keep_curvatures) and any(map(has_handles, paths))


def _gave_way(fitted: Fitted) -> Iterator[str]:
    """A radius that nobody chose may shrink without a warning. The curve's report still has the place."""
    paths, notes, settings = fitted.paths, fitted.notes, fitted.settings
    for kind, text in _GAVE_WAY.items():
        if kind is Kind.SMALL_FILLET and values_of(settings.choices)["fillet"] == SIZED:
            continue
        if len(rows := np.flatnonzero(notes.kind == KINDS.index(kind))):
            first = paths[int(notes.spline[rows[0]])].place(int(notes.vertex[rows[0]]))
            yield text.format(counted(len(rows), "place")) + f", {'the first ' * (len(rows) > 1)}near {first}"


def _has_length(paths: Sequence[SourcePath]) -> Array:
    """Whether each path has a step longer than its rounding. One with a NaN has, for the solver to refuse."""
    kept = np.array([len(path.points) > 1 for path in paths], bool)
    if kept.any():
        several = [path for path in paths if len(path.points) > 1]
        layout, points = joined(several)
        with np.errstate(invalid="ignore"):
            steps = np.where(layout.mask(layout.last), 0, norm(layout.ahead(points.T) - points.T))
            kept[kept] = ~(layout.reduce(np.maximum, steps) <= [path.noise or 0 for path in several])
    return kept


def _from_handles(paths: Sequence[SourcePath], with_curvatures: bool) -> dict[str, Any]:
    """The solver's keywords for keeping what the handles say. A kink in them stays a corner."""
    layout, points = joined(paths)
    handles = column(paths, "handles", np.full((2, 3), np.nan))
    noise = layout.spread(np.array([path.noise or 0.0 for path in paths]))
    corner, tangents, curvatures = given_data(layout, points, handles, noise)
    corner |= marked_corners(paths, layout)
    tangents[corner & ~layout.is_end] = curvatures[corner & ~layout.is_end] = np.nan
    cuts = layout.first[1:]
    return {
        "corners": [np.flatnonzero(part) for part in np.split(corner, cuts)],
        "tangents": np.split(tangents, cuts),
        "curvatures": np.split(curvatures, cuts) if with_curvatures else None,
    }


def _as_cubics(splines: list[Spline], tolerance: float) -> tuple[list[Spline], float]:
    layout = Layout(np.array([len(s.segments) for s in splines]), np.zeros(len(splines), bool))
    segments = np.concatenate([spline.segments for spline in splines])
    reach = _REDUCTION * layout.reduce(np.add, norm((segments[:, -1] - segments[:, 0]).T)) / layout.counts
    cubics = to_cubics_many(splines, np.minimum(reach, _REDUCTION_OF_TOLERANCE * (tolerance or np.inf)))
    return cubics, max(spline.report.deviation for spline in cubics)


def _explained(error: FitError, paths: Sequence[SourcePath], numbers: Array) -> str:
    """The solver's complaint, in the source's vertex numbers and the panel's words."""
    places = [] if error.argument == "points" else [_LABELS.get(error.argument, error.argument)]
    if error.path is not None:
        vertices = paths[error.path].vertices
        if error.vertex is not None and vertices is not None:
            places.append(f"vertex {vertices[error.vertex]}")
        else:
            places += [f"path {numbers[error.path]}"] * (len(numbers) > 1)
            places += [f"point {error.vertex}"] * (error.vertex is not None)
    text = ": ".join(filter(None, (", ".join(places), error.rule)))
    return text[0].upper() + text[1:]
