"""Hanging cables: wire a desk and a street, drag a support and an obstacle, and cancel long work."""

from collections.abc import Callable, Sequence
from typing import Any

import bpy
import cable_scenes as scenes
import numpy as np
from hand import Action
from job_tour import PresetHand, newest
from mathutils import Vector
from stage import Stage


def joints(curve: Any) -> np.ndarray:
    return np.array(
        [curve.matrix_world @ p.co for spline in curve.data.splines for p in spline.bezier_points]
    )


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand, self.button = PresetHand(), None
        bpy.context.preferences.system.viewport_aa = "OFF"  # for a screen without a graphics card
        return self.wire_a_desk, self.drag_an_obstacle, self.wire_a_street, self.drag_a_support, self.cancel

    def begin(self, build: Callable[[], Any], eye: Any, target: Any) -> Action[None]:
        with bpy.context.temp_override(window=self.hand.window, area=self.hand.area):
            for obj in list(bpy.data.objects):
                bpy.data.objects.remove(obj)
            scenes.select(build())
            bpy.ops.ed.undo_push()
        view, back = self.hand.region("WINDOW").data, Vector(eye) - Vector(target)
        view.view_location, view.view_distance, view.view_rotation = (
            target,
            back.length,
            back.to_track_quat("Z", "Y"),
        )
        self.hand.area.spaces.active.shading.color_type = "OBJECT"
        yield 0.1

    def hang(self) -> Action[None]:
        if self.button:
            yield from self.hand.click(self.button)
        else:
            yield from self.hand.push("UI", "HANGING", 70)
            self.button = self.hand.place

    def wait(self) -> Action[None]:
        while self.hand.window.modal_operators:
            yield 0.2

    def drag(self, obj: Any, by: Any, name: str) -> Action[None]:
        """Grabs the object, and takes a screenshot before letting go."""
        scenes.select(obj)
        start = obj.location.copy()
        yield from self.hand.move(self.hand.over(start))
        yield from self.hand.press("G")
        yield from self.hand.press("XYZ"[int(np.abs(by).argmax())])
        for share in (0.3, 0.6, 1):
            yield from self.hand.move(self.hand.over(start + share * Vector(by)))
            yield 0.2
        yield from self.shoot(name)
        yield from self.hand.press("RET")
        assert (obj.location - start).length > 0.5 * Vector(by).length

    def wire_a_desk(self) -> Action[None]:
        yield from self.begin(scenes.desk, *scenes.DESK_VIEW)
        yield from self.hang()
        yield from self.wait()
        assert len(newest().data.splines) == 3
        newest().data.fair_curves_recipe.sag = 0.6
        yield 0.5
        assert 0 < joints(newest())[:, 2].min() < 0.01
        yield from self.shoot("desk")

    def drag_an_obstacle(self) -> Action[None]:
        cables, book = newest(), bpy.data.objects["Book"]
        yield from self.drag(book, (0.12, 0, 0), "book")
        over = joints(cables)[(abs(joints(cables)[:, :2] - book.location[:2]) < (0.075, 0.16)).all(axis=1)]
        assert over[:, 2].min() > book.location.z

    def wire_a_street(self) -> Action[None]:
        yield from self.begin(scenes.street, *scenes.STREET_VIEW)
        yield from self.hang()
        yield from self.wait()
        assert len(newest().data.splines) == 8

    def drag_a_support(self) -> Action[None]:
        hooks = [bpy.data.objects.new("Hook", None) for _ in range(2)]
        for hook, place in zip(hooks, ((0, -0.3, 5), (8, -8, 5)), strict=True):
            bpy.context.scene.collection.objects.link(hook)
            hook.location = place
        scenes.select(*hooks)
        yield from self.hang()
        yield from self.wait()
        cable = bpy.data.objects["Hook Cable"]
        yield from self.drag(hooks[1], (0, 0, -4.5), "support")
        assert np.linalg.norm(joints(cable) - hooks[1].location, axis=1).min() < 1e-4
        assert joints(cable)[:, 2].min() > 0

    def cancel(self) -> Action[None]:
        def build(count: int) -> Any:
            scenes.box("Floor", (-9, -9, -1), (9, 9, 0), scenes.GROUND)
            return scenes.edges("Many", [[(-3, y, 0.1), (3, y, 0.1)] for y in np.linspace(-8, 8, count)], [])

        yield from self.begin(lambda: build(900), (9, -14, 9), (0, 0, 0))
        yield from self.hang()
        yield from self.shoot("working")
        assert self.hand.window.modal_operators
        yield from self.hand.press("ESC")
        assert not self.hand.window.modal_operators
        assert not [obj for obj in bpy.data.objects if obj.type == "CURVE"]
        yield from self.begin(lambda: build(30), (9, -14, 9), (0, 0, 0))
        yield from self.hang()
        yield from self.wait()
        assert len(newest().data.splines) == 30
        yield from self.shoot("finished")
