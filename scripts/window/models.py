"""What the drive works on."""

from typing import Any

import bpy
import numpy as np

AROUND, RINGS = 18, 5
VASE_AROUND, VASE_RINGS, BELLY = 48, 7, 3


def bowl() -> Any:
    """A coarse bowl with a wavy rim, which twists both ways."""
    turn, out = np.meshgrid(np.arange(AROUND) * 2 * np.pi / AROUND, np.linspace(1, 0.2, RINGS))
    radius = out * (2 + 0.3 * out * np.cos(3 * turn))
    height = out**2 * (1.1 + 0.55 * np.cos(3 * turn))
    return _tube("Bowl", np.stack([radius * np.cos(turn), radius * np.sin(turn), height], -1))


def vase() -> Any:
    """With lumps in its rim, and in the loop round its belly."""
    turn, up = np.meshgrid(np.arange(VASE_AROUND) * 2 * np.pi / VASE_AROUND, np.linspace(0, 1, VASE_RINGS))
    radius = 1.5 + 0.35 * np.sin(5 * up)
    height = 1.9 * up - 0.3 + 0.22 * up * np.cos(2 * turn)
    points = np.stack([1.15 * radius * np.cos(turn), radius * np.sin(turn), height], -1)
    points[[BELLY, -1]] += np.random.default_rng(1).normal(0, 0.04, (2, VASE_AROUND, 3))
    return _tube("Vase", points)


def _tube(name: str, rings: Any) -> Any:
    index = np.arange(rings[..., 0].size).reshape(rings.shape[:2])
    beside = np.roll(index, -1, 1)
    faces = np.stack([index[:-1], beside[:-1], beside[1:], index[1:]], -1).reshape(-1, 4)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(rings.reshape(-1, 3).tolist(), [], faces.tolist())
    mesh.materials.append(slate := bpy.data.materials.new("Slate"))
    slate.diffuse_color = (0.13, 0.145, 0.18, 1)
    return bpy.data.objects.new(name, mesh)


def strands(kind: str) -> Any:
    """Lumpy hair, or Grease Pencil strokes."""
    along, across = np.meshgrid(np.linspace(0, 3, 30), np.linspace(-2, 2, 9))
    paths = np.stack([across + 0.3 * np.sin(2 * along), 0.2 * along**2 - 1, 0.7 * along], -1)
    paths += np.random.default_rng(2).normal(0, 0.02, paths.shape)
    if kind == "hair":
        data = drawing = bpy.data.hair_curves.new("Hair")
        data.add_curves([30] * 9)
    else:
        data = getattr(bpy.data, "grease_pencils_v3", bpy.data.grease_pencils).new("Pencil")
        drawing = data.layers.new("Ink").frames.new(1).drawing
        drawing.add_strokes([30] * 9)
    drawing.attributes["position"].data.foreach_set("vector", paths.ravel())
    return bpy.data.objects.new(data.name, data)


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
