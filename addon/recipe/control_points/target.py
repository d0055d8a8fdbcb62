"""The curve that control points are for."""

from typing import NamedTuple

from ....solver.vectors import Array


class Target(NamedTuple):
    to_local: Array  # 4 × 4, from world space
    resolution: Array | int = 12  # its own, for all its splines or for each
    twist: str | None = None  # Blender's twist method, if that must stay
    is_ribbon: bool = False  # whether its tilt has a quarter turn more
    keeps_resolution: bool = False  # even with a facet angle
    counts_by_segment: bool = False  # whether a NURBS's resolution is for a segment, not a control point
    radius_scale: float = 1.0  # a factor for every point's radius
