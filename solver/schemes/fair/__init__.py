"""Fair, the default scheme. Other schemes start from the tangents and curvatures of its `rounds`."""

from .scheme import Fair

__all__ = ["Fair"]
