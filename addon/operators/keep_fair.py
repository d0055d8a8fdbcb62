"""The Keep Fair switch, and its panel."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty

from ..forms.sidebar import Sidebar, paragraph
from ..live import keep, watch
from ..live.link import is_linked
from ..recipe.errors import Refusal, counted
from ..scene.guards import is_from_library
from ..view.overlay.studies import reveal

_ACTIONS = (
    ("ON", "Keep Fair", "Keep this curve fair as you move, add and delete its points"),
    ("OFF", "Stop Keeping Fair", "Leave the handles to Blender from now on. The curve stays as it is"),
    (
        "RELEASE",
        "Release Handles",
        "Let Keep Fair place the handles that you moved. In Edit Mode, only those of the selected points",
    ),
)


class FAIR_CURVES_OT_keep_fair(bpy.types.Operator):
    bl_idname = "fair_curves.keep_fair"
    bl_label = "Keep Fair"
    bl_description = _ACTIONS[0][2]
    bl_options = {"UNDO"}

    if TYPE_CHECKING:
        action: str
    else:
        action: EnumProperty(name="Action", description="What to do", items=_ACTIONS, options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.active_object is None or context.active_object.type != "CURVE":
            cls.poll_message_set("The active object is not a curve")
        elif is_from_library(context.active_object.data):
            cls.poll_message_set("The curve is linked from a library. Make it local first")
        else:
            return True
        return False

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return next(text for key, _, text in _ACTIONS if key == properties.action)

    def execute(self, context: Any) -> set[Any]:
        curve = context.active_object.data
        try:
            if self.action == "OFF":
                keep.stop(curve)
            elif self.action == "ON" and not keep.is_kept(curve):
                keep.start(curve)
            elif not keep.is_kept(curve):
                raise Refusal("Keep Fair is off for this curve")
            elif self.action == "RELEASE":
                keep.release(curve)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        watch.review()
        curve.update_tag()
        reveal(context)
        return {"FINISHED"}


class FAIR_CURVES_PT_keep_fair(Sidebar, bpy.types.Panel):
    bl_label = "Keep Fair"
    bl_order = 1

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.active_object
        if obj is None or obj.type != "CURVE" or is_linked(obj.data):
            return False
        return keep.is_kept(obj.data) or any(spline.type == "BEZIER" for spline in obj.data.splines)

    def draw_header(self, context: Any) -> None:
        layout: Any = self.layout
        is_on = keep.is_kept(context.active_object.data)
        icon = "CHECKBOX_HLT" if is_on else "CHECKBOX_DEHLT"
        switch = layout.operator(FAIR_CURVES_OT_keep_fair.bl_idname, text="", icon=icon, emboss=False)
        switch.action = "OFF" if is_on else "ON"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        curve = context.active_object.data
        if not keep.is_kept(curve):
            paragraph(layout, context, "Switch on to have the handles follow as you edit the points")
        elif problem := keep.problem(curve):
            box = layout.box()
            box.alert = True
            box.label(text="Paused", icon="ERROR")
            paragraph(box, context, f"{problem}.")
        elif held := keep.held_count(curve):
            layout.label(text=f"{counted(held, 'point')} set by hand", icon="HANDLE_ALIGNED")
            layout.operator(FAIR_CURVES_OT_keep_fair.bl_idname, text="Release Handles").action = "RELEASE"
        else:
            paragraph(layout, context, "Move, add or delete points. A handle that you move stays yours")


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_keep_fair)
    bpy.utils.register_class(FAIR_CURVES_PT_keep_fair)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_PT_keep_fair)
    bpy.utils.unregister_class(FAIR_CURVES_OT_keep_fair)
