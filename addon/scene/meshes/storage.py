"""Between the solver's mesh and Blender's."""

from typing import Any

import bpy
import numpy as np

from ....solver.meshing import PolygonMesh
from ....solver.vectors import Array
from .. import bulk

UV_MAP = "UVMap"
_PARTS = "fair_curves_part"


def new_mesh(name: str, body: PolygonMesh) -> Any:
    """Smooth, but for its sharp edges."""
    mesh: Any = bpy.data.meshes.new(name)
    mesh.vertices.add(len(body.vertices))
    mesh.loops.add(len(body.corners))
    mesh.polygons.add(len(body.sizes))
    bulk.scatter([mesh.attributes["position"].data], {"vector": body.vertices})
    bulk.scatter([mesh.attributes[".corner_vert"].data], {"value": body.corners})
    bulk.scatter([mesh.polygons], {"loop_start": body.faces.first})
    mesh.update(calc_edges=True)
    bulk.scatter([mesh.attributes.new(UV_MAP, "FLOAT2", "CORNER").data], {"vector": body.uvs})
    mesh.uv_layers.active = mesh.uv_layers[UV_MAP]
    mesh.uv_layers[UV_MAP].active_render = True
    if body.sharp.any():
        sharp = np.zeros(len(mesh.edges), bool)
        sharp[_corner_edges(mesh)[body.sharp]] = True
        bulk.scatter([mesh.attributes.new("sharp_edge", "BOOLEAN", "EDGE").data], {"value": sharp})
    return mesh


def set_faces(mesh: Any, name: str, values: Array) -> None:
    bulk.scatter([mesh.attributes.new(name, "INT", "FACE").data], {"value": values})


def new_operand(body: PolygonMesh) -> Any:
    """A mesh whose faces keep their paths and caps through a modifier, for `read_operand`."""
    mesh = new_mesh("Operand", body)
    set_faces(mesh, _PARTS, 2 * body.paths + body.is_cap)
    return mesh


def read_operand(mesh: Any) -> PolygonMesh:
    """Without loose vertices. The edges where two paths meet are sharp."""
    sizes, edges = bulk.get(mesh.polygons, "loop_total", np.int32), _corner_edges(mesh)
    parts = bulk.attribute_or(0, mesh, _PARTS, len(sizes), "FACE")
    paths, one_side = (parts // 2).repeat(sizes), np.zeros(len(mesh.edges), np.int32)
    one_side[edges] = paths
    sharp = bulk.attribute_or(False, mesh, "sharp_edge", len(mesh.edges), "EDGE")[edges]
    return PolygonMesh(
        bulk.get(mesh.attributes["position"].data, "vector", width=3).astype(float),
        bulk.get(mesh.attributes[".corner_vert"].data, "value", np.int32),
        bulk.get(mesh.attributes[UV_MAP].data, "vector", width=2),
        sharp | (one_side[edges] != paths),
        sizes.astype(np.intp),
        parts // 2,
        parts % 2 == 1,
    ).only(np.ones(len(sizes), bool))


def _corner_edges(mesh: Any) -> Array:
    return bulk.get(mesh.attributes[".corner_edge"].data, "value", np.int32)
