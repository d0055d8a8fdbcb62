"""Keeps one analysis of each viewport's curves, and renews it only when they have changed."""

from dataclasses import dataclass
from math import inf
from time import monotonic
from typing import Any

import bpy

from ...scene import events
from ..analysis.curve_analysis import CurveAnalysis
from ..analysis.reading import is_readable, read
from .settings import redraw, settings_of
from .visibility import VISIBILITY

PAUSE = 0.25  # seconds without a change, after which an edit counts as over
# Beyond these values of `CurveAnalysis.size`, work would slow an edit down, so it waits for the pause.
MOST_CHECKED = 250  # for figures and faults
MOST_FOLLOWED = 5_000  # for everything


def shown_curves(context: Any) -> list[Any]:
    """What is selected or being edited, is a curve or has our modifier, and shows in this viewport."""
    layer, space = context.view_layer, context.space_data
    viewport = space if space and space.type == "VIEW_3D" else None
    chosen = list(layer.objects.selected)
    if context.mode == "EDIT_CURVE":
        chosen += [obj for obj in context.objects_in_mode if not obj.select_get()]
    return [obj for obj in chosen if is_readable(obj) and obj.visible_get(viewport=viewport)]


@dataclass
class _Entry:
    objects: list[int]  # by session_uid: a reference to an object would not survive undo
    revision: int
    analysis: CurveAnalysis
    checked: CurveAnalysis


class AnalysisCache:
    """Any change to the scene has the curves read again, but only a different reading is analysed again.

    The list of what changed is not enough: it misses curves that a handler rewrites, as the live link does.
    """

    def __init__(self) -> None:
        self._entries: dict[int, _Entry] = {}  # by viewport; those that show the same curves share one
        self._revision = self._noticed = 0
        self._quiet_from, self._with_ups = -inf, False

    def note_change(self) -> None:
        self._revision += 1

    def forget(self) -> None:
        self._entries.clear()

    def analysis(self, context: Any) -> CurveAnalysis | None:
        """Of the shown curves. None if there are none, or if they are large and an edit is under way."""
        objects, viewport = shown_curves(context), _viewport(context)
        if not objects:
            self._entries.pop(viewport, None)
            return None
        if self._with_ups != settings_of(context).show_ups:
            self._with_ups = not self._with_ups
            self.note_change()
        ids = [obj.session_uid for obj in objects]
        entry = next((each for each in self._entries.values() if each.objects == ids), None)
        if bpy.app.is_job_running("RENDER"):  # a live link rewrites its curve on the render's own thread
            if entry is None:
                return None
            self._entries[viewport] = entry
            return entry.analysis
        if entry is None:
            analysis = analyse(objects, context)
            entry = _Entry(ids, self._revision, analysis, analysis)
        self._entries[viewport] = entry
        if entry.revision != self._revision:
            if entry.analysis.size > MOST_FOLLOWED and (_is_transforming(context) or self._is_busy()):
                return None
            entry.revision, analysis = self._revision, analyse(objects, context)
            if not analysis.same_as(entry.analysis):
                entry.analysis = analysis
        return entry.analysis

    def checked(self, context: Any) -> CurveAnalysis:
        """The source of figures and faults: the analysis last returned, or one from before this edit."""
        entry = self._entries[_viewport(context)]
        if entry.checked is not entry.analysis and (
            entry.analysis.size <= MOST_CHECKED or not self._is_busy()
        ):
            entry.checked = entry.analysis
        return entry.checked

    def _is_busy(self) -> bool:
        # The pause runs from the redraw that shows a change, or a slow edit would use it all up by itself.
        if self._noticed != self._revision:
            self._noticed, self._quiet_from = self._revision, monotonic()
        if monotonic() - self._quiet_from >= PAUSE:
            return False
        _cancel_redraw()
        bpy.app.timers.register(redraw, first_interval=PAUSE)
        return True


ANALYSES = AnalysisCache()


def show_overlay(context: Any) -> None:
    """Shows the selected curves as they now are. For our operators to call once the selection is final."""
    VISIBILITY.begin(context)
    ANALYSES.note_change()
    redraw()


def analyse(objects: list[Any], context: Any) -> CurveAnalysis:
    with_ups = settings_of(context).show_ups
    return CurveAnalysis([read(obj, context.view_layer.depsgraph, with_ups) for obj in objects])


def _is_transforming(context: Any) -> bool:
    """A drag counts as under way even while the mouse is still."""
    running = context.window.modal_operators if context.window else ()
    return any(operator and operator.bl_idname.startswith("TRANSFORM_OT") for operator in running)


def _viewport(context: Any) -> int:
    return context.space_data.as_pointer() if context.space_data else 0


def _cancel_redraw() -> None:
    if bpy.app.timers.is_registered(redraw):
        bpy.app.timers.unregister(redraw)


def _updated(_scene: Any, depsgraph: Any) -> None:
    if depsgraph.id_type_updated("OBJECT") or depsgraph.id_type_updated("CURVE"):
        ANALYSES.note_change()
    if depsgraph.mode == "VIEWPORT" and depsgraph.view_layer == bpy.context.view_layer:
        VISIBILITY.check_selection(depsgraph.view_layer)


def _stepped(*_: Any) -> None:
    ANALYSES.note_change()


def _undone(*_: Any) -> None:
    VISIBILITY.end()
    ANALYSES.note_change()


def _loaded(*_: Any) -> None:
    VISIBILITY.end()
    ANALYSES.forget()


_LISTENERS = {
    "depsgraph_update_post": _updated,
    "frame_change_post": _stepped,
    "undo_post": _undone,
    "redo_post": _undone,
    "load_post": _loaded,
}


def register() -> None:
    events.subscribe(_LISTENERS)


def unregister() -> None:
    events.unsubscribe(_LISTENERS)
    _cancel_redraw()
    _loaded()
