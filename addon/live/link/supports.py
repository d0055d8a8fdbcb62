"""A cable that is strung between objects, such as empties or poles, and follows them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....solver.toolkit import chain_by_nearness
from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.geometry import transformed
from ...scene import sources
from ..route import Route
from ..stored import amend_build, recipe_of, supports_of
from . import depend_on, digest, is_deleted


def holds_no_path(obj: Any) -> bool:
    """True of a pole, and of any other mesh whose edges all have faces."""
    if obj.type == "MESH":
        return len(obj.data.vertices) < 2 or (
            bool(obj.data.polygons) and not sources.has_loose_edges(obj.data)
        )
    return obj.type not in sources.SOURCE_TYPES


def in_order(objects: Sequence[Any], depsgraph: Any) -> list[Any]:
    """Each beside its nearest, from the end that is nearer to the first."""
    places = np.array([_place(obj, depsgraph) for obj in objects])
    order = chain_by_nearness(places).tolist()
    return [objects[index] for index in (order[::-1] if 2 * order.index(0) >= len(order) else order)]


def route_between(objects: Sequence[Any], depsgraph: Any) -> Route:
    return Route.through([_place(obj, depsgraph) for obj in objects])


def attach(obj: Any, objects: Sequence[Any], route: Route) -> None:
    """For a curve that has just been made from this route between the objects."""
    for each in objects:
        recipe_of(obj.data).supports.add().object = each
    depend_on(obj.data, list(objects))
    amend_build(obj.data, inputs=digest(obj.data, route, np.array(obj.matrix_world)))


def current_route(curve: Any, depsgraph: Any) -> Route:
    """Between the supports that are left. Raises `Refusal` if those are too few."""
    objects = [obj for obj in supports_of(curve) if not is_deleted(obj)]
    if len(objects) < 2:
        raise Refusal("A support was deleted, and a cable needs two")
    return route_between(objects, depsgraph)


def _place(obj: Any, depsgraph: Any) -> Array:
    """The object's origin. For a solid, the middle of the side of its bounding box that faces up."""
    shown = obj.evaluated_get(depsgraph)
    matrix = np.array(shown.matrix_world)
    if obj.type != "MESH" or not shown.data.vertices:
        return matrix[:3, 3]
    corners = np.array(shown.bound_box)
    low, high = corners.min(axis=0), corners.max(axis=0)
    sides = transformed((low + high) / 2 + np.vstack([np.diag(high - low), np.diag(low - high)]) / 2, matrix)
    return sides[sides[:, 2].argmax()] if np.ptp(sides[:, 2]) else sides.mean(axis=0)
