"""Point tables as people save them.

text → rows → header → body → columns → keys → numbers → blocks, one module each. A guess that could be wrong
is told in the notes; where there is nothing to guess from, ``FileError`` names the place and the way out.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...recipe.source_path import SourcePath
from ..formats import TableFormat
from ..groups import Group
from ..limits import FileError
from ..text import name_of, read_text
from . import blocks, geography, numbers
from .body import Body, find_body
from .columns import Columns, choose_columns, label
from .header import Head, find_head
from .keys import path_keys
from .names import length_unit, words
from .rows import split_rows

_CLOUD_SUFFIXES = (".xyz", ".pts", ".asc")


@dataclass(frozen=True)
class TablePath:
    name: str  # from the path column or the block's title; often empty
    points: np.ndarray  # float64 (n, 3)
    lines: np.ndarray  # the line of each point


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A row is a list, and Python's cycle collector would spend half the time walking a million of them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_table(path: Path, form: TableFormat, notes: list[str]) -> list[TablePath]:
    """The paths in a table. What was guessed or left out is added to ``notes``."""
    rows = split_rows(read_text(path, form.encoding, notes))
    head = find_head(rows, notes)
    body = find_body(rows, head, notes)
    columns = choose_columns(head, body, form.columns, path.suffix.lower() in _CLOUD_SUFFIXES, notes)
    points = _points(
        head, body, columns, {"POINT": ".", "COMMA": ","}.get(form.decimal), rows.delimiter, notes
    )
    if not form.columns:
        _describe(head, columns, notes)
    if columns.geographic:
        points = _on_the_ground(points, body, notes)
    if columns.path is None:
        found = blocks.by_gaps(points, body, form.blank_lines, rows.delimiter is not None, notes)
    else:
        found = blocks.by_keys(path_keys(body, columns.path), body, label(head, columns.path), notes)
    lines = np.array(body.lines)
    return [TablePath(name, points[indices], lines[indices]) for name, indices in found]


def _points(
    head: Head, body: Body, columns: Columns, decimal: str | None, delimiter: str | None, notes: list[str]
) -> np.ndarray:
    cells = {axis: body.column(column) for axis, column in columns.axes.items()}
    if len(cells) == 3 and not "".join(cells["z"]).strip():
        notes.append(f"{label(head, columns.axes['z'])} is empty, so z is 0")
        del cells["z"]
    axes = sorted(cells, key=columns.axes.__getitem__)  # in reading order, so the first bad cell is named
    in_order = [""] * (len(axes) * len(body.cells))
    for offset, axis in enumerate(axes):
        in_order[offset :: len(axes)] = cells[axis]

    def place(index: int) -> str:
        row, offset = divmod(index, len(axes))
        return f"line {body.lines[row]}, {label(head, columns.axes[axes[offset]])}"

    points = np.zeros((len(body.cells), 3))
    values = numbers.parse(in_order, place, decimal, delimiter)
    points[:, ["xyz".index(axis) for axis in axes]] = values.reshape(-1, len(axes))
    return points


def _describe(head: Head, columns: Columns, notes: list[str]) -> None:
    """Say which columns were read, whenever there was a choice."""
    roles = dict(sorted(columns.axes.items())) | ({} if columns.path is None else {"path": columns.path})
    names = dict(enumerate(head.names))
    is_plain = all(role in words(names.get(column, "x y z")) for role, column in roles.items())
    if set(head.numeric) - set(roles.values()) or not is_plain:
        notes.append(
            "read " + ", ".join(f"{role} from {label(head, column)}" for role, column in roles.items())
        )
    units = {length_unit(head.names[column]) for column in columns.axes.values() if column < len(head.names)}
    if len(units - {None}) > 1:
        notes.append("the coordinates' columns have different units, which were not converted")


def _on_the_ground(points: np.ndarray, body: Body, notes: list[str]) -> np.ndarray:
    if (beyond := np.flatnonzero((np.abs(points[:, :2]) > (360, 90)).any(axis=1))).size:
        raise FileError(
            f"line {body.lines[beyond[0]]}: longitude and latitude are not in degrees; "
            "name them with --columns to read them as they are"
        )
    notes.append(
        f"longitude and latitude became metres east and north of {points[0, 0]}°, {points[0, 1]}°; "
        "name them with --columns to keep degrees"
    )
    return geography.to_metres(points)


def table_group(path: Path, form: TableFormat, notes: list[str]) -> Group:
    found = read_table(path, form, notes)
    paths = [SourcePath(each.points) for each in found]
    return Group(name_of(path), paths, [each.name for each in found], [each.lines for each in found])
