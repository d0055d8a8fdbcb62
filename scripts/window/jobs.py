"""A source for each preset, about four units across, with what an artist would select."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import bmesh
import bpy
import numpy as np


def _add(name: str, data: Any) -> Any:
    for other in bpy.context.view_layer.objects:
        other.select_set(False)
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj


def _wire(name: str, *paths: Any, closed: bool = False) -> Any:
    edges, mesh = [], bpy.data.meshes.new(name)
    for start, stop in pairwise(np.cumsum([0, *map(len, paths)]).tolist()):
        edges += pairwise([*range(start, stop), *[start] * closed])
    mesh.from_pydata(np.concatenate(paths).tolist(), edges, [])
    return _add(name, mesh)


def cable() -> Any:
    t = np.arange(13) * 1.15
    coil = np.column_stack([t / 6 - 1.2, 0.55 * np.sin(t), 0.66 - 0.55 * np.cos(t)])
    return _wire("Cable", np.vstack([(-2, -1.2, 0.2), coil, (1.7, 0.6, 0.4), (2.0, -0.9, 0.1)]))


def pipe() -> Any:
    steps = [
        (-1.8, -0.8, 0),
        (0, 0, 1.1),
        (1.5, 0, 0),
        (0, 1.5, 0),
        (0, 0, 1),
        (2, 0, 0),
        (0, -1.4, 0),
        (0, 0, -2.1),
    ]
    return _wire("Pipe", np.cumsum(steps, axis=0))


def road() -> Any:
    t = np.arange(12) * np.pi / 6
    return _wire(
        "Road", np.column_stack([2.1 * np.cos(t), 1.1 * np.sin(2 * t), 0.55 + 0.5 * np.sin(t)]), closed=True
    )


def trim() -> Any:
    """In Edit Mode, with a wavy loop of a ball selected."""
    ball, mesh = bmesh.new(), bpy.data.meshes.new("Ball")
    bmesh.ops.create_uvsphere(ball, u_segments=48, v_segments=24, radius=1)
    heights = np.array([vertex.co.z for vertex in list(ball.verts)])
    for vertex in ball.verts:
        x, y, z = vertex.co
        rise = np.arcsin(np.clip(z, -1, 1)) + 0.3 * np.cos(3 * np.arctan2(y, x)) * (1 - z * z)
        vertex.co = (*(np.array([x, y]) / (np.hypot(x, y) + 1e-9) * np.cos(rise)), np.sin(rise))
        vertex.co *= 1.3
    ball.to_mesh(mesh)
    mesh.shade_smooth()
    obj = _add("Ball", mesh)
    obj.location.z = 1.3
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    edited = bmesh.from_edit_mesh(mesh)
    for vertex, height in zip(list(edited.verts), heights, strict=True):
        vertex.select = abs(height - np.sin(np.pi / 12)) < 1e-3
    edited.select_flush(True)
    bmesh.update_edit_mesh(mesh)
    return obj


def camera() -> Any:
    t = np.linspace(0, 8, 8)
    return _wire("Flight", np.column_stack([(2.2 - t / 6) * np.cos(t), (2.2 - t / 6) * np.sin(t), t / 4]))


def logo() -> Any:
    obj = _add("Word", bpy.data.curves.new("Word", "FONT"))
    obj.data.body, obj.data.size, obj.data.align_x, obj.data.fill_mode = "Fair", 2.6, "CENTER", "NONE"
    obj.rotation_euler.x = np.pi / 2
    return obj


def airfoil() -> Any:
    x = (1 + np.cos(np.linspace(0, np.pi, 7))) / 2
    half, camber = 0.22 * np.sqrt(x) * (1 - x), 0.16 * x * (1 - x)
    y = np.concatenate([camber + half, (camber - half)[-2:0:-1]])
    return _wire("Wing", 4 * np.column_stack([np.append(x, x[-2:0:-1]) - 0.5, 0 * y, y + 0.2]), closed=True)


JOBS: dict[str, Callable[[], Any]] = {
    each.__name__.upper(): each for each in (cable, pipe, road, trim, camera, logo, airfoil)
}
