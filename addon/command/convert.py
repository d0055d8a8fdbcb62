"""One input to its outputs: read, fit, write."""

import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver import Spline
from ..files import json_curves
from ..files.formats import SCENE_SUFFIXES, Placement, SceneFilter, TableFormat
from ..files.groups import Group
from ..files.svg import svg_text
from ..files.tables import table_group
from ..recipe.errors import Refusal
from ..recipe.fitting import Fitted, fit_paths
from ..recipe.settings import Settings
from .status import HOW_TO_GET_BPY


@dataclass(frozen=True)
class Request:
    """What is asked for every input alike."""

    settings: Settings = field(default_factory=Settings)
    table: TableFormat = field(default_factory=TableFormat)
    scene: SceneFilter = field(default_factory=SceneFilter)
    placement: Placement = field(default_factory=Placement)
    measure: bool = False  # reports cost time, so they are made only for --report and --strict


@dataclass
class Outcome:
    """What became of one input. Plain data, since it crosses between processes as JSON."""

    error: str = ""
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    curves: list[dict[str, Any]] = field(default_factory=list)


def convert(source: Path, output: Path, preview: Path | None, request: Request) -> Outcome:
    outcome = Outcome()
    try:
        groups = _read(source, request, outcome.notes)
        fits = [_fit(group, request.settings, len(groups) > 1, outcome.notes) for group in groups]
        _write(output, preview, groups, fits)
    except Refusal as error:
        return Outcome(error=str(error), notes=outcome.notes)
    except OSError as error:
        return Outcome(error=error.strerror or str(error), notes=outcome.notes)
    except ImportError as error:  # bpy is there, but lacks a system library or is for another Python
        if "bpy" in sys.modules:
            raise
        return Outcome(error=f"Blender's module, bpy, does not load: {error}. {HOW_TO_GET_BPY}")
    outcome.summary = _summary(fits)
    if request.measure:
        for group, fitted in zip(groups, fits, strict=True):
            for index, spline in _numbered(fitted):
                _measure(group, index, spline, fitted, outcome)
    return outcome


def _read(source: Path, request: Request, notes: list[str]) -> list[Group]:
    suffix, encoding = source.suffix.lower(), request.table.encoding
    if suffix in SCENE_SUFFIXES:
        from .scenes import read_scene

        groups = read_scene(source, request.scene, request.settings.use_modifiers, encoding, notes)
    elif suffix == ".json":
        groups = [json_curves.read_curves(source, encoding, notes)]
    else:
        groups = [table_group(source, request.table, notes)]
    return [group.placed(request.placement) for group in groups]


def _fit(group: Group, settings: Settings, say_name: bool, notes: list[str]) -> Fitted:
    prefix = f"{group.name}: " if say_name else ""
    try:
        fitted = fit_paths(group.paths, settings)
    except Refusal as refusal:
        raise Refusal(f"{prefix}{refusal}") from refusal
    notes += [prefix + warning for warning in fitted.warnings]
    return fitted


def _summary(fits: list[Fitted]) -> str:
    """Of all objects together, with the widest tolerance and deviation among them."""
    widest = max(fits, key=lambda fitted: fitted.tolerance)
    splines = [spline for fitted in fits for spline in fitted.splines]
    return replace(widest, splines=splines, deviation=max(fitted.deviation for fitted in fits)).summary()


def _numbered(fitted: Fitted) -> list[tuple[int, Spline]]:
    """Each spline, with the index that its path had before any were left out."""
    return list(zip(np.flatnonzero(fitted.kept).tolist(), fitted.splines, strict=True))


def _write(output: Path, preview: Path | None, groups: list[Group], fits: list[Fitted]) -> None:
    splines = [spline for fitted in fits for spline in fitted.splines]
    pairs = list(zip(groups, fits, strict=True))
    if output.suffix.lower() == ".blend":
        from .scenes import write_blend

        write_blend(output, [(group.name, fitted) for group, fitted in pairs])
    else:
        as_text = svg_text if output.suffix.lower() == ".svg" else json_curves.curves_text
        names = [group.title(index) for group, fitted in pairs for index, _ in _numbered(fitted)]
        output.write_text(as_text(names, splines), encoding="utf-8")
    if preview:
        from ..view.picture import render_png

        render_png(preview, splines, [path.points for fitted in fits for path in fitted.paths])


def _measure(group: Group, index: int, spline: Spline, fitted: Fitted, outcome: Outcome) -> None:
    name, report = group.title(index), spline.report
    outcome.faults += [f"{name}, {group.place(index, note.vertex)}: {note.message}" for note in report.faults]
    measures = report.as_dict()
    measures["notes"] = [{**note, "place": group.place(index, note["vertex"])} for note in measures["notes"]]
    outcome.curves.append(
        {
            "name": name,
            "closed": bool(spline.closed),
            "points": len(group.paths[index].points),
            "spans": len(spline.segments),
            "tolerance": fitted.settings.tolerance,
            **measures,
        }
    )
