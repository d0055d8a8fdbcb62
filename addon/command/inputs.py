"""One input as groups of paths, in place and with the settings that its kind implies."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..files.drawings.defaults import drawing_hints, for_drawing
from ..files.drawings.units import MILLIMETRES, UNITS
from ..files.formats import (
    DRAWING_SUFFIXES,
    OBJECT_SUFFIXES,
    SCENE_SUFFIXES,
    flag,
)
from ..files.groups import Group, as_one, path_of_chain
from ..files.maps.tracks import clean_tracks
from ..files.reading import read_file
from ..recipe.body import shared_depth
from ..recipe.errors import Refusal
from ..recipe.outlines import is_exact
from ..recipe.settings import OPTIONS, Settings
from ..recipe.surroundings import Surroundings
from .choosing import matching
from .request import Request

_Read = tuple[list[Group], Settings, dict[str, Any]]  # as in `Input`, with the groups still to be placed


class Input(NamedTuple):
    groups: list[Group]  # each is fitted in one solve
    shapes: list[Group]  # the same paths, as the file grouped them
    settings: Settings  # as the kind of file implies
    units: dict[str, Any]  # the unit settings for a .blend that is made of them
    is_scene: bool  # which is then open in Blender


def read_input(source: Path, suffix: str, request: Request, notes: list[str]) -> Input:
    """`suffix` is the output's."""
    settings = request.settings
    # A drawing of curves that exist already needs no new fit, unless one is asked for.
    is_unasked = settings.choices.keys() <= {"use_modifiers", "output"}
    as_they_are = suffix in DRAWING_SUFFIXES and (is_unasked or (is_exact(settings) and not _moves(settings)))
    is_scene = source.suffix.lower() in SCENE_SUFFIXES
    groups, settings, units = (_of_scene if is_scene else _of_file)(
        source, suffix, request, as_they_are, notes
    )
    shapes = [_with_own_paths(group.placed(request.placement)) for group in groups]
    settings = shared_depth([shape.paths for shape in shapes], settings)
    # Only a .blend and a mesh have objects, and one solve of all the paths is quicker.
    merges = len(shapes) > 1 and suffix not in OBJECT_SUFFIXES and not is_scene
    return Input([as_one(source.stem, shapes)] if merges else shapes, shapes, settings, units, is_scene)


def _of_scene(source: Path, suffix: str, request: Request, as_they_are: bool, notes: list[str]) -> _Read:
    from .blender.scenes import read_scene, units_to_keep

    groups = read_scene(source, request, as_they_are, notes)
    keeps_units = source.suffix.lower() == ".blend" and request.placement.scale == 1
    return groups, request.settings, units_to_keep(suffix, notes) if keeps_units else {}


def _of_file(source: Path, suffix: str, request: Request, as_they_are: bool, notes: list[str]) -> _Read:
    settings, placement = request.settings, request.placement
    for name in (each.name for each in OPTIONS if each.pointer and getattr(settings, each.name)):
        raise Refusal(
            f"{flag(name)} names {getattr(settings, name)!r} in the input's own scene, "
            "and this kind of file has no scene. Put the path into the .blend, and give that"
        )
    groups = read_file(source, request.table, notes)
    first, units = groups[0], {}
    if source.suffix.lower() == ".svg" and request.scene.objects:
        groups = matching(groups, request.scene.objects)
    groups, settings = clean_tracks(groups, settings, placement.scale, notes)
    groups, settings = for_drawing(groups, settings, notes)
    groups = groups if as_they_are else [replace(group, exact=[]) for group in groups]
    if first.kind == "POINTS" or suffix not in DRAWING_SUFFIXES:
        notes += first.advice_for(placement)
    elif not first.unit and placement.scale == 1:
        notes.append("the drawing names no unit, so its numbers were taken as millimetres")
        groups = [replace(group, unit=UNITS[MILLIMETRES].metres) for group in groups]
    notes += [hint.words(command=True) for hint in drawing_hints(first, settings)]
    if first.unit and first.advice_for(placement):  # it names a unit of length, and was not scaled
        units = {"system": "METRIC", "scale_length": first.unit, "length_unit": "ADAPTIVE"}
        settings = replace(settings, surroundings=Surroundings(unit_scale=first.unit))
    return groups, settings, units


def _moves(settings: Settings) -> bool:
    return bool(settings.closed or settings.surface or settings.min_radius or settings.sag is not None)


def _with_own_paths(group: Group) -> Group:
    """Curves that are written as they are still need paths, for the report and the preview."""
    if not group.exact:
        return group
    return replace(group, paths=[path_of_chain(chain) for chain in group.exact])
