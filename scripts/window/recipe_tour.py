"""A pipe outlives its source: it is saved, reopened, changed in the sidebar, and rerouted."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from hand import Action, Hand
from job_tour import PresetHand
from mathutils import Euler
from models import add
from stage import Stage

ROUTE = np.array([(-3, -1, 0), (0, -1, 0), (0, 1.5, 0), (0, 1.5, 1.5), (2, 1.5, 1.5)], float)
_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
context: Any = bpy.context


def pipe() -> Any:
    return bpy.data.objects["Path Curve"]


def points() -> Any:
    return np.array([each.co for each in pipe().data.splines[0].bezier_points])


def visible() -> list[str]:
    return [obj.name for obj in context.view_layer.objects if obj.visible_get()]


def type_number(hand: Hand, name: str, text: str) -> Action[None]:
    yield from hand.push("UI", name, 195)
    for letter in text:
        key = "PERIOD" if letter == "." else _DIGITS[int(letter)]
        hand.window.event_simulate(key, "PRESS", unicode=letter, x=hand.place[0], y=hand.place[1])
        yield 0.03
    yield from hand.press("RET")


def drag(hand: Hand, key: str, start: Any, by: tuple[int, int]) -> Action[None]:
    x, y = hand.over(start)
    yield from hand.click((x, y))
    yield from hand.press(key)
    for step in (1, 2, 3):
        before = points()
        yield from hand.move((x + by[0] * step // 3, y + by[1] * step // 3))
        yield 0.15
        assert not np.array_equal(before, points()), "it follows during the drag"
    yield from hand.press("LEFTMOUSE")


def crop_for_manual(screenshot: Path) -> None:
    """Saves the pipe and the sidebar as route.png, for docs/images."""
    image: Any = bpy.data.images.load(str(screenshot))
    pixels = np.array(image.pixels[:]).reshape(image.size[1], -1, 4)[290:850, 380:]
    cropped: Any = bpy.data.images.new("Route", pixels.shape[1], pixels.shape[0])
    cropped.pixels = pixels.ravel()
    cropped.scale(pixels.shape[1] * 3 // 4, pixels.shape[0] * 3 // 4)
    cropped.save(filepath=str(screenshot.with_name("route.png")))
    bpy.data.batch_remove([image, cropped])


class _QuickHand(PresetHand):
    """Knows an operator's button by its short name, and so searches for it from the last one pushed."""

    def _hovered(self, region: Any) -> str:
        return super()._hovered(region).removeprefix("bpy.ops.fair_curves.").partition("(")[0]


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand = _QuickHand()
        return (
            self.make_and_delete_the_source,
            self.reopen,
            self.change_options,
            self.reroute,
            self.edit_by_hand,
        )

    def make_and_delete_the_source(self) -> Action[None]:
        hand, mesh = self.hand, bpy.data.meshes.new("Path")
        mesh.from_pydata(ROUTE.tolist(), [(i, i + 1) for i in range(4)], [])
        add(bpy.data.objects.new("Path", mesh))
        view = hand.region("WINDOW").data
        view.view_rotation, view.view_distance = Euler((1.0, 0, 0.5)).to_quaternion(), 12
        yield from hand.push("UI", "PIPE", 190)
        yield from self.shoot("made")
        pipe().select_set(False)
        bpy.data.objects["Path"].select_set(True)
        yield from hand.move((500, 700))
        yield from hand.press("DEL")
        assert list(bpy.data.objects) == [pipe()]

    def reopen(self) -> Action[None]:
        file = str(self.folder / "pipe.blend")
        with context.temp_override(window=self.hand.window):
            bpy.ops.wm.save_as_mainfile(filepath=file)
        bpy.ops.wm.open_mainfile(filepath=file, load_ui=False)
        yield 1.0
        self.hand.window = context.window_manager.windows[0]
        yield from self.hand.click(self.hand.over((-1.5, -1, 0)))
        assert context.view_layer.objects.selected[:] == [pipe()]

    def change_options(self) -> Action[None]:
        yield from type_number(self.hand, "width", "0.4")
        assert np.isclose(pipe().data.bevel_depth, 0.2)
        before = points()
        yield from type_number(self.hand, "fillet", "0.5")
        assert points()[1, 0] < before[1, 0] - 0.01, "the bend starts sooner"
        yield from self.shoot("changed")

    def reroute(self) -> Action[None]:
        hand, shapes = self.hand, [points()]
        yield from hand.push("UI", "edit_route", 70)
        yield from drag(hand, "G", ROUTE[0], (-30, -90))
        shapes.append(points())
        yield from drag(hand, "E", ROUTE[-1], (30, -180))
        shapes.append(points())
        yield from self.shoot("rerouted")
        for presses, wanted in ((1, 1), (2, 0)):  # a click that selects is a step too
            for _ in range(presses):
                yield from hand.press("Z", ctrl=True)
            assert np.allclose(points(), shapes[wanted], atol=1e-5), "one Undo takes back one edit"
        for _ in range(3):
            yield from hand.press("Z", ctrl=True, shift=True)
        yield from hand.press("TAB")
        assert np.allclose(points(), shapes[2], atol=1e-5)
        assert (list(bpy.data.objects), context.view_layer.objects.active) == ([pipe()], pipe())
        yield from self.shoot("finished")
        yield from hand.press("Z", ctrl=True)
        assert context.view_layer.objects.active.mode == "EDIT", "Undo goes back into the route"
        for _ in range(5):
            yield from hand.press("Z", ctrl=True)
        assert visible() == ["Path Curve"]
        assert np.allclose(points(), shapes[0], atol=1e-5)
        assert np.isclose(pipe().data.fair_curves_recipe.fillet, 0.5)

    def edit_by_hand(self) -> Action[None]:
        hand = self.hand
        pipe().data.splines[0].bezier_points[2].co.z += 0.5
        edited = points()
        yield from type_number(hand, "fillet", "0.3")
        assert np.array_equal(points(), edited)
        yield from self.shoot("asks")
        yield from hand.push("UI", "edit_route", 70)
        yield from self.shoot("dialog")
        yield from hand.press("ESC")
        yield from hand.push("UI", "link", 190)
        assert not points()[:3, 2].any(), "the edit is discarded"
        crop_for_manual(next(self.folder.glob("*-rerouted.png")))
