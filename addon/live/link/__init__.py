"""The live link: keeps a curve's route on the paths of a source object."""

from dataclasses import fields
from hashlib import sha1
from typing import Any

import bpy
import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.geometry import Geometry, Reading
from ...scene import sources
from ..route import Route
from ..stored import (
    DRIVER_KEY,
    LINK_KEY,
    OLD_LINK,
    amend_build,
    is_linked,
    matrix_of,
    read_route,
    recipe_of,
    settings_of,
)
from . import tracing
from .store import LinkState, recall, remember
from .track import TrackedPaths

NO_SOURCE = "Pick the source to follow"
_UNREAD = ("edges", "is_root")  # the paths stand for the edges, and the root stays as it was chosen


def start(obj: Any, source: Any, reading: Reading, whole: bool) -> None:
    """Link a curve that has just been made from `reading`."""
    layer: Any = bpy.context.view_layer
    curve = obj.data
    _attach(curve, source, reading, whole, layer.depsgraph if recipe_of(curve).use_modifiers else None)
    route = Route(reading.geometry, reading.routes, np.array(source.matrix_world))
    amend_build(curve, inputs=digest(curve, route, np.array(obj.matrix_world)))


def resume(curve: Any, source: Any, depsgraph: Any) -> None:
    """Follow the paths of `source` that the curve was made from, or else all of them. Raises `Refusal`."""
    recipe, route = recipe_of(curve), read_route(curve)
    use_modifiers = settings_of(curve).use_modifiers
    state = sources.state_of(source, depsgraph, use_modifiers)
    if route and route.numbers is not None and recipe.source_is_part and source.name == recipe.source_name:
        geometry = sources.read_geometry(source, depsgraph, use_modifiers)
        routes = tracing.found_again(route, geometry)
        _attach(curve, source, Reading(geometry, routes, ""), False, state)
    else:
        _attach(curve, source, sources.read(source, sources.Scope(after_modifiers=state)), True, state)


def relink(curve: Any, depsgraph: Any) -> None:
    """Follow what making a curve from the source would now read. Raises `Refusal` if that is nothing."""
    recall(curve)
    source = _source_of(curve)
    editing = source.mode.startswith("EDIT")
    state = sources.state_of(source, depsgraph, settings_of(curve).use_modifiers)
    reading = sources.read(source, sources.Scope(selected=editing, after_modifiers=state))
    _attach(curve, source, reading, not editing, state)


def unlink(curve: Any) -> None:
    """Follow no source and no supports."""
    recipe = recipe_of(curve)
    remove_property(curve, OLD_LINK)
    if recipe.source:
        recipe.source_name = recipe.source.name
    if is_linked(curve):
        remove_property(curve, LINK_KEY)
    depend_on(curve, [])
    if recipe.source:
        recipe.source = None  # gives back its use of the source
    recipe.supports.clear()


def remove_property(curve: Any, key: str) -> None:
    """Blender 5 keeps registered and custom properties apart, and opens an older file with all in both."""
    registered = curve.bl_system_properties_get() if hasattr(curve, "bl_system_properties_get") else None
    for holder in filter(None, (curve, registered)):
        if key in holder:
            del holder[key]


def depend_on(curve: Any, objects: list[Any]) -> None:
    """Blender evaluates a hidden object only if something in sight depends on it. A driver makes it so."""
    if DRIVER_KEY in curve:
        curve.driver_remove(f'["{DRIVER_KEY}"]')
        remove_property(curve, DRIVER_KEY)
    if objects:
        curve[DRIVER_KEY] = 0.0
        driver = curve.driver_add(f'["{DRIVER_KEY}"]').driver
        driver.type = "SUM"  # which runs no Python
        for obj in objects:
            variable = driver.variables.new()
            if obj.type in sources.SOURCE_TYPES:
                variable.targets[0].data_path = "dimensions[0]"  # depends on both its shape and its place
            else:
                variable.type = "TRANSFORMS"
            variable.targets[0].id = obj


def is_deleted(obj: Any) -> bool:
    """Deleting an object only takes it out of the scene while a recipe still holds it."""
    return obj is None or not (obj.visible_get() or obj.users_collection)  # the first is far quicker


def current_route(curve: Any, depsgraph: Any, may_write: bool = True) -> Route:
    """The linked paths as the source has them now. Raises `Refusal` if they cannot be found."""
    known, source, use_modifiers = recall(curve), _source_of(curve), settings_of(curve).use_modifiers
    geometry = sources.read_geometry(source, depsgraph, use_modifiers)
    state = sources.state_of(source, depsgraph, use_modifiers)
    traced = tracing.traced(curve, source, known, geometry, state)
    if may_write:  # even if the curve then cannot follow, so that it can later
        remember(curve, traced)
    if source.type == "MESH" and (earlier := read_route(curve)):
        geometry = tracing.with_root(geometry, traced.track.routes, earlier, known.track.fits(geometry))
    numbers = np.arange(len(geometry.positions))
    return Route(geometry, traced.track.routes, matrix_of(source, depsgraph), numbers)


def digest(curve: Any, route: Route, matrix: Array) -> str:
    """Of all that a link's fit depends on. Released files hold these, so it must not change."""
    result, routes = sha1(recipe_of(curve).choices.encode(), usedforsecurity=False), route.routes
    given = (getattr(route.geometry, each.name) for each in fields(Geometry) if each.name not in _UNREAD)
    # One that is not a column counts only while it is on, so that stored digests outlive its addition.
    columns = (
        each[routes.vertices] if np.ndim(each) else np.array(each) for each in given if np.ndim(each) or each
    )
    for array in (*columns, routes.offsets, routes.closed, route.matrix.astype(float), matrix.astype(float)):
        result.update(array.tobytes())
    return result.hexdigest()


def _attach(curve: Any, source: Any, reading: Reading, whole: bool, state: Any) -> None:
    recipe, routes = recipe_of(curve), reading.routes
    cage = tracing.cage_of(source, reading.geometry, state)
    known = LinkState(TrackedPaths.of(reading.geometry, routes), whole)
    remember(curve, tracing.with_paths(known, cage, reading.geometry, routes))
    tracing.forget(curve)
    recipe.source_name, recipe.source_is_part = source.name, not whole
    if recipe.source != source:
        recipe.source = source
    depend_on(curve, [source])


def _source_of(curve: Any) -> Any:
    source = recipe_of(curve).source
    if is_deleted(source):
        raise Refusal("Its source was deleted")
    return source
