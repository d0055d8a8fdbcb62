"""Decides when linked curves are brought up to date. A file without links has no update handler at all."""

from typing import Any

import bpy
from bpy.app import handlers
from bpy.app.handlers import persistent

from ..scene.guards import is_from_library
from .follow import follow, is_deleted
from .link import link_of, linked_curves

_UPDATES = ("depsgraph_update_post", "frame_change_post")
# After these, links may have come or gone. Blender tells of appending from version 4.3 on.
_ARRIVALS = ("load_post", "undo_post", "redo_post", "blend_import_post")


def is_watching() -> bool:
    return _on_update in handlers.depsgraph_update_post


def watch() -> None:
    _set_handler(_UPDATES, _on_update, True)


@persistent
def review(*_: Any) -> None:
    """Watch if there are links, and have the next update look at them all."""
    curves = linked_curves()
    _set_handler(_UPDATES, _on_update, bool(curves))
    for curve in curves:
        curve.update_tag()


@persistent
def _on_update(scene: Any, depsgraph: Any) -> None:
    changed = set()
    for update in depsgraph.updates:
        original = update.id.original
        changed |= {original, getattr(original, "data", None)}
    by_source: dict[Any, list[Any]] = {}
    due = []
    for curve in linked_curves():
        source = link_of(curve).source
        data = source.data if source else None
        by_source.setdefault(data, []).append(curve)
        # An object that is deleted is not among the updates, but its scene is.
        orphaned = scene.original in changed and is_deleted(source)
        if curve in changed or (source and (source in changed or data in changed)) or orphaned:
            due.append(curve)
    for curve in due:  # grows, since a linked curve can be the source of another
        if not is_from_library(curve) and follow(curve, depsgraph):
            due.extend(by_source.get(curve, ()))


def _set_handler(events: tuple[str, ...], handler: Any, wanted: bool) -> None:
    for event in events:
        listed = getattr(handlers, event, [])
        if wanted and handler not in listed:
            listed.append(handler)
        elif not wanted and handler in listed:
            listed.remove(handler)


def register() -> None:
    _set_handler(_ARRIVALS, review, True)
    # The open file cannot be read while an extension is being enabled, so watch until it can.
    watch()
    bpy.app.timers.register(review)


def unregister() -> None:
    if bpy.app.timers.is_registered(review):
        bpy.app.timers.unregister(review)
    _set_handler(_ARRIVALS, review, False)
    _set_handler(_UPDATES, _on_update, False)
