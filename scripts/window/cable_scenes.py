"""A desk and a street to wire. Runs inside Blender, for the cables' tour and the manual's picture."""

from itertools import pairwise
from typing import Any

import bpy
import numpy as np

WOOD, WALL, GROUND, METAL = (
    (0.6, 0.42, 0.25, 1),
    (0.85, 0.85, 0.82, 1),
    (0.55, 0.57, 0.6, 1),
    (0.2, 0.22, 0.25, 1),
)


def box(name: str, low: Any, high: Any, colour: Any) -> Any:
    bpy.ops.mesh.primitive_cube_add(size=1, location=np.add(low, high) / 2)
    obj: Any = bpy.context.object
    obj.name, obj.scale, obj.color = name, np.subtract(high, low), colour
    return obj


def edges(name: str, paths: list[Any], plates: list[Any]) -> Any:
    """A mesh with an edge path through each list of points. Each plate is a face, as a list of points too."""
    numbers: dict[Any, int] = {}
    chains, faces = (
        [[numbers.setdefault(tuple(p), len(numbers)) for p in each] for each in lists]
        for lists in (paths, plates)
    )
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(list(numbers), [pair for chain in chains for pair in pairwise(chain)], faces)
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def select(*objects: Any) -> None:
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


def desk() -> Any:
    """Gives the route of three leads, from things on the desk to sockets and to a box on the floor."""
    box("Floor", (-3, -3, -0.1), (3, 0.5, 0), GROUND)
    box("Wall", (-3, 0.5, 0), (3, 0.6, 2), WALL)
    box("Top", (-0.9, -0.35, 0.7), (0.5, 0.42, 0.74), WOOD)
    for x, y in ((-0.88, -0.33), (-0.88, 0.35), (0.43, -0.33), (0.43, 0.35)):
        box("Leg", (x, y, 0), (x + 0.05, y + 0.05, 0.7), WOOD)
    box("Screen", (-0.6, 0.2, 0.86), (0, 0.24, 1.22), METAL)
    box("Stand", (-0.34, 0.24, 0.74), (-0.26, 0.28, 1), METAL)
    box("Laptop", (-0.25, -0.25, 0.74), (0.1, 0, 0.77), METAL)
    box("Book", (0.22, -0.3, 0.74), (0.36, 0.02, 0.8), (0.15, 0.3, 0.55, 1))
    box("Charger", (1.3, -0.75, 0), (1.45, -0.6, 0.08), WALL)
    sockets = [
        [(x + dx, 0.495, 0.3 + dz) for dx, dz in ((0, 0), (0.06, 0), (0.06, 0.06), (0, 0.06))]
        for x in (1.4, 1.6)
    ]
    paths = [
        [(0.01, 0.22, 0.92), sockets[0][0]],
        [(0.11, -0.18, 0.755), sockets[1][0]],
        [(0.11, -0.05, 0.755), (1.29, -0.68, 0.04)],
    ]
    return edges("Leads", paths, sockets)


def street() -> Any:
    """Gives the route of three wires along five poles, and one from each pole to a house."""
    box("Ground", (-20, -30, -1), (90, 30, 0), GROUND)
    tops = [(12.0 * k, 0.6 * np.sin(2 * k), 7.0) for k in range(5)]
    for k, (x, y, z) in enumerate(tops):
        box("Pole", (x - 0.12, y - 0.12, 0), (x + 0.12, y + 0.12, z), WOOD)
        box("Arm", (x - 0.06, y - 1.1, z), (x + 0.06, y + 1.1, z + 0.12), WOOD)
        box("House", (x + 1, 8, 0), (x + 9, 15, 5 + k % 2), WALL)
    wires = [[(x, y + side, z + 0.22) for x, y, z in tops] for side in (-1, 0, 1)]
    return edges("Wires", wires + [[(x, y + 0.2, z - 0.6), (x + 4, 7.9, 4.5)] for x, y, z in tops], [])


def render(path: str, eye: Any, target: Any, size: tuple[int, int] = (560, 420)) -> None:
    """In Cycles, with each object in its own colour and the curves in orange."""
    from mathutils import Vector

    scene: Any = bpy.context.scene
    paint: Any = bpy.data.materials.new("Paint")
    scene.world = bpy.data.worlds.new("Sky")
    if bpy.app.version < (5, 0):
        paint.use_nodes = True
    colour = paint.node_tree.nodes.new("ShaderNodeObjectInfo").outputs["Color"]
    paint.node_tree.links.new(colour, paint.node_tree.nodes["Principled BSDF"].inputs["Base Color"])
    for obj in scene.objects:
        obj.color = (0.9, 0.2, 0.02, 1) if obj.type == "CURVE" else obj.color
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    sun: Any = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    camera.location, camera.rotation_euler = (
        eye,
        (Vector(eye) - Vector(target)).to_track_quat("Z", "Y").to_euler(),
    )
    sun.rotation_euler, sun.data.energy, sun.data.angle = (0.7, 0.35, 0), 2.2, 0.3
    for obj in (camera, sun):
        scene.collection.objects.link(obj)
    scene.world.color = (0.5, 0.58, 0.7)
    if sky := scene.world.node_tree:
        sky.nodes["Background"].inputs["Color"].default_value = (*scene.world.color, 1)
    scene.camera, scene.render.engine, scene.render.filepath = camera, "CYCLES", path
    scene.view_layers[0].material_override, scene.view_settings.view_transform = paint, "Standard"
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 24, 2, False
    scene.render.resolution_x, scene.render.resolution_y = size
    bpy.ops.render.render(write_still=True)


DESK_VIEW, STREET_VIEW = ((2.5, -3.1, 1.9), (0.5, 0, 0.48)), ((-13, -13, 5), (14, 2, 5))
