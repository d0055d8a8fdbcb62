"""The same points in better places: lumps taken out, spread evenly, or laid on a curve through anchors."""

from .arrays import fair_through, relax, space_evenly

__all__ = ["fair_through", "relax", "space_evenly"]
