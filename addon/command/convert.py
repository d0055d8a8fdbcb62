"""One input to its outputs: read, fit, write."""

import errno
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...solver import Spline
from ...solver.drafting import BezierChain
from ...solver.toolkit import Kind
from ..files.drawings.defaults import drawing_hints, for_drawing
from ..files.drawings.sheet import Shape
from ..files.drawings.units import MILLIMETRES, UNITS
from ..files.drawings.writing import write_drawing
from ..files.formats import (
    DRAWING_SUFFIXES,
    MESH_SUFFIXES,
    OBJECT_SUFFIXES,
    SCENE_SUFFIXES,
    ArcFormat,
    Placement,
    SceneFilter,
    TableFormat,
    flag,
)
from ..files.groups import Group, as_one, drawn_path
from ..files.json_curves import curves_text
from ..files.maps.tracks import clean_tracks
from ..files.reading import read_file
from ..files.samples import Sampling, samples_text
from ..files.text import as_name
from ..recipe.body import shared_depth
from ..recipe.errors import Refusal, counted
from ..recipe.fitted import Fitted
from ..recipe.fitting import fit_paths
from ..recipe.hints import hints
from ..recipe.outlines import is_exact
from ..recipe.settings import OPTIONS, Settings, settings_from
from ..recipe.surroundings import Surroundings
from ..scene.meshes.options import MeshOptions
from .choosing import matching
from .status import HOW_TO_GET_BPY, NO_MEMORY

STAGES = ("reading", "fitting", "checking", "writing")
_NEAR = 2e-5  # how far cubics may stray from another kind of curve, as a share of its size


@dataclass(frozen=True)
class Request:
    """What is asked for every input alike."""

    settings: Settings = field(default_factory=Settings)
    table: TableFormat = field(default_factory=TableFormat)
    scene: SceneFilter = field(default_factory=SceneFilter)
    placement: Placement = field(default_factory=Placement)
    sampling: Sampling = field(default_factory=Sampling)
    arcs: ArcFormat = field(default_factory=ArcFormat)
    mesh: MeshOptions = field(default_factory=MeshOptions)
    measure: bool = False  # faults are always sought, but the other figures only for --report


@dataclass
class Outcome:
    """What became of one input. Plain data, since it crosses between processes as JSON."""

    error: str = ""
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    curves: list[dict[str, Any]] = field(default_factory=list)


class _Input(NamedTuple):
    groups: list[Group]  # each is fitted in one solve
    shapes: list[Group]  # the same paths, as the file grouped them
    settings: Settings  # as the kind of file implies
    units: dict[str, Any]  # the unit settings of a .blend that is made of them
    is_scene: bool  # which is then open in Blender


def convert(
    source: Path,
    output: Path,
    preview: Path | None,
    request: Request,
    reached: Callable[[str], None] = lambda _: None,
) -> Outcome:
    """`reached` is told each of the `STAGES` as it begins."""
    outcome = Outcome()
    reading, fitting, checking, writing = STAGES
    try:
        reached(reading)
        read = _read(source, output.suffix.lower(), request, outcome.notes)
        reached(fitting)
        if output.suffix.lower() not in OBJECT_SUFFIXES and (lost := _only_for_blend(request.settings)):
            outcome.notes.append(f"only a .blend can hold {', '.join(lost)}; this output has the bare curves")
        fits = [_fit(group, read, outcome.notes) for group in read.groups]
        reached(checking)
        for group, fitted in zip(read.groups, fits, strict=True):
            outcome.faults += group.faults(fitted) + group.folds(fitted)
            outcome.curves += [
                _measures(group, fitted, at) for at in range(len(fitted.splines) * request.measure)
            ]
        reached(writing)
        size = _write(output, preview, read, fits, request, outcome.notes)
    except (Refusal, OSError, MemoryError) as error:
        return Outcome(error=in_plain_words(error), notes=outcome.notes)
    except ImportError as error:  # bpy is there, but lacks a system library or is for another Python
        if "bpy" in sys.modules:
            raise
        return Outcome(error=f"Blender's module, bpy, does not load: {error}. {HOW_TO_GET_BPY}")
    outcome.summary = _summary(fits) + size
    return outcome


def in_plain_words(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if isinstance(error, MemoryError) or code == errno.ENOMEM:
        return NO_MEMORY
    if code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"there is no room on the disk for the output ({getattr(error, 'strerror', '')})"
    return getattr(error, "strerror", None) or str(error)


def _read(source: Path, suffix: str, request: Request, notes: list[str]) -> _Input:
    """`suffix` is the output's."""
    settings, placement, units = request.settings, request.placement, {}
    # A drawing of curves that exist already needs no new fit, unless one is asked for.
    is_unasked = settings.choices.keys() <= {"use_modifiers"}
    as_they_are = suffix in DRAWING_SUFFIXES and (is_unasked or (is_exact(settings) and not _moves(settings)))
    if is_scene := source.suffix.lower() in SCENE_SUFFIXES:
        from .scenes import read_scene, units_to_keep

        groups = read_scene(
            source, request.scene, settings, placement, request.table.encoding, as_they_are, notes
        )
        if source.suffix.lower() == ".blend" and placement.scale == 1:
            units = units_to_keep(suffix, notes)
    else:
        for name in (each.name for each in OPTIONS if each.pointer and getattr(settings, each.name)):
            raise Refusal(
                f"{flag(name)} names {getattr(settings, name)!r} in the input's own scene, "
                "and this kind of file has no scene. Put the path into the .blend, and give that"
            )
        groups = read_file(source, request.table, notes)
        notes += groups[0].advice_for(placement) if suffix not in DRAWING_SUFFIXES else []
        if source.suffix.lower() == ".svg" and request.scene.objects:
            groups = matching(groups, request.scene.objects)
        groups, settings = clean_tracks(groups, settings, placement.scale, notes)
        groups, settings = for_drawing(groups, settings, notes)
        notes += [hint.words(command=True) for hint in drawing_hints(groups[0], settings)]
        groups = [group if as_they_are else replace(group, exact=[]) for group in groups]
        if groups[0].kind != "POINTS" and not groups[0].unit and suffix in DRAWING_SUFFIXES:
            notes.append("the drawing names no unit, so its numbers were taken as millimetres")
            groups = [replace(group, unit=UNITS[MILLIMETRES].metres) for group in groups]
    shapes = [_with_own_paths(group.placed(placement)) for group in groups]
    if not is_scene and shapes[0].unit and (unit := shapes[0].unit) != 1 and shapes[0].advice:
        units = {"system": "METRIC", "scale_length": unit, "length_unit": "ADAPTIVE"}
        settings = replace(settings, surroundings=Surroundings(unit_scale=unit))
    settings = shared_depth([shape.paths for shape in shapes], settings)
    # Only a .blend and a mesh have objects, and one solve of all the paths is quicker.
    merges = len(shapes) > 1 and suffix not in OBJECT_SUFFIXES and not is_scene
    return _Input([as_one(source.stem, shapes)] if merges else shapes, shapes, settings, units, is_scene)


def _moves(settings: Settings) -> bool:
    return bool(settings.closed or settings.surface or settings.min_radius or settings.sag is not None)


def _with_own_paths(group: Group) -> Group:
    """Curves that are written as they are still need paths, for the report and the preview."""
    if not group.exact:
        return group
    return replace(group, paths=[drawn_path(chain.cubics(_NEAR), chain.closed)[0] for chain in group.exact])


def _only_for_blend(settings: Settings) -> list[str]:
    names = ("body", "tilt", "taper", "profile", "keep_fair")
    return [flag(name) for name in names if getattr(settings, name) != getattr(Settings(), name)]


def _fit(group: Group, read: _Input, notes: list[str]) -> Fitted:
    prefix, settings = f"{group.name}: " if len(read.groups) > 1 else "", read.settings
    try:
        if group.exact:
            settings = settings_from({"preset": "AS_DRAWN"})
        elif read.is_scene:
            from .surroundings import in_open_scene

            settings = in_open_scene(settings, group.name)
        fitted = fit_paths(group.paths, settings)
    except Refusal as refusal:
        raise Refusal(f"{prefix}{refusal}") from refusal
    notes += [prefix + warning for warning in (*fitted.warnings, *hints(fitted, command=True))]
    return fitted


def _summary(fits: list[Fitted]) -> str:
    """Of all objects together, with the widest tolerance and deviation among them."""
    widest = max(fits, key=lambda fitted: fitted.tolerance)
    splines = [spline for fitted in fits for spline in fitted.splines]
    return replace(widest, splines=splines, deviation=max(fitted.deviation for fitted in fits)).summary()


def _by_path(fitted: Fitted) -> list[list[Spline]]:
    """The splines to write for each path that was given: a rope has several, and one left out none."""
    splines, each = iter(fitted.written.splines), len(fitted.written.splines) // len(fitted.splines)
    return [list(islice(splines, each * kept)) for kept in fitted.kept.tolist()]


def _write(
    output: Path, preview: Path | None, read: _Input, fits: list[Fitted], request: Request, notes: list[str]
) -> str:
    """Gives what there is to add to the summary."""
    pairs, size = list(zip(read.groups, fits, strict=True)), ""
    splines = [spline for fitted in fits for spline in fitted.written.splines]
    paths = [path for fitted in fits for path in fitted.written.paths]
    names = [
        group.title(index) + f" strand {number}" * (len(own) > 1)
        for group, fitted in pairs
        for index, own in enumerate(_by_path(fitted))
        for number in range(1, len(own) + 1)
    ]
    match output.suffix.lower():
        case ".blend":
            from .scenes import write_blend

            write_blend(output, pairs, read.units)
        case suffix if suffix in MESH_SUFFIXES:
            from .meshes import write_meshes

            faces = write_meshes(
                output, [(group.name, fitted) for group, fitted in pairs], request.mesh, notes
            )
            size = f", {counted(faces, 'face')}"
        case ".svg" | ".dxf":
            size = f", {write_drawing(output, _shapes(read.shapes, fits), request.arcs, notes)}"
        case ".csv":
            _write_text(output, samples_text(names, splines, request.sampling))
        case _:
            _write_text(output, curves_text(names, splines, paths))
    if preview:
        from ..view.picture import render_png

        render_png(preview, splines, [path.points for path in paths])
    return size


def _shapes(groups: list[Group], fits: list[Fitted]) -> list[Shape]:
    """One for each object or shape that was read, and for each name that it gives its paths."""
    fitted_paths, shapes = (own for fitted in fits for own in _by_path(fitted)), []
    for group in groups:
        named: dict[str, list[BezierChain]] = {}
        for index, splines in enumerate(islice(fitted_paths, len(group.paths))):
            chains = group.exact[index : index + 1] or [BezierChain(s.segments, s.closed) for s in splines]
            named.setdefault(as_name((group.titles[index] if group.titles else "") or group.name), []).extend(
                chains
            )
        shapes += [
            Shape(name, chains, group.unit or 1.0, group.fill_rule, group.noise)
            for name, chains in named.items()
        ]
    return shapes


def _write_text(output: Path, parts: Iterable[str]) -> None:
    with output.open("w", encoding="utf-8") as file:
        file.writelines(parts)


def _measures(group: Group, fitted: Fitted, at: int) -> dict[str, Any]:
    spline, index = fitted.splines[at], fitted.source_of(at, 0)[0]
    measures, folds = spline.report.as_dict(), fitted.body.folds
    measures["notes"] += [
        {"kind": Kind.FOLD.value, "vertex": int(folds.vertex[row]), "message": folds.message(row)}
        for row in np.flatnonzero(folds.spline == at).tolist()
    ]
    for note in measures["notes"]:
        note["place"] = group.place(*fitted.source_of(at, note["vertex"]))
    return {
        "name": group.title(index),
        "closed": bool(spline.closed),
        "points": len(fitted.paths[at].points),
        "spans": len(spline.segments),
        "tolerance": fitted.settings.tolerance,
        **measures,
    }
