"""Fitted splines laid out as Blender's control points, with their radius and tilt."""

from .attributes import DEFAULTS
from .columns import Control, control_points, polygon_lengths
from .target import Target
from .tessellation import QUARTER, Tessellation

__all__ = ["DEFAULTS", "QUARTER", "Control", "Target", "Tessellation", "control_points", "polygon_lengths"]
