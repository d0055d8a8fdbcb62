"""Files that Blender itself reads and writes. Each function here replaces the open file."""

import re
import tempfile
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..errors import Refusal
from ..fitting import Fitted
from ..output import make_curve
from ..sources import SOURCE_TYPES, read_paths
from .files import MAX_SCENE_BYTES, FileError, check_count, check_size
from .formats import IMPORTERS, Importer, SceneFilter
from .obj import clean_obj
from .paths import Y_UP_TO_Z_UP, Group


def read_scene(
    path: Path, chosen: SceneFilter, use_modifiers: bool, encoding: str, notes: list[str]
) -> list[Group]:
    """A group for each chosen object that has paths."""
    check_size(path, MAX_SCENE_BYTES)
    suffix, rotation, origin = path.suffix.lower(), np.eye(3), np.zeros(3)
    if suffix == ".blend":
        _call("wm.open_mainfile", path, load_ui=False, use_scripts=False)
    elif suffix == ".obj":
        text, origin = clean_obj(path, encoding, notes)
        with tempfile.TemporaryDirectory() as folder:
            (cleaned := Path(folder, path.name)).write_text(text, encoding="utf-8")
            _import(IMPORTERS[suffix], cleaned)
    else:
        _import(IMPORTERS[suffix], path)
        rotation = Y_UP_TO_Z_UP.T if IMPORTERS[suffix].turns_y_up else rotation

    groups, refusals = [], []
    for obj in _objects(chosen):
        try:
            paths = read_paths(obj, use_modifiers=use_modifiers, vertex_group=chosen.vertex_group or None)
        except Refusal as refusal:
            refusals.append(f"{obj.name}: {refusal}")
        else:
            groups.append(Group(obj.name, paths).moved(rotation, origin))
    if not groups:
        raise FileError(
            "; ".join(refusals[:3]) or "there is no visible mesh, curve, hair or Grease Pencil object"
        )
    notes += [f"left out {refusal}" for refusal in refusals]
    check_count(sum(len(each.points) for group in groups for each in group.paths))
    return groups


def write_blend(path: Path, curves: Sequence[tuple[str, Fitted]]) -> None:
    """A new file that holds the curves alone, selected and in view."""
    _new_file()
    scene: Any = bpy.context.scene
    for name, fitted in curves:
        made = make_curve(name, fitted, scene.collection)
        made.select_set(True)
        scene.view_layers[0].objects.active = made
    points = np.concatenate([each.points for _, fitted in curves for each in fitted.paths])
    if np.abs(points).max() > np.finfo(np.float32).max:
        raise FileError("the coordinates are too large for Blender; write .json")
    _frame(points)
    _call("wm.save_as_mainfile", path, copy=True, check_existing=False)


def _new_file() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def _import(importer: Importer, path: Path) -> None:
    _new_file()
    _call(importer.operator, path, **importer.arguments)


def _call(operator: str, path: Path, **arguments: Any) -> None:
    """Run one of Blender's file operators, and turn each way in which it can fail into a message."""
    category, name = operator.split(".")
    operators = getattr(bpy.ops, category)
    if name not in dir(operators):
        raise FileError(f"this Blender cannot read {path.suffix} files: it has no {operator}")
    try:
        result = getattr(operators, name)(filepath=str(path.absolute()), **arguments)
    except RuntimeError as error:  # from an importer written in Python, the text is a whole traceback
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location")]
        raise FileError(f"Blender says: {re.sub('^Error: ', '', lines[-1])}") from None
    if "FINISHED" not in result:
        raise FileError(f"Blender's {operator} gave up on the file")


def _objects(chosen: SceneFilter) -> list[Any]:
    """The visible objects; or, when a name or a collection is asked for, those, hidden or not."""
    scene: Any = bpy.context.scene
    objects = list(scene.objects)
    if chosen.collection:
        collection = bpy.data.collections.get(chosen.collection)
        if collection is None:
            raise FileError(f"there is no collection {chosen.collection!r}{_among(bpy.data.collections)}")
        objects = list(collection.all_objects)
    if chosen.objects:
        named = [
            obj for obj in objects if obj.name == chosen.objects or fnmatchcase(obj.name, chosen.objects)
        ]
        if not named:
            raise FileError(f"no object matches {chosen.objects!r}{_among(objects)}")
        objects = named
    if not (chosen.objects or chosen.collection):
        objects = [obj for obj in objects if obj.visible_get()]
    if chosen.vertex_group:
        objects = [obj for obj in objects if chosen.vertex_group in obj.vertex_groups]
        if not objects:
            raise FileError(f"no chosen object has a vertex group {chosen.vertex_group!r}")
    _bring_into_view([obj for obj in objects if not obj.visible_get()], scene)
    return sorted((obj for obj in objects if obj.type in SOURCE_TYPES), key=lambda obj: obj.name)


def _bring_into_view(hidden: list[Any], scene: Any) -> None:
    """Blender evaluates neither the place nor the modifiers of an object that is disabled or excluded."""
    shown = bpy.data.collections.new("Shown")
    scene.collection.children.link(shown)
    for obj in hidden:
        shown.objects.link(obj)
        obj.hide_viewport = False


def _among(named: Any, most: int = 8) -> str:
    names = [each.name for each in named]
    return f"; there are {', '.join(names[:most])}{', ...' * (len(names) > most)}" if names else ""


def _frame(points: np.ndarray) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    size = float(np.linalg.norm(high - low))
    spaces: list[Any] = [area.spaces.active for screen in bpy.data.screens for area in screen.areas]
    for space in spaces:
        if space and space.type == "VIEW_3D":
            space.region_3d.view_location = ((low + high) / 2).tolist()
            space.region_3d.view_distance = 1.5 * size
            space.clip_start, space.clip_end = size / 1000, size * 100
