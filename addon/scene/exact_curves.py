"""An object's splines exactly as they are, in world space, and the unit that they are measured in."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose
from typing import Any

import bpy
import numpy as np

from ...solver.drafting import BezierChain, chain_of_b_spline, cubics_through
from ...solver.toolkit import FLOAT32_NOISE
from ...solver.vectors import Array
from ..files.drawings.sheet import Shape
from ..recipe.errors import Refusal, counted
from . import bulk
from .nurbs import SMALLEST_WEIGHT, NurbsForm, form_of, knots_of

# A custom property of a curve's data: the metres in one of its units, if it came from a drawing that said so.
UNIT_KEY = "fair_curves_unit"
CURVE_TYPES = ("CURVE", "FONT", "CURVES")

_CATMULL_ROM, _POLY = 0, 1  # in the curve_type attribute
_STEPS = 64  # for each point of a NURBS with custom knots, at which Blender's own evaluation of it is taken
_ENDPOINT, _BEZIER_KNOTS = 1, 2  # bits of the knots_mode attribute


def scene_unit(scene: Any) -> float:
    """The metres in one of the scene's units."""
    settings = scene.unit_settings
    return 1.0 if settings.system == "NONE" else float(f"{settings.scale_length:.7g}")


def remember_unit(curve: Any, metres: float | None, scene: Any) -> None:
    """So that a drawing which kept its own numbers goes out again at its own size."""
    if metres and not isclose(metres, scene_unit(scene), rel_tol=1e-6):
        curve[UNIT_KEY] = metres


def unit_of(obj: Any, scene: Any) -> float:
    """The scene's, unless the curve has its own and has not been scaled to the scene's since."""
    own, unit = obj.data.get(UNIT_KEY), scene_unit(scene)
    if not isinstance(own, float) or not 0 < own < np.inf:
        return unit
    return unit if isclose(abs(obj.matrix_world.to_scale().x) * unit, own, rel_tol=1e-4) else own


def has_curves(obj: Any) -> bool:
    """Whether it is a curve, or Geometry Nodes may make it one."""
    return obj.type in CURVE_TYPES or (obj.type == "MESH" and _has_nodes(obj))


def shape_of(obj: Any, depsgraph: Any, notes: list[str]) -> Shape:
    """As shape keys, hooks and Geometry Nodes leave its splines. Raises `Refusal` if it has none."""
    evaluated, fill_rule = obj.evaluated_get(depsgraph), ""
    found = _of_nodes(evaluated) if _has_nodes(obj) else []
    if not found and obj.type == "CURVES":
        found = list(_of_curves(evaluated.data))
    elif not found and obj.type != "MESH":
        found, fill_rule = _of_splines(obj, evaluated, depsgraph), _fill_rule(obj)
        if custom := _with_custom_knots(obj.data) if obj.type == "CURVE" else {}:
            found = [custom.get(index, chain) for index, chain in enumerate(found)]
            notes.append(
                f"{obj.name}: Python cannot read the custom knots of {counted(len(custom), 'spline')}, so a "
                "spline through the points that Blender draws stands in, without shape keys or modifiers"
            )
        if any(each.show_viewport and not each.use_apply_on_spline for each in obj.modifiers):
            notes.append(
                f"{obj.name}: modifiers that work on its mesh, and not on its splines, were left out"
            )
    if not (chains := [chain for chain in found if chain is not None]):
        raise Refusal("It has no spline that Blender draws" if obj.type != "MESH" else "It is not a curve")
    if len(chains) < len(found):
        notes.append(
            f"{obj.name}: left out {counted(len(found) - len(chains), 'spline')} with too few points"
        )
    matrix = np.array(evaluated.matrix_world, float)
    reach = max(abs(chain.segments).max() for chain in chains) * np.linalg.norm(matrix[:3, :3], axis=0).max()
    placed = [replace(chain, segments=chain.segments @ matrix[:3, :3].T + matrix[:3, 3]) for chain in chains]
    return Shape(obj.name, placed, unit_of(obj, depsgraph.scene), fill_rule, float(4 * FLOAT32_NOISE * reach))


def has_nurbs(obj: Any) -> bool:
    """Whether it has a spline whose path, unlike a Bézier's or a Poly's, does not hold its shape."""
    return obj.type == "CURVE" and any(spline.type == "NURBS" for spline in obj.data.splines)


def _has_nodes(obj: Any) -> bool:
    return any(each.type == "NODES" and each.show_viewport for each in obj.modifiers)


def _fill_rule(obj: Any) -> str:
    if obj.data.fill_mode == "NONE" or (obj.type == "CURVE" and obj.data.dimensions == "3D"):
        return ""
    return "NONZERO" if obj.type == "FONT" or getattr(obj.data, "fill_rule", "") == "NONZERO" else "EVENODD"


def _of_splines(obj: Any, evaluated: Any, depsgraph: Any) -> list[BezierChain | None]:
    if obj.type == "CURVE" and (obj.mode == "EDIT" or not (obj.data.shape_keys or obj.modifiers)):
        return [_of_spline(spline) for spline in obj.data.splines]
    try:
        return [_of_spline(each) for each in evaluated.to_curve(depsgraph, apply_modifiers=True).splines]
    finally:
        evaluated.to_curve_clear()


def _with_custom_knots(curve: Any) -> dict[int, BezierChain]:
    """By place, the NURBS that change when their knots are reset. An imported OBJ has such, from 4.5 on."""
    forms = {at: form_of(spline) for at, spline in enumerate(curve.splines) if spline.type == "NURBS"}
    forms = {at: form for at, form in forms.items() if form.drawable}
    if bpy.app.version < (4, 5) or all(form.bezier for form in forms.values()):
        return {}
    copy = curve.copy()
    holder: Any = bpy.data.objects.new("Knots", copy)

    def drawn() -> list[Array]:
        mesh = holder.to_mesh()
        points, edges = bulk.get(mesh.vertices, "co", width=3), bulk.get(mesh.edges, "vertices", np.int32, 2)
        joined = edges.min(axis=1)[np.ptp(edges, axis=1) == 1]
        return np.split(points.astype(float), np.setdiff1d(np.arange(len(points) - 1), joined) + 1)

    try:
        holder.shape_key_clear()
        copy.dimensions, copy.bevel_mode, copy.resolution_u = "3D", "ROUND", _STEPS
        copy.bevel_depth = copy.extrude = copy.offset = 0
        for spline in [each for at, each in enumerate(copy.splines) if at not in forms]:
            copy.splines.remove(spline)
        before = drawn()
        for spline in copy.splines:
            spline.use_endpoint_u = spline.use_endpoint_u
        pairs = zip(forms.items(), before, drawn(), strict=False)
    finally:
        bpy.data.objects.remove(holder)
        bpy.data.curves.remove(copy)
    return {
        at: BezierChain(
            cubics_through(own[np.diff(own, axis=0, prepend=np.nan).any(axis=1)], form.cyclic), form.cyclic
        )
        for (at, form), own, reset in pairs
        if own.shape != reset.shape or abs(own - reset).max() > 1e-5 * np.ptp(own, axis=0).max()
    }


def _of_spline(spline: Any) -> BezierChain | None:
    if spline.type == "BEZIER":
        columns = (
            bulk.get(spline.bezier_points, name, width=3) for name in ("handle_left", "co", "handle_right")
        )
        return _bezier(*columns, closed=spline.use_cyclic_u)
    points = bulk.get(spline.points, "co", width=4).astype(float)
    if spline.type == "POLY":
        return _poly(points[:, :3], spline.use_cyclic_u)
    return _nurbs(points[:, :3], points[:, 3], form_of(spline))


def _of_nodes(evaluated: Any) -> list[BezierChain | None]:
    """Blender shows the result to Python from 4.5 on."""
    if not hasattr(evaluated, "evaluated_geometry"):
        if evaluated.type == "MESH":
            raise Refusal("Exporting what Geometry Nodes make needs Blender 4.5 or later")
        return []
    geometry = evaluated.evaluated_geometry()  # its curves last only as long as it does
    return list(_of_curves(geometry.curves)) if geometry.curves else []


def _of_curves(curves: Any) -> Iterator[BezierChain | None]:
    """Those of hair, or of Geometry Nodes."""
    if (positions := bulk.attribute(curves, "position", width=3)) is None:
        return
    offsets = bulk.get(curves.curve_offset_data, "value", np.int32)
    left, right = (bulk.attribute(curves, name, width=3) for name in ("handle_left", "handle_right"))
    weights = bulk.attribute_or(1.0, curves, "nurbs_weight", len(positions))
    defaults = {"curve_type": _CATMULL_ROM, "cyclic": False, "nurbs_order": 4, "knots_mode": 0}
    columns = [
        bulk.attribute_or(x, curves, name, len(offsets) - 1, "CURVE").tolist() for name, x in defaults.items()
    ]
    for index, (kind, closed, order, knots) in enumerate(zip(*columns, strict=True)):
        own = slice(offsets[index], offsets[index + 1])
        points = positions[own].astype(float)
        if kind == bulk.BEZIER and left is not None and right is not None:
            yield _bezier(left[own], points, right[own], closed=closed)
        elif kind == _CATMULL_ROM:
            padded = np.pad(points, ((1, 1), (0, 0)), "wrap" if closed else "edge")
            handles = (padded[2:] - padded[:-2]) / 6
            yield _bezier(points - handles, points, points + handles, closed=closed)
        elif kind in (_POLY, bulk.BEZIER):
            yield _poly(points, closed)
        else:
            form = NurbsForm(len(points), order, closed, bool(knots & _ENDPOINT), bool(knots & _BEZIER_KNOTS))
            yield _nurbs(points, weights[own].astype(float), form)


def _bezier(left: Array, points: Array, right: Array, closed: bool) -> BezierChain | None:
    segments = np.stack([points, right, np.roll(left, -1, axis=0), np.roll(points, -1, axis=0)], axis=1)
    return (
        BezierChain(segments[: len(points) - (not closed)].astype(float), closed) if len(points) > 1 else None
    )


def _poly(points: Array, closed: bool) -> BezierChain | None:
    segments = np.stack([points, np.roll(points, -1, axis=0)], axis=1)
    return BezierChain(segments[: len(points) - (not closed)], closed) if len(points) > 1 else None


def _nurbs(points: Array, weights: Array, form: NurbsForm) -> BezierChain | None:
    if not form.drawable:
        return None
    knots = knots_of(form).astype(float)
    again = np.arange(len(knots) - form.order) % form.points
    weights = np.maximum(weights, SMALLEST_WEIGHT * abs(weights).max())
    chain = chain_of_b_spline(points[again], knots, weights[again])
    return replace(chain, closed=form.cyclic) if len(chain.segments) else None
