"""Where the points start: past the title, the comments, the header, its units and any row of counts."""

import re
from collections import Counter
from dataclasses import dataclass

from ..limits import FileError
from .names import is_unit, names_coordinates
from .numbers import is_garbled, is_missing, is_number, is_placeholder, is_whole, whole
from .rows import MOST_COLUMNS, SAMPLE, Cells, TextRows, count_numbers, header_readings

_LONGEST_PREAMBLE = 1000  # lines


@dataclass(frozen=True)
class TableHeader:
    start: int  # the first row that may be a point
    width: int  # the usual number of cells in a row
    numeric: list[int]  # the columns that hold numbers
    names: list[str]  # empty without a header


def find_head(rows: TextRows, notes: list[str]) -> TableHeader:
    _refuse_transposed(rows)
    header = _find_named_header(rows)
    after = 0 if header is None else header + 1
    width, numeric = _usual_row(rows.cells.part(after))
    if width > MOST_COLUMNS:
        raise FileError(f"the rows have {width:,} cells; if x and y are rows here, transpose the table")
    if header is not None and (names := _align(rows, header, width)):
        return TableHeader(_past_units(rows, after, numeric), width or len(names), numeric, names)
    if len(numeric) < 2:
        raise FileError("no rows of two or more numbers were found; a table has one point on each line")
    if header is not None and header not in rows.comments:
        notes.append(
            f"line {header + 1} does not line up with the {width} columns, so it is not their header"
        )
    start = _first_point(rows, after, width, numeric)
    return TableHeader(start, width, numeric, _other_header(rows, start, width))


def coordinate_names(rows: TextRows) -> list[str]:
    """The cells of the header that names coordinates; none if there is none."""
    header = _find_named_header(rows)
    return [] if header is None else next(filter(names_coordinates, _readings(rows, header)))


def _refuse_transposed(rows: TextRows) -> None:
    labels = [cells[0] for cells in rows.cells.part(0, SAMPLE) if count_numbers(cells) >= 2]
    if len(labels) in (2, 3) and names_coordinates(labels):
        raise FileError("x and y are rows here; transpose the table so that each line is one point")


def _find_named_header(rows: TextRows) -> int | None:
    """The last row above the points that names coordinates. It may be a comment."""
    found = None
    for row in range(min(len(rows.cells), _LONGEST_PREAMBLE)):
        cells = rows.cells[row]
        filled = [cell for cell in cells if cell.strip()]
        numbers = count_numbers(filled)
        if numbers >= 2 and (
            found is not None or (numbers == len(filled) and _is_followed_by_like(rows, row))
        ):
            break
        if numbers < 2 and any(map(names_coordinates, _readings(rows, row))):
            found = row
    return found


def _is_followed_by_like(rows: TextRows, row: int) -> bool:
    return any(
        count_numbers(cells) == count_numbers(rows.cells[row]) for cells in rows.cells.part(row + 1, row + 2)
    )


def _readings(rows: TextRows, row: int) -> list[list[str]]:
    if row in rows.comments:
        return header_readings(rows.comments[row], rows.delimiter)
    own = [cell.strip() for cell in rows.cells[row]]
    others = header_readings(rows.lines[row], rows.delimiter)
    return [own, *others] if rows.delimiter else [*others, own]


def _usual_row(cells: Cells) -> tuple[int, list[int]]:
    """The width of most rows of numbers, less empty cells at the end, and their columns of numbers."""
    ends = [*cells.part(0, SAMPLE), *cells.part(max(SAMPLE, len(cells) - SAMPLE))]
    sample = [row for row in reversed(ends) if count_numbers(row) >= 2]  # in a tie, the later rows win
    if not sample:
        return 0, []
    width = Counter(map(len, sample)).most_common(1)[0][0]
    columns = list(zip(*(row for row in sample if len(row) == width), strict=True))
    while not "".join(columns[-1]).strip():
        columns.pop()
    return len(columns), [index for index, column in enumerate(columns) if _holds_numbers(column)]


def _holds_numbers(column: tuple[str, ...]) -> bool:
    """Whether a column was meant as numbers. If it passed for text, its neighbour would take its axis."""
    meant = [
        cell
        for cell in column
        if is_number(cell) or is_missing(cell) or is_garbled(cell) or is_placeholder(cell)
    ]
    return 2 * len(meant) >= len(column) and not all(map(is_missing, meant))


def _align(rows: TextRows, header: int, width: int) -> list[str]:
    """The header's names, one for each column, or none if they cannot be matched with the columns."""
    readings = [reading for reading in _readings(rows, header) if names_coordinates(reading)]
    with_empty = next(
        (len(cells) for cells in rows.cells.part(header + 1) if count_numbers(cells) >= 2), width
    )
    for reading in readings:
        if len(reading) in (width, max(width, with_empty)) or not width:
            return reading
    first = readings[0]
    if header in rows.comments:  # "# x and y in metres"
        return []
    if len(first) == width - 1 and _has_row_names(rows, header):
        return ["", *first]
    is_cut_as_data = rows.delimiter and len(first) == len(rows.cells[header])
    return first if is_cut_as_data or (len(first) < width and all(len(name) == 1 for name in first)) else []


def _has_row_names(rows: TextRows, header: int) -> bool:
    """R and pandas number their rows in a first column that the header leaves out."""
    first = [cells[0] for cells in rows.cells.part(header + 1, header + SAMPLE) if cells]
    if not all(map(is_whole, first)):
        return not any(map(is_number, first))
    start = whole(first[0])
    return start <= 1 and list(map(whole, first)) == list(range(start, start + len(first)))


def _past_units(rows: TextRows, row: int, numeric: list[int]) -> int:
    """Skip rows of units and rules. Any other text under a header is a bad cell or a block's title."""
    while row < len(rows.cells):
        cells = rows.cells[row]
        under_numbers = [cells[column] for column in numeric if column < len(cells)]
        if count_numbers(cells) or 2 * sum(map(is_unit, under_numbers)) < len(under_numbers):
            break
        row += 1
    return row


def _first_point(rows: TextRows, after: int, width: int, numeric: list[int]) -> int:
    """Without a header, the first row that is a point or a damaged one, which must not pass for a title."""
    for row in range(after, len(rows.cells)):
        cells = rows.cells[row]
        filled = [cell for cell in cells if cell.strip()]
        numbers = count_numbers([cells[column] for column in numeric if column < len(cells)])
        has_words = any(re.match(r"\s*[^\W\d]", cell) and not is_missing(cell) for cell in filled)
        if numbers == len(numeric) and (len(filled) <= width or is_number(cells[0])):
            return row
        if numbers and any(map(is_placeholder, filled)) and len(filled) == width:
            return row
        if numbers >= 2 and (len(filled) == width or not has_words):
            return row
        # Beside a word, one whole number makes a title: "NACA 2412".
        if numbers == 1 and len(cells) == width and not (has_words and any(map(is_whole, filled))):
            is_padded_count = len(filled) == 1 and width > 2 and is_whole(filled[0])
            if not is_padded_count and (rows.delimiter or not has_words or is_number(cells[0])):
                return row
    return after


def _other_header(rows: TextRows, start: int, width: int) -> list[str]:
    """Names that are not those of coordinates, such as "time, a, b": the nearest row that fits."""
    for row in reversed(range(max(start - 3, 0), start)):
        for reading in _readings(rows, row):
            names = reading[:width]
            fits = len(names) == width and not any(reading[width:]) and not count_numbers(names)
            if fits and sum(map(bool, names)) >= 2 and not all(map(is_unit, names)):
                return names
    return []
