"""Sources that have a shape of their own between their points: Bézier curves, text and drawings."""

from .as_drawn import drawn_segments, drawn_splines, is_exact
from .tracing import fit_outlines, has_handles

__all__ = ["drawn_segments", "drawn_splines", "fit_outlines", "has_handles", "is_exact"]
