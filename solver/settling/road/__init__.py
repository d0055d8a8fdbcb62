"""A road on ground: the plan is kept, and the heights are as near the ground's as the limits allow."""

from .heights import RoadLimits
from .laying import lay_road

__all__ = ["RoadLimits", "lay_road"]
