"""What Refair fits: a spline's own points, or the path that we fitted it to, where that tells more."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...solver.toolkit import KINDS, Kind
from ...solver.vectors import Array
from ..recipe.control_points import polygon_lengths
from ..recipe.geometry import transformed
from ..recipe.settings import Choices, Settings, applying, settings_from, values_of
from ..recipe.source_path import SourcePath
from . import bulk
from .bodies import width_scale
from .record import FitKind, Record, read_record, stored_choices
from .sources.curve import kinks, read_all
from .splines import points_of

# The options that dress a curve, and leave its shape alone.
_DRESS = {"tilt", "bank_speed", "body", "width", "facet_angle", "keep_fair", "output"}
# Storing and straightening handles changes a control polygon's length by less than this share.
_SETTLING = 1e-5


def starting_choices(obj: Any) -> dict[str, Any] | None:
    """Those that made the curve, as far as they apply to it now. None for a curve that we did not make."""
    curve, record, choices = obj.data, read_record(obj.data), stored_choices(obj.data)
    if choices is None:
        return None if record is None else {}
    values = values_of(choices)
    choices.pop("use_modifiers", None)
    if values["tilt"] == "SURFACE":  # the faces are out of reach, but the points have their tilt
        choices["tilt"] = "SOURCE"
    if values["body"] != "NONE":  # the artist may have changed it since
        scale = width_scale(values["body"], np.array(obj.matrix_world))
        width = 2 * scale * (curve.bevel_depth if values["body"] == "TUBE" else curve.extrude)
        is_gone = (
            curve.dimensions != "2D" if values["body"] == "FILL" else not width or curve.bevel_mode != "ROUND"
        )
        choices |= {"body": "NONE"} if is_gone else {"width": float(f"{width:.6g}")}
    return choices


def paths_to_refair(
    obj: Any, chosen: Array, settings: Settings
) -> tuple[list[int], list[SourcePath], Settings]:
    """The places of the masked splines that need a fit, their paths, and the settings to fit them with."""
    geometry, routes = read_all(obj, None)
    matrix, record = np.array(obj.matrix_world), read_record(obj.data)
    places, paths = np.flatnonzero(chosen).tolist(), geometry.paths(routes.subset(chosen), matrix)
    if record is None:
        return places, paths, settings
    stored, given, splines = starting_choices(obj) or {}, settings.choices, list(obj.data.splines)
    asks_nothing = not given or given == stored
    again = _resumed(stored, given)
    has_tolerance = values_of(again if given.keys() <= _DRESS | {"fillet", "ease"} else given)["tolerance"]
    cornered = set(record.note_spline[record.note_kind == KINDS.index(Kind.CORNER)].tolist())

    found: dict[int, SourcePath] = {}
    for place, path in zip(places, paths, strict=True):
        is_ours = place < len(record) and record.joint_counts[place] > 0
        departure = record.approximate[place] if is_ours else FitKind.NONE
        unmoved = departure and _is_unmoved(record, place, geometry.positions[path.vertices])
        if unmoved and asks_nothing and _has_its_handles(record, place, splines[place]):
            continue
        if (
            unmoved
            and stored
            and (departure == FitKind.FILLETS or (departure == FitKind.TOLERANCE and has_tolerance))
        ):
            found[place], settings = _source_of(record, place, path, matrix), settings_from(again)
            continue
        if place in cornered and record.joint_counts[place] == len(path.points):
            path = _with_corners(record, place, path, splines[place])  # noqa: PLW2901
        # Once one of its points has been dragged, the handles that we gave a spline no longer draw its shape.
        found[place] = replace(path, traced=bool(unmoved)) if is_ours else path
    return list(found), list(found.values()), settings


def _resumed(stored: Choices, given: Choices) -> dict[str, Any]:
    """The stored choices, with the given ones over them. Another preset starts afresh."""
    choices = (
        {**stored, **given} if given.get("preset", stored.get("preset")) == stored.get("preset") else given
    )
    return applying(choices)


def _is_unmoved(record: Record, place: int, joints: Array) -> bool:
    written = record.joints[record.joints_of(place)]
    return written.shape == joints.shape and bool((written.astype(np.float32) == joints).all())


def _has_its_handles(record: Record, place: int, spline: Any) -> bool:
    points, written = points_of(spline), record.polygons[place]
    widths = dict.fromkeys(("handle_left", "co", "handle_right"), 3) if spline.type == "BEZIER" else {"co": 4}
    columns = {name: bulk.get(points, name, width=width).astype(float) for name, width in widths.items()}
    reach = _SETTLING * (written + abs(columns["co"]).max())
    return not written or abs(polygon_lengths(columns, np.array([len(points)]))[0] - written) <= reach


def _source_of(record: Record, place: int, own: SourcePath, matrix: Array) -> SourcePath:
    """The path that the spline was fitted to, with the radius and tilt that its joints have now."""
    rows, stations = record.points_of(place), record.stations[record.joints_of(place)]
    points = transformed(record.points[rows], matrix)
    period = len(points) if own.closed else None
    radius, tilt = (
        None if values is None else np.interp(np.arange(len(points)), stations, values, period=period)
        for values in (own.radius, own.tilt)
    )
    return SourcePath(
        points, own.closed, tuple(np.flatnonzero(record.marked[rows]).tolist()), radius, tilt, noise=own.noise
    )


def _with_corners(record: Record, place: int, path: SourcePath, spline: Any) -> SourcePath:
    """A corner that we made has free handles, not vector ones. It stays a corner while it is still sharp."""
    notes = record.notes_of(place)
    joints = record.note_joint[notes][record.note_kind[notes] == KINDS.index(Kind.CORNER)]
    return replace(path, corners=(*path.corners, *joints[kinks(spline)[joints]].tolist()))
