"""The fairest curve under constraints: a surface, a least radius, a grade, or gravity."""

from .entry import settle

__all__ = ["settle"]
