"""SWC, the table of a neuron or another tree: a path for each stretch between its forks."""

import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import counted
from ...recipe.source_path import SourcePath
from ..digits import with_noise
from ..groups import Group
from ..limits import FileError, check_count
from . import numbers
from .rows import count_numbers, split_rows

_COLUMNS = ("id", "type", "x", "y", "z", "radius", "parent")
_READ = (0, 2, 3, 4, 5, 6)  # the type may be a word


def read_swc(name: str, text: str, notes: list[str]) -> Group:
    table, lines = _nodes(text, notes)
    parents = _parents(table[:, 0], table[:, 5], lines)
    children = np.bincount(parents[parents >= 0], minlength=len(parents))
    only_child = np.full(len(parents), -1)
    below = np.flatnonzero(parents >= 0)
    only_child[parents[below]] = below
    only_child[(children != 1) | (parents < 0)] = -1

    stretches, following = [], only_child.tolist()
    for node in below[only_child[parents[below]] < 0].tolist():
        stretches.append(stretch := [int(parents[node]), node])
        while following[stretch[-1]] >= 0:
            stretch.append(following[stretch[-1]])
    if not stretches:
        raise FileError("no node has a parent, so there are no branches")
    if alone := int(((parents < 0) & (children == 0)).sum()):
        notes.append(f"skipped {counted(alone, 'node')} with neither parent nor child")
    check_count(sum(map(len, stretches)))
    paths = [
        SourcePath(table[nodes, 1:4], radius=np.abs(table[nodes, 4]), true_radius=True) for nodes in stretches
    ]
    return Group(name, with_noise(paths), lines=[lines[nodes] for nodes in stretches])


def _nodes(text: str, notes: list[str]) -> tuple[Array, Array]:
    """Rows of id, x, y, z, radius and parent, and their lines."""
    rows = split_rows(text, names_paths=False)
    found = [(line, cells) for line, cells in enumerate(rows.cells, 1) if "".join(cells).strip()]
    start = next((index for index, (_, cells) in enumerate(found) if count_numbers(cells) > 2), None)
    if start is None:
        raise FileError(f"there are no nodes: rows of {', '.join(_COLUMNS)}")
    if start:
        notes.append(f"the text above line {found[start][0]} was skipped")
    found = found[start:]
    width = max(len(found[0][1]), len(_COLUMNS)) if rows.delimiter is None else len(_COLUMNS)
    for line, cells in found:
        if len(cells) < width or (rows.delimiter is None and len(cells) > width):
            raise FileError(f"line {line} has {len(cells)} cells; a node has {', '.join(_COLUMNS)}")

    def place(index: int) -> str:
        column = _READ[index % len(_READ)]
        return f"line {found[index // len(_READ)][0]}, column {column + 1} ({_COLUMNS[column]})"

    values = numbers.parse([cells[at] for _, cells in found for at in _READ], place, None, rows.delimiter)
    return values.reshape(-1, len(_READ)), np.array([line for line, _ in found])


def _parents(ids: Array, wanted: Array, lines: Array) -> Array:
    """The row of each node's parent, or -1. Nodes may come in any order."""
    order = np.argsort(ids, kind="stable")
    if (twice := order[1:][np.diff(ids[order]) == 0]).size:
        raise FileError(f"line {lines[twice[0]]}: there is another node {ids[twice[0]]:.15g}")
    rows = order[np.minimum(np.searchsorted(ids[order], wanted), len(ids) - 1)]
    parents = np.where((ids[rows] == wanted) & (wanted != ids), rows, -1)
    if (lost := np.flatnonzero((parents < 0) & (wanted > 0) & (wanted != ids))).size:
        raise FileError(f"line {lines[lost[0]]}: the parent {wanted[lost[0]]:.15g} is not among the nodes")
    ancestors = parents
    for _ in range(len(ids).bit_length()):  # each round doubles the generations
        ancestors = np.where(ancestors < 0, -1, ancestors[ancestors])
    if (ancestors >= 0).any():
        raise FileError(f"line {lines[ancestors.max()]}: this node is its own ancestor, so this is no tree")
    return parents
