"""Subdivides the ground only where the roads need it, and moves each vertex to its carved height.

Faces are split in rounds. Where a split face borders one that is not, the new vertex stays on their common
edge, and a thin triangle joins the two, so the result has no cracks and every attribute is interpolated.
"""

from __future__ import annotations

from typing import Any

from ..tree import Tree, Value, inner_tree
from . import heights
from .heights import PREFIX, WIDTH, declare_profile, in_plan

_UNCARVED = f"{PREFIX}uncarved"  # a vertex's height before carving
_ON_TOP = f"{PREFIX}on_top"  # 1 on vertices that are seen from above
_TARGET = f"{PREFIX}target"  # what `carved_height` gives for the middle of a face
_SPLIT = f"{PREFIX}split"  # 1 on the faces that are selected
_PLANAR = f"{PREFIX}planar"  # 1 on faces that were cut from a triangle
_BORDER = f"{PREFIX}border"  # 1 on edges that are shared with a face which was set aside
_HANGING = f"{PREFIX}hanging"  # 1 on new vertices in the middle of such an edge
_SLIDE = f"{PREFIX}slide"  # how far such a vertex is moved off the edge
_PROFILE = ("Squashed Roads", "Side Slope", "Shoulder", "Reach")

ROUNDS = 16  # each halves the faces, so one face may be 10,000 times as wide as the road
# The rest are shares of the road's width.
_LARGEST_UNDER_ROAD = (
    0.3  # a face's diameter; also at most the shoulder, or its far corner would poke through
)
_LARGEST_ON_SLOPE = 0.7
_SMALLEST = 0.03  # faces get this small only where two stretches leave no room for their shoulders
_ERROR, _ERROR_UNDER_ROAD = 1 / 120, 1 / 400  # in the height of a face's middle
_SLIVER = 1 / 400  # the thickness of a joining triangle
_WELD = 1 / 2000
_ROUNDING = 1e-5  # of a height, as a share of the vertex's distance from the origin


def carve_ground() -> Any:
    """Cuts and fills a mesh for the roads' undersides, all in world space."""
    tree = inner_tree(carve_ground)
    _declare_roads(tree)
    ground = tree.input()
    widest = heights.statistic(tree.input("Roads"), tree.attribute(WIDTH, "FLOAT"), "Max")
    middle = tree.node("InputPosition")
    offset, _ = heights.offset_from(tree.input("Squashed Roads"), middle, in_plan(middle))
    reach = widest * (tree.input("Shoulder") + tree.input("Reach"))
    near, far = _separate(ground, tree.math("LENGTH", offset) < reach + _diameter(tree) / 2)
    tree.end_row("Leave far faces alone")

    near = tree.store(near, _ON_TOP, (heights.is_hidden(near, 1) < 0.5).on("FACE") > 0)
    near = tree.store(near, _UNCARVED, tree.node("InputPosition").xyz()[2])
    height = heights.carved_height()
    move = _move_vertices(height)
    near = tree.call(move, near, *_roads(tree), 0)
    tree.end_row("Move the ground's own vertices")

    near = tree.call(_subdivide_in_rounds(height, move), near, *_roads(tree))
    loose_edges = tree.node(
        "SeparateGeometry", tree.input(), tree.node("InputMeshEdgeNeighbors") < 1, domain="EDGE"
    )
    loose_points = tree.node("SeparateGeometry", tree.input(), tree.node("InputMeshVertexNeighbors") < 1)
    weld = {"Selection": _on_border(tree), "Distance": _narrowest(tree) * _WELD}
    ground = tree.node("MergeByDistance", tree.join(far, near, loose_edges, loose_points), named=weld)
    ground = tree.node("RemoveAttribute", ground, named={"Name": f"{PREFIX}*"}, pattern_mode="WILDCARD")
    tree.end_row("Subdivide, and weld the parts together")
    return tree.finish(ground)


def _declare_roads(tree: Tree) -> None:
    tree.declare("Roads", "Geometry")
    declare_profile(tree)


def _roads(tree: Tree) -> list[Value]:
    return [tree.input(name) for name in ("Roads", *_PROFILE)]


def _narrowest(tree: Tree) -> Value:
    return heights.statistic(tree.input("Roads"), tree.attribute(WIDTH, "FLOAT"), "Min")


def _on_border(tree: Tree) -> Value:
    return tree.attribute(_BORDER, "FLOAT") > 0


def _diameter(tree: Tree) -> Value:
    """Of a face in plan, or a little more. Fields have no maximum, so a mean of fourth powers stands in."""
    corner = in_plan(tree.node("InputPosition"))
    return (((tree.math("DISTANCE", corner, corner.on("FACE")) ** 4).on("CORNER")).on("FACE") ** 0.25) * 2.5


def _separate(mesh: Value, selection: Value) -> tuple[Value, Value]:
    """The selected faces and the others, with the edges between them marked as a border."""
    tree = mesh.tree
    mesh = tree.store(mesh, _SPLIT, selection, "FACE")
    share = tree.attribute(_SPLIT, "FLOAT")
    mesh = tree.store(mesh, _BORDER, tree.attribute(_BORDER, "FLOAT") + share * (1 - share) > 0, "EDGE")
    selected = tree.node("SeparateGeometry", mesh, tree.attribute(_SPLIT, "FLOAT"), domain="FACE")
    return selected, selected.output("Inverted")


def _target(tree: Tree, height: Any) -> Value:
    x, y, _ = tree.node("InputPosition").xyz()
    return tree.call(height, *_roads(tree), tree.vector(x, y, tree.attribute(_UNCARVED, "FLOAT")))


def _move_vertices(height: Any) -> Any:
    """Moves the vertices from an index on, except on borders. A solid's walls and base are never raised."""
    tree = inner_tree(_move_vertices)
    _declare_roads(tree)
    tree.declare("First", "Int")
    x, y, _ = tree.node("InputPosition").xyz()
    carved = _target(tree, height).xyz()[0]
    lowered = tree.math("MINIMUM", carved, tree.attribute(_UNCARVED, "FLOAT"))
    z = tree.choose(tree.attribute(_ON_TOP, "FLOAT") > 0.999, carved, lowered)
    is_free = (tree.node("InputIndex") > tree.input("First") - 1) * (1 - _on_border(tree))
    moved = tree.node("SetPosition", tree.input(), is_free, tree.vector(x, y, z))
    tree.end_row("Move")
    return tree.finish(moved)


def _subdivide_in_rounds(height: Any, move: Any) -> Any:
    """Each round splits the faces that are too coarse, and sets the others aside as finished."""
    tree = inner_tree(_subdivide_in_rounds)
    _declare_roads(tree)
    start = tree.begin_repeat(ROUNDS, tree.input(), "Finished")
    active = tree.store(start.output("Geometry"), _TARGET, _target(tree, height), "FACE")
    coarse, fine = _separate(active, _is_too_coarse(tree))
    tree.end_row("Choose the faces to split")

    # Triangles are flat, so splitting them keeps the surface that Blender draws.
    is_new = 1 - tree.attribute(_PLANAR, "FLOAT")
    coarse = tree.node("Triangulate", coarse, is_new, quad_method="FIXED")
    coarse = tree.store(coarse, _PLANAR, tree.math("ADD", 1, 0), "FACE")
    count = tree.node("AttributeDomainSize", coarse)
    split = tree.call(move, tree.node("SubdivideMesh", coarse), *_roads(tree), count)
    tree.end_row("Split them")

    split = tree.store(split, _HANGING, (tree.node("InputIndex") > count - 1) * _on_border(tree))
    split = tree.call(_make_room_for_joins(), split, _narrowest(tree) * _SLIVER)
    joins = tree.call(_joining_triangles(), coarse, split)
    finished = tree.join(start.output("Finished"), fine, joins)
    tree.end_row("Join them to their coarser neighbours")
    result = tree.end_repeat(start, split, finished)
    result = tree.join(result.output("Finished"), result)
    tree.end_row("Next round")
    return tree.finish(result)


def _is_too_coarse(tree: Tree) -> Value:
    target, distance, width = tree.attribute(_TARGET, "FLOAT_VECTOR").xyz()
    z, diameter = tree.node("InputPosition").xyz()[2], _diameter(tree) / width
    gap = distance / width - diameter / 2  # the least between the face and the road
    largest = tree.math("MINIMUM", tree.input("Shoulder"), _LARGEST_UNDER_ROAD)
    error = tree.math("ABSOLUTE", target - z) / width
    on_bed = (gap < largest / 2) * (diameter > largest)
    on_slope = (_has_moved(tree) > 0) * (diameter > _LARGEST_ON_SLOPE) + (error > _ERROR) * (
        diameter > largest * 1.5
    )
    # Over the road itself, a banked face that twists may hide a larger error than its middle shows.
    is_off = (error > _ERROR) * (gap < diameter / 2) + (error > _ERROR_UNDER_ROAD) * (
        distance < width * _SMALLEST
    )
    return (on_bed + on_slope + is_off * (diameter > _SMALLEST)) * tree.attribute(_ON_TOP, "FLOAT") > 0


def _has_moved(tree: Tree) -> Value:
    here = tree.node("InputPosition")
    change = tree.math("ABSOLUTE", here.xyz()[2] - tree.attribute(_UNCARVED, "FLOAT"))
    return (change > tree.math("LENGTH", here) * _ROUNDING).on("POINT")


def _make_room_for_joins() -> Any:
    """Slides each hanging vertex a little into its own faces, so that its joining triangle has a normal."""
    tree = inner_tree(_make_room_for_joins)
    tree.declare("Distance", "Float")
    here, height = tree.node("InputPosition"), tree.attribute(_UNCARVED, "FLOAT")
    uncarved = in_plan(here) + tree.vector(0, 0, height)
    # A vertex that has not been carved slides along the uncarved ground.
    inward = tree.choose(_has_moved(tree), here.on("FACE") - here, uncarved.on("FACE") - uncarved)
    share = tree.attribute(_HANGING, "FLOAT") * tree.input("Distance") / tree.math("LENGTH", inward)
    mesh = tree.store(tree.input(), _SLIDE, inward * share)
    slide = tree.attribute(_SLIDE, "FLOAT_VECTOR")
    mesh = tree.store(mesh, _UNCARVED, height + slide.xyz()[2] * (1 - _has_moved(tree)))
    mesh = tree.node("SetPosition", mesh, named={"Offset": slide})
    tree.end_row("Slide")
    return tree.finish(mesh)


def _joining_triangles() -> Any:
    """A quad on each border edge, with two corners on its hanging vertex. Welding makes it a triangle."""
    tree = inner_tree(_joining_triangles)
    tree.declare("Split", "Geometry")
    mesh = tree.node("ExtrudeMesh", tree.input(), _on_border(tree), named={"Offset Scale": 0}, mode="EDGES")
    quads = tree.store(mesh, _HANGING, mesh.output("Top").on("POINT") * 1)
    quads = tree.node("SplitEdges", tree.node("SeparateGeometry", quads, mesh.output("Side"), domain="FACE"))
    tree.end_row("Extrude each border edge as it was before it was split")
    hanging = tree.node("SeparateGeometry", tree.input("Split"), tree.attribute(_HANGING, "FLOAT"))
    nearest = tree.node("SampleNearest", hanging, tree.node("InputPosition").on("FACE"))
    apex = tree.node("SampleIndex", hanging, tree.node("InputPosition"), nearest, data_type="FLOAT_VECTOR")
    quads = tree.node("SetPosition", quads, tree.attribute(_HANGING, "FLOAT"), apex)
    quads = tree.node("FlipFaces", quads)  # they take the split faces' side of the edge
    tree.end_row("Draw its copy together")
    return tree.finish(quads)
