"""GeoJSON: lines, and the rings of polygons, in any nesting of features and collections."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..documents import tell_skipped
from ..groups import Group
from ..json_points import coordinates, member
from ..limits import FileError
from .geography import MapLine, Origin, map_group

# How many lists stand around each line of positions.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries", "Feature": "geometry"}
_TYPES = {name.casefold(): name for name in (*_DEPTHS, *_MEMBERS, "Point", "MultiPoint")}
# No name, or a geographic system: EPSG's are in the 4000s, but for a few recent ones.
_IN_DEGREES = re.compile(r"^\s*$|(CRS|WGS)[ :_-]?(84|83|27)|\b(4\d\d\d|6318|6668|7844)\b", re.IGNORECASE)
# Systems of both kinds share these codes, so the size of the coordinates decides.
_EITHER_KIND = re.compile(
    r"EPSG\D+([\d.]+[:/])?(?!3857)([5-9]\d{3}|10\d{3}|38\d\d|39\d\d)\s*$", re.IGNORECASE
)


def is_geojson(document: Any) -> bool:
    """Whether a GeoJSON object stands anywhere in it, as it does deep in a routing service's answer."""
    waiting = [document]
    while waiting:
        value = waiting.pop()
        if _type(value) and any(key in value for key in ("coordinates", *_MEMBERS.values())):
            return True
        waiting += _inner(value)
    return False


def read_geojson(name: str, document: Any, notes: list[str], origin: Origin | None = None) -> Group:
    found: list[MapLine] = []
    skipped = Counter[str]()
    waiting: list[tuple[Any, str]] = [(document, "")]
    while waiting:
        value, title = waiting.pop()
        kind = _type(value)
        if kind in _MEMBERS:
            waiting.append((value.get(_MEMBERS[kind]), _title(value) or title))
        elif kind in _DEPTHS:
            place = f"{title or f'path {len(found) + 1}'} ({kind})"
            lines = list(_lines(value.get("coordinates"), _DEPTHS[kind], place))
            found += [MapLine(title, points, kind.endswith("Polygon")) for points in lines]
            skipped[f"empty {kind}"] += not lines
        elif kind or value is None or member(value, "coordinates"):
            skipped[kind or 'geometry without a known "type"'] += 1
        else:
            waiting += [(each, title) for each in reversed(_inner(value))]
    tell_skipped(skipped, bool(found), "lines and polygons", notes)
    # Before RFC 7946, a file could name its own system, and GIS programs still write one.
    system = member(member(member(document, "crs"), "properties"), "name")
    is_projected = isinstance(system, str) and (
        not (_IN_DEGREES.search(system) or _EITHER_KIND.search(system))
        or any((np.abs(line.points[:, :2]) > (360, 90)).any() for line in found)
    )
    if is_projected:
        notes.append(f'the coordinates are in {system}, and were kept; without the "crs", they are degrees')
    return map_group(name, found, notes, origin, in_degrees=not is_projected)


def _inner(value: Any) -> list[Any]:
    """The objects and the lists in a value, unless those are rows of numbers."""
    if not isinstance(value, list | dict):
        return []
    return [
        each
        for each in (value.values() if isinstance(value, dict) else value)
        if isinstance(each, dict) or (isinstance(each, list) and each and isinstance(each[0], list | dict))
    ]


def _type(value: Any) -> str | None:
    kind = value.get("type") if isinstance(value, dict) else None
    return _TYPES.get(kind.strip().casefold()) if isinstance(kind, str) else None


def _title(feature: dict[str, Any]) -> str:
    names = (*(member(feature.get("properties"), key) for key in ("name", "title")), feature.get("id"))
    return next((str(name) for name in names if isinstance(name, str | int) and name != ""), "")


def _lines(value: Any, depth: int, place: str) -> Iterator[np.ndarray]:
    if not isinstance(value, list) or not all(isinstance(each, list) for each in value):
        raise FileError(f'{place}: "coordinates" must be a list of {"lists of " * depth}positions')
    if depth:
        for each in value:
            yield from _lines(each, depth - 1, place)
    elif value:
        # A position may lack its height, or go on with a time or a measure.
        is_level = [len(position) == 2 or position[2:3] == [None] for position in value]
        rows = [[*row[:2], 0] if level else row[:3] for row, level in zip(value, is_level, strict=True)]
        points = coordinates(rows, 2, place)
        points[is_level, 2] = np.nan
        yield points
