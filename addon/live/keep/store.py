"""A kept curve's points, and what it remembers of them.

The store is one custom property of the curve's data, so saving, copying and undo take it along.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import Refusal, check_format
from ...recipe.settings import from_text
from ...scene import bulk
from ...scene.record import store_group
from ...scene.splines import SELECTION
from ..stored import KEEP_KEY
from .roles import BezierPoints, HandleRoles

FORMAT = 1
_ARRAYS = {  # the type of each stored array, and the shape of its rows
    "counts": ("<i4", ()),
    "closed": ("?", ()),
    "positions": ("<f4", (3,)),
    "tips": ("<f4", (2, 3)),
    "types": ("i1", (2,)),
    "corner": ("?", ()),
    "held": ("?", (2,)),
    "usual": ("<f4", (2, 3)),
}
_SIDES = ("handle_left", "handle_right")


def remember(curve: Any, points: BezierPoints, roles: HandleRoles) -> None:
    arrays = {each.name: getattr(part, each.name) for part in (points, roles) for each in fields(part)}
    packed = {name: np.asarray(arrays[name], dtype).tobytes() for name, (dtype, _) in _ARRAYS.items()}
    store_group(curve, KEEP_KEY, {"format": FORMAT, **packed})


def recall(curve: Any) -> tuple[BezierPoints, HandleRoles]:
    """Raises `Refusal` for a store that this version could misread."""
    stored = curve[KEEP_KEY]
    check_format(stored.get("format") if hasattr(stored, "get") else None, FORMAT, "Keep Fair's store")
    from_text(stored.get("choices", ""))  # options stay here only if they were too new to move to the recipe
    try:
        arrays = {
            name: np.frombuffer(stored[name], kind).reshape(-1, *row) for name, (kind, row) in _ARRAYS.items()
        }
        points, roles = ([arrays[each.name] for each in fields(part)] for part in (BezierPoints, HandleRoles))
        if {len(each) for each in (*points[2:], *roles)} != {points[0].sum()}:
            raise ValueError("The arrays differ in length")
        return BezierPoints(*points), HandleRoles(*roles)
    except (KeyError, TypeError, ValueError) as error:
        raise Refusal("Keep Fair's store is damaged. Switch it off and on again") from error


def _collections(curve: Any) -> list[Any]:
    return [spline.bezier_points for spline in _splines(curve)]


def _splines(curve: Any) -> list[Any]:
    return [spline for spline in curve.splines if spline.type == "BEZIER" and len(spline.bezier_points)]


def read_points(curve: Any) -> BezierPoints:
    splines = _splines(curve)
    points = [spline.bezier_points for spline in splines]
    return BezierPoints(
        np.array([len(each) for each in points], np.int32),
        np.array([spline.use_cyclic_u for spline in splines], bool),
        bulk.gather(points, "co", width=3),
        np.stack([bulk.gather(points, name, width=3) for name in _SIDES], axis=1),
        np.column_stack([bulk.gather(points, f"{name}_type", np.int32) for name in _SIDES]).astype(np.int8),
    )


def write_handles(curve: Any, points: BezierPoints) -> None:
    """In place, since a drag that is under way holds on to the points."""
    columns = {name: points.tips[:, side] for side, name in enumerate(_SIDES)}
    columns |= {f"{name}_type": points.types[:, side] for side, name in enumerate(_SIDES)}
    bulk.scatter(_collections(curve), columns)
    curve.update_tag()


def selected(curve: Any) -> Array:
    """(n, 3) Whether each point is selected, then its left handle, then its right."""
    return np.column_stack([bulk.gather(_collections(curve), name, bool) for name in SELECTION["BEZIER"]])
