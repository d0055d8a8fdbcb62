"""Sew a seam on Suzanne and move her; lay a mountain road with a hairpin, carve it, and move the ground."""

from collections.abc import Callable, Sequence
from typing import Any

import bpy
import numpy as np
import surface_scenes as scenes
from cable_tour import joints
from hand import Action
from job_tour import PresetHand, newest
from mathutils import Vector
from stage import Stage


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand = PresetHand()
        bpy.context.preferences.system.viewport_aa = "OFF"  # for a screen without a graphics card
        return self.sew_a_seam, self.scale_suzanne, self.lay_a_road, self.carve, self.leave_the_ground

    def begin(self, build: Callable[[], Any], eye: Any, target: Any) -> Action[None]:
        hand = self.hand
        with bpy.context.temp_override(window=hand.window, area=hand.area, region=hand.region("WINDOW")):
            for obj in list(bpy.data.objects):
                bpy.data.objects.remove(obj)
            bpy.context.view_layer.update()
            build()
            bpy.ops.ed.undo_push()
        view, back = hand.region("WINDOW").data, Vector(eye) - Vector(target)
        view.view_location, view.view_distance = target, 1.3 * back.length
        view.view_rotation = back.to_track_quat("Z", "Y")
        yield 0.1

    def assert_on_suzanne(self) -> None:
        head = bpy.data.objects["Suzanne"].evaluated_get(bpy.context.evaluated_depsgraph_get())
        inverse = head.matrix_world.inverted()
        for point in (inverse @ Vector(each) for each in joints(newest())):
            assert (head.closest_point_on_mesh(point)[1] - point).length < 0.003

    def sew_a_seam(self) -> Action[None]:
        yield from self.begin(scenes.suzanne, *scenes.SUZANNE_VIEW)
        yield from self.hand.push("UI", "SEAM", 190)
        yield from self.shoot("seam")
        yield from self.hand.move(self.hand.over((0, 0, 0)))
        if bpy.data.objects["Suzanne"].mode == "EDIT":
            yield from self.hand.press("TAB")
        assert newest().data.fair_curves_recipe.surface.name == "Suzanne"
        self.assert_on_suzanne()

    def scale_suzanne(self) -> Action[None]:
        head = bpy.data.objects["Suzanne"]
        for obj in bpy.data.objects:
            obj.select_set(obj == head)
        yield from self.hand.move(self.hand.over((1, 0, 0)))
        yield from self.hand.press("S")
        yield from self.hand.move(self.hand.over((1.15, 0, 0)))
        yield 0.3
        yield from self.shoot("scaling")
        yield from self.hand.press("RET")
        assert head.scale.x > 1.05
        self.assert_on_suzanne()

    def lay_a_road(self) -> Action[None]:
        yield from self.begin(scenes.mountain, *scenes.MOUNTAIN_VIEW)
        yield from self.hand.push("UI", "ROAD", 70)
        recipe = newest().data.fair_curves_recipe
        recipe.width, recipe.surface = 6, bpy.data.objects["Ground"]
        yield 0.3
        yield from self.shoot("on-the-ground")
        recipe.max_grade = 0.08
        yield 0.3
        steps = np.diff(joints(newest()), axis=0)
        assert (abs(steps[:, 2]) <= 0.085 * np.hypot(*steps.T[:2])).all()
        yield from self.shoot("graded")

    def carve(self) -> Action[None]:
        yield from self.hand.push("UI", "fair_curves.carve", 70)
        assert bpy.data.objects["Ground"].modifiers
        yield from self.shoot("carved")

    def leave_the_ground(self) -> Action[None]:
        before = joints(newest())
        bpy.data.objects["Ground"].location.x = 30
        yield 0.5
        yield from self.shoot("left")
        assert "leaves the ground" in newest().data.fair_curves_recipe.problem
        assert (joints(newest()) == before).all()
