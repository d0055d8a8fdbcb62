"""An object's splines exactly as they are, in world space, and the unit that they are measured in."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose
from typing import Any

import numpy as np

from ...solver.drafting import BezierChain, chain_of_b_spline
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


def _has_nodes(obj: Any) -> bool:
    return any(each.type == "NODES" and each.show_viewport for each in obj.modifiers)


def _fill_rule(obj: Any) -> str:
    if obj.data.fill_mode == "NONE" or (obj.type == "CURVE" and obj.data.dimensions == "3D"):
        return ""
    return "NONZERO" if obj.type == "FONT" or getattr(obj.data, "fill_rule", "") == "NONZERO" else "EVENODD"


def _of_splines(obj: Any, evaluated: Any, depsgraph: Any) -> list[BezierChain | None]:
    if obj.type == "CURVE" and (obj.mode == "EDIT" or not (obj.data.shape_keys or obj.modifiers)):
        found = [_of_spline(spline) for spline in obj.data.splines]
    else:
        try:
            found = [_of_spline(each) for each in evaluated.to_curve(depsgraph, apply_modifiers=True).splines]
        finally:
            evaluated.to_curve_clear()
    return found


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
