"""Fits a curve again with its hand edits: each edited spline gives the route a new path."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...solver.vectors import Array
from ..recipe.errors import Refusal
from ..recipe.settings import Choices, Settings
from ..recipe.source_path import SourcePath
from ..scene.output import check_fits
from ..scene.record import read_record
from ..scene.refitting import spline_paths
from .edits import is_edited, reconcile
from .rebuild import Fit, Progress, faces_beside, fit_route, write
from .route import Route
from .stored import is_out_of_date, read_build, read_route, settings_of


class Refairing(NamedTuple):
    obj: Any
    fit: Fit
    places: list[int] | None = None  # of the fitted splines among the curve's; None for the whole curve
    by_hand: Array | None = None

    def apply(self) -> None:
        write(self.obj, self.fit, np.array(self.obj.matrix_world), self.places, self.by_hand)


def plan(
    obj: Any, depsgraph: Any, changes: Choices, chosen: Array | None = None, progress: Progress = None
) -> Refairing | None:
    """Fit the splines masked by `chosen`, or all, with the `changes` over the stored options.

    None if that would only disturb a curve that is as its options made it. Raises `Refusal`.
    """
    curve, matrix = obj.data, np.array(obj.matrix_world)
    origins = reconcile(curve, matrix)
    chosen = np.ones(len(origins), bool) if chosen is None else chosen
    route, build, settings = read_route(curve), read_build(curve), settings_of(curve, changes)
    wants_handles = settings.keep_tangents or settings.keep_curvatures
    if route is None or build is None or (wants_handles and route.geometry.handles is None):
        return _through(obj, depsgraph, spline_paths(curve, matrix), changes, chosen, ~chosen, progress)

    route, edited = route.moved(matrix), is_edited(curve, origins)
    record = read_record(curve)
    asks_nothing = not is_out_of_date(curve) and settings == settings_of(curve)
    if asks_nothing and not edited and record and record.approximate.all():
        return None
    one_each = np.array_equal(build.owners[build.owners >= 0], np.arange(len(build.by_hand)))
    if not edited and (chosen.all() or not one_each):
        fit = fit_route(route, settings, depsgraph, curve, faces_beside(curve, route), progress)
        check_fits(curve, fit.fitted, matrix, True)
        return Refairing(obj, fit)
    if build.strands > 1:
        raise Refusal(
            "The strands of a rope cannot be faired one by one. Discard the edits, or use Edit Route"
        )
    paths = spline_paths(curve, matrix)
    if one_each and not route.geometry.true_radius:
        known = route.subset(build.owners >= 0).paths()
        paths = [own if origin < 0 else known[origin] for own, origin in zip(paths, origins, strict=True)]
    return _through(obj, depsgraph, paths, changes, chosen, ~chosen & (origins < 0), progress)


def _through(
    obj: Any,
    depsgraph: Any,
    paths: list[SourcePath],
    changes: Choices,
    chosen: Array,
    by_hand: Array,
    progress: Progress,
) -> Refairing:
    curve, route = obj.data, Route.of_paths(paths)
    settings = _usable(curve, paths, changes)
    if not chosen.all():  # each spline keeps its place
        settings = replace(settings, junctions="SPLIT")
    fitted = fit_route(route.subset(chosen), settings, depsgraph, curve, None, progress).fitted
    is_whole = bool(chosen.all()) and (
        bool(fitted.kept.all()) or fitted.sources is not None or settings.strands > 1
    )
    check_fits(curve, fitted, obj.matrix_world, is_whole)
    if is_whole:
        return Refairing(obj, Fit(route, fitted))
    return Refairing(obj, Fit(route, fitted), np.flatnonzero(chosen)[fitted.kept].tolist(), by_hand)


def _usable(curve: Any, paths: list[SourcePath], changes: Choices) -> Settings:
    """Stored options give way where they have already shaped the points that are now to be fitted."""
    settings, implied = settings_of(curve, changes), {}
    if settings.tilt == "SURFACE" and not settings.surface and any(path.normals is None for path in paths):
        implied["tilt"] = "SOURCE"  # the faces are out of reach, but the points have their tilt
    if settings.sag is not None and read_build(curve) and any(path.handles is not None for path in paths):
        implied["sag"] = None  # or it would hang from every one of its own points
    return settings_of(curve, implied | dict(changes))
