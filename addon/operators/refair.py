"""The Refair operator: Make Fair Curve in place."""

from dataclasses import replace
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...solver.toolkit import KINDS, Kind
from ..forms.form import draw_options
from ..forms.properties import with_options
from ..live.link import is_linked
from ..recipe.errors import NothingSelected, Refusal, counted
from ..recipe.fitting import Fitted, fit_paths
from ..recipe.settings import Settings
from ..recipe.source_path import SourcePath
from ..scene.guards import check_no_vertex_children, check_rewritable, users_of
from ..scene.output import inverse, rewrite
from ..scene.record import read_record
from ..scene.sources.curve import kinks, read_splines, selected_splines
from .runner import Outcome, is_editing, objects_in_hand, run


class _Plan(NamedTuple):
    obj: Any
    places: list[int]  # of the fitted splines among the curve's
    fitted: Fitted


@with_options(without={"use_modifiers"})
class FAIR_CURVES_OT_refair(bpy.types.Operator):
    bl_idname = "fair_curves.refair"
    bl_label = "Refair Curve"
    bl_description = (
        "Replace each spline that has a selected point with a fair one through its points. "
        "In Object Mode with none selected, replace them all. Bevel, materials and modifiers stay"
    )
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.active_object is None or context.active_object.type != "CURVE":
            cls.poll_message_set("The active object is not a curve")
            return False
        return True

    def draw(self, context: Any) -> None:
        draw_options(self.layout, self, has_handles=True, switches=("keep_fair",))

    def execute(self, context: Any) -> set[Any]:
        curves = [obj for obj in objects_in_hand(context) if obj.type == "CURVE"]
        if not curves:
            self.report({"ERROR"}, "No curve is selected")
            return {"CANCELLED"}
        context.evaluated_depsgraph_get()  # brings each matrix_world up to date
        one_for_each_data = list({obj.data: obj for obj in reversed(curves)}.values())[::-1]

        def plan(obj: Any, settings: Settings) -> _Plan:
            _check(obj, None if is_editing(context) else curves)
            return _plan(obj, settings, is_editing(context))

        return run(self, context, one_for_each_data, plan, lambda plans: [_apply(each) for each in plans])


def _check(obj: Any, selected: list[Any] | None) -> None:
    """In Object Mode, no object may change unless it is among the `selected`."""
    users = users_of(obj.data) if obj.data.users > 1 else [obj]
    check_rewritable(obj.data, users)
    check_no_vertex_children(users)
    inverse(obj.matrix_world)
    if is_linked(obj.data):
        raise Refusal("The curve follows its source. Change its options in the sidebar, or unlink it there")
    for other in (each for each in users if selected and each not in selected):
        raise Refusal(f"The curve's data is linked to {other.name}. Select that too, or make it single-user")


def _plan(obj: Any, settings: Settings, editing: bool) -> _Plan:
    geometry, routes = read_splines(obj.data)
    if not len(routes):
        raise Refusal("The curve has no splines")
    chosen = selected_splines(obj.data)
    if not chosen.any():
        if editing:
            raise NothingSelected("No spline has a selected point")
        chosen = ~chosen
    places = np.flatnonzero(chosen)
    paths = geometry.paths(routes.subset(chosen), np.array(obj.matrix_world))
    fitted = fit_paths(_with_earlier_corners(obj.data, places.tolist(), paths), settings)
    return _Plan(obj, places[fitted.kept].tolist(), fitted)


def _with_earlier_corners(curve: Any, places: list[int], paths: list[SourcePath]) -> list[SourcePath]:
    """A corner that we made has free handles, not vector ones. It stays a corner while it is still sharp."""
    record = read_record(curve)
    if record is None:
        return paths
    is_corner = record.note_kind == KINDS.index(Kind.CORNER)
    cornered, splines = set(record.note_spline[is_corner].tolist()), list(curve.splines)

    def restored(place: int, path: SourcePath) -> SourcePath:
        if place not in cornered or record.joint_counts[place] != len(path.points):
            return path
        notes = record.notes_of(place)
        joints = record.note_joint[notes][is_corner[notes]]
        return replace(path, corners=(*path.corners, *joints[kinks(splines[place])[joints]].tolist()))

    return [restored(place, path) for place, path in zip(places, paths, strict=True)]


def _apply(plan: _Plan) -> Outcome:
    obj, places, fitted = plan
    rewrite(obj.data, fitted, obj.matrix_world, places)
    others = len(obj.data.splines) - len(places)
    text = f"Refaired {fitted.summary()}" + f", and left {counted(others, 'other')} alone" * bool(others)
    return Outcome(obj.name, fitted, text)


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_refair)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_refair)
