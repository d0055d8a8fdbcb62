"""What a fit knows of the scene around its paths. Needs no Blender."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Surroundings:
    """The defaults are those of an empty scene."""

    unit_scale: float = 1.0  # metres in one unit
    gravity: tuple[float, float, float] = (0.0, 0.0, -9.81)
