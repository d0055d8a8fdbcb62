"""Runs the steady curve's rules on nodes. A rule becomes a group, and a quantity an attribute."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...solver.toolkit import Slots
from .tree import Tree, Value, inner_tree

# Each reduction squares the coupling between tangents. After four, a tangent depends on 15 on each side,
# and is right to about a millionth.
REDUCTIONS = 4


class RuleGroups:
    """Builds each rule's group once, and remembers the type of each quantity."""

    def __init__(self) -> None:
        self.types: dict[str, str] = {}
        self._groups: dict[Any, Any] = {}

    def group(self, rule: Callable[[Any], None]) -> Any:
        if rule not in self._groups:
            slots = NodeSlots(self, inner_tree(rule))
            rule(slots)
            self._groups[rule] = slots.tree.finish(slots.geometry)
        return self._groups[rule]


class NodeSlots(Slots):
    """Assigning a quantity stores it on the points, in a row of its own."""

    rules: RuleGroups
    tree: Tree
    geometry: Value

    def __init__(self, rules: RuleGroups, tree: Tree) -> None:
        vars(self).update(rules=rules, tree=tree, geometry=tree.input())

    def __getattr__(self, name: str) -> Value:
        return self.tree.attribute(name, self.rules.types[name])

    def __setattr__(self, name: str, value: Value) -> None:
        self.rules.types[name] = value.data_type
        self.then(name, self.tree.store(self.geometry, name, value))

    def then(self, title: str, geometry: Value) -> None:
        """Ends a row, whose result is the geometry."""
        vars(self)["geometry"] = geometry
        self.tree.end_row(title)

    def ahead(self, value: Value) -> Value:
        return self.tree.at(self.next, value, "Ahead")

    def behind(self, value: Value) -> Value:
        return self.tree.at(self.previous, value, "Behind")

    def dot(self, a: Value, b: Value) -> Value:
        return self.tree.math("DOT_PRODUCT", a, b)

    def cross(self, a: Value, b: Value) -> Value:
        return self.tree.math("CROSS_PRODUCT", a, b)

    def unit(self, a: Value) -> Value:
        return self.tree.math("NORMALIZE", a)

    def length(self, a: Value) -> Value:
        return self.tree.math("LENGTH", a)

    def maximum(self, a: Value, b: Any) -> Value:
        return self.tree.math("MAXIMUM", a, b)

    def smoothstep(self, value: Value, low: float, high: float) -> Value:
        return self.tree.node("ShaderNodeMapRange", value, low, high, interpolation_type="SMOOTHSTEP")

    def smooth_maximum(self, a: Value, b: float, width: float) -> Value:
        return self.tree.math("SMOOTH_MAX", a, b, width)

    def solve(self) -> None:
        self.lower = self.lower * self.has_previous
        self.upper = self.upper * self.has_next
        self.far_next = self.next
        self.far_previous = self.previous
        geometry = self.geometry
        for _ in range(REDUCTIONS):
            geometry = self.tree.call(self.rules.group(_eliminate_neighbours), geometry)
        self.then("Solve by cyclic reduction", geometry)
        self.vector = self.right


def _eliminate_neighbours(s: NodeSlots) -> None:
    """Rewrites each point's equation in terms of the points that are twice as far away."""

    def ahead(value: Value) -> Value:
        return s.tree.at(s.far_next, value, "Far Ahead")

    def behind(value: Value) -> Value:
        return s.tree.at(s.far_previous, value, "Far Behind")

    s.pivot = s.lower * behind(s.upper) + s.upper * ahead(s.lower) - 1
    s.right = (behind(s.right) * s.lower + ahead(s.right) * s.upper - s.right) / s.pivot
    s.lower = s.lower * behind(s.lower) / s.pivot
    s.upper = s.upper * ahead(s.upper) / s.pivot
    s.far_next = ahead(s.far_next)
    s.far_previous = behind(s.far_previous)
