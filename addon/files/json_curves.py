"""Our own JSON: curves in and out, and the report."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...solver import Spline
from ...solver.drafting import BezierChain
from ...solver.vectors import Array
from ..recipe.control_points import DEFAULTS
from ..recipe.errors import check_format
from ..recipe.source_path import SourcePath
from .digits import with_noise
from .groups import Group, path_of_segments
from .json_points import coordinates, found_paths, points_of
from .limits import FileError

FORMAT = 1
REPORT_FORMAT = 1
_GAP = 1e-6  # between one segment's end and the next one's start, as a share of the curve's size
_BLOCK = 10_000  # segments that are turned into text at a time


def curves_text(
    names: Sequence[str], splines: Sequence[Spline], paths: Sequence[SourcePath]
) -> Iterator[str]:
    """The curves, one on each line, in parts. `paths` are their sources."""
    yield f'{{"format": {FORMAT}, "curves": ['
    for index, (name, spline, path) in enumerate(zip(names, splines, paths, strict=True)):
        head = {"name": name, "closed": bool(spline.closed), "degree": spline.degree}
        for key, default in DEFAULTS.items():  # left out at these values, unless the radius is a distance
            values, is_distance = getattr(path, key), key == "radius" and path.true_radius
            if values is not None and (is_distance or (values != default).any()):
                head[key] = _at_joints(values, spline).tolist()
        yield f'{"," * bool(index)}\n{json.dumps(head)[:-1]}, "segments": ['
        for at in range(0, len(spline.segments), _BLOCK):
            yield (
                ", " * bool(at)
                + json.dumps(spline.segments[at : at + _BLOCK].tolist(), allow_nan=False)[1:-1]
            )
        yield "]}"
    yield "\n]}\n"


def _at_joints(values: Array, spline: Spline) -> Array:
    stations = spline.stations[: len(spline.segments) + (not spline.closed)]
    return np.interp(stations, np.arange(len(values)), values, period=len(values))


def report_text(files: Sequence[dict[str, Any]]) -> str:
    return json.dumps({"format": REPORT_FORMAT, "files": files}, indent=1) + "\n"


def read_curves(name: str, document: Any, notes: list[str]) -> Group:
    """The joints of the curves in our format, or else whatever lists of points the document holds."""
    if _is_ours(document):
        version = document.get("format")
        check_format(int(version) if version == FORMAT else version, FORMAT, "The file")
        if not isinstance(curves := document.get("curves"), list) or not curves:
            raise FileError('"curves" must be a list of one or more curves')
    else:
        curves = [
            dict(zip(("name", "points", "closed"), each, strict=True))
            for each in found_paths(document, notes)
        ]
        if not curves:
            raise FileError(
                'the JSON is neither {"format": 1, "curves": [...]}, GeoJSON, nor one or more curves '
                'as lists of points, such as [[0, 0], [1, 2]] or [{"x": 0, "y": 0}, {"x": 1, "y": 2}]'
            )
    read = [_path(curve, f"curve {number}") for number, curve in enumerate(curves, 1)]
    paths = [path for path, _ in read]
    bare = iter(with_noise([path for path in paths if path.handles is None]))
    paths = [next(bare) if path.handles is None else path for path in paths]
    titles = [
        str(title) if isinstance(title := curve.get("name"), str | int | float) else "" for curve in curves
    ]
    chains = [chain for _, chain in read if chain]
    return Group(name, paths, titles, exact=chains if len(chains) == len(paths) else [])


def _is_ours(document: Any) -> bool:
    """Other programs say "format" and "curves" too, but hardly both, nor "curves" that hold segments."""
    if not isinstance(document, dict) or "curves" not in document:
        return isinstance(document, dict) and type(document.get("format")) is int and "points" not in document
    curves = document["curves"]
    first = curves[0] if isinstance(curves, list) and curves else None
    return "format" in document or not curves or (isinstance(first, dict) and "segments" in first)


def _path(curve: Any, place: str) -> tuple[SourcePath, BezierChain | None]:
    """The path, and the segments if the curve has them."""
    if not isinstance(curve, dict) or ("segments" in curve) == ("points" in curve):
        raise FileError(f'{place}: must be an object with either "segments" or "points"')
    closed = curve.get("closed", False)
    if closed not in (True, False):
        raise FileError(f'{place}: "closed" must be true or false, not {closed!r:.40}')
    if "points" in curve:
        path = SourcePath(points_of(curve["points"], f'{place}, "points"'), bool(closed))
        chain = None
    else:
        chain = BezierChain(_segments(curve, place), bool(closed))
        path = path_of_segments(chain.segments, chain.closed)
    for key in DEFAULTS.keys() & curve.keys():
        if not isinstance(values := curve[key], list) or len(values) != len(path.points):
            raise FileError(
                f'{place}: "{key}" must be a list of {len(path.points)} numbers, one for each point'
            )
        path = replace(
            path, **{key: coordinates([[each, 0] for each in values], 2, f'{place}, "{key}"')[:, 0]}
        )
    return replace(path, true_radius=path.radius is not None), chain


def _segments(curve: dict[str, Any], place: str) -> Array:
    segments = coordinates(curve["segments"], 3, f'{place}, "segments"')
    degree = segments.shape[1] - 1
    if degree < 1 or curve.get("degree", degree) != degree:
        raise FileError(
            f'{place}: "degree" is {curve.get("degree")!r:.40}, but a segment has {degree + 1} points'
        )
    gaps = np.linalg.norm(segments[1:, 0] - segments[:-1, -1], axis=1)
    if (apart := np.flatnonzero(gaps > _GAP * np.ptp(segments, axis=(0, 1)).max())).size:
        raise FileError(f"{place}: segment {apart[0] + 2} does not start where the one before it ends")
    return segments
