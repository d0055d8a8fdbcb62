"""The sidebar's panels for the overlay and the report."""

import textwrap
from typing import Any

import bpy

from ..errors import counted
from .legend import Unit, number
from .palette import MODES
from .properties import is_checked, settings_of
from .remarks import MARKED, Remark
from .study import Study
from .watch import WATCH, watched

_CONTINUITY = {"G0": "G0, has corners", "G1": "G1, smooth", "G2": "G2, smooth bend"}
_LETTER = 6.5  # pixels that a letter takes, on average
_PADDING = 50  # pixels of the sidebar's width that text cannot use


class _Sidebar:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Fair Curves"


class FAIR_CURVES_PT_report(_Sidebar, bpy.types.Panel):
    bl_label = "Shape Report"
    bl_order = 10

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        study = WATCH.study(context)
        if study is None:
            waiting = "Waiting for the edit to pause…"
            _paragraph(layout, context, waiting if watched(context) else "Select a Bézier or NURBS curve")
            return
        if study.is_large:
            layout.prop(settings_of(context), "check_large")
        if not is_checked(context, study):
            size = f"{counted(study.splines, 'spline')}, {counted(study.segments, 'span')}"
            _paragraph(layout, context, f"{size}: figures and markers would take a moment after each edit")
        elif study.parts:
            _figures(layout, context, study)
            _remarks(layout, study)
        for warning in study.warnings:
            _paragraph(layout, context, warning)


def _figures(layout: Any, context: Any, study: Study) -> None:
    figures, current = WATCH.figures(context)
    unit = Unit.of(context.scene.unit_settings)
    rows = {
        "Splines": f"{study.splines:,}" if study.splines > 1 else "",
        "Length": f"{number(figures.length / unit.size, 4)} {unit.name}",
        "Bending": f"{number(figures.bending * unit.size)} per {unit.name}",
        "Variation": f"{number(figures.variation * unit.size)} per {unit.name}",
        "Continuity": _CONTINUITY[study.continuity],
    }
    split = layout.split(factor=0.4)
    names, values = split.column(align=True), split.column(align=True)
    names.alignment, values.active = "RIGHT", current
    for name, value in rows.items():
        if value:
            names.label(text=name)
            values.label(text=value, translate=False)


def _remarks(layout: Any, study: Study) -> None:
    faults = [remark for remark in study.counts if remark.is_fault]
    box = layout.box().column(align=True)
    if not faults:
        box.label(text="No shape faults", icon="CHECKMARK")
    for remark in study.counts:
        _remark(box, remark, study.counts[remark])
    if faults:
        layout.operator("fair_curves.select_faults", icon="RESTRICT_SELECT_OFF")


def _remark(layout: Any, remark: Remark, count: int) -> None:
    row = layout.row(align=True)
    row.label(text=remark.words(count), icon="ERROR" if remark.is_fault else "DOT")
    button = row.operator("fair_curves.select_faults", text="", icon="RESTRICT_SELECT_OFF", emboss=False)
    button.kind = remark.kind.name


def _paragraph(layout: Any, context: Any, text: str) -> None:
    """A label does not wrap by itself."""
    column = layout.column(align=True)
    column.active, column.scale_y = False, 0.85
    width = context.region.width / (context.preferences.system.ui_scale or 1)
    for line in textwrap.wrap(text, max(16, int((width - _PADDING) / _LETTER))):
        column.label(text=line)


class FAIR_CURVES_PT_overlay(_Sidebar, bpy.types.Panel):
    bl_label = "Shape Overlay"
    bl_order = 11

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
        if MODES[settings.mode].measured:
            _switched(column, settings, "use_range", "range")
        _switched(column, settings, "show_comb", "comb_scale", "comb_density")
        for name in ("show_markers", "show_ghost", "show_legend", "width"):
            column.prop(settings, name)
        layout.operator("fair_curves.bake_preview", icon="RENDER_STILL")


def _switched(layout: Any, settings: Any, switch: str, *numbers: str) -> None:
    layout.prop(settings, switch)
    if getattr(settings, switch):
        column = layout.column(align=True)
        for name in numbers:
            column.prop(settings, name)


class FAIR_CURVES_PT_markers(_Sidebar, bpy.types.Panel):
    bl_label = "Marker Types"
    bl_parent_id = "FAIR_CURVES_PT_overlay"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        settings = settings_of(context)
        column = layout.column(align=True)
        column.active = settings.show and settings.show_markers
        for remark in MARKED:
            column.prop(settings, remark.switch)


def _overlay_entry(panel: Any, context: Any) -> None:
    row = panel.layout.row()
    row.active = context.space_data.overlay.show_overlays
    row.prop(settings_of(context), "show")


_CLASSES = (FAIR_CURVES_PT_report, FAIR_CURVES_PT_overlay, FAIR_CURVES_PT_markers)


def register() -> None:
    for panel in _CLASSES:
        bpy.utils.register_class(panel)
    bpy.types.VIEW3D_PT_overlay_object.append(_overlay_entry)


def unregister() -> None:
    bpy.types.VIEW3D_PT_overlay_object.remove(_overlay_entry)
    for panel in reversed(_CLASSES):
        bpy.utils.unregister_class(panel)
