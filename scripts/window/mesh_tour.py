"""Make Mesh from its button, on four networks: each under a checker, and as a wireframe."""

from collections.abc import Callable, Sequence
from functools import partial, update_wrapper
from typing import Any

import bmesh
import bpy
from hand import Action
from mathutils import Euler
from networks import NETWORKS, checker
from stage import Stage


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        return [*(update_wrapper(partial(self.mesh, each), each) for each in NETWORKS), self.undo]

    def mesh(self, network: Callable[[], dict[str, Any]]) -> Action[None]:
        hand, name = self.hand, network.__name__
        view, shading = hand.region("WINDOW").data, hand.area.spaces.active.shading
        view.view_rotation = Euler((0.6 if name == "road" else 1.2, 0, 0.35)).to_quaternion()
        view.view_location, view.view_distance = (0.2, 0.3, 1.3 if name == "tree" else 0.8), 6.5
        with bpy.context.temp_override(window=hand.window, area=hand.area):
            for obj in list(bpy.data.objects):
                bpy.data.objects.remove(obj)
            options = network()
            source = bpy.context.view_layer.objects.active
            source.data.materials.append(checker())
            bpy.ops.fair_curves.make(junctions="FLOW", **options)
            source.hide_set(True)
            bpy.ops.ed.undo_push()
        yield 0.2
        if network is not NETWORKS[0]:
            with bpy.context.temp_override(window=hand.window, area=hand.area):
                bpy.ops.fair_curves.make_mesh("INVOKE_DEFAULT", True, weld=True)
        else:
            yield from hand.push("UI", "fair_curves.make_mesh", 70)
            yield from self.open_redo_panel()
            yield from hand.push("HUD", "weld", hand.region("HUD").width // 2)
            assert bpy.context.window_manager.operators[-1].weld
        made, solid = bpy.context.view_layer.objects.active, bmesh.new()
        solid.from_mesh(made.data)
        assert name == "road" or all(edge.is_contiguous for edge in solid.edges)
        assert [obj.name for obj in bpy.context.view_layer.objects if obj.visible_get()] == [made.name]
        shading.color_type = "TEXTURE"
        yield from self.shoot(f"{name}-checker")
        shading.color_type, made.show_wire, made.show_all_edges = "OBJECT", True, True
        yield from self.shoot(f"{name}-wire")

    def undo(self) -> Action[None]:
        yield from self.hand.move(self.hand.over((0, 0, 1)))
        yield from self.hand.press("Z", ctrl=True)
        assert [obj.type for obj in bpy.context.view_layer.objects if obj.visible_get()] == ["CURVE"]
