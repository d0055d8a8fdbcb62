"""Render the manual's pictures of finished objects into docs/images/. Each is one press of a preset.

python scripts/draw_jobs.py        needs the bpy wheel
"""

import importlib
from pathlib import Path
from typing import Any

from benchmark_blender import blender_with_extension

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
# Each job's colour, its width, and its place in the picture of them all.
LOOKS = {
    "LOGO": ((0.9, 0.55, 0.05), 0.35, (-4.9, -2.2)),
    "PIPE": ((0.75, 0.25, 0.1), 0.3, (-3.6, 2.6)),
    "ROAD": ((0.06, 0.07, 0.09), 0.42, (0.0, -2.2)),
    "TRIM": ((0.85, 0.12, 0.2), 0.26, (2.2, 2.8)),
    "CABLE": ((0.05, 0.3, 0.8), 0.14, (5.0, -1.6)),
}


def material(bpy: Any, colour: tuple[float, float, float], roughness: float = 0.3) -> Any:
    made = bpy.data.materials.new("Paint")
    made.use_nodes = True
    surface = made.node_tree.nodes["Principled BSDF"].inputs
    surface["Base Color"].default_value, surface["Roughness"].default_value = (*colour, 1), roughness
    return made


def build(bpy: Any, job: str, place: tuple[float, float]) -> None:
    colour, width, _ = LOOKS[job]
    source = importlib.import_module("window.jobs").JOBS[job]()
    source.location.x, source.location.y = place
    bpy.ops.fair_curves.make(preset=job, width=width)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects[f"{source.name} Curve"].data.materials.append(
        material(bpy, colour, 0.6 if job == "ROAD" else 0.3)
    )
    source.data.materials.append(material(bpy, (0.75, 0.76, 0.78)))


def render(bpy: Any, name: str, size: tuple[int, int], distance: float) -> None:
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_plane_add(size=400, location=(0, 0, -0.02))
    bpy.context.object.data.materials.append(material(bpy, (0.62, 0.64, 0.68), 0.9))
    bpy.ops.object.light_add(type="SUN", rotation=(0.75, -0.45, 0))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 2.4, 0.3
    bpy.ops.object.camera_add(location=(0, -0.87 * distance, 0.49 * distance + 1.05), rotation=(1.058, 0, 0))
    scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("Sky")
    scene.camera.data.lens, scene.world.color = 70, (0.55, 0.57, 0.6)
    scene.render.engine, scene.cycles.samples, scene.view_settings.view_transform = "CYCLES", 16, "Standard"
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 100
    scene.render.dither_intensity, scene.render.filepath = 0, str(IMAGES / f"{name}.png")
    for stamp in (each for each in dir(scene.render) if each.startswith("use_stamp")):
        setattr(scene.render, stamp, False)
    bpy.ops.render.render(write_still=True)


def main() -> None:
    with blender_with_extension() as bpy:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        for job, (_, _, place) in LOOKS.items():
            build(bpy, job, place)
        render(bpy, "finished", (1200, 540), 32)
        for job in ("PIPE", "ROAD", "TRIM", "LOGO"):
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            build(bpy, job, (0, 0))
            render(bpy, job.lower(), (480, 280), 13)


if __name__ == "__main__":
    main()
