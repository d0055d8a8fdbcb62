"""The Fair Curve group: its inputs, and the way from any geometry to curves or a tube."""

from __future__ import annotations

from math import inf, pi
from typing import Any

import bpy

from ...solver import Fair
from ...solver.options import options_of
from ...solver.toolkit import STEADY_RULES
from ..scene.record import VERSION_KEY
from . import paths
from .groups import set_input, unedited_group
from .slots import RuleGroups
from .tree import Tree, Value, inner_tree

NAME = "Fair Curve"
# Raise it when the nodes change: files keep the group that they have, and new modifiers get the new one.
VERSION = 2
TUBE_SIDES = 16


def add_to(obj: Any) -> Any:
    """A new Fair Curve modifier, whose tube has the object's material."""
    group = unedited_group(VERSION_KEY, VERSION, _build)
    modifier = obj.modifiers.new(NAME, "NODES")
    modifier.node_group, modifier.show_group_selector = group, False
    if obj.active_material:
        set_input(modifier, "Material", obj.active_material)
    return modifier


def _build() -> Any:
    tree = Tree(NAME, "A smooth, steady curve through the points of edges, curves or hair")
    _declare_inputs(tree)
    curves = tree.call(_take_selected_paths(), tree.input(), tree.input("Selection"))
    curves = tree.call(paths.merge_doubled_points(), curves)
    solved = tree.call(_solve_steady_curve(), curves, tree.input("Slack"), tree.input("Corner Angle"))
    curves = tree.call(paths.write_handles(), curves, solved)
    body = tree.call(_add_tube(), curves, tree.input("Tube Radius"), tree.input("Material"))
    result = tree.join(body, tree.call(_keep_the_rest(), tree.input(), tree.input("Selection")))
    tree.end_row(f"{NAME}, version {VERSION}")
    tree.group.is_modifier = True
    return tree.finish(result)


def _declare_inputs(tree: Tree) -> None:
    slack = next(option for option in options_of(Fair) if option.name == "slack")
    selection = "The edges, or the whole curves, to make fair. The rest stay as they are"
    corner = "Keep a sharp corner wherever the path turns by more than this. At 180° there are none"
    radius = "The radius of a tube along the curve, times each point's own radius. At 0 there is no tube"
    tree.declare("Selection", "Bool", description=selection, default_value=True)
    for name, description, subtype, default, low, high in (
        (slack.label, slack.help, "NONE", slack.default, slack.low, slack.high),
        ("Corner Angle", corner, "ANGLE", pi, 0, pi),
        ("Tube Radius", radius, "DISTANCE", 0, 0, inf),
    ):
        limits = {"default_value": default, "min_value": low, "max_value": high}
        tree.declare(name, "Float", description=description, **limits, force_non_field=True, subtype=subtype)
    tree.declare("Material", "Material", description="The tube's material")


def _solve_steady_curve() -> Any:
    """Solves for the handles, on a copy of the points."""
    tree, rules = inner_tree(_solve_steady_curve), RuleGroups()
    tree.declare("Slack", "Float")
    tree.declare("Corner Angle", "Float", subtype="ANGLE")
    points = tree.call(
        paths.cut_at_corners(rules), tree.input(), tree.input("Slack"), tree.input("Corner Angle")
    )
    for rule in (*STEADY_RULES, paths.measure_handles):
        points = tree.call(rules.group(rule), points)
    tree.end_row("Each step reads the attributes that earlier steps stored")
    return tree.finish(points)


def _take_selected_paths() -> Any:
    """The selected edges and curves, as curves."""
    tree = inner_tree(_take_selected_paths)
    parts, edges, curves = _select(tree)
    taken = tree.join(tree.node("MeshToCurve", parts, edges), curves)
    tree.end_row("Edges and curves")
    return tree.finish(taken)


def _keep_the_rest() -> Any:
    """All but the selected curves and wires. Edges that have a face stay."""
    tree = inner_tree(_keep_the_rest)
    parts, edges, curves = _select(tree)
    mesh = tree.node(
        "DeleteGeometry", parts, edges * (tree.node("InputMeshEdgeNeighbors") < 1), domain="EDGE"
    )
    others = [Value(tree, each) for each in parts.socket.node.outputs[2:] if each.enabled]
    rest = tree.join(mesh, curves.output("Inverted"), *others)
    tree.end_row("Faces, and all that was not taken")
    return tree.finish(rest)


def _select(tree: Tree) -> tuple[Value, Value, Value]:
    """The input's components, which of its edges are selected, and its selected curves."""
    tree.declare("Selection", "Bool")
    parts = tree.node("SeparateComponents", tree.input())
    # Taken at the points first, or a vertex group would also select edges that have just one end in it.
    points = tree.node("FieldOnDomain", tree.input("Selection"), domain="POINT", data_type="BOOLEAN")
    curves = tree.node("SeparateGeometry", parts.output("Curve"), points, domain="CURVE")
    return parts, points * tree.input("Selection"), curves


def _add_tube() -> Any:
    """A tube along the curves, if it has a radius, and else the curves."""
    tree = inner_tree(_add_tube)
    tree.declare("Radius", "Float", subtype="DISTANCE")
    tree.declare("Material", "Material")
    circle = tree.node("CurvePrimitiveCircle", TUBE_SIDES, tree.input("Radius"))
    inputs: dict[str, Any] = {"Fill Caps": True}
    if bpy.app.version >= (4, 5):  # earlier versions scale by the radius unasked
        radius = tree.attribute("radius", "FLOAT")
        inputs["Scale"] = tree.choose(1 - radius.output("Exists"), 1, radius)
    tube = tree.node("CurveToMesh", tree.input(), circle, named=inputs)
    tube = tree.call(_unwrap_tube(), tube, tree.input(), tree.input("Radius"))
    tube = tree.node("SetMaterial", tube, named={"Material": tree.input("Material")})
    body = tree.choose(tree.input("Radius") > 0, tube, tree.input())
    tree.end_row("A tube, or none")
    return tree.finish(body)


def _unwrap_tube() -> Any:
    """Gives a tube even UVs: u runs along it and v once round, and one unit of either is its girth."""
    tree = inner_tree(_unwrap_tube)
    tree.declare("Curves", "Geometry")
    tree.declare("Radius", "Float", subtype="DISTANCE")
    radius = tree.attribute("radius", "FLOAT")
    girth = tree.choose(1 - radius.output("Exists"), 1, radius).on("CURVE") * tree.input("Radius") * (2 * pi)
    length, closed = tree.node("SplineLength") / girth, tree.node("InputSplineCyclic")
    repeats = tree.choose(closed, tree.math("MAXIMUM", tree.math("ROUND", length), 1), length)
    along = tree.vector(tree.node("SplineParameter") * repeats, repeats * closed, 0)
    rings = tree.node("ResampleCurve", tree.input("Curves"), mode="EVALUATED")
    ring = tree.math("FLOOR", tree.node("InputIndex") / TUBE_SIDES)
    u, period, _ = tree.node("SampleIndex", rings, along, ring, data_type="FLOAT_VECTOR").on("POINT").xyz()
    tree.end_row("Along the tube, with a whole number of repeats if it is closed")

    def wrapped(value: Value, period: Any) -> Value:
        """In the faces that close a loop, the loop's start counts as its end."""
        return value + (value.on("FACE") > period / 4) * (1 - (value > 0)) * period

    v = (tree.math("MODULO", tree.node("InputIndex"), TUBE_SIDES) / TUBE_SIDES).on("POINT")
    side = tree.vector(wrapped(u, period), 1 - wrapped(v, 1), 0)
    turn = v * (2 * pi) * ((u > 0) * 2 - 1)  # the first cap faces backward
    cap = tree.vector(tree.math("COSINE", turn), tree.math("SINE", turn), 0) * (0.5 / pi)
    uv = tree.choose(tree.node("InputMeshFaceNeighbors") > 4, tree.math("ADD", cap, (0.5, 0.5, 0)), side)
    inputs = {"Name": "UVMap", "Value": uv}
    tube = tree.node("StoreNamedAttribute", tree.input(), named=inputs, data_type="FLOAT2", domain="CORNER")
    tree.end_row("Round the tube, and its caps at the same density")
    return tree.finish(tube)
