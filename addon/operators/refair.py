"""The Refair operator: Make Fair Curve in place."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import bpy

from ..forms.form import draw_options
from ..forms.properties import remember_sizes, with_options
from ..live import refairing
from ..live.stored import follows_objects, has_recipe, settings_of
from ..live.stored.migration import migrate
from ..recipe.errors import NothingSelected, Refusal, counted
from ..recipe.presets import PRESET
from ..recipe.settings import Choices, Settings, from_text, to_text
from ..scene.guards import check_no_vertex_children, check_rewritable, users_of
from ..scene.output import inverse
from ..scene.sources.curve import selected_splines
from .runner import Outcome, Progress, is_editing, last_choices, objects_in_hand, run

_Planned = tuple[Any, refairing.Refairing | None]


@with_options(without={"use_modifiers"})
class FAIR_CURVES_OT_refair(bpy.types.Operator):
    bl_idname = "fair_curves.refair"
    bl_label = "Refair Curve"
    bl_description = (
        "Replace each spline that has a selected point with a fair one through its points. "
        "In Object Mode with none selected, replace them all. "
        "Its options, bevel, materials and modifiers stay"
    )
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        choices: str
        defaults: str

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
        if not self.properties.is_property_set("choices"):
            last = {} if has_recipe(context.active_object.data) else last_choices(self)
            self.choices = to_text({name: value for name, value in last.items() if name != "keep_fair"})
        return self.execute(context)

    def execute(self, context: Any) -> set[Any]:
        curves = [obj for obj in objects_in_hand(context) if obj.type == "CURVE"]
        if not curves:
            self.report({"ERROR"}, "No curve is selected")
            return {"CANCELLED"}
        depsgraph = context.evaluated_depsgraph_get()  # also brings each matrix_world up to date
        one_for_each_data = list({obj.data: obj for obj in reversed(curves)}.values())[::-1]
        with suppress(Refusal):  # which its plan reports
            migrate(curves[0].data)
            stored = settings_of(curves[0].data)
            self.defaults = to_text({"preset": PRESET.default, **stored.choices})
            remember_sizes(self, stored)

        def plan(obj: Any, _: Settings, progress: Progress) -> _Planned:
            _check(obj, None if is_editing(context) else curves)
            return obj, _plan(obj, depsgraph, from_text(self.choices), is_editing(context), progress)

        return run(self, context, one_for_each_data, plan, lambda plans: [_apply(*each) for each in plans])


def _check(obj: Any, selected: list[Any] | None) -> None:
    """In Object Mode, no object may change unless it is among the `selected`."""
    users = users_of(obj.data) if obj.data.users > 1 else [obj]
    check_rewritable(obj.data, users)
    check_no_vertex_children(users)
    migrate(obj.data)
    inverse(obj.matrix_world)
    if follows_objects(obj.data):
        raise Refusal(
            "The curve follows its source. Change its options in the sidebar, or set Follows to Nothing there"
        )
    for other in (each for each in users if selected and each not in selected):
        raise Refusal(f"The curve's data is linked to {other.name}. Select that too, or make it single-user")


def _plan(
    obj: Any, depsgraph: Any, changes: Choices, editing: bool, progress: Progress
) -> refairing.Refairing | None:
    if not obj.data.splines:
        raise Refusal("The curve has no splines")
    chosen = selected_splines(obj.data)
    if not chosen.any():
        if editing:
            raise NothingSelected("No spline has a selected point")
        chosen = ~chosen
    return refairing.plan(obj, depsgraph, changes, chosen, progress)


def _apply(obj: Any, plan: refairing.Refairing | None) -> Outcome:
    if plan is None:
        return Outcome(obj.name, None, "Nothing has changed since it was fitted, so it stays as it is")
    plan.apply()
    others = 0 if plan.places is None else len(obj.data.splines) - len(plan.places)
    text = f"Refaired {plan.fit.fitted.summary()}" + f", and left {counted(others, 'other')} alone" * bool(
        others
    )
    return Outcome(obj.name, plan.fit.fitted, text)


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_refair)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_refair)
