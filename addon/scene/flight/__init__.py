"""Flies a camera along a curve, with ordinary constraints and keys."""

from .rig import fly

__all__ = ["fly"]
