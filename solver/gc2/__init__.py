"""Geometric Hermite spans: cubic B-splines that match position, tangent and curvature at both ends."""

from .family import family_of_cubic, least_bending
from .matching import Ends, match

__all__ = ["Ends", "family_of_cubic", "least_bending", "match"]
