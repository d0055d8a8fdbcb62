"""A text DXF as its entities, each a list of group codes and values."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ....solver.vectors import Array
from ..limits import FileError
from ..text import number

_COMMENT = 999
_ESCAPE = re.compile(r"\\U\+([0-9A-Fa-f]{4})")  # a letter that the drawing's code page lacks
_NEAR_Z = 1 / 64  # as the reference's "arbitrary axis algorithm" fixes it


@dataclass
class Entity:
    kind: str
    line: int
    pairs: list[tuple[int, str, int]] = field(default_factory=list)  # code, value and the value's line
    vertices: list["Entity"] = field(default_factory=list)

    def number(self, code: int, default: float | None = None) -> float:
        for found, value, line in self.pairs:
            if found == code:
                return number(value, line, f"group {code}")
        if default is None:
            raise FileError(f"line {self.line}: this {self.kind} lacks group {code}")
        return default

    def numbers(self, code: int) -> list[float]:
        return [number(value, line, f"group {code}") for found, value, line in self.pairs if found == code]

    def text(self, code: int) -> str:
        return next((value for found, value, _ in self.pairs if found == code), "")

    def point(self, code: int) -> tuple[float, float, float]:
        return self.number(code), self.number(code + 10), self.number(code + 20, 0.0)

    @property
    def flags(self) -> int:
        return int(self.number(70, 0))

    def layer_name(self, code: int) -> str:
        """Empty for the default layer."""
        name = self.text(code)
        return "" if name == "0" else _ESCAPE.sub(lambda found: chr(int(found[1], 16)), name)

    @property
    def axes(self) -> Array:
        """Rows of the x, y and z in which a flat entity is given. A mirrored one's z points down."""
        return axes_about(np.array([self.number(210, 0), self.number(220, 0), self.number(230, 1)]))


def axes_about(z: Array) -> Array:
    """The reference's "arbitrary axis algorithm"."""
    if (length := np.linalg.norm(z)) == 0 or not z[:2].any():
        return np.diag([-1.0, 1, -1]) if z[2] < 0 else np.eye(3)
    z = z / length
    x = np.cross((0, 1, 0) if np.abs(z[:2]).max() < _NEAR_Z else (0, 0, 1), z)
    x /= np.linalg.norm(x)
    return np.array([x, np.cross(z, x), z])


def entities(text: str, notes: list[str]) -> Iterator[tuple[Entity | None, Entity]]:
    """Each LAYER and entity, after the BLOCK that holds it if any does. Polylines have their vertices."""
    section, block, held = "", None, None
    for record in _records(text):
        if record.kind == "VERTEX" and held:
            held.vertices.append(record)
            continue
        if held:
            yield block, held
        held = None
        if record.kind in ("SECTION", "ENDSEC", "EOF"):
            section, block = record.text(2).upper(), None
        elif record.kind in ("BLOCK", "ENDBLK"):
            block = record if record.kind == "BLOCK" else None
        elif (section == "ENTITIES" or block or record.kind == "LAYER") and record.kind != "SEQEND":
            held = record
    if held:
        yield block, held
    if section == "ENTITIES":
        notes.append("the file ends among its entities, so it may have been cut short")


def _records(text: str) -> Iterator[Entity]:
    lines = enumerate(io.StringIO(text.rstrip()), 1)
    record = Entity("", 0)
    for at, written in lines:
        if not (code := written.strip()):
            continue
        if not re.fullmatch(r"-?[0-9]{1,4}", code):
            raise FileError(f"line {at}: {code[:40]!r} is not a DXF group code")
        line, value = next(lines, (at, None))
        if value is None:
            raise FileError(f"line {at}: the file ends after a group code, so it was cut short")
        if int(code) == 0:
            yield record
            record = Entity(value.strip().upper(), line)
            if record.kind == "EOF":
                break
        elif int(code) != _COMMENT:
            record.pairs.append((int(code), value.strip(), line))
    yield record
