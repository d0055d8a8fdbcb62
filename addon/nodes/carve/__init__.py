"""The Carve modifier, which cuts and fills a ground mesh for its roads. One modifier serves all of them."""

from __future__ import annotations

from functools import partial
from math import radians
from typing import Any

import bpy

from ...scene.surroundings import CARVE_KEY
from ..groups import get_input, set_input, unedited_group
from ..tree import Tree, Value, inner_tree
from . import heights, refining

NAME = "Carve"
# Raise it when the nodes change: files keep the groups that they have, and new modifiers get the new ones.
VERSION = 1
_SHARED_KEY = "fair_curves_carve_shared"  # marks the group that does the work, whatever the number of roads
_SETTINGS = {
    "Side Slope": (
        "The angle of cuttings and banks, from level",
        "ANGLE",
        radians(40),
        radians(5),
        radians(85),
    ),
    "Shoulder": ("The level strip on each side of a road, as a share of its width", "NONE", 0.25, 0.05, 10),
    "Reach": (
        "How many road widths a side slope may run. It steepens to meet the ground within that",
        "NONE",
        3,
        0.1,
        100,
    ),
}


def modifier_of(ground: Any) -> Any:
    """The object's Carve modifier, or None."""
    groups = (each for each in ground.modifiers if each.type == "NODES" and each.node_group)
    return next((each for each in groups if CARVE_KEY in each.node_group), None)


def roads_of(modifier: Any) -> dict[str, Any]:
    """The object in each of the modifier's road fields, or None, by the field's name."""
    items = modifier.node_group.interface.items_tree
    names = [item.name for item in items if getattr(item, "socket_type", "") == "NodeSocketObject"]
    return {name: get_input(modifier, name) for name in names}


def add_road(ground: Any, road: Any) -> Any:
    """Has the ground's Carve modifier make way for the road, and returns it. It is added if there is none."""
    modifier = modifier_of(ground) or ground.modifiers.new(NAME, "NODES")
    roads = roads_of(modifier) if modifier.node_group else {}
    if road in roads.values():
        return modifier
    if None not in roads.values():
        # The fields come in the same order in every group, so the modifier keeps its values.
        count = len(roads) + 1
        modifier.node_group = unedited_group(CARVE_KEY, f"{VERSION}, {count}", partial(_build, count))
        modifier.show_group_selector = False
    set_input(modifier, next(name for name, each in roads_of(modifier).items() if each is None), road)
    return modifier


def release_deleted_roads() -> None:
    """Clears every road field whose object is no longer in any collection."""
    if any(CARVE_KEY in group for group in bpy.data.node_groups):
        for modifier in filter(None, (modifier_of(obj) for obj in bpy.data.objects if not obj.library)):
            for name, road in roads_of(modifier).items():
                if road and not road.users_collection:
                    set_input(modifier, name, None)


def _build(count: int) -> Any:
    """The modifier's own group, with that many road fields."""
    tree = Tree(NAME, "Cuts and fills the ground, so that roads lie on it")
    for name, (description, subtype, default, low, high) in _SETTINGS.items():
        limits = {"default_value": default, "min_value": low, "max_value": high}
        tree.declare(name, "Float", description=description, **limits, force_non_field=True, subtype=subtype)
    roads = []
    for name in ("Road", *(f"Road {number}" for number in range(2, count + 1))):
        tree.declare(
            name, "Object", description="A road to make way for. Clear it to restore the ground there"
        )
        roads.append(tree.node("ObjectInfo", tree.input(name), transform_space="RELATIVE").output("Geometry"))
    shared = unedited_group(_SHARED_KEY, VERSION, _carve_in_world_space)
    ground = tree.call(shared, tree.input(), tree.join(*roads), *map(tree.input, _SETTINGS))
    tree.end_row(f"{NAME}, version {VERSION}")
    tree.group.is_modifier = True
    return tree.finish(ground)


def _carve_in_world_space() -> Any:
    """Carves with the world's z as up, whatever the ground's rotation and scale."""
    tree = inner_tree(_carve_in_world_space)
    tree.declare("Roads", "Geometry")
    for name in _SETTINGS:
        tree.declare(name, "Float")

    def transformed(geometry: Value, matrix: Value) -> Value:
        return tree.node("Transform", geometry, named={"Transform": matrix}, mode="MATRIX")

    # Without its translation, which would only cost precision.
    placing = tree.node("ObjectInfo", tree.node("SelfObject")).output("Transform")
    shift = tree.node("FunctionNodeSeparateTransform", placing).output("Translation") * -1
    matrix = tree.node(
        "FunctionNodeMatrixMultiply", tree.node("FunctionNodeCombineTransform", shift), placing
    )
    roads = tree.node("SeparateComponents", tree.node("RealizeInstances", tree.input("Roads")))
    roads = tree.call(heights.underside(), transformed(roads, matrix))
    tree.end_row("The roads")

    parts = tree.node("SeparateComponents", tree.input())
    inputs = roads, tree.call(heights.squashed(), roads), *map(tree.input, _SETTINGS)
    ground = tree.call(refining.carve_ground(), transformed(parts, matrix), *inputs)
    ground = transformed(ground, tree.node("FunctionNodeInvertMatrix", matrix))
    others = [Value(tree, each) for each in parts.socket.node.outputs[1:] if each.enabled]
    has_road = tree.node("AttributeDomainSize", roads).output("Face Count") > 0
    result = tree.choose(has_road, tree.join(ground, *others), tree.input())
    tree.end_row("The ground")
    return tree.finish(result)
