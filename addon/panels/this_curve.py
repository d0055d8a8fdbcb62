"""The sidebar's panels for the active curve's options and what it follows, and the status bar's warning."""

from typing import Any

import bpy

from ..forms.form import draw_options
from ..forms.sidebar import Sidebar, is_rendering, paragraph, warning_box
from ..live import keep, link, renders
from ..live.edits import EDITED
from ..live.route_editing import owner_of
from ..live.stored import (
    build_facts,
    check_readable,
    curves_following,
    follows_objects,
    has_recipe,
    is_kept,
    is_linked,
    recipe_of,
)
from ..live.stored.migration import check_old_stores, needs_migration
from ..operators.link import ACTIONS, FAIR_CURVES_OT_link
from ..recipe.errors import Refusal, counted
from ..scene.guards import is_from_library

_MOST_WARNINGS = 3


class FAIR_CURVES_PT_recipe(Sidebar, bpy.types.Panel):
    bl_label = "This Curve"
    bl_order = 1

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not is_rendering() and bool(_curves_of(context))

    def draw(self, context: Any) -> None:
        for layout, curve in _each_curve(self.layout, context, "options"):
            _draw_recipe(layout, curve, context)


class FAIR_CURVES_PT_link(Sidebar, bpy.types.Panel):
    bl_label = "Follows"
    bl_order = 2

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not is_rendering() and bool(_curves_of(context)) and not owner_of(context.active_object)

    def draw(self, context: Any) -> None:
        for layout, curve in _each_curve(self.layout, context, "follows"):
            _draw_follows(layout, curve, context)
        if not context.scene.render.use_lock_interface and any(map(follows_objects, _curves_of(context))):
            box = warning_box(self.layout, context, "Unsafe to render", "Blender may crash without this")
            box.prop(context.scene.render, "use_lock_interface")


def _curves_of(context: Any) -> list[Any]:
    """The active curve. For any other object: the curve whose route it is, or those that follow it."""
    obj = context.active_object
    if obj is None:
        return []
    if owner := owner_of(obj):
        return [owner.data]
    if obj.type != "CURVE":
        return curves_following(obj)
    is_ours = has_recipe(obj.data) or needs_migration(obj.data)
    return [obj.data] if is_ours else curves_following(obj) or [obj.data]


def _each_curve(layout: Any, context: Any, name: str) -> Any:
    """Several are folded, each under its name."""
    curves = _curves_of(context)
    for curve in curves:
        body = layout
        if len(curves) > 1:
            header, body = layout.panel(f"fair_curves_{name}_{curve.name}", default_closed=True)
            header.label(text=curve.name, icon="ERROR" if _problem(curve) else "CURVE_DATA")
        if body:
            yield body, curve


def _unreadable(curve: Any) -> str:
    """Why its options can be neither shown nor changed, if they cannot."""
    try:
        check_readable(curve)
        check_old_stores(curve)
        build_facts(curve)
    except Refusal as refusal:
        return str(refusal)
    return ""


def _problem(curve: Any) -> str:
    if is_from_library(curve):
        return "It is linked from a library" if follows_objects(curve) else ""
    return recipe_of(curve).problem if has_recipe(curve) else ""


def _button(layout: Any, curve: Any, action: str) -> None:
    label = next(label for key, label, _ in ACTIONS if key == action)
    button = layout.operator(FAIR_CURVES_OT_link.bl_idname, text=label)
    button.action, button.curve = action, curve.name


def _draw_recipe(panel: Any, curve: Any, context: Any) -> None:
    obj = context.active_object
    is_active = obj.data == curve
    if problem := _unreadable(curve):
        warning_box(panel, context, "Left as it is", problem)
        return
    if owner_of(obj):
        done = panel.operator("object.mode_set", text="Finish Route", icon="CHECKMARK")
        done.mode = "OBJECT"
    elif is_active:
        row = panel.row(align=True)
        row.operator("fair_curves.edit_route", icon="EDITMODE_HLT")
        row.operator("fair_curves.refair", text="Refair", icon="MOD_SMOOTH")
    if has_recipe(curve):
        recipe, body = recipe_of(curve), panel.column()
        body.enabled = not is_from_library(curve)
        has_handles = bool(build_facts(curve).get("has_handles"))
        draw_options(
            body,
            recipe,
            has_handles,
            without={"keep_fair"} | (set() if is_linked(curve) else {"use_modifiers"}),
        )
        _draw_messages(panel, curve, context)  # below the options, which then stay put during a drag
    elif not is_from_library(curve):
        paragraph(panel, context, "Refair it to give it a preset and options")
    if is_active:
        _draw_next_steps(panel, curve)


def _draw_messages(panel: Any, curve: Any, context: Any) -> None:
    facts, problem = build_facts(curve), _problem(curve)
    if problem == EDITED:
        row = warning_box(panel, context, "Not rebuilt", problem).row(align=True)
        _button(row, curve, "KEEP")
        _button(row, curve, "DISCARD")
    elif problem and problem != link.NO_SOURCE and not follows_objects(curve):
        warning_box(panel, context, "Not rebuilt", problem)
    elif warnings := facts.get("warnings"):
        box = warning_box(panel, context, "", ". ".join(warnings[:_MOST_WARNINGS]))
        if (radius := facts["fold_radius"]) and not is_from_library(curve):
            button = box.operator(FAIR_CURVES_OT_link.bl_idname, text=f"Set Least Radius to {radius:g}")
            button.action, button.curve = "UNFOLD", curve.name


def _draw_next_steps(panel: Any, curve: Any) -> None:
    recipe = recipe_of(curve) if has_recipe(curve) else None
    has_body = bool(
        curve.bevel_depth or curve.extrude or curve.bevel_object or (recipe and recipe.body != "NONE")
    )
    grid = panel.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    if recipe and recipe.surface and (recipe.use_max_grade or recipe.preset == "ROAD"):
        grid.operator("fair_curves.carve", text="Carve", icon="MOD_DISPLACE")
    if has_body:
        grid.operator("fair_curves.make_mesh", text="Make Mesh", icon="MESH_DATA")
    if not has_body or (recipe and recipe.body == "RIBBON"):
        grid.operator("fair_curves.fly", text="Fly", icon="CAMERA_DATA")
    grid.operator("fair_curves.export_curves", text="Export", icon="EXPORT")


def _draw_follows(panel: Any, curve: Any, context: Any) -> None:
    if missed := renders.missed(curve):
        _button(warning_box(panel, context, "Stale frames", missed), curve, "DISMISS")
    if problem := _unreadable(curve) or ("It is linked from a library" if is_from_library(curve) else ""):
        paragraph(panel, context, f"{problem}.")
        if is_linked(curve) and not is_from_library(curve):
            _button(panel, curve, "UNLINK")
        return
    recipe, problem = recipe_of(curve), _problem(curve)
    panel.row().prop(recipe, "follows", expand=True)
    if is_linked(curve) or recipe.problem == link.NO_SOURCE:
        panel.prop(recipe, "source", text="")
    if recipe.problem == link.NO_SOURCE or (recipe.problem and not has_recipe(curve)):
        paragraph(panel, context, f"{recipe.problem}.")
    for support in recipe.supports:
        panel.prop(support, "object", text="")
    if follows_objects(curve) and problem and problem != EDITED:
        warning_box(panel, context, "Not following", problem)
    if is_linked(curve) and recipe.source and (problem or recipe.source.mode == "EDIT"):
        _button(panel, curve, "RELINK")
    if is_kept(curve) and (held := keep.held_count(curve)):
        panel.label(text=f"{counted(held, 'point')} set by hand", icon="HANDLE_ALIGNED")
        if context.active_object.data == curve:
            panel.operator("fair_curves.keep_fair", text="Release Handles").action = "RELEASE"


def _draw_status(header: Any, context: Any) -> None:
    """The sidebar may be closed when a curve stops following, and after a render any object may be active."""
    if is_rendering():
        return
    for curve in bpy.data.curves if renders.any_missed() else ():
        if missed := renders.missed(curve):
            header.layout.label(text=f"{curve.name}: {missed}", icon="ERROR")
            _button(header.layout, curve, "DISMISS")
            return
    for curve in _curves_of(context):
        if problem := _problem(curve):
            verb = "following" if follows_objects(curve) else "rebuilt"
            header.layout.label(text=f"{curve.name} is not {verb}. {problem}", icon="ERROR")
            return


_PANELS = (FAIR_CURVES_PT_recipe, FAIR_CURVES_PT_link)


def register() -> None:
    for panel in _PANELS:
        bpy.utils.register_class(panel)
    bpy.types.STATUSBAR_HT_header.append(_draw_status)


def unregister() -> None:
    bpy.types.STATUSBAR_HT_header.remove(_draw_status)
    for panel in reversed(_PANELS):
        bpy.utils.unregister_class(panel)
