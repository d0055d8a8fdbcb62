"""Which columns hold x, y, z and the path: as the user says, else by name, else by their values."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ..limits import FileError
from . import names as vocabulary
from .body import PointRows
from .header import TableHeader
from .keys import find_path, in_runs
from .names import axis, subject
from .numbers import rough_values
from .poses import position_columns

_JUDGED_ROWS = 10_000  # enough to see what a column without a name is for
_EPOCH = 1e9  # a rising column above this is a clock, in seconds since 1970 or finer
_ROLES = ("x", "y", "z", "path", "radius", "tilt")
_POINT_CLOUDS = (".xyz", ".pts", ".asc")  # formats in which x, y and z come first

Named = dict[str, list[tuple[str, int]]]  # by the words that qualify them: axes, and their columns


@dataclass(frozen=True)
class Columns:
    axes: dict[str, int]  # two or three of "x", "y" and "z"
    path: int | None = None
    geographic: bool = False  # x is longitude and y latitude, in degrees
    title: str = ""  # of one path among several side by side
    extras: dict[str, int | None] = field(default_factory=dict)  # "radius" and "tilt", if the user named them


def label(head: TableHeader, column: int) -> str:
    """A column as messages name it."""
    name = head.names[column] if column < len(head.names) else ""
    return f"column {column + 1} ({name})" if name else f"column {column + 1}"


def choose_columns(
    head: TableHeader, body: PointRows, wanted: str, suffix: str, notes: list[str]
) -> list[Columns]:
    """One set, or one for each path side by side. ``wanted`` is the text of ``--columns``."""
    given = _parse_wanted(wanted, head)
    path = given.pop("path", None)
    extras = {role: given.pop(role) for role in ("radius", "tilt") if role in given}
    axes = {name: column for name, column in given.items() if column is not None}
    sets = [Columns(axes)] if axes else _places(head, body, _by_name(head), notes) or _by_component(head)
    sets = sets or [_by_value(head, body, suffix, {path, *extras.values()}, notes)]
    if not re.search(r"\bpath\s*=", wanted, re.IGNORECASE):
        used = {column for each in sets for column in each.axes.values()} | set(extras.values())
        path = find_path(head, body, sets[0].axes, used) if sets[0].path is None else sets[0].path
    return [replace(each, path=path, extras=extras) for each in sets]


def _parse_wanted(wanted: str, head: TableHeader) -> dict[str, int | None]:
    """From "2,3,4", "east,north" or "x=1,z=2,path=name"."""
    given: dict[str, int | None] = {}
    unnamed = iter("xyz")
    for item in wanted.split(",") if wanted.strip() else ():
        role, _, column = item.rpartition("=")
        role = role.strip().lower() or next(unnamed, "")
        if role not in _ROLES or role in given:
            raise FileError(
                f"--columns {wanted}: give {', '.join(_ROLES)} once each, as in 2,3,4 or x=1,z=2,path=3"
            )
        given[role] = _look_up(column.strip(), head)
    axes = [column for role, column in given.items() if role in _ROLES[:3] and column is not None]
    if len(axes) == 1 or len(set(axes)) < len(axes):
        raise FileError(f"--columns {wanted}: two or three different columns are needed for the coordinates")
    return given


def _look_up(text: str, head: TableHeader) -> int | None:
    width = max(head.width, len(head.names))
    if text.isdecimal() and 1 <= int(text) <= width:
        return int(text) - 1
    for key in (str, str.casefold, vocabulary.words, axis):
        found = [index for index, name in enumerate(head.names) if key(text) and key(name) == key(text)]
        if len(found) == 1:
            return found[0]
        if found:
            raise FileError(f"--columns: several columns are called {text!r}; give its number")
    if text.lower() == "none":
        return None
    named = f" and named {', '.join(head.names)}" if head.names else ""
    raise FileError(f"--columns: there is no column {text!r}; they are numbered 1 to {width}{named}")


def _by_name(head: TableHeader) -> list[Columns]:
    groups: Named = {}
    for column, found in enumerate(map(axis, head.names)):
        if found:
            groups.setdefault(found[1], []).append((found[0], column))
    sets = {qualifier: group for qualifier, group in groups.items() if len(dict(group)) >= 2}
    if "" not in sets and (mapped := _by_map_names(head)):
        return [mapped]
    placed = {key: group for key, group in sets.items() if _is_position(key, sets)}
    sets = placed or sets
    candidates = sets.get("") or [member for group in sets.values() or groups.values() for member in group]
    bare = {name for name, column in candidates if vocabulary.is_bare_axis(head.names[column])}
    candidates = [  # "x" wins over "px"
        (name, column)
        for name, column in candidates
        if name not in bare or vocabulary.is_bare_axis(head.names[column])
    ]
    axes = dict(candidates)
    if len(axes) < 2:
        return []
    if len(axes) < len(candidates):
        if found := _side_by_side(head, {"": candidates} if "" in sets else sets, groups):
            return found
        choices = ", ".join(label(head, column) for _, column in candidates)
        raise FileError(f"several columns could be the coordinates: {choices}; choose with --columns")
    found = [Columns(axes if "z" in axes else axes | _height(head))]
    # Pandas tells a repeated x, y from the first as x.1, y.1.
    repeats = {key: group for key, group in sets.items() if re.search(r"\.\d+$", head.names[group[0][1]])}
    return (
        _side_by_side(head, {"": candidates} | repeats, groups) if repeats and "" in sets else []
    ) or found


def _is_position(key: str, sets: Named) -> bool:
    """An a is an acceleration, unless there is a b."""
    return vocabulary.NOT_POSITION.isdisjoint(key.split()) or (key == "a" and "b" in sets)


def _side_by_side(head: TableHeader, sets: Named, groups: Named) -> list[Columns]:
    """A path for each set, such as left_x, left_y; and in a set, for each time that its axes come round."""
    if not all(_is_position(key, sets) for key in sets):
        return []
    found = []
    for key, members in sets.items():
        size = len(dict(members))
        for at in range(0, len(members), size):
            if len(axes := dict(members[at : at + size])) < size:
                return []
            found.append(Columns(axes, title=key if len(members) == size and not key.isdigit() else ""))
    if any(each.axes.keys() == {"x", "y"} for each in found) and "" not in sets:
        shared = {name: column for name, column in groups.get("", []) if name == "z"}
        found = [replace(each, axes=shared | each.axes) for each in found]
    return found


def _places(head: TableHeader, body: PointRows, sets: list[Columns], notes: list[str]) -> list[Columns]:
    """Of sets side by side, those that are neither rates by their units nor directions by their values."""
    if len(sets) < 2:
        return sets
    sample = body.first(_JUDGED_ROWS)

    def doubt(columns: Columns) -> str:
        own = columns.axes.values()
        if all(vocabulary.has_other_unit(head.names[column]) for column in own):
            return "their unit is no length"
        is_direction = _have_length_one([rough_values(sample.column(column)) for column in own])
        is_named_so = re.search("vec|norm|tang|dir|axis|head", columns.title)  # else it is a unit circle
        return "they hold directions, of length 1" if is_direction and is_named_so else ""

    doubts = list(map(doubt, sets))
    if all(doubts):
        return sets
    for columns, why in zip(sets, doubts, strict=True):
        if why:
            listed = ", ".join(label(head, column) for column in columns.axes.values())
            notes.append(f"skipped {listed}, as {why}; --columns reads them as a path")
    return [columns for columns, why in zip(sets, doubts, strict=True) if not why]


def _have_length_one(components: list[np.ndarray]) -> bool:
    return np.allclose(np.linalg.norm(components, axis=0), 1, atol=1e-2)


def _by_component(head: TableHeader) -> list[Columns]:
    numbered = enumerate(map(vocabulary.component, head.names))
    found = sorted((number, column) for column, number in numbered if number is not None)
    if [number for number, _ in found] not in ([0, 1], [0, 1, 2], [1, 2, 3]):
        return []
    return [Columns({name: column for name, (_, column) in zip("xyz", found, strict=False)})]


def _by_map_names(head: TableHeader) -> Columns | None:
    subjects = list(map(subject, head.names))
    for east, north in (*vocabulary.MAP_PAIRS, (vocabulary.LONGITUDE, vocabulary.LATITUDE)):
        x, y = ([column for column, name in enumerate(subjects) if name in known] for known in (east, north))
        if x and y:
            return Columns({"x": x[0], "y": y[0]} | _height(head), geographic=east is vocabulary.LONGITUDE)
    return None


def _height(head: TableHeader) -> dict[str, int]:
    """A z under another name. Beside a width, a height is a size; and u is up only beside e and n."""
    subjects = list(map(subject, head.names))
    known = set(vocabulary.HEIGHT)
    if {"width", "w"} & set(subjects):
        known -= {"height", "h"}
    if "e" not in subjects:
        known -= {"u"}
    found = [
        column
        for column, name in enumerate(subjects)
        if column in head.numeric and name and known.issuperset(name.split())
    ]
    return {"z": found[0]} if found else {}


def _by_value(
    head: TableHeader, body: PointRows, suffix: str, taken: set[int | None], notes: list[str]
) -> Columns:
    """Two or three columns of numbers are the coordinates. With more, the others must be recognised."""
    columns = [column for column in head.numeric if column not in taken]
    is_cloud, path = suffix in _POINT_CLOUDS, None
    if suffix == ".chan" and len(head.numeric) > 3:
        return Columns(dict(zip("xyz", head.numeric[1:4], strict=True)))
    if head.names:
        other = vocabulary.NOT_COORDINATE | vocabulary.PATH
        named = [column for column in columns if subject(head.names[column]) not in other]
        columns = named if len(named) >= 2 else columns
    if len(columns) < 2:
        raise FileError("two columns of numbers are needed for the coordinates")
    sample = body.first(_JUDGED_ROWS)
    values = {column: rough_values(sample.column(column)) for column in columns}
    if pose := position_columns(np.column_stack(list(values.values()))):
        notes.append(f"each row is {pose[0]}, whose position was read")
        return Columns(dict(zip("xyz", (columns[index] for index in pose[1]), strict=True)))
    while len(columns) > 3:
        first = values[columns[0]]
        if _is_counter(first) or (not is_cloud and _is_clock(first)):
            columns.pop(0)
        elif not is_cloud and path is None and taken == {None} and _is_path_number(first):
            path = columns.pop(0)
        else:
            break
    axes, extra = columns[:3], [values[column] for column in columns[3:]]
    if extra and not is_cloud and not _are_attributes(extra, [values[column] for column in axes]):
        raise FileError(
            f"line {body.lines[0]} has {len(head.numeric)} numbers, and no header says which are x, y and z; "
            "give their numbers, from 1, with --columns"
        )
    if len(axes) == 3 and not extra and len(body.cells) > 2 and _is_index(values[axes[0]]):
        notes.append(
            f"{label(head, axes[0])} counts up, and was read as x; "
            f"if it is an index, use --columns {axes[1] + 1},{axes[2] + 1}"
        )
    return Columns(_in_order(head, axes), path)


def _in_order(head: TableHeader, columns: list[int]) -> dict[str, int]:
    """x, y and z from left to right, except that a column which is named for an axis keeps it."""
    names = {column: name for column, name in enumerate(head.names) if vocabulary.is_bare_axis(name)}
    named = {found[0]: column for column in columns if (found := axis(names.get(column, "")))}
    free = (name for name in "xyz" if name not in named)
    return named | {next(free): column for column in columns if column not in named.values()}


def _is_counter(values: np.ndarray) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..., perhaps starting again for each path."""
    counts_on = np.diff(values) == 1
    mostly = 2 * counts_on.sum() > len(counts_on)
    return values[0] in (0, 1) and bool(mostly and (counts_on | (values[1:] == values[0])).all())


def _is_index(values: np.ndarray) -> bool:
    """A counter, or one that starts further on."""
    return _is_counter(values) or bool(float(values[0]).is_integer() and (np.diff(values) == 1).all())


def _is_clock(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if len(steps) < 2 or not (steps > 0).all():
        return False
    return bool(values[0] > _EPOCH or np.ptp(steps) <= 0.05 * steps.mean())


def _is_path_number(values: np.ndarray) -> bool:
    """Whole numbers from 0 or 1 that rise by one after each run."""
    steps = np.diff(values)
    return values[0] in (0, 1) and set(steps.tolist()) == {0, 1} and in_runs(values.tolist())


def _are_attributes(extra: list[np.ndarray], axes: list[np.ndarray]) -> bool:
    """Whether the columns after the first three are a normal, a rotation, colours, flags or a clock."""
    if _have_length_one(extra) and len(extra) in (3, 4):
        return True
    if np.array_equal(axes[0], np.round(axes[0])):  # an index with gaps looks the same
        return False
    rises = bool((np.diff(axes[0]) > 0).all())  # as would an uneven clock before x, y and z
    return not rises and all(
        np.array_equal(values, np.round(values)) or _is_clock(values) for values in extra
    )
