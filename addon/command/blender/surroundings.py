"""The objects of an input's scene that a fit reads: its surface, its obstacles and its profile."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ....solver.vectors import Array
from ...recipe.settings import OPTIONS, Settings
from ...scene.surroundings import objects_read, with_surroundings
from .importers import new_file


def uses_objects(settings: Settings) -> bool:
    return settings.collide or any(getattr(settings, each.name) for each in OPTIONS if each.pointer)


def without_surroundings(objects: list[Any], settings: Settings) -> list[Any]:
    """Those to read paths from: not what the curves lie on or sweep, unless nothing else is left."""
    collection: Any = bpy.data.collections.get(settings.obstacles)
    named = {settings.surface, settings.profile, *(collection.all_objects.keys() if collection else ())}
    rests_on_all = settings.sag is not None and settings.collide and not collection

    def is_surrounding(obj: Any) -> bool:
        return obj.name in named or (rests_on_all and obj.type == "MESH" and len(obj.data.polygons) > 0)

    return [obj for obj in objects if not is_surrounding(obj)] or objects


def in_open_scene(settings: Settings, source: str = "") -> Settings:
    """With their surroundings. `source` names the object whose paths are fitted."""
    return with_surroundings(
        settings, bpy.context.evaluated_depsgraph_get(), source=bpy.data.objects.get(source)
    )


def new_file_for(settings: Settings) -> None:
    """An empty file but for the objects that a fit with these settings reads, so that it can be repeated."""
    if not uses_objects(settings):
        new_file()
        return
    context: Any = bpy.context
    gravity = context.scene.gravity[:], context.scene.use_gravity
    obstacles = {bpy.data.collections[settings.obstacles]} if settings.obstacles else set()
    read = objects_read(settings, context.evaluated_depsgraph_get())
    wanted = {obj for obj in read if obj.type != "MESH" or obj.data.polygons or obj.modifiers} | obstacles
    with tempfile.TemporaryDirectory() as folder:
        context.blend_data.libraries.write(
            kept := str(Path(folder, "kept.blend")), wanted, path_remap="ABSOLUTE"
        )
        new_file()
        with context.blend_data.libraries.load(kept) as (held, taken):
            taken.objects = held.objects
            taken.collections = [name for name in held.collections if name == settings.obstacles]
    scene = context.scene
    scene.gravity, scene.use_gravity = gravity
    for collection in taken.collections:
        scene.collection.children.link(collection)
    for obj in taken.objects:
        if not obj.users_collection:
            scene.collection.objects.link(obj)


def move_scene(linear: Array, shift: Array) -> None:
    """Put the open scene where its paths were put. A parent does that for animated objects too."""
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, shift
    if np.array_equal(matrix, np.eye(4)):
        return
    scene: Any = bpy.context.scene
    roots = [obj for obj in bpy.data.objects if obj.parent is None]
    holder = bpy.data.objects.new("Placement", None)
    scene.collection.objects.link(holder)
    holder.matrix_basis = Matrix(matrix.tolist())
    for obj in roots:
        obj.parent = holder
        obj.matrix_parent_inverse.identity()
