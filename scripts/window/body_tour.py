"""Large and faulty bodies: a Cable on 10,000 hairs, and a road that folds."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from time import perf_counter
from typing import Any

import bpy
import numpy as np
from hand import Action
from job_tour import PresetHand, newest
from mathutils import Euler
from stage import Stage

HAIRS, POINTS = 10_000, 12
HAIRPIN = [(0, 0), (20, 0), (40, 0), (43, 2), (40, 4.5), (20, 8), (0, 12)]


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand = PresetHand()
        return self.fold_a_road, self.orbit_a_cable_on_many_hairs

    def begin(self, data: Any) -> Action[None]:
        with bpy.context.temp_override(window=self.hand.window):
            for obj in list(bpy.data.objects):
                bpy.data.objects.remove(obj)
            source = bpy.data.objects.new(data.name, data)
            bpy.context.scene.collection.objects.link(source)
            bpy.context.view_layer.objects.active = source
            source.select_set(True)
            bpy.ops.ed.undo_push()
        yield 0.1

    def fold_a_road(self) -> Action[None]:
        mesh = bpy.data.meshes.new("Hairpin")
        mesh.from_pydata(
            [(x / 8 - 3.5, y / 8, 0) for x, y in HAIRPIN], list(pairwise(range(len(HAIRPIN)))), []
        )
        yield from self.begin(mesh)
        self.hand.region("WINDOW").data.view_rotation = Euler((0.3, 0, 0)).to_quaternion()
        with bpy.context.temp_override(window=self.hand.window, area=self.hand.area):
            bpy.ops.fair_curves.make("EXEC_DEFAULT", True, preset="ROAD", width=0.75)
        assert "fold" in newest().data["fair_curves"]["kinds"]
        yield from self.shoot("fold")

    def orbit_a_cable_on_many_hairs(self) -> Action[None]:
        hand, rng, t = self.hand, np.random.default_rng(1), np.linspace(0, 1, POINTS)[:, None]
        out = rng.normal(size=(HAIRS, 1, 3))
        out /= np.linalg.norm(out, axis=2, keepdims=True)
        waves = 0.02 * t * np.sin(9 * t + rng.uniform(0, 7, (HAIRS, 1, 3)))
        hair: Any = bpy.data.hair_curves.new("Hair")
        hair.add_curves([POINTS] * HAIRS)
        points = out * (1 + 0.6 * t) - (0.5 * t**2 - 1) * (0, 0, 1) + waves
        hair.attributes["position"].data.foreach_set("vector", points.ravel())
        radii = np.tile(0.004 - 0.003 * t.ravel(), HAIRS)
        hair.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", radii)
        preferences = bpy.context.preferences  # so that a screen without a graphics card draws each view once
        preferences.system.viewport_aa, preferences.view.smooth_view = "OFF", 0
        yield from self.begin(hair)
        bpy.data.objects["Hair"].display_type = "BOUNDS"
        start = perf_counter()
        yield from hand.push("UI", "CABLE", 70)
        print(f"Finding the button, making the cable and drawing it took {perf_counter() - start:.1f} s")
        assert len(newest().data.splines) == HAIRS
        yield from hand.move(hand.over((0, 0, 1)))
        view, start = hand.region("WINDOW").data, perf_counter()
        before = view.view_rotation.copy()
        yield from hand.press("NUMPAD_2")
        print(f"One step of orbit took {perf_counter() - start:.1f} s")
        assert view.view_rotation.rotation_difference(before).angle > 0.2
        yield from self.shoot("hair")
