"""The fairest curve under constraints: a surface, a least radius, a grade, or gravity."""

from .cables import Cable
from .entry import settle

__all__ = ["Cable", "settle"]
