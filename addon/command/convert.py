"""One input to its outputs: read, fit, write."""

import errno
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver.toolkit import Kind
from ..files.formats import (
    OBJECT_SUFFIXES,
    flag,
)
from ..files.groups import Group
from ..recipe.errors import Refusal
from ..recipe.fitted import Fitted
from ..recipe.fitting import fit_paths
from ..recipe.hints import hints
from ..recipe.settings import Settings, settings_from
from .inputs import Input, read_input
from .outputs import write_outputs
from .request import Request
from .status import HOW_TO_GET_BPY, NO_MEMORY

STAGES = ("reading", "fitting", "checking", "writing")


@dataclass
class Conversion:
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
) -> Conversion:
    """`reached` is told each of the `STAGES` as it begins."""
    outcome = Conversion()
    reading, fitting, checking, writing = STAGES
    try:
        reached(reading)
        read = read_input(source, output.suffix.lower(), request, outcome.notes)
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
        size = write_outputs(output, preview, read, fits, request, outcome.notes)
    except (Refusal, OSError, MemoryError) as error:
        return Conversion(error=in_plain_words(error), notes=outcome.notes)
    except ImportError as error:  # bpy is there, but lacks a system library or is for another Python
        if "bpy" in sys.modules:
            raise
        return Conversion(error=f"Blender's module, bpy, does not load: {error}. {HOW_TO_GET_BPY}")
    outcome.summary = _summary(fits) + size
    return outcome


def in_plain_words(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if isinstance(error, MemoryError) or code == errno.ENOMEM:
        return NO_MEMORY
    if code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"there is no room on the disk for the output ({getattr(error, 'strerror', '')})"
    return getattr(error, "strerror", None) or str(error)


def _only_for_blend(settings: Settings) -> list[str]:
    names = ("body", "tilt", "taper", "profile", "keep_fair")
    return [flag(name) for name in names if getattr(settings, name) != getattr(Settings(), name)]


def _fit(group: Group, read: Input, notes: list[str]) -> Fitted:
    prefix, settings = f"{group.name}: " if len(read.groups) > 1 else "", read.settings
    try:
        if group.exact:
            settings = settings_from({"preset": "AS_DRAWN"})
        elif read.is_scene:
            from .blender.surroundings import in_open_scene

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
