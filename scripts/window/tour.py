"""The steps of the drive, and what each must leave behind. Runs inside Blender."""

import importlib
import subprocess
import sys
import traceback
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from hand import Action, Hand
from mathutils import Euler
from models import AROUND, add, automatic_curve, bowl

MODULE = "bl_ext.user_default.fair_curves"
SCHEME_KEYS = {"STRAIN": "TWO", "PH": "FIVE", "FAIR": "ONE"}  # a number picks that entry of a menu


def start() -> None:
    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.show_tooltips = False
    folder, screenshot = sys.argv[-2:]
    steps = Tour(Path(folder), screenshot).steps()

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


def curves() -> list[Any]:
    return [obj for obj in bpy.data.objects if obj.type == "CURVE"]


class Tour:
    def __init__(self, folder: Path, screenshot: str) -> None:
        self.folder, self.screenshot, self.hand, self.shots = folder, screenshot, Hand(), 0

    def steps(self) -> Action[None]:
        try:
            for step in (
                self.set_up,
                self.make,
                self.change_scheme,
                self.toggle_overlays,
                self.undo,
                self.follow_live_link,
                self.find_faults,
                self.bake,
                self.disable_and_enable,
            ):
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
        add(bowl())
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

    def make(self) -> Action[None]:
        hand, (a, b) = self.hand, (vertex.co.copy() for vertex in bpy.data.meshes["Bowl"].vertices[:2])
        yield from hand.move(hand.over((a + b) / 2))
        yield from hand.press("TAB")
        yield from hand.press("A", alt=True)
        yield from hand.click(hand.place, alt=True)
        assert bpy.data.meshes["Bowl"].total_vert_sel == AROUND
        yield from hand.push("UI", "fair_curves.make")
        ((spline,),) = (curve.data.splines for curve in curves())
        assert (len(spline.bezier_points), spline.use_cyclic_u) == (AROUND, True)
        yield from self.shoot("made", coloured=True)

    def change_scheme(self) -> Action[None]:
        hand = self.hand
        panel = hand.region("HUD")
        yield from hand.click((panel.x + 60, panel.y + panel.height // 2))
        for scheme, key in SCHEME_KEYS.items():
            yield from hand.push("HUD", "scheme", 200)
            yield from hand.press(key)
            assert bpy.context.window_manager.operators[-1].scheme == scheme
            assert [curve.data.splines[0].type for curve in curves()] == [
                "NURBS" if scheme == "PH" else "BEZIER"
            ]
            yield from self.shoot(scheme.lower())

    def toggle_overlays(self) -> Action[None]:
        settings = bpy.context.window_manager.fair_curves_overlay
        for name in ("use_range", "show_comb", "show_markers", "show_ghost", "show_legend"):
            before = getattr(settings, name)
            yield from self.hand.push("UI", name, 60)
            assert getattr(settings, name) != before
            yield from self.shoot(name)
            yield from self.hand.click(self.hand.place)
            assert getattr(settings, name) == before
        for mode, key in {"SIGN": "TWO", "CURVATURE": "THREE", "AGREEMENT": "FOUR", "TORSION": "ONE"}.items():
            yield from self.hand.push("UI", "mode")
            yield from self.hand.press(key)
            assert settings.mode == mode
            yield from self.shoot(mode.lower())
        yield from self.hand.push("UI", "show", 33)
        yield from self.shoot("overlay-off", coloured=False)
        yield from self.hand.click(self.hand.place)
        yield from self.hand.move(self.hand.over((0, 0, 1)))
        for shown in (False, True):
            yield from self.hand.press("Z", shift=True, alt=True)  # Blender's switch for all overlays
            yield from self.shoot(f"all-overlays-{'on' if shown else 'off'}", coloured=shown)

    def undo(self) -> Action[None]:
        yield from self.hand.move(self.hand.over((0, 0, 1)))
        yield from self.hand.press("Z", ctrl=True)
        assert not curves()
        yield from self.shoot("undone", coloured=False)

    def follow_live_link(self) -> Action[None]:
        hand = self.hand
        yield from hand.push("UI", "fair_curves.make")
        yield from hand.push("HUD", "live")
        yield from hand.click(hand.over(bpy.data.meshes["Bowl"].vertices[0].co))
        assert bpy.data.meshes["Bowl"].total_vert_sel == 1
        yield from self.drag_and_undo("live")
        curves()[0].hide_set(True)

    def find_faults(self) -> Action[None]:
        """On a curve with Blender's automatic handles, which overshoot where the steps are uneven."""
        hand = self.hand
        yield from hand.press("TAB")
        bpy.data.objects["Bowl"].hide_set(True)
        add(automatic_curve())
        yield from hand.push("UI", "show_comb", 60)
        hand.region("WINDOW").data.view_distance = 9.5
        yield from self.shoot("faults")
        yield from hand.push("UI", "fair_curves.select_faults")
        points = bpy.data.curves["Automatic"].splines[0].bezier_points
        assert 0 < sum(point.select_control_point for point in points) < len(points)
        yield from self.shoot("faults-selected")

        yield from self.drag_and_undo("edited")
        yield from hand.press("TAB")

    def bake(self) -> Action[None]:
        yield from self.hand.push("UI", "fair_curves.bake_preview")
        assert bpy.context.view_layer.objects.active.data.color_attributes
        yield from self.shoot("baked")
        yield from self.hand.press("Z", ctrl=True)
        assert not any(obj.name.endswith("Preview") for obj in bpy.data.objects)

    def disable_and_enable(self) -> Action[None]:
        hand = self.hand
        bpy.context.preferences.active_section = "ADDONS"
        bpy.context.window_manager.addon_search = "Fair Curves"
        for verb in ("disable", "enable"):
            hand.area.type = "PREFERENCES"
            yield 0.5
            yield from hand.push("WINDOW", f"preferences.addon_{verb}", 45)
            assert (MODULE in bpy.context.preferences.addons) == (verb == "enable")
            hand.area.type = "VIEW_3D"
            yield from self.shoot(f"{verb}d", coloured=verb == "enable")

    def drag_and_undo(self, name: str) -> Action[None]:
        """Grabs what is selected, and sees the overlay follow before the move is confirmed."""
        hand, at_first = self.hand, self.drawn()
        yield from hand.move(hand.over((0, 0, 1)))
        yield from hand.press("G")
        for _ in range(3):
            before = self.drawn()
            yield from hand.move((hand.place[0], hand.place[1] + 25))
            yield 0.1
            assert not np.array_equal(self.drawn(), before)
        yield from hand.press("LEFTMOUSE")
        yield from self.shoot(name)
        yield from hand.press("Z", ctrl=True)
        assert np.array_equal(self.drawn(), at_first)

    def drawn(self) -> Any:
        """The control points of what the overlay last drew."""
        (study,) = importlib.import_module(f"{MODULE}.addon.view.overlay.viewport").OVERLAY.drawings
        return study.parts[0].chains.segments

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
