"""What a viewer shows of an SVG, in the units of its viewBox, with y turned to point up."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ....solver.drafting import box_of
from ....solver.vectors import Array
from ...recipe.errors import counted
from ...recipe.source_path import SourcePath
from ..documents import Element, elements, tell_skipped
from ..groups import Group, drawn_path
from ..limits import LARGEST, MAX_COPIES, MAX_DEPTH, FileError, check_count
from ..text import as_name, number
from .svg_outlines import NUMBER, SHAPES, Outline, check_points, outlines
from .svg_styles import Style, StyleSheet
from .units import scale_advice

_CONTAINERS = ("svg", "g", "a", "switch")
_UNREAD = ("text", "image", "foreignObject", "flowRoot")
_PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6, "pt": 4 / 3, "pc": 16}
_PIXELS |= {"em": 16, "rem": 16, "ex": 8}  # at the usual size of text
_PIXEL = 0.0254 / 96  # in metres
_ON_PAPER = re.compile(r"(?i)(in|cm|mm|q|pt|pc)\s*$")
_DEGREES = {"": 1, "deg": 1, "grad": 0.9, "rad": 180 / math.pi, "turn": 360}
_LENGTH = re.compile(rf"\s*({NUMBER})\s*+([a-zA-Z%]*)\s*")
_ZERO = re.compile(r"[-+]?(0+\.?0*|\.0+)[a-z%]*")
_TRANSFORM = re.compile(r"[\s,]*(\w+)\s*\(([^()]*)\)")
_SIDES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
_SMOOTH = 0.05  # handles this near one line (a sine) were smooth, before an optimiser rounded them
_PER_POINT = 8  # characters of a shape's data, roughly
_MISS = 1e-3  # an end this near the start, as a share of a mean segment, misses it by rounding alone
_SLIP = 9e-5  # the start may be taken for it if they are this near, as a share of the outline's size


class _PlacedElement(NamedTuple):
    element: Element
    outlines: list[Outline]
    matrix: Array
    style: Style

    def has(self, paint: str) -> bool:
        """Whether it has a "fill" or a "stroke" that can be seen."""
        if self.style.get(paint, "black" if paint == "fill" else "none") in ("none", "transparent"):
            return False
        return not any(
            _ZERO.fullmatch(self.style.get(f"{paint}-{name}", "")) for name in ("opacity", "width")
        )


def read_svg(name: str, text: str, notes: list[str]) -> list[Group]:
    """A group for each shape that is drawn, named by its title or its id."""
    check_points(text)
    drawing = _SvgDocument(text)
    unit, stretch = drawing.unit()
    is_on_paper = any(_ON_PAPER.search(drawing.root.attributes.get(side, "")) for side in ("width", "height"))
    groups, count, advice = [], 0, scale_advice(unit) if is_on_paper else {}
    with np.errstate(all="ignore"):  # transforms may multiply to infinity, which `_path` refuses
        shapes = list(drawing.shapes(drawing.root, np.diag([1.0, -stretch, 1]), {}))
        # A file with no paint at all is meant for a machine, or for a page that colours it.
        shown = [shape for shape in shapes if shape.has("fill") or shape.has("stroke")] or shapes
        drawing.hidden["with neither fill nor stroke"] += len(shapes) - len(shown)
        for shape in shown:
            element, rule = (
                shape.element,
                "EVENODD" if shape.style.get("fill-rule") == "evenodd" else "NONZERO",
            )
            check_count(count := count + sum(len(each.segments) for each in shape.outlines))
            groups.append(
                Group(
                    as_name(element.name or element.attributes.get("id") or name),
                    [_path(each, shape.matrix, element.line) for each in shape.outlines],
                    advice=advice,
                    kind="CURVES",
                    unit=unit,
                    fill_rule=rule if shape.has("fill") else "",
                )
            )
    if drawing.errors and not groups:
        raise FileError(drawing.errors[0])
    tell_skipped(drawing.skipped, bool(groups), "paths and shapes", notes, drawing.hidden)
    notes += drawing.notes()
    return groups


class _SvgDocument:
    def __init__(self, text: str) -> None:
        self.skipped, self.hidden = Counter[str](), Counter[str]()
        self.errors: list[str] = []
        self._children: dict[Element | None, list[Element]] = {}
        self._by_id: dict[str, Element] = {}
        self._clipped: list[int] = []  # their lines
        self._copies = 0
        sheets = []
        for element in elements(text):
            self._children.setdefault(element.parent, []).append(element)
            self._by_id.setdefault(f"#{element.attributes.get('id')}", element)
            if element.tag == "title" and element.parent:
                element.parent.name = element.text
            elif element.tag == "style" and element.attributes.get("media") != "print":
                sheets.append(element.text)
        (self.root,) = self._children[None]
        self._sheet = StyleSheet("\n".join(sheets))
        self._page = _view_box(self.root)[2:]
        self._page = self._page or [self._length(self.root, side) for side in ("width", "height")]

    def unit(self) -> tuple[float, float]:
        """The metres in one of its units along x, and how many times as large one along y is shown."""
        box, given = _view_box(self.root)[2:], self.root.attributes
        scales = [
            self._length(self.root, side) / own
            for side, own in zip(("width", "height"), box, strict=False)
            if (found := _LENGTH.fullmatch(given.get(side, ""))) and found[2].lower() in _PIXELS
        ]
        scales = [scale for scale in scales if 1 / LARGEST < scale < LARGEST] or [1.0]
        if "none" in (rule := given.get("preserveAspectRatio", "")):
            return scales[0] * _PIXEL, scales[-1] / scales[0]
        return (max if "slice" in rule else min)(scales) * _PIXEL, 1.0

    def notes(self) -> Iterator[str]:
        if self.errors:
            more = f", and {counted(len(self.errors) - 1, 'more shape')} with errors" * (len(self.errors) > 1)
            yield f"{self.errors[0]}; as in a viewer, the part before that was kept{more}"
        if self._clipped:
            yield (
                f"the clip or mask of {counted(len(self._clipped), 'element')}, "
                f"from line {self._clipped[0]} on, was ignored: the shapes come in whole"
            )
        if self._sheet.unread:
            yield f"ignored {counted(self._sheet.unread, 'style rule')} whose selector is not read"

    def shapes(
        self, element: Element, matrix: Array, around: Style, depth: int = 0, use: Element | None = None
    ) -> Iterator[_PlacedElement]:
        """Each shape from `element` down that is not hidden. `use` is the nearest that copies it."""
        given, tag = element.attributes, element.tag
        if depth > MAX_DEPTH:
            raise FileError(f"line {element.line}: <use> is nested too deeply, or copies itself")
        self._count_copies(use, 1 + len(given.get("d", given.get("points", ""))) // _PER_POINT)
        if tag not in (*SHAPES, *_CONTAINERS, *_UNREAD, "use") and not (tag == "symbol" and use):
            return
        style = self._sheet.style(element, around)
        is_invisible = tag in SHAPES and style.get("visibility") in ("hidden", "collapse")
        if is_invisible or style.get("display") == "none" or _ZERO.fullmatch(style.get("opacity", "")):
            self.hidden[f"hidden <{tag}>"] += 1
            return
        if any(style.get(name, "none") != "none" for name in ("clip-path", "mask")):
            self._clipped.append(element.line)
        if style.get("transform-box", "view-box") != "view-box":
            inside = list(self._inside(element, np.eye(3), style, depth, use))
            matrix = matrix @ self._transform(style, element.line, _box_of(inside))
            yield from (shape._replace(matrix=matrix @ shape.matrix) for shape in inside)
        else:
            matrix = matrix @ self._transform(style, element.line, [0, 0, *self._page])
            yield from self._inside(element, matrix, style, depth, use)

    def _inside(
        self, element: Element, matrix: Array, style: Style, depth: int, use: Element | None
    ) -> Iterator[_PlacedElement]:
        length = partial(self._length, element)
        if element.tag in SHAPES:
            if found := outlines(element, length, self.errors):
                yield _PlacedElement(element, found, matrix, style)
        elif element.tag == "use" and (target := self._by_id.get(element.attributes.get("href", ""))):
            yield from self.shapes(
                target, matrix @ _move(length("x"), length("y")), style, depth + 1, element
            )
        elif element.tag in (*_UNREAD, "use"):
            self.skipped[f"<{element.tag}>"] += 1
        else:
            if element.tag in ("svg", "symbol") and element.parent:
                matrix = matrix @ self._viewport(element, use)
            for child in self._shown_children(element):
                yield from self.shapes(child, matrix, style, depth + 1, use)

    def _shown_children(self, element: Element) -> list[Element]:
        """A <switch> shows only the first that asks for no extension, and for no language but English."""
        children = self._children.get(element, [])
        if element.tag != "switch":
            return children
        drawn = [child for child in children if child.tag in (*SHAPES, *_CONTAINERS, *_UNREAD, "use")]
        first = [
            child
            for child in drawn
            if "requiredExtensions" not in child.attributes
            and re.search(r"\ben\b", child.attributes.get("systemLanguage", "en"))
        ][:1]
        self.hidden["not chosen by a <switch>"] += len(drawn) - len(first)
        return first

    def _count_copies(self, use: Element | None, count: int) -> None:
        self._copies += count if use else 0
        if use and self._copies > MAX_COPIES:
            raise FileError(f"line {use.line}: <use> makes copies over the limit of {MAX_COPIES:,}")

    def _length(self, element: Element, name: str) -> float:
        text = element.attributes.get(name, "auto")
        if text.strip() in ("auto", ""):
            return 0.0
        width, height = self._page or (100, 100)
        is_upright = "y" in name or name == "height"
        whole = math.hypot(width, height) / 2**0.5 if name == "r" else (width, height)[is_upright]
        return _measure(text, _PIXELS | {"%": whole / 100}, element.line, name)

    def _viewport(self, element: Element, use: Element | None) -> Array:
        """From the units of an inner <svg> or a <symbol> to those around it."""
        placed = _move(self._length(element, "x"), self._length(element, "y"))
        if not (box := _view_box(element)):
            return placed
        size = [
            (use and self._length(use, side)) or self._length(element, side) or whole or own
            for side, whole, own in zip(("width", "height"), self._page, box[2:], strict=True)
        ]
        rule, scale = element.attributes.get("preserveAspectRatio", ""), np.divide(size, box[2:])
        if "none" not in rule:
            scale[:] = scale.max() if "slice" in rule else scale.min()
        shares = [0 if f"{axis}Min" in rule else 1 if f"{axis}Max" in rule else 0.5 for axis in "xY"]
        return placed @ _move(*((size - scale * box[2:]) * shares - scale * box[:2])) @ np.diag([*scale, 1])

    @staticmethod
    def _transform(style: Style, line: int, box: list[float]) -> Array:
        """`box` is the corner and the size that its origin and its percentages refer to."""
        if not (text := style.get("transform", "")):
            return np.eye(3)
        lengths = [_PIXELS | {"%": side / 100} for side in box[2:]]
        words = [*style.get("transform-origin", "0 0").replace(",", " ").split(), "center", "center"][:2]
        if words[0] in ("top", "bottom") or words[1] in ("left", "right"):
            words.reverse()
        x, y = (
            start + _measure(_SIDES.get(word, word), units, line, "transform-origin")
            for start, word, units in zip(box, words, lengths, strict=False)
        )
        matrix, at = _move(x, y), 0
        while (found := _TRANSFORM.match(text, at)) and (
            step := _step(*found.groups(), lengths, line)
        ) is not None:
            matrix, at = matrix @ step, found.end()
        if (rest := text[at:].strip(", \t\n")) not in ("", "none"):
            raise FileError(f"line {line}: the transform {rest[:40]!r} cannot be read")
        return matrix @ _move(-x, -y)


def _measure(text: str, units: dict[str, float], line: int, what: str) -> float:
    if not (found := _LENGTH.fullmatch(text)) or found[2].lower() not in units:
        raise FileError(f"line {line}, {what}: {text[:40]!r} is not a length")
    return number(found[1], line, what) * units[found[2].lower()]


def _view_box(element: Element) -> list[float]:
    found = re.findall(NUMBER, element.attributes.get("viewBox", ""))
    box = [number(each, element.line, "viewBox") for each in found]
    return box if len(box) == 4 and min(box[2:]) > 0 else []


def _move(x: float, y: float = 0.0) -> Array:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]])


def _step(kind: str, arguments: str, lengths: list[dict[str, float]], line: int) -> Array | None:
    """One function of a transform, as an attribute or as CSS spells it; None if it is not known."""
    words = re.findall(rf"{NUMBER}[a-zA-Z%]*", arguments)
    if kind in ("translateY", "scaleY", "skewY", "scaleX"):
        rest = "1" if kind.startswith("scale") else "0"
        words = [rest, *words] if kind.endswith("Y") else [*words, rest]
    kind = kind.removesuffix("3d").rstrip("XYZ") if not kind.startswith(("rotateX", "rotateY")) else kind
    units = {"translate": [*lengths, _PIXELS], "rotate": [_DEGREES, *lengths], "skew": [_DEGREES] * 2}
    given = [*units.get(kind, []), *[{"": 1, "%": 0.01}] * len(words)]
    match kind, [_measure(word, each, line, "transform") for word, each in zip(words, given, strict=False)]:
        case "matrix", [a, b, c, d, e, f]:
            return np.array([[a, c, e], [b, d, f], [0, 0, 1]])
        case "translate", [x, *y] if len(y) < 3:
            return _move(x, *y[:1])
        case "scale", [x, *y] if len(y) < 3:
            return np.diag([x, *(y[:1] or [x]), 1])
        case "rotate", [angle, *centre] if len(centre) in (0, 2):
            (x, y), cos, sin = centre or (0, 0), np.cos(np.radians(angle)), np.sin(np.radians(angle))
            return _move(x, y) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ _move(-x, -y)
        case "skew", [x, *y] if len(y) < 2:
            return np.array([[1, np.tan(np.radians(x)), 0], [np.tan(np.radians(sum(y))), 1, 0], [0, 0, 1]])
    return None


def _box_of(shapes: list[_PlacedElement]) -> list[float]:
    """The corner and the size of the box round them."""
    placed = [_placed(np.array(each.segments), shape.matrix) for shape in shapes for each in shape.outlines]
    if not placed:
        return [0, 0, 0, 0]
    low, high = box_of(np.concatenate(placed)[..., :2])
    return [*low, *(high - low)]


def _placed(flat: Array, matrix: Array) -> Array:
    return np.stack([flat.real, flat.imag, np.ones(flat.shape)], axis=-1) @ matrix.T * (1, 1, 0)


def _path(outline: Outline, matrix: Array, line: int) -> SourcePath:
    flat = np.array(outline.segments)
    gaps, slip = np.abs(flat - flat[0, 0]), _SLIP * max(np.ptp(flat[:, 0].real), np.ptp(flat[:, 0].imag))
    if outline.closed and len(flat) > 2 and gaps[-1].max() <= slip:
        flat, gaps = flat[:-1], gaps[:-1]
    returns = gaps[-1, -1] <= _MISS * np.abs(np.diff(flat)).sum(axis=1).mean()
    if returns and gaps[-1, -1] > slip:
        flat = np.vstack([flat, np.linspace(flat[-1, -1], flat[0, 0], 4)])
    if closed := bool(outline.closed or returns):
        flat[-1, 2:] += flat[0, 0] - flat[-1, -1]
        flat[-1, -1] = flat[0, 0]
    if not (np.abs(segments := _placed(flat, matrix)) < LARGEST).all():
        raise FileError(f"line {line}: the shape is too large to be drawn")
    return drawn_path(segments, closed, _SMOOTH)[0]
