"""Decides when curves are brought up to date, and looks at each that is new to this session."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import bpy

from ..recipe.errors import Refusal
from ..scene import events, surroundings
from ..scene.guards import is_from_library
from . import following, keep, renders, route_editing
from .link import tracing
from .stored import (
    curves_with_recipes,
    follows_objects,
    has_recipe,
    history,
    is_kept,
    is_linked,
    is_out_of_date,
)
from .stored.migration import check_old_stores, migrate, needs_migration
from .update import needs_watching, reads_scene, request, update


@dataclass
class _WatchState:
    updating: bool = False
    rendering: bool = False  # on a thread of its own
    seen: set[int] = field(default_factory=set)  # the session_uid of each curve


_STATE = _WatchState()


def _meet_new_curves(is_opening: bool = False) -> None:
    """Those that were opened, appended, linked or copied. Their sources may have changed meanwhile."""
    for curve in [each for each in bpy.data.curves if each.session_uid not in _STATE.seen]:
        _STATE.seen.add(curve.session_uid)
        try:
            migrate(curve)
        except Refusal as refusal:
            print(f"Fair Curves: {curve.name} is left as it is. {refusal}")
        if has_recipe(curve) and _may_be_stale(curve):
            request(curve)
            if not (is_opening or is_from_library(curve)) and (follows_objects(curve) or reads_scene(curve)):
                following.lock_interface()


def _may_be_stale(curve: Any) -> bool:
    try:
        return needs_watching(curve) or is_kept(curve) or is_out_of_date(curve)
    except Refusal:
        return True


def _update(scene: Any, depsgraph: Any, is_new_frame: bool = False) -> None:
    is_render, in_job = depsgraph.mode == "RENDER", bool(bpy.app.is_job_running("RENDER"))
    _STATE.rendering = in_job and (is_render or _STATE.rendering)
    # Without Lock Interface the viewport goes on updating, and would put its own curves into the frame.
    if _STATE.updating or (_STATE.rendering and not is_render):
        return
    _STATE.updating = True
    try:
        if is_render:
            _note_old_links(depsgraph)
        else:
            _meet_new_curves()
        update(scene, depsgraph, is_new_frame)
    finally:
        _STATE.updating = False


def _note_old_links(depsgraph: Any) -> None:
    """A link that could not be migrated does not follow, which a render must not hide."""
    for curve in bpy.data.curves:
        if curve.users and is_linked(curve) and needs_migration(curve):
            try:
                check_old_stores(curve)
                problem = "The curve is linked from a library. Make it local first"
            except Refusal as refusal:
                problem = str(refusal)
            renders.note_missed(curve, depsgraph.scene_eval.frame_current, problem)


def _on_frame(scene: Any, depsgraph: Any) -> None:
    _update(scene, depsgraph, is_new_frame=True)


def _on_load(*_: Any) -> None:
    for each in (history, keep, renders, tracing, surroundings):
        each.forget()
    _STATE.seen.clear()
    _meet_new_curves(is_opening=True)
    layer: Any = bpy.context.view_layer
    if layer and curves_with_recipes():
        layer.update()  # the first of a file calls no handler
        _update(bpy.context.scene, layer.depsgraph)
        layer.update()


def _on_enabled() -> None:
    _meet_new_curves(is_opening=True)


def _on_undo(*_: Any) -> None:
    for curve in bpy.data.curves:
        if needs_migration(curve):  # the step that opened the file is from before it was migrated
            _STATE.seen.discard(curve.session_uid)
    _meet_new_curves(is_opening=True)
    for curve in curves_with_recipes():
        history.restore(curve)
        if is_kept(curve) and not is_from_library(curve):
            with suppress(Refusal):  # the next update says why
                keep.update(curve, undone=True)
        if _may_be_stale(curve):
            request(curve)


def _on_render(*_: Any) -> None:
    renders.forget()


def _on_render_end(*_: Any) -> None:
    """The viewport's next update takes the curves back from the render's frame and levels."""
    _STATE.rendering = False
    for curve in curves_with_recipes():
        if follows_objects(curve) or reads_scene(curve):
            request(curve)


_LISTENERS = {
    "depsgraph_update_post": _update,
    "frame_change_post": _on_frame,
    "load_post": _on_load,
    "undo_post": _on_undo,
    "redo_post": _on_undo,
    "render_init": _on_render,
    "render_complete": _on_render_end,
    "render_cancel": _on_render_end,
}


def register() -> None:
    events.subscribe(_LISTENERS)
    _STATE.seen.clear()
    # The open file cannot be read while an extension is being enabled. A script has no timers, and its
    # next update does the same.
    if not bpy.app.background:
        bpy.app.timers.register(_on_enabled)


def unregister() -> None:
    for timer in (_on_enabled, route_editing.remove_editors):
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    events.unsubscribe(_LISTENERS)
    surroundings.forget()
