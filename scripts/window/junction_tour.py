"""A tree that flows through its junctions, and is then split at them."""

from collections.abc import Callable, Sequence

import bpy
from body_tour import Tour as BodyTour
from hand import Action
from job_tour import PresetHand, newest

TRUNK = [(0, 0, -1), (0.3, 0, 0), (-0.1, 0.1, 1), (0.3, 0, 2), (0.1, 0, 3)]
BRANCHES = [(1.3, 0, 0.4), (2, 0.2, 1.3), (-1.2, 0, 1.2), (-1.8, 0, 2.1)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 5), (5, 6), (2, 7), (7, 8)]


class Tour(BodyTour):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        self.hand = PresetHand()
        return (self.flow_and_split,)

    def flow_and_split(self) -> Action[None]:
        mesh = bpy.data.meshes.new("Tree")
        mesh.from_pydata(TRUNK + BRANCHES, EDGES, [])
        yield from self.begin(mesh)
        yield from self.hand.push("UI", "CABLE", 70)
        curve = newest().data
        assert len(curve.splines) == 3
        for name, value in (("width", 0.3), ("taper", 0.2)):
            setattr(curve.fair_curves_recipe, name, value)
        yield 0.5
        yield from self.shoot("flow")
        curve.fair_curves_recipe.junctions = "SPLIT"
        yield 0.5
        assert len(curve.splines) == 5
        yield from self.shoot("split")
