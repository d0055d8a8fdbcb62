"""Points to paths: by a path column, or by what stands between the rows."""

from itertools import accumulate, pairwise

import numpy as np

from ..files import FileError
from .body import Body

# A path runs on across a blank line if each step there is the one that the two before it predict, to
# within this share of its length. A circle of eight points passes; a new path hardly ever does.
_SURPRISE = 0.7


def by_keys(keys: list[str], body: Body, label: str) -> list[tuple[str, np.ndarray]]:
    """The name and the rows of each path, in order of appearance. An empty cell continues its path."""
    filled = list(accumulate(keys, lambda above, key: key or above))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(filled))}
    path_of = np.fromiter(map(numbers.__getitem__, filled), int, len(filled))
    groups = np.split(np.argsort(path_of, kind="stable"), np.cumsum(np.bincount(path_of))[:-1])
    for key, rows in zip(numbers, groups, strict=True):
        if len(rows) == 1:
            raise FileError(
                f"line {body.lines[rows[0]]}, {label}: this is the only point of the path {key!r}; "
                "if the column does not name paths, use --columns path=none"
            )
    return list(zip(numbers, groups, strict=True))


def by_gaps(
    points: np.ndarray, body: Body, blank_lines: str, is_delimited: bool, notes: list[str]
) -> list[tuple[str, np.ndarray]]:
    """The title and the rows of each block."""
    count = len(points)
    certain = {index for index in body.breaks if 0 < index < count}
    blanks = {index: size for index, size in body.blanks.items() if 0 < index < count}
    every_gap = {index for index in (*blanks, *body.empty_rows) if 0 < index < count}
    if blank_lines == "AUTO":
        cuts = _without_lone_points(points, _widest(blanks, count) | certain, certain)
        if is_delimited and all(_runs_on(points, cut) for cut in cuts - certain):
            cuts = certain
        if stray := sorted(every_gap - cuts):
            notes.append(
                f"the path runs on across the blank row above line {body.lines[stray[0]]}"
                + (f" and {len(stray) - 1} more" if len(stray) > 1 else "")
                + "; --blank-lines split ends it there"
            )
    else:
        cuts = certain | every_gap if blank_lines == "SPLIT" else certain
    edges = [0, *sorted(cuts), count]
    for start, end in pairwise(edges):
        if end - start == 1:
            raise FileError(f"line {body.lines[start]}: this point stands alone, and a path needs two")
    return [(body.breaks.get(start, ""), np.arange(start, end)) for start, end in pairwise(edges)]


def _widest(blanks: dict[int, int], count: int) -> set[int]:
    """The gaps that can separate paths: in a double-spaced file, only those wider than the spacing."""
    spacing = min(blanks.values()) if len(blanks) > count / 2 else 0
    return {index for index, size in blanks.items() if size > spacing}


def _without_lone_points(points: np.ndarray, cuts: set[int], certain: set[int]) -> set[int]:
    """One point is no block, so the blank line between it and the nearer block is a stray one."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    inner = np.delete(steps, [cut - 1 for cut in cuts])
    reach = 3 * inner.max(initial=0) if len(cuts) > 2 else np.inf  # among real blocks, only if it is near
    edges, loose = {0, len(points), *cuts}, cuts - certain
    for index in sorted(edges):
        if index in edges and index + 1 in edges:
            beside = [cut for cut in (index, index + 1) if cut in loose and steps[cut - 1] <= reach]
            edges.discard(min(beside, key=lambda cut: steps[cut - 1], default=-1))
    return cuts & edges


def _runs_on(points: np.ndarray, cut: int) -> bool:
    steps = np.diff(points[max(cut - 3, 0) : cut + 3], axis=0)
    if len(steps) < 4:
        return False
    surprise = np.linalg.norm(np.diff(steps, n=2, axis=0), axis=1)
    return bool(surprise.max() < _SURPRISE * np.linalg.norm(steps, axis=1).min())
