"""The buttons that get a curve going again: unlinking, relinking, and keeping or discarding hand edits."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, StringProperty

from ..live import link, refairing, renders
from ..live.edits import discard_edits
from ..live.stored import (
    build_facts,
    check_readable,
    curves_following,
    follows_objects,
    has_recipe,
    is_linked,
    recipe_of,
)
from ..live.stored.migration import check_old_stores, migrate
from ..live.update import request
from ..recipe.errors import Refusal
from ..scene.guards import check_no_vertex_children, check_rewritable, is_from_library, users_of
from ..view.overlay.analysis_cache import show_overlay

ACTIONS = (
    ("UNLINK", "Unlink", "Stop following the source, and keep the curve as it is"),
    (
        "DISCARD",
        "Discard Edits",
        "Throw away the edits made by hand, and build the curve from its route again",
    ),
    (
        "RELINK",
        "Relink",
        "Follow what is now selected in the source, or all of its paths if it is not in Edit Mode",
    ),
    ("DISMISS", "Dismiss", "Hide the warning about the last render"),
    ("KEEP", "Keep Edits", "Make the edited curve its own route, and fair it. It no longer follows a source"),
    ("UNFOLD", "Set Least Radius", "Widen the bends just enough that the body does not fold through itself"),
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
        action: EnumProperty(name="Action", description="What to do with the link", items=ACTIONS)
        curve: StringProperty(
            name="Curve",
            description="The name of the curve's data. By default, the active object's",
            options={"SKIP_SAVE"},
        )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return next(text for key, _, text in ACTIONS if key == properties.action)

    def execute(self, context: Any) -> set[Any]:
        named = (each for each in bpy.data.curves if each.name == self.curve)
        curve = next(named if self.curve else iter(target_curves(context.active_object)), None)
        try:
            self._act(curve, context)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        renders.forget(curve)
        request(curve)
        context.view_layer.update()
        show_overlay(context)
        return {"FINISHED"}

    def _act(self, curve: Any, context: Any) -> None:
        is_usable = curve and self.action in ("DISCARD", "KEEP", "UNFOLD") and has_recipe(curve)
        if curve is None or not (is_usable or follows_objects(curve) or renders.missed(curve)):
            raise Refusal("There is no such live link in this file")
        if self.action == "DISMISS":
            return
        if is_from_library(curve):
            raise Refusal("There is no such live link in this file")
        if self.action == "UNLINK":
            link.unlink(curve)
            return
        migrate(curve)
        check_old_stores(curve)
        check_readable(curve)
        if self.action == "DISCARD":
            discard_edits(curve)
        elif self.action == "KEEP":
            keep_edits(curve, context)
        elif self.action == "UNFOLD":
            if radius := build_facts(curve).get("fold_radius"):
                recipe_of(curve).min_radius = radius
        elif is_linked(curve):
            link.relink(curve, context.evaluated_depsgraph_get())


def keep_edits(curve: Any, context: Any) -> None:
    """Raises `Refusal` before anything is changed."""
    check_rewritable(curve, users := users_of(curve))
    check_no_vertex_children(users)
    if not (users and curve.splines):
        raise Refusal("The curve has no splines")
    plan = refairing.plan(users[0], context.evaluated_depsgraph_get(), {})
    link.unlink(curve)
    if plan:
        plan.apply()


def target_curves(obj: Any) -> list[Any]:
    """The object's own curve if that follows something, else those that follow it, else its own."""
    own = [obj.data] if obj is not None and obj.type == "CURVE" else []
    if own and follows_objects(own[0]):
        return own
    return (curves_following(obj) if obj else []) or own


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_link)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_link)
