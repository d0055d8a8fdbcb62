"""Chooses the meshes that a hanging cable rests on."""

from typing import Any

import bpy

from ...recipe.errors import Refusal
from ...recipe.settings import Settings, values_of
from ..record import stored_choices
from .placed import Drawn, drawn_meshes, own_mesh

# Objects that are displayed like this show no faces. They are mostly the cutters of Boolean modifiers.
_NO_FACES = ("WIRE", "BOUNDS")


def rests_on_meshes(settings: Settings) -> bool:
    return settings.sag is not None and (settings.collide or bool(settings.obstacles))


def obstacles_drawn(settings: Settings, depsgraph: Any, curve: Any) -> list[Drawn]:
    """The meshes of the `obstacles` collection, even hidden ones; or else all that are visible."""
    if not settings.obstacles:
        return list(drawn_meshes(depsgraph, lambda obj: _is_obstacle(obj, curve)))
    collection: Any = bpy.data.collections.get(settings.obstacles)
    if collection is None:
        raise Refusal(f"Obstacles: there is no collection named '{settings.obstacles}'")
    members = [obj for obj in collection.all_objects if curve is None or obj.data != curve]
    visible = list(drawn_meshes(depsgraph, set(members).__contains__))
    shown = {each.owner for each in visible}
    return visible + [own_mesh(obj, depsgraph) for obj in members if obj.type == "MESH" and obj not in shown]


def _is_obstacle(obj: Any, curve: Any) -> bool:
    """Hanging cables are left out, or two of them would each climb on to the other without end."""
    if obj.display_type in _NO_FACES:
        return False
    return obj.type != "CURVE" or not (obj.data == curve or _hangs(obj.data))


def _hangs(curve: Any) -> bool:
    try:
        return values_of(stored_choices(curve) or {})["sag"] is not None
    except Refusal:  # it came from a newer version
        return True
