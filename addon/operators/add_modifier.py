"""The operator that adds the Fair Curve modifier, and its entry in the Add Modifier menu."""

from typing import Any

import bpy

from ..nodes import modifier
from ..view.overlay.studies import reveal

_TYPES = {"MESH", "CURVE", "CURVES"}


class FAIR_CURVES_OT_add_modifier(bpy.types.Operator):
    bl_idname = "fair_curves.add_modifier"
    bl_label = "Add Fair Curve Modifier"
    bl_description = (
        "Add a modifier that draws a smooth, steady curve through the points of edges, curves or hair. "
        "It follows any animation, and renders without this extension"
    )
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.object
        if obj is None or obj.type not in _TYPES:
            cls.poll_message_set("Click a mesh, curve or hair object")
        elif obj.library:
            cls.poll_message_set(f"{obj.name} is linked from another file, so it cannot take a modifier")
        else:
            return True
        return False

    def execute(self, context: Any) -> set[Any]:
        obj = context.object
        added = modifier.add_to(obj)
        if obj.type == "MESH" and obj.data.polygons:
            text = "Every edge becomes a curve. To choose some, give the modifier's Selection a vertex group"
            self.report({"WARNING"}, text)
        elif obj.type == "CURVE" and (obj.data.bevel_depth or obj.data.extrude or obj.data.bevel_object):
            text = "The modifier does not use the curve's bevel. Set its Tube Radius instead"
            self.report({"WARNING"}, text)
        else:
            self.report(
                {"INFO"}, f"Added '{added.name}' to {obj.name}. Set its Tube Radius to give it a body"
            )
        reveal(context)
        return {"FINISHED"}


def _menu_entry(menu: Any, context: Any) -> None:
    if context.object and context.object.type in _TYPES:
        menu.layout.separator()
        menu.layout.operator(FAIR_CURVES_OT_add_modifier.bl_idname, text=modifier.NAME, icon="CURVE_BEZCURVE")


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_add_modifier)
    bpy.types.OBJECT_MT_modifier_add.append(_menu_entry)


def unregister() -> None:
    bpy.types.OBJECT_MT_modifier_add.remove(_menu_entry)
    bpy.utils.unregister_class(FAIR_CURVES_OT_add_modifier)
