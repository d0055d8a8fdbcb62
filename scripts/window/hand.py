"""A mouse and a keyboard for Blender's window. Every action is a generator that yields seconds to wait.

Buttons are found as a person finds them, by hovering, so no position depends on the version or the theme.
"""

from collections.abc import Generator
from typing import Any, TypeVar

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

Result = TypeVar("Result")
Action = Generator[float, None, Result]
Place = tuple[int, int]

ROW = 10  # pixels between the places tried: half a button's height
SETTLE = 0.4  # seconds for panels to finish sliding, and for the overlay to count an edit as over


class Hand:
    def __init__(self) -> None:
        self.window = bpy.context.window_manager.windows[0]
        self.place = (0, 0)
        self._pushed: dict[str, int] = {}  # how high the last button of each region was, to search from there

    @property
    def area(self) -> Any:
        return max(self.window.screen.areas, key=lambda area: area.width * area.height)

    def region(self, kind: str) -> Any:
        return next(region for region in self.area.regions if region.type == kind)

    def over(self, point: Any) -> Place:
        """Where a point of the scene shows in the window."""
        region = self.region("WINDOW")
        x, y = location_3d_to_region_2d(region, region.data, point)
        return region.x + round(x), region.y + round(y)

    def move(self, place: Place) -> Action[None]:
        self.place = place
        self._send("MOUSEMOVE", "NOTHING")
        yield 0.01
        yield 0.0

    def press(self, key: str, **modifiers: bool) -> Action[None]:
        self._send(key, "PRESS", **modifiers)
        yield 0.03
        self._send(key, "RELEASE", **modifiers)
        yield 0.03
        yield SETTLE
        yield 0.03

    def click(self, place: Place, **modifiers: bool) -> Action[None]:
        yield from self.move((place[0] + 1, place[1]))
        yield from self.move(place)
        yield from self.press("LEFTMOUSE", **modifiers)

    def push(self, kind: str, name: str, inset: int = 140) -> Action[None]:
        """Clicks the button of an operator or a property, `inset` pixels from the left of that region."""
        region = self.region(kind)
        x, seen = region.x + round(inset * bpy.context.preferences.system.ui_scale), set()
        for scroll in ("PAGE_DOWN", "PAGE_UP", "HOME"):
            rows = list(range(region.y + region.height - ROW, region.y, -ROW))
            if "." not in name and kind in self._pushed:  # of an operator's buttons, take the first
                rows.sort(key=lambda y: abs(y - self._pushed[kind]))
            for y in rows:
                yield from self.move((x, y))
                seen.add(button := self._hovered(region))
                if button == name or button.startswith(f"bpy.ops.{name}("):
                    self._pushed[kind] = y
                    yield from self.click((x, y))
                    return
            yield from self.move((x, region.y + region.height // 2))
            yield from self.press(scroll)
        raise LookupError(f"No button for {name}, only for {sorted(seen)}")

    def _hovered(self, region: Any) -> str:
        with bpy.context.temp_override(window=self.window, area=self.area, region=region):
            if bpy.ops.ui.copy_python_command_button.poll():
                bpy.ops.ui.copy_python_command_button()
                return bpy.context.window_manager.clipboard
            hovered = bpy.context.property
        return hovered[1].rpartition(".")[2] if hovered else ""

    def _send(self, kind: str, value: str, **modifiers: bool) -> None:
        self.window.event_simulate(kind, value, x=self.place[0], y=self.place[1], **modifiers)
