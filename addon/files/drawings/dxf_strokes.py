"""What each kind of DXF entity draws, as Bézier segments."""

from collections.abc import Callable

import numpy as np

from ....solver.drafting import arc_between, chain_of_b_spline, cubics_through, raised_to_cubics, unit_arc
from ....solver.vectors import Array, unit
from ..limits import LARGEST, FileError
from ..text import number
from .dxf_entities import Entity
from .joining import Stroke

_CLOSED, _PERIODIC, _IN_SPACE, _MESH = 1, 2, 8, 16 | 64  # flags of a polyline or a spline
_FRAME = 16  # a vertex's flag: it steers a smoothed polyline, and is not on it
_FLAT = 1e-9  # an arc that turns by less is a straight edge
_WHOLE = 1e-5  # an ellipse whose parameters are a whole turn apart to within this is whole
# Cubics stay within this share of a spline's size. It leaves room for a block that stretches it fivefold.
_NEAR = 2e-5
_HIGHEST_DEGREE = 50  # AutoCAD's own limit is 25
_WIDEST_WEIGHTS = 1e9  # the largest weight over the smallest


def stroke_of(entity: Entity) -> Stroke | None:
    """None for a kind that is not read, and for an entity that draws nothing."""
    if entity.kind in POLYLINES:
        stroke = _polyline(entity)
    elif entity.kind in _SEGMENTS and (segments := _SEGMENTS[entity.kind](entity)) is not None:
        stroke = Stroke(segments, np.full(len(segments), entity.line))
    else:
        return None
    if stroke and not (abs(stroke.segments) < LARGEST).all():
        raise FileError(f"line {entity.line}: this {entity.kind} is too large to be drawn")
    return stroke


def _polyline(entity: Entity) -> Stroke | None:
    if entity.kind == "LWPOLYLINE":
        rows, elevation, is_flat = _light_vertices(entity), entity.number(38, 0), True
    else:
        on_it = [each for each in entity.vertices if not (each.flags & _FRAME or entity.flags & _MESH)]
        rows = [[*each.point(10), each.number(42, 0), each.line] for each in on_it]
        elevation, is_flat = entity.number(30, 0), not entity.flags & _IN_SPACE
    if len(rows) < 2:
        return None
    table, axes = np.array(rows), entity.axes if is_flat else np.eye(3)
    if is_flat and not table[:, 2].any():  # some programs give heights to a polyline that they call flat
        table[:, 2] = elevation
    points, sweeps = table[:, :3], 4 * np.arctan(table[:, 3]) * is_flat
    is_repeated = len(points) > 2 + (not sweeps.any()) and np.array_equal(points[0], points[-1])
    closed = bool(entity.flags & _CLOSED) or is_repeated
    count = len(points) - (is_repeated or not closed)
    edges, lines = (
        np.stack([points, np.roll(points, -1, axis=0)], axis=1)[:count],
        table[:count, 4].astype(int),
    )
    has_length = (edges[:, 0] != edges[:, 1]).any(axis=1)
    if not ((abs(sweeps[:count]) > _FLAT) & has_length).any():
        return Stroke(edges @ axes, lines, closed)
    parts = [_bulged(edges[at], float(sweeps[at])) for at in np.flatnonzero(has_length)]
    return Stroke(np.concatenate(parts) @ axes, np.repeat(lines[has_length], list(map(len, parts))), closed)


def _bulged(edge: Array, sweep: float) -> Array:
    if abs(sweep) <= _FLAT:
        return raised_to_cubics(edge[None])
    shares, chord = arc_between(sweep)[..., None], edge[1] - edge[0]
    cubics = edge[0] + shares.real * chord + shares.imag * (-chord[1], chord[0], 0)
    cubics[-1, -1] = edge[1]
    return cubics


def _light_vertices(entity: Entity) -> list[list[float]]:
    """Rows of x, y, z, bulge and line."""
    rows = _rows(entity, {10: 0, 20: 1, 30: 2, 42: 3})
    if (promised := entity.number(90, 0)) > len(rows):
        raise FileError(f"line {entity.line}: this LWPOLYLINE has {len(rows)} of its {promised:g} vertices")
    return rows


def _rows(entity: Entity, columns: dict[int, int]) -> list[list[float]]:
    """A row for each point, with each code's value in its column and the line last. The least code is x."""
    rows: list[list[float]] = []
    x = min(columns)
    for code, value, line in entity.pairs:
        if code == x:
            rows.append([0, np.nan, 0, 0, line])
        if rows and code in columns:
            rows[-1][columns[code]] = number(value, line, f"group {code}")
    if lacking := [row[4] for row in rows if np.isnan(row[1])]:
        raise FileError(f"line {lacking[0]}: this vertex has no y (group {x + 10})")
    return rows


def _points(entity: Entity, code: int) -> Array:
    return np.array(_rows(entity, {code: 0, code + 10: 1, code + 20: 2})).reshape(-1, 5)[:, :3]


def _line(entity: Entity) -> Array:
    return np.array([[entity.point(10), entity.point(11)]])


def _arc(entity: Entity) -> Array:
    start, end = (entity.number(50), entity.number(51)) if entity.kind == "ARC" else (0, 360)
    around = entity.number(40) * unit_arc(
        np.radians(start), np.radians((end - start) % 360 or 360 * (end != start))
    )
    return (entity.point(10) + np.stack([around.real, around.imag, 0 * around.real], axis=-1)) @ entity.axes


def _ellipse(entity: Entity) -> Array:
    """Unlike an arc, it is given in the world's own axes."""
    major, start, end = np.array(entity.point(11)), entity.number(41, 0), entity.number(42, 2 * np.pi)
    minor = entity.number(40) * np.linalg.norm(major) * unit(np.cross(entity.axes[2], major)[:, None])[:, 0]
    sweep = (end - start) % (2 * np.pi)
    is_whole = sweep > 2 * np.pi - _WHOLE or (sweep < _WHOLE and (end == start or abs(end - start) > np.pi))
    around = unit_arc(start, 2 * np.pi if is_whole else sweep)[..., None]
    return entity.point(10) + around.real * major + around.imag * minor


def _spline(entity: Entity) -> Array | None:
    points, closed = _points(entity, 10), bool(entity.flags & (_CLOSED | _PERIODIC))
    if not len(points):
        return _through_fit_points(entity, closed)
    place = f"line {entity.line}: this SPLINE"
    if (promised := entity.number(73, 0)) > len(points):
        raise FileError(f"{place} has {len(points)} of its {promised:g} control points")
    degree, knots = int(entity.number(71, 3)), np.array(entity.numbers(40))
    weights = np.array(entity.numbers(41) or np.ones(len(points)))
    if not 1 <= degree <= _HIGHEST_DEGREE:
        raise FileError(f"{place} has degree {degree:g}, and only 1 to {_HIGHEST_DEGREE} are read")
    if len(weights) != len(points) or not 0 < weights.max() < _WIDEST_WEIGHTS * weights.min():
        raise FileError(f"{place} needs one weight for each control point, all well above 0")
    if len(points) < 2:
        return None
    if closed and len(knots) in (0, len(points) + 1):  # one period alone, with no point repeated
        period = knots if len(knots) else np.arange(len(points) + 1.0)
        laps, at = np.divmod(np.arange(-degree, len(points) + degree + 1), len(points))
        knots, again = period[at] + laps * (period[-1] - period[0]), at[degree:-1]
        points, weights = points[again], weights[again]
    elif not len(knots):
        degree = min(degree, len(points) - 1)
        knots = np.pad(np.arange(len(points) - degree + 1.0), degree, "edge")
    if len(knots) != len(points) + degree + 1:
        raise FileError(f"{place} has {len(knots)} knots, and needs {len(points) + degree + 1}")
    if len(points) <= degree or (np.diff(knots) < 0).any() or knots[degree] == knots[len(points)]:
        raise FileError(f"{place} needs knots that rise, and more control points than its degree")
    cubics = chain_of_b_spline(points, knots, weights / weights.max()).cubics(_NEAR)
    cubics[:-1, -1] = cubics[1:, 0]
    return cubics


def _through_fit_points(entity: Entity, closed: bool) -> Array | None:
    """As AutoCAD draws it: always a cubic, whatever degree the entity names."""
    points = _points(entity, 11)
    points = points[np.diff(points, axis=0, prepend=np.nan).any(axis=1)]
    if closed and len(points) > 1 and np.array_equal(points[0], points[-1]):
        points = points[:-1]
    if len(points) < 2:
        return None
    given = (_points(entity, code) for code in (12, 13))
    first, last = (unit(each.T)[:, 0] if each[:1].any() else None for each in given)
    return cubics_through(points, closed and len(points) > 2, first, last)


POLYLINES = ("LWPOLYLINE", "POLYLINE")
_SEGMENTS: dict[str, Callable[[Entity], Array | None]] = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
}
