"""Edit Route: a curve's route as a temporary mesh, which the curve follows while it is in Edit Mode."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...solver.toolkit import edge_keys, routes_from_edges
from ...solver.vectors import Array
from ..recipe.errors import Refusal
from ..recipe.geometry import Geometry
from ..scene import bulk
from ..scene.guards import users_of
from ..scene.placing import collection_for, select
from ..scene.sources.mesh import current_mesh
from .link.track import TrackedPaths
from .route import Route
from .stored import has_recipe, read_route, recipe_of, store_route

# The mesh holds all that the route knows of each vertex, so that Undo in Edit Mode brings that back too.
_PREFIX = "fair_curves_"
_NATIVE = {"corner": "crease_vert", "radius": "radius", "tilt": "tilt"}
_CHECKS = ("fair_curves_number", "fair_curves_check")
_NO_EDGES = "Its route has no edges left"
_STARTING: list[bool] = []


def begin(obj: Any, context: Any) -> Any:
    """The route as a new mesh object, selected and active."""
    curve = obj.data
    route = read_route(curve)
    assert route is not None
    route = _baked(route)
    mesh: Any = bpy.data.meshes.new(f"{obj.name} Route")
    mesh.from_pydata(route.geometry.positions.tolist(), route.routes.edges().tolist(), [])
    numbers = np.arange(len(route.geometry.positions))
    columns: dict[str, Array] = dict(zip(_CHECKS, (numbers, _scrambled(numbers)), strict=True))
    columns["crease_vert"] = np.zeros(len(numbers))
    for name, values in route.columns().items():
        if name != "positions":
            columns |= dict(
                zip(_attribute_names(name, values), values.reshape(len(values), -1).T, strict=True)
            )
    for name, values in columns.items():
        mesh.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", values.astype(np.float32))
    mesh.vertices.foreach_set("select", np.zeros(len(numbers), bool))
    mesh.edges.foreach_set("select", np.zeros(len(mesh.edges), bool))
    editor = bpy.data.objects.new(mesh.name, mesh)
    editor.parent, editor.show_in_front, editor.hide_render = obj, True, True
    collection_for(obj, context).objects.link(editor)
    select(context, [editor])
    store_route(curve, route)
    recipe_of(curve).route_editor = editor
    curve.update_tag()
    return editor


@contextmanager
def starting() -> Iterator[None]:
    """While a new editor is put in Edit Mode, an update must not take it for one that has left it."""
    _STARTING.append(True)
    try:
        yield
    finally:
        _STARTING.clear()


def editor_of(curve: Any) -> Any:
    """The object in which the curve's route is being edited, if there is one."""
    editor = recipe_of(curve).route_editor
    return editor if editor and (editor.parent is None or editor.parent.data == curve) else None


def owner_of(obj: Any) -> Any:
    """The curve object whose route `obj` is, if it is one."""
    if obj is None or obj.type != "MESH" or not obj.parent or obj.parent.type != "CURVE":
        return None
    return obj.parent if has_recipe(obj.parent.data) and editor_of(obj.parent.data) == obj else None


def edited_route(curve: Any) -> Route | None:
    """In the curve's own space. None if it is as stored. Raises `Refusal` if it has no edges left."""
    editor, earlier = editor_of(curve), read_route(curve)
    assert earlier is not None
    with current_mesh(editor, None) as mesh:
        positions, edges = (
            bulk.attribute(mesh, "position", width=3),
            bulk.attribute(mesh, ".edge_verts", "EDGE", 2),
        )
        if positions is None or edges is None or not len(edges):
            raise Refusal(_NO_EDGES)
        columns = _columns(mesh, earlier)
    geometry = replace(earlier.geometry, positions=positions, edges=edges, **columns)
    if len(positions) == len(earlier.geometry.positions) and np.array_equal(
        np.unique(edge_keys(edges)), np.unique(edge_keys(earlier.geometry.edges))
    ):
        route = replace(earlier, geometry=geometry, numbers=None)
        old, new = earlier.columns(), route.columns()
        is_same = all(
            np.array_equal(old[name], new[name].astype(old[name].dtype), equal_nan=True) for name in old
        )
        return None if is_same else route
    routes = TrackedPaths.of(earlier.geometry, earlier.routes).like(geometry, routes_from_edges(edges))
    shared = {name: each for name, each in earlier.details.items() if each.count(each[0]) == len(each)}
    details = {name: each[:1] * len(routes) for name, each in shared.items()}
    return Route(_with_whole_handles(geometry, routes), routes, details=details)


def finish(curve: Any, view_layer: Any) -> None:
    """Once the editor has left Edit Mode: it goes, and the curve is selected again."""
    if _STARTING:
        return
    editor = editor_of(curve)
    owner = editor.parent or next(iter(users_of(curve)), None)
    if editor.name in view_layer.objects:
        if view_layer.objects.active == editor and owner and owner.name in view_layer.objects:
            view_layer.objects.active = owner
            owner.select_set(True, view_layer=view_layer)
        editor.select_set(False, view_layer=view_layer)
        editor.hide_set(True, view_layer=view_layer)
    if bpy.app.background:
        remove_editors()
    elif not bpy.app.timers.is_registered(
        remove_editors
    ):  # the operator that ended the mode may still hold it
        bpy.app.timers.register(remove_editors)


def remove_editors() -> None:
    for curve in filter(has_recipe, bpy.data.curves):
        if not curve.library and (editor := editor_of(curve)) and editor.mode == "OBJECT":
            bpy.data.batch_remove([editor, editor.data])
            if recipe_of(curve).problem == _NO_EDGES:
                recipe_of(curve).problem = ""


def _baked(route: Route) -> Route:
    """With its matrix applied, in the precision of a mesh."""
    if not np.array_equal(route.matrix, np.eye(4)):
        paths, vertices, columns = route.paths(), route.routes.vertices, route.columns()
        for name in columns.keys() & {"handles", "normals"}:
            columns[name] = columns[name].astype(float)
            columns[name][vertices] = np.concatenate([getattr(path, name) for path in paths])
        geometry = replace(route.geometry, **columns | {"positions": route.points()})
        route = replace(route, geometry=geometry, matrix=np.eye(4), numbers=None)
    columns = {
        name: each.astype(np.float32) for name, each in route.columns().items() if each.dtype.kind == "f"
    }
    columns.setdefault(
        "corner",
        route.geometry.corner
        if route.geometry.corner is not None
        else np.zeros(len(route.geometry.positions), bool),
    )
    details = {name: each for name, each in route.details.items() if name != "noise" or all(each)}
    return replace(route, geometry=replace(route.geometry, **columns), details=details)


def _attribute_names(name: str, values: Array) -> list[str]:
    return [_NATIVE[name]] if name in _NATIVE else [f"{_PREFIX}{name}_{k}" for k in range(values[0].size)]


def _scrambled(numbers: Array) -> Array:
    """A new vertex gets a blend of its neighbours' numbers and checks, which then do not match."""
    return (numbers.astype(np.int64) ** 2 * 7919 % 65521).astype(float)


def _columns(mesh: Any, like: Route) -> dict[str, Any]:
    count, columns = len(mesh.vertices), {}
    for name, old in like.columns().items():
        if name != "positions":
            parts = [bulk.attribute_or(0.0, mesh, each, count) for each in _attribute_names(name, old)]
            values = np.column_stack(parts).reshape(count, *old.shape[1:])
            columns[name] = values > (0 if name == "corner" else 0.999) if old.dtype == bool else values
    number, check = (bulk.attribute_or(0.0, mesh, name, count) for name in _CHECKS)
    is_new = (number != np.rint(number)) | (_scrambled(number) != check)
    if "handles" in columns:
        columns["handles"][is_new] = np.nan
    columns["corner"] &= ~is_new | (bulk.attribute_or(0.0, mesh, "crease_vert", count) == 1)
    return columns


def _with_whole_handles(geometry: Geometry, routes: Any) -> Geometry:
    """A path with a new vertex no longer has the shape that its handles drew."""
    if geometry.handles is None or not len(routes):
        return geometry
    lacks = np.logical_or.reduceat(np.isnan(geometry.handles[routes.vertices, 0, 0]), routes.offsets[:-1])
    handles = geometry.handles.copy()
    handles[routes.vertices[np.repeat(lacks, routes.counts)]] = np.nan
    return replace(geometry, handles=handles)
