"""Which rows are points, and what stands between them."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from ..limits import FileError
from .header import TableHeader
from .names import is_unit, names_coordinates, words
from .numbers import is_missing, is_number, is_whole, rough_values, whole
from .rows import Cells, TextRows, count_numbers, header_readings

_SUMMARY = re.compile(
    r"\s*((grand |sub)?totals?|sum|summe|gesamt|average|mean|min|max|count)\W*", re.IGNORECASE
)
_END_MARKS = ([">"], ["END"])  # of a block, as GMT and ArcInfo write them
_FAR = 3  # a row of counts lies this many times the size of the points away from them
_WIDE, _SMALL = 12, 4_000_000  # columns past which cutting a row is slow; cells that take some 400 MB
_NEAR = 12  # rows that show how the table is written, and how long its steps are
_JUMP = 2  # a first step of this many times the longest of those comes from no point


@dataclass
class PointRows:
    """The rows of points. The dictionaries are keyed by the index of the point that follows."""

    cells: Cells
    lines: list[int] = field(default_factory=list)
    blanks: dict[int, int] = field(default_factory=dict)  # how many empty lines
    empty_rows: dict[int, int] = field(default_factory=dict)  # how many rows of empty cells
    comments: set[int] = field(default_factory=set)
    breaks: dict[int, str] = field(default_factory=dict)  # a new path for certain, and its title if any

    def column(self, index: int) -> list[str]:
        if index < len(self._columns):
            return list(self._columns[index])
        return [cells[index] if index < len(cells) else "" for cells in self.cells]

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        """All at once, which spares cutting each row again for each column; for wide tables only."""
        width = len(self.cells[0]) if self.cells else 0
        if width <= _WIDE or width * len(self.cells) > _SMALL:
            return []
        return list(islice(zip_longest(*self.cells, fillvalue=""), width))

    def first(self, count: int) -> "PointRows":
        return PointRows(self.cells.part(0, count))

    def without(self, indices: set[int]) -> "PointRows":
        kept = [index for index in range(len(self.cells)) if index not in indices]

        def moved(by_index: dict[int, Any]) -> dict[int, Any]:
            return {bisect_left(kept, index): value for index, value in by_index.items()}

        return PointRows(
            Cells([self.cells.texts[index] for index in kept], self.cells.mark),
            [self.lines[index] for index in kept],
            moved(self.blanks),
            moved(self.empty_rows),
            {bisect_left(kept, index) for index in self.comments},
            moved(self.breaks),
        )

    def steps(self, columns: Iterable[int]) -> np.ndarray:
        """Roughly how far each point is from the next, if these columns are the coordinates."""
        return np.linalg.norm(np.diff([rough_values(self.column(index)) for index in columns]), axis=0)


def find_body(rows: TextRows, head: TableHeader, header: str, notes: list[str]) -> PointRows:
    """`header` is what the user said about a first row of numbers."""
    body = _collect(rows, head, head.start, notes)
    if not body.cells:
        raise FileError("there are no points under the header; a table has one a line, as plain numbers")
    if header != "NO" and len(body.cells) > 1 and (header == "YES" or _numbers_columns(body, head, notes)):
        body = _collect(rows, head, body.lines[0], [])
    elif header != "NO" and (counts := _counts(body, head)):
        notes.append(f"line {body.lines[0]} is a row of counts, not a point")
        body = _collect(rows, head, body.lines[0], [])
        if len(counts) == 2 and min(counts) >= 2 and sum(counts) == len(body.cells):
            body.breaks.setdefault(_second_block(body, head, counts), "")
    _check_widths(body, head, rows.delimiter)
    return body


def _collect(rows: TextRows, head: TableHeader, start: int, notes: list[str]) -> PointRows:
    body = PointRows(rows.cells.part(0, 0))
    first, last = (head.numeric[0], head.numeric[-1]) if head.numeric else (0, 0)
    end = _before_summary(rows, start, notes)
    # Rows that are plainly points are taken in runs; only the others are looked at one by one.
    others = [
        row
        for row, cells in enumerate(rows.cells.part(start, end), start)
        if len(cells) <= last or not is_number(cells[first])
    ]
    last_numbers = next((row for row in reversed(range(end)) if count_numbers(rows.cells[row]) >= 2), end)
    taken = start
    for row in (*others, end):
        body.cells.texts += rows.cells.texts[taken:row]
        body.lines += range(taken + 1, row + 1)
        is_point = row < end and not _set_aside(rows, row, head, body, row > last_numbers, notes)
        taken = row if is_point else row + 1
    return body


def _before_summary(rows: TextRows, start: int, notes: list[str]) -> int:
    """The end of the points, before rows such as a spreadsheet's totals."""
    end = len(rows.cells)
    for row in reversed(range(start + 1, end)):
        filled = [cell for cell in rows.cells[row] if cell.strip()]
        if filled and _SUMMARY.fullmatch(filled[0]) and rows.cells[row - 1][:1] != rows.cells[row][:1]:
            notes.append(f"line {row + 1} ({filled[0].strip()}) is a summary, not a point")
            end = row
        elif count_numbers(filled):
            break
    return end


def _set_aside(
    rows: TextRows, row: int, head: TableHeader, body: PointRows, at_end: bool, notes: list[str]
) -> bool:
    """Record a row that is no point. Whatever is in doubt stays a point, and is refused as a bad one."""
    cells, index = rows.cells[row], len(body.cells)
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled:
        if row in rows.comments:
            body.comments.add(index)
        elif cells or not rows.lines[row].strip():
            gaps = body.empty_rows if cells else body.blanks
            gaps[index] = gaps.get(index, 0) + 1
    elif _repeats_header(rows, row, head) or filled in _END_MARKS or _is_block_count(rows, row, filled):
        body.breaks.setdefault(index, "")
    elif index in body.breaks and all(map(is_unit, filled)):
        pass
    elif not _is_title(rows, row, head, filled):
        return False
    elif at_end:
        notes.append(f"line {row + 1} is text under the table, and was left out")
    elif (
        index == 0
        or index in body.blanks
        or index in body.empty_rows
        or _is_like_first_title(rows, head, filled)
    ):
        body.breaks[index] = " ".join(filled)
    else:
        return False
    return True


def _repeats_header(rows: TextRows, row: int, head: TableHeader) -> bool:
    names = [name for name in head.names if name]
    readings = header_readings(rows.lines[row], rows.delimiter) if names_coordinates(names) else []
    return any([name for name in reading if name] == names for reading in readings)


def _is_block_count(rows: TextRows, row: int, filled: list[str]) -> bool:
    """Whether a row is one whole number, and exactly that many rows of numbers follow."""
    if len(filled) != 1 or not is_whole(filled[0]) or (count := whole(filled[0])) < 2:
        return False
    following = [count_numbers(cells) >= 2 for cells in rows.cells.part(row + 1, row + count + 2)]
    return sum(following[:count]) == count and not any(following[count:])


def _is_title(rows: TextRows, row: int, head: TableHeader, filled: list[str]) -> bool:
    """Words that cannot be a damaged point."""
    if is_missing(filled[0]) or not re.match(r"\W*[^\W\d]", filled[0]):
        return False
    if rows.delimiter:
        return len(filled) == 1 and (len(rows.cells[row]) == 1 or 0 in head.numeric)
    if len(filled) != head.width:
        return count_numbers(filled) < 2
    return not count_numbers(filled) or _is_like_first_title(rows, head, filled)


def _is_like_first_title(rows: TextRows, head: TableHeader, filled: list[str]) -> bool:
    """Whether "Path 2" follows a "Path 1" at the top."""
    above = rows.lines[max(head.start - 3, 0) : head.start + 1]
    return any(
        words(line)[:1] == words(filled[0])[:1] and count_numbers(line.split(rows.delimiter)) < 2
        for line in above
    )


def _numbers_columns(body: PointRows, head: TableHeader, notes: list[str]) -> bool:
    """Whether the first row is the 0,1,2 with which pandas heads columns that have no names."""
    first = [cell.strip() for cell in body.cells[0]]
    filled = list(filter(None, first))
    is_as_written = all(map(str.isdecimal, filled))  # a spreadsheet may respell it, as 0.00, 1.00, 2.00
    counts_up = np.array_equal(rough_values(filled), range(len(filled)))
    if names_coordinates(head.names) or len(filled) < 3 - is_as_written or not counts_up:
        return False
    columns = [column for column, cell in enumerate(first) if cell]
    near = body.first(_NEAR)
    below = [cell.strip() for column in columns for cell in near.column(column)[1:]]
    steps = near.steps(columns)
    jumps = len(steps) > 1 and steps[0] > _JUMP * steps[1:].max()
    # It writes a whole number among fractions as 1.0, which a table with a point of 0,1 does not.
    has_fractions = is_as_written and not any(map(str.isdecimal, below))
    is_header = (
        (not first[0] and 0 in head.numeric)
        or (has_fractions and any(map(is_whole, below)))
        or (has_fractions + jumps + (len(filled) > 2) > 1)
    )
    start = f"line {body.lines[0]} ({','.join(filled[:4])}{',...' * (len(filled) > 4)})"
    notes.append(
        f"{start} numbers the columns, and was skipped as a header; --header no reads it as a point"
        if is_header
        else f"{start} was read as a point; if it numbers the columns, --header yes skips it"
    )
    return bool(is_header)


def _counts(body: PointRows, head: TableHeader) -> list[int]:
    """The first row's numbers if they count the points below, as in Lednicer's airfoil layout.

    The sum alone proves nothing: the point (2, 3) may well be followed by five more.
    """
    filled = [cell for cell in body.cells[0] if cell.strip()]
    rest = len(body.cells) - 1
    if rest < 2 or not all(map(is_whole, filled)) or max(counts := list(map(whole, filled))) < 2:
        return []
    sample = body.first(1000)
    adds_up = rest in (sum(counts), counts[0])
    points = np.stack([rough_values(sample.column(column)) for column in head.numeric or [0]], axis=1)
    if len(filled) < len(head.numeric):
        return counts if adds_up or not np.array_equal(points[1:], np.round(points[1:])) else []
    if names_coordinates(head.names):
        return []
    size = np.linalg.norm(np.ptp(points[1:], axis=0))
    is_far = np.linalg.norm(points[0] - points[1:].mean(axis=0)) > _FAR * size
    blocks = np.diff([*sorted({1, *body.blanks} - {0, rest + 1}), rest + 1]).tolist()
    restarts = any(count + 1 < len(points) and (points[count + 1] == points[1]).all() for count in counts)
    in_two = len(counts) == 2 and min(counts) >= 2
    if adds_up:
        return counts if is_far or (in_two and (restarts or sorted(blocks) == sorted(counts))) else []
    return counts if is_far and in_two and len(blocks) == 2 else []  # published files do miscount


def _second_block(body: PointRows, head: TableHeader, counts: list[int]) -> int:
    """Where the second of two counted blocks starts. Some files give the counts in the other order."""
    steps = body.steps(head.numeric)
    return max(counts, key=lambda count: (count in body.blanks, steps[count - 1]))


def _check_widths(body: PointRows, head: TableHeader, delimiter: str | None) -> None:
    """A number too many, or between spaces one too few, would move the others into the wrong columns."""
    width = max(head.width, len(head.names))
    if delimiter == "," and 0 < len(head.names) < head.width and "." not in "".join(body.cells[0]):
        width = len(head.names)
    least = head.numeric[-1] + 1 if head.numeric and delimiter is None else 0
    widths = np.fromiter(map(len, body.cells), int, len(body.cells))
    for index in np.flatnonzero((widths > width) | (widths < least)):
        cells, line = body.cells[index], body.lines[index]
        if len(cells) < least:
            raise FileError(
                f"line {line}, column {len(cells) + 1}: the row ends here; others have {width} cells"
            )
        if cells[width].strip() and is_number(cells[width]):
            hint = "; is a comma inside a number?" if delimiter == "," else ""
            raise FileError(
                f"line {line}, column {width + 1}: a number beyond the table's {width} columns{hint}"
            )
