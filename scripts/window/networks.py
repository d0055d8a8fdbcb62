"""Four networks, each as a source mesh and the options that make its curve. Runs inside Blender."""

from itertools import pairwise
from typing import Any

import bpy
import numpy as np

HANDRAIL = [(-1, -0.5), (1, -0.5), (1, 0.2), (0.6, 0.6), (-0.6, 0.6), (-1, 0.2)]


def _source(name: str, *paths: Any) -> None:
    """Paths that share a point share its vertex."""
    numbers = {point: k for k, point in enumerate(dict.fromkeys(point for path in paths for point in path))}
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(
        list(numbers), [(numbers[a], numbers[b]) for path in paths for a, b in pairwise(path)], []
    )
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj


def tree() -> dict[str, Any]:
    trunk = [(0, 0, 0), (0.1, 0, 0.7), (-0.1, 0.1, 1.4), (0.1, 0, 2.1), (0, 0, 2.9)]
    bough = [trunk[1], (0.9, 0, 1.1), (1.7, 0.3, 1.5), (2.4, 0.2, 1.6)]
    _source(
        "Tree",
        trunk,
        bough,
        [trunk[2], (-0.9, 0, 1.7), (-1.9, 0.3, 2.3)],
        [bough[1], (1.1, -0.3, 1.7), (1.3, -0.4, 2.3)],
        [trunk[3], (0.2, 0.6, 2.4), (0.5, 1.2, 2.5)],
    )
    return {"preset": "CABLE", "width": 0.5, "taper": 0.12}


def pipes() -> dict[str, Any]:
    _source(
        "Pipes",
        [(-2.2, -1, 0.2), (-2.2, 0.5, 0.2), (-0.8, 0.5, 0.2), (0.6, 0.5, 0.2), (2, 0.5, 0.2), (2, 0.5, 2)],
        [(-0.8, 0.5, 0.2), (-0.8, 0.5, 1.7), (0.8, 0.5, 1.7)],
        [(0.6, 0.5, 0.2), (0.6, -1, 0.2), (2, -1, 0.2)],
    )
    return {"preset": "PIPE", "width": 0.4}


def railing() -> dict[str, Any]:
    """A moulded rail that turns a corner and climbs a stair, on posts of the same section."""
    profile = bpy.data.curves.new("Moulding", "CURVE")
    outline = profile.splines.new("POLY")
    outline.points.add(len(HANDRAIL) - 1)
    outline.points.foreach_set("co", [value for x, y in HANDRAIL for value in (x, y, 0, 1)])
    outline.use_cyclic_u = True
    bpy.data.objects.new("Moulding", profile)
    top = [(-2, -1, 1.2), (-2, 0.6, 1.2), (-1, 0.6, 1.2), (0, 0.6, 1.2), (1, 0.6, 1.7), (2, 0.6, 2.2)]
    posts = [[(x, y, z - 1.2), (x, y, z)] for x, y, z in top]
    _source("Railing", top, *posts)
    return {"preset": "OUTLINE", "corner_angle": 0.2, "body": "TUBE", "profile": "Moulding", "width": 0.2}


def road() -> dict[str, Any]:
    main = [(-2.8, -1.4, 0.3), (-1.6, -0.2, 0.4), (0, 0, 0.5), (1.4, -0.6, 0.6), (2.8, -0.2, 0.6)]
    _source("Road", main, [main[2], (0.8, 1, 0.65), (0.7, 2.2, 0.9), (1.8, 3, 1)])
    return {"preset": "ROAD", "width": 0.8}


NETWORKS = (tree, pipes, railing, road)


def checker() -> Any:
    """A material whose image has eight squares each way."""
    image = bpy.data.images.new("Checker", 256, 256)
    row, column = np.indices((256, 256)) // 32
    pixels = np.where((row + column)[..., None] % 2, (0.9, 0.9, 0.85, 1), (0.1, 0.35, 0.7, 1))
    image.pixels.foreach_set(pixels.astype(np.float32).ravel())
    material: Any = bpy.data.materials.new("Checker")
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    nodes = material.node_tree.nodes
    texture = nodes.active = nodes.new("ShaderNodeTexImage")
    texture.image = image
    material.node_tree.links.new(texture.outputs["Color"], nodes["Principled BSDF"].inputs["Base Color"])
    return material
