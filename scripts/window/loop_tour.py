"""Fairing loops, hair and strokes in place, and what each step must leave behind."""

from collections.abc import Callable, Sequence
from typing import Any

import bmesh
import bpy
import numpy as np
from hand import Action
from mathutils import Euler
from models import BELLY, VASE_AROUND, VASE_RINGS, add, strands, vase
from stage import Stage

RINGS = np.arange(VASE_RINGS * VASE_AROUND).reshape(VASE_RINGS, VASE_AROUND)
FRONT = 41  # a vertex of each ring that faces the view


def places() -> Any:
    """Of the active object's points."""
    obj: Any = bpy.context.view_layer.objects.active
    if obj.type == "MESH":
        return np.array([vertex.co for vertex in list(bmesh.from_edit_mesh(obj.data).verts)])
    curves = obj.data if obj.type == "CURVES" else obj.data.layers[0].frames[0].drawing
    return np.array([each.vector for each in curves.attributes["position"].data])


def moved(before: Any) -> set[int]:
    return set(np.flatnonzero((places() != before).any(axis=1)).tolist())


def lumps(points: Any) -> float:
    """How much the turn changes from point to point, whatever their spacing."""
    edges = np.diff(points, axis=0)
    return float(np.linalg.norm(np.diff(edges / np.linalg.norm(edges, axis=1)[:, None], 2, axis=0)))


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        return self.relax, self.adjust, self.curve_through, self.relax_strands

    def relax(self) -> Action[None]:
        hand = self.hand
        add(vase())
        hand.region("WINDOW").data.view_rotation = Euler((1.25, 0, 0.68)).to_quaternion()
        yield from hand.move(hand.over((0, 0, 0)))
        yield from hand.press("TAB")
        yield from hand.press("A", alt=True)
        self.lumpy = places()
        for ring in RINGS[[BELLY, -1]]:
            edge = self.lumpy[ring[FRONT : FRONT + 2]].mean(axis=0)
            yield from hand.click(hand.over(edge), alt=True, shift=True)
        assert bpy.data.meshes["Vase"].total_vert_sel == 2 * VASE_AROUND
        yield from self.shoot("lumpy")
        yield from hand.push("UI", "fair_curves.fair_vertices", 60)
        assert moved(self.lumpy) == set(RINGS[[BELLY, -1]].ravel())
        assert lumps(places()[RINGS[-1]]) < 0.2 * lumps(self.lumpy[RINGS[-1]])
        yield from self.shoot("relaxed")

    def adjust(self) -> Action[None]:
        hand = self.hand
        yield from self.open_redo_panel()
        yield from hand.push("HUD", "lock_z", hand.region("HUD").width - 30)
        assert moved(self.lumpy)
        assert np.array_equal(places()[:, 2], self.lumpy[:, 2])
        yield from hand.click(hand.place)
        yield from hand.push("HUD", "mode", 200)
        yield from hand.press("THREE")
        edges = np.linalg.norm(np.diff(places()[RINGS[-1]], axis=0), axis=1)
        assert np.ptp(edges) < 1e-3 * edges.mean()
        yield from self.shoot("spaced")
        yield from self.undo_and_redo(self.lumpy)

    def curve_through(self) -> Action[None]:
        """From the Vertex menu."""
        hand, anchors = self.hand, RINGS[BELLY, [FRONT - 8, FRONT - 3, FRONT + 2, FRONT + 6]]
        yield from hand.press("A", alt=True)
        for anchor in anchors:
            yield from hand.click(hand.over(self.lumpy[anchor]), shift=True)
        yield from hand.press("V", ctrl=True)
        for key in ("END", "RIGHT_ARROW"):  # our entry is the last
            yield from hand.press(key)
        yield from self.shoot("menu")
        yield from hand.press("TWO")
        assert moved(self.lumpy) == set(range(anchors[0], anchors[-1])) - set(anchors)
        yield from self.shoot("through")
        yield from self.undo_and_redo(self.lumpy)
        yield from hand.press("TAB")
        bpy.data.objects["Vase"].hide_set(True)

    def relax_strands(self) -> Action[None]:
        hand = self.hand
        for kind in ("hair", "pencil") if bpy.app.version >= (4, 3) else ("hair",):
            add(strands(kind))
            for mode in ("object", "edit"):
                before = places()
                yield from self.shoot(f"{kind}-{mode}-lumpy")
                yield from hand.push("UI", "fair_curves.fair_vertices", 60)
                assert lumps(places()[:30]) < 0.5 * lumps(before[:30])
                yield from self.shoot(f"{kind}-{mode}-relaxed")
                yield from self.undo_and_redo(before)
                yield from hand.press("TAB")
                if mode == "object":
                    yield from hand.press("A")
            bpy.context.view_layer.objects.active.hide_set(True)

    def undo_and_redo(self, before: Any) -> Action[None]:
        """Ends undone."""
        after = places()
        yield from self.hand.move(self.hand.over((0, 0, 1)))
        for shift, wanted in ((False, before), (True, after), (False, before)):
            yield from self.hand.press("Z", ctrl=True, shift=shift)
            assert not moved(wanted)
