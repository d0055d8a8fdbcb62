"""The Live Link panel, its buttons, and the warning in the status bar."""

import textwrap
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ..forms.form import draw_options
from ..forms.sidebar import Sidebar
from ..live import follow, watch
from ..live.link import is_linked, link_of, linked_curves, unlink
from ..recipe.errors import Refusal
from ..scene.guards import is_from_library

_ACTIONS = (
    ("UNLINK", "Unlink", "Stop following the source, and keep the curve as it is"),
    ("DISCARD", "Discard Edits", "Throw away the edits made by hand, and follow the source again"),
    (
        "RELINK",
        "Relink",
        "Follow what is now selected in the source, or all of its paths if it is not in Edit Mode",
    ),
)
_LETTER_WIDTH, _MARGINS = 6.4, 70  # in pixels at a scale of 1, for wrapping text


class FAIR_CURVES_OT_link(bpy.types.Operator):
    bl_idname = "fair_curves.link"
    bl_label = "Change Live Link"
    bl_description = "Unlink a curve from its source, or make it follow again"
    bl_options = {"UNDO", "INTERNAL"}

    if TYPE_CHECKING:
        action: str
        curve: str
    else:
        action: EnumProperty(name="Action", description="What to do with the link", items=_ACTIONS)
        curve: StringProperty(
            name="Curve",
            description="The name of the linked curve's data. By default, the active object's",
            options={"SKIP_SAVE"},
        )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return next(text for key, _, text in _ACTIONS if key == properties.action)

    def execute(self, context: Any) -> set[Any]:
        named = (each for each in linked_curves() if each.name == self.curve)
        curve = next(named if self.curve else iter(_curves_of(context.active_object)), None)
        try:
            if curve is None or is_from_library(curve):
                raise Refusal("There is no such live link in this file")
            if self.action == "UNLINK":
                unlink(curve)
            elif self.action == "DISCARD":
                follow.discard_edits(curve)
            else:
                follow.relink(curve, context.evaluated_depsgraph_get())
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        watch.review()
        context.view_layer.update()
        return {"FINISHED"}


class FAIR_CURVES_PT_link(Sidebar, bpy.types.Panel):
    bl_label = "Live Link"
    bl_order = 1

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(_curves_of(context.active_object))

    def draw(self, context: Any) -> None:
        watch.watch()  # Blender 4.2 tells no handler that a linked curve was appended
        curves = _curves_of(context.active_object)
        for curve in curves:
            layout: Any = self.layout
            if len(curves) > 1:
                header, layout = layout.panel(f"fair_curves_{curve.name}", default_closed=True)
                header.label(text=curve.name, icon="ERROR" if _problem(curve) else "CURVE_DATA")
            if layout:
                _draw_link(layout, curve, context)


def _curves_of(obj: Any) -> list[Any]:
    """The object's own curve if that is linked, else those that follow it."""
    if obj is not None and obj.type == "CURVE" and is_linked(obj.data):
        return [obj.data]
    if obj is None or not watch.is_watching():
        return []
    return [curve for curve in linked_curves() if link_of(curve).source == obj]


def _problem(curve: Any) -> str:
    return "It is linked from a library" if is_from_library(curve) else link_of(curve).problem


def _draw_link(panel: Any, curve: Any, context: Any) -> None:
    link, problem, layout = link_of(curve), _problem(curve), panel.column()
    layout.enabled = not is_from_library(curve)
    if problem:
        box = layout.box().column(align=True)
        box.alert = True
        box.label(text="Not following", icon="ERROR")
        width = (context.region.width / context.preferences.system.ui_scale - _MARGINS) / _LETTER_WIDTH
        for line in textwrap.wrap(f"{problem}.", max(int(width), 12)):
            box.label(text=line)
    elif link.source:
        layout.label(text=f"Follows {link.source.name}", icon="LINKED")
    row = layout.row()
    for action, label, _ in (_ACTIONS[1 if problem == follow.EDITED else 2], _ACTIONS[0]):
        button = row.operator(FAIR_CURVES_OT_link.bl_idname, text=label)
        button.action, button.curve = action, curve.name
    header, body = panel.panel(f"fair_curves_options_{curve.name}", default_closed=True)
    header.label(text="Options")
    if body:
        body.enabled = layout.enabled
        draw_options(body, link, has_handles=bool(link.source) and link.source.type != "MESH")


def _draw_status(header: Any, context: Any) -> None:
    """The sidebar may be closed when a curve stops following."""
    for curve in _curves_of(context.active_object):
        if problem := _problem(curve):
            header.layout.label(text=f"{curve.name} is not following. {problem}", icon="ERROR")
            return


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_link)
    bpy.utils.register_class(FAIR_CURVES_PT_link)
    bpy.types.STATUSBAR_HT_header.append(_draw_status)


def unregister() -> None:
    bpy.types.STATUSBAR_HT_header.remove(_draw_status)
    bpy.utils.unregister_class(FAIR_CURVES_PT_link)
    bpy.utils.unregister_class(FAIR_CURVES_OT_link)
