"""The Refair operator: Make Fair Curve in place."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ..forms.form import draw_options
from ..forms.properties import with_options
from ..live import keep
from ..live.link import is_linked
from ..recipe.errors import NothingSelected, Refusal, counted
from ..recipe.fitted import Fitted
from ..recipe.fitting import fit_paths
from ..recipe.settings import Settings, to_text
from ..scene.guards import check_no_vertex_children, check_rewritable, users_of
from ..scene.output import check_fits, inverse, rewrite
from ..scene.refitting import paths_to_refair, starting_choices
from ..scene.sources.curve import selected_splines
from .runner import Outcome, is_editing, keep_if_asked, last_choices, objects_in_hand, run


class _Plan(NamedTuple):
    obj: Any
    places: list[int]  # of the fitted splines among the curve's
    fitted: Fitted | None  # None if every chosen spline is as its options would make it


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

    def invoke(self, context: Any, event: Any) -> set[Any]:
        """Starts from the options that made the curve, and not from those of the last run."""
        curve = context.active_object.data
        try:
            choices = starting_choices(context.active_object)
        except Refusal as refusal:
            self.report({"ERROR"}, f"{context.active_object.name}: {refusal}")
            return {"CANCELLED"}
        if not self.properties.is_property_set("choices"):
            choices = last_choices(self) if choices is None else choices
            choices.pop("keep_fair", None)
            self.choices = to_text(choices | ({"keep_fair": True} if keep.is_kept(curve) else {}))
        return self.execute(context)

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
    if not obj.data.splines:
        raise Refusal("The curve has no splines")
    chosen = selected_splines(obj.data)
    if not chosen.any():
        if editing:
            raise NothingSelected("No spline has a selected point")
        chosen = ~chosen
    places, paths, settings = paths_to_refair(obj, chosen, settings)
    if not paths:
        return _Plan(obj, [], None)
    fitted = fit_paths(paths, settings)
    places = np.array(places)[fitted.kept].tolist()
    check_fits(obj.data, fitted, obj.matrix_world, len(places) == len(chosen))
    return _Plan(obj, places, fitted)


def _apply(plan: _Plan) -> Outcome:
    obj, places, fitted = plan
    if fitted is None:
        return Outcome(obj.name, None, "Nothing has changed since it was fitted, so it stays as it is")
    rewrite(obj.data, fitted, obj.matrix_world, places)
    keep_if_asked(obj.data, fitted.settings)
    others = len(obj.data.splines) - len(places)
    text = f"Refaired {fitted.summary()}" + f", and left {counted(others, 'other')} alone" * bool(others)
    return Outcome(obj.name, fitted, text)


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_refair)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_refair)
