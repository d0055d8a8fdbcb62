"""Paths from the objects of a scene, and curves into a .blend. Both replace the open file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...files.digits import with_noise
from ...files.formats import DRAWING_SUFFIXES, SceneFilter
from ...files.groups import Y_UP_TO_Z_UP, Group, path_of_chain
from ...files.limits import MAX_SCENE_BYTES, FileError, check_count, check_size
from ...live.rebuild import Fit, create
from ...live.route import Route
from ...live.stored import properties
from ...recipe.errors import Refusal, counted
from ...recipe.fitted import Fitted
from ...recipe.source_path import SourcePath
from ...scene.exact_curves import has_nurbs, remember_unit, scene_unit, shape_of, unit_of
from ...scene.placing import select
from ...scene.sources import SOURCE_TYPES, Scope, read, state_of
from ..choosing import among, matching
from ..request import Request
from .importers import call, load
from .surroundings import in_open_scene, move_scene, new_file_for, uses_objects, without_surroundings

_MOST_REASONS = 3  # that are given when no object has a path
_EMPTY_BLEND, _PER_POINT = 2**20, 100  # bytes, at the most


def read_scene(path: Path, request: Request, as_they_are: bool, notes: list[str]) -> list[Group]:
    """A group for each chosen object that has paths. With `as_they_are`, a curve's has its exact splines.

    The groups are still to be placed. The scene is placed already, if the fit reads it.
    """
    chosen, settings, placement = request.scene, request.settings, request.placement
    check_size(path, MAX_SCENE_BYTES)
    rotation, shift, place = load(path, request.table.encoding, notes)
    objects = _objects(chosen)
    objects = objects if chosen.objects else without_surroundings(objects, settings)
    check_count(sum(len(obj.data.vertices) for obj in objects if obj.type == "MESH"), "vertices")
    depsgraph = bpy.context.evaluated_depsgraph_get()  # also brings each matrix_world up to date
    groups, refusals = [], []
    for obj in objects:
        scope = Scope(
            vertex_group=chosen.vertex_group or None,
            after_modifiers=state_of(obj, depsgraph, settings.use_modifiers),
        )
        try:
            if as_they_are and obj.type in ("CURVE", "FONT"):
                name, chains, unit, fill_rule, noise = shape_of(obj, depsgraph, notes)
                group = Group(name, [], unit=unit, fill_rule=fill_rule, exact=chains, noise=noise)
            elif settings.as_drawn and has_nurbs(obj):
                shape = shape_of(obj, depsgraph, notes)
                group = Group(obj.name, [*map(path_of_chain, shape.chains)], unit=shape.unit)
            else:
                paths = _paths(obj, scope, notes)
                group = Group(
                    obj.name, _rounded(paths, place) if place else paths, unit=unit_of(obj, bpy.context.scene)
                )
            groups.append(group.moved(rotation, shift))
        except Refusal as refusal:
            refusals.append(f"{obj.name}: {refusal}")
    if not groups:
        raise FileError(
            "; ".join(refusals[:_MOST_REASONS])
            or "found no visible mesh, curve, hair or Grease Pencil object"
        )
    notes += [f"left out {refusal}" for refusal in refusals]
    check_count(sum(len(each.points) for group in groups for each in group.paths))
    if fitted := [group.name for group in groups if not group.exact] * any(group.exact for group in groups):
        notes.append(
            f"the curves are written as they are, and {counted(len(fitted), 'other object')} fitted, "
            f"first {fitted[0]}; --objects chooses"
        )
    if uses_objects(settings):
        turn = placement.scale * (Y_UP_TO_Z_UP if placement.up == "Y" else np.eye(3))
        move_scene(turn @ rotation, turn @ shift)
    return groups


def units_to_keep(suffix: str, notes: list[str]) -> dict[str, Any]:
    """The unit settings of the open file. Its coordinates are read as they are stored, whatever those say."""
    scene: Any = bpy.context.scene
    settings = scene.unit_settings
    if (metres := scene_unit(scene)) != 1 and suffix not in DRAWING_SUFFIXES:
        kept = "and so does the output" if suffix == ".blend" else "which the numbers keep"
        notes.append(f"the scene has a unit scale of {metres:g}, {kept}; --scale {metres:g} gives metres")
    return {
        name: getattr(settings, name) for name in ("system", "scale_length", "length_unit", "use_separate")
    }


def write_blend(path: Path, curves: Sequence[tuple[Group, Fitted]], units: dict[str, Any]) -> None:
    """A new file that holds the curves with their recipes, selected and in view, and what those name."""
    new_file_for(curves[0][1].settings)
    context: Any = bpy.context
    if not hasattr(bpy.types.Curve, "fair_curves_recipe"):  # the command runs without the extension enabled
        properties.register()
    for name, value in units.items():
        setattr(context.scene.unit_settings, name, value)
    made = []
    for group, fitted in curves:
        # The profile that the fit read went with its file.
        settings = in_open_scene(fitted.settings) if fitted.settings.profile else fitted.settings
        fit = Fit(Route.of_paths(group.paths), replace(fitted, settings=settings))
        made.append(create(group.name, fit, context.scene.collection))
        remember_unit(made[-1].data, group.unit, context.scene)
    select(context, made)
    _frame(points := np.concatenate([each.points for _, fitted in curves for each in fitted.paths]))
    try:
        # While it compresses, as Blender 5 does by default, it takes a write that failed for done.
        call("wm.save_as_mainfile", path, copy=True, check_existing=False, compress=False)
    except FileError:  # Blender loses the system's reason, which writing as much again brings out
        path.write_bytes(bytes(_EMPTY_BLEND + _PER_POINT * len(points)))
        raise


def _paths(obj: Any, scope: Scope, notes: list[str]) -> list[SourcePath]:
    found = read(obj, scope)
    notes += [f"{obj.name}: {warning}" for warning in found.warnings]
    notes += [f"{obj.name}: {hint.words(command=True)}" for hint in found.hints]
    if "nearness" in found.how:  # the one way of reading that is a guess
        notes.append(f"{obj.name}: read {found.how}, as no edges join them")
    return found.geometry.paths(found.routes, np.array(obj.matrix_world))


def _rounded(paths: list[SourcePath], place: float) -> list[SourcePath]:
    """With the rounding of the file's digits, where that is more than Blender's own."""
    pairs = zip(paths, with_noise(paths, place), strict=True)
    return [max(pair, key=lambda path: path.noise or 0) for pair in pairs]


def _objects(chosen: SceneFilter) -> list[Any]:
    """The visible objects; or, when a name or a collection is asked for, those, hidden or not."""
    scene: Any = bpy.context.scene
    objects = list(scene.objects)
    if chosen.collection:
        collection = bpy.data.collections.get(chosen.collection)
        if collection is None:
            raise FileError(f"there is no collection {chosen.collection!r}{among(bpy.data.collections)}")
        objects = list(collection.all_objects)
    if chosen.objects:
        objects = matching(objects, chosen.objects)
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


def _frame(points: np.ndarray) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    size = float(np.linalg.norm(high - low))
    spaces: list[Any] = [area.spaces.active for screen in bpy.data.screens for area in screen.areas]
    for space in spaces:
        if space and space.type == "VIEW_3D":
            space.region_3d.view_location = ((low + high) / 2).tolist()
            space.region_3d.view_distance = 1.2 * size
            space.clip_start, space.clip_end = size / 1000, size * 100
