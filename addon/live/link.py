"""The link as it is stored on a Curve: its source, its options, and what it remembers between updates.

All of it is in the one datablock that holds the splines, so saving, copying and undo keep them in step.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import PointerProperty, StringProperty

from ...solver.toolkit import Routes
from ...solver.vectors import Array
from ..forms.properties import with_options
from ..recipe.errors import Refusal, check_format
from .track import Track

FORMAT = 1
PROPERTY = "fair_curves_link"
_MEMORY = "fair_curves_link_memory"
_DEPENDENCY = "fair_curves_link_dependency"


@with_options(without={"keep_fair"}, changed=lambda link: link.id_data.update_tag())
class FairCurvesLink(bpy.types.PropertyGroup):
    if TYPE_CHECKING:
        source: Any
        problem: str
    else:
        source: PointerProperty(
            type=bpy.types.Object, name="Source", description="The object that the curve follows"
        )
        problem: StringProperty(name="Problem", description="Why the curve is not following, if it is not")


@dataclass(frozen=True)
class LinkState:
    track: Track
    whole: bool  # the paths were all that the source had, and not a selection
    inputs: str  # a digest of all that went into the curve, to tell when nothing needs doing
    matrix: Array  # of the object in whose space it was written
    written: Array  # the splines as they were left, to tell a hand edit
    cage: Track | None = None  # the same paths under the source's Subdivision, whose level may change


def is_linked(curve: Any) -> bool:
    """Asked without touching the link's property, which would create it."""
    return _MEMORY in curve


def link_of(curve: Any) -> Any:
    return getattr(curve, PROPERTY)


def linked_curves() -> list[Any]:
    return [curve for curve in bpy.data.curves if is_linked(curve) and curve.users]


def attach(curve: Any, source: Any) -> None:
    """Blender evaluates a hidden object only if something in sight depends on it. A driver makes it so."""
    link_of(curve).source = source
    curve[_DEPENDENCY] = 0.0
    driver = curve.driver_add(f'["{_DEPENDENCY}"]').driver
    driver.type = "SUM"  # which runs no Python
    target = driver.variables.new().targets[0]
    target.id, target.data_path = source, "dimensions[0]"  # depends on both its shape and its place


def unlink(curve: Any) -> None:
    link_of(curve).source = None  # gives back its use of the source
    curve.property_unset(PROPERTY)
    if _DEPENDENCY in curve:
        curve.driver_remove(f'["{_DEPENDENCY}"]')
    # Blender 5 keeps registered and custom properties apart, and opens an older file with all in both.
    registered = curve.bl_system_properties_get() if hasattr(curve, "bl_system_properties_get") else None
    for holder in filter(None, (curve, registered)):
        for key in (PROPERTY, _DEPENDENCY, _MEMORY):
            if key in holder:
                del holder[key]


def remember(curve: Any, memory: LinkState) -> None:
    stored = {
        "format": FORMAT,
        **_packed(memory.track),
        "whole": memory.whole,
        "inputs": memory.inputs,
        "matrix": memory.matrix.astype("<f4").tobytes(),
        "written": memory.written.astype("<f4").tobytes(),
    }
    curve[_MEMORY] = stored | ({"cage": _packed(memory.cage)} if memory.cage else {})


def recall(curve: Any) -> LinkState:
    """Raises `Refusal` for a link that this version could misread."""
    stored = curve[_MEMORY]
    check_format(stored.get("format") if hasattr(stored, "get") else None, FORMAT, "The link")
    try:
        matrix, written = _array(stored["matrix"], "<f4", 4), _array(stored["written"], "<f4")
        cage = _unpacked(stored["cage"]) if "cage" in stored else None
        return LinkState(_unpacked(stored), stored["whole"], stored["inputs"], matrix, written, cage)
    except (KeyError, TypeError, ValueError) as error:
        raise Refusal("The link is damaged") from error


def _packed(track: Track) -> dict[str, Any]:
    """The exits, like the cage, are hints within format 1: an older release can do without them."""
    packed = {
        "vertices": track.routes.vertices.astype("<i4").tobytes(),
        "counts": track.routes.counts.astype("<i4").tobytes(),
        "closed": track.routes.closed.tobytes(),
        "positions": track.positions.astype("<f4").tobytes(),
        "along_edges": track.along_edges,
        "vertex_count": track.vertex_count,
        "edge_sum": track.edge_sum,
    }
    if track.exits is not None and track.exit_positions is not None:
        packed["exits"] = track.exits.astype("<i4").tobytes()
        packed["exit_positions"] = track.exit_positions.astype("<f4").tobytes()
    return packed


def _unpacked(stored: Any) -> Track:
    routes = Routes.of(
        _array(stored["vertices"], "<i4"), _array(stored["counts"], "<i4"), _array(stored["closed"], bool)
    )
    facts = [stored[name] for name in ("along_edges", "vertex_count", "edge_sum")]
    if "exits" in stored:
        facts += [_array(stored["exits"], "<i4", 2), _array(stored["exit_positions"], "<f4", 3)]
    return Track(routes, _array(stored["positions"], "<f4", 3), *facts)


def _array(stored: bytes, dtype: Any, *row: int) -> Array:
    return np.frombuffer(stored, dtype).reshape(-1, *row)


def register() -> None:
    bpy.utils.register_class(FairCurvesLink)
    setattr(bpy.types.Curve, PROPERTY, PointerProperty(type=FairCurvesLink, name="Fair Curves Link"))


def unregister() -> None:
    delattr(bpy.types.Curve, PROPERTY)
    bpy.utils.unregister_class(FairCurvesLink)
