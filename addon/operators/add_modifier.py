"""The operator that adds the Fair Curve modifier, and its entry in the Add Modifier menu."""

from typing import Any

import bpy

from ..nodes import modifier
from ..view.overlay.analysis_cache import show_overlay

_TYPES = {"MESH", "CURVE", "CURVES"}
# These hand a curve on as a curve, whatever their settings.
_KEEP_SPLINES = {"NODES", "HOOK", "SOFT_BODY", "MESH_DEFORM"}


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
        advice = _advice(obj)
        added = f"Added '{modifier.add_to(obj).name}' to {obj.name}"
        self.report({"WARNING" if advice else "INFO"}, f"{added}. {advice or 'Tube Radius gives it a body'}")
        show_overlay(context)
        return {"FINISHED"}


def _advice(obj: Any) -> str:
    """What to do if the modifier will get other points than the user has in mind."""
    data = obj.data
    if obj.type == "MESH" and data.polygons:
        return "Every edge becomes a curve. To choose some, give its Selection a vertex group"
    if obj.type != "CURVE":
        return ""
    has_bevel = data.bevel_object if data.bevel_mode == "OBJECT" else data.bevel_depth
    if has_bevel or data.extrude or (data.dimensions == "2D" and data.fill_mode != "NONE"):
        return (
            "A bevel, extrusion or fill makes the curve a mesh first. Clear it, and set Tube Radius instead"
        )
    for each in obj.modifiers:
        if each.type not in _KEEP_SPLINES and not each.use_apply_on_spline:
            return f"'{each.name}' makes the curve a mesh first. Move it down, or turn on its Apply on Spline"
    return ""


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
