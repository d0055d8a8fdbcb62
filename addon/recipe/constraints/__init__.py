"""The step of a fit in which the splines obey the scene: a surface, a least radius, a grade or gravity."""

from .settled import settled

__all__ = ["settled"]
