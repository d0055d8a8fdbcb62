"""Render four frames of a flight, side by side, into docs/images/flight.jpg.

python scripts/draw_flight.py        needs the bpy wheel
"""

import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_blender import blender_with_extension
from draw_jobs import IMAGES, material

ROUTE = [(-16, -6, 1.7), (-6, -3, 1.7), (2, 3, 2.5), (10, 2, 3.5), (11, -7, 5), (3, -9, 5), (0, -3, 4.5)]
FRAMES, WIDTH, HEIGHT = (1, 55, 105, 150), 280, 180


def build(bpy: Any) -> None:
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_plane_add(size=4000)
    bpy.context.object.data.materials.append(material(bpy, (0.3, 0.36, 0.25), 0.9))
    for index, (x, y) in enumerate(
        [(-5, 1), (-3, -6), (6, -2), (5, 7), (15, 4), (15, -6), (7, -13), (-2, 7)]
    ):
        bpy.ops.mesh.primitive_cylinder_add(radius=0.7, depth=6, location=(x, y, 3))
        bpy.ops.object.shade_smooth_by_angle()
        bpy.context.object.data.materials.append(material(bpy, (0.8, 0.1 + 0.08 * index, 0.1)))
    bpy.ops.object.light_add(type="SUN", rotation=(0.75, -0.45, 0))
    bpy.context.object.data.energy = 2.4
    route = bpy.data.objects.new("Route", bpy.data.meshes.new("Route"))
    route.data.from_pydata(ROUTE, list(pairwise(range(len(ROUTE)))), [])
    scene.collection.objects.link(route)
    bpy.ops.object.select_all(action="DESELECT")
    bpy.context.view_layer.objects.active = route
    route.select_set(True)
    bpy.ops.fair_curves.make(preset="CAMERA")
    bpy.ops.fair_curves.fly(frame_start=FRAMES[0], frame_end=FRAMES[-1])
    scene.camera.data.lens, scene.world = 20, bpy.data.worlds.new("Sky")
    scene.world.color = 0.45, 0.6, 0.85
    scene.render.engine, scene.cycles.samples, scene.view_settings.view_transform = "CYCLES", 8, "Standard"
    scene.render.resolution_x, scene.render.resolution_y = WIDTH, HEIGHT


def main() -> None:
    with blender_with_extension() as bpy, tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        build(bpy)
        scene, strip = bpy.context.scene, np.ones((HEIGHT, len(FRAMES), WIDTH + 4, 4))
        for index, frame in enumerate(FRAMES):
            scene.frame_set(frame)
            scene.render.filepath = str(Path(folder, f"{frame}.png"))
            bpy.ops.render.render(write_still=True)
            pixels = bpy.data.images.load(scene.render.filepath).pixels[:]
            strip[:, index, 2:-2] = np.reshape(pixels, (HEIGHT, WIDTH, 4))
        image = bpy.data.images.new("Flight", len(FRAMES) * (WIDTH + 4), HEIGHT)
        image.pixels, image.file_format = strip.ravel(), "JPEG"
        image.save(filepath=str(IMAGES / "flight.jpg"))


if __name__ == "__main__":
    main()
