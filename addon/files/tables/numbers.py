"""Cells to numbers: decimal points and commas, thousands marks, Fortran exponents, units."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..limits import LARGEST, FileError

_GAP = " '’\u00a0\u2009\u202f"  # what may stand between thousands in any language
_UNIT = r"mm|cm|km|m|in|ft|°"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GAP}]\d{{3}})+)"
    bare_end = r"|\." if decimal == "." else ""  # "1." is a number; "1," is one with its separator
    mantissa = rf"(?:{whole}(?:[{decimal}]\d+{bare_end})?|[{decimal}]\d+)"
    return rf"\s*[-+−–]?{mantissa}(?:[eEdD][-+−]?\d+)?\s*(?:{_UNIT})?\s*"


_WRITTEN_WITH = {".": re.compile(_pattern(".", ",")), ",": re.compile(_pattern(",", "."))}
_OTHER_MARK = {".": ",", ",": "."}
_DECIMAL_COMMA = re.compile(r",(?!\d{3}(?!\d))")  # one that cannot be a thousands mark
_ENDS_IN_UNIT = re.compile(rf"({_UNIT})\s*$")

is_number = re.compile(f"{_pattern('.', ',')}|{_pattern(',', '.')}").fullmatch
is_missing = re.compile(
    r"\s*(|[-+]?(nan|inf|infinity)|n/?a|null|none|[-?*]+|#\S+)\s*", re.IGNORECASE
).fullmatch
"""Whether a cell is what programs write where a number should have been."""
is_garbled = re.compile(r"\s*(\(\d+[.,]\d+\)|\d[\d.,]*-)\s*").fullmatch
"""Whether a cell is a number as accountants write it, such as "(1.5)" or "1.5-", which is not read."""
is_placeholder = re.compile(r"\s*(\.{2,}|…+)\s*").fullmatch
"""Whether a cell is the row of dots that printed tables have where there is no value."""
is_whole = re.compile(r"\s*[0-9]{1,9}([.,]0*)?\s*").fullmatch


def whole(cell: str) -> int:
    """The value of a cell that :func:`is_whole` accepts."""
    return int(re.split("[.,]", cell)[0])


def rough_values(cells: Sequence[str]) -> np.ndarray:
    """Values good enough to guess what a column is for, with NaN for what does not read simply."""
    return np.array([_float_or_nan(cell.replace(",", ".")) for cell in cells])


def _float_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def parse(
    cells: Sequence[str], place: Callable[[int], str], decimal: str | None, delimiter: str | None
) -> np.ndarray:
    """The cells as finite floats. ``place`` names the line and column of a cell, by its index."""
    values = _parse_plain(cells, decimal)
    if values is None:
        values = _parse_styled(cells, place, decimal, delimiter)
    _require(np.abs(values) < LARGEST, cells, place, "is not a finite number")
    return values


def _parse_plain(cells: Sequence[str], decimal: str | None) -> np.ndarray | None:
    """The usual cases, one decimal mark and no other, at the speed of ``float``."""
    text = "\0".join(cells)
    if "_" in text or (decimal == "," and "." in text):  # float would take "1_0" for ten
        return None
    if "." not in text and decimal != "." and _DECIMAL_COMMA.search(text):
        cells = text.replace(",", ".").split("\0")
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None


def _parse_styled(
    cells: Sequence[str], place: Callable[[int], str], decimal: str | None, delimiter: str | None
) -> np.ndarray:
    fits = {
        mark: np.fromiter(map(bool, map(pattern.fullmatch, cells)), bool, len(cells))
        for mark, pattern in _WRITTEN_WITH.items()
    }
    _require(fits["."] | fits[","], cells, place, "is not a number")
    decimal = decimal or _decimal_mark(cells, place, fits, delimiter)
    word = "point" if decimal == "." else "comma"
    _require(fits[decimal], cells, place, f"is not written with a decimal {word}, as this table is read")
    text = "|".join(cells)
    if len(set(units := re.findall(_UNIT, text))) > 1:
        same = [not (found := _ENDS_IN_UNIT.search(cell)) or found[1] == units[0] for cell in cells]
        _require(np.array(same), cells, place, f"is not in {units[0]}, as other coordinates are")
    plain = str.maketrans(f"{decimal}−–dD", ".--ee", _OTHER_MARK[decimal] + _GAP)
    return np.fromiter(map(float, re.sub(_UNIT, "", text).translate(plain).split("|")), float, len(cells))


def _decimal_mark(
    cells: Sequence[str], place: Callable[[int], str], fits: dict[str, np.ndarray], delimiter: str | None
) -> str:
    """The mark that most cells need. "1,234" fits both, so it follows the others or is refused."""
    points, commas = (fits["."] & ~fits[","]).sum(), (fits[","] & ~fits["."]).sum()
    with_comma = np.array(["," in cell for cell in cells])
    if points == commas == 0:
        if not with_comma.any():
            return "."
        # Semicolons are used because the comma is taken; and few tables lie wholly in the thousands.
        if delimiter == ";" or with_comma.mean() > 0.9:
            return ","
        _require(
            ~with_comma, cells, place, "may have a decimal or a thousands comma; say which with --decimal"
        )
    mark = "," if commas > points else "."
    other = _OTHER_MARK[mark]
    has_other = np.array([other in cell for cell in cells])
    doubtful = has_other & fits["."] & fits[","]
    # Thousands marks are believed where one is beyond doubt, or where other numbers are as large.
    proven = (has_other & ~doubtful & fits[mark]).any()
    if doubtful.any() and not proven and not (np.abs(rough_values(cells)[~has_other]) >= 100).any():
        _require(~doubtful, cells, place, "has a different decimal mark from the rest; see --decimal")
    return mark


def _require(good: np.ndarray, cells: Sequence[str], place: Callable[[int], str], otherwise: str) -> None:
    if good.all():
        return
    index = int(np.argmin(good))
    cell = cells[index].strip()
    shown = repr(cell if len(cell) <= 40 else cell[:40] + "…")
    raise FileError(f"{place(index)}: {shown} {otherwise}" if cell else f"{place(index)}: the cell is empty")
