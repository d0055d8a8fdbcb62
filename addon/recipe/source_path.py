"""One path to fit, as plain arrays. Needs no Blender."""

from dataclasses import dataclass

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
