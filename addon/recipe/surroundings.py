"""What a fit knows of the scene around its paths. Needs no Blender."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...solver.surfaces import Surface
from ...solver.vectors import Array


class Profile(NamedTuple):
    """The cross-section that the `profile` option names."""

    points: Array  # (n, 2), as Blender sweeps them
    owner: Any  # its object


@dataclass(frozen=True)
class Surroundings:
    """In world space. The defaults are those of an empty scene."""

    unit_scale: float = 1.0  # metres in one unit
    gravity: tuple[float, float, float] = (0.0, 0.0, -9.81)
    surface: Surface | None = None  # the object that the `surface` option names
    profile: Profile | None = None
    faces: Callable[[], Surface | None] | None = (
        None  # gives the source's own faces, if it is a mesh with any
    )
    # Takes boxes, shaped (k, 2, 3), and gives at least the faces within them that a cable rests on, if any.
    obstacles: Callable[[Array], Surface | None] | None = None
    # Long work calls this with the share that is done. It may raise an exception, which cancels the fit.
    progress: Callable[[float], None] | None = None
    checkpoints: dict[Any, Any] | None = None  # the work that is done, if the fit may be broken off
