"""What the add-on uses of the solver's insides. It is not public, and may change with any release."""

from .judging.notes import FAULTS, KINDS, Kind
from .numerics.bezier import as_control, as_segments, evaluate, split
from .numerics.blocks import in_blocks
from .numerics.layout import Layout, positions
from .paths.graph import Routes, chain_by_nearness, edge_keys, routes_from_edges
from .paths.rounding import FLOAT32_NOISE, float32_noise
from .schemes import SCHEMES
from .spline_lists import NoteTable, by_batch, note_table, to_cubics_many, wrap_many

__all__ = [
    "FAULTS",
    "FLOAT32_NOISE",
    "KINDS",
    "SCHEMES",
    "Kind",
    "Layout",
    "NoteTable",
    "Routes",
    "as_control",
    "as_segments",
    "by_batch",
    "chain_by_nearness",
    "edge_keys",
    "evaluate",
    "float32_noise",
    "in_blocks",
    "note_table",
    "positions",
    "routes_from_edges",
    "split",
    "to_cubics_many",
    "wrap_many",
]
