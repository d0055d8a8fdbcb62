"""The schemes. To add one, write its file and list it here."""

from .base import Scheme
from .fair import Fair

SCHEMES: tuple[type[Scheme], ...] = (Fair,)
