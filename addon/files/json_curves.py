"""Our own JSON: curves in and out, and the report."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...solver import Spline
from ...solver.vectors import Array
from ..recipe.errors import check_format
from ..recipe.handles import kinked
from ..recipe.source_path import SourcePath
from .groups import Group
from .limits import FileError, check_count
from .text import name_of, read_text

FORMAT = 1
REPORT_FORMAT = 1
_GAP = 1e-6  # between one segment's end and the next one's start, as a share of the curve's size


def curves_text(names: Sequence[str], splines: Sequence[Spline]) -> str:
    """The curves, one on each line."""
    curves = (
        {
            "name": name,
            "closed": bool(spline.closed),
            "degree": spline.degree,
            "segments": spline.segments.tolist(),
        }
        for name, spline in zip(names, splines, strict=True)
    )
    lines = ",\n".join(json.dumps(curve, allow_nan=False) for curve in curves)
    return f'{{"format": {FORMAT}, "curves": [\n{lines}\n]}}\n'


def report_text(files: Sequence[dict[str, Any]]) -> str:
    return json.dumps({"format": REPORT_FORMAT, "files": files}, indent=1) + "\n"


def read_curves(path: Path, encoding: str, notes: list[str]) -> Group:
    """Each curve's joints, or its ``points`` if it has those in place of ``segments``."""
    text = read_text(path, encoding, notes)
    check_count(text.count("["), "points and segments")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise FileError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise FileError("the JSON is nested too deeply") from None
    curves = _curves_of(document)
    paths = [_path(curve, f"curve {number}") for number, curve in enumerate(curves, 1)]
    return Group(name_of(path), paths, [str(curve.get("name") or "") for curve in curves])


def _curves_of(document: Any) -> list[Any]:
    """The curves of our format, or of bare points: one list of them, several, or several by name."""
    if isinstance(document, dict) and ("format" in document or "curves" in document):
        version = document.get("format")
        check_format(int(version) if version == FORMAT else version, FORMAT, "The file")
        curves = document.get("curves")
    elif isinstance(document, dict) and all(map(_is_points, document.values())):
        curves = [{"name": name, "points": points} for name, points in document.items()]
    elif _is_points(document):
        curves = [{"points": points} for points in (document if _is_points(document[0]) else [document])]
    else:
        raise FileError('the JSON is neither {"format": 1, "curves": [...]} nor lists of points')
    if not isinstance(curves, list) or not curves:
        raise FileError('"curves" must be a list of one or more curves')
    return curves


def _is_points(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _path(curve: Any, place: str) -> SourcePath:
    if not isinstance(curve, dict) or ("segments" in curve) == ("points" in curve):
        raise FileError(f'{place}: must be an object with either "segments" or "points"')
    closed = curve.get("closed", False)
    if closed not in (True, False):
        raise FileError(f'{place}: "closed" must be true or false, not {closed!r}')
    if "points" in curve:
        return SourcePath(_coordinates(curve["points"], 2, f'{place}, "points"'), bool(closed))
    segments = _coordinates(curve["segments"], 3, f'{place}, "segments"')
    degree = segments.shape[1] - 1
    if degree < 1 or curve.get("degree", degree) != degree:
        raise FileError(
            f'{place}: "degree" is {curve.get("degree")!r}, but a segment has {degree + 1} points'
        )
    gaps = np.linalg.norm(segments[1:, 0] - segments[:-1, -1], axis=1)
    if (apart := np.flatnonzero(gaps > _GAP * np.ptp(segments, axis=(0, 1)).max())).size:
        raise FileError(f"{place}: segment {apart[0] + 2} does not start where the one before it ends")
    return _joints(segments, bool(closed))


def _joints(segments: Array, closed: bool) -> SourcePath:
    """The ends of the segments, with their corners, and the handles of cubics with the same derivatives."""
    points = np.concatenate([segments[:, 0], segments[-1:, -1]])
    handles = np.zeros((len(points), 2, 3))
    handles[1:, 0], handles[:-1, 1] = segments[:, -2] - segments[:, -1], segments[:, 1] - segments[:, 0]
    handles[0, 0], handles[-1, 1] = handles[-1, 0] if closed else -handles[0, 1], -handles[-1, 0]
    end = -1 if closed and np.array_equal(points[0], points[-1]) else None
    points, handles = points[:end], handles[:end] * (segments.shape[1] - 1) / 3
    corners = np.flatnonzero(kinked(handles, np.zeros(len(points))))
    return SourcePath(points, closed, tuple(corners.tolist()), handles=handles)


def _coordinates(value: Any, dimensions: int, place: str) -> Array:
    cells = np.array(value, dtype=object)
    if cells.ndim != dimensions or cells.shape[-1] not in (2, 3) or not cells.size:
        shape = "points" if dimensions == 2 else "segments, each with as many points"
        raise FileError(f"{place}: must be a list of {shape}, all of two numbers or all of three")
    is_number = np.frompyfunc(lambda cell: type(cell) in (int, float) and abs(cell) < 1e300, 1, 1)
    with np.errstate(invalid="ignore"):
        bad = np.argwhere(~np.asarray(is_number(cells), bool))
    if len(bad):
        cell = cells[tuple(bad[0])]
        cause = "is text, not a number" if isinstance(cell, str) else "is not a finite number"
        raise FileError(f"{place}, item {bad[0][0] + 1}: {cell!r} {cause}")
    return np.pad(cells.astype(float), [(0, 0)] * (dimensions - 1) + [(0, 3 - cells.shape[-1])])
