"""The geometry of drawings: NURBS as cubics, cubics as tangent arcs, and what an outline fills."""

from .biarcs import ArcChain, tangent_arcs
from .chains import BezierChain, arc_between, chain_of_b_spline, cubics_through, raised_to_cubics, unit_arc
from .fills import fill_boundary, winding_numbers
from .primitives import Circle, are_straight, box_of, circle_of

__all__ = [
    "ArcChain",
    "BezierChain",
    "Circle",
    "arc_between",
    "are_straight",
    "box_of",
    "chain_of_b_spline",
    "circle_of",
    "cubics_through",
    "fill_boundary",
    "raised_to_cubics",
    "tangent_arcs",
    "unit_arc",
    "winding_numbers",
]
