"""Fair curves through vertex paths. Needs numpy alone, and knows nothing of Blender."""

from .errors import FitError
from .fitting import fit, fit_many
from .schemes import GC2, PH, Energy, Fair, Strain, Variation
from .spline import Spline

__all__ = ["GC2", "PH", "Energy", "Fair", "FitError", "Spline", "Strain", "Variation", "fit", "fit_many"]
