"""The radius and the tilt of each point, from the columns that hold them."""

import re

import numpy as np

from ..limits import FileError
from . import numbers
from .body import PointRows
from .columns import Columns, label
from .header import TableHeader
from .names import subject

_NAMES = {"radius": ("radius", "radii", "r", "diameter"), "tilt": ("tilt",)}


def read_extras(
    head: TableHeader,
    body: PointRows,
    columns: Columns,
    decimal: str | None,
    delimiter: str | None,
    notes: list[str],
) -> dict[str, np.ndarray]:
    """By `SourcePath`'s names. A column that was only guessed at is left out if it cannot serve."""
    found = {}
    for role in _NAMES:
        column = columns.extras[role] if role in columns.extras else _by_name(head, columns, role)
        if column is None:
            continue
        try:
            values = _values(head, body, role, column, decimal, delimiter)
        except FileError as error:
            if role in columns.extras:
                raise
            notes.append(f"{error}, so no {role} was read")
            continue
        found[role], how = _converted(values, role, head.names[column] if column < len(head.names) else "")
        notes.append(f"read {role} from {label(head, column)}{how}")
    return found


def _by_name(head: TableHeader, columns: Columns, role: str) -> int | None:
    """Its own column, such as left_radius, before one that all paths share."""
    subjects = [set(subject(name).split()) for name in head.names]
    is_other_r = any(each in ({"g"}, {"theta"}, {"phi"}) for each in subjects)  # red, or a polar coordinate
    wanted = [
        {name, *title.split()}
        for title in (columns.title, "")
        for name in _NAMES[role]
        if not (name == "r" and is_other_r)
    ]
    free = [
        column for column in head.numeric if column < len(subjects) and column not in columns.axes.values()
    ]
    named = next(
        filter(None, ([each for each in free if subjects[each] == words] for words in wanted)), [None]
    )
    # Of x, y, radius, x, y, radius, each path takes the one that follows it.
    return next((each for each in named if each is None or each > max(columns.axes.values())), named[0])


def _values(
    head: TableHeader, body: PointRows, role: str, column: int, decimal: str | None, delimiter: str | None
) -> np.ndarray:
    def place(index: int) -> str:
        return f"line {body.lines[index]}, {label(head, column)}"

    values = numbers.parse(body.column(column), place, decimal, delimiter)
    if role == "radius" and values.min() < 0:
        raise FileError(f"{place(int(values.argmin()))}: the number is negative")
    return values


def _converted(values: np.ndarray, role: str, name: str) -> tuple[np.ndarray, str]:
    """As a radius, or in radians; and the words that say how."""
    if role == "radius":
        return (values / 2, ", halved") if "diameter" in name.casefold() else (values, "")
    if said := re.search(r"deg|°|(rad)", name.casefold()):
        return (values, ", in radians") if said[1] else (np.radians(values), ", in degrees")
    if np.abs(values).max() > 2 * np.pi:
        return np.radians(values), ", in degrees, as it exceeds 2π; the name tilt_rad would say otherwise"
    return values, ", in radians; the name tilt_deg would say otherwise"
