"""Cables that lie on obstacles, and on one another."""

from .laying import LaidSpans
from .stacking import stack

__all__ = ["LaidSpans", "stack"]
