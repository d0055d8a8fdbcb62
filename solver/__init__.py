"""Fair curves through vertex paths. Needs numpy alone, and knows nothing of Blender."""

from .errors import FitError
from .fitting import fit, fit_many
from .schemes import Fair
from .spline import Spline

__all__ = ["Fair", "FitError", "Spline", "fit", "fit_many"]
