"""Finds our node groups in a file, and reads and sets the inputs of the modifiers that use them."""

from collections.abc import Callable, Iterator
from hashlib import sha256
from typing import Any

import bpy

CHECKSUM_KEY = "fair_curves_checksum"  # the custom property that holds a group's checksum as it was built
_LIMITS = ("default_value", "min_value", "max_value")


def unedited_group(key: str, version: int | str, build: Callable[[], Any]) -> Any:
    """This file's group whose custom property `key` has that version, and which is still as it was built.

    If there is none, `build` makes one. A group that the user has edited is theirs, and is never handed out.
    """
    for group in bpy.data.node_groups:
        if (
            not group.library
            and group.get(key) == version
            and group.get(CHECKSUM_KEY) == _checksum(group, {})
        ):
            return group
    group = build()
    group[key], group[CHECKSUM_KEY] = version, _checksum(group, {})
    return group


def _checksum(group: Any, known: dict[Any, str]) -> str:
    """Of all that decides the group's result, inner groups included. Moving a node does not change it."""
    if group not in known:
        known[group] = sha256(repr(list(_contents(group, known))).encode()).hexdigest()
    return known[group]


def _contents(group: Any, known: dict[Any, str]) -> Iterator[Any]:
    for item in group.interface.items_tree:
        yield item.name, [_plain(getattr(item, name, None), known) for name in _LIMITS]
    common: Any = bpy.types.Node.bl_rna.properties
    for node in sorted(group.nodes, key=lambda node: node.name):
        if node.type not in ("FRAME", "GROUP_INPUT"):
            own = (each for each in node.bl_rna.properties if not each.is_readonly)
            settings = [getattr(node, each.identifier) for each in own if each.identifier not in common]
            values = [getattr(socket, "default_value", None) for socket in node.inputs if socket.enabled]
            yield node.name, node.bl_idname, node.mute, [_plain(each, known) for each in settings + values]
    yield sorted(
        (link.from_node.name, link.from_socket.name, link.to_node.name, link.to_socket.identifier)
        for link in group.links
        if not link.is_muted
    )


def _plain(value: Any, known: dict[Any, str]) -> Any:
    """The value in a form that prints the same in every session."""
    if isinstance(value, bpy.types.NodeTree):
        return _checksum(value, known)
    if isinstance(value, bpy.types.bpy_struct):
        return getattr(value, "name", "")
    return tuple(value) if hasattr(value, "__len__") and not isinstance(value, str) else value


def get_input(modifier: Any, name: str) -> Any:
    key = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):  # Blender 5.2
        return getattr(modifier.properties.inputs, key).value
    return modifier.get(key)


def set_input(modifier: Any, name: str, value: Any) -> None:
    key = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):  # Blender 5.2
        getattr(modifier.properties.inputs, key).value = value
    else:
        modifier[key] = value
    modifier.id_data.update_tag()
