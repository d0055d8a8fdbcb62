"""Chooses the meshes that a hanging cable rests on."""

from collections.abc import Sequence
from typing import Any

import bpy

from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.settings import Settings, values_of
from ..record import stored_choices
from .placed import DrawnMesh, PlacedMesh, drawn_meshes, own_mesh, read, within

# Objects that are displayed like this show no faces. They are mostly the cutters of Boolean modifiers.
_NO_FACES = ("WIRE", "BOUNDS")
# A custom property of a curve: the number of its lot, and its place in it.
_LOT = "fair_curves_lot"
# A custom property of a mesh object that was made from a hanging cable.
_CABLE = "fair_curves_cable"


def rests_on_meshes(settings: Settings) -> bool:
    return settings.sag is not None and (settings.collide or bool(settings.obstacles))


def collection_of(settings: Settings) -> Any:
    """The `obstacles`, or None if every visible mesh counts. Raises `Refusal` if it is missing."""
    if settings.obstacles and settings.obstacles not in bpy.data.collections:
        raise Refusal(f"Obstacles: there is no collection named '{settings.obstacles}'")
    return bpy.data.collections.get(settings.obstacles)


def obstacles_within(boxes: Array, settings: Settings, depsgraph: Any, curve: Any) -> list[PlacedMesh]:
    return read(within(obstacles_drawn(settings, depsgraph, curve, boxes), boxes))


def obstacles_drawn(
    settings: Settings, depsgraph: Any, curve: Any = None, boxes: Array | None = None
) -> list[DrawnMesh]:
    """The meshes of the `obstacles` collection, even hidden ones; or else those that are visible."""
    beneath, carried = (
        (set(cables_beneath(curve)), _carried_by(curve)) if curve is not None else (set(), set())
    )

    def may_be_obstacle(obj: Any) -> bool:
        """Other hanging cables are not, or two of them would each climb on to the other without end."""
        return obj in beneath or not (obj in carried or is_cable(obj))

    def is_solid(obj: Any) -> bool:
        return obj.display_type not in _NO_FACES and may_be_obstacle(obj)

    if (collection := collection_of(settings)) is None:
        return list(drawn_meshes(depsgraph, is_solid, boxes))
    members = list(filter(may_be_obstacle, collection.all_objects))
    drawn = list(drawn_meshes(depsgraph, {*members, *beneath}.__contains__, boxes))
    shown = {each.owner for each in drawn}
    drawn += [own_mesh(obj, depsgraph) for obj in members if obj.type == "MESH" and obj not in shown]
    return drawn


def is_cable(obj: Any) -> bool:
    """Whether it is a hanging curve, or a mesh that was made from one."""
    if obj.type != "CURVE":
        return _CABLE in obj
    try:
        return values_of(stored_choices(obj.data) or {})["sag"] is not None
    except Refusal:  # it came from a newer version
        return True


def mark_as_made_from(obj: Any, curve_object: Any) -> None:
    """A mesh that takes a hanging cable's place must not push that cable, or its neighbours, aside."""
    if is_cable(curve_object):
        obj[_CABLE] = True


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
    objects: Any = bpy.data.objects
    others = (obj for obj in objects if obj.type == "CURVE" and _LOT in obj.data)
    return [obj for obj in others if obj.data[_LOT][0] == lot and obj.data[_LOT][1] < rank]


def _carried_by(curve: Any) -> set[Any]:
    """The curve's own objects, and those that they move or shape: chain links, lamps on a string, plugs."""
    found, new = set(), {curve}
    while new:
        users = bpy.data.user_map(subset=list(new), value_types={"OBJECT", "NODETREE"})
        new = set().union(*users.values()) - found
        found |= new
    return found
