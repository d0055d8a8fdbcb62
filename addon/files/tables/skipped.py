"""Rows that could be points and are not read as such: each kind gets a note."""

import re
from collections.abc import Collection
from dataclasses import replace

from .body import PointRows
from .header import TableHeader
from .numbers import is_placeholder
from .rows import Cells, TextRows, count_numbers, loose_cells

_BRACKETED = re.compile(r"\s*\(([-+−]?\d*[.,]\d+)\)\s*").fullmatch
_PRINTED = re.compile(r"\([-−]\d*[.,]\d|\.{4}")
_MINUS = re.compile(r"(?<![eEdD\d])[-−][\d.]")


def without_brackets(rows: TextRows, suffix: str, notes: list[str]) -> TextRows:
    """Without the brackets that printed tables put round an estimated value.

    An accountant's brackets mean a minus, so they are dropped only where the table shows that they cannot.
    """
    found = [
        row for row, line in enumerate(rows.lines) if "(" in line and any(map(_BRACKETED, rows.cells[row]))
    ]
    if not found:
        return rows
    text = "\n".join(rows.lines)
    if not (_PRINTED.search(text) or (rows.delimiter is None and (suffix == ".dat" or _MINUS.search(text)))):
        return rows
    notes.append(f"the brackets round a number on {_lines(found)} were dropped, and not taken for a minus")
    texts, mark = list(rows.cells.texts), rows.cells.mark
    for row in found:
        texts[row] = (mark or " ").join(
            inner[1] if (inner := _BRACKETED(cell)) else cell for cell in rows.cells[row]
        )
    return replace(rows, cells=Cells(texts, mark))


def without_placeholders(
    body: PointRows, columns: Collection[int], is_one_of_many: bool, notes: list[str]
) -> PointRows:
    """Without the rows that have dots for a coordinate, or that only the paths beside this one reach."""
    if not is_one_of_many and not any(".." in text or "…" in text for text in body.cells.texts):
        return body
    cells = [body.column(column) for column in columns]
    dotted = {index for column in cells for index, cell in enumerate(column) if is_placeholder(cell)}
    if dotted:
        where = _lines([body.lines[index] - 1 for index in sorted(dotted)])
        notes.append(f"skipped {where}, where dots are a placeholder for a number")
    empty = set()
    if is_one_of_many:
        empty = {
            index for index, pair in enumerate(zip(*cells[:2], strict=True)) if not "".join(pair).strip()
        }
        if inner := [
            index for index in sorted(empty) if index + 1 not in empty and index + 1 < len(body.cells)
        ]:
            where = _lines([body.lines[index] - 1 for index in inner])
            notes.append(f"one of the paths side by side has no point on {where}")
    return body.without(dotted | empty) if dotted or empty else body


def tell_unread(rows: TextRows, head: TableHeader, first_line: int, notes: list[str]) -> None:
    """Note the comments, and the rows above the first point, that hold the numbers of a point."""

    def could_be_point(cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell.strip()]
        return (count := count_numbers(filled)) >= 2 and len(filled) - count <= max(
            head.width - len(head.numeric), 1
        )

    def could_be_damaged(cells: list[str]) -> bool:
        """As is "about 0,0"; but between spaces, a word and a number are a title such as "NACA 2412"."""
        fills_row = len(cells) == head.width and all(cell.strip() for cell in cells) and count_numbers(cells)
        return bool(fills_row and (rows.delimiter or all(re.search(r"\d", cell) for cell in cells)))

    if found := [row for row, text in rows.comments.items() if could_be_point(loose_cells(text))]:
        notes.append(f"skipped {_lines(found)}, where a comment holds numbers like a point's")
    above = enumerate(rows.cells.part(0, min(head.start, first_line - 1)))
    if found := [row for row, cells in above if could_be_point(cells) or could_be_damaged(cells)]:
        notes.append(f"skipped {_lines(found)}, where numbers stand above the table")


def _lines(rows: list[int]) -> str:
    return f"line {rows[0] + 1}" + (f" and {len(rows) - 1} more" if len(rows) > 1 else "")
