"""Source paths and settings in, splines out. The operators, the live link and the command line come here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solver import FitError, Spline, fit_many
from ...solver.toolkit import KINDS, Kind, Layout, NoteTable, note_table, to_cubics_many
from ...solver.vectors import Array, norm
from .errors import Refusal, counted
from .handles import given_data
from .settings import OPTIONS, SIZED, Settings
from .source_path import SourcePath

# A tolerance chosen for the user is this many times the paths' typical jitter, which covers its largest ...
_JITTERS = 4.0
# ... but stays between these shares of a typical path's size.
_FINEST, _COARSEST = 0.004, 0.025
# Higher degrees become cubics to within this share of a mean span, and this share of the user's tolerance.
_REDUCTION, _REDUCTION_OF_TOLERANCE = 2e-4, 1e-3

_LABELS = {each.name: each.label for each in OPTIONS} | {
    "tangents": "Keep Directions",
    "curvatures": "Keep Curvature",
}
_GAVE_WAY = {
    Kind.FALLBACK: "A simpler rule had to stand in at {}",
    Kind.ITERATION_CAP: "The solver stopped before it had settled at {}",
}


@dataclass(frozen=True)
class Fitted:
    """One spline for each path that could have one."""

    paths: list[SourcePath]
    splines: list[Spline]
    kept: Array  # for each path that was given: whether it is in `paths`
    settings: Settings  # as used: the tolerance is a number or None, and the output BEZIER or NURBS
    deviation: float  # how far turning higher degrees into cubics moved the curve
    notes: NoteTable  # the solver's own decisions
    warnings: tuple[str, ...]

    @property
    def tolerance(self) -> float:
        """Zero if the splines pass through every vertex."""
        return float(self.settings.tolerance or 0)

    def summary(self) -> str:
        """'3 splines within 0.05 of the vertices'."""
        text = counted(len(self.splines), "spline")
        if self.tolerance:
            text += f" within {self.tolerance:.3g} of the vertices"
        if self.deviation:
            text += f" (as Bézier, deviation {self.deviation:.2g})"
        return text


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

    tolerance = _sized_tolerance(usable) if settings.tolerance == SIZED else settings.tolerance or None
    keywords: dict[str, Any] = {}
    keeps = settings.keep_tangents or settings.keep_curvatures
    if keeps and any(path.handles is not None for path in usable):
        keywords = _from_handles(usable, settings.keep_curvatures)
    elif any(path.corners for path in usable):
        keywords = {"corners": [path.corners for path in usable]}
    if keeps and "tangents" not in keywords:
        warnings.append("The source has no Bézier handles, so there were no directions to keep")
    try:
        splines = fit_many(
            [path.points for path in usable],
            settings.scheme,
            closed=[path.closed or settings.closed for path in usable],
            corner_angle=settings.corner_angle,
            straight_ratio=settings.straight_ratio,
            tolerance=tolerance,
            noise=[path.noise for path in usable],
            **keywords,
        )
    except FitError as error:
        raise Refusal(_explained(error, usable, np.flatnonzero(kept))) from error

    cubic, deviation = splines[0].degree == 3, 0.0
    output = ("BEZIER" if cubic else "NURBS") if settings.output == "AUTO" else settings.output
    if output == "BEZIER" and not cubic:
        splines, deviation = _as_cubics(splines, tolerance)
    notes = note_table(splines, measured=False)
    for kind, text in _GAVE_WAY.items():
        if number := int(np.count_nonzero(notes.kind == KINDS.index(kind))):
            warnings.append(text.format(counted(number, "place")))
    used = replace(settings, tolerance=tolerance, output=output, width=None, fillet=None)
    return Fitted(usable, splines, kept, used, deviation, notes, tuple(warnings))


def _joined(paths: Sequence[SourcePath]) -> tuple[Layout, Array]:
    counts = np.array([len(path.points) for path in paths], int)
    closed = np.array([path.closed for path in paths], bool)
    return Layout(counts, closed), np.concatenate([path.points for path in paths])


def _has_length(paths: Sequence[SourcePath]) -> Array:
    """Whether each path has a step longer than its rounding. One with a NaN has, for the solver to refuse."""
    kept = np.array([len(path.points) > 1 for path in paths], bool)
    if kept.any():
        several = [path for path in paths if len(path.points) > 1]
        layout, points = _joined(several)
        with np.errstate(invalid="ignore"):
            steps = np.where(layout.mask(layout.last), 0, norm(layout.ahead(points.T) - points.T))
            kept[kept] = ~(layout.reduce(np.maximum, steps) <= [path.noise or 0 for path in several])
    return kept


def _sized_tolerance(paths: Sequence[SourcePath]) -> float:
    """A tolerance that covers the paths' noise and is small beside their size, to two digits."""
    layout, points = _joined(paths)
    points = np.where(np.isfinite(points), points, 0).T
    sizes = norm(layout.reduce(np.maximum, points) - layout.reduce(np.minimum, points))
    size = np.median(layout.spread(sizes))  # by point, so that a few specks do not set the scale
    # Fourth differences hardly see a smooth, dense path, and magnify independent noise by the root of 70.
    within_one_path = layout.path[4:] == layout.path[:-4]
    differences = norm(np.diff(points, 4))[within_one_path]
    jitter = np.median(differences) / np.sqrt(70) if len(differences) else 0.0
    return float(f"{np.clip(_JITTERS * jitter, _FINEST * size, _COARSEST * size):.2g}")


def _from_handles(paths: Sequence[SourcePath], with_curvatures: bool) -> dict[str, Any]:
    """The solver's keywords for keeping what the handles say. A kink in them stays a corner."""
    layout, points = _joined(paths)
    absent = np.full((layout.counts.max(), 2, 3), np.nan)
    handles = np.concatenate([absent[: len(p.points)] if p.handles is None else p.handles for p in paths])
    noise = layout.spread(np.array([path.noise or 0.0 for path in paths]))
    corner, tangents, curvatures = given_data(layout, points, handles, noise)
    corner[
        [first + index for first, path in zip(layout.first, paths, strict=True) for index in path.corners]
    ] = True
    tangents[corner & ~layout.is_end] = curvatures[corner & ~layout.is_end] = np.nan
    cuts = layout.first[1:]
    return {
        "corners": [np.flatnonzero(part) for part in np.split(corner, cuts)],
        "tangents": np.split(tangents, cuts),
        "curvatures": np.split(curvatures, cuts) if with_curvatures else None,
    }


def _as_cubics(splines: list[Spline], tolerance: float | None) -> tuple[list[Spline], float]:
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
