"""Fair curves through vertex paths. Needs numpy alone, and knows nothing of Blender."""

from .editing import fair_through, relax, space_evenly
from .errors import FitError
from .fitting import fit, fit_many
from .ropes import Rope, rope
from .schemes import GC2, PH, Energy, Fair, Strain, Variation
from .settling import Cable, settle
from .spline import Spline
from .surfaces import Surface

__all__ = [
    "GC2",
    "PH",
    "Cable",
    "Energy",
    "Fair",
    "FitError",
    "Rope",
    "Spline",
    "Strain",
    "Surface",
    "Variation",
    "fair_through",
    "fit",
    "fit_many",
    "relax",
    "rope",
    "settle",
    "space_evenly",
]
