"""The operator that selects the control points which the report names."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty

from ..recipe.errors import counted
from ..scene.splines import points_of
from ..view.analysis.note_labels import NOTE_LABELS
from ..view.analysis.reading import has_fair_modifier
from ..view.overlay.analysis_cache import analyse, show_overlay, shown_curves

_BY_NAME = {label.kind.name: label for label in NOTE_LABELS}
_FAULTS = "Select the points beside every place where the curve has a fault"


class FAIR_CURVES_OT_select_faults(bpy.types.Operator):
    bl_idname = "fair_curves.select_faults"
    bl_label = "Select Faults"
    bl_description = _FAULTS
    bl_options = {"UNDO"}

    if TYPE_CHECKING:
        kind: str
    else:
        kind: EnumProperty(
            name="Kind",
            items=[
                ("FAULTS", "All Faults", _FAULTS),
                *((name, label.plural.title(), label.help) for name, label in _BY_NAME.items()),
            ],
            options={"SKIP_SAVE"},
        )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        label = _BY_NAME.get(properties.kind)
        return f"{label.help}.\nClick to select the points, in Edit Mode" if label else _FAULTS

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a Bézier or NURBS curve. A modifier's curve has no points to select")
        return bool(_editable(context))

    def execute(self, context: Any) -> set[Any]:
        context.view_layer.update()
        objects, one = _editable(context), _BY_NAME.get(self.kind)
        rows = analyse(objects, context).control_points(
            [one] if one else [r for r in NOTE_LABELS if r.is_fault]
        )
        if not len(rows):
            show_overlay(context)
            self.report({"INFO"}, f"There are no {one.plural if one else 'shape faults'}")
            return {"CANCELLED"}
        ids = set(rows[:, 0].tolist())
        owners = [obj for obj in objects if obj.session_uid in ids]
        if linked := next((obj for obj in owners if obj.library or obj.data.library), None):
            self.report({"ERROR"}, f"{linked.name} is linked from another file, so it cannot be edited")
            return {"CANCELLED"}

        _edit(context, owners)
        bpy.ops.curve.select_all(action="DESELECT")
        splines = {obj.session_uid: list(obj.data.splines) for obj in owners}
        # A set, because linked duplicates share their points.
        points = {points_of(splines[owner][spline])[index] for owner, spline, index in rows.tolist()}
        shown = [point for point in points if not point.hide]
        for point in shown:
            _select(point)
        hidden = len(points) - len(shown)
        self.report(
            {"INFO"}, f"Selected {counted(len(shown), 'point')}" + f"; {hidden} hidden" * bool(hidden)
        )
        show_overlay(context)
        return {"FINISHED"}


def _editable(context: Any) -> list[Any]:
    """A modifier's result has no points of its own."""
    return [obj for obj in shown_curves(context) if not has_fair_modifier(obj)]


def _edit(context: Any, curves: list[Any]) -> None:
    if all(curve.data.is_editmode for curve in curves) and context.mode == "EDIT_CURVE":
        return
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for curve in curves:
        curve.select_set(True)
    context.view_layer.objects.active = curves[0]
    bpy.ops.object.mode_set(mode="EDIT")


def _select(point: Any) -> None:
    if isinstance(point, bpy.types.BezierSplinePoint):
        point.select_control_point = point.select_left_handle = point.select_right_handle = True
    else:
        point.select = True


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_select_faults)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_select_faults)
