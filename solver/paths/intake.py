"""Checks the caller's input once, before any work, and gathers it into one batch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import FitError
from ..numerics.layout import Layout, positions, slots_of, some
from ..options import as_floats
from ..vectors import Array, dot, norm, unit
from .doubles import merge_doubles
from .polyline import Polyline
from .request import FitRequest
from .rounding import FLOAT64_NOISE, float32_noise

# Sizes outside this range would overflow the powers of length that curvature needs.
SMALLEST, LARGEST = 1e-30, 1e30
# A curvature vector may lean this far (a cosine) toward its tangent, by rounding, and be set straight.
CURVATURE_LEAN = 1e-3


def read_request(
    paths: Any,
    closed: Any,
    tangents: Any,
    curvatures: Any,
    corners: Any,
    corner_angle: Any,
    straight_ratio: Any,
    tolerance: Any,
    noise: Any,
    anchors: Any = (),
) -> FitRequest:
    rows = _point_rows(paths)
    counts = np.fromiter(map(len, rows), np.intp, len(rows))
    layout = Layout(counts, _flags("closed", closed, len(rows)))
    points = _columns(rows)
    given = Polyline(layout, points, np.zeros(layout.size), layout.path, positions(counts))
    low, high = layout.reduce(np.minimum, points), layout.reduce(np.maximum, points)
    largest = np.maximum(high, -low).max(axis=0)
    if some(~(largest <= LARGEST)):
        given.refuse(~np.isfinite(points).all(axis=0), "points", "a coordinate is NaN or infinite")
        given.refuse((abs(points) > LARGEST).any(axis=0), "points", f"a coordinate is beyond {LARGEST:g}")

    noise = read_numbers("noise", noise, len(rows), "0 or more", 0, LARGEST)
    if some(np.isnan(noise)):
        noise = np.where(np.isnan(noise), float32_noise(layout, points), noise)
    given.noise[:] = layout.spread(noise + FLOAT64_NOISE * largest)
    if tangents is not None:
        given = replace(given, tangents=_tangents(given, tangents))
    if curvatures is not None:
        given = replace(given, curvatures=_curvatures(given, curvatures))
    corners = _named_slots("corners", layout, corners)
    distinct, home = merge_doubles(given, norm(high - low), SMALLEST)
    corners = distinct.layout.mask(home[corners])
    if distinct.tangents is not None:
        distinct.refuse(
            corners & distinct.has_tangent & ~distinct.layout.is_end,
            "tangents",
            "a corner has no single tangent; give a row of NaN there",
        )
    doubled = home[:0] if distinct is given else slots_of(distinct.vertex[home] != given.vertex)
    return FitRequest(
        distinct,
        corners,
        read_numbers("corner_angle", corner_angle, len(rows), "from 0 to pi radians", 0, np.pi + 1e-6),
        read_numbers("straight_ratio", straight_ratio, len(rows), "1 or more", 1, LARGEST),
        read_numbers("tolerance", tolerance, len(rows), "a distance above 0", SMALLEST, LARGEST),
        counts,
        counts - ~layout.closed,
        (given.owner[doubled], given.vertex[doubled]),
        distinct.layout.mask(home[_named_slots("anchors", layout, anchors)]),
    )


def _point_rows(paths: Any) -> list[Array]:
    rows = []
    for index, path in enumerate(paths):
        row = (
            path if type(path) is np.ndarray and path.dtype.kind == "f" else as_floats("points", path, index)
        )
        if row.size and (row.ndim != 2 or row.shape[1] not in (2, 3)):
            raise FitError("points", f"must be shaped (n, 2) or (n, 3), not {row.shape}", path=index)
        if row.size < 4:
            raise FitError("points", f"a path needs two points or more, not {min(row.size, 1)}", path=index)
        rows.append(row)
    return rows


def _columns(rows: Sequence[Array]) -> Array:
    """(n, 2) and (n, 3) arrays, end to end, as one (3, n) array."""
    try:
        stacked = np.concatenate(rows) if len(rows) > 1 else rows[0]
    except ValueError:  # some are flat and some are not
        stacked = np.concatenate([np.pad(row, ((0, 0), (0, 3 - row.shape[1]))) for row in rows])
    columns = np.zeros((3, len(stacked)))
    columns[: stacked.shape[1]] = stacked.T
    return columns


def _each(argument: str, value: Any, count: int, depth: int) -> Sequence[Any]:
    """One value per path, from one for all or from a list of them. A single value has `depth` axes."""
    if not _is_list(value, depth):
        return [value] * count
    if len(value) != count:
        raise FitError(argument, f"needs one value for all paths or one each: {len(value)} for {count} paths")
    return value


def _is_list(value: Any, depth: int) -> bool:
    """Whether `value` nests deeper than a single value of `depth` axes, or has a None in that list."""
    if isinstance(value, np.ndarray):
        return value.ndim > depth
    if not isinstance(value, list | tuple):
        return depth == 0 and isinstance(value, range)
    return depth == 0 or any(item is None or _is_list(item, depth - 1) for item in value)


def _flags(argument: str, value: Any, count: int) -> Array:
    values = _each(argument, value, count, 0)
    for index, item in enumerate(values if values is value else values[:1]):
        if item is not None and not isinstance(item, int | np.bool_ | np.integer):
            raise FitError(argument, f"must be True or False, not {item!r}", path=index)
    return np.array(values, bool) if values is value else np.full(count, bool(value))


def read_numbers(argument: str, value: Any, count: int, rule: str, low: float, high: float) -> Array:
    if value is None:
        return np.full(count, np.nan)
    values = _each(argument, value, count, 0)
    absent = np.array([item is None for item in values])
    numbers = as_floats(argument, [np.nan if item is None else item for item in values])
    if numbers.ndim != 1:
        raise FitError(argument, f"must be one number, {rule}")
    bad = slots_of(~absent & ~((numbers >= low) & (numbers <= high)))
    if len(bad):
        raise FitError(argument, f"must be {rule}, not {numbers[bad[0]]:g}", path=int(bad[0]))
    return numbers


def _named_slots(argument: str, layout: Layout, value: Any) -> Array:
    """The slots of the vertices that the caller named."""
    slots = [np.zeros(0, int)]
    if value is None or (isinstance(value, tuple) and not value):
        return slots[0]
    for path, item in enumerate(_each(argument, value, len(layout.counts), 1)):
        if item is None or _is_empty(item):
            continue
        indices, count = (
            np.array(sorted(item) if isinstance(item, set | frozenset) else item),
            layout.counts[path],
        )
        if indices.ndim != 1 or (indices.size and indices.dtype.kind not in "iu"):
            raise FitError(argument, "must be a list of vertex indices", path=path)
        outside = indices[(indices < -count) | (indices >= count)]
        if len(outside):
            raise FitError(argument, f"the path has only {count} points", int(outside[0]), path)
        slots.append(layout.first[path] + indices.astype(int) % count)
    return np.concatenate(slots)


def _is_empty(item: Any) -> bool:
    return not item if isinstance(item, list | tuple) else isinstance(item, np.ndarray) and not item.size


def _vectors(paths: Polyline, argument: str, value: Any) -> Array | None:
    """One vector per slot, and NaN where none is given. None if none is given at all."""
    counts, rows = paths.layout.counts, []
    for path, item in enumerate(_each(argument, value, len(counts), 2)):
        row = np.full((counts[path], 3), np.nan) if item is None else as_floats(argument, item, path)
        if row.shape not in ((counts[path], 2), (counts[path], 3)):
            rule = f"must be shaped ({counts[path]}, 3), one row per point, not {row.shape}"
            raise FitError(argument, rule, path=path)
        # A pair of NaN stands for a whole row of them. A pair that is half NaN is refused below.
        rows.append(
            np.column_stack([row, np.where(np.isnan(row[:, 0]), np.nan, 0)]) if row.shape[1] == 2 else row
        )
    vectors = _columns(rows)
    absent = np.isnan(vectors).all(axis=0)
    paths.refuse(~absent & ~np.isfinite(vectors).all(axis=0), argument, "a row must be finite, or all NaN")
    return None if absent.all() else vectors


def _tangents(paths: Polyline, value: Any) -> Array | None:
    tangents = _vectors(paths, "tangents", value)
    if tangents is None:
        return None
    largest = abs(tangents).max(axis=0)
    paths.refuse(largest == 0, "tangents", "a tangent cannot be zero; a row of NaN means 'choose for me'")
    return unit(np.nan_to_num(tangents / largest))


def _curvatures(paths: Polyline, value: Any) -> Array | None:
    curvatures = _vectors(paths, "curvatures", value)
    if curvatures is None:
        return None
    given = ~np.isnan(curvatures[0])
    paths.refuse(given & ~paths.has_tangent, "curvatures", "a curvature needs a tangent at the same vertex")
    paths.refuse((abs(curvatures) > LARGEST).any(axis=0), "curvatures", f"a value is beyond {LARGEST:g}")
    assert paths.tangents is not None
    lean = dot(curvatures, paths.tangents)
    size = np.maximum(paths.chords, SMALLEST)
    paths.refuse(
        abs(lean) > CURVATURE_LEAN * (norm(curvatures) + CURVATURE_LEAN / size),
        "curvatures",
        "a curvature vector points along the binormal, so it must be normal to its tangent",
    )
    return curvatures - lean * paths.tangents
