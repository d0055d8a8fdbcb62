"""Curves as a text DXF of release 2007, the first in UTF-8. Each shape's name becomes a layer."""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np

from ....solver.drafting import ArcChain, BezierChain, are_straight, circle_of
from ....solver.vectors import Array
from .dxf_entities import axes_about
from .sheet import Sheet
from .units import MILLIMETRES, UNITS, code_of

Pairs = list[tuple[int, Any]]

_NOT_IN_NAMES = re.compile(r'[<>/\\":;?*|,=`^\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]')
_LONGEST_NAME = 240  # of 255, which leaves room for a number
_IMPERIAL = (1, 2, 3, 8, 9, 10, 21, 22, 23, 24)
_CLOSED, _RATIONAL, _IN_SPACE, _VERTEX_IN_SPACE = 1, 4, 8, 32  # flags
# The handles of the objects that others point to. The rest are numbered from the last.
_ROOT, _GROUPS, _PLOT_STYLES, _PLOT_STYLE, _MODEL, _PAPER, _FIRST_FREE = "1", "2", "3", "4", "5", "6", 16
_SPACES = {"*Model_Space": _MODEL, "*Paper_Space": _PAPER}


def dxf_text(sheet: Sheet, arcs: list[ArcChain] | None, shown_unit: float | None) -> str:
    """Its numbers are in `shown_unit`, or else the sheet's; in millimetres if DXF has no name for that."""
    code = code_of(shown_unit or sheet.unit) or MILLIMETRES
    scale = 1.0 if code == code_of(sheet.unit) else sheet.unit / UNITS[code].metres
    layers, writer = _layer_names(shape.name for shape in sheet.shapes), _Writer(scale)
    owners = [shape for shape in sheet.shapes for _ in shape.chains]
    entities = []
    for index, (shape, chain) in enumerate(zip(owners, sheet.chains, strict=True)):
        writer.layer = layers[shape.name]
        if arcs:
            heights = chain.segments[..., 2]
            is_level = sheet.axes[2, 2] == 1 and np.ptp(heights) <= sheet.noise
            entities += writer.arcs(arcs[index], heights[0, 0] * is_level)
        else:
            entities += writer.exact(chain, sheet.cubics[index], shape.noise)
    points = scale * np.concatenate(sheet.cubics).reshape(-1, 3) @ (sheet.axes.T if arcs else np.eye(3))
    low, high = points.min(axis=0), points.max(axis=0)
    sections = {
        "CLASSES": [],
        "TABLES": writer.tables(layers.values(), low, high),
        "BLOCKS": writer.blocks(),
        "ENTITIES": entities,
        "OBJECTS": [_text(_OBJECTS)],
    }
    header = {
        "$ACADVER": [(1, "AC1021")],
        "$DWGCODEPAGE": [(3, "ANSI_1252")],
        "$HANDSEED": [(5, writer.handle())],
        "$INSUNITS": [(70, code)],
        "$MEASUREMENT": [(70, int(code not in _IMPERIAL))],
        "$EXTMIN": _point(10, low),
        "$EXTMAX": _point(10, high),
    }
    sections = {"HEADER": [_text([(9, name), *pairs]) for name, pairs in header.items()]} | sections
    end = _text([(0, "ENDSEC")])
    body = (_text([(0, "SECTION"), (2, name)]) + "".join(parts) + end for name, parts in sections.items())
    return "".join(body) + _text([(0, "EOF")])


def _layer_names(names: Iterable[str]) -> dict[str, str]:
    """Without the characters that DXF forbids, and distinct even though it ignores case."""
    layers, taken = {}, set()
    for name in dict.fromkeys(names):
        plain = _NOT_IN_NAMES.sub("_", name)[:_LONGEST_NAME].strip() or "_"
        spellings = (f"{plain} {number}" if number > 1 else plain for number in count(1))
        layers[name] = next(each for each in spellings if each.casefold() not in taken)
        taken.add(layers[name].casefold())
    return layers


def _text(pairs: Pairs) -> str:
    return "".join(f"{code:>3}\n{value}\n" for code, value in pairs)


def _point(code: int, point: Iterable[float]) -> Pairs:
    return [(code + 10 * axis, float(value) + 0.0) for axis, value in enumerate(point)]


class _Writer:
    """Gives each record a handle of its own, and each entity the current `layer`."""

    def __init__(self, scale: float) -> None:
        self.layer, self._scale, self._handles = "0", scale, count(_FIRST_FREE)

    def handle(self) -> str:
        return f"{next(self._handles):X}"

    def _entity(self, kind: str, pairs: Pairs, owner: str = _MODEL, handle: str = "") -> str:
        head = [(0, kind), (5, handle or self.handle()), (330, owner), (100, "AcDbEntity"), (8, self.layer)]
        return _text(head + pairs)

    def _points(self, code: int, points: Array) -> Pairs:
        return [pair for point in (self._scale * points).tolist() for pair in _point(code, point)]

    def _line(self, ends: Array) -> str:
        return self._entity(
            "LINE", [(100, "AcDbLine"), *self._points(10, ends[:1]), *self._points(11, ends[1:])]
        )

    def _circle(self, centre: Array, radius: float) -> Pairs:
        return [(100, "AcDbCircle"), *self._points(10, centre[None]), (40, float(self._scale * radius))]

    def exact(self, chain: BezierChain, cubics: Array, noise: float) -> Iterator[str]:
        """One entity: a line or a polyline, a circle, or else a spline."""
        segments = chain.segments
        if are_straight(segments, noise).all():
            yield from self._polyline(np.concatenate([segments[:, 0], segments[-1:, -1]]), chain.closed)
        elif chain.closed and (circle := circle_of(cubics, noise)):
            normal = circle.normal * np.copysign(1, circle.normal[2])
            normal = np.eye(3)[2] if np.ptp(segments[..., 2]) <= noise else normal
            pairs = self._circle(axes_about(normal) @ circle.centre, circle.radius)
            yield self._entity("CIRCLE", pairs + _point(210, normal))
        else:
            yield self._spline(chain)

    def _polyline(self, points: Array, closed: bool) -> Iterator[str]:
        points = points[:-1] if closed else points
        if len(points) == 2 and not closed:
            yield self._line(points)
        elif not np.ptp(points[:, 2]):
            head = [(100, "AcDbPolyline"), (90, len(points)), (70, int(closed))]
            height = (38, float(self._scale * points[0, 2]))
            yield self._entity("LWPOLYLINE", [*head, height, *self._points(10, points[:, :2])])
        else:
            head = [(100, "AcDb3dPolyline"), (66, 1), *_point(10, (0, 0, 0)), (70, _IN_SPACE + closed)]
            yield self._entity("POLYLINE", head, handle=(owner := self.handle()))
            for point in points[:, None]:
                kinds = [(100, "AcDbVertex"), (100, "AcDb3dPolylineVertex")]
                yield self._entity(
                    "VERTEX", [*kinds, *self._points(10, point), (70, _VERTEX_IN_SPACE)], owner
                )
            yield self._entity("SEQEND", [], owner)

    def _spline(self, chain: BezierChain) -> str:
        """A chain of Bézier segments is the B-spline that has each knot as many times as its degree."""
        segments, weights, degree = chain.segments, chain.weights, chain.degree
        points = np.concatenate([segments[:, :-1].reshape(-1, 3), segments[-1:, -1]])
        knots = np.pad(np.arange(len(segments) + 1.0).repeat(degree), 1, "edge")
        flags = _CLOSED * chain.closed + _RATIONAL * (weights is not None)
        pairs = [(100, "AcDbSpline"), (70, flags), (71, degree), (72, len(knots)), (73, len(points)), (74, 0)]
        pairs += [(40, knot) for knot in knots.tolist()]
        if weights is not None:
            pairs += [(41, weight) for weight in np.append(weights[:, :-1], weights[-1, -1]).tolist()]
        return self._entity("SPLINE", pairs + self._points(10, points))

    def arcs(self, arcs: ArcChain, height: float) -> Iterator[str]:
        """In order along the curve. An ARC always turns left, so a right turn has its ends swapped."""
        for start, end, sweep in zip(arcs.points[:-1], arcs.points[1:], arcs.sweeps, strict=True):
            if not sweep:
                yield self._line(np.array([(each.real, each.imag, height) for each in (start, end)]))
                continue
            centre = (start + end) / 2 + 0.5j * (end - start) / np.tan(sweep / 2)
            first, last = np.angle(np.array([start, end][:: 1 if sweep > 0 else -1]) - centre, deg=True) % 360
            circle = self._circle(np.array([centre.real, centre.imag, height]), abs(start - centre))
            yield self._entity("ARC", [*circle, (100, "AcDbArc"), (50, float(first)), (51, float(last))])

    def tables(self, layers: Iterable[str], low: Array, high: Array) -> list[str]:
        """Every table that AutoCAD insists on. The view shows the box between `low` and `high`."""
        view = [*_point(10, (0, 0)), *_point(11, (1, 1)), *_point(12, (low + high)[:2] / 2)]
        view += [*_point(16, (0, 0, 1)), (40, 1.1 * float((high - low).max())), (41, 1.0)]
        solid, plain = (
            [(3, ""), (72, 65), (73, 0), (40, 0.0)],
            [(62, 7), (6, "Continuous"), (390, _PLOT_STYLE)],
        )
        tables: dict[tuple[str, str], dict[str, Pairs]] = {
            ("VPORT", "Viewport"): {"*Active": view},
            ("LTYPE", "Linetype"): dict.fromkeys(("ByBlock", "ByLayer", "Continuous"), solid),
            ("LAYER", "Layer"): dict.fromkeys(("0", *layers), plain),
            ("STYLE", "TextStyle"): {"Standard": [(40, 0.0), (41, 1.0), (3, "txt")]},
            ("VIEW", "View"): {},
            ("UCS", "UCS"): {},
            ("APPID", "RegApp"): {"ACAD": []},
            ("DIMSTYLE", "DimStyle"): {"Standard": []},
            ("BLOCK_RECORD", "Block"): {name: [] for name in _SPACES},
        }
        pairs: Pairs = []
        for (kind, subclass), records in tables.items():
            table, is_dimstyle = self.handle(), kind == "DIMSTYLE"
            pairs += [(0, "TABLE"), (2, kind), (5, table), (330, 0), (100, "AcDbSymbolTable")]
            pairs += [(70, len(records)), *[(100, "AcDbDimStyleTable")] * is_dimstyle]
            for name, own in records.items():
                pairs += [
                    (0, kind),
                    (105 if is_dimstyle else 5, _SPACES.get(name) or self.handle()),
                    (330, table),
                ]
                pairs += [
                    (100, "AcDbSymbolTableRecord"),
                    (100, f"AcDb{subclass}TableRecord"),
                    (2, name),
                    (70, 0),
                ]
                pairs += own
            pairs += [(0, "ENDTAB")]
        return [_text(pairs)]

    def blocks(self) -> list[str]:
        self.layer, parts = "0", []
        for name, owner in _SPACES.items():
            begin = [(100, "AcDbBlockBegin"), (2, name), (70, 0), *_point(10, (0, 0, 0)), (3, name), (1, "")]
            parts += [
                self._entity("BLOCK", begin, owner),
                self._entity("ENDBLK", [(100, "AcDbBlockEnd")], owner),
            ]
        return parts


_OBJECTS: Pairs = [
    *[(0, "DICTIONARY"), (5, _ROOT), (330, 0), (100, "AcDbDictionary"), (281, 1)],
    *[(3, "ACAD_GROUP"), (350, _GROUPS), (3, "ACAD_PLOTSTYLENAME"), (350, _PLOT_STYLES)],
    *[(0, "DICTIONARY"), (5, _GROUPS), (330, _ROOT), (100, "AcDbDictionary"), (281, 1)],
    *[(0, "ACDBDICTIONARYWDFLT"), (5, _PLOT_STYLES), (330, _ROOT), (100, "AcDbDictionary"), (281, 1)],
    *[(3, "Normal"), (350, _PLOT_STYLE), (100, "AcDbDictionaryWithDefault"), (340, _PLOT_STYLE)],
    *[(0, "ACDBPLACEHOLDER"), (5, _PLOT_STYLE), (330, _PLOT_STYLES)],
]
