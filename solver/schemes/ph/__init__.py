"""PH: Pythagorean-hodograph quintics, whose length is exact."""

from .scheme import PH

__all__ = ["PH"]
