"""Distances that suit the paths, for a user who has chosen none. Each is rounded to two digits."""

from collections.abc import Sequence

import numpy as np

from ...solver.vectors import Array, norm
from .presets import SIZED
from .settings import Settings
from .source_path import SourcePath, column, joined

# A tolerance is this many times the paths' typical jitter, which covers its largest ...
_JITTERS = 4.0
# ... but stays between these shares of a typical path's size.
_FINEST, _COARSEST = 0.004, 0.025
# A body's width, as a share of that size.
_WIDTHS = {"TUBE": 0.03, "RIBBON": 0.05, "FILL": 0.15}
# A fillet's radius: a share of that size, or a multiple of a width that the user chose.
_FILLET, _FILLET_OF_WIDTH = 0.075, 1.5
_OF_LEAST_RADIUS = 1.02  # and at least this multiple of the least radius
# A filled outline's corners are details, and get this share of that.
_OF_OUTLINE = 0.2
# A body is at most this many times as wide as the tightest bend's radius, or it would fold. But one spike
# does not thin it to less than the second share.
_FOLDS, _THINNEST = 1.5, 0.3
# A profile narrower than this share of its height has no width to speak of.
_UPRIGHT = 1e-3


def typical_size(paths: Sequence[SourcePath]) -> float:
    layout, points = joined(paths)
    points = np.where(np.isfinite(points), points, 0).T
    sizes = norm(layout.reduce(np.maximum, points) - layout.reduce(np.minimum, points))
    return float(np.median(layout.spread(sizes)))  # by point, so that a few specks do not set the scale


def jitter_of(paths: Sequence[SourcePath]) -> float:
    """Fourth differences hardly see a smooth, dense path, and magnify independent noise by the root of 70."""
    layout, points = joined(paths)
    within_one_path = layout.path[4:] == layout.path[:-4]
    differences = norm(np.diff(np.where(np.isfinite(points), points, 0).T, 4))[within_one_path]
    return float(np.median(differences) / np.sqrt(70)) if len(differences) else 0.0


def tolerance_for(paths: Sequence[SourcePath], settings: Settings) -> float | None:
    if settings.tolerance != SIZED:
        return settings.tolerance or None
    size = typical_size(paths)
    return _rounded(np.clip(_JITTERS * jitter_of(paths), _FINEST * size, _COARSEST * size))


def fillet_for(paths: Sequence[SourcePath], settings: Settings) -> float | None:
    """A fillet grows to the least radius, with a little to spare, so that its legs stay straight."""
    fillet = _own_fillet(paths, settings)
    return fillet and max(fillet, _OF_LEAST_RADIUS * (settings.min_radius or 0))


def _own_fillet(paths: Sequence[SourcePath], settings: Settings) -> float | None:
    if settings.fillet != SIZED:
        return settings.fillet or None
    if settings.body in ("TUBE", "RIBBON") and settings.width != SIZED and settings.width:
        return _rounded(_FILLET_OF_WIDTH * settings.width)
    return _rounded(_FILLET * typical_size(paths) * (_OF_OUTLINE if settings.body == "FILL" else 1))


def width_for(paths: Sequence[SourcePath], settings: Settings, tightest: float) -> float | None:
    """`tightest` is the least radius of the curves, between their corners."""
    if settings.body == "NONE":
        return None
    if settings.width is not None and settings.width != SIZED:
        return settings.width
    if settings.body != "FILL" and (radius := true_radius(paths)):
        return 2 * radius
    width = _WIDTHS[settings.body] * typical_size(paths)
    return _rounded(
        width if settings.body == "FILL" else np.clip(_FOLDS * tightest, _THINNEST * width, width)
    )


def true_radius(paths: Sequence[SourcePath]) -> float:
    """The greatest radius, if radii are distances, as those of hair are; else zero."""
    return float(column(paths, "radius", 0.0).max()) if paths[0].true_radius else 0.0


def profile_width(points: Array) -> float:
    """Of a cross-section's (n, 2) points: from side to side, or its height if it is one upright line."""
    width, height = np.ptp(points, axis=0)
    return float(width if width > _UPRIGHT * height else height)


def _rounded(distance: float) -> float:
    return float(f"{distance:.2g}")
