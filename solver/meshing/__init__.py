"""Meshes of the bodies that curves carry: tubes, ribbons and profiles, many in one batch.

    Centrelines.sample  →  thin  →  sweep  →  PolygonMesh

It is for the add-on, and is not public.
"""

from .caps import Caps, can_be_round
from .centrelines import Centrelines, Samples
from .gathering import gathered
from .junctions import Touches, chained, joints_with_branches, necked, seats, touches
from .polygons import PolygonMesh
from .rings import CREASE, Rings
from .sections import Section, ladder, one_outline, signed_areas
from .sweeping import MITRE_LIMIT, folds, is_mirror, sweep, tile_of, tip_targets
from .thinning import thin

__all__ = [
    "CREASE",
    "MITRE_LIMIT",
    "Caps",
    "Centrelines",
    "PolygonMesh",
    "Rings",
    "Samples",
    "Section",
    "Touches",
    "can_be_round",
    "chained",
    "folds",
    "gathered",
    "is_mirror",
    "joints_with_branches",
    "ladder",
    "necked",
    "one_outline",
    "seats",
    "signed_areas",
    "sweep",
    "thin",
    "tile_of",
    "tip_targets",
    "touches",
]
