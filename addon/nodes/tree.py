"""Writes a node group as Python expressions: each operation on a `Value` adds a node."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy

from .arrange import arrange

_VECTOR, _FLOAT = "VECTOR", "VALUE"
# Attribute nodes name a socket's type in another way.
_DATA_TYPES = {_VECTOR: "FLOAT_VECTOR", _FLOAT: "FLOAT", "INT": "INT", "BOOLEAN": "BOOLEAN"}
_MENUS = {"mode": "Mode", "pattern_mode": "Pattern Mode", "quad_method": "Quad Method"}


@dataclass(frozen=True)
class Value:
    """An output socket. A vector is multiplied or divided by a number on its right."""

    tree: Tree
    socket: Any

    @property
    def data_type(self) -> str:
        return _DATA_TYPES[self.socket.type]

    def output(self, name: str) -> Value:
        """Another output of the same node."""
        return Value(self.tree, _named(self.socket.node.outputs, name))

    def on(self, domain: str) -> Value:
        """The field as evaluated on that domain. Read on another domain, a number is its neighbours' mean."""
        return self.tree.node("FieldOnDomain", self, domain=domain, data_type=self.data_type)

    def xyz(self) -> list[Value]:
        parts = self.tree.node("ShaderNodeSeparateXYZ", self)
        return [parts.output(axis) for axis in "XYZ"]

    def __add__(self, other: Any) -> Value:
        return self.tree.math("ADD", self, other)

    def __sub__(self, other: Any) -> Value:
        return self.tree.math("SUBTRACT", self, other)

    def __rsub__(self, other: float) -> Value:
        return self.tree.math("SUBTRACT", other, self)

    def __mul__(self, other: Any) -> Value:
        return self.tree.math("SCALE" if self.socket.type == _VECTOR else "MULTIPLY", self, other)

    def __truediv__(self, other: Any) -> Value:
        return self.tree.math("DIVIDE", self, other)

    def __rtruediv__(self, other: float) -> Value:
        return self.tree.math("DIVIDE", other, self)

    def __pow__(self, other: Any) -> Value:
        if other == 2:  # far quicker than a power
            return self.tree.math("MULTIPLY", self, self, label="Square")
        return self.tree.math("SQRT", self) if other == 0.5 else self.tree.math("POWER", self, other)

    def __gt__(self, other: Any) -> Value:
        return self.tree.math("GREATER_THAN", self, other)

    def __lt__(self, other: Any) -> Value:
        return self.tree.math("LESS_THAN", self, other)

    __radd__, __rmul__ = __add__, __mul__


class Tree:
    """A group that takes a geometry and gives one result. Its nodes are drawn as titled rows."""

    def __init__(self, name: str, description: str, gives: str = "Geometry") -> None:
        self.group: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
        self.group.description = description
        for side, kind in (("INPUT", "Geometry"), ("OUTPUT", gives)):
            self.group.interface.new_socket(kind, in_out=side, socket_type=f"NodeSocket{kind}")
        self._rows: list[tuple[str, list[Any]]] = []
        self._row: list[Any] = []

    def declare(self, name: str, kind: str, **settings: Any) -> None:
        socket = self.group.interface.new_socket(name, socket_type=f"NodeSocket{kind}")
        for key, value in settings.items():
            setattr(socket, key, value)

    def input(self, name: str = "Geometry") -> Value:
        """An input of the group, from a node of its own, which keeps links short."""
        value = self.node("NodeGroupInput").output(name)
        for socket in value.socket.node.outputs:
            socket.hide = socket != value.socket
        return value

    def node(self, kind: str, *inputs: Any, named: dict[str, Any] | None = None, **settings: Any) -> Value:
        """Adds a node, and gives its first output. Inputs are values or constants, in order or by name."""
        node = self.group.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        self._row.append(node)
        for key, value in settings.items():
            if hasattr(node, key):
                setattr(node, key, value)
            else:  # Blender 5 turned many settings into menu inputs
                _named(node.inputs, _MENUS[key]).default_value = value.title()
        ordered = zip([socket for socket in node.inputs if socket.enabled], inputs, strict=False)
        for socket, value in [*ordered, *((_named(node.inputs, k), v) for k, v in (named or {}).items())]:
            if isinstance(value, Value):
                self.group.links.new(value.socket, socket)
            else:
                socket.default_value = value
        return Value(self, next((socket for socket in node.outputs if socket.enabled), None))

    def math(self, operation: str, *inputs: Any, label: str = "") -> Value:
        on_vectors = any(isinstance(each, Value) and each.socket.type == _VECTOR for each in inputs)
        kind = "ShaderNodeVectorMath" if on_vectors else "ShaderNodeMath"
        return self.node(kind, *inputs, operation=operation, label=label)

    def choose(self, condition: Value, then: Any, otherwise: Value) -> Value:
        kind = otherwise.socket.type
        return self.node("Switch", condition, otherwise, then, input_type="FLOAT" if kind == _FLOAT else kind)

    def at(self, index: Value, value: Value, label: str = "") -> Value:
        """The value at another point."""
        inputs = {"Index": index, "Value": value}
        return self.node("FieldAtIndex", named=inputs, data_type=value.data_type, label=label)

    def attribute(self, name: str, data_type: str) -> Value:
        return self.node("InputNamedAttribute", name, data_type=data_type, label=name, hide=True)

    def store(self, geometry: Value, name: str, value: Value, domain: str = "POINT") -> Value:
        inputs = {"Name": name, "Value": value}
        return self.node(
            "StoreNamedAttribute", geometry, named=inputs, data_type=value.data_type, domain=domain
        )

    def vector(self, x: Any, y: Any, z: Any) -> Value:
        return self.node("ShaderNodeCombineXYZ", x, y, z)

    def call(self, group: Any, *inputs: Any) -> Value:
        label = group.name.rpartition(": ")[2].partition(".")[0]
        return self.node("Group", *inputs, node_tree=group, label=label, width=190, show_options=False)

    def join(self, *geometries: Value) -> Value:
        joined = self.node("JoinGeometry")
        for geometry in reversed(geometries):
            self.group.links.new(geometry.socket, joined.socket.node.inputs[0])
        return joined

    def begin_repeat(self, count: int, geometry: Value, other: str) -> Value:
        """Opens a Repeat zone that carries the geometry, and a second one of that name which starts empty."""
        start, end = (self.group.nodes.new(f"GeometryNodeRepeat{side}") for side in ("Input", "Output"))
        start.pair_with_output(end)
        end.repeat_items.new("GEOMETRY", other)
        start.inputs["Iterations"].default_value = count
        self.group.links.new(geometry.socket, start.inputs["Geometry"])
        self._row.append(start)
        return Value(self, start.outputs["Geometry"])

    def end_repeat(self, start: Value, *geometries: Value) -> Value:
        end = start.socket.node.paired_output
        for geometry, socket in zip(geometries, end.inputs, strict=False):
            self.group.links.new(geometry.socket, socket)
        self._row.append(end)
        return Value(self, end.outputs["Geometry"])

    def end_row(self, title: str) -> None:
        self._rows.append((title, self._row))
        self._row = []

    def finish(self, result: Value) -> Any:
        """Gives the result to the output, at the end of the last row. Returns the group."""
        self.node("NodeGroupOutput", result)
        self._rows[-1][1].extend(self._row)
        arrange(self.group, self._rows)
        return self.group


def inner_tree(function: Callable[..., Any], gives: str = "Geometry") -> Tree:
    """A group named and described as the function is. The dot keeps it out of Blender's menus."""
    title = function.__name__.replace("_", " ").strip().capitalize()
    return Tree(f".Fair Curve: {title}", (function.__doc__ or "").partition("\n")[0], gives)


def _named(sockets: Any, name: str) -> Any:
    return next(socket for socket in sockets if socket.enabled and socket.name == name)
