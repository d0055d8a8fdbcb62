"""Where a new object goes, and what is selected afterwards."""

from typing import Any


def collection_for(source: Any, context: Any) -> Any:
    """The source's own collection, if it is in this scene and can take a new object; else the scene's."""
    root = context.scene.collection

    def shown(layer: Any) -> set[Any]:
        below = (shown(child) for child in layer.children)
        return set().union(*below) | (set() if layer.exclude else {layer.collection})

    usable = shown(context.view_layer.layer_collection)
    own = (each for each in source.users_collection if each in usable)
    return next((each for each in own if not each.library and not each.override_library), root)


def active_collection(context: Any) -> Any:
    """The active collection if it can take a new object; else the scene's."""
    collection = context.collection
    return context.scene.collection if collection.library or collection.override_library else collection


def select(context: Any, objects: list[Any]) -> None:
    """Selected curves show their overlay. An object in the middle of editing stays the active one."""
    if context.mode == "OBJECT":
        for obj in context.selected_objects:
            obj.select_set(False)
        context.view_layer.objects.active = objects[0]
    for obj in objects:
        if context.space_data and getattr(context.space_data, "local_view", None):
            context.view_layer.update()
            obj.local_view_set(context.space_data, True)
        obj.select_set(True)
