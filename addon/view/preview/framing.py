"""Chooses the direction from which a set of curves is best seen."""

import numpy as np

from ....solver.vectors import Array, across, unit

FLAT = 0.01  # curves thinner than this share of their width are shown face on
MOST_POINTS = 4000  # enough to judge a view by
CELLS = 48  # across the grid on which views are compared

_X, _Y, _Z = np.eye(3)
_USUAL = np.array([0.3, -0.5, 0.8])  # a plane is seen from above, from the front or from the right


def best_view(points: Array, aspect: float) -> Array:
    """Rows: right, up, and toward the viewer. It is a rotation, so a right-handed twist stays one.

    `points` (n, 3) are spread evenly along the curves; `aspect` is the picture's width over its height.
    """
    points = points[:: 1 + len(points) // MOST_POINTS]
    points = points - points.mean(0)
    spread, axes = np.linalg.eigh(points.T @ points)
    if spread[1] <= 1e-12 * spread[2]:  # a line: from the top or the front, whichever shows more of it
        return _looking_from(_Z if abs(axes[2, 2]) <= abs(axes[1, 2]) + 1e-6 else -_Y)
    if spread[0] <= FLAT**2 * spread[1]:
        return _looking_from(axes[:, 0] * (1 if axes[:, 0] @ _USUAL >= 0 else -1))
    views = [
        _looking_from(np.array([np.sin(turn) * np.cos(rise), -np.cos(turn) * np.cos(rise), np.sin(rise)]))
        for rise in np.radians([25, 40, 60])
        for turn in np.radians(np.arange(20, 380, 30))
    ]
    return max(views, key=lambda view: _shown(points @ view[:2].T, aspect))


def _looking_from(toward: Array) -> Array:
    up = unit(across(_Y if abs(toward[2]) > 0.99 else _Z, toward))
    return np.stack([np.cross(up, toward), up, toward])


def _shown(projected: Array, aspect: float) -> int:
    """How many cells of the framed picture the curves touch: foreshortening and overlap both lose some."""
    cell = (np.ptp(projected, axis=0) / (aspect, 1)).max() / CELLS
    x, y = ((projected - projected.min(0)) / cell).astype(int).T
    return len(np.unique(x * (CELLS + 1) + y))
