"""A camera path from its button, flown, and seen through the camera."""

from collections.abc import Callable, Sequence

import bpy
import numpy as np
from hand import Action
from job_tour import PresetHand, newest
from job_tour import Tour as JobTour


class Tour(JobTour):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand = PresetHand()
        return (self.fly,)

    def fly(self) -> Action[None]:
        hand = self.hand
        yield from self.begin("CAMERA")
        yield from hand.push("UI", "CAMERA", 70)
        yield from hand.push("UI", "fair_curves.fly", 70)
        yield from self.open_redo_panel()
        yield from self.shoot("rig")
        yield from hand.move(hand.over((0, 0, 0)))
        yield from hand.press("NUMPAD_0")
        path, scene = newest(), bpy.context.scene
        for frame, index in ((scene.frame_end, -1), (scene.frame_start, 0)):
            scene.frame_set(frame)
            end = path.matrix_world @ path.data.splines[0].bezier_points[index].co
            assert np.allclose(scene.camera.matrix_world.translation, end, atol=1e-3)
        scene.frame_set((scene.frame_start + scene.frame_end) // 3)
        yield from self.shoot("view")
