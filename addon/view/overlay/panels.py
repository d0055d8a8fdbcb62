"""The sidebar's panels for the overlay and for rendering it, which fold away with the report."""

from typing import Any

import bpy

from ...forms.sidebar import Sidebar, paragraph
from ..analysis.note_labels import MARKED
from ..analysis.palette import MODES
from .settings import settings_of


class FAIR_CURVES_PT_overlay(Sidebar, bpy.types.Panel):
    bl_label = "Shape Overlay"
    bl_parent_id = "FAIR_CURVES_PT_report"

    def draw_header(self, context: Any) -> None:
        layout: Any = self.layout
        layout.prop(settings_of(context), "show", text="")

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        settings, overlays = settings_of(context), context.space_data.overlay
        if not overlays.show_overlays:
            layout.prop(overlays, "show_overlays", text="Show Viewport Overlays", icon="OVERLAY")
        column = layout.column()
        column.active = settings.show and overlays.show_overlays
        column.prop(settings, "mode", text="")
        column.prop(settings, "show_on_bodies")
        if MODES[settings.mode].measured:
            _switched(column, settings, "use_range", "range")
        _switched(column, settings, "show_comb", "comb_scale", "comb_density")
        for name in ("show_ups", "show_markers", "show_ghost", "show_legend", "width"):
            column.prop(settings, name)


def _switched(layout: Any, settings: Any, switch: str, *numbers: str) -> None:
    layout.prop(settings, switch)
    if getattr(settings, switch):
        column = layout.column(align=True)
        for name in numbers:
            column.prop(settings, name)


class FAIR_CURVES_PT_markers(Sidebar, bpy.types.Panel):
    bl_label = "Marker Types"
    bl_parent_id = "FAIR_CURVES_PT_overlay"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        settings = settings_of(context)
        column = layout.column(align=True)
        column.active = settings.show and settings.show_markers
        for label in MARKED:
            column.prop(settings, label.switch)


class FAIR_CURVES_PT_preview(Sidebar, bpy.types.Panel):
    bl_label = "Colors for Renders"
    bl_parent_id = "FAIR_CURVES_PT_report"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator("fair_curves.bake_preview", icon="MESH_CYLINDER")
        if context.mode != "OBJECT":
            paragraph(layout, context, "Select the curve in Object Mode")


def _overlay_entry(panel: Any, context: Any) -> None:
    row = panel.layout.row()
    row.active = context.space_data.overlay.show_overlays
    row.prop(settings_of(context), "show")


_CLASSES = (FAIR_CURVES_PT_overlay, FAIR_CURVES_PT_markers, FAIR_CURVES_PT_preview)


def register() -> None:
    for panel in _CLASSES:
        bpy.utils.register_class(panel)
    bpy.types.VIEW3D_PT_overlay_object.append(_overlay_entry)


def unregister() -> None:
    bpy.types.VIEW3D_PT_overlay_object.remove(_overlay_entry)
    for panel in reversed(_CLASSES):
        bpy.utils.unregister_class(panel)
