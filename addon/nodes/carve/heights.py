"""The height that the ground should have near roads: a bed under each, and side slopes up or down from it.

Everything here is in world space. Shoulder and Reach are multiples of the road's width.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ..tree import Tree, Value, inner_tree

PREFIX = "fair_curves_carve_"  # of every attribute that the groups store; all are removed at the end
WIDTH = f"{PREFIX}width"
_POSITION, _GRADIENT = f"{PREFIX}position", f"{PREFIX}gradient"

# Between a road and its bed, as a share of the width. With less, the two flicker in a distant viewport.
_GAP = 1 / 30
_STEEPEST_BED = 2.0  # rise over run
_WALL = 0.05  # a face whose normal has less than this in z is vertical
# Roads are squashed to this share of their height and searched from below. That finds the nearest point in
# plan, and the lower of two that lie one over the other.
_SQUASH = 0.002
_STEEPENING = 6  # a side slope keeps its angle to about 60% of the reach, and is vertical at the reach
_ROUNDED = 0.25  # a shoulder's edge is rounded over this share of the width, or faces would serrate it
_TINY = 1e-6


def underside() -> Any:
    """The faces of the roads that the ground must meet, with their width and gradient."""
    tree = inner_tree(underside)
    roads = tree.input()
    roads = tree.node("DeleteGeometry", roads, is_hidden(roads, -1), domain="FACE")
    tree.end_row("Of a solid body, keep the bottom")

    roads = tree.store(roads, WIDTH, _width(tree), "FACE")
    tree.end_row("The width of a rectangle with the same area and perimeter")

    normal = tree.node("InputNormal")
    x, y, z = normal.xyz()
    gradient = _shortened(tree.vector(x, y, 0) * (-1 / z), _STEEPEST_BED)
    roads = tree.store(roads, _GRADIENT, gradient + tree.vector(0, 0, tree.attribute(WIDTH, "FLOAT")), "FACE")
    roads = tree.store(roads, _POSITION, tree.node("InputPosition"))
    tree.end_row("The gradient, with the width as its z")
    return tree.finish(roads)


def is_hidden(mesh: Value, way: int) -> Value:
    """Marks a solid's walls, and its far side as seen from above (1) or from below (-1)."""
    tree = mesh.tree
    clear_of_face = tree.vector(0, 0, tree.node("InputMeshFaceArea") ** 0.5 * (way * 1e-3))
    ray = {"Source Position": tree.node("InputPosition") + clear_of_face, "Ray Direction": (0, 0, way)}
    hit = tree.node("Raycast", mesh, named=ray | {"Ray Length": 1e9})
    upward = tree.node("InputNormal").xyz()[2]
    return (hit.output("Hit Normal").xyz()[2] * upward < 0) + (tree.math("ABSOLUTE", upward) < _WALL)


def _width(tree: Tree) -> Value:
    def total(value: Value, domain: str) -> Value:
        island = tree.node("InputMeshIsland")
        return tree.node("AccumulateField", value, island, domain=domain).output("Total")

    ends = tree.node("InputMeshEdgeVertices")
    length = tree.math("DISTANCE", ends.output("Position 1"), ends.output("Position 2"))
    quarter = total(length * (tree.node("InputMeshEdgeNeighbors") < 2), "EDGE") / 4
    area = total(tree.node("InputMeshFaceArea"), "FACE")
    return area / (quarter + tree.math("MAXIMUM", quarter**2 - area, 0) ** 0.5)


def _shortened(vector: Value, most: Any) -> Value:
    tree = vector.tree
    return tree.math("NORMALIZE", vector) * tree.math("MINIMUM", tree.math("LENGTH", vector), most)


def statistic(roads: Value, value: Value, name: str) -> Value:
    return roads.tree.node("AttributeStatistic", roads, named={"Attribute": value}, domain="FACE").output(
        name
    )


def squashed() -> Any:
    """The roads pressed nearly flat, a width above the plane z = 0."""
    tree = inner_tree(squashed)
    roads = tree.input()
    lowest = tree.node("BoundBox", roads).output("Min").xyz()[2]
    lift = statistic(roads, tree.attribute(WIDTH, "FLOAT"), "Min") - lowest * _SQUASH
    placing = {"Translation": tree.vector(0, 0, lift), "Scale": (1, 1, _SQUASH)}
    roads = tree.node("Transform", roads, named=placing)
    tree.end_row("Squash")
    return tree.finish(roads)


def in_plan(vector: Value) -> Value:
    return vector.tree.math("MULTIPLY", vector, (1, 1, 0))


def offset_from(roads: Value, place: Value, searched_from: Value) -> tuple[Value, Value]:
    """The step in plan to `place` from the point of the roads nearest to `searched_from`; and its height."""
    point = _nearest(roads, _POSITION, searched_from)
    return in_plan(place - point), point.xyz()[2]


def _nearest(roads: Value, name: str, place: Value) -> Value:
    tree = roads.tree
    inputs = {"Value": tree.attribute(name, "FLOAT_VECTOR"), "Sample Position": place}
    return tree.node("SampleNearestSurface", roads, named=inputs, data_type="FLOAT_VECTOR")


def declare_profile(tree: Tree) -> None:
    """The inputs that `carved_height` needs, after its first."""
    tree.declare("Squashed Roads", "Geometry")
    for name in ("Side Slope", "Shoulder", "Reach"):
        tree.declare(name, "Float")


class _Stretch(NamedTuple):
    """One place on a road, as seen from a place on the ground."""

    width: Value
    distance: Value  # from the road's edge, in plan
    run: Value  # from the shoulder's edge
    level: Value  # the height of the shoulder
    floor: Value  # the height of a fill's slope here
    ceiling: Value  # of a cut's


def carved_height() -> Any:
    """For a place on the uncarved ground: its new height, and the nearest road's distance and width."""
    tree = inner_tree(carved_height, gives="Vector")
    declare_profile(tree)
    tree.declare("Place", "Vector")

    def minimum(a: Value, b: Any) -> Value:
        return tree.math("MINIMUM", a, b)

    def maximum(a: Value, b: Any) -> Value:
        return tree.math("MAXIMUM", a, b)

    def share(other: _Stretch) -> Value:
        return near.run / (near.run + other.run + near.width * _TINY)

    near = _stretch(tree, in_plan(tree.input("Place")))
    height = first = minimum(maximum(tree.input("Place").xyz()[2], near.floor), near.ceiling)
    tree.end_row("Cut or fill to the side slopes of the nearest stretch")

    # In a hairpin, or between two roads, another stretch's slope may matter more than the nearest one's.
    # Where the two disagree, the ground runs straight from one shoulder to the other.
    for side, title in ((-1, "lower"), (1, "higher")):
        depth = (near.run + near.width * tree.input("Reach")) / tree.math("TANGENT", tree.input("Side Slope"))
        place = tree.input("Place")
        offset, _ = offset_from(
            tree.input(), place, in_plan(place) + tree.vector(0, 0, near.level + depth * side)
        )
        # That search strays along a sloping road. Another, in plan and from just on its side, comes back.
        lead = minimum(1.2 * (1 - near.distance / tree.math("LENGTH", offset)) + 0.1, 1)
        other = _stretch(tree, in_plan(place) - offset * lead)
        if side < 0:
            between = near.floor + (other.ceiling - near.floor) * share(other)
            height = minimum(first, maximum(other.ceiling, between))
        else:
            between = near.ceiling + (other.floor - near.ceiling) * share(other)
            height += maximum(minimum(other.floor, between) - first, 0)
        tree.end_row(f"Allow for a {title} stretch")
    return tree.finish(tree.vector(height, near.distance, near.width))


def _stretch(tree: Tree, searched_from: Value) -> _Stretch:
    roads, slope = tree.input("Squashed Roads"), tree.math("TANGENT", tree.input("Side Slope"))
    offset, height = offset_from(roads, tree.input("Place"), searched_from)
    gradient = _nearest(roads, _GRADIENT, searched_from)
    width, distance = gradient.xyz()[2], tree.math("LENGTH", offset)
    shoulder = width * tree.input("Shoulder")
    level = height + tree.math("DOT_PRODUCT", _shortened(offset, shoulder), gradient) - width * _GAP
    rounding = tree.math("MINIMUM", shoulder, width * _ROUNDED) / tree.math("MAXIMUM", slope, 1)
    run = tree.math("SMOOTH_MAX", distance - shoulder, 0, rounding)
    room = tree.math("MAXIMUM", 1 - (run / (width * tree.input("Reach"))) ** _STEEPENING, _TINY)
    rise = slope * run / room
    return _Stretch(width, distance, run, level, level - rise, level + rise)
