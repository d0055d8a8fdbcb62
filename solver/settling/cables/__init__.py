"""Cables at rest: hanging from their supports, and lying on obstacles and on one another."""

from .cable import Cable
from .hanging import hang
from .stiffening import hang_stiffened

__all__ = ["Cable", "hang", "hang_stiffened"]
