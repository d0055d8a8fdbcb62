"""A curve object's Bézier and NURBS splines, as the chains that the artist sees."""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ....solver.toolkit import FLOAT32_NOISE, Layout, positions
from ....solver.vectors import Array
from ...recipe.errors import Refusal, counted
from ...recipe.geometry import transformed
from ...scene import bulk
from ...scene.record import Record, read_record
from ...scene.splines import points_of
from . import nurbs
from .chains import FAR, Chains, extents
from .recorded_notes import recall
from .study import Part, Reading

SLANT = 3  # seen at 20° to its length, a tube's middle lies this many radii behind its surface
_BEZIER = 2  # in the curve_type attribute
_MODIFIER_KEY = "fair_curves_version"  # the custom property that marks the Fair Curve modifier's node group


class _Local(NamedTuple):
    """Splines of one degree, in the object's own space."""

    splines: Array
    counts: Array
    closed: Array
    pieces: nurbs.Pieces


def has_fair_modifier(obj: Any) -> bool:
    groups = (each.node_group for each in obj.modifiers if each.type == "NODES" and each.show_viewport)
    return any(group and _MODIFIER_KEY in group for group in groups)


def is_readable(obj: Any) -> bool:
    return obj.type == "CURVE" or has_fair_modifier(obj)


def read(obj: Any, depsgraph: Any) -> Reading:
    """In edit mode, the points being edited; else as shape keys, hooks and the like have moved them.

    With the Fair Curve modifier, its result.
    """
    if has_fair_modifier(obj):
        return _read_result(obj, obj.evaluated_get(depsgraph))
    deformed = obj.mode != "EDIT" and (obj.data.shape_keys or obj.modifiers)
    if not deformed:
        return _read(obj, obj.data)
    evaluated = obj.evaluated_get(depsgraph)
    try:
        return _read(obj, evaluated.to_curve(depsgraph, apply_modifiers=True))
    finally:
        evaluated.to_curve_clear()


def _read_result(obj: Any, evaluated: Any) -> Reading:
    if hasattr(evaluated, "evaluated_geometry"):
        geometry = evaluated.evaluated_geometry()  # its curves last only as long as it does
        curves = geometry.curves
    elif obj.type == "CURVES":
        curves = evaluated.data
    else:
        return Reading([], [f"{obj.name}: showing the modifier's curve needs Blender 4.5 or later"])
    with np.errstate(invalid="ignore"):
        parts = [part for each in _result_beziers(curves) for part in _placed(each, obj, None)]
    if not parts:
        return Reading(
            [], [f"{obj.name}: the modifiers leave no Bézier curve. Set Tube Radius to 0 to see it"]
        )
    return Reading(parts, [], inf if obj.show_in_front else 0.0)


def _result_beziers(curves: Any) -> Iterator[_Local]:
    names = ("handle_left", "position", "handle_right")
    found = [each for name in names if curves and (each := bulk.attribute(curves, name, width=3)) is not None]
    if len(found) < len(names):
        return
    counts = np.diff(bulk.get(curves.curve_offset_data, "value", np.int32))
    kept = (bulk.attribute_or(0, curves, "curve_type", len(counts), "CURVE") == _BEZIER) & (counts > 1)
    if kept.any():
        layout = Layout(
            counts[kept].astype(int), bulk.attribute_or(False, curves, "cyclic", len(counts), "CURVE")[kept]
        )
        yield _of_handles(np.flatnonzero(kept), layout, [each[np.repeat(kept, counts)] for each in found])


def _read(obj: Any, curve: Any) -> Reading:
    by_type: dict[str, dict[int, Any]] = {"BEZIER": {}, "NURBS": {}, "POLY": {}}
    for index, spline in enumerate(curve.splines):
        by_type[spline.type][index] = spline
    warnings = []
    try:
        record = read_record(obj.data)
    except Refusal as refusal:
        record = None
        warnings.append(f"{obj.name}: {refusal}")
    with np.errstate(invalid="ignore"):  # a coordinate that is not finite is reported below
        local = [*_beziers(by_type["BEZIER"]), *_nurbs(by_type["NURBS"])]
        parts = [part for each in local for part in _placed(each, obj, record)]
    if poly := len(by_type["POLY"]):
        warnings.append(f"{obj.name}: left out {counted(poly, 'Poly spline')}")
    if broken := len(by_type["BEZIER"]) + len(by_type["NURBS"]) - sum(len(part.spline) for part in parts):
        cause = "with too few points, no length, or a coordinate that is not a number"
        warnings.append(f"{obj.name}: left out {counted(broken, 'spline')} {cause}")
    return Reading(parts, warnings, _body(obj, curve))


def _body(obj: Any, curve: Any) -> float:
    """As `Reading.body`."""
    if obj.show_in_front:
        return inf
    data = obj.data
    profile = data.bevel_object if data.bevel_mode == "OBJECT" else None
    round_part = max(profile.dimensions) / 2 if profile else data.bevel_depth
    if not (reach := SLANT * round_part + data.extrude + abs(data.offset)) or not (
        round_part or data.extrude
    ):
        return 0.0
    widest = bulk.gather([points_of(spline) for spline in curve.splines], "radius").max(initial=0)
    return float(reach * widest * max(map(abs, obj.matrix_world.to_scale())))


def _beziers(splines: dict[int, Any]) -> Iterator[_Local]:
    points = {index: each for index, spline in splines.items() if len(each := spline.bezier_points) > 1}
    if not points:
        return
    collections = list(points.values())
    layout = Layout(
        np.array([len(p) for p in collections]), np.array([splines[i].use_cyclic_u for i in points])
    )
    columns = [bulk.gather(collections, name, width=3) for name in ("handle_left", "co", "handle_right")]
    yield _of_handles(np.array(list(points)), layout, columns)


def _of_handles(splines: Array, layout: Layout, columns: list[Array]) -> _Local:
    left, here, right = columns
    start = np.flatnonzero(layout.is_span)
    end = layout.next[start]
    pieces = nurbs.Pieces(
        np.stack([here[start], right[start], left[end], here[end]], 1, dtype=float),
        np.ones(len(start), bool),
        positions(layout.counts)[np.stack([start, end], 1)],
    )
    return _Local(splines, layout.counts - ~layout.closed, layout.closed, pieces)


def _nurbs(splines: dict[int, Any]) -> Iterator[_Local]:
    by_degree: dict[int, list[tuple[int, bool, nurbs.Pieces]]] = {}
    for index, spline in splines.items():
        points = bulk.get(spline.points, "co", width=4).astype(float)
        form = nurbs.Form(
            len(points), spline.order_u, spline.use_cyclic_u, spline.use_endpoint_u, spline.use_bezier_u
        )
        if form.drawable:
            pieces = nurbs.to_bezier(points[:, :3], points[:, 3], form)
            by_degree.setdefault(pieces.segments.shape[1], []).append((index, form.cyclic, pieces))
    for group in by_degree.values():
        indices, closed, each = zip(*group, strict=True)
        joined = nurbs.Pieces(*(np.concatenate(column) for column in zip(*each, strict=True)))
        yield _Local(np.array(indices), np.array([len(p.segments) for p in each]), np.array(closed), joined)


def _placed(local: _Local, obj: Any, record: Record | None) -> Iterator[Part]:
    """In world space, less the splines that cannot be measured."""
    matrix, segments = np.array(obj.matrix_world), local.pieces.segments
    world = transformed(segments.reshape(-1, 3), matrix).reshape(segments.shape)
    reach, size = extents(world, local.counts)
    own = extents(segments, local.counts)[0] * np.linalg.norm(matrix[:3, :3], axis=0).max()
    # A curve away from the origin may have been made from points that were rounded out there, however small
    # its own coordinates are.
    noise = FLOAT32_NOISE * np.maximum(own, np.minimum(reach, FAR * size))
    sound = np.isfinite(size) & (size > FLOAT32_NOISE * reach)
    if sound.any():
        rows = slice(None) if sound.all() else np.repeat(sound, local.counts)
        splines, layout = local.splines[sound], Layout(local.counts[sound], local.closed[sound])
        history = recall(record, splines, layout, segments[rows, 0])
        at_vertex = local.pieces.at_knot[rows] & ~history.added
        chains = Chains(world[rows], at_vertex, layout.counts, layout.closed, noise[sound])
        owner = np.full(len(splines), obj.session_uid)
        yield Part(chains, owner, splines, local.pieces.controls[rows], history.approximate, history.notes)
