"""One input to its outputs: read, fit, write."""

import errno
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver import Spline
from ..files.drawings.svg_writer import svg_text
from ..files.formats import SCENE_SUFFIXES, Placement, SceneFilter, TableFormat, flag
from ..files.groups import Group, as_one
from ..files.json_curves import curves_text
from ..files.reading import read_file
from ..files.samples import Sampling, samples_text
from ..recipe.errors import Refusal
from ..recipe.fitted import Fitted
from ..recipe.fitting import fit_paths
from ..recipe.hints import hints
from ..recipe.settings import Settings
from .choosing import matching
from .status import HOW_TO_GET_BPY, NO_MEMORY

STAGES = ("reading", "fitting", "checking", "writing")


@dataclass(frozen=True)
class Request:
    """What is asked for every input alike."""

    settings: Settings = field(default_factory=Settings)
    table: TableFormat = field(default_factory=TableFormat)
    scene: SceneFilter = field(default_factory=SceneFilter)
    placement: Placement = field(default_factory=Placement)
    sampling: Sampling = field(default_factory=Sampling)
    measure: bool = False  # faults are always sought, but the other figures only for --report


@dataclass
class Outcome:
    """What became of one input. Plain data, since it crosses between processes as JSON."""

    error: str = ""
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    curves: list[dict[str, Any]] = field(default_factory=list)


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
        groups, units = _read(source, output, request, outcome.notes)
        reached(fitting)
        if output.suffix.lower() != ".blend" and (lost := _only_for_blend(request.settings)):
            outcome.notes.append(f"only a .blend can hold {', '.join(lost)}; this output has the bare curves")
        fits = [_fit(group, request.settings, len(groups) > 1, outcome.notes) for group in groups]
        pairs = list(zip(groups, fits, strict=True))
        reached(checking)
        for group, fitted in pairs:
            outcome.faults += group.faults(fitted)
            outcome.curves += [
                _measures(group, *each, fitted) for each in _numbered(fitted) if request.measure
            ]
        reached(writing)
        _write(output, preview, pairs, request.sampling, units)
    except (Refusal, OSError, MemoryError) as error:
        return Outcome(error=in_plain_words(error), notes=outcome.notes)
    except ImportError as error:  # bpy is there, but lacks a system library or is for another Python
        if "bpy" in sys.modules:
            raise
        return Outcome(error=f"Blender's module, bpy, does not load: {error}. {HOW_TO_GET_BPY}")
    outcome.summary = _summary(fits)
    return outcome


def in_plain_words(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if isinstance(error, MemoryError) or code == errno.ENOMEM:
        return NO_MEMORY
    if code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"there is no room on the disk for the output ({getattr(error, 'strerror', '')})"
    return getattr(error, "strerror", None) or str(error)


def _read(
    source: Path, output: Path, request: Request, notes: list[str]
) -> tuple[list[Group], dict[str, Any]]:
    """The groups, and the unit settings for a .blend that is made of them."""
    units = {}
    if source.suffix.lower() in SCENE_SUFFIXES:
        from .scenes import read_scene, units_to_keep

        use_modifiers, encoding = request.settings.use_modifiers, request.table.encoding
        groups = read_scene(source, request.scene, use_modifiers, encoding, notes)
        if source.suffix.lower() == ".blend" and request.placement.scale == 1:
            units = units_to_keep(output.suffix.lower() == ".blend", notes)
    else:
        groups = read_file(source, request.table, notes)
        notes += groups[0].advice_for(request.placement)
        if source.suffix.lower() == ".svg" and request.scene.objects:
            groups = matching(groups, request.scene.objects)
        if len(groups) > 1 and output.suffix.lower() != ".blend":  # which alone has objects
            groups = [as_one(source.stem, groups)]
    return [group.placed(request.placement) for group in groups], units


def _only_for_blend(settings: Settings) -> list[str]:
    names = ("body", "tilt", "keep_fair")
    return [flag(name) for name in names if getattr(settings, name) != getattr(Settings(), name)]


def _fit(group: Group, settings: Settings, say_name: bool, notes: list[str]) -> Fitted:
    prefix = f"{group.name}: " if say_name else ""
    try:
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


def _numbered(fitted: Fitted) -> list[tuple[int, Spline]]:
    """Each spline, with the index that its path had before any were left out."""
    return list(zip(np.flatnonzero(fitted.kept).tolist(), fitted.splines, strict=True))


def _write(
    output: Path,
    preview: Path | None,
    pairs: list[tuple[Group, Fitted]],
    sampling: Sampling,
    units: dict[str, Any],
) -> None:
    splines = [spline for _, fitted in pairs for spline in fitted.splines]
    paths = [path for _, fitted in pairs for path in fitted.paths]
    names = [group.title(index) for group, fitted in pairs for index, _ in _numbered(fitted)]
    match output.suffix.lower():
        case ".blend":
            from .scenes import write_blend

            write_blend(output, [(group.name, fitted) for group, fitted in pairs], units)
        case ".svg":
            _write_text(output, [svg_text(names, splines)])
        case ".csv":
            _write_text(output, samples_text(names, splines, sampling))
        case _:
            _write_text(output, curves_text(names, splines, paths))
    if preview:
        from ..view.picture import render_png

        render_png(preview, splines, [path.points for path in paths])


def _write_text(output: Path, parts: Iterable[str]) -> None:
    with output.open("w", encoding="utf-8") as file:
        file.writelines(parts)


def _measures(group: Group, index: int, spline: Spline, fitted: Fitted) -> dict[str, Any]:
    measures = spline.report.as_dict()
    for note in measures["notes"]:
        note["place"] = group.place(index, note["vertex"])
    return {
        "name": group.title(index),
        "closed": bool(spline.closed),
        "points": len(group.paths[index].points),
        "spans": len(spline.segments),
        "tolerance": fitted.settings.tolerance,
        **measures,
    }
