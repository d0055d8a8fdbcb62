"""Meshes of the bodies that curves carry: tubes, ribbons and profiles, many in one batch.

    Centrelines.sample  →  thin  →  sweep  →  PolygonMesh

It is for the add-on, and is not public.
"""

from .caps import Caps, can_be_round
from .centrelines import Centrelines, DenseRings
from .gathering import gathered
from .junctions import Touches, buried_ends, chained, joints_with_branches, touches, with_narrowed_ends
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
    "DenseRings",
    "PolygonMesh",
    "Rings",
    "Section",
    "Touches",
    "buried_ends",
    "can_be_round",
    "chained",
    "folds",
    "gathered",
    "is_mirror",
    "joints_with_branches",
    "ladder",
    "one_outline",
    "signed_areas",
    "sweep",
    "thin",
    "tile_of",
    "tip_targets",
    "touches",
    "with_narrowed_ends",
]
