"""The solve behind the Fair scheme, whose tangents and curvatures other schemes start from too."""

from .rounds import Faired, fair

__all__ = ["Faired", "fair"]
