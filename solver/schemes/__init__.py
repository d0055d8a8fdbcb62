"""The schemes. To add one, write its file and list it here."""

from .base import Scheme
from .energy import Energy
from .fair import Fair
from .gc2 import GC2
from .ph import PH
from .strain import Strain
from .variation import Variation

SCHEMES: tuple[type[Scheme], ...] = (Fair, Strain, Variation, Energy, PH, GC2)
