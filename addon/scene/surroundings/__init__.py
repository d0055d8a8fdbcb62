"""Reads what a fit needs of the scene: the surface, the obstacles, gravity and the unit of length."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np

from ....solver import FitError
from ....solver.surfaces import Surface
from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.settings import Settings
from ...recipe.surroundings import Profile, Surroundings
from ..profiles import read_profile
from . import meshes, placed
from .obstacles import (
    cables_beneath,
    collection_of,
    mark_as_made_from,
    mark_as_one_lot,
    obstacles_drawn,
    obstacles_within,
    rests_on_meshes,
)
from .placed import PlacedMesh
from .slicing import SlicedJob

__all__ = [
    "CARVE_KEY",
    "SlicedJob",
    "cables_beneath",
    "forget",
    "has_changed",
    "mark_as_made_from",
    "mark_as_one_lot",
    "note_fit",
    "objects_read",
    "rests_on_meshes",
    "with_surroundings",
]

# A custom property that marks Carve's node group.
CARVE_KEY = "fair_curves_carve"

# So many surfaces are kept with their search trees, and as many sets of obstacles, up to so many triangles.
_KEPT, _KEPT_TRIANGLES = 16, 2_500_000
# Obstacles are read for boxes that are larger by this share of their size, so that a drag stays within them.
_SPARE = 0.15


@dataclass(frozen=True)
class _Built:
    parts: list[PlacedMesh]
    boxes: Array | None  # outside which faces may be missing
    surface: Surface | None


@dataclass
class _LastFit:
    """What the last fit of one curve saw."""

    gravity: tuple[float, float, float]
    surface: list[PlacedMesh]
    profile: bytes
    boxes: Array | None = None  # in which it asked for obstacles
    obstacles: list[PlacedMesh] = field(default_factory=list)


@dataclass(frozen=True)
class _SceneSurroundings(Surroundings):
    seen: _LastFit | None = None


_SURFACES: list[_Built] = []
_OBSTACLES: list[_Built] = []
_LAST_FITS: dict[int, _LastFit] = {}  # by the session_uid of the curve's data


def with_surroundings(
    settings: Settings,
    depsgraph: Any,
    curve: Any = None,
    source: Any = None,
    progress: Callable[[float], None] | None = None,
) -> Settings:
    """The settings, with the scene as `depsgraph` has it. Fit with them before it is evaluated again.

    curve: the data of the curve that is being rebuilt, for `has_changed`. It is never its own obstacle.
    source: the object whose paths are fitted.

    Raises `Refusal` if an object or a collection is missing, or is of no use.
    """
    if curve is not None and getattr(bpy.data.objects.get(settings.surface), "data", None) == curve:
        raise Refusal(f"Surface: '{settings.surface}' is this curve itself. Choose a mesh")
    profile, job = _profile(settings), SlicedJob.running
    seen = _LastFit(_gravity(depsgraph), _surface_parts(settings, depsgraph), _shape_of(profile))
    if collides := rests_on_meshes(settings):
        collection_of(settings)
    if curve is not None:
        _LAST_FITS[curve.session_uid] = seen

    def obstacles(boxes: Array) -> Surface | None:
        seen.boxes = boxes if seen.boxes is None else np.concatenate([seen.boxes, boxes])
        seen.obstacles = obstacles_within(seen.boxes, settings, depsgraph, curve)
        return _built(_OBSTACLES, seen.obstacles, boxes, "An obstacle")

    def faces() -> Surface | None:
        if source is None or source.type != "MESH":
            return None
        return _built(_SURFACES, placed.read([placed.own_mesh(source, depsgraph)]), None, "The source")

    surroundings = _SceneSurroundings(
        unit_scale=depsgraph.scene.unit_settings.scale_length,
        gravity=seen.gravity,
        surface=_built(_SURFACES, seen.surface, None, f"The surface '{settings.surface}'"),
        profile=profile,
        faces=faces,
        obstacles=obstacles if collides else None,
        progress=job.watching(progress) if job else progress,
        checkpoints=job.checkpoints if job else None,
        seen=seen,
    )
    return replace(settings, surroundings=surroundings)


def note_fit(settings: Settings, curve: Any) -> None:
    """Tells `has_changed` of a fit that was made with these settings before its curve existed."""
    if isinstance(settings.surroundings, _SceneSurroundings) and settings.surroundings.seen:
        _LAST_FITS[curve.session_uid] = settings.surroundings.seen


def objects_read(settings: Settings, depsgraph: Any) -> set[Any]:
    """The original objects that a new curve with these settings may read. It never refuses."""
    found = {bpy.data.objects.get(name) for name in (settings.surface, settings.profile)} - {None}
    if rests_on_meshes(settings) and (not settings.obstacles or settings.obstacles in bpy.data.collections):
        found |= {each.owner for each in obstacles_drawn(settings, depsgraph)}
    return found


def has_changed(settings: Settings, depsgraph: Any, curve: Any) -> bool:
    """Whether the curve's last fit would now see other surroundings; true if that fit is not known.

    It notices meshes that were moved, edited, added, hidden or deleted, within a cable's reach.
    """
    if not (settings.surface or settings.profile) and settings.sag is None:
        return False
    seen = _LAST_FITS.get(curve.session_uid)
    if seen is None or (settings.sag is not None and seen.gravity != _gravity(depsgraph)):
        return True
    try:
        if seen.surface != _surface_parts(settings, depsgraph) or seen.profile != _shape_of(
            _profile(settings)
        ):
            return True
        if seen.boxes is None or not rests_on_meshes(settings):
            return False
        return seen.obstacles != obstacles_within(seen.boxes, settings, depsgraph, curve)
    except Refusal:
        return True


def forget() -> None:
    """Free what is kept, as when another file is opened."""
    for each in (_SURFACES, _OBSTACLES, _LAST_FITS):
        each.clear()
    meshes.forget()


def _gravity(depsgraph: Any) -> tuple[float, float, float]:
    scene = depsgraph.scene_eval
    return scene.gravity[:] if scene.use_gravity else (0.0, 0.0, 0.0)


def _profile(settings: Settings) -> Profile | None:
    if not settings.profile:
        return None
    if (obj := bpy.data.objects.get(settings.profile)) is None:
        raise Refusal(f"Profile: there is no object named '{settings.profile}'")
    return Profile(read_profile(obj), obj)


def _shape_of(profile: Profile | None) -> bytes:
    return profile.points.tobytes() if profile else b""


def _surface_parts(settings: Settings, depsgraph: Any) -> list[PlacedMesh]:
    """The object's own faces. Its instances count only if it has none: a road does not run over the trees."""
    if not settings.surface:
        return []
    obj: Any = bpy.data.objects.get(settings.surface)
    if obj is None:
        raise Refusal(f"Surface: there is no object named '{settings.surface}'")
    parts = _own_faces(obj, settings, depsgraph) if obj.type == "MESH" else []
    parts = parts or placed.read(list(placed.drawn_meshes(depsgraph, lambda owner: owner == obj)))
    if not parts:
        raise Refusal(f"The surface '{obj.name}' has no faces")
    return parts


def _own_faces(obj: Any, settings: Settings, depsgraph: Any) -> list[PlacedMesh]:
    """A road reads its ground as it is without Carve, or the two would chase each other."""
    drawn = placed.own_mesh(obj, depsgraph)
    if obj.modifiers and not drawn.evaluated.is_evaluated:
        raise Refusal(f"The surface '{obj.name}' is disabled or in no scene, so its modifiers cannot be read")
    carves = [CARVE_KEY in (getattr(each, "node_group", None) or ()) for each in obj.modifiers]
    if not any(carves) or (settings.max_grade is None and settings.body != "RIBBON"):
        return placed.read([drawn])
    if all(carves) and not (obj.data.shape_keys or obj.data.is_editmode):
        mesh = meshes.triangles_of(obj.data)
    else:
        mesh = meshes.triangles_without(drawn.evaluated, carves, depsgraph)
    return [PlacedMesh(mesh, tuple(map(tuple, drawn.matrix)))] if mesh else []


def _built(kept: list[_Built], parts: list[PlacedMesh], boxes: Array | None, name: str) -> Surface | None:
    """The parts as one surface: the same one as before if nothing has changed, so that its tree is reused."""
    if not parts:
        return None
    found = next((each for each in kept if each.parts == parts and _covers(each.boxes, boxes)), None)
    if found is None:
        if boxes is not None:
            whole = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
            boxes = (whole + _SPARE * (whole - whole[::-1]))[None]
        try:
            found = _Built(parts, boxes, placed.as_surface(parts, boxes))
        except FitError as error:
            raise Refusal(f"{name} has a vertex that is NaN or infinite") from error
    kept[:] = [found, *(each for each in kept if each is not found)][:_KEPT]
    while (
        len(kept) > 1 and sum(len(each.surface.triangles) for each in kept if each.surface) > _KEPT_TRIANGLES
    ):
        kept.pop()
    return found.surface


def _covers(outer: Array | None, boxes: Array | None) -> bool:
    if outer is None or boxes is None:
        return outer is None
    return bool((outer[0, 0] <= boxes[:, 0]).all() and (outer[0, 1] >= boxes[:, 1]).all())
