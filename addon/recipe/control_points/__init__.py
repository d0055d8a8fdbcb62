"""Fitted splines laid out as Blender's control points, with their radius and tilt."""

from .columns import DEFAULTS, Control, control_points, polygon_lengths
from .tessellation import QUARTER, Tessellation
from .tilting import Target

__all__ = ["DEFAULTS", "QUARTER", "Control", "Target", "Tessellation", "control_points", "polygon_lengths"]
