"""Suzanne with vertices picked for a seam, and a mountain with a route that climbs it by a hairpin."""

from itertools import pairwise
from typing import Any

import bpy
import numpy as np

# Over the crown, down the cheek behind the eye, and under the chin.
STITCHES = [(-0.2, -0.6, -0.6), (-0.62, -0.5, -0.05), (-0.7, -0.2, 0.5), (0, -0.3, 0.95)]
STITCHES += [(-x, y, z) for x, y, z in STITCHES[2::-1]]
ROUTE = [
    (15, 25),
    (90, 38),
    (150, 52),
    (166, 68),
    (148, 82),
    (90, 92),
    (52, 108),
    (62, 135),
    (120, 150),
    (180, 178),
]
SUZANNE_VIEW, MOUNTAIN_VIEW = ((2.9, -4.7, 1.7), (0, 0, -0.05)), ((165, -85, 235), (100, 92, 22))


def _added(name: str, points: Any, edges: Any = (), faces: Any = ()) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.array(points, float).tolist(), list(edges), np.array(faces).tolist())
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.collection.objects.link(obj)
    bpy.ops.object.select_all(action="DESELECT")
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj


def suzanne() -> Any:
    """Subdivided, and in Edit Mode."""
    import bmesh  # exists only once bpy has loaded

    bpy.ops.mesh.primitive_monkey_add()
    obj: Any = bpy.context.object
    obj.modifiers.new("Subdivision", "SUBSURF").levels = 2
    obj.data.shade_smooth()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(obj.data)
    for place in STITCHES:
        vertex = min(
            mesh.verts, key=lambda each, place=place: float(np.linalg.norm(np.subtract(each.co[:], place)))
        )
        vertex.select = True
        mesh.select_history.add(vertex)
    bmesh.update_edit_mesh(obj.data)
    return obj


def mountain() -> tuple[Any, Any]:
    """The ground, and the route, which is drawn flat above it and is selected."""
    x, y = np.mgrid[:201:2.5, :201:2.5]
    z = 0.27 * y + 5 * np.sin(x / 17 + 1) * np.cos(y / 23) + np.sin(x / 6 + y / 9)
    z += 26 * np.exp(-((x - 60) ** 2 + (y - 195) ** 2) / 1400)
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=2).reshape(-1, 4)
    ground = _added("Ground", np.column_stack([x.ravel(), y.ravel(), z.ravel()]), faces=quads)
    ground.data.shade_smooth()
    return ground, _added("Route", [(*place, 60) for place in ROUTE], pairwise(range(len(ROUTE))))
