"""An SVG drawing in its own units, those of its viewBox, with y turned to point up."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from ....solver.vectors import Array
from ...recipe.source_path import SourcePath
from ..documents import Element, elements, tell_skipped
from ..groups import Group, path_of_segments
from ..limits import LARGEST, MAX_COPIES, MAX_DEPTH, FileError, check_count
from ..text import as_name, number
from .svg_outlines import NUMBER, SHAPES, Outline, outlines

_CONTAINERS = ("svg", "g", "a", "switch")
_UNREAD = ("text", "image", "foreignObject", "flowRoot")
_PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "pt": 4 / 3, "pc": 16}
_PIXELS |= {"em": 16, "ex": 8}  # at the usual size of text
_LENGTH = re.compile(rf"\s*({NUMBER})\s*+([a-z%]*)\s*")
_TRANSFORM = re.compile(r"[\s,]*(\w+)\s*\(([^()]*)\)")
_HIDDEN = re.compile(r"display\s*:\s*none")
_SMOOTH = (
    0.05  # handles this near one line (a sine) were meant to be smooth, before an optimiser rounded them
)
_PER_POINT = 8  # characters of a shape's data, roughly
_MISS = 1e-3  # an end this near the start, as a share of a mean segment, misses it by rounding alone


def read_svg(name: str, text: str, notes: list[str]) -> list[Group]:
    """A group for each shape that is drawn, named by its title or its id."""
    drawing = _Drawing(text)
    groups, count = [], 0
    with np.errstate(all="ignore"):  # transforms may multiply to infinity, which `_path` refuses
        for element, found, matrix in drawing.shapes(drawing.root, np.diag([1.0, -1, 1])):
            check_count(count := count + sum(len(each.segments) for each in found))
            paths = [_path(each, matrix, element.line) for each in found]
            groups.append(Group(as_name(element.name or element.attributes.get("id") or name), paths))
    tell_skipped(drawing.skipped, bool(groups), "paths and shapes", notes)
    return groups


class _Drawing:
    def __init__(self, text: str) -> None:
        self.skipped = Counter[str]()
        self._children: dict[Element | None, list[Element]] = {}
        self._by_id: dict[str, Element] = {}
        self._copies = 0
        for count, element in enumerate(elements(text)):
            check_count(count, "elements")
            self._children.setdefault(element.parent, []).append(element)
            self._by_id.setdefault(f"#{element.attributes.get('id')}", element)
            if element.tag == "title" and element.parent:
                element.parent.name = element.text
        (self.root,) = self._children[None]
        self._page = _view_box(self.root)[2:]
        self._page = self._page or [self._length(self.root, side) for side in ("width", "height")]

    def shapes(
        self, element: Element, matrix: Array, depth: int = 0, use: Element | None = None
    ) -> Iterator[tuple[Element, list[Outline], Array]]:
        """Each drawn shape from `element` down, with its matrix. `use` is the nearest that copies it."""
        given, length = element.attributes, partial(self._length, element)
        if depth > MAX_DEPTH:
            raise FileError(f"line {element.line}: <use> is nested too deeply, or copies itself")
        self._count_copies(use, 1 + len(given.get("d", given.get("points", ""))) // _PER_POINT)
        if given.get("display") == "none" or _HIDDEN.search(given.get("style", "")):
            self.skipped[f"hidden <{element.tag}>"] += 1
            return
        matrix = matrix @ _transform(given.get("transform", ""), element.line)
        if element.tag in SHAPES:
            if found := outlines(element, length):
                yield element, found, matrix
        elif element.tag == "use" and (target := self._by_id.get(given.get("href", ""))):
            yield from self.shapes(target, matrix @ _move(length("x"), length("y")), depth + 1, element)
        elif element.tag in _CONTAINERS or (element.tag == "symbol" and use):
            if element.tag in ("svg", "symbol") and element.parent:
                matrix = matrix @ self._viewport(element, use)
            for child in self._children.get(element, ()):
                yield from self.shapes(child, matrix, depth + 1, use)
        elif element.tag in (*_UNREAD, "use"):
            self.skipped[f"<{element.tag}>"] += 1

    def _count_copies(self, use: Element | None, count: int) -> None:
        self._copies += count if use else 0
        if use and self._copies > MAX_COPIES:
            raise FileError(f"line {use.line}: <use> makes copies over the limit of {MAX_COPIES:,}")

    def _length(self, element: Element, name: str) -> float:
        text = element.attributes.get(name, "auto")
        if text.strip() in ("auto", ""):
            return 0.0
        if not (found := _LENGTH.fullmatch(text)) or found[2] not in (*_PIXELS, "%"):
            raise FileError(f"line {element.line}, {name}: {text[:40]!r} is not a length")
        value = number(found[1], element.line, name)
        if found[2] != "%":
            return value * _PIXELS[found[2]]
        width, height = self._page or (100, 100)
        is_upright = "y" in name or name == "height"
        return (
            value / 100 * (math.hypot(width, height) / 2**0.5 if name == "r" else (width, height)[is_upright])
        )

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


def _numbers(text: str, line: int, what: str) -> list[float]:
    return [number(each, line, what) for each in re.findall(NUMBER, text)]


def _view_box(element: Element) -> list[float]:
    box = _numbers(element.attributes.get("viewBox", ""), element.line, "viewBox")
    return box if len(box) == 4 and min(box[2:]) > 0 else []


def _move(x: float, y: float = 0.0) -> Array:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]])


def _transform(text: str, line: int) -> Array:
    matrix, at = np.eye(3), 0
    while found := _TRANSFORM.match(text, at):
        match found[1], _numbers(found[2], line, "transform"):
            case "matrix", [a, b, c, d, e, f]:
                step = np.array([[a, c, e], [b, d, f], [0, 0, 1]])
            case "translate", [x, *y] if len(y) < 2:
                step = _move(x, *y)
            case "scale", [x, *y] if len(y) < 2:
                step = np.diag([x, *(y or [x]), 1])
            case "rotate", [angle, *centre] if len(centre) in (0, 2):
                (x, y), cos, sin = centre or (0, 0), np.cos(np.radians(angle)), np.sin(np.radians(angle))
                step = _move(x, y) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ _move(-x, -y)
            case ((("skewX" | "skewY") as kind), [angle]):
                step = np.eye(3)
                step[(0, 1) if kind == "skewX" else (1, 0)] = np.tan(np.radians(angle))
            case _:
                break
        matrix, at = matrix @ step, found.end()
    if (rest := text[at:].strip(", \t\n")) not in ("", "none"):
        raise FileError(f"line {line}: the transform {rest[:40]!r} cannot be read")
    return matrix


def _path(outline: Outline, matrix: Array, line: int) -> SourcePath:
    flat = np.array(outline.segments)
    returns = np.abs(flat - flat[0, 0]) <= _MISS * np.abs(flat[:, -1] - flat[:, 0]).mean()
    if outline.closed and len(flat) > 2 and returns[-1].all():
        flat = flat[:-1]
    if closed := bool(outline.closed or (len(flat) > 1 and returns[-1, -1])):
        flat[-1, -1] = flat[0, 0]
    segments = np.stack([flat.real, flat.imag, np.ones(flat.shape)], axis=-1) @ matrix.T * (1, 1, 0)
    if not (np.abs(segments) < LARGEST).all():
        raise FileError(f"line {line}: the shape is too large to be drawn")
    return path_of_segments(segments, closed, _SMOOTH)
