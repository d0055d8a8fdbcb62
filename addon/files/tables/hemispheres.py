"""Degrees whose sign is a letter: 105.2W, or a W in a column of its own."""

import re
from dataclasses import replace

import numpy as np

from ..limits import FileError
from .body import PointRows
from .header import TableHeader, coordinate_names
from .names import LATITUDE, LONGITUDE, subject, words
from .rows import SAMPLE, Cells, TextRows

_NUMBER = r"(\d+(?:[.,]\d+)?)\s*°?"
_LETTERED = re.compile(rf"\s*(?:{_NUMBER}\s*([NSEW])|([NSEW])\s*{_NUMBER})\s*", re.IGNORECASE).fullmatch
_LATITUDE_THEN_LONGITUDE = re.compile(r"\d[.,]\d+\W*[NS]\b\W+\d+[.,]\d+\W*[EW]\b").search
_LONGITUDE_THEN_LATITUDE = re.compile(r"\d[.,]\d+\W*[EW]\b\W+\d+[.,]\d+\W*[NS]\b").search
_SIDES = ((LATITUDE, ("n", "north"), ("s", "south")), (LONGITUDE, ("e", "east"), ("w", "west")))
_NAMES_A_SIDE = {"hemisphere", "hemi", "hem", "ref", "ns", "ew"}
_NAMES_A_DIRECTION = {"heading", "course", "bearing", "wind"}


def with_signs(rows: TextRows, has_columns: bool) -> TextRows:
    """With a sign in place of the letter, in the columns that are named latitude and longitude.

    Without such names the table is refused, unless the user `has_columns` of their own choice.
    """
    top = rows.lines[:SAMPLE]
    if not any(re.search(r"\d\W*[NSEW]\b|\b[NSEW]\s*\d", line, re.IGNORECASE) for line in top):
        return rows
    names = list(map(subject, coordinate_names(rows)))
    sides = {column: each for column, name in enumerate(names) for each in _SIDES if name in each[0]}
    if not names and not has_columns:
        _refuse_unnamed(top)
    if not sides:
        return rows
    texts, mark = list(rows.cells.texts), rows.cells.mark
    for row, cells in enumerate(rows.cells):
        if mark is None and len(cells) > len(names):  # "40.1 N" is one cell, unless the header names both
            cells = re.sub(r"(?<=[\d°])\s+(?=[NSEW]\b)", "", texts[row]).split()  # noqa: PLW2901
        for column, (_, positive, negative) in sides.items():
            if column < len(cells) and (found := _LETTERED(cells[column])):
                letter = (found[2] or found[3]).lower()
                if letter in (*positive, *negative):
                    cells[column] = "-" * (letter in negative) + (found[1] or found[4])
                    texts[row] = (mark or " ").join(cells)
    return replace(rows, cells=Cells(texts, mark))


def _refuse_unnamed(lines: list[str]) -> None:
    found = [
        number
        for number, line in enumerate(lines, 1)
        if _LATITUDE_THEN_LONGITUDE(line) or _LONGITUDE_THEN_LATITUDE(line)
    ]
    if 2 * len(found) > sum(bool(line.strip()) for line in lines):
        raise FileError(
            f"line {found[0]} has degrees north or south, and east or west, but no header names their "
            "columns; add one with latitude and longitude"
        )


def signed(
    values: np.ndarray, head: TableHeader, body: PointRows, column: int, notes: list[str]
) -> np.ndarray:
    """A latitude's or a longitude's values, with the signs that another column gives them."""
    name = subject(head.names[column]) if column < len(head.names) else ""
    for known, positive, negative in _SIDES:
        for other in _candidates(head, column) if name in known else ():
            letters = [cell.strip().lower() for cell in body.column(other)]
            odd = [row for row, letter in enumerate(letters) if letter not in (*positive, *negative)]
            if 2 * len(odd) >= len(letters):
                continue
            if odd:
                raise FileError(
                    f"line {body.lines[odd[0]]}, column {other + 1}: {body.column(other)[odd[0]]!r:.40} is "
                    f"neither {positive[0].upper()} nor {negative[0].upper()}"
                )
            is_negative = np.isin(letters, negative)
            if is_negative.any():
                notes.append(f"{negative[0].upper()} in column {other + 1} made column {column + 1} negative")
            return np.where(is_negative, np.copysign(values, -1), values)
    return values


def _candidates(head: TableHeader, column: int) -> list[int]:
    """The columns that may hold a hemisphere: those named so, and those beside the number."""
    found = []
    for other in sorted(range(max(head.width, len(head.names))), key=lambda other: abs(other - column - 0.1)):
        name = words(head.names[other]) if other < len(head.names) else []
        is_named = not _NAMES_A_SIDE.isdisjoint(name) or name[-2:] in (["n", "s"], ["e", "w"])
        is_beside = abs(other - column) == 1 and _NAMES_A_DIRECTION.isdisjoint(name)
        found += [other] * (other not in head.numeric and (is_named or is_beside))
    return found
