"""Welds solids that meet, with Blender's Boolean modifier."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import count
from typing import Any

import bmesh
import bpy
import numpy as np

from ....solver.meshing import PolygonMesh
from ....solver.vectors import Array
from .storage import new_operand, read_operand

# Edges shorter than this share of the thinnest body's reach are slivers that the cut left.
_SLIVER = 2e-3
# A union may miss its bounds on volume and extent by this share.
_SLACK = 1e-3


def united(body: PolygonMesh, pairs: Array, thinnest: float) -> PolygonMesh | None:
    """`pairs`, shaped (2, k), holds the paths that may overlap. None if no solver gives a sound solid."""
    groups = _groups(pairs, int(body.paths.max()) + 1)[body.paths]
    operands = [body.only(groups == group) for group in np.unique(groups[groups >= 0]).tolist()]
    meets_itself = bool((pairs[0] == pairs[1]).any())
    solvers = bpy.types.BooleanModifier.bl_rna.properties["solver"].enum_items.keys()  # pyright: ignore[reportAttributeAccessIssue]
    # Manifold, from Blender 4.5, is far quicker than Exact, but does not cut an operand with itself.
    tries = [("MANIFOLD", False)] * ("MANIFOLD" in solvers and not meets_itself)
    for solver, use_self in dict.fromkeys([*tries, ("EXACT", meets_itself), ("EXACT", True)]):
        for result in _boolean(operands, solver, use_self, _SLIVER * thinnest):
            if _is_union(result, operands):
                return PolygonMesh.join([result, body.only(groups < 0)]) if (groups < 0).any() else result
    return None


def _groups(pairs: Array, paths: int) -> Array:
    """A greedy colouring: no two paths of a group meet. One that meets nothing is in group −1."""
    neighbours = defaultdict(set)
    for a, b in np.unique(pairs, axis=1).T.tolist():
        neighbours[a].add(b)
        neighbours[b].add(a)
    groups = [-1] * paths
    for path in sorted(neighbours):
        taken = {groups[other] for other in neighbours[path]}
        groups[path] = next(group for group in count() if group not in taken)
    return np.array(groups)


def _boolean(
    operands: Sequence[PolygonMesh], solver: str, use_self: bool, sliver: float
) -> list[PolygonMesh]:
    """The result without its slivers, and the result as it came. Nothing is left in the file."""
    data: Any = bpy.data
    context: Any = bpy.context
    with ExitStack() as cleanup:

        def temporary(store: Any, block: Any) -> Any:
            cleanup.callback(store.remove, block)
            return block

        meshes = [temporary(data.meshes, new_operand(each)) for each in operands]
        others = temporary(data.collections, data.collections.new("Operands"))
        first, *rest = (temporary(data.objects, data.objects.new("Operand", mesh)) for mesh in meshes)
        for obj in rest:
            others.objects.link(obj)
        modifier = first.modifiers.new("Weld", "BOOLEAN")
        modifier.operation, modifier.solver, modifier.use_self = "UNION", solver, use_self
        modifier.operand_type, modifier.collection = "COLLECTION", others
        context.scene.collection.objects.link(first)
        result = temporary(
            data.meshes, data.meshes.new_from_object(first.evaluated_get(context.evaluated_depsgraph_get()))
        )
        if not result.polygons:
            return []
        as_it_came = read_operand(result)
        _dissolve_slivers(result, sliver)
        return [read_operand(result), as_it_came] if result.polygons else []


def _dissolve_slivers(mesh: Any, length: float) -> None:
    solid: Any = bmesh.new()
    solid.from_mesh(mesh)
    bmesh.ops.dissolve_degenerate(solid, dist=length, edges=solid.edges)
    solid.to_mesh(mesh)
    solid.free()


def _is_union(result: PolygonMesh, operands: Sequence[PolygonMesh]) -> bool:
    """A solver that gives up leaves holes, or drops an operand."""
    volumes, points = [each.volume() for each in operands], np.vstack([each.vertices for each in operands])
    least = max(volumes) if len(operands) > 1 else 0
    missed = abs(np.ptp(points, axis=0) - np.ptp(result.vertices, axis=0)).max()
    return (
        not len(result.open_corners())
        and least / 2 < result.volume() <= (1 + _SLACK) * sum(volumes)
        and missed <= _SLACK * np.ptp(points, axis=0).max()
    )
