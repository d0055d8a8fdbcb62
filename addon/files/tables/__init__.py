"""Point tables as people save them.

text → rows → header → body → columns → keys → numbers → blocks, one module each. A guess that could be wrong
is told in the notes; where there is nothing to guess from, ``FileError`` names the place and the way out.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...recipe.source_path import SourcePath
from ..digits import with_noise
from ..formats import TableFormat
from ..groups import Group
from ..limits import FileError
from ..maps.geography import Origin, on_the_ground
from ..text import name_of, read_text
from . import blocks, hemispheres, numbers, skipped
from .body import PointRows, find_body
from .columns import Columns, choose_columns, label
from .extras import read_extras
from .header import TableHeader, find_head
from .keys import path_keys
from .names import length_unit, words
from .poses import stacked_positions
from .rows import split_rows


def read_table(path: Path, form: TableFormat, notes: list[str], origin: Origin | None = None) -> Group:
    """The paths in a table. What was guessed or left out is added to ``notes``."""
    suffix = path.suffix.lower()
    head, body, delimiter = _parts(path, form, notes)
    if not form.columns and (stacked := _stacked_poses(head, body, notes)):
        return Group(name_of(path), with_noise([SourcePath(stacked[0])]), lines=[stacked[1]])
    sets = choose_columns(head, body, form.columns, suffix, notes)
    found = []
    for columns in sets:
        own = skipped.without_placeholders(body, columns.axes.values(), len(sets) > 1, notes)
        if not form.columns:
            _describe(head, columns, len(sets) > 1, notes)
        if own.cells:
            found += _paths(head, own, columns, form, delimiter, notes)
    if not found:
        raise FileError("no row has a number for each coordinate")
    titles, paths, lines = map(list, zip(*found, strict=True))
    group = Group(name_of(path), paths, titles, lines)
    if suffix == ".chan":
        group.advice["up"] = "the axes were kept; y is up in most .chan files, and --up y turns it to z"
    if sets[0].geographic:
        return on_the_ground(group, notes, origin, "; name them with --columns to read them as they are")
    return replace(group, paths=with_noise(paths))


def _parts(path: Path, form: TableFormat, notes: list[str]) -> tuple[TableHeader, PointRows, str | None]:
    rows = split_rows(read_text(path, form.encoding, notes))
    rows = skipped.without_brackets(rows, path.suffix.lower(), notes)
    rows = hemispheres.with_signs(rows, bool(form.columns))
    head = find_head(rows, notes)
    body = find_body(rows, head, form.header, notes)
    skipped.tell_unread(rows, head, body.lines[0], notes)
    return head, body, rows.delimiter


def _stacked_poses(
    head: TableHeader, body: PointRows, notes: list[str]
) -> tuple[np.ndarray, np.ndarray] | None:
    """The positions and the lines of matrices that stand one below another, if that is what the table is."""

    def values(part: PointRows) -> np.ndarray:
        return np.column_stack([numbers.rough_values(part.column(column)) for column in head.numeric])

    if len(head.numeric) != 4 or not stacked_positions(values(body.first(12))):
        return None
    if not (found := stacked_positions(values(body))) or not np.isfinite(found[0]).all():
        raise FileError(
            "the table starts as matrices, one below another, but not all of them are whole poses"
        )
    notes.append(f"each {found[1]} rows are a {found[1]} × 4 matrix, whose position was read")
    return found[0], np.array(body.lines[:: found[1]])


def _paths(
    head: TableHeader,
    body: PointRows,
    columns: Columns,
    form: TableFormat,
    delimiter: str | None,
    notes: list[str],
) -> list[tuple[str, SourcePath, np.ndarray]]:
    """The title, the path and the lines of each."""
    decimal = {"POINT": ".", "COMMA": ","}.get(form.decimal)
    points = _points(head, body, columns, decimal, delimiter, notes)
    extras = read_extras(head, body, columns, decimal, delimiter, notes)
    if columns.path is None:
        found = blocks.by_gaps(points, body, form.blank_lines, delimiter is not None, notes)
    else:
        found = blocks.by_keys(path_keys(body, columns.path), body, label(head, columns.path), notes)
    lines = np.array(body.lines)

    def part(role: str, rows: np.ndarray) -> np.ndarray | None:
        return extras[role][rows] if role in extras else None

    return [
        (
            f"{name} {columns.title}".strip(),
            SourcePath(
                points[rows],
                radius=part("radius", rows),
                tilt=part("tilt", rows),
                true_radius="radius" in extras,
            ),
            lines[rows],
        )
        for name, rows in found
    ]


def _points(
    head: TableHeader,
    body: PointRows,
    columns: Columns,
    decimal: str | None,
    delimiter: str | None,
    notes: list[str],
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
    for axis in axes:
        values = points[:, "xyz".index(axis)]
        values[:] = hemispheres.signed(values, head, body, columns.axes[axis], notes)
    return points


def _describe(head: TableHeader, columns: Columns, is_one_of_many: bool, notes: list[str]) -> None:
    """Say which columns were read, whenever there was a choice."""
    roles = dict(sorted(columns.axes.items())) | ({} if columns.path is None else {"path": columns.path})
    names = dict(enumerate(head.names))
    is_plain = all(role in words(names.get(column, "x y z")) for role, column in roles.items())
    if set(head.numeric) - set(roles.values()) or not is_plain:
        notes.append(
            ("one of the paths side by side has " if is_one_of_many else "read ")
            + ", ".join(f"{role} from {label(head, column)}" for role, column in roles.items())
        )
    units = {length_unit(head.names[column]) for column in columns.axes.values() if column < len(head.names)}
    if len(units - {None}) > 1:
        notes.append("the coordinates' columns have different units, which were not converted")
