"""Points to paths: by a path column, or by what stands between the rows."""

import unicodedata
from collections import Counter
from itertools import accumulate, pairwise

import numpy as np

from ..limits import FileError
from .body import PointRows

# A path runs on across a blank line if each step there is the one that the two before it predict, to
# within this share of its length. A circle of eight points passes; a new path hardly ever does.
_STEP_ERROR = 0.7
_USUAL = 1.25  # a step or a turn up to this many times the largest other is nothing new
_SHARPEST = np.radians(75)  # past this, a turn says nothing: a step to anywhere makes one
_JUMP = 3  # a step this many times the longest within any block leads to another path

Block = tuple[str, np.ndarray]  # a path's name, often empty, and its rows


def by_keys(keys: list[str], body: PointRows, label: str, notes: list[str]) -> list[Block]:
    """The paths in order of appearance. An empty cell continues its path."""
    filled = list(accumulate(keys, lambda above, key: key or above))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(filled))}
    path_of = np.fromiter(map(numbers.__getitem__, filled), int, len(filled))
    groups = np.split(np.argsort(path_of, kind="stable"), np.cumsum(np.bincount(path_of))[:-1])
    found = list(zip(numbers, groups, strict=True))
    spellings = Counter(map(_letters, numbers))
    for key, rows in found:
        if len(rows) == 1 and (spellings[_letters(key)] > 1 or 2 * len(found) > len(keys)):
            raise FileError(
                f"line {body.lines[rows[0]]}, {label}: this is the only point of the path {key!r}; "
                "mend the name or, if the column does not name paths, use --columns path=none"
            )
    return _without_single_points(found, body, notes)


def by_gaps(
    points: np.ndarray, body: PointRows, blank_lines: str, is_delimited: bool, notes: list[str]
) -> list[Block]:
    """The blocks between titles, repeated headers and the blank rows that are not stray."""
    count = len(points)
    certain = {index for index in body.breaks if 0 < index < count}
    blanks = {index: size for index, size in body.blanks.items() if 0 < index < count}
    every_gap = {index for index in (*blanks, *body.empty_rows) if 0 < index < count}
    comments = {index for index in body.comments if 0 < index < count} - every_gap - certain
    if headed := _jumps(points, comments, comments | every_gap | certain):
        notes.append(f"a new path starts after the comment above line {_first(headed, body)}")
        certain |= headed
    if blank_lines == "AUTO":
        cuts = _without_lone_points(points, _widest(blanks, count) | certain, certain)
        edges = [0, *sorted(cuts), count]
        doubtful = (trio for trio in zip(edges, edges[1:], edges[2:], strict=False) if trio[1] not in certain)
        if is_delimited and all(_runs_on(points, *trio) for trio in doubtful):
            cuts = certain
        cuts = cuts | _jumps(points, every_gap - blanks.keys(), every_gap | certain)
        if is_delimited and (judged := cuts - certain):
            notes.append(f"a new path starts after {_gaps(judged, body)}; --blank-lines ignore joins them")
        if stray := every_gap - cuts:
            notes.append(f"the path runs on across {_gaps(stray, body)}; --blank-lines split ends it there")
    else:
        cuts = certain | every_gap if blank_lines == "SPLIT" else certain
    edges = [0, *sorted(cuts), count]
    found = [(body.breaks.get(start, ""), np.arange(start, end)) for start, end in pairwise(edges)]
    return _without_single_points(found, body, notes)


def _letters(key: str) -> str:
    """What is left of a name without the differences that a typing error makes."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", key).casefold()))


def _without_single_points(found: list[Block], body: PointRows, notes: list[str]) -> list[Block]:
    alone = [
        f"line {body.lines[rows[0]]}: this point stands alone, and a path needs two"
        for _, rows in found
        if len(rows) == 1
    ]
    if len(alone) == len(found):
        raise FileError(alone[0])
    notes += [f"{message}, so it was left out" for message in alone]
    return [(name, rows) for name, rows in found if len(rows) > 1]


def _gaps(indices: set[int], body: PointRows) -> str:
    return f"the blank row above line {_first(indices, body)}"


def _first(indices: set[int], body: PointRows) -> str:
    return f"{body.lines[min(indices)]}" + (f" and {len(indices) - 1} more" if len(indices) > 1 else "")


def _jumps(points: np.ndarray, gaps: set[int], every_gap: set[int]) -> set[int]:
    """Those of the gaps, which as a rule mean nothing, that stand between two blocks far apart."""
    if not gaps or 3 * len(every_gap) > len(points):
        return set()
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    reach = _JUMP * np.delete(steps, [gap - 1 for gap in every_gap]).max()
    edges = {0, len(points), *every_gap}
    return {gap for gap in gaps if steps[gap - 1] > reach and not {gap - 1, gap + 1} & edges}


def _widest(blanks: dict[int, int], count: int) -> set[int]:
    """The gaps that can separate paths: in a double-spaced file, only those wider than the spacing."""
    spacing = min(blanks.values()) if len(blanks) > count / 2 else 0
    return {index for index, size in blanks.items() if size > spacing}


def _without_lone_points(points: np.ndarray, cuts: set[int], certain: set[int]) -> set[int]:
    """One point is no block, so the blank line between it and the nearer block is a stray one."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    inner = np.delete(steps, [cut - 1 for cut in cuts])
    reach = _JUMP * inner.max(initial=0) if len(cuts) > 2 else np.inf  # among real blocks, only if it is near
    edges, loose = {0, len(points), *cuts}, cuts - certain
    for index in sorted(edges):
        if index in edges and index + 1 in edges:
            beside = [cut for cut in (index, index + 1) if cut in loose and steps[cut - 1] <= reach]
            edges.discard(min(beside, key=lambda cut: steps[cut - 1], default=-1))
    return cuts & edges


def _runs_on(points: np.ndarray, start: int, cut: int, end: int) -> bool:
    """Whether the step between two blocks is one that their own steps would lead one to expect."""
    steps, across = np.diff(points[start:end], axis=0), cut - start - 1
    lengths = np.linalg.norm(steps, axis=1)
    if len(steps) < 4 or not lengths[across]:
        return False
    near = slice(max(across - 2, 0), across + 3)
    errors = np.linalg.norm(np.diff(steps[near], n=2, axis=0), axis=1)
    if len(errors) > 1 and errors.max() < _STEP_ERROR * lengths[near].min():
        return True
    # A rougher path: the step and its two turns are like the others, and neither block is a loop by itself.
    products = np.maximum(lengths[1:] * lengths[:-1], np.finfo(float).tiny)
    turns = np.arccos(np.clip((steps[1:] * steps[:-1]).sum(axis=1) / products, -1, 1))
    beside = slice(max(across - 1, 0), across + 1)
    usual_step, usual_turn = (
        _USUAL * np.delete(lengths, across).max(),
        _USUAL * np.delete(turns, beside).max(),
    )
    sides = points[start:cut], points[cut:end]
    is_loop = any(len(side) > 4 and np.linalg.norm(side[-1] - side[0]) <= usual_step for side in sides)
    return not is_loop and lengths[across] <= usual_step and turns[beside].max() <= min(usual_turn, _SHARPEST)
