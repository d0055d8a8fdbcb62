"""What the add-on uses of the solver's insides. It is not public, and may change with any release."""

from .editing.corners import CORNER_ANGLE
from .editing.edge_loops import Topology, between_anchors, loops_along, loops_between, within
from .editing.network import Edit, edit_network
from .finishing.cutting import part_between
from .finishing.folds import TightBends, tight_bends, worst_of_each_fold
from .finishing.frames import carried_normals, roll_between, rolled, rolls, running, upright, wrapped
from .finishing.steps import StepRules, plan_steps, steps_needed
from .finishing.ups import GRAVITY, road_ups
from .judging.continuity import continuity_of
from .judging.notes import FAULTS, KINDS, Kind
from .numerics.bezier import as_control, as_segments, curvature, derivative, evaluate, sample, split, value
from .numerics.blocks import in_blocks
from .numerics.layout import Layout, positions
from .paths.graph import Routes, chain_by_nearness, edge_keys, routes_from_edges
from .paths.junctions import MOST_ENDS, meetings, straightest_chains
from .paths.pieces import DOUBLES_BACK, TIE
from .paths.rounding import FLOAT32_NOISE, are_whole, float32_noise
from .ropes import lay_ropes
from .schemes import SCHEMES
from .schemes.fair.rounds import MOST_SLACK
from .schemes.fair.steady_rules import STEADY_RULES, Slots
from .spline_ends import with_moved_ends
from .spline_lists import NoteTable, by_batch, note_table, to_cubics_many, with_stations, wrap_many

__all__ = [
    "CORNER_ANGLE",
    "DOUBLES_BACK",
    "FAULTS",
    "FLOAT32_NOISE",
    "GRAVITY",
    "KINDS",
    "MOST_ENDS",
    "MOST_SLACK",
    "SCHEMES",
    "STEADY_RULES",
    "TIE",
    "Edit",
    "Kind",
    "Layout",
    "NoteTable",
    "Routes",
    "Slots",
    "StepRules",
    "TightBends",
    "Topology",
    "are_whole",
    "as_control",
    "as_segments",
    "between_anchors",
    "by_batch",
    "carried_normals",
    "chain_by_nearness",
    "continuity_of",
    "curvature",
    "derivative",
    "edge_keys",
    "edit_network",
    "evaluate",
    "float32_noise",
    "in_blocks",
    "lay_ropes",
    "loops_along",
    "loops_between",
    "meetings",
    "note_table",
    "part_between",
    "plan_steps",
    "positions",
    "road_ups",
    "roll_between",
    "rolled",
    "rolls",
    "routes_from_edges",
    "running",
    "sample",
    "split",
    "steps_needed",
    "straightest_chains",
    "tight_bends",
    "to_cubics_many",
    "upright",
    "value",
    "with_moved_ends",
    "with_stations",
    "within",
    "worst_of_each_fold",
    "wrap_many",
    "wrapped",
]
