"""The Make Fair Curve operator."""

from typing import TYPE_CHECKING, Any, NamedTuple

import bpy
import numpy as np
from bpy.props import BoolProperty

from ..forms.form import draw_options
from ..forms.properties import choices_of, with_options
from ..live import follow, watch
from ..recipe.fitted import Fitted
from ..recipe.fitting import fit_paths
from ..recipe.geometry import Reading
from ..recipe.presets import PRESETS
from ..recipe.settings import Settings, from_text, to_text, values_of
from ..scene import sources
from ..scene.output import make_curve
from ..scene.placing import collection_for, select
from .runner import Outcome, is_editing, keep_if_asked, last_choices, objects_in_hand, run

# Besides the edit modes. In the others, Undo records only the brush's work, and would leave the curve behind.
_MODES = {"OBJECT", "PAINT_GPENCIL", "PAINT_GREASE_PENCIL", "SCULPT_CURVES"}


class _Plan(NamedTuple):
    source: Any
    reading: Reading
    fitted: Fitted


@with_options()
class FAIR_CURVES_OT_make(bpy.types.Operator):
    bl_idname = "fair_curves.make"
    bl_label = "Make Fair Curve"
    bl_description = (
        "Make a smooth curve through the selected edges, vertices, splines or strokes, "
        "with no wiggle or twist that they lack. The source is not changed"
    )
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        choices: str
        live: bool
        has_handles: bool
        from_button: bool
        chose_steady: bool
    else:
        live: BoolProperty(
            name="Live Link",
            description="Keep the curve on its source as that is edited or animated, "
            "and keep these options in the sidebar",
        )
        has_handles: BoolProperty(
            description="Whether the source has Bézier handles", options={"HIDDEN", "SKIP_SAVE"}
        )
        from_button: BoolProperty(
            description="Whether a person started it, and not a script", options={"HIDDEN", "SKIP_SAVE"}
        )
        chose_steady: BoolProperty(
            description="Whether Steady was turned on because the source moves", options={"HIDDEN"}
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.active_object is None:
            cls.poll_message_set(
                "There is no active object. Click a mesh, curve, text, hair or Grease Pencil object"
            )
        elif context.mode not in _MODES and not is_editing(context):
            cls.poll_message_set("Switch to Object Mode or Edit Mode")
        else:
            return True
        return False

    def draw(self, context: Any) -> None:
        draw_options(self.layout, self, self.has_handles, ("live", "keep_fair"))

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        preset = PRESETS[properties.preset]
        return f"{preset.help}.\nThe source is not changed" if preset.icon else cls.bl_description

    def invoke(self, context: Any, event: Any) -> set[Any]:
        """Blender fills in the last run's options. Those that belonged to its job or to its source go."""
        if not self.properties.is_property_set("choices"):
            last = last_choices(self)
            if self.chose_steady:
                last.pop("steady", None)
            self.choices = to_text(last)
        self.from_button, self.chose_steady = True, False
        return self.execute(context)

    def execute(self, context: Any) -> set[Any]:
        if self.live and choices_of(self).get("keep_fair"):
            self.report(
                {"ERROR"}, "A curve cannot both follow its source and be kept fair. Turn one of them off"
            )
            return {"CANCELLED"}
        selected = objects_in_hand(context)
        if not selected:
            self.report(
                {"ERROR"}, "Nothing is selected. Select a mesh, curve, text, hair or Grease Pencil object"
            )
            return {"CANCELLED"}
        # Lights and cameras get caught up in selections. Only if there is nothing else is one worth a word.
        objects = [obj for obj in selected if obj.type in sources.SOURCE_TYPES] or selected[:1]
        depsgraph = context.evaluated_depsgraph_get()
        self._steady_if_moving(objects)

        def plan(obj: Any, settings: Settings) -> _Plan:
            state = sources.state_of(obj, depsgraph, settings.use_modifiers)
            reading = sources.read(obj, sources.Scope(selected=is_editing(context), after_modifiers=state))
            paths = reading.geometry.paths(reading.routes, np.array(obj.matrix_world))
            return _Plan(obj, reading, fit_paths(paths, settings))

        return run(self, context, objects, plan, lambda plans: self._create(context, plans))

    def _steady_if_moving(self, objects: list[Any]) -> None:
        """Unless the user has said, a link that a person makes to a moving source is steady."""
        if self.from_button and self.live and "steady" not in (choices := choices_of(self)):
            values = values_of(choices)
            if (
                "steady" in values
                and not values["tolerance"]
                and any(o.data and sources.moves(o) for o in objects)
            ):
                self.choices, self.chose_steady = to_text(from_text(self.choices) | {"steady": True}), True

    def _create(self, context: Any, plans: list[_Plan]) -> list[Outcome]:
        curves = [
            make_curve(f"{source.name} Curve", fitted, collection_for(source, context), like=source)
            for source, _, fitted in plans
        ]
        self.has_handles = any(plan.reading.geometry.handles is not None for plan in plans)
        if self.live:
            whole = not is_editing(context)
            for curve, (source, reading, fitted) in zip(curves, plans, strict=True):
                follow.start(curve, source, reading, whole, self.choices, fitted.settings)
            watch.watch()
            # A render runs the link on a thread of its own, which is safe only while nothing else draws.
            context.scene.render.use_lock_interface = True
        for curve, plan in zip(curves, plans, strict=True):
            keep_if_asked(curve.data, plan.fitted.settings)
        select(context, curves)
        steady = self.chose_steady and choices_of(self).get("steady")
        said = ". The source moves, so Steady is on" if steady else ""
        return [
            Outcome(
                source.name,
                fitted,
                f"{fitted.summary()}, from the {reading.how}{said}",
                reading.warnings,
                reading.hints,
            )
            for source, reading, fitted in plans
        ]


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_make)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_make)
