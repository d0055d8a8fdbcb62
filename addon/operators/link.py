"""The Live Link panel, its buttons, and the warning in the status bar."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ..forms.form import draw_options
from ..forms.sidebar import Sidebar, paragraph
from ..live import follow, renders, watch
from ..live.link import is_linked, link_of, linked_curves, unlink
from ..recipe.errors import Refusal
from ..scene.guards import is_from_library
from ..view.overlay.studies import reveal

_ACTIONS = (
    ("UNLINK", "Unlink", "Stop following the source, and keep the curve as it is"),
    ("DISCARD", "Discard Edits", "Throw away the edits made by hand, and follow the source again"),
    (
        "RELINK",
        "Relink",
        "Follow what is now selected in the source, or all of its paths if it is not in Edit Mode",
    ),
    ("DISMISS", "Dismiss", "Hide the warning about the last render"),
)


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
            if curve is None or (is_from_library(curve) and self.action != "DISMISS"):
                raise Refusal("There is no such live link in this file")
            if self.action == "UNLINK":
                unlink(curve)
            elif self.action == "DISCARD":
                follow.discard_edits(curve)
            elif self.action == "RELINK":
                follow.relink(curve, context.evaluated_depsgraph_get())
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        renders.forget(curve)
        watch.review()
        context.view_layer.update()
        reveal(context)
        return {"FINISHED"}


class FAIR_CURVES_PT_link(Sidebar, bpy.types.Panel):
    bl_label = "Live Link"
    bl_order = 1

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(_curves_of(context.active_object))

    def draw(self, context: Any) -> None:
        curves = _curves_of(context.active_object)
        for curve in curves:
            layout: Any = self.layout
            if len(curves) > 1:
                header, layout = layout.panel(f"fair_curves_{curve.name}", default_closed=True)
                header.label(
                    text=curve.name,
                    icon="ERROR" if _problem(curve) or renders.missed(curve) else "CURVE_DATA",
                )
            if layout:
                _draw_link(layout, curve, context)
        if not context.scene.render.use_lock_interface:
            box = _warning(self.layout, context, "Unsafe to render", "Blender may crash without this")
            box.prop(context.scene.render, "use_lock_interface")


def _curves_of(obj: Any) -> list[Any]:
    """The object's own curve if that is linked, else those that follow it."""
    if obj is not None and obj.type == "CURVE" and is_linked(obj.data):
        return [obj.data]
    if obj is None or not watch.is_watching():
        return []
    return [curve for curve in linked_curves() if link_of(curve).source == obj]


def _problem(curve: Any) -> str:
    return "It is linked from a library" if is_from_library(curve) else link_of(curve).problem


def _warning(layout: Any, context: Any, title: str, text: str) -> Any:
    box = layout.box()
    words = box.column(align=True)
    words.alert = True
    words.label(text=title, icon="ERROR")
    paragraph(words, context, f"{text}.")
    return box


def _button(layout: Any, curve: Any, action: str) -> None:
    label = next(label for key, label, _ in _ACTIONS if key == action)
    button = layout.operator(FAIR_CURVES_OT_link.bl_idname, text=label)
    button.action, button.curve = action, curve.name


def _draw_link(panel: Any, curve: Any, context: Any) -> None:
    link, problem = link_of(curve), _problem(curve)
    if bpy.app.is_job_running("RENDER"):  # whose thread is writing what the rest would read
        panel.label(text="Rendering…", icon="ERROR" if problem else "LINKED")
        return
    if missed := renders.missed(curve):
        _button(_warning(panel, context, "Stale frames", missed), curve, "DISMISS")
    try:
        follow.stored(curve)
    except Refusal as refusal:
        problem, is_readable = str(refusal), False
    else:
        is_readable = True
    if problem:
        _warning(panel, context, "Not following", problem)
    elif link.source:
        panel.label(text=f"Follows {link.source.name}", icon="LINKED")
    row = panel.row()
    row.enabled = not is_from_library(curve)
    if is_readable:
        _button(row, curve, "DISCARD" if problem == follow.EDITED else "RELINK")
    _button(row, curve, "UNLINK")
    if is_readable:  # or it would show, and offer to change, settings that it does not understand
        header, body = panel.panel(f"fair_curves_options_{curve.name}", default_closed=True)
        header.label(text="Options")
        if body:
            body.enabled = row.enabled
            draw_options(body, link, has_handles=bool(link.source) and link.source.type != "MESH")


def _draw_status(header: Any, context: Any) -> None:
    """The sidebar may be closed when a curve stops following, and after a render any object may be active."""
    for curve in linked_curves() if renders.any_missed() else ():
        if missed := renders.missed(curve):
            header.layout.label(text=f"{curve.name}: {missed}", icon="ERROR")
            _button(header.layout, curve, "DISMISS")
            return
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
