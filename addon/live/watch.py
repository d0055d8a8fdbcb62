"""Decides when curves are brought up to date. A file with no link or kept curve has no update handler."""

from dataclasses import dataclass, field
from typing import Any

import bpy
from bpy.app import handlers
from bpy.app.handlers import persistent

from ..scene.guards import is_from_library
from . import keep, renders, tracing, writing
from .link import linked_curves
from .update import update

_UPDATES = ("depsgraph_update_post", "frame_change_post")


@dataclass
class _State:
    updating: bool = False
    rendering: bool = False  # on a thread of its own
    links: set[int] = field(default_factory=set)  # the session_uid of each that has been seen
    curve_count: int = 0


_STATE = _State()


def is_watching() -> bool:
    return _on_update in handlers.depsgraph_update_post


def watch() -> None:
    _set_handler(_UPDATES, _on_update, True)


def review() -> None:
    """Watch if there is anything to watch, and have the next update look at it all."""
    links = linked_curves()
    curves = [*links, *keep.kept_curves()]
    _STATE.links |= {curve.session_uid for curve in links}
    _STATE.curve_count = len(bpy.data.curves)
    _set_handler(_UPDATES, _on_update, bool(curves))
    for curve in curves:
        curve.update_tag()


@persistent
def _on_update(scene: Any, depsgraph: Any) -> None:
    is_render, in_job = depsgraph.mode == "RENDER", bool(bpy.app.is_job_running("RENDER"))
    _STATE.rendering = in_job and (is_render or _STATE.rendering)
    if not in_job:  # a render that fails to start tells no handler that it has ended
        writing.take_usual_turns()
    # Without Lock Interface the viewport goes on updating, and would put its own curves into the frame.
    if _STATE.updating or (_STATE.rendering and not is_render):
        return
    _STATE.updating = True
    try:
        update(scene, depsgraph)
    finally:
        _STATE.updating = False


@persistent
def _on_load(*_: Any) -> None:
    for each in (keep, renders, tracing):
        each.forget()
    review()


@persistent
def _on_undo(*_: Any) -> None:
    for curve in keep.kept_curves():
        keep.update(curve, undone=True)
    review()


@persistent
def _on_import(*_: Any) -> None:
    if any(curve.session_uid not in _STATE.links and not is_from_library(curve) for curve in linked_curves()):
        # A render runs the link on a thread of its own, which is safe only while no viewport draws.
        scene: Any = bpy.context.scene
        scene.render.use_lock_interface = True
    review()


@persistent
def _on_any_update(*_: Any) -> None:
    """Blender 4.2 tells no handler of appending, so there the curves are counted."""
    if len(bpy.data.curves) != _STATE.curve_count and not bpy.app.is_job_running("RENDER"):
        _on_import()


@persistent
def _on_render(*_: Any) -> None:
    renders.forget()
    if bpy.app.is_job_running("RENDER") and linked_curves():
        writing.take_long_turns()


@persistent
def _on_render_end(*_: Any) -> None:
    """The viewport's next update takes the curves back from the render's frame and levels."""
    _STATE.rendering = False
    writing.take_usual_turns()
    for curve in linked_curves():
        curve.update_tag()


_HANDLERS: dict[tuple[str, ...], Any] = {
    ("load_post",): _on_load,
    ("undo_post", "redo_post"): _on_undo,
    ("render_init",): _on_render,
    ("render_complete", "render_cancel"): _on_render_end,
}
if hasattr(handlers, "blend_import_post"):
    _HANDLERS["blend_import_post",] = _on_import
else:
    _HANDLERS["depsgraph_update_pre", "frame_change_pre"] = _on_any_update


def _set_handler(events: tuple[str, ...], handler: Any, wanted: bool) -> None:
    for event in events:
        listed = getattr(handlers, event)
        if wanted and handler not in listed:
            listed.append(handler)
        elif not wanted and handler in listed:
            listed.remove(handler)


def register() -> None:
    writing.register()
    for events, handler in _HANDLERS.items():
        _set_handler(events, handler, True)
    # The open file cannot be read while an extension is being enabled, so watch until it can.
    watch()
    bpy.app.timers.register(review)


def unregister() -> None:
    if bpy.app.timers.is_registered(review):
        bpy.app.timers.unregister(review)
    for events, handler in (*_HANDLERS.items(), (_UPDATES, _on_update)):
        _set_handler(events, handler, False)
    writing.unregister()
