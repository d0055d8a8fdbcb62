"""Fitted splines laid out as Blender's control points, with their radius and tilt."""

from .columns import DEFAULTS, Control, control_points, polygon_lengths
from .drawn import QUARTER, Drawn
from .tilting import Target

__all__ = ["DEFAULTS", "QUARTER", "Control", "Drawn", "Target", "control_points", "polygon_lengths"]
