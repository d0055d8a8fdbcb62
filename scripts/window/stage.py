"""What the tours share: an empty viewport with our tab open, and screenshots. Runs inside Blender."""

import importlib
import subprocess
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

import bpy
import numpy as np
from hand import Action, Hand
from mathutils import Euler

MODULE = "bl_ext.user_default.fair_curves"


def start() -> None:
    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.show_tooltips = False
    module, folder, screenshot = sys.argv[-3:]
    steps = importlib.import_module(module).Tour(Path(folder), screenshot).run()

    def tick() -> float | None:
        try:
            return next(steps)
        except StopIteration:
            print("Every step passed")
        except Exception:  # noqa: BLE001 - whatever failed, Blender must still quit
            traceback.print_exc()
        bpy.ops.wm.quit_blender()
        return None

    bpy.app.timers.register(tick, first_interval=1, persistent=True)


class Stage:
    def __init__(self, folder: Path, screenshot: str) -> None:
        self.folder, self.screenshot, self.hand, self.shots = folder, screenshot, Hand(), 0

    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        raise NotImplementedError

    def run(self) -> Action[None]:
        try:
            for step in (self.set_up, *self.steps()):
                yield from step()
                print("Passed:", step.__name__.replace("_", " "))
        except Exception:
            yield from self.shoot("failed")
            raise

    def set_up(self) -> Action[None]:
        hand = self.hand
        yield from hand.move(hand.over((0, 0, 0)))
        yield from hand.press("ESC")
        for obj in list(bpy.data.objects):
            bpy.data.objects.remove(obj)
        yield from hand.press("SPACE", ctrl=True)
        space, view = hand.area.spaces.active, hand.region("WINDOW").data
        space.overlay.show_cursor = space.show_region_toolbar = space.show_region_tool_header = False
        space.overlay.show_axis_x = space.overlay.show_axis_y = False
        view.view_rotation = Euler((0.72, 0, 0.68)).to_quaternion()
        view.view_location, view.view_distance = (0.1, 0.2, 0.68), 7.8
        yield from hand.press("N")
        yield from self.open_tab()
        yield from self.shoot("start", coloured=False)

    def open_tab(self) -> Action[None]:
        sidebar = self.hand.region("UI")
        for y in range(sidebar.y + sidebar.height - 20, sidebar.y, -40):
            if sidebar.active_panel_category == "Fair Curves":
                return
            yield from self.hand.click((sidebar.x + sidebar.width - 10, y))
        raise LookupError("The sidebar has no Fair Curves tab")

    def open_redo_panel(self) -> Action[None]:
        panel = self.hand.region("HUD")
        yield from self.hand.click((panel.x + 60, panel.y + panel.height // 2))

    def shoot(self, name: str, coloured: bool | None = None) -> Action[None]:
        """Saves a screenshot. `coloured` is whether it must show the overlay's blue, or must not."""
        for _ in range(6):  # panels slide into place over several redraws
            yield 0.08
        self.shots += 1
        path = str(self.folder / f"{self.shots:02}-{name}.png")
        if self.screenshot:
            subprocess.run([self.screenshot, path], check=True)
        else:
            with bpy.context.temp_override(window=self.hand.window):
                bpy.ops.screen.screenshot(filepath=path)
        if coloured is not None:
            image = bpy.data.images.load(path)
            red, green, blue, _ = np.array(image.pixels[:]).reshape(-1, 4).T
            bpy.data.images.remove(image)
            assert (((red < 0.25) & (green < 0.6) & (blue > 0.97)).sum() > 200) == coloured, name
