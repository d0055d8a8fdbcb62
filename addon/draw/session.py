"""One use of the Draw tool: turns mouse and key events into a route, and keeps the viewport up to date."""

from enum import Enum
from typing import Any

import bpy
import gpu
import numpy as np

from ..recipe.errors import Refusal
from ..recipe.settings import Choices
from ..view.analysis.note_labels import MarkerShape
from ..view.overlay.symbols import MarkerBatch
from .pointer import Pointer
from .preview import Preview
from .sketch import SNAP, Sketch

KEYS = {
    "Click": "add a point",
    "Drag": "freehand",
    "Ctrl": "along an axis",
    "Backspace": "take back a point",
    "Click the first point": "close",
    "Enter": "finish",
    "Esc": "cancel",
}
_POINT = MarkerShape(32, 0, 3, (1.0, 1.0, 1.0))
_CLOSING = MarkerShape(32, 0, 7, (1.0, 0.7, 0.2))

_MOVES = {"MOUSEMOVE", "LEFT_CTRL", "RIGHT_CTRL"}
_FINISHING = {"RET", "NUMPAD_ENTER", "SPACE"}
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF", "NUMPAD", "HOME")


class Verdict(Enum):
    """What became of an event, with what a modal operator returns for it."""

    USED = "RUNNING_MODAL"
    NOT_OURS = "PASS_THROUGH"
    FINISHED = "FINISHED"
    CANCELLED = "CANCELLED"


class DrawSession:
    def __init__(self, context: Any, choices: Choices) -> None:
        self._scale = context.preferences.system.ui_scale or 1.0  # it is 0 without a window
        self.sketch = Sketch(choices, context.scene.cursor.location.copy(), self._scale)
        self.is_closed = False
        self._preview, self._area = Preview(), context.area
        self._is_pressed = self._would_close = False
        self._last_pointer: Any = None  # where the button was pressed, or the drag last went
        self._markers = bpy.types.SpaceView3D.draw_handler_add(self._draw_points, (), "WINDOW", "POST_VIEW")
        context.window.cursor_modal_set("CROSSHAIR")
        context.workspace.status_text_set("   |   ".join(f"{key}: {use}" for key, use in KEYS.items()))

    def end(self, context: Any) -> None:
        """Leaves the scene and the interface as they were."""
        bpy.types.SpaceView3D.draw_handler_remove(self._markers, "WINDOW")
        self._preview.remove()
        if context.window:
            context.window.cursor_modal_restore()
            context.workspace.status_text_set(None)
        if context.area:
            context.area.header_text_set(None)
            context.area.tag_redraw()

    def handle(self, context: Any, event: Any) -> Verdict:
        key, is_press = event.type, event.value == "PRESS"
        if is_press and key == "ESC":
            return Verdict.CANCELLED
        if is_press and key in _FINISHING:
            return Verdict.FINISHED if len(self.sketch.points) > 1 else Verdict.CANCELLED
        # Some keymaps orbit and zoom with Alt and a mouse button.
        if key.startswith(_NAVIGATION) or (is_press and event.alt and key.endswith("MOUSE")):
            return Verdict.NOT_OURS
        pointer = Pointer.in_area(self._area, event.mouse_x, event.mouse_y)
        problem = None
        try:
            if is_press and (key in ("BACK_SPACE", "DEL") or (key == "Z" and (event.ctrl or event.oskey))):
                self._is_pressed, self.sketch.stroke = False, []
                del self.sketch.points[-1:]
            elif key == "LEFTMOUSE" and not is_press:
                self._release(context, pointer)
            elif key == "LEFTMOUSE" and pointer:
                self._press(context, pointer, event.ctrl)
            elif key == "INBETWEEN_MOUSEMOVE" and pointer and self._is_pressed:
                self._drag(context, pointer, event.ctrl)
                return Verdict.USED
            elif key not in _MOVES:
                return Verdict.USED
            if not self.is_closed:
                self._follow(context, pointer, event.ctrl)
        except Refusal as refusal:
            problem = str(refusal)
        self._area.header_text_set(problem)
        self._area.tag_redraw()
        return Verdict.FINISHED if self.is_closed else Verdict.USED

    def _press(self, context: Any, pointer: Pointer, along_axis: bool) -> None:
        sketch = self.sketch
        if sketch.closes(pointer):
            self._preview.close(context, sketch.points, sketch.choices)
            self.is_closed = True
            return
        hit = sketch.aim(context, pointer, along_axis, self._preview.objects)
        if not sketch.repeats(pointer, hit.point):
            sketch.add(pointer, hit)
            self._keep_if_possible(context, len(sketch.points) - 1)
        self._is_pressed, self._last_pointer = sketch.can_drag, pointer

    def _drag(self, context: Any, pointer: Pointer, along_axis: bool) -> None:
        sketch = self.sketch
        # A click whose mouse slips a little is no drag.
        if sketch.stroke or (pointer.place - self._last_pointer.place).length > SNAP * self._scale:
            point = sketch.aim(context, pointer, along_axis, self._preview.objects).point
            sketch.stroke, self._last_pointer = [point] if along_axis else [*sketch.stroke, point], pointer

    def _release(self, context: Any, pointer: Pointer | None) -> None:
        sketch, count = self.sketch, len(self.sketch.points)
        self._is_pressed = False
        if not sketch.stroke:
            return
        sketch.points += sketch.dragged(self._last_pointer)
        sketch.stroke = []
        if len(sketch.points) > 3 and pointer and sketch.closes(pointer):
            del sketch.points[-1]
            self._keep_if_possible(context, count)
            self._preview.close(context, sketch.points, sketch.choices)
            self.is_closed = True
        else:
            self._keep_if_possible(context, count)

    def _keep_if_possible(self, context: Any, count: int) -> None:
        """Takes back the points after the first `count` if they give no curve, and raises the `Refusal`."""
        try:
            self._preview.show(context, self.sketch.points, [], self.sketch.choices)
        except Refusal:
            del self.sketch.points[count:]
            raise

    def _follow(self, context: Any, pointer: Pointer | None, along_axis: bool) -> None:
        sketch, moving = self.sketch, []
        self._would_close = bool(pointer and not sketch.stroke and sketch.closes(pointer))
        if pointer and self._is_pressed:
            self._drag(context, pointer, along_axis)
            moving = sketch.dragged(pointer)
        elif pointer and sketch.points and not self._would_close:
            point = sketch.aim(context, pointer, along_axis, self._preview.objects).point
            moving = [] if sketch.repeats(pointer, point) else [point]
        self._preview.show(context, sketch.points, moving, sketch.choices, self._would_close)

    def _draw_points(self) -> None:
        if self.sketch.points and bpy.context.area == self._area:
            points = np.array(self.sketch.points)
            state: Any = gpu.state
            state.blend_set("ALPHA")
            state.depth_test_set("NONE")
            MarkerBatch([(_POINT, points), (_CLOSING, points[: int(self._would_close)])]).draw(self._scale)
            state.blend_set("NONE")
