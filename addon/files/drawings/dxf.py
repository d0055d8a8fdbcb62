"""Text DXF: what its model shows, with the lines, arcs and curves of each layer joined, in blocks too."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ....solver.vectors import Array
from ...recipe.source_path import SourcePath
from ..digits import with_noise
from ..documents import tell_skipped
from ..groups import Group, drawn_path
from ..limits import LARGEST, MAX_COPIES, MAX_DEPTH, FileError, check_count
from .dxf_entities import Entity, entities
from .dxf_strokes import POLYLINES, stroke_of
from .joining import Stroke, joined
from .units import UNITS, scale_advice

_DESCRIBED = {
    "INSERT": "INSERT of an empty or outside block",
    "POLYLINE": "POLYLINE (a mesh, or empty)",
    "LWPOLYLINE": "empty LWPOLYLINE",
    "SPLINE": "empty SPLINE",
}
_UNIT = re.compile(r"\$INSUNITS\s+70\s+(\d{1,2})\s")
_READ = "polylines, lines, arcs, circles, ellipses and splines"
_FROZEN = 1  # a layer's flag. One that is off has a negative colour
# Ends this near, as a share of the size of their layer, are one point. Those of an arc follow from its
# angles, and so miss by more: a drawing with curves gets a second pass, which also joins open polylines.
_WELD, _WELD_OF_CURVES = 1e-6, 1e-5
_MODEL, _PAPER = "*MODEL_SPACE", "*PAPER_SPACE"
_ON_PAPER, _HIDDEN = "on a paper layout", "on a layer that is off or frozen"


class _Found(NamedTuple):
    layer: str  # empty for the default one, which in a block stands for that of the INSERT
    path: SourcePath
    lines: Array


def read_dxf(name: str, text: str, notes: list[str]) -> Group:
    """One group, whose paths are titled by their layers. Those of straight lines alone have no handles."""
    drawing = _DxfDocument(text, notes)
    with np.errstate(all="ignore"):  # blocks within blocks may scale to infinity, which is refused
        found = drawing.shown(_MODEL)
        if not found and not drawing.hidden.total() and (found := drawing.first_layout()):
            notes.append("the model has no lines or curves, so those of a paper layout were read")
    tell_skipped(drawing.skipped, bool(found), _READ, notes, drawing.hidden)
    layers, paths, lines = map(list, zip(*found, strict=True))
    unit = UNITS.get(int(declared[1])) if (declared := _UNIT.search(text)) else None
    is_drawing = any(path.handles is not None for path in paths)
    group = Group(name, paths, layers, lines, kind="CURVES" if is_drawing else "LINES")
    return replace(group, unit=unit.metres, advice=scale_advice(unit.metres)) if unit else group


class _DxfDocument:
    def __init__(self, text: str, notes: list[str]) -> None:
        self.skipped, self.hidden = Counter[str](), Counter[str]()
        self._entities: dict[str, list[Entity]] = {_MODEL: [], _PAPER: []}  # by the name of their block
        self._bases: dict[str, Array] = {}
        self._known: dict[str, list[_Found]] = {}
        self._spellings: dict[str, str] = {}  # of layers, whose names ignore case
        self._unseen: set[str] = set()
        self._frozen: set[str] = set()
        self._copies = self._points = 0
        for block, entity in entities(text, notes):
            if entity.kind == "LAYER":
                self._add_layer(entity)
                continue
            key = block.text(2).upper() if block else _PAPER if entity.number(67, 0) else _MODEL
            if block and key not in self._bases:
                self._bases[key] = np.array([block.number(code, 0) for code in (10, 20, 30)])
            self._entities.setdefault(key, []).append(entity)
        self.skipped[_ON_PAPER] = sum(len(self._entities[key]) for key in self._layouts())

    def shown(self, space: str) -> list[_Found]:
        found = self._paths(space, 0)
        shown = [each for each in found if each.layer not in self._unseen]
        self.hidden[_HIDDEN] += len(found) - len(shown)
        return shown

    def first_layout(self) -> list[_Found]:
        for key in self._layouts():
            self.skipped[_ON_PAPER] -= len(self._entities[key])
            if found := self.shown(key):
                return found
        return []

    def _layouts(self) -> list[str]:
        return [key for key in self._entities if key.startswith(_PAPER)]

    def _add_layer(self, entity: Entity) -> None:
        layer = self._spelt(entity.layer_name(2))
        if entity.flags & _FROZEN:
            self._frozen.add(layer)
        if entity.flags & _FROZEN or entity.number(62, 0) < 0:
            self._unseen.add(layer)

    def _spelt(self, layer: str) -> str:
        return self._spellings.setdefault(layer.casefold(), layer)

    def _paths(self, block: str, depth: int) -> list[_Found]:
        """In the block's own coordinates. What is on its default layer is there, shown or not."""
        if block in self._known:
            return self._known[block]
        polylines: list[tuple[str, Stroke]] = []
        loose: dict[str, list[Stroke]] = {}
        inserted: list[_Found] = []
        for entity in self._entities[block]:
            layer = self._spelt(entity.layer_name(8))
            # An INSERT on a layer that is only off still shows what its block has on other layers.
            hiding = self._frozen if entity.kind == "INSERT" else self._unseen
            if entity.number(60, 0):
                self.hidden[f"invisible {entity.kind}"] += 1
            elif layer in hiding and (layer or not depth):
                self.hidden[_HIDDEN] += 1
            elif entity.kind == "INSERT" and entity.text(2).upper() in self._bases:
                inserted += self._inserted(entity, layer, depth)
            elif stroke := stroke_of(entity):
                self._count(len(stroke.lines))
                if entity.kind in POLYLINES:
                    polylines.append((layer, stroke))
                else:
                    loose.setdefault(layer, []).append(stroke)
            else:
                self.skipped[_DESCRIBED.get(entity.kind, entity.kind)] += 1
        self._known[block] = _with_noise(list(self._joined(polylines, loose))) + inserted
        return self._known[block]

    def _joined(
        self, polylines: list[tuple[str, Stroke]], loose: dict[str, list[Stroke]]
    ) -> Iterator[_Found]:
        strokes = polylines + [
            (layer, each) for layer, own in loose.items() for each in self._welded(own, _WELD)
        ]
        if any(stroke.is_curved for _, stroke in strokes):
            unjoined: dict[str, list[Stroke]] = {}
            for layer, stroke in strokes:
                unjoined.setdefault(layer, []).extend([] if stroke.closed else [stroke])
            strokes = [pair for pair in strokes if pair[1].closed]
            strokes += [
                (key, each) for key, own in unjoined.items() for each in self._welded(own, _WELD_OF_CURVES)
            ]
            strokes.sort(key=lambda pair: pair[1].lines.min())
        for layer, stroke in strokes:
            yield _Found(layer, *_as_path(stroke))

    def _welded(self, strokes: list[Stroke], share: float) -> list[Stroke]:
        whole, left_out = joined(strokes, share)
        self.skipped["doubled or empty line or curve"] += left_out
        return whole

    def _inserted(self, entity: Entity, own_layer: str, depth: int) -> Iterator[_Found]:
        if depth > MAX_DEPTH:
            raise FileError(f"line {entity.line}: blocks are nested too deeply, or one holds itself")
        own = self._paths(block := entity.text(2).upper(), depth + 1)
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
            handles = None if path.handles is None else path.handles * scale @ turn
            if not all((abs(each) < LARGEST).all() for each in (local, handles) if each is not None):
                raise FileError(f"line {entity.line}: the block is too large to be drawn")
            noise = path.noise and path.noise * np.abs(scale).max()
            placed = replace(path, points=local @ turn + origin, handles=handles, noise=noise)
            yield _Found(layer or own_layer, placed, lines)

    def _count(self, points: int) -> None:
        self._points += points
        check_count(self._points)


def _as_path(stroke: Stroke) -> tuple[SourcePath, Array]:
    """The path, and the line of each of its points."""
    segments, lines, closed = stroke
    if stroke.is_curved:
        path, source = drawn_path(segments, closed)
        return path, lines[source]
    points = np.concatenate([segments[:, 0], segments[-1:, -1][: int(not closed)]])
    return SourcePath(points, closed), np.append(lines, lines[-1])[: len(points)]


def _with_noise(found: list[_Found]) -> list[_Found]:
    """The points along a curve were worked out and not typed, so only straight paths show the rounding."""
    straight = iter(with_noise([each.path for each in found if each.path.handles is None]))
    return [each._replace(path=next(straight)) if each.path.handles is None else each for each in found]
