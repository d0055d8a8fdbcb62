"""The column that says which path each point belongs to."""

import unicodedata
from collections import Counter
from itertools import groupby

import numpy as np

from . import names as vocabulary
from .body import PointRows
from .header import TableHeader

_JUMP = 2  # where an unknown column changes, a step this many times the longest other starts a new path
_STRAYS = 1 / 3  # the share of a path column's rows that may each have a name of their own
_FIRST_ROWS = 100  # that are enough to rule out a column of measurements


def path_keys(body: PointRows, column: int) -> list[str]:
    """The cells of a path column, alike where only spaces or the storage of accents differ."""
    cells = body.column(column)
    clean = {cell: unicodedata.normalize("NFC", " ".join(cell.split())) for cell in set(cells)}
    return [clean[cell] for cell in cells]


def find_path(head: TableHeader, body: PointRows, axes: dict[str, int], used: set[int | None]) -> int | None:
    """By its name; else by a likely name and values that repeat; else by jumps between points."""
    free = [column for column in range(max(head.width, len(head.names))) if column not in used]
    names = {column: name for column, name in enumerate(head.names) if name and column in free}
    subjects = {column: vocabulary.subject(name) for column, name in names.items()}
    for column, name in subjects.items():
        if name in vocabulary.PATH and 0 < len(set(path_keys(body, column)) - {""}) < len(body.cells):
            return column
    maybe = [column for column, name in subjects.items() if name in vocabulary.MAYBE_PATH]
    for column in maybe if head.names else [column for column in free if column not in head.numeric]:
        keys = _without_strays(path_keys(body, column))
        counts = Counter(keys)
        may_interleave = subjects.get(column) in vocabulary.MAYBE_INTERLEAVED_PATH
        if subjects.get(column) == "":  # a bare "id" that repeats may also number the points of each block
            may_interleave = "id" in vocabulary.words(names[column]) and not (body.blanks or body.breaks)
        repeats = "" not in counts and len(counts) > 1 and min(counts.values()) >= 2
        if repeats and (may_interleave or in_runs(keys)):
            return column
    if body.blanks or body.breaks.keys() - {0}:  # the blocks are the paths
        return None
    return next((column for column in free if _changes_at_jumps(body, column, axes)), None)


def _without_strays(keys: list[str]) -> list[str]:
    """Without the few names that stand alone, as mistyped ones do. They do not tell against the column."""
    counts = Counter(keys)
    kept = [key for key in keys if counts[key] > 1 or not key]
    return kept if len(keys) - len(kept) <= _STRAYS * len(keys) else keys


def in_runs(keys: list[str] | list[float]) -> bool:
    """Whether each value has one run of rows, and enough of them for a path."""
    runs = [len(list(run)) for _, run in groupby(keys)]
    return len(runs) == len(set(keys)) and min(runs) >= 2


def _changes_at_jumps(body: PointRows, column: int, axes: dict[str, int]) -> bool:
    """Whether the points jump at most changes of a column, as they do not at those of a status or a lap."""
    first = [tuple(cells[column : column + 1]) for cells in body.cells.part(0, _FIRST_ROWS)]
    if 2 * len(set(first)) > len(first) or "" in (keys := path_keys(body, column)):
        return False
    if not in_runs(usual := _without_strays(keys)):
        return False
    changes = np.flatnonzero(np.array(usual[1:]) != np.array(usual[:-1]))
    if not len(changes):
        return False
    if len(usual) < len(keys):
        body = body.without(set(np.flatnonzero(~np.isin(keys, list(set(usual)))).tolist()))
    steps = body.steps(axes.values())
    across = steps[changes]
    steps[changes] = 0
    longest = np.maximum.reduceat(steps, np.append(0, changes))
    return bool(np.mean(across > _JUMP * np.maximum(longest[1:], longest[:-1])) > 0.5)
