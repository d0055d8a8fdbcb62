"""Fitting within a tolerance: few segments near the points, in place of one between each two."""

from .assembly import approximate

__all__ = ["approximate"]
