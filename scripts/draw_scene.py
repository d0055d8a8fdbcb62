"""Render the README's picture, docs/images/scene.jpg: a road, wires, trees and a seam, each one press.

python scripts/draw_scene.py [SAMPLES]        needs the bpy wheel
"""

import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from benchmark_blender import blender_with_extension
from draw_jobs import IMAGES, material

ROAD = [
    (-50, -34),
    (-32, -22),
    (-16, -14),
    (-4, -4),
    (4, 8),
    (16, 15),
    (27, 11),
    (40, 20),
    (44, 50),
    (40, 88),
]
POLES = [(-44, -16), (-30, -9), (-17, -2), (-8, 9), (2, 20), (17, 27), (32, 36)]
BARK, WIRE = (0.16, 0.08, 0.04), (0.01, 0.01, 0.012)


def height(x: Any, y: Any) -> Any:
    ridge = 7.5 * np.exp(-(((x + y - 2) / 21) ** 2) - ((x - y) / 50) ** 2)
    return ridge + 0.1 * y + 0.6 * np.sin(x / 6 + 1) * np.cos(y / 7)


class Builder:
    def __init__(self, bpy: Any) -> None:
        self.bpy = bpy

    def paint(self, colour: tuple[float, float, float], roughness: float = 0.8) -> Any:
        obj = self.bpy.context.object
        obj.data.materials.clear()
        obj.data.materials.append(material(self.bpy, colour, roughness))
        return obj

    def make(self, paths: Sequence[Any], colour: tuple[float, float, float], **options: Any) -> Any:
        """Paths that share a point share its vertex."""
        bpy, paths = self.bpy, [[tuple(map(float, point)) for point in path] for path in paths]
        numbers = {point: k for k, point in enumerate(dict.fromkeys(p for path in paths for p in path))}
        source = bpy.data.objects.new("Route", bpy.data.meshes.new("Route"))
        edges = [(numbers[a], numbers[b]) for path in paths for a, b in pairwise(path)]
        source.data.from_pydata(list(numbers), edges, [])
        bpy.context.scene.collection.objects.link(source)
        bpy.ops.object.select_all(action="DESELECT")
        source.select_set(True)
        bpy.context.view_layer.objects.active = source
        bpy.ops.fair_curves.make(**options)
        return self.paint(colour, 0.6)

    def road(self) -> None:
        bpy = self.bpy
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=220, y_subdivisions=220, size=180, location=(0, 0, 0))
        bpy.ops.object.shade_smooth()
        ground = self.paint((0.2, 0.3, 0.08))
        for vertex in ground.data.vertices:
            vertex.co.z = height(vertex.co.x, vertex.co.y)
        nodes, links = (getattr(ground.data.materials[0].node_tree, name) for name in ("nodes", "links"))
        normal, upward, ramp = map(
            nodes.new, ("ShaderNodeNewGeometry", "ShaderNodeSeparateXYZ", "ShaderNodeValToRGB")
        )
        links.new(normal.outputs["Normal"], upward.inputs[0])
        links.new(upward.outputs["Z"], ramp.inputs[0])
        links.new(ramp.outputs[0], nodes["Principled BSDF"].inputs["Base Color"])
        earth, grass = ramp.color_ramp.elements
        earth.position, earth.color, grass.position, grass.color = (
            0.84,
            (0.3, 0.18, 0.09, 1),
            0.88,
            (0.11, 0.19, 0.04, 1),
        )
        route = [(x, y, 0) for x, y in ROAD]
        self.make([route], (0.04, 0.04, 0.05), preset="ROAD", width=4, surface=ground.name, max_grade=0.08)
        bpy.ops.fair_curves.carve()

    def wires(self) -> None:
        tops, across = np.array([(x, y, height(x, y) + 8) for x, y in POLES]), np.array([1.1, -1.1, 0])
        posts = [[top - (0, 0, 10), np.add(top, (0, 0, 0.5))] for top in tops]
        arms = [[top - 1.1 * across, top + 1.1 * across] for top in tops]
        self.make([*posts, *arms], BARK, preset="CABLE", width=0.3)
        lines = [tops + side * across + (0, 0, 0.2) for side in (-1, 0.3, 1)]
        self.make(lines, WIRE, preset="HANGING", width=0.11, sag=0.03, sag_variation=0.5, collide=False)

    def tree(self, x: float, y: float, size: float, seed: int) -> None:
        random, paths = np.random.default_rng(seed), []

        def grow(start: Any, heading: Any, length: float, depth: int) -> None:
            path = [start]
            for step in range(4):
                heading = heading + random.normal(0, 0.14, 3) + (0, 0, 0.2)
                heading /= np.linalg.norm(heading)
                path.append(path[-1] + heading * length / 4)
                for _ in range((step < 3) * (depth > 0) * (1 + (step > 0))):
                    sideways = np.cross(heading, random.normal(size=3))
                    grow(
                        path[-1], 0.7 * heading + sideways / np.linalg.norm(sideways), 0.5 * length, depth - 1
                    )
            paths.append(path)

        grow(np.array([x, y, height(x, y) - 0.3]), np.array([0, 0, 1.0]), size, 3)
        self.make(paths, BARK, preset="CABLE", junctions="FLOW", width=size / 13, taper=0.05)

    def ball(self, x: float, y: float, radius: float) -> None:
        centre = np.array([x, y, height(x, y) + 0.95 * radius])
        self.bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=32, radius=radius, location=centre)
        self.bpy.ops.object.shade_smooth()
        ball, t = self.paint((0.85, 0.82, 0.74), 0.5), np.linspace(0, 2 * np.pi, 12, endpoint=False)
        seam = np.column_stack(
            [
                0.7 * np.cos(t) + 0.3 * np.cos(3 * t),
                0.92 * np.sin(2 * t),
                0.7 * np.sin(t) - 0.3 * np.sin(3 * t),
            ]
        )
        options = {"preset": "SEAM", "surface": ball.name, "width": radius / 9, "closed": True}
        self.make(
            [centre + radius * seam], (0.7, 0.03, 0.03), strands=3, twist_length=radius / 2.5, **options
        )


def render(bpy: Any, samples: int) -> None:
    scene = bpy.context.scene
    bpy.ops.object.light_add(type="SUN", rotation=(0.8, 0.2, 0.9))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 3.2, 0.1
    bpy.ops.object.camera_add(location=(-19, -60, 24), rotation=(1.3, 0, -0.32))
    scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("Sky")
    scene.camera.data.lens, scene.world.color = 38, (0.5, 0.62, 0.8)
    scene.render.engine, scene.cycles.samples, scene.view_settings.view_transform = (
        "CYCLES",
        samples,
        "Standard",
    )
    scene.render.resolution_x, scene.render.resolution_y = 1200, 560
    scene.render.image_settings.file_format, scene.render.filepath = "JPEG", str(IMAGES / "scene.jpg")
    for stamp in (each for each in dir(scene.render) if each.startswith("use_stamp")):
        setattr(scene.render, stamp, False)
    bpy.ops.render.render(write_still=True)


def main() -> None:
    with blender_with_extension() as bpy:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        builder = Builder(bpy)
        builder.road()
        builder.wires()
        builder.tree(14, -8, 12, 5)
        builder.ball(3, -16, 2.6)
        render(bpy, int(sys.argv[1]) if sys.argv[1:] else 8)


if __name__ == "__main__":
    main()
