"""One path to fit, as plain arrays. Needs no Blender."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...solver.toolkit import Layout
from ...solver.vectors import Array


@dataclass(frozen=True, slots=True)
class SourcePath:
    """Points in world space, and what the source says about each of them."""

    points: Array  # (n, 3) float64
    closed: bool = False
    corners: tuple[int, ...] = ()  # indices into points
    radius: Array | None = None  # (n,)
    tilt: Array | None = None  # (n,)
    handles: Array | None = None  # (n, 2, 3): a Bézier source's left and right handles, less their point
    noise: float | None = None  # how far rounding may have moved a point; None lets the solver tell
    vertices: Array | None = None  # (n,) each point's index in its source, for messages
    normals: Array | None = None  # (n, 3) of the faces that the path lies on; zero where there are none
    true_radius: bool = False  # whether `radius` is a distance, as hair's is, and not a factor
    traced: bool = True  # whether an outline keeps to the curve that the handles draw between the points
    anchors: tuple[int, ...] = ()  # where other paths cross, which a fit within a tolerance keeps to
    all_corners: bool = False  # whether `corners` is complete, so that a corner angle adds none
    root: int | None = None  # the point that a taper starts from: the active vertex, or a hair's first
    nonzero: bool = False  # whether outlines that overlap fill as their union, and not by the even-odd rule

    def place(self, index: int) -> str:
        """A point's name in a message."""
        index %= len(self.points)
        return f"point {index}" if self.vertices is None else f"vertex {self.vertices[index]}"


def joined(paths: Sequence[SourcePath]) -> tuple[Layout, Array]:
    """The paths' points end to end."""
    counts = np.array([len(path.points) for path in paths], int)
    closed = np.array([path.closed for path in paths], bool)
    return Layout(counts, closed), np.concatenate([path.points for path in paths])


def column(paths: Sequence[SourcePath], name: str, default: Any) -> Array:
    """One of the paths' arrays end to end, with `default` in each row of a path that lacks it."""
    absent = np.broadcast_to(default, (max(len(path.points) for path in paths), *np.shape(default)))
    given = (getattr(path, name) for path in paths)
    return np.concatenate(
        [absent[: len(p.points)] if x is None else x for p, x in zip(paths, given, strict=True)]
    )


def marked_corners(paths: Sequence[SourcePath], layout: Layout) -> Array:
    """Masks the points, end to end, that their sources mark as corners."""
    starts = layout.first.tolist()
    return layout.mask(
        np.array([first + i for first, p in zip(starts, paths, strict=True) for i in p.corners], int)
    )
