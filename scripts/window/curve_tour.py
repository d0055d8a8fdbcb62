"""Making curves and looking at them, and what each step must leave behind."""

import importlib
from collections.abc import Callable, Sequence
from typing import Any

import bpy
import numpy as np
from hand import Action
from models import AROUND, add, automatic_curve, bowl
from stage import MODULE, Stage

SCHEME_KEYS = {"STRAIN": "TWO", "PH": "FIVE", "FAIR": "ONE"}  # a number picks that entry of a menu


def curves() -> list[Any]:
    return [obj for obj in bpy.data.objects if obj.type == "CURVE"]


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        return (
            self.make,
            self.change_scheme,
            self.toggle_overlays,
            self.undo,
            self.follow_live_link,
            self.find_faults,
            self.come_and_go,
            self.bake,
            self.disable_and_enable,
        )

    def set_up(self) -> Action[None]:
        """Starts with the report unfolded. A script cannot find a panel's header, to click it."""
        panels = [
            getattr(bpy.types, f"FAIR_CURVES_PT_{name}")
            for name in ("report", "overlay", "markers", "preview")
        ]
        for panel in reversed(panels):
            bpy.utils.unregister_class(panel)
        panels[0].bl_options = panels[-1].bl_options = set()
        for panel in panels:
            bpy.utils.register_class(panel)
        yield from super().set_up()

    def make(self) -> Action[None]:
        add(bowl())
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
        yield from self.open_redo_panel()
        panel = hand.region("HUD")
        for _ in ("More Options", "Advanced"):  # each is the last fold in turn
            yield from hand.click((panel.x + 60, panel.y + 22))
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
        for name in ("use_range", "show_comb", "show_ups", "show_markers", "show_ghost", "show_legend"):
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
        yield from self.hand.push("UI", "show", 42)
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

    def come_and_go(self) -> Action[None]:
        """The overlay follows the tab, and without it lasts from one of our operators to the next other."""
        hand, sidebar = self.hand, self.hand.region("UI")
        yield from hand.click((sidebar.x + sidebar.width - 10, sidebar.y + sidebar.height - 20))
        yield from self.shoot("other-tab", coloured=False)
        yield from self.open_tab()
        yield from self.shoot("our-tab", coloured=True)
        yield from hand.move(hand.over((0, 0, 1)))
        yield from hand.press("N")
        yield from self.shoot("no-sidebar", coloured=False)
        with bpy.context.temp_override(window=hand.window, area=hand.area):
            bpy.ops.fair_curves.refair("EXEC_DEFAULT", True)
        yield from self.shoot("after-refair", coloured=True)
        for key in ("G", "RET"):
            yield from hand.press(key)
        yield from self.shoot("moved-on", coloured=False)
        yield from hand.press("N")

        curves()[0].data.bevel_depth = 0.12
        bpy.context.window_manager.fair_curves_overlay.show_comb = False  # which shows on bodies too
        with bpy.context.temp_override(window=hand.window, area=hand.area):
            bpy.ops.mesh.primitive_cube_add(size=1.6, location=(2.4, -0.4, 2.2))
        bpy.context.view_layer.objects.active.select_set(False)
        bpy.context.view_layer.objects.active = curves()[0]
        curves()[0].select_set(True)
        yield from self.shoot("body", coloured=False)
        yield from hand.push("UI", "show_on_bodies", 60)
        yield from self.shoot("dimmed", coloured=True)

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
        (analysis,) = importlib.import_module(f"{MODULE}.addon.view.overlay.viewport").OVERLAY.drawings
        return analysis.parts[0].chains.segments
