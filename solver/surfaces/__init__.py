"""Triangle meshes that curves lie on or keep clear of, with nearest-point and ray queries."""

from .surface import Hits, Surface

__all__ = ["Hits", "Surface"]
