"""The Edit Route operator."""

from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import EnumProperty

from ..live import keep, link, route_editing
from ..live.edits import discard_edits, is_edited, reconcile
from ..live.stored import check_readable, follows_objects, is_kept, is_linked, read_route, recipe_of
from ..live.stored.migration import migrate
from ..recipe.errors import Refusal
from ..scene.guards import check_rewritable, users_of
from ..scene.placing import select
from .link import keep_edits

_HAND_EDITS = (
    ("ASK", "Stop", "Leave the curve as it is"),
    ("KEEP", "Keep", "Make the edited curve its own route, and fair it"),
    ("DISCARD", "Discard", "Throw the edits away, and go back to the route that it had"),
)


class FAIR_CURVES_OT_edit_route(bpy.types.Operator):
    bl_idname = "fair_curves.edit_route"
    bl_label = "Edit Route"
    bl_description = (
        "Edit the points and edges that this curve was made from, as a mesh. "
        "Move, extrude, subdivide or dissolve, and the curve follows. Tab finishes"
    )
    bl_options = {"UNDO"}

    if TYPE_CHECKING:
        hand_edits: str
    else:
        hand_edits: EnumProperty(
            name="Hand Edits",
            description="What to do if the curve itself was edited by hand",
            items=_HAND_EDITS,
            options={"SKIP_SAVE"},
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.active_object is None or context.active_object.type != "CURVE":
            cls.poll_message_set("The active object is not a curve")
            return False
        return True

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.label(text="This curve was edited by hand. Its edits:")
        row = layout.row(align=True)
        for key, *_ in _HAND_EDITS[1:]:
            row.prop_enum(self, "hand_edits", key)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        obj = context.active_object
        try:
            must_ask = self.hand_edits == "ASK" and not follows_objects(obj.data) and _would_lose_edits(obj)
        except Refusal:  # which `execute` reports
            must_ask = False
        if must_ask and not bpy.app.background:
            self.hand_edits = "KEEP"
            return context.window_manager.invoke_props_dialog(self)
        return self.execute(context)

    def execute(self, context: Any) -> set[Any]:
        obj = context.active_object
        if obj.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        context.view_layer.update()
        try:
            if not (is_in_source := self._goes_to_source(obj.data, context)):
                self._prepare(obj, context)
        except Refusal as refusal:
            self.report({"ERROR"}, f"{obj.name}: {refusal}")
            return {"CANCELLED"}
        with route_editing.starting():
            if not is_in_source:
                route_editing.begin(obj, context)
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.select_mode(type="VERT")
        return {"FINISHED"}

    def _goes_to_source(self, curve: Any, context: Any) -> bool:
        """The route of a linked curve is in its source."""
        migrate(curve)
        check_rewritable(curve, users_of(curve))
        check_readable(curve)
        if not follows_objects(curve):
            return False
        source = recipe_of(curve).source
        if is_linked(curve) and link.is_deleted(source):
            link.unlink(curve)
            return False
        if source is None or source.type != "MESH" or source.library or not source.visible_get():
            followed = source.name if source else "its supports"
            raise Refusal(f"It follows {followed}. Edit that, or first set Follows to Nothing")
        select(context, [source])
        return True

    def _prepare(self, obj: Any, context: Any) -> None:
        curve = obj.data
        if not curve.splines and read_route(curve) is None:
            raise Refusal("The curve has no splines")
        if not is_edited(curve, reconcile(curve, np.array(obj.matrix_world))):
            return
        if self.hand_edits == "DISCARD" and read_route(curve):
            discard_edits(curve)
        elif self.hand_edits != "ASK" or not _would_lose_edits(obj):
            keep_edits(curve, context)
        else:
            raise Refusal("It was edited by hand. Refair it to keep the edits, or pass hand_edits='DISCARD'")


def _would_lose_edits(obj: Any) -> bool:
    """The points of a curve that is kept fair are its route already."""
    curve = obj.data
    if is_kept(curve) and not keep.held_count(curve):
        return False
    return is_edited(curve, reconcile(curve, np.array(obj.matrix_world)))


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_edit_route)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_edit_route)
