"""The sidebar's first panel, of what to make, and the entries in Blender's menus."""

from collections.abc import Iterator
from typing import Any

import bpy

from ..forms.sidebar import Sidebar, is_rendering
from ..live.route_editing import owner_of
from ..recipe.presets import PRESETS
from ..recipe.settings import to_text
from ..scene.in_place import EDITABLE_TYPES

# The menus of both Grease Pencil APIs are listed; each Blender has one set of them.
_MAKE_MENUS = (
    "VIEW3D_MT_object_convert",
    "VIEW3D_MT_object_context_menu",
    "VIEW3D_MT_edit_mesh",
    "VIEW3D_MT_edit_mesh_context_menu",
    "VIEW3D_MT_edit_curve",
    "VIEW3D_MT_edit_curve_context_menu",
    "VIEW3D_MT_edit_curves",
    "VIEW3D_MT_edit_curves_context_menu",
    "VIEW3D_MT_edit_gpencil_stroke",
    "VIEW3D_MT_gpencil_edit_context_menu",
    "VIEW3D_MT_edit_greasepencil_stroke",
    "VIEW3D_MT_greasepencil_edit_context_menu",
)


class FAIR_CURVES_PT_make(Sidebar, bpy.types.Panel):
    bl_label = "Fair Curves"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return True  # so that the tab stays during a render

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        if is_rendering():
            layout.label(text="Rendering…", icon="RENDER_ANIMATION")
            return
        row = layout.split(factor=0.66, align=True)
        row.scale_y = 1.3
        row.operator("fair_curves.make", icon="CURVE_BEZCURVE")
        row.operator_menu_enum("fair_curves.draw", "preset", text="Draw", icon="GREASEPENCIL")
        jobs = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for key, preset in PRESETS.items():
            if preset.icon:
                button = jobs.operator("fair_curves.make", text=preset.label, icon=preset.icon)
                button.choices, button.preset = to_text({"preset": key}), key
        jobs.operator("fair_curves.add_modifier", text="Modifier", icon="MODIFIER")
        obj = context.active_object
        if obj and obj.type in EDITABLE_TYPES and not owner_of(obj):
            column = layout.column(align=True)
            column.label(text="Smooth in Place")
            column.row(align=True).operator_enum("fair_curves.fair_vertices", "mode")

    def draw_header_preset(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator("fair_curves.open_manual", text="", icon="HELP", emboss=False)


def _menu_entries(menu: Any, context: Any) -> None:
    menu.layout.separator()
    menu.layout.operator("fair_curves.make", icon="CURVE_BEZCURVE")
    if context.active_object and context.active_object.type == "CURVE":
        menu.layout.operator("fair_curves.refair", icon="MOD_SMOOTH")
        menu.layout.operator("fair_curves.edit_route", icon="EDITMODE_HLT")
        menu.layout.operator("fair_curves.make_mesh", icon="MESH_DATA")


def _menus() -> Iterator[Any]:
    return (getattr(bpy.types, name) for name in _MAKE_MENUS if hasattr(bpy.types, name))


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_PT_make)
    for menu in _menus():
        menu.append(_menu_entries)


def unregister() -> None:
    for menu in _menus():
        menu.remove(_menu_entries)
    bpy.utils.unregister_class(FAIR_CURVES_PT_make)
