"""Text DXF: polylines and circles, and the lines and arcs that join on each layer, in blocks too."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ....solver.vectors import Array
from ...recipe.source_path import SourcePath
from ..digits import with_noise
from ..documents import tell_skipped
from ..groups import Group
from ..limits import LARGEST, MAX_COPIES, MAX_DEPTH, FileError, check_count
from ..text import number
from .arcs import Chain
from .dxf_entities import Entity, entities
from .joining import Edge, joined

_CLOSED, _IN_SPACE, _MESH = 1, 8, 16 | 64  # a polyline's flags
_FRAME = 16  # a vertex's flag: it steers a smoothed polyline, and is not on it
_DESCRIBED = {"INSERT": "INSERT of an empty or outside block", "POLYLINE": "POLYLINE (a mesh, or empty)"}
_UNIT = re.compile(r"\$INSUNITS\s+70\s+(\d{1,2})\s")
_UNITS = {1: ("inches", 0.0254), 2: ("feet", 0.3048), 4: ("millimetres", 0.001), 5: ("centimetres", 0.01)}


class _Found(NamedTuple):
    layer: str
    path: SourcePath
    lines: Array


def read_dxf(name: str, text: str, notes: list[str]) -> Group:
    drawing = _Drawing(text, notes)
    with np.errstate(all="ignore"):  # blocks within blocks may scale to infinity, which is refused
        found = drawing.paths(None, 0)
    tell_skipped(drawing.skipped, bool(found), "polylines, lines, arcs and circles", notes)
    layers, paths, lines = map(list, zip(*found, strict=True))
    group = Group(name, paths, layers, lines)
    if (declared := _UNIT.search(text)) and (unit := _UNITS.get(int(declared[1]))):
        group.advice["scale"] = (
            f"the drawing is in {unit[0]}, which were kept; --scale {unit[1]} gives metres"
        )
    return group


class _Drawing:
    def __init__(self, text: str, notes: list[str]) -> None:
        self.skipped = Counter[str]()
        self._entities: dict[str | None, list[Entity]] = {None: []}  # by the name of their block
        self._bases: dict[str, Array] = {}
        self._known: dict[str | None, list[_Found]] = {}
        self._copies = self._points = 0
        for block, entity in entities(text, notes):
            key = block and block.text(2).upper()
            if block and key not in self._bases:
                self._bases[block.text(2).upper()] = np.array(
                    [block.number(code, 0) for code in (10, 20, 30)]
                )
            self._entities.setdefault(key, []).append(entity)

    def paths(self, block: str | None, depth: int) -> list[_Found]:
        """Those of a block, in its own coordinates; or of the whole drawing."""
        if block in self._known:
            return self._known[block]
        chains: list[tuple[str, Chain]] = []
        loose: dict[str, list[Edge]] = {}
        inserted: list[_Found] = []
        for entity in self._entities[block]:
            if entity.number(67, 0):
                self.skipped["on a paper layout"] += 1
            elif entity.kind in ("LWPOLYLINE", "POLYLINE") and (chain := _polyline(entity)):
                chains.append((entity.layer, chain))
            elif entity.kind in ("LINE", "ARC", "CIRCLE"):
                loose.setdefault(entity.layer, []).extend(_edges(entity))
            elif entity.kind == "INSERT" and entity.text(2).upper() in self._bases:
                inserted += self._inserted(entity, depth)
            else:
                self.skipped[_DESCRIBED.get(entity.kind, entity.kind)] += 1
        for layer, edges in loose.items():
            whole, left_out = joined(edges)
            chains += [(layer, chain) for chain in whole]
            self.skipped["doubled or empty LINE or ARC"] += left_out
        found = self._known[block] = []
        for (layer, chain), bare in zip(
            chains, with_noise([SourcePath(c.points) for _, c in chains]), strict=True
        ):
            path, lines = chain.path()
            self._count(len(lines))
            found.append(_Found(layer, replace(path, noise=bare.noise), lines))
        found += inserted
        return found

    def _inserted(self, entity: Entity, depth: int) -> Iterator[_Found]:
        if depth > MAX_DEPTH:
            raise FileError(f"line {entity.line}: blocks are nested too deeply, or one holds itself")
        own = self.paths(block := entity.text(2).upper(), depth + 1)
        columns, rows = (max(int(entity.number(code, 1)), 1) for code in (70, 71))
        self._copies += columns * rows * max(len(own), 1)
        if self._copies > MAX_COPIES:
            raise FileError(f"line {entity.line}: blocks make copies over the limit of {MAX_COPIES:,}")
        self._count(columns * rows * sum(len(each.lines) for each in own))
        scale = np.array([entity.number(code, 1) for code in (41, 42, 43)])
        cos, sin = np.cos(angle := np.radians(entity.number(50, 0))), np.sin(angle)
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ entity.axes
        origin, spacing = entity.point(10) @ entity.axes, (entity.number(44, 0), entity.number(45, 0), 0)
        for row, column, (layer, path, lines) in product(range(rows), range(columns), own):
            local = (path.points - self._bases[block]) * scale + np.multiply((column, row, 0), spacing)
            if not (np.abs(local) < LARGEST).all():
                raise FileError(f"line {entity.line}: the block is too large to be drawn")
            noise = path.noise and path.noise * np.abs(scale).max()
            yield _Found(
                layer or entity.layer, replace(path, points=local @ turn + origin, noise=noise), lines
            )

    def _count(self, points: int) -> None:
        self._points += points
        check_count(self._points)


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


def _edges(entity: Entity) -> list[Edge]:
    if entity.kind == "LINE":
        return [Edge(np.array(entity.point(10)), np.array(entity.point(11)), np.zeros(3), entity.line)]
    start, end = (entity.number(50), entity.number(51)) if entity.kind == "ARC" else (0, 360)
    sweep, axes = (end - start) % 360 or 360 * (end != start), entity.axes
    angles = np.radians(start + np.linspace(0, sweep, 2 if sweep < 360 else 3))
    around = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    points = (entity.point(10) + entity.number(40) * around) @ axes
    return [Edge(*ends, (angles[1] - angles[0]) * axes[2], entity.line) for ends in pairwise(points)]
