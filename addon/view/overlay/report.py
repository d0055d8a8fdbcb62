"""The sidebar's report on the selected curves."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import StringProperty

from ...forms.sidebar import Sidebar, paragraph
from ...recipe.errors import counted
from ..study.legend import Unit, number
from ..study.remarks import Remark
from ..study.study import CurveAnalysis
from .settings import is_checked, settings_of
from .studies import WATCH, reveal, watched

_CONTINUITY = {"G0": "Has corners (G0)", "G1": "Bend jumps (G1)", "G2": "Fully smooth (G2)"}
_MEANINGS = {
    "Splines": "How many splines the figures add up",
    "Length": "The length along the curve, in the scene",
    "Tightest": "The radius of the tightest bend, for pipes and roads that have a limit",
    "Near": "The control point nearest to the tightest bend, counted from 0",
    "Bending": "How hard a rod must be bent to take this shape (summed squared curvature). Less is fairer",
    "Wobble": "How much the bend changes along the curve (its variation). Less is fairer; a circle has none",
    "Joints": "How smooth the worst joint is: in position (G0), direction (G1) or bend (G2)",
}


class FAIR_CURVES_PT_report(Sidebar, bpy.types.Panel):
    bl_label = "Shape Report"
    bl_order = 10

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        study = WATCH.study(context)
        if study is None:
            waiting = "Waiting for the edit or the render to pause…"
            paragraph(layout, context, waiting if watched(context) else "Select a Bézier or NURBS curve")
            return
        current, study = study, WATCH.checked(context)
        layout.active = study is current
        if study.is_large:
            layout.prop(settings_of(context), "check_large")
        if not is_checked(context, study):
            size = f"{counted(study.splines, 'spline')}, {counted(study.segments, 'span')}"
            paragraph(layout, context, f"{size}: figures and markers would take a moment after each edit")
        elif study.parts:
            _figures(layout, context, study)
            _remarks(layout, study)
        for warning in study.warnings:
            paragraph(layout, context, warning)


def _figures(layout: Any, context: Any, study: CurveAnalysis) -> None:
    figures, unit = study.figures, Unit.of(context.scene.unit_settings)
    rows = {
        "Splines": f"{study.splines:,}" if study.splines > 1 else "",
        "Length": f"{number(figures.length / unit.size, 4)} {unit.name}",
        **_tightest_rows(context, study, unit),
        "Bending": f"{number(figures.bending * unit.size)} per {unit.name}",
        "Wobble": f"{number(figures.variation * unit.size)} per {unit.name}",
        "Joints": _CONTINUITY[study.continuity],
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


def _tightest_rows(context: Any, study: CurveAnalysis, unit: Unit) -> dict[str, str]:
    if not (found := study.tightest):
        return {}
    near, objects = f"Point {found.point}", watched(context)
    if study.splines > len(objects):
        near += f", spline {found.spline}"
    if len(objects) > 1:
        near += "".join(f" of {obj.name}" for obj in objects if obj.session_uid == found.owner)
    radius = f"{number(found.radius / unit.size)} {unit.name} radius" if found.radius else "A sharp corner"
    return {"Tightest": radius, "Near": near}


def _remarks(layout: Any, study: CurveAnalysis) -> None:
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
        reveal(context)
        return {"FINISHED"}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_copy_figure)
    bpy.utils.register_class(FAIR_CURVES_PT_report)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_PT_report)
    bpy.utils.unregister_class(FAIR_CURVES_OT_copy_figure)
