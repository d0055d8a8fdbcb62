"""Curves that lie on a surface, and are fair as seen along it."""

from .laying import lay_on_surface

__all__ = ["lay_on_surface"]
