"""The sidebar's report on the selected curves."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import StringProperty

from ...forms.sidebar import Sidebar, paragraph
from ...recipe.errors import counted
from ..analysis.curve_analysis import CurveAnalysis
from ..analysis.legend import SceneUnit, number
from ..analysis.note_labels import NoteLabel
from .analysis_cache import ANALYSES, show_overlay, shown_curves
from .settings import is_checked, settings_of

_CONTINUITY = {"G0": "Has corners", "G1": "Bend jumps", "G2": "Fully smooth"}
_MEANINGS = {
    "Splines": "How many splines the figures add up",
    "Length": "The length along the curve, in the scene",
    "Tightest": "The radius of the tightest bend, for pipes and roads that have a limit",
    "Near": "The control point nearest to the tightest bend, counted from 0",
    "Bending": "How hard a rod must be bent to take this shape (summed squared curvature). Less is fairer",
    "Waviness": "How much the bend changes (curvature variation). Less is fairer; a circle has none",
    "Joints": "The worst joint: a corner (G0), no corner but a jump in the bend (G1), or fully smooth (G2)",
}


class FAIR_CURVES_PT_report(Sidebar, bpy.types.Panel):
    bl_label = "Shape Report"
    bl_order = 100
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        analysis = ANALYSES.analysis(context)
        if analysis is None:
            waiting = "Waiting for the edit or the render to pause…"
            paragraph(layout, context, waiting if shown_curves(context) else "Select a Bézier or NURBS curve")
            return
        current, analysis = analysis, ANALYSES.checked(context)
        layout.active = analysis is current
        if analysis.is_large:
            layout.prop(settings_of(context), "check_large")
        if not is_checked(context, analysis):
            size = f"{counted(analysis.splines, 'spline')}, {counted(analysis.segments, 'span')}"
            paragraph(layout, context, f"{size}: figures and markers would take a moment after each edit")
        elif analysis.parts:
            _figures(layout, context, analysis)
            _notes(layout, analysis)
        for warning in analysis.warnings:
            paragraph(layout, context, warning)


def _figures(layout: Any, context: Any, analysis: CurveAnalysis) -> None:
    figures, unit = analysis.figures, SceneUnit.of(context.scene.unit_settings)
    rows = {
        "Splines": f"{analysis.splines:,}" if analysis.splines > 1 else "",
        "Length": f"{number(figures.length / unit.size, 4)} {unit.name}",
        **_tightest_rows(context, analysis, unit),
        "Bending": f"{number(figures.bending * unit.size)} per {unit.name}",
        "Waviness": f"{number(figures.variation * unit.size)} per {unit.name}",
        "Joints": _CONTINUITY[analysis.continuity],
    }
    split = layout.split(factor=0.3)
    names, values = split.column(align=True), split.column(align=True)
    names.alignment = "RIGHT"
    for name, value in rows.items():
        if value:
            button = names.operator("fair_curves.copy_figure", text=name, emboss=False)
            button.figure, button.text = name, value
            row = values.row(align=True)
            row.label(text=value, translate=False)
            if name == "Near":
                settings = settings_of(context)
                icon = "HIDE_OFF" if settings.show_tightest else "HIDE_ON"
                row.prop(settings, "show_tightest", text="", icon=icon, emboss=False)


def _tightest_rows(context: Any, analysis: CurveAnalysis, unit: SceneUnit) -> dict[str, str]:
    if not (found := analysis.tightest):
        return {}
    near, objects = f"Point {found.point}", shown_curves(context)
    if analysis.splines > len(objects):
        near += f", spline {found.spline}"
    if len(objects) > 1:
        near += "".join(f" of {obj.name}" for obj in objects if obj.session_uid == found.owner)
    radius = f"{number(found.radius / unit.size)} {unit.name} radius" if found.radius else "A sharp corner"
    return {"Tightest": radius, "Near": near}


def _notes(layout: Any, analysis: CurveAnalysis) -> None:
    faults = [label for label in analysis.counts if label.is_fault]
    box = layout.box().column(align=True)
    if not faults:
        box.label(text="No shape faults", icon="CHECKMARK")
    for label in sorted(analysis.counts, key=lambda label: not label.is_fault):
        _note(box, label, analysis.counts[label])
    if faults:
        layout.operator("fair_curves.select_faults", icon="RESTRICT_SELECT_OFF")


def _note(layout: Any, label: NoteLabel, count: int) -> None:
    """A button, so that it has a tooltip."""
    row = layout.row()
    row.alignment = "LEFT"
    icon = "ERROR" if label.is_fault else "DOT"
    button = row.operator("fair_curves.select_faults", text=label.words(count), icon=icon, emboss=False)
    button.kind = label.kind.name


class FAIR_CURVES_OT_copy_figure(bpy.types.Operator):
    """A figure's name is a button, because a label cannot have a tooltip."""

    bl_idname = "fair_curves.copy_figure"
    bl_label = "Copy Figure"
    bl_options = {"INTERNAL"}

    if TYPE_CHECKING:
        figure: str
        text: str
    else:
        figure: StringProperty(name="Figure", description="The figure's name in the report")
        text: StringProperty(name="Text", description="Its value, as shown")

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return f"{_MEANINGS.get(properties.figure, properties.figure)}.\nClick to copy it"

    def execute(self, context: Any) -> set[Any]:
        context.window_manager.clipboard = self.text
        self.report({"INFO"}, f"Copied {self.text}")
        show_overlay(context)
        return {"FINISHED"}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_copy_figure)
    bpy.utils.register_class(FAIR_CURVES_PT_report)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_PT_report)
    bpy.utils.unregister_class(FAIR_CURVES_OT_copy_figure)
