"""A least radius: each stretch about a bend that is too tight is settled, and the rest stays as it is."""

from .attraction import Resting
from .limiting import curvature_shares, limit_radius

__all__ = ["Resting", "curvature_shares", "limit_radius"]
