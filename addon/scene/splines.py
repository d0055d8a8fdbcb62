"""Gives a Blender curve the splines that are wanted, and leaves its others as they were."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...solver.vectors import Array
from . import bulk

SELECTION = {
    "BEZIER": ("select_control_point", "select_left_handle", "select_right_handle"),
    "NURBS": ("select",),
    "POLY": ("select",),
}

# What an artist may have set on a spline that has nothing to do with its shape.
_LOOK = ("material_index", "resolution_u", "use_smooth", "radius_interpolation", "tilt_interpolation")
_KNOTS = ("order_u", "use_bezier_u", "use_endpoint_u")
# The properties of a point, with their types and widths.
_NUMBER, _VECTOR, _WHOLE = (np.float32, 1), (np.float32, 3), (np.int32, 1)
_OF_ANY_POINT = {"radius": _NUMBER, "tilt": _NUMBER, "weight_softbody": _NUMBER, "hide": _WHOLE}
_OF_PLAIN_POINT = {"co": (np.float32, 4)}
_OF_BEZIER_POINT = {
    "co": _VECTOR,
    "handle_left": _VECTOR,
    "handle_right": _VECTOR,
    "handle_left_type": _WHOLE,
    "handle_right_type": _WHOLE,
}


class Form(NamedTuple):
    """A chain of Bézier segments, as a spline. One of the same form can be refilled where it is."""

    type: str
    size: int  # the number of control points
    closed: bool
    order: int


class _Copy(NamedTuple):
    type: str
    settings: dict[str, Any]
    columns: dict[str, Array]


def points_of(spline: Any) -> Any:
    """The collection that holds a spline's control points."""
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def reshape(curve: Any, wanted: Mapping[int, Form], count: int) -> list[Any]:
    """Give the curve `count` splines, of these forms in these rising places. Returns those splines' points.

    Blender can neither shrink a spline nor move one, so all from the first misfit on are made again.
    """
    old = list(curve.splines)
    misfits = (
        place for place, form in wanted.items() if place >= len(old) or not _has_form(old[place], form)
    )
    first = next(misfits, count)
    looks = {place: _values(old[place], _LOOK) for place in range(first, len(old))}
    copies = {place: _copy(old[place]) for place in range(first, count) if place not in wanted}
    if curve.splines.active in old[first:]:  # Blender knows the active point only by its number
        curve.splines.active = None
    if first == 0:
        curve.splines.clear()
    for spline in old[first:] if first else ():
        curve.splines.remove(spline)
    points = [points_of(old[place]) for place in wanted if place < first]
    for place in range(first, count):
        if place in copies:
            spline = _paste(curve, copies[place])
        else:
            spline = _new(curve, wanted[place])
            points.append(points_of(spline))
            if curve.is_editmode or len(wanted) < count:  # it was chosen by being selected
                _select(spline)
        if place in looks:
            set_values(spline, looks[place])
    return points


def _has_form(spline: Any, form: Form) -> bool:
    if (spline.type, len(points_of(spline)), spline.use_cyclic_u) != form[:3]:
        return False
    return form.type == "BEZIER" or _values(spline, _KNOTS) == _knots(form)


def _knots(form: Form) -> dict[str, Any]:
    return dict(zip(_KNOTS, (form.order, True, True), strict=True))


def _new(curve: Any, form: Form) -> Any:
    spline = curve.splines.new(form.type)
    points_of(spline).add(form.size - 1)
    if form.closed:
        spline.use_cyclic_u = True
    if form.type == "NURBS":  # only now: Blender holds the order down to the number of points
        set_values(spline, _knots(form))
    return spline


def _select(spline: Any) -> None:
    points = points_of(spline)
    bulk.scatter([points], dict.fromkeys(SELECTION[spline.type], np.ones(len(points), int)))


def _copy(spline: Any) -> _Copy:
    shape = _OF_BEZIER_POINT if spline.type == "BEZIER" else _OF_PLAIN_POINT
    described = shape | _OF_ANY_POINT | dict.fromkeys(SELECTION[spline.type], _WHOLE)
    columns = {
        name: bulk.get(points_of(spline), name, dtype, width) for name, (dtype, width) in described.items()
    }
    return _Copy(spline.type, _values(spline, ("use_cyclic_u", *_KNOTS, "hide")), columns)


def _paste(curve: Any, copy: _Copy) -> Any:
    spline = curve.splines.new(copy.type)
    points_of(spline).add(len(copy.columns["co"]) - 1)
    set_values(spline, copy.settings)
    bulk.scatter([points_of(spline)], copy.columns)
    return spline


def _values(spline: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(spline, name) for name in names}


def set_values(owner: Any, values: Mapping[str, Any]) -> None:
    """Setting costs far more than reading, since Blender follows each with an update."""
    for name, value in values.items():
        if getattr(owner, name) != value:
            setattr(owner, name, value)
