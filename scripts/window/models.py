"""What the drive works on."""

from typing import Any

import bpy
import numpy as np

AROUND, RINGS = 18, 5


def bowl() -> Any:
    """A coarse bowl with a wavy rim, which twists both ways."""
    turn, out = np.meshgrid(np.arange(AROUND) * 2 * np.pi / AROUND, np.linspace(1, 0.2, RINGS))
    radius = out * (2 + 0.3 * out * np.cos(3 * turn))
    height = out**2 * (1.1 + 0.55 * np.cos(3 * turn))
    points = np.stack([radius * np.cos(turn), radius * np.sin(turn), height], -1).reshape(-1, 3)
    index = np.arange(len(points)).reshape(RINGS, AROUND)
    beside = np.roll(index, -1, 1)
    faces = np.stack([index[:-1], beside[:-1], beside[1:], index[1:]], -1).reshape(-1, 4)
    mesh = bpy.data.meshes.new("Bowl")
    mesh.from_pydata(points.tolist(), [], faces.tolist())
    mesh.materials.append(slate := bpy.data.materials.new("Slate"))
    slate.diffuse_color = (0.13, 0.145, 0.18, 1)
    return bpy.data.objects.new("Bowl", mesh)


def automatic_curve() -> Any:
    places = [(-3, 0, 0), (-1.6, 0, 0), (-0.2, 0, 0), (0.1, 0.1, 0.1), (0.3, 1.6, 0.9), (1.4, 1.9, 1.6)]
    places += [(2.4, 0.8, 1.7), (2.5, 0.4, 1.6), (1.6, -1.2, 0.4), (0.2, -1.8, 0.3), (-1.2, -1.6, 0)]
    curve = bpy.data.curves.new("Automatic", "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("BEZIER").bezier_points
    points.add(len(places) - 1)
    for point, place in zip(points, places, strict=True):
        point.co, point.handle_left_type, point.handle_right_type = place, "AUTO", "AUTO"
    return bpy.data.objects.new("Automatic", curve)


def add(obj: Any) -> None:
    bpy.context.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    bpy.ops.ed.undo_push()
