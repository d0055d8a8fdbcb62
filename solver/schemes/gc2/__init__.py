"""GC2: cubic B-splines that match position, tangent and curvature at both ends of each span."""

from .scheme import GC2

__all__ = ["GC2"]
