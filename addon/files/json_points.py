"""Points in JSON: lists or objects with x, y and z, bare or under keys."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solver.vectors import Array
from .limits import LARGEST, MAX_DEPTH, FileError
from .tables.poses import position_columns

# Keys that say no more than "the points are here", and keys whose rows of numbers are no path.
_PLAIN = {"points", "pts", "vertices", "verts", "coordinates", "coords", "positions", "waypoints", "data"}
_PLAIN |= {"path", "paths", "curve", "curves", "polyline", "polylines", "strokes"}
_OTHER = {"normals", "tangents", "edges", "faces", "indices", "colors", "colours", "uvs", "bbox", "bounds"}
_NOT_GEOJSON = '"coordinates" has no GeoJSON "type" beside it, so they were not taken for degrees'
_POSITION = ("position", "pos", "location", "co", "point", "translation")
_MATRICES = ("transform_matrix", "transformmatrix", "matrix", "matrix_world", "transform", "pose")
_MATRICES += ("c2w", "camera_to_world", "cam2world")  # but not their inverses, which hold no position
_AROUND_POSITION = ("pose", "transform")  # as ROS and game engines wrap one


def member(value: Any, key: str) -> Any:
    """An object's member, in any letter case; None if there is none, or no object."""
    if not isinstance(value, dict):
        return None
    if key in value:
        return value[key]
    return next((each for name, each in value.items() if name.strip().casefold() == key), None)


def found_paths(
    value: Any, notes: list[str], title: str = "", closed: Any = False, depth: int = 0
) -> Iterator[tuple[str, Any, Any]]:
    """The title, the points and the value of "closed" for each list of points, wherever it stands."""
    if depth > MAX_DEPTH:
        raise FileError("the JSON is nested too deeply")
    if isinstance(value, list) and len(value) > 1 and _matrix(value[0]):
        yield title, _matrix_positions(value, notes), closed
    elif isinstance(value, list) and value and _is_point(value[0]):
        yield title, value, closed
    elif isinstance(value, list):
        for each in value:
            yield from found_paths(each, notes, title, closed, depth + 1)
    elif isinstance(value, dict):
        name = member(value, "name")
        title = str(name) if isinstance(name, str | int) else title
        given = (member(value, key) for key in ("closed", "cyclic"))
        closed = next((each for each in given if each is not None), closed)
        columns = [column for axis in "xyz" if isinstance(column := member(value, axis), list)]
        if len(columns) > 1:
            if len(set(map(len, columns))) > 1:
                raise FileError("the lists of x, y and z differ in length")
            yield title, list(map(list, zip(*columns, strict=True))), closed
            return
        for key in _keys_to_read(value, notes):
            own = title if key.casefold() in _PLAIN else key
            yield from found_paths(value[key], notes, own, closed, depth + 1)


def _matrix(pose: Any) -> list[Any] | None:
    """The 12 or 16 cells of the matrix that a pose is or holds, unless it also has a plain position."""
    if isinstance(pose, dict) and not _is_point(pose):
        pose = next((each for key in _MATRICES if isinstance(each := member(pose, key), list)), None)
        if isinstance(pose, list) and len(pose) in (12, 16) and not isinstance(pose[0], list | dict):
            return pose
    is_rows = isinstance(pose, list) and len(pose) in (3, 4)
    if is_rows and all(isinstance(row, list) and len(row) == 4 for row in pose):
        return [cell for row in pose for cell in row]
    return None


def _matrix_positions(poses: list[Any], notes: list[str]) -> list[list[float]]:
    rows = [_matrix(pose) or [] for pose in poses]
    for at, row in enumerate(rows, 1):
        if len(row) != len(rows[0]) or not all(type(x) in (int, float) and abs(x) < LARGEST for x in row):
            raise FileError(f"item {at} is not a matrix of {len(rows[0])} finite numbers")
    table = np.array(rows, float)
    if not (found := position_columns(table)):
        raise FileError("the items hold matrices, but not all of them are a rotation with a position")
    note = f"each item is {found[0]}, whose position was read"
    notes += [note] * (note not in notes)
    return table[:, found[1]].tolist()


def points_of(points: Any, place: str) -> Array:
    """A list of points of either kind as an array."""
    if isinstance(points, list) and any(isinstance(point, dict) for point in points):
        points = [_row(point, f"{place}, item {at}") for at, point in enumerate(points, 1)]
    return coordinates(points, 2, place)


def coordinates(value: Any, dimensions: int, place: str) -> Array:
    """Points (2 dimensions) or segments (3) as an array, with z = 0 if they have none."""
    shape, cells = [], [value]
    for _ in range(dimensions):
        sizes = {len(cell) if isinstance(cell, list) else 0 for cell in cells}
        shape.append(sizes.pop() if len(sizes) == 1 else 0)
        cells = [inner for cell in cells for inner in cell] if shape[-1] else []
    if shape[-1] not in (2, 3):
        what = "points" if dimensions == 2 else "segments, each with as many points"
        rule = f"must be a list of {what}, all of two numbers or all of three"
        raise FileError(f"{place}: {rule}{_odd_point(value) if dimensions == 2 else ''}")
    for index, cell in enumerate(cells):
        if type(cell) not in (int, float) or not abs(cell) < LARGEST:
            cause = "is text, not a number" if isinstance(cell, str) else "is not a finite number"
            shown = "a list or an object" if isinstance(cell, list | dict) else f"{cell!r:.40}"
            shown = "null" if cell is None else shown
            raise FileError(f"{place}, item {index * shape[0] // len(cells) + 1}: {shown} {cause}")
    return np.pad(np.array(cells, float).reshape(shape), [(0, 0)] * (dimensions - 1) + [(0, 3 - shape[-1])])


def _odd_point(points: Any) -> str:
    """Words for the first point that breaks the rule, if these are a list."""
    for at, point in enumerate(points if isinstance(points, list) else (), 1):
        if not isinstance(point, list):
            return f"; item {at} is no list"
        if len(point) not in (2, 3) or len(point) != len(points[0]):
            return f"; item {at} has {len(point)}"
    return ""


def _position(point: Any) -> Any:
    """Where a keyframe or a waypoint keeps its coordinates; else itself."""
    if member(point, "x") is not None:
        return point
    holders = (point, *(member(point, key) for key in _AROUND_POSITION))
    found = (member(holder, key) for holder in holders for key in _POSITION)
    return next((each for each in found if isinstance(each, list | dict)), point)


def _is_point(value: Any) -> bool:
    if isinstance(value := _position(value), list):
        return bool(value) and not isinstance(value[0], list | dict)
    return any(isinstance(member(value, axis), int | float | str) for axis in "xy") and not any(
        isinstance(member(value, key), list) for key in _PLAIN
    )


def _row(point: Any, place: str) -> Any:
    if not isinstance(point := _position(point), dict):
        return point
    row = [member(point, axis) for axis in "xyz"]
    if None in row[:2]:
        raise FileError(f"{place}: the point has no {'xy'[row.index(None)]}")
    return row[:2] if row[2] is None else row


def _keys_to_read(value: dict[str, Any], notes: list[str]) -> list[str]:
    """Beside a key such as "points", others describe it, unless the object holds nothing but paths."""
    holders = [key for key, each in value.items() if isinstance(each, list | dict) and each]
    lists = [
        key for key in holders if isinstance(value[key], list) and isinstance(value[key][0], list | dict)
    ]
    plain = [key for key in holders if key.casefold() in _PLAIN]
    wanted = plain if plain and len(lists) < len(value) else holders
    wanted = [key for key in wanted if key.casefold() not in _OTHER]
    if "coordinates" in wanted and _NOT_GEOJSON not in notes:
        notes.append(_NOT_GEOJSON)
    if others := sorted({*lists} - {*wanted}):
        more = f" and {len(others) - 1} more" * (len(others) > 1)
        note = f'skipped "{others[0][:40]}"{more}, taken for no path'
        notes += [note] * (note not in notes[-2:])
    return wanted
