"""Text DXF: polylines and circles, and the lines and arcs that join on each layer."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....solver.toolkit import routes_from_edges
from ....solver.vectors import Array
from ...recipe.source_path import SourcePath
from ..digits import with_noise
from ..documents import tell_skipped
from ..groups import Group
from ..limits import FileError, check_count
from ..text import number
from .arcs import Chain
from .dxf_entities import Entity, entities

_CLOSED, _IN_SPACE, _MESH = 1, 8, 16 | 64  # a polyline's flags
_FRAME = 16  # a vertex's flag: it steers a smoothed polyline, and is not on it
_WELD = 1e-6  # ends this near, as a share of the layer's size, are one point
_UNIT = re.compile(r"\$INSUNITS\s+70\s+(\d{1,2})\s")
_UNITS = {1: ("inches", 0.0254), 2: ("feet", 0.3048), 4: ("millimetres", 0.001), 5: ("centimetres", 0.01)}


class _Edge(NamedTuple):
    start: Array
    end: Array
    turn: Array  # as in a chain
    line: int


def read_dxf(name: str, text: str, notes: list[str]) -> Group:
    chains: list[tuple[str, Chain]] = []
    loose: dict[str, list[_Edge]] = {}
    skipped = Counter[str]()
    for entity in entities(text, notes):
        if entity.number(67, 0):
            skipped["on a paper layout"] += 1
        elif entity.kind in ("LWPOLYLINE", "POLYLINE") and (chain := _polyline(entity)):
            chains.append((entity.layer, chain))
        elif entity.kind in ("LINE", "ARC", "CIRCLE"):
            loose.setdefault(entity.layer, []).extend(_edges(entity))
        else:
            described = {"INSERT": "INSERT (explode blocks first)", "POLYLINE": "POLYLINE (a mesh, or empty)"}
            skipped[described.get(entity.kind, entity.kind)] += 1
    for layer, edges in loose.items():
        chains += [(layer, chain) for chain in _joined(edges, skipped)]
    tell_skipped(skipped, bool(chains), "polylines, lines, arcs and circles", notes)
    if (found := _UNIT.search(text)) and (unit := _UNITS.get(int(found[1]))):
        notes.append(f"the drawing is in {unit[0]}, which were kept; --scale {unit[1]} gives metres")
    paths, lines, count = [], [], 0
    noises = [path.noise for path in with_noise([SourcePath(chain.points) for _, chain in chains])]
    for (_, chain), noise in zip(chains, noises, strict=True):
        path, at = chain.path()
        check_count(count := count + len(at))
        paths.append(replace(path, noise=noise))
        lines.append(at)
    return Group(name, paths, [layer for layer, _ in chains], lines)


def _polyline(entity: Entity) -> Chain | None:
    if entity.kind == "LWPOLYLINE":
        rows, elevation, is_flat = _light_vertices(entity), entity.number(38, 0), True
    else:
        on_it = [each for each in entity.vertices if not (each.flags & _FRAME or entity.flags & _MESH)]
        rows = [[*each.point(10), each.number(42, 0), each.line] for each in on_it]
        elevation, is_flat = entity.number(30, 0), not entity.flags & _IN_SPACE
    if not rows:
        return None
    table, axes = np.array(rows), entity.axes if is_flat else np.eye(3)
    if is_flat and not table[:, 2].any():  # some programs give heights to a polyline that they call flat
        table[:, 2] = elevation
    turns = np.outer(4 * np.arctan(table[:, 3]) * is_flat, axes[2])
    points, closed = table[:, :3] @ axes, bool(entity.flags & _CLOSED)
    is_repeated = len(points) > 3 and np.array_equal(points[0], points[-1])
    end = -1 if is_repeated else None
    return Chain(points[:end], turns[:end], table[:end, 4].astype(int), closed or is_repeated)


def _light_vertices(entity: Entity) -> list[list[float]]:
    """Rows of x, y, z, bulge and line."""
    rows: list[list[float]] = []
    columns = {10: 0, 20: 1, 30: 2, 42: 3}
    for code, value, line in entity.pairs:
        if code == 10:
            rows.append([0, np.nan, 0, 0, line])
        if rows and code in columns:
            rows[-1][columns[code]] = number(value, line, f"group {code}")
    if lacking := [row[4] for row in rows if np.isnan(row[1])]:
        raise FileError(f"line {lacking[0]}: this vertex has no y (group 20)")
    if (promised := entity.number(90, 0)) > len(rows):
        raise FileError(f"line {entity.line}: this LWPOLYLINE has {len(rows)} of its {promised:g} vertices")
    return rows


def _edges(entity: Entity) -> list[_Edge]:
    if entity.kind == "LINE":
        return [_Edge(np.array(entity.point(10)), np.array(entity.point(11)), np.zeros(3), entity.line)]
    start, end = (entity.number(50), entity.number(51)) if entity.kind == "ARC" else (0, 360)
    sweep, axes = (end - start) % 360 or 360 * (end != start), entity.axes
    angles = np.radians(start + np.linspace(0, sweep, 2 if sweep < 360 else 3))
    around = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    points = (entity.point(10) + entity.number(40) * around) @ axes
    return [_Edge(*ends, (angles[1] - angles[0]) * axes[2], entity.line) for ends in pairwise(points)]


def _joined(edges: list[_Edge], skipped: Counter[str]) -> list[Chain]:
    """Chains that end wherever other than two edges meet. Each runs as its first edge was drawn."""
    starts, ends, turns, lines = map(np.array, zip(*edges, strict=True))
    points = np.stack([starts, ends], axis=1).reshape(-1, 3)
    joints = _welded(points).reshape(-1, 2)
    forward = np.where(joints[:, :1] < joints[:, 1:], 1, -1)
    shapes = np.column_stack([np.sort(joints), np.round(turns * forward, 6) + 0.0])
    distinct = np.sort(np.unique(shapes, axis=0, return_index=True)[1])
    kept = distinct[joints[distinct, 0] != joints[distinct, 1]]
    skipped["doubled or empty LINE or ARC"] += len(edges) - len(kept)
    # Each edge is a vertex of the graph too, so that a route names its edges, and two may share both ends.
    first_edge = len(points)
    routes = routes_from_edges(np.column_stack([joints[kept].ravel(), np.repeat(first_edge + kept, 2)]))
    chains = []
    for (low, high), closed in zip(pairwise(routes.offsets), routes.closed.tolist(), strict=True):
        route = routes.vertices[low:high]
        earliest = route[1::2].argmin()
        if joints[route[1::2][earliest] - first_edge, 0] != route[::2][earliest]:
            route = np.roll(route[::-1], int(closed))
        at, along = route[::2], np.resize(route[1::2] - first_edge, len(route[::2]))
        if not closed:
            along[-1] = along[-2]
        signs = np.where(joints[along, 0] == at, 1, -1)
        chains.append(Chain(points[at], turns[along] * signs[:, None], lines[along], closed))
    return sorted(chains, key=lambda chain: chain.lines.min())


def _welded(points: Array) -> Array:
    """For each point, the first that lies in the same place."""
    reach, cells = _WELD * np.ptp(points, axis=0).max(), np.empty(points.shape, int)
    for axis, values in enumerate(points.T):
        order = np.argsort(values)
        cells[order, axis] = np.cumsum(np.diff(values[order], prepend=-np.inf) > reach)
    _, first, cell = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    return first[cell.ravel()]
