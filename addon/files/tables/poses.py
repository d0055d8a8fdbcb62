"""Finds the position among the numbers of a camera's or a robot's pose, by the rotation beside it."""

import numpy as np

from ....solver.vectors import Array

_SLACK = 0.03  # how far from a true rotation one that was rounded to two decimals may be
# What a row is, its width, the first column of each row of the rotation, the position, and 0 0 0 1.
_MATRICES = (
    ("a 4 × 4 matrix", 16, (0, 4, 8), (3, 7, 11), (12, 13, 14, 15)),
    ("a 4 × 4 matrix by columns", 16, (0, 4, 8), (12, 13, 14), (3, 7, 11, 15)),
    ("a 3 × 4 matrix", 12, (0, 4, 8), (3, 7, 11), ()),
    ("a 3 × 4 matrix by columns", 12, (0, 3, 6), (9, 10, 11), ()),
    ("a position and a 3 × 3 matrix", 12, (3, 6, 9), (0, 1, 2), ()),
)


def position_columns(table: Array) -> tuple[str, list[int]] | None:
    """What the rows are, and the columns of x, y and z. A frame's number or a time may come first."""
    table = table[np.isfinite(table).all(axis=1)]
    if not len(table):
        return None
    for what, width, rows, position, last in _MATRICES:
        if not 0 <= (first := table.shape[1] - width) <= 2:
            continue
        own = table[:, first:]
        ends_rightly = not last or np.allclose(own[:, last], (0, 0, 0, 1), atol=1e-6)
        if ends_rightly and are_rotations(own[:, np.add.outer(rows, range(3))]):
            return what, [first + column for column in position]
    is_timed = table.shape[1] == 8 and len(table) > 1 and (np.diff(table[:, 0]) > 0).all()
    if is_timed and np.allclose(np.linalg.norm(table[:, 4:], axis=1), 1, atol=_SLACK / 3):
        return "a time, a position and a quaternion", [1, 2, 3]
    return None


def are_rotations(matrices: Array) -> bool:
    """Whether each of the (n, 3, 3) is a rotation, perhaps mirrored and scaled."""
    products = matrices @ matrices.transpose(0, 2, 1)
    scales = np.trace(products, axis1=1, axis2=2)[:, None, None] / 3
    return bool((np.abs(products - scales * np.eye(3)) < _SLACK * scales).all())


def stacked_positions(table: Array) -> tuple[Array, int] | None:
    """The positions in matrices that stand one below another, and how many rows each has."""
    for height in (4, 3):
        if table.shape[1] == 4 and len(table) % height == 0 and len(table) > height:
            matrices = table.reshape(-1, height, 4)
            if (matrices[:, 3:] == (0, 0, 0, 1)).all() and are_rotations(matrices[:, :3, :3]):
                return matrices[:, :3, 3], height
    return None
