"""The Keep Fair switch."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty

from ..live import following, keep
from ..live.stored import is_kept
from ..live.stored.migration import migrate
from ..live.update import request
from ..recipe.errors import Refusal
from ..scene.guards import is_from_library
from ..view.overlay.analysis_cache import show_overlay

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
            elif self.action == "ON" and not is_kept(curve):
                migrate(curve)
                following.follow_own_points(curve)
            elif not is_kept(curve):
                raise Refusal("Keep Fair is off for this curve")
            elif self.action == "RELEASE":
                keep.release(curve)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        request(curve)
        show_overlay(context)
        return {"FINISHED"}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_keep_fair)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_keep_fair)
