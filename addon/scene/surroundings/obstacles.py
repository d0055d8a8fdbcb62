"""Chooses the meshes that a hanging cable rests on."""

from collections.abc import Sequence
from typing import Any

import bpy

from ...recipe.errors import Refusal
from ...recipe.settings import Settings, values_of
from ..record import stored_choices
from .placed import Drawn, drawn_meshes, own_mesh

# Objects that are displayed like this show no faces. They are mostly the cutters of Boolean modifiers.
_NO_FACES = ("WIRE", "BOUNDS")
# A custom property of a curve: the number of its lot, and its place in it.
_LOT = "fair_curves_lot"


def rests_on_meshes(settings: Settings) -> bool:
    return settings.sag is not None and (settings.collide or bool(settings.obstacles))


def obstacles_drawn(settings: Settings, depsgraph: Any, curve: Any) -> list[Drawn]:
    """The meshes of the `obstacles` collection, even hidden ones; or else all that are visible."""
    beneath = cables_beneath(curve) if curve is not None else []
    if not settings.obstacles:
        return list(drawn_meshes(depsgraph, lambda obj: obj in beneath or _is_obstacle(obj, curve)))
    collection: Any = bpy.data.collections.get(settings.obstacles)
    if collection is None:
        raise Refusal(f"Obstacles: there is no collection named '{settings.obstacles}'")
    members = [obj for obj in collection.all_objects if obj.type != "CURVE" or _is_curve_obstacle(obj, curve)]
    visible = list(drawn_meshes(depsgraph, {*members, *beneath}.__contains__))
    shown = {each.owner for each in visible}
    return visible + [own_mesh(obj, depsgraph) for obj in members if obj.type == "MESH" and obj not in shown]


def mark_as_one_lot(curves: Sequence[Any]) -> None:
    """Cables that one press made from several objects: each will rest on those before it."""
    lot = 1 + max((each[_LOT][0] for each in bpy.data.curves if _LOT in each), default=0)
    for rank, curve in enumerate(curves):
        curve[_LOT] = lot, rank


def cables_beneath(curve: Any) -> list[Any]:
    """The objects that come before this curve in its lot."""
    if _LOT not in curve:
        return []
    lot, rank = curve[_LOT]
    others: Any = (obj for obj in bpy.data.objects if obj.type == "CURVE" and _LOT in obj.data)
    return [obj for obj in others if obj.data[_LOT][0] == lot and obj.data[_LOT][1] < rank]


def _is_obstacle(obj: Any, curve: Any) -> bool:
    return obj.display_type not in _NO_FACES and (obj.type != "CURVE" or _is_curve_obstacle(obj, curve))


def _is_curve_obstacle(obj: Any, curve: Any) -> bool:
    """Other hanging cables are not, or two of them would each climb on to the other without end."""
    return obj.data != curve and not _hangs(obj.data)


def _hangs(curve: Any) -> bool:
    try:
        return values_of(stored_choices(curve) or {})["sag"] is not None
    except Refusal:  # it came from a newer version
        return True
