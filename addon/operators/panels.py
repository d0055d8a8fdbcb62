"""The sidebar's main panel, and the entries in Blender's menus."""

from collections.abc import Iterator
from typing import Any

import bpy

from ..forms.sidebar import Sidebar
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

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        column = layout.column()
        column.scale_y = 1.4
        _buttons(column, can_refair=True)  # always there, so that the buttons below it stay where they are
        jobs = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for key, preset in PRESETS.items():
            if preset.icon:
                button = jobs.operator("fair_curves.make", text=preset.label, icon=preset.icon)
                button.choices, button.preset = to_text({"preset": key}), key
        layout.operator("fair_curves.add_modifier", icon="MODIFIER")
        if context.active_object and context.active_object.type in EDITABLE_TYPES:
            column = layout.column(align=True)
            column.label(text="Smooth in Place")
            column.operator_enum("fair_curves.fair_vertices", "mode")


def _buttons(layout: Any, can_refair: bool) -> None:
    layout.operator("fair_curves.make", icon="CURVE_BEZCURVE")
    if can_refair:
        layout.operator("fair_curves.refair", icon="MOD_SMOOTH")


def _menu_entries(menu: Any, context: Any) -> None:
    menu.layout.separator()
    _buttons(menu.layout, bool(context.active_object) and context.active_object.type == "CURVE")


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
