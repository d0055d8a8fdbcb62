"""The path that each spline stands for: its own points, or what we fitted it to, if that tells more."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...solver.toolkit import KINDS, Kind
from ...solver.vectors import Array
from ..recipe.geometry import transformed
from ..recipe.settings import values_of
from ..recipe.source_path import SourcePath
from .record import FitKind, Record, read_record, stored_choices
from .sources.curve import kinks, read_splines, with_face_tilt


def spline_paths(curve: Any, matrix: Array, prefer_record: bool = False) -> list[SourcePath]:
    """One path for each spline, moved by `matrix`.

    A spline with joints of its own, as a pipe has, gives the path that it was fitted to while only points of
    that path have been moved. With `prefer_record`, so does any whose source had no handles to keep.
    """
    geometry, routes = read_splines(curve)
    paths, record = with_face_tilt(curve, geometry).paths(routes, matrix), read_record(curve)
    if record is None:
        return paths
    choices, splines = stored_choices(curve), list(curve.splines)
    values = values_of(choices or {})
    needs_handles = values["keep_tangents"] or values["keep_curvatures"] or values["as_drawn"]
    cornered = set(record.note_spline[record.note_kind == KINDS.index(Kind.CORNER)].tolist())
    for place, own in enumerate(paths[: len(record)]):
        if not record.joint_counts[place]:
            continue
        path, kind = own, record.approximate[place]
        if values["taper"] != 1 or values["strands"] > 1 or values["profile"]:  # these are in its radii
            path = replace(path, radius=None)
        if values["tilt"] in ("LEVEL", "BANK"):
            path = replace(path, tilt=None)
        shifts = _shifts(record, place, geometry.positions[own.vertices])
        is_more = kind != FitKind.NONE or record.joint_counts[place] != record.point_counts[place]
        is_usable = kind != FitKind.TRACED and not needs_handles and (choices is not None or not kind)
        is_usable = is_usable and (is_more or prefer_record)
        if shifts is not None and is_usable and (found := _fitted_path(record, place, path, shifts, matrix)):
            paths[place] = replace(found, closed=found.closed and not values["closed"])
            continue
        if place in cornered and shifts is not None:
            path = _with_corners(record, place, path, splines[place])
        # Once one of its points has been dragged, the handles that we gave a spline no longer draw its shape.
        paths[place] = replace(path, traced=bool(kind) and shifts is not None and not shifts.any())
    return paths


def _shifts(record: Record, place: int, joints: Array) -> Array | None:
    """How far each joint has been moved. None if joints were added or deleted."""
    written = record.joints[record.joints_of(place)].astype(np.float32)
    return joints.astype(float) - written if written.shape == joints.shape else None


def _fitted_path(
    record: Record, place: int, own: SourcePath, shifts: Array, matrix: Array
) -> SourcePath | None:
    """With the radius and tilt that the joints have now. None if a joint between its vertices was moved."""
    rows, stations = record.points_of(place), record.stations[record.joints_of(place)]
    points, moved = record.points[rows].copy(), shifts.any(axis=1)
    at_vertex = (np.abs(stations - np.rint(stations)) < 1e-9) & (
        record.approximate[place] != FitKind.TOLERANCE
    )
    if (moved & ~at_vertex).any():
        return None
    vertices = np.rint(stations).astype(int) % len(points)
    points[vertices[moved]] += shifts[moved]
    closed = own.closed or bool(stations[-1] >= len(points))  # a NURBS that rolls a whole turn is left open
    radius, tilt = (
        None
        if each is None
        else np.interp(np.arange(len(points)), stations, each, period=len(points) if own.closed else None)
        for each in (own.radius, own.tilt)
    )
    corners = {*np.flatnonzero(record.marked[rows]).tolist()}
    if record.approximate[place] == FitKind.NONE and own.handles is not None:
        corners |= {int(vertices[index]) for index in own.corners if at_vertex[index]}
    return SourcePath(
        transformed(points, matrix), closed, tuple(sorted(corners)), radius, tilt, noise=own.noise
    )


def _with_corners(record: Record, place: int, path: SourcePath, spline: Any) -> SourcePath:
    """A corner that we made has free handles, not vector ones. It stays a corner while it is still sharp."""
    notes = record.notes_of(place)
    joints = record.note_joint[notes][record.note_kind[notes] == KINDS.index(Kind.CORNER)]
    return replace(path, corners=(*path.corners, *joints[kinks(spline)[joints]].tolist()))
