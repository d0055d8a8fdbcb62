"""Each preset from its button, and what only a button does."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import bpy
from hand import Action, Hand
from jobs import JOBS
from mathutils import Euler
from stage import Stage


class PresetHand(Hand):
    """Knows a preset's button by its preset."""

    def _hovered(self, region: Any) -> str:
        button = super()._hovered(region)
        return found[1] if (found := re.search(r"preset='(\w+)'", button)) else button


def newest() -> Any:
    return max((obj for obj in bpy.data.objects if obj.type == "CURVE"), key=lambda obj: obj.session_uid)


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand = PresetHand()
        return self.press_each_preset, self.refair_a_pipe, self.link_a_moving_source

    def begin(self, job: str) -> Action[Any]:
        hand = self.hand
        with bpy.context.temp_override(window=hand.window, area=hand.area, region=hand.region("WINDOW")):
            if bpy.context.mode != "OBJECT":
                bpy.ops.object.mode_set(mode="OBJECT")
            for obj in list(bpy.data.objects):
                bpy.data.objects.remove(obj)
            bpy.context.view_layer.update()
            source = JOBS[job]()
            bpy.ops.ed.undo_push()
        yield 0.1
        return source

    def press_each_preset(self) -> Action[None]:
        hand = self.hand
        hand.region("WINDOW").data.view_rotation = Euler((1.1, 0, 0.4)).to_quaternion()
        for number, job in enumerate(JOBS):
            yield from self.begin(job)
            yield from hand.push("UI", job, 190 if number % 2 else 70)
            data = newest().data
            assert bool(data.bevel_depth or data.extrude) == (job not in ("CAMERA", "AIRFOIL")), job
            if not number:
                yield from self.open_redo_panel()
            yield from self.shoot(job.lower())

    def refair_a_pipe(self) -> Action[None]:
        """The button starts from the pipe's own options, whatever was pressed last."""
        yield from self.begin("PIPE")
        yield from self.hand.push("UI", "PIPE", 190)
        before = [point.co[:] for point in newest().data.splines[0].bezier_points]
        yield from self.hand.push("UI", "fair_curves.refair", 190)
        assert [point.co[:] for point in newest().data.splines[0].bezier_points] == before
        assert bpy.context.window_manager.operators[-1].preset == "PIPE"
        yield from self.shoot("refair")

    def link_a_moving_source(self) -> Action[None]:
        hand = self.hand
        for moves in (True, False):
            source = yield from self.begin("CABLE")
            if moves:
                with bpy.context.temp_override(window=hand.window):
                    source.modifiers.new("Sway", "WAVE")
                    bpy.ops.ed.undo_push()
            yield from hand.push("UI", "fair_curves.make")
            assert not newest().data.fair_curves_recipe.live, "Live Link is not remembered"
            yield from hand.push("HUD", "live", hand.region("HUD").width // 2)
            assert not newest().data.bevel_depth
            assert newest().data.fair_curves_recipe.source
            assert newest().data.fair_curves_recipe.steady == moves
            yield from self.shoot("steady" if moves else "still")
