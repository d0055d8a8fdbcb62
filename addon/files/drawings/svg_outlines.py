"""SVG's path data and basic shapes as cubic segments. Points are complex numbers."""

import cmath
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....solver.drafting import unit_arc
from ..documents import Element
from ..limits import MAX_POINTS, FileError, check_count
from ..text import number

NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]+)?"
SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")

# Each command's arguments: n is a number, and f a flag, which needs nothing after it.
_ARGUMENTS = {"M": "nn", "L": "nn", "H": "n", "V": "n", "C": "n" * 6, "S": "nnnn", "Q": "nnnn", "T": "nn"}
_ARGUMENTS |= {"A": "nnnffnn", "Z": ""}
_PATTERNS = {
    command: re.compile("".join(rf"[\s,]*+((?>{NUMBER if kind == 'n' else '[01]'}))" for kind in kinds))
    for command, kinds in _ARGUMENTS.items()
}
_COMMAND = re.compile(r"[\s,]*([MLHVCSQTAZmlhvcsqtaz])?")
_DATA = re.compile(r"""\s(?:d|points)\s*=\s*(?:"([^"]*+)"|'([^']*+)')""")
_FEWEST_POINTS = {"line": 2, "rect": 4, "circle": 8, "ellipse": 8}
_BLOCK = 2**23  # characters of path data that are counted at a time
_SAME = 1e-9  # relative steps add up to a point within this share of its distance from the origin

Segment = tuple[complex, complex, complex, complex]


class Outline(NamedTuple):
    segments: list[Segment]
    closed: bool


def check_points(text: str) -> None:
    """Refuse a document with too many points or elements, in far less time than reading them would take."""
    if len(text) <= 2 * MAX_POINTS:
        return
    check_count(text.count("<") - text.count("</"), "elements")
    data = "M".join(double or single for double, single in _DATA.findall(text)).encode()
    per_point = np.zeros(256)
    for command, kinds in _ARGUMENTS.items():
        per_point[[ord(command), ord(command.lower())]] = len(kinds) or np.inf
    count = sum(points * text.count(f"<{tag} ") for tag, points in _FEWEST_POINTS.items())
    command = ord("M")
    for at in range(0, len(data), _BLOCK):
        letters = np.frombuffer(data[max(at - 1, 0) : at + _BLOCK], np.uint8)
        in_number = ((letters - ord("0")) < 10) | (letters == ord(".")) | ((letters | 32) == ord("e"))
        in_number[1:] |= ((letters[:-1] | 32) == ord("e")) & in_number[:-1]  # the sign of an exponent
        starts, places = (
            np.flatnonzero(in_number[1:] > in_number[:-1]) + 1,
            np.flatnonzero((per_point > 0)[letters]),
        )
        commands = np.append(command, letters[places])
        numbers = np.diff(np.searchsorted(starts, places), prepend=0, append=len(starts))
        count, command = count + (numbers / per_point[commands]).sum(), commands[-1]
    check_count(math.ceil(count))


def outlines(element: Element, length: Callable[[str], float], errors: list[str]) -> list[Outline]:
    """The subpaths of one of `SHAPES`, up to any error in its data, which is added to `errors`.

    `length` gives an attribute in user units, or zero.
    """
    found, pen = [], _Pen()
    data = _path_data(element, length)
    try:
        for command, values in _commands(data, element.line):
            if command in "Mm" and pen.segments:
                found.append(Outline(pen.segments, False))
                pen.segments = []
            pen.draw(command, values)
            if command in "Zz" and pen.segments:
                found.append(Outline(pen.segments, True))
                pen.segments = []
    except FileError as error:
        errors.append(str(error))
        if element.tag == "polygon":
            pen.draw("Z", [])
    return found + [Outline(pen.segments, element.tag == "polygon")] * bool(pen.segments)


def _path_data(element: Element, length: Callable[[str], float]) -> str:
    """A shape as the path that the specification says it is."""
    tag, given = element.tag, element.attributes
    if tag == "path":
        return given.get("d", "")
    if tag in ("polyline", "polygon"):
        return f"M {given['points']} {'Z' * (tag == 'polygon')}" if given.get("points", "").strip() else ""
    if tag == "line":
        return f"M {length('x1')} {length('y1')} {length('x2')} {length('y2')}"
    rx, ry = (length("r"), length("r")) if tag == "circle" else (length("rx"), length("ry"))
    rx, ry = rx if rx or "rx" in given else ry, ry if ry or "ry" in given else rx
    if tag == "rect":
        x, y, width, height = map(length, ("x", "y", "width", "height"))
        rx, ry = (min(rx, width / 2), min(ry, height / 2)) if min(rx, ry) > 0 else (0, 0)
    else:
        x, y, width, height = length("cx") - rx, length("cy") - ry, 2 * rx, 2 * ry
    arc, across, down = f"a {rx} {ry} 0 0 1", width - 2 * rx, height - 2 * ry
    return (
        f"M {x + rx} {y} h {across} {arc} {rx} {ry} v {down} {arc} {-rx} {ry} "
        f"h {-across} {arc} {-rx} {-ry} v {-down} {arc} {rx} {-ry} Z"
    ) * (min(width, height) > 0)


def _commands(data: str, line: int) -> Iterator[tuple[str, list[float]]]:
    at, command, data = 0, "", data.rstrip(", \t\n")
    while at < len(data):
        letter = _COMMAND.match(data, at)
        assert letter
        command = letter[1] or {"M": "L", "m": "l", "Z": "", "z": ""}.get(command, command)
        if not command or not (found := _PATTERNS[command.upper()].match(data, letter.end())):
            raise FileError(f"line {line}: the shape cannot be read from {data[at : at + 20].strip()!r} on")
        at = found.end()
        yield command, [number(text, line, "a shape's number") for text in found.groups()]


class _Pen:
    def __init__(self) -> None:
        self.segments: list[Segment] = []
        self._at = self._start = 0j
        self._mirrored: dict[str, complex] = {}  # the control point that S or T would take

    def draw(self, command: str, values: list[float]) -> None:
        at, kind = self._at, command.upper()
        origin = at if command.islower() else 0j
        pairs = values[-2:] if kind == "A" else values
        points = [origin + complex(x, y) for x, y in zip(pairs[::2], pairs[1::2], strict=False)]
        if kind in "HV":
            moved = origin + values[0] * (1 + 1j)
            points = [complex(moved.real, at.imag) if kind == "H" else complex(at.real, moved.imag)]
        elif kind in "ST":
            points.insert(0, self._mirrored.get(kind, at))
        end = self._at = points[-1] if points else self._start
        self._mirrored = {}
        if kind == "M":
            self._start = end
        elif kind in "CS":
            self._add((at, points[0], points[1], end))
            self._mirrored["S"] = 2 * end - points[1]
        elif kind in "QT":
            self._add((at, (at + 2 * points[0]) / 3, (end + 2 * points[0]) / 3, end))
            self._mirrored["T"] = 2 * end - points[0]
        elif kind == "A" and min(abs(values[0]), abs(values[1]), abs(end - at)) > _SAME * abs(end - at):
            self.segments += _arc(at, end, values)
        else:
            self._add((at, (2 * at + end) / 3, (at + 2 * end) / 3, end))

    def _add(self, segment: Segment) -> None:
        if max(abs(point - segment[0]) for point in segment) > _SAME * abs(segment[0]):
            self.segments.append(segment)


def _arc(start: complex, end: complex, values: list[float]) -> list[Segment]:
    """It is worked out where the ellipse is a circle."""
    rx, ry, tilt, is_large, is_forward = abs(values[0]), abs(values[1]), *values[2:5]
    rotation, sense = cmath.rect(1, math.radians(tilt)), 1 if is_forward else -1

    half = (end - start) / 2 / rotation
    half = complex(half.real / rx, half.imag / ry)
    sweep = 2 * math.asin(min(abs(half), 1))  # radii that are too small grow until they reach
    sweep = sense * (2 * math.pi - sweep if is_large else sweep)
    around = max(abs(half), 1) * unit_arc(cmath.phase(half) - sweep / 2 - sense * math.pi / 2, sweep)
    around -= around[0, 0]
    cubics = start + (around.real * rx + 1j * around.imag * ry) * rotation
    cubics[-1, -1] = end
    return [tuple(cubic) for cubic in cubics.tolist()]
