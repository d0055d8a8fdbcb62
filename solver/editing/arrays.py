"""The editing functions that scripts call. Each takes a list of paths, and gives their points' new places."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import FitError
from ..numerics.layout import Layout, positions
from ..options import Option, as_floats
from ..paths.graph import Routes
from ..paths.intake import LARGEST
from ..vectors import Array
from .corners import CORNER_ANGLE
from .network import Edit, edit_network

_CORNER_ANGLE = Option("corner_angle", "", "", CORNER_ANGLE, low=0, high=np.pi)
_LUMP_SIZE = Option("lump_size", "", "", None, low=2, high=50, optional=True)


def relax(
    paths: Iterable[Any],
    *,
    closed: Any = False,
    corners: Any = None,
    corner_angle: float = CORNER_ANGLE,
    lump_size: float | None = None,
) -> list[Array]:
    """Take the lumps out of paths, without shrinking them.

    Parameters
    ----------
    paths : iterable of array_like
        The points of each path, shaped (n, 2) or (n, 3).
    closed : bool or sequence of bool
        One flag for all paths, or one for each. The ends of an open path stay.
    corners : sequence of int, optional
        The indices of points that stay, and stay sharp: one list for all paths, or a list for each.
    corner_angle : float
        So do points that turn by more than this, in radians, unless they are lumps or lie in a tight bend.
    lump_size : float, optional
        The length, in edges, of a wave that is halved, from 2 to 50. By default each path's lumps decide.

    Returns
    -------
    list of ndarray
        The new points of each path, in its own shape.

    Raises
    ------
    FitError
        For bad input. It names the argument, the path and the rule.

    Notes
    -----
    This is penalised least squares: the squared moves, plus a strength times the squared changes of
    curvature. The strength is chosen by maximum likelihood. Points move only across their path.

    Examples
    --------
    >>> turn = np.arange(24) * np.pi / 12
    >>> ring = np.column_stack([np.cos(turn), np.sin(turn)])
    >>> ring[5] *= 1.05
    >>> (smooth,) = relax([ring], closed=True)
    >>> round(float(np.hypot(*smooth[5])), 2)
    1.0
    """
    _LUMP_SIZE.check(lump_size)
    return _edit(paths, Edit("RELAX", False, corner_angle, lump_size), closed, corners)


def space_evenly(
    paths: Iterable[Any], *, closed: Any = False, corners: Any = None, corner_angle: float = CORNER_ANGLE
) -> list[Array]:
    """Slide the points of paths along a fair curve through them, until their edges are equal.

    Parameters
    ----------
    paths, closed, corners, corner_angle
        As for `relax`. Ends and corners stay, and edges are equal from one of them to the next.

    Returns
    -------
    list of ndarray
        The new points of each path, in its own shape.

    Raises
    ------
    FitError
        For bad input. It names the argument, the path and the rule.

    Notes
    -----
    Round a hairpin, equal edges may not be reached. The nearest that was found is returned.

    Examples
    --------
    >>> (even,) = space_evenly([[(0, 0), (0.2, 0), (0.5, 0), (3, 0)]])
    >>> even[:, 0].round(3).tolist()
    [0.0, 1.0, 2.0, 3.0]
    """
    return _edit(paths, Edit("SPACE", True, corner_angle), closed, corners)


def fair_through(
    paths: Iterable[Any],
    anchors: Any,
    *,
    closed: Any = False,
    corners: Any = None,
    corner_angle: float = CORNER_ANGLE,
    even: bool = False,
) -> list[Array]:
    """Move the points of paths onto a fair curve through a few of them.

    Parameters
    ----------
    paths, closed, corners, corner_angle
        As for `relax`.
    anchors : sequence of int
        The indices of the points that stay: one list for all paths, or a list for each.
    even : bool
        Make the edges between two anchors equal. Otherwise they keep their proportions.

    Returns
    -------
    list of ndarray
        The new points of each path, in its own shape.

    Raises
    ------
    FitError
        For bad input. It names the argument, the path and the rule.

    Notes
    -----
    Open ends and corners are anchors too, and a closed path needs three. Between just two, it is a line.

    Examples
    --------
    >>> (line,) = fair_through([[(0, 0), (1, 0.1), (2, 0.1), (3, 0)]], [0, 3], even=True)
    >>> line.round(3).tolist()
    [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [3.0, 0.0]]
    """
    return _edit(paths, Edit("THROUGH", even, corner_angle), closed, corners, anchors)


def _edit(paths: Iterable[Any], edit: Edit, closed: Any, corners: Any, anchors: Any = None) -> list[Array]:
    _CORNER_ANGLE.check(edit.corner_angle)
    if not isinstance(paths, Iterable):
        raise FitError("paths", "must be a list of point arrays")
    rows = [_points(path, index) for index, path in enumerate(paths)]
    if not rows:
        return []
    flags = np.asarray(closed)
    if flags.dtype.kind not in "biu" or flags.shape not in ((), (len(rows),)):
        raise FitError(
            "closed", f"must be True or False: one value for all paths, or one for each of {len(rows)}"
        )
    layout = Layout(np.array([len(row) for row in rows]), np.broadcast_to(flags, len(rows)).astype(bool))
    points = np.concatenate([row if row.shape[1] == 3 else np.pad(row, ((0, 0), (0, 1))) for row in rows])
    if len(bad := np.flatnonzero(~(abs(points) <= LARGEST).all(axis=1))):
        rule = f"a coordinate is NaN, infinite or beyond {LARGEST:g}"
        raise FitError("paths", rule, int(positions(layout.counts)[bad[0]]), int(layout.path[bad[0]]))
    routes = Routes.of(np.arange(layout.size), layout.counts, layout.closed)
    edited = edit_network(
        points, routes, edit, _mask("corners", corners, layout), _mask("anchors", anchors, layout)
    )
    few = layout.closed & (layout.reduce(np.add, edited.held) < 3) & (layout.counts > 2)
    if edit.mode == "THROUGH" and few.any():
        raise FitError("anchors", "a closed path needs three or more", path=int(few.argmax()))
    parts = np.split(edited.points, layout.first[1:])
    return [part[:, : row.shape[1]] for part, row in zip(parts, rows, strict=True)]


def _points(path: Any, index: int) -> Array:
    if np.ma.is_masked(path):
        raise FitError("paths", "a coordinate is masked", path=index)
    row = as_floats("paths", path, index)
    if row.ndim != 2 or row.shape[1] not in (2, 3) or not len(row):
        raise FitError(
            "paths", f"must be a list of arrays shaped (n, 2) or (n, 3), not {row.shape}", path=index
        )
    return row


def _mask(argument: str, value: Any, layout: Layout) -> Array:
    """From one list of indices for all paths, or one for each."""
    if value is None:
        return np.zeros(layout.size, bool)
    if not isinstance(value, Iterable):
        raise FitError(argument, "must be a list of point indices")
    value = list(value)
    lists = value if any(isinstance(each, Iterable) for each in value) else [value] * len(layout.counts)
    if len(lists) != len(layout.counts):
        raise FitError(
            argument, f"needs one list for all paths or one each: {len(lists)} for {len(layout.counts)}"
        )
    slots = []
    for path, (each, count) in enumerate(zip(lists, layout.counts.tolist(), strict=True)):
        indices = np.asarray(() if each is None else each)
        if indices.ndim != 1 or (indices.size and indices.dtype.kind not in "iu"):
            raise FitError(argument, "must be a list of point indices", path=path)
        if len(outside := indices[(indices < -count) | (indices >= count)]):
            raise FitError(argument, f"the path has only {count} points", int(outside[0]), path)
        slots.append(layout.first[path] + indices.astype(int) % count)
    return layout.mask(np.concatenate(slots))
