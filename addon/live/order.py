"""Which curves must wait for which others, and which wait for themselves."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from ..scene.surroundings import cables_beneath
from .stored import recipe_of, supports_of

# These modifiers use only where their object is, and these constraints use its shape too.
_PLACED_BY = {"HOOK", "CAST", "SCREW"}
_SHAPED_BY = {"FOLLOW_PATH", "CLAMP_TO", "SHRINKWRAP", "SPLINE_IK"}

_Use = tuple[Any, bool]  # an object, and whether its shape counts, besides its place


@dataclass(frozen=True)
class Dependencies:
    """The data whose changes change what a curve follows."""

    every: set[Any]  # through other curves too
    evaluated: set[Any]  # those that reach it only once Blender has evaluated them


def in_order(curves: list[Any]) -> dict[Any, Dependencies]:
    """Each curve, after those that it needs. One in a circle needs itself."""
    evaluated = {curve: _evaluated_for(curve) for curve in curves}
    needs = {}
    for curve in curves:
        every, waiting = set(), [curve]
        while waiting:
            source = recipe_of(each := waiting.pop()).source
            found = (evaluated[each] | {source.data} if source else set()) - every
            every |= found
            waiting += found & evaluated.keys()
        needs[curve] = Dependencies(every, evaluated[curve])
    return dict(sorted(needs.items(), key=lambda item: len(item[1].every)))


def _evaluated_for(curve: Any) -> set[Any]:
    seen: set[_Use] = set()
    recipe = recipe_of(curve)
    waiting = [(recipe.source, recipe.use_modifiers), (recipe.profile, True)]
    waiting += [(each, each is not None and each.data is not None) for each in supports_of(curve)]
    waiting += [(each, True) for each in cables_beneath(curve)]
    while waiting:
        obj, shaped = use = waiting.pop()
        if isinstance(obj, bpy.types.Object) and use not in seen:
            seen.add(use)
            waiting += [*_placing(obj), *(_shaping(obj) if shaped else ())]
    return {obj.data for obj, shaped in seen if shaped}


def _placing(obj: Any) -> Iterator[_Use]:
    if parent := obj.parent:
        on_path = parent.type == "CURVE" and parent.data.use_path
        yield parent, on_path or obj.parent_type != "OBJECT"
    for holder in (obj, *(obj.pose.bones if obj.pose else ())):
        for constraint in (each for each in holder.constraints if each.enabled):
            yield getattr(constraint, "target", None), constraint.type in _SHAPED_BY


def _shaping(obj: Any) -> Iterator[_Use]:
    for modifier in (each for each in obj.modifiers if each.show_viewport or each.show_render):
        for name in ("object", "target", "curve"):
            yield getattr(modifier, name, None), modifier.type not in _PLACED_BY
        if modifier.type == "NODES" and modifier.node_group:
            yield from ((each, True) for each in (*_inputs(modifier), *_in_nodes(modifier.node_group, set())))


def _inputs(modifier: Any) -> Iterator[Any]:
    """A modifier's inputs were custom properties until Blender 5.2."""
    inputs = getattr(getattr(modifier, "properties", None), "inputs", None)
    for item in modifier.node_group.interface.items_tree:
        if getattr(item, "socket_type", "") == "NodeSocketObject" and item.in_out == "INPUT":
            yield getattr(inputs, item.identifier).value if inputs else modifier.get(item.identifier)


def _in_nodes(tree: Any, seen: set[Any]) -> Iterator[Any]:
    seen.add(tree)
    for node in tree.nodes:
        if node.type in ("OBJECT_INFO", "GROUP"):
            yield from (each.default_value for each in node.inputs if each.type == "OBJECT")
        if node.type == "GROUP" and node.node_tree and node.node_tree not in seen:
            yield from _in_nodes(node.node_tree, seen)
