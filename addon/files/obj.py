"""Checks an OBJ file before Blender imports it.

Blender reads a bad number as zero, and loses the first vertex to a byte-order mark, without a word.
"""

import re
from pathlib import Path

import numpy as np

from .digits import last_place
from .limits import FileError, check_count
from .tables import numbers
from .text import read_text

_ELEMENTS = ("l", "f")
_KEPT = frozenset({"o", "cstype", "deg", "curv", "parm", "end"})  # no materials, which name other files
_FAR = 10  # times the size of the model
_LONGEST = 1000  # edges in one statement; Blender gives up on the rest of a file at a very long line
_INDEX = re.compile(r"-?[0-9]+")


def clean_obj(path: Path, encoding: str, notes: list[str]) -> tuple[str, np.ndarray, float | None]:
    """The geometry alone, as text that Blender reads rightly; that text's origin; and its `last_place`.

    Map coordinates are moved to the origin, since Blender keeps only seven digits.
    """
    text = read_text(path, encoding, notes)
    check_count(text.count("\nv ") + text.startswith("v "), "vertices")
    statements = _statements(text)
    vertices = [(line, words) for line, words in statements if words[0] == "v"]
    if not vertices:
        raise FileError("there are no vertices (lines that start with v)")
    positions = _points(vertices)
    is_far = np.abs(positions).max() > _FAR * np.ptp(positions, axis=0).max()
    origin = positions[0] if is_far else np.zeros(3)
    points = iter((positions - origin).tolist())
    used = np.zeros(len(vertices), bool)
    seen, kept, looks_ahead = 0, [], False
    for line, words in statements:
        if words[0] == "v":
            seen += 1
            kept.append("v {!r} {!r} {!r}".format(*next(points)))
        elif words[0] in _ELEMENTS:
            indices = _indices(line, words, seen, len(vertices))
            looks_ahead |= max(indices, default=-1) >= seen
            used[indices] = True
            parts = [indices]
            if words[0] == "l":
                parts = [indices[at : at + _LONGEST + 1] for at in range(0, len(indices) - 1, _LONGEST)]
            kept += [" ".join([words[0], *(str(index + 1) for index in part)]) for part in parts]
        elif words[0] in _KEPT:
            kept.append(" ".join(words))
    if used.any() and not used.all() and not any(words[0] == "curv" for _, words in statements):
        notes.append(f"{(~used).sum()} of the vertices are on no line or face, and were left out")
    if looks_ahead:  # Blender knows only the vertices above a line
        kept.sort(key=lambda statement: not statement.startswith("v "))
    return "\n".join(kept) + "\n", origin, last_place(positions)


def _statements(text: str) -> list[tuple[int, list[str]]]:
    """The line number and the words of each statement. A backslash continues one on the next line."""
    statements: list[tuple[int, list[str]]] = []
    continued = False
    for number, line in enumerate(text.split("\n"), 1):
        line_without_comment = line.partition("#")[0].rstrip()
        words = line_without_comment.removesuffix("\\").split()
        if continued:
            statements[-1][1].extend(words)
        elif words:
            statements.append((number, words))
        continued = line_without_comment.endswith("\\") and bool(words)
    return statements


def _points(vertices: list[tuple[int, list[str]]]) -> np.ndarray:
    for line, words in vertices:
        if len(words) < 4:
            raise FileError(f"line {line}, column {len(words) + 1}: a vertex needs x, y and z")
    cells = [cell for _, words in vertices for cell in words[1:4]]
    decimal = "." if any("." in cell for cell in cells) else ","  # some exporters follow the locale

    def place(index: int) -> str:
        return f"line {vertices[index // 3][0]}, column {index % 3 + 2} ({'xyz'[index % 3]})"

    return numbers.parse(cells, place, decimal, None).reshape(-1, 3)


def _indices(line: int, words: list[str], above: int, count: int) -> list[int]:
    """The vertices of a line or a face, from zero. Negative ones count back through those ``above``."""
    indices = []
    for column, word in enumerate(words[1:], 2):
        text = word.partition("/")[0]
        if not _INDEX.fullmatch(text) or not -above <= (index := int(text[:20])) <= count or index == 0:
            raise FileError(f"line {line}, column {column}: {word!r} is not one of the {count} vertices")
        indices.append(index - 1 if index > 0 else above + index)
    return indices
