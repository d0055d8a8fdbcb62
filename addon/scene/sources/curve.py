"""Paths through the points of Poly, Bézier and NURBS splines."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ....solver.toolkit import Routes
from ....solver.vectors import Array
from ...recipe.control_points import QUARTER
from ...recipe.errors import NothingSelected, Refusal
from ...recipe.geometry import Geometry, Reading
from ...recipe.outlines.handles import VECTOR, kinked, rounding, vector_corners
from .. import bulk
from ..record import is_ribbon, stride_of
from ..splines import SELECTION, points_of
from .scope import Scope


def read_geometry(obj: Any, after_modifiers: Any) -> Geometry:
    return read_all(obj, after_modifiers)[0]


def read(obj: Any, scope: Scope) -> Reading:
    geometry, routes = read_all(obj, scope.after_modifiers)
    if obj.type == "FONT":
        if not len(routes):
            raise Refusal("The text has no letters")
        return Reading(geometry, routes, "letters")
    if scope.selected:
        routes = routes.subset(selected_splines(obj.data))
        if not len(routes):
            raise NothingSelected("No spline has a selected point")
    if not len(routes):
        raise Refusal("The curve has no splines")
    return Reading(geometry, routes, "selected splines" if scope.selected else "splines")


def selected_splines(curve: Any) -> Array:
    """For each spline, whether any visible point or handle of it is selected."""

    def selected(spline: Any) -> bool:
        points = points_of(spline)
        shown = ~bulk.get(points, "hide", bool)
        return any(bulk.get(points, name, bool)[shown].any() for name in SELECTION[spline.type])

    return np.array([selected(spline) for spline in curve.splines], bool)


def kinks(spline: Any) -> Array:
    """For each vertex of a spline's path, whether its control points show a kink there. A Poly's do not."""
    points, stride = points_of(spline), stride_of(spline)
    if spline.type == "BEZIER":
        left, here, right = (
            bulk.get(points, name, width=3) for name in ("handle_left", "co", "handle_right")
        )
    else:
        control = bulk.get(points, "co", width=4)[:, :3]
        left, here, right = (np.roll(control, step, axis=0)[::stride] for step in (1, 0, -1))
    handles = np.stack([left, right], axis=1, dtype=float) - here[:, None]
    return kinked(handles, rounding(here)) & (spline.type == "BEZIER" or stride > 1)


def read_all(obj: Any, after_modifiers: Any) -> tuple[Geometry, Routes]:
    """As `read_splines`, of a curve or a text object."""
    if after_modifiers or obj.type == "FONT":
        layer: Any = bpy.context.view_layer
        owner = obj.evaluated_get(depsgraph := after_modifiers or layer.depsgraph)
        try:
            geometry, routes = read_splines(owner.to_curve(depsgraph, apply_modifiers=bool(after_modifiers)))
        finally:
            owner.to_curve_clear()
    else:
        geometry, routes = read_splines(obj.data)
    geometry = replace(geometry, nonzero=getattr(obj.data, "fill_rule", "") == "NONZERO")
    return with_face_tilt(obj.data, geometry), routes


def with_face_tilt(curve: Any, geometry: Geometry) -> Geometry:
    """A ribbon's tilt is that of its faces."""
    if geometry.tilt is None or not is_ribbon(curve):
        return geometry
    return replace(geometry, tilt=geometry.tilt - QUARTER)


def read_splines(curve: Any) -> tuple[Geometry, Routes]:
    """Every control point, and one route for each spline."""
    splines = list(curve.splines)
    points = [points_of(spline) for spline in splines]
    counts = np.array([len(each) for each in points], int)
    is_bezier = np.array([spline.type == "BEZIER" for spline in splines], bool)
    bezier = [each for each, flag in zip(points, is_bezier, strict=True) if flag]
    plain = [each for each, flag in zip(points, is_bezier, strict=True) if not flag]

    on_bezier = np.repeat(is_bezier, counts)
    positions = np.empty((counts.sum(), 3), np.float32)
    positions[on_bezier] = bulk.gather(bezier, "co", width=3)
    positions[~on_bezier] = bulk.gather(plain, "co", width=4)[:, :3]
    handles = np.full((len(positions), 2, 3), np.nan)
    is_vector = np.zeros((len(positions), 2), bool)
    for side, name in enumerate(("handle_left", "handle_right")):
        handles[on_bezier, side] = bulk.gather(bezier, name, width=3) - positions[on_bezier].astype(float)
        is_vector[on_bezier, side] = bulk.gather(bezier, f"{name}_type", np.int32) == VECTOR

    routes = Routes.of(np.arange(len(positions)), counts, [spline.use_cyclic_u for spline in splines])
    routes = _on_curve(routes, np.array([stride_of(spline) for spline in splines], int))
    geometry = Geometry(
        positions, routes.edges(), radius=bulk.gather(points, "radius"), tilt=bulk.gather(points, "tilt")
    )
    if bezier:
        geometry = replace(geometry, handles=handles, corner=vector_corners(positions, handles, is_vector))
    return geometry, routes


def _on_curve(routes: Routes, strides: Array) -> Routes:
    place = routes.vertices - np.repeat(routes.offsets[:-1], routes.counts)
    keep = place % np.repeat(strides, routes.counts) == 0
    return Routes.of(routes.vertices[keep], -(-routes.counts // strides), routes.closed)
