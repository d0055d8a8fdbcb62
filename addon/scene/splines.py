"""Gives a Blender curve the splines that are wanted, and leaves its others as they were."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..recipe.outlines.handles import VECTOR
from . import bulk

SELECTION = {
    "BEZIER": ("select_control_point", "select_left_handle", "select_right_handle"),
    "NURBS": ("select",),
    "POLY": ("select",),
}

# What an artist may have set on a spline that has nothing to do with its shape.
_LOOK = ("material_index", "resolution_u", "use_smooth", "radius_interpolation", "tilt_interpolation")
_KNOTS = ("order_u", "use_bezier_u", "use_endpoint_u")


class Form(NamedTuple):
    """A chain of Bézier segments, as a spline. One of the same form can be refilled where it is."""

    type: str
    size: int  # the number of control points
    closed: bool
    order: int


def points_of(spline: Any) -> Any:
    """The collection that holds a spline's control points."""
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def reshape(curve: Any, wanted: Mapping[int, Form], count: int) -> list[Any]:
    """Give the curve `count` splines, of these forms in these rising places. Returns those splines' points.

    If others stay among them, each is changed where it is: a copy of another would lose its custom knots.
    """
    old = list(curve.splines)
    misfits = [
        place for place, form in wanted.items() if place >= len(old) or not _has_form(old[place], form)
    ]
    first = misfits[0] if misfits else count
    if curve.splines.active in old[first:]:  # Blender knows the active point only by its number
        curve.splines.active = None
    if len(wanted) < count:
        for place in misfits:
            _convert(old[place], wanted[place])
            _select(old[place])  # it was chosen by being selected
        return [points_of(old[place]) for place in wanted]
    return [points_of(spline) for spline in old[:first] + _made_again(curve, list(wanted.values()), first)]


def _made_again(curve: Any, forms: list[Form], first: int) -> list[Any]:
    """New splines from `first` on, with the look of those that they replace."""
    splines = curve.splines
    if first == len(forms) == len(splines):
        return []
    replaced = range(first, min(len(splines), len(forms)))
    looks = {name: bulk.get(splines, name, np.int32)[replaced] for name in _LOOK if replaced}
    if first == 0:
        splines.clear()
    for spline in list(splines)[first:]:
        splines.remove(spline)
    made = [splines.new(form.type) for form in forms[first:]]
    for spline, form in zip(made, forms[first:], strict=True):
        points_of(spline).add(form.size - 1)
        if form.type == "NURBS":  # only now: Blender holds the order down to the number of points
            set_values(spline, {"use_cyclic_u": form.closed} | _knots(form))
        if curve.is_editmode:
            _select(spline)
    if any(form.closed for form in forms):
        bulk.put(splines, "use_cyclic_u", range(len(forms)), [form.closed for form in forms])
    for name, values in looks.items():
        bulk.put(splines, name, replaced, values)
    return made


def _convert(spline: Any, form: Form) -> None:
    """Blender cannot remove a spline's points, but it makes one Bézier point of every three NURBS points."""
    look = _values(spline, _LOOK)
    while True:
        if spline.type == "BEZIER":  # with other handles, each point would become three
            types = np.full(len(spline.bezier_points), VECTOR)
            bulk.scatter([spline.bezier_points], {"handle_left_type": types, "handle_right_type": types})
        spline.type = "POLY"
        if len(spline.points) <= max(form.size, 2):
            break
        spline.points.add(max(6 - len(spline.points), 0))
        spline.type = "NURBS"
        spline.type = "BEZIER"
    spline.points.add(form.size - len(spline.points))
    spline.type = form.type
    bulk.scatter([points_of(spline)], {"hide": np.zeros(form.size, int)})
    set_values(spline, {"use_cyclic_u": form.closed} | (_knots(form) if form.type == "NURBS" else {}) | look)


def _has_form(spline: Any, form: Form) -> bool:
    if (spline.type, len(points_of(spline)), spline.use_cyclic_u) != form[:3]:
        return False
    return form.type == "BEZIER" or _values(spline, _KNOTS) == _knots(form)


def _knots(form: Form) -> dict[str, Any]:
    return dict(zip(_KNOTS, (form.order, True, True), strict=True))


def _select(spline: Any) -> None:
    points = points_of(spline)
    bulk.scatter([points], dict.fromkeys(SELECTION[spline.type], np.ones(len(points), int)))


def _values(spline: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(spline, name) for name in names}


def set_values(owner: Any, values: Mapping[str, Any]) -> None:
    """Setting costs far more than reading, since Blender follows each with an update."""
    for name, value in values.items():
        if getattr(owner, name) != value:
            setattr(owner, name, value)
