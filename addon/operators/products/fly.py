"""The operator that flies the scene's camera along the active curve."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import IntProperty, StringProperty

from ...recipe.errors import Refusal
from ...scene.flight import fly


class FAIR_CURVES_OT_fly(bpy.types.Operator):
    bl_idname = "fair_curves.fly"
    bl_label = "Fly Camera"
    bl_description = (
        "Fly the scene's camera along this curve, slowing for its turns. It plays without this extension"
    )
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        frame_start: int
        frame_end: int
        target: str
    else:
        frame_start: IntProperty(
            name="Start Frame",
            description="When the camera leaves the first point. Unless it is set, the scene's first frame",
            default=1,
            options={"SKIP_SAVE"},
        )
        frame_end: IntProperty(
            name="End",
            description="When it reaches the last point. Unless it is set, the scene's last frame",
            default=250,
            options={"SKIP_SAVE"},
        )
        target: StringProperty(
            name="Look At",
            description="An object to keep in view. With none, the camera looks ahead",
            options={"SKIP_SAVE"},
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.active_object is None or context.active_object.type != "CURVE":
            cls.poll_message_set("Click the curve to fly along")
        elif context.mode != "OBJECT":
            cls.poll_message_set("Leave Edit Mode first")
        else:
            return True
        return False

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        frames = layout.column(align=True)
        frames.prop(self, "frame_start")
        frames.prop(self, "frame_end")
        layout.prop_search(self, "target", context.scene, "objects")

    def execute(self, context: Any) -> set[Any]:
        scene, path = context.scene, context.active_object
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(scene, name))
        try:
            if self.target and self.target not in scene.objects:
                raise Refusal(f"Look At: the scene has no object named {self.target}")
            target = scene.objects.get(self.target)
            camera, warnings = fly(context, path, self.frame_start, self.frame_end, target)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        flight = f"{camera.name} flies along {path.name} from frame {self.frame_start} to {self.frame_end}"
        self.report({"WARNING" if warnings else "INFO"}, ". ".join([flight, *warnings]))
        return {"FINISHED"}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_fly)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_fly)
