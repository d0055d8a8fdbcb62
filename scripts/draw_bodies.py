"""Render the pictures of docs/bodies.md into docs/images/.

python scripts/draw_bodies.py        needs the bpy wheel
"""

from itertools import pairwise
from typing import Any

import numpy as np
from benchmark_blender import blender_with_extension
from draw_jobs import material, render

# A kerb with a rounded edge and a gutter, as seen along it.
KERB = [(-1, 0), (1, 0), (1, 1), (0.2, 1), (0.05, 0.96), (-0.05, 0.82), (-0.12, 0.25), (-1, 0.3)]


def wire(bpy: Any, points: Any, edges: Any = None) -> None:
    mesh = bpy.data.meshes.new("Route")
    mesh.from_pydata(np.array(points, float).tolist(), edges or list(pairwise(range(len(points)))), [])
    source = bpy.data.objects.new("Route", mesh)
    bpy.context.scene.collection.objects.link(source)
    bpy.ops.object.select_all(action="DESELECT")
    source.select_set(True)
    bpy.context.view_layer.objects.active = source


def make(bpy: Any, colour: tuple[float, float, float], **options: Any) -> None:
    bpy.ops.fair_curves.make(preset="CABLE", **options)
    bpy.context.object.data.materials.append(material(bpy, colour, 0.5))


def ropes(bpy: Any) -> None:
    wire(bpy, [(-2.9, -0.6, 0.2), (-1.6, 0.2, 0.3), (-1.3, 2.2, 0.9), (0.4, 2.6, 1.2), (2.9, 3, 0.3)])
    make(bpy, (0.7, 0.45, 0.2), width=0.45, strands=3, twist_length=1.3)
    wire(bpy, [(-2.2, -1.2, 0.2), (-0.8, -0.8, 0.2), (-0.3, 0.8, 0.3), (0.6, 1.4, 0.6)])
    make(bpy, (0.05, 0.3, 0.8), width=0.42, strands=7)
    around = np.arange(8) * np.pi / 4
    wire(bpy, np.column_stack([1.6 + np.cos(around), np.sin(around), 0.3 + 0.1 * np.sin(2 * around)]))
    make(bpy, (0.75, 0.2, 0.1), width=0.4, strands=19, twist_length=2, closed=True)


def taper(bpy: Any) -> None:
    trunk = [(0, 0, 0), (0.1, 0, 0.7), (-0.1, 0, 1.4), (0.1, 0, 2.1), (0, 0, 2.9)]
    boughs = [
        (0.9, 0, 1.1),
        (1.7, 0, 1.5),
        (2.6, 0, 1.6),
        (-0.9, 0, 1.7),
        (-2, 0, 2.3),
        (1.3, 0, 2.3),
        (-1.9, -0.5, 1.5),
    ]
    edges = [*pairwise(range(5)), *pairwise((1, 5, 6, 7)), *pairwise((2, 8, 9)), (5, 10), (8, 11)]
    wire(bpy, trunk + boughs, edges)
    make(bpy, (0.3, 0.16, 0.07), width=0.42, taper=0.08, junctions="FLOW")


def profile(bpy: Any) -> None:
    kerb = bpy.data.curves.new("Kerb", "CURVE")
    outline = kerb.splines.new("POLY")
    outline.points.add(len(KERB) - 1)
    outline.points.foreach_set("co", [value for x, y in KERB for value in (-x, y, 0, 1)])
    outline.use_cyclic_u = True
    bpy.data.objects.new("Kerb", kerb)
    wire(bpy, [(-2.2, -0.8, 0), (-1.7, 1.2, 0), (0.2, 1.8, 0.2), (1.3, 0.6, 0.6), (2.5, 1.2, 1)])
    make(bpy, (0.8, 0.55, 0.1), width=0.9, profile="Kerb")


def main() -> None:
    with blender_with_extension() as bpy:
        for build in (ropes, taper, profile):
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            build(bpy)
            render(bpy, build.__name__, (480, 280), 13)


if __name__ == "__main__":
    main()
