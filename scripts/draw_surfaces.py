"""Render the pictures of docs/surfaces.md into docs/images/.

python scripts/draw_surfaces.py        needs the bpy wheel
"""

import importlib
from typing import Any

from benchmark_blender import blender_with_extension
from draw_bodies import make, wire
from draw_jobs import IMAGES, material


def seam(bpy: Any, scenes: Any) -> Any:
    head = scenes.suzanne()
    bpy.ops.fair_curves.make(preset="SEAM", width=0.035)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects["Suzanne Curve"].data.materials.append(material(bpy, (0.8, 0.08, 0.1), 0.5))
    head.data.materials.append(material(bpy, (0.6, 0.5, 0.36), 0.8))
    return scenes.SUZANNE_VIEW


def radius(bpy: Any, _: Any) -> Any:
    points = [
        (-3, 0, 0),
        (-1.4, 0.1, 0),
        (-1, 1.2, 0),
        (-0.5, 0, 0),
        (1.6, -0.4, 0),
        (2.4, 0.4, 0),
        (0.6, 1, 0),
        (3, 1.8, 0),
    ]
    wire(bpy, points)
    make(bpy, (0.5, 0.5, 0.52), width=0.05)
    wire(bpy, points)
    make(bpy, (0.05, 0.45, 0.15), width=0.13, min_radius=0.55)
    for point in points:
        bpy.ops.mesh.primitive_ico_sphere_add(radius=0.085, location=point)
        bpy.context.object.data.materials.append(material(bpy, (0.85, 0.3, 0.02)))
    return (0, -2, 9.5), (0, 0.6, 0)


def mountain_road(bpy: Any, scenes: Any) -> Any:
    ground, _ = scenes.mountain()
    ground.data.materials.append(material(bpy, (0.22, 0.3, 0.12), 1))
    bpy.ops.fair_curves.make(preset="ROAD", width=6, surface=ground.name, max_grade=0.08)
    bpy.context.object.data.materials.append(material(bpy, (0.05, 0.05, 0.06), 0.9))
    bpy.ops.fair_curves.carve()
    return scenes.MOUNTAIN_VIEW


def render(bpy: Any, name: str, eye: Any, target: Any) -> None:
    from mathutils import Vector

    scene = bpy.context.scene
    bpy.ops.object.light_add(type="SUN", rotation=(0.6, -0.9, 0))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 3, 0.2
    bpy.ops.object.camera_add(
        location=eye, rotation=(Vector(eye) - Vector(target)).to_track_quat("Z", "Y").to_euler()
    )
    scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("Sky")
    scene.world.color = (0.6, 0.63, 0.68)
    scene.render.engine, scene.cycles.samples, scene.view_settings.view_transform = "CYCLES", 12, "Standard"
    scene.render.resolution_x, scene.render.resolution_y = 640, 400
    scene.render.image_settings.file_format, scene.render.filepath = "JPEG", str(IMAGES / f"{name}.jpg")
    for stamp in (each for each in dir(scene.render) if each.startswith("use_stamp")):
        setattr(scene.render, stamp, False)
    bpy.ops.render.render(write_still=True)


def main() -> None:
    with blender_with_extension() as bpy:
        for build in (seam, radius, mountain_road):
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            render(bpy, build.__name__, *build(bpy, importlib.import_module("window.surface_scenes")))


if __name__ == "__main__":
    main()
