"""The operator that cuts and fills a road's ground."""

from typing import Any

import bpy

from ...live.stored import has_recipe, recipe_of, settings_of
from ...nodes import carve
from ...recipe.errors import Refusal
from ...scene import events


class FAIR_CURVES_OT_carve(bpy.types.Operator):
    bl_idname = "fair_curves.carve"
    bl_label = "Carve Ground"
    bl_description = (
        "Cut and fill the ground so that this road lies on it. It adds a modifier to the ground, "
        "which follows the road and renders without this extension"
    )
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Click a road")
        return context.active_object is not None and context.active_object.type == "CURVE"

    def execute(self, context: Any) -> set[Any]:
        road = context.active_object
        context.view_layer.update()
        try:
            ground = _ground_of(road)
        except Refusal as refusal:
            self.report({"ERROR"}, f"{road.name}: {refusal}")
            return {"CANCELLED"}
        modifier = carve.add_road(ground, road)
        modifier.show_viewport = modifier.show_render = True
        self.report(
            {"INFO"}, f"Carved {ground.name} for {road.name}. Its '{modifier.name}' modifier sets the slopes"
        )
        return {"FINISHED"}


def _ground_of(road: Any) -> Any:
    """Raises `Refusal` unless the road has a ground that it can carve."""
    ground = recipe_of(road.data).surface if has_recipe(road.data) else None
    if ground is None or not ground.users_collection:
        raise Refusal("It has no ground to carve. Make it a Road, and choose a mesh as its Surface")
    if ground.library:
        raise Refusal(f"Its ground, {ground.name}, is linked from another file, so it cannot take a modifier")
    settings = settings_of(road.data)
    if settings.body not in ("RIBBON", "TUBE"):
        raise Refusal("It has no width to carve for. Set its Body to Ribbon")
    if settings.body != "RIBBON" and settings.max_grade is None:
        raise Refusal(
            f"It lies on {ground.name} as that is drawn, and would sink with it. Set a Steepest Grade"
        )
    for modifier in road.modifiers:
        if ground in (getattr(modifier, name, None) for name in ("target", "auxiliary_target")):
            raise Refusal(
                f"Its modifier '{modifier.name}' follows {ground.name}, so each would move the other"
            )
    return ground


def _release_deleted_roads(_scene: Any, depsgraph: Any) -> None:
    """Blender keeps a deleted object for as long as a modifier names it, and it would go on carving."""
    if depsgraph.mode == "VIEWPORT" and depsgraph.id_type_updated("COLLECTION"):
        carve.release_deleted_roads()


_LISTENERS = {"depsgraph_update_post": _release_deleted_roads}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_carve)
    events.subscribe(_LISTENERS)


def unregister() -> None:
    events.unsubscribe(_LISTENERS)
    bpy.utils.unregister_class(FAIR_CURVES_OT_carve)
