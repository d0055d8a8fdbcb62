"""The groups before and after the steady rules: from curves to slots, and from slots to handles."""

from __future__ import annotations

from math import pi
from typing import Any

from ...solver.toolkit import DOUBLES_BACK, FLOAT32_NOISE, MOST_SLACK, TIE
from .slots import NodeSlots, RuleGroups
from .tree import Tree, Value, inner_tree

# Where the legs of a span turn by less than this sine, it is straight, and its torsion fades to zero.
STRAIGHT = 1e-4


def merge_doubled_points() -> Any:
    """Drops each point that repeats the one before it, and closes a path that ends at its start."""
    tree = inner_tree(merge_doubled_points)

    def repeats(other: Value) -> Value:
        here = tree.node("InputPosition")
        reach = _rounding(tree) + tree.node("SplineLength") * FLOAT32_NOISE
        return 1 - (tree.math("DISTANCE", here, tree.at(other, here)) > reach)

    def returns() -> Value:
        """Marks the last point, if it repeats the first."""
        first = tree.node("InputIndex") - tree.node("CurveOfPoint").output("Index in Curve")
        is_last = tree.node("CurveEndpointSelection", 0, 1)
        return repeats(first) * is_last * (tree.node("SplineLength").output("Point Count") > 1)

    curves = tree.node("CurveSplineType", tree.input(), spline_type="POLY")
    doubled = repeats(tree.node("InputIndex") - 1) * (1 - tree.node("CurveEndpointSelection", 1, 0))
    curves = tree.node("DeleteGeometry", curves, doubled)
    tree.end_row("Drop repeats")
    # On a curve, a number is the mean of those on its points.
    closes = tree.node("FieldOnDomain", returns(), domain="POINT") > 0
    curves = tree.node("SetSplineCyclic", curves, closes, True)
    tree.end_row("Close a path that ends at its start")
    curves = tree.node("DeleteGeometry", curves, returns())
    tree.end_row("Drop that end")
    return tree.finish(curves)


def cut_at_corners(rules: RuleGroups) -> Any:
    """Gives each point its edges and neighbours. A corner becomes two points: an end, and then a start."""
    tree = inner_tree(cut_at_corners)
    tree.declare("Slack", "Float")
    tree.declare("Corner Angle", "Float", subtype="ANGLE")
    s = NodeSlots(rules, tree)

    def beside(offset: int, output: str = "Point Index") -> Value:
        return tree.node("OffsetPointInCurve", named={"Offset": offset}).output(output)

    s.has_next = beside(1, "Is Valid Offset")
    s.has_previous = beside(-1, "Is Valid Offset")
    s.step = tree.at(beside(1), tree.node("InputPosition")) - tree.node("InputPosition")
    s.step_in = tree.at(beside(-1), s.step)
    s.corner = _is_sharp(s) * s.has_next * s.has_previous
    s.slot = tree.node("AccumulateField", s.corner + 1, data_type="INT").output("Trailing")
    s.next = tree.at(beside(1), s.slot)
    s.previous = tree.at(beside(-1), s.slot + s.corner)

    copies = tree.node("DuplicateElements", s.geometry, named={"Amount": s.corner + 1}, domain="POINT")
    s.then("Double the corners", copies)
    s.spare = s.corner - copies.output("Duplicate Index")
    s.has_next = s.has_next - s.spare
    s.has_previous = s.has_previous - s.corner + s.spare
    s.then("Let the one edge of an end stand for both", tree.call(rules.group(_describe_edges), s.geometry))

    slack = tree.input("Slack")
    extra = tree.math("TANH", s.maximum(slack - 1, 0) / MOST_SLACK) * MOST_SLACK
    s.slack = tree.choose(s.lone, 1, tree.math("MINIMUM", slack, 1) + extra)
    return tree.finish(s.geometry)


def _rounding(tree: Tree) -> Value:
    """How far storage may have moved a point."""
    return tree.math("LENGTH", tree.node("InputPosition")) * FLOAT32_NOISE


def _is_sharp(s: NodeSlots) -> Value:
    """Whether the path doubles back, or turns by more than the corner angle and more than rounding."""
    tree = s.tree
    turn = tree.math("ARCTAN2", s.length(s.cross(s.step_in, s.step)), s.dot(s.step_in, s.step))
    blur = 2 * _rounding(tree) * (1 / s.length(s.step) + 1 / s.length(s.step_in))
    limit = tree.input("Corner Angle") * (1 + TIE) + blur
    reversal = s.maximum(pi - DOUBLES_BACK - blur, 2 * pi / 3)
    return turn > tree.math("MINIMUM", limit, reversal)


def _describe_edges(s: NodeSlots) -> None:
    """Finds what the rules start from. A lone edge between two ends is pinned straight."""
    choose = s.tree.choose
    s.next = choose(s.has_next, s.next, s.previous)
    s.previous = choose(s.has_previous, s.previous, s.next)
    s.step = choose(s.has_next, s.step, s.step_in * s.has_previous)
    s.step_in = choose(s.has_previous, s.step_in, s.step)
    s.along = s.unit(s.step)
    s.along_in = s.unit(s.step_in)
    s.chord = s.length(s.step)
    s.chord_in = s.length(s.step_in)
    s.inner = s.has_next * s.has_previous
    s.loose = s.inner
    s.free = (1 - s.inner) * s.ahead(s.inner)
    s.lone = 1 - s.inner - s.free
    s.pin = s.along * s.lone


def measure_handles(s: NodeSlots) -> None:
    """Finds each point's handles, curvature and torsion, and makes each corner one point again."""
    tree = s.tree
    s.handle = s.vector * s.leaving
    s.handle_in = s.vector * tree.choose(s.has_previous, s.behind(s.arriving), s.leaving)
    s.bend = s.cross(s.handle, s.step - s.ahead(s.handle_in)) * s.has_next
    s.bend_in = s.cross(s.step_in - s.behind(s.handle), s.handle_in) * s.has_previous

    def curvature(bend: Value, handle: Value) -> Value:
        return s.length(bend) / s.length(handle) ** 3

    def torsion(bend: Value, handle: Value, far_handle: Value) -> Value:
        return s.dot(bend, far_handle) / (s.dot(bend, bend) + (STRAIGHT * s.dot(handle, handle)) ** 2)

    s.curvature = (curvature(s.bend, s.handle) + curvature(s.bend_in, s.handle_in)) / (1.5 + 1.5 * s.inner)
    s.torsion = (
        torsion(s.bend, s.handle, s.ahead(s.handle_in)) + torsion(s.bend_in, s.handle_in, s.behind(s.handle))
    ) / (3 + 3 * s.inner)
    s.handle_in = tree.at(tree.node("InputIndex") - s.corner, s.handle_in)
    s.then("Drop each corner's first copy", tree.node("DeleteGeometry", s.geometry, s.spare))


def write_handles() -> Any:
    """Makes the curves Béziers, with what was solved for their points."""
    tree = inner_tree(write_handles)
    tree.declare("Solved", "Geometry")

    def solved(name: str, data_type: str) -> Value:
        inputs = tree.input("Solved"), tree.attribute(name, data_type), tree.node("InputIndex")
        return tree.node("SampleIndex", *inputs, data_type=data_type)

    curves = tree.node("CurveSplineType", tree.input(), spline_type="BEZIER")
    curves = tree.node("CurveSetHandles", curves, handle_type="FREE")
    tree.end_row("Free handles")
    for side, name, place in (("LEFT", "handle_in", "SUBTRACT"), ("RIGHT", "handle", "ADD")):
        position = tree.math(place, tree.node("InputPosition"), solved(name, "FLOAT_VECTOR"))
        curves = tree.node("SetCurveHandlePositions", curves, named={"Position": position}, mode=side)
        tree.end_row(f"{side.capitalize()} handle")
    for name in ("curvature", "torsion"):
        curves = tree.store(curves, name, solved(name, "FLOAT"))
        tree.end_row(name)
    return tree.finish(curves)
