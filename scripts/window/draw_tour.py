"""Drawing a pipe, a seam, a road and a hanging cable with the mouse, and carving the road's ground."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from time import thread_time
from typing import Any

import bpy
import numpy as np
from hand import Action
from mathutils import Euler, Vector
from stage import MODULE, Stage

TOOL = "fair_curves.draw_tool"


def curves() -> list[Any]:
    return [obj for obj in bpy.data.objects if obj.type == "CURVE"]


def route_of(obj: Any) -> Any:
    route = importlib.import_module(f"{MODULE}.addon.live.stored").read_route(obj.data)
    return route.moved(np.array(obj.matrix_world))


def hill(x: Any, y: Any) -> Any:
    return 0.16 * y + 3 * np.sin(x / 16) * np.cos(y / 21) + 0.7 * np.sin(x / 5 + y / 7)


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        return self.pipe, self.escape, self.freehand, self.seam, self.road, self.cable, self.fifty_points

    def in_viewport(self) -> Any:
        hand = self.hand
        return bpy.context.temp_override(window=hand.window, area=hand.area, region=hand.region("WINDOW"))

    def begin(
        self, preset: str, distance: float, build: Callable[[], Any] = tuple, tilt: float = 1.0
    ) -> Action[None]:
        space, view = self.hand.area.spaces.active, self.hand.region("WINDOW").data
        space.show_region_toolbar = space.show_region_tool_header = True
        space.overlay.show_floor = False
        view.view_location, view.view_distance = (0, 0, 0), distance
        view.view_rotation = Euler((tilt, 0, 0.3)).to_quaternion()
        with self.in_viewport():
            bpy.data.batch_remove([*bpy.data.objects, *bpy.data.curves])
            build()
            bpy.ops.wm.tool_set_by_id(name=TOOL)
            tool = bpy.context.workspace.tools.from_space_view3d_mode("OBJECT")
            tool.operator_properties("fair_curves.draw").preset = preset
            bpy.ops.ed.undo_push()
        yield 0.5

    def send(self, kind: str, value: str, point: Any, **modifiers: bool) -> None:
        """Without waiting for a redraw, which on a virtual screen takes far longer than the event."""
        x, y = self.hand.place = self.hand.over(point)
        self.hand.window.event_simulate(kind, value, x=x, y=y, **modifiers)

    def click_at(self, points: Iterable[Any], **modifiers: bool) -> Action[None]:
        for point in points:
            for event in (("MOUSEMOVE", "NOTHING"), ("LEFTMOUSE", "PRESS"), ("LEFTMOUSE", "RELEASE")):
                self.send(*event, point, **modifiers)
        yield 0.1
        yield 0.0

    def finish(self, name: str) -> Action[Any]:
        yield from self.hand.press("RET")
        yield from self.shoot(name)
        (made,) = curves()
        assert len(bpy.data.curves) == 1
        assert bpy.context.view_layer.objects.active == made
        return made

    def pipe(self) -> Action[None]:
        hand = self.hand
        yield from self.begin("PIPE", 12)
        yield from self.click_at([(-4, -2, 0)])
        yield from self.click_at([(-1, -1.8, 0), (-1.1, -2, 2), (3, 3, 3)], ctrl=True)
        yield from hand.press("BACK_SPACE")
        for key in ("NUMPAD_6", "WHEELDOWNMOUSE"):
            before = hand.region("WINDOW").data.view_matrix.copy()
            yield from hand.press(key)
            assert hand.region("WINDOW").data.view_matrix != before
        yield from self.click_at([(-1, 1, 2)], ctrl=True)
        yield from hand.move(hand.over((2, 1, 2)))
        yield from self.shoot("pipe-growing")
        legs = np.diff(route_of((yield from self.finish("pipe"))).points(), axis=0)
        assert np.array_equal(abs(legs) > 1e-4, np.eye(3)[[0, 2, 1]]), legs
        yield from hand.press("Z", ctrl=True)
        assert not bpy.data.objects
        assert not bpy.data.curves

    def escape(self) -> Action[None]:
        yield from self.click_at([(-2, 0, 0), (0, 1, 0), (1, -1, 0)])
        assert curves()
        yield from self.hand.press("ESC")
        assert not bpy.data.objects
        assert not bpy.data.curves

    def freehand(self) -> Action[None]:
        """One drag round a flower, back to where it began."""
        yield from self.begin("CABLE", 12, tilt=0.5)
        turn = np.linspace(0, 2 * np.pi, 90)
        stroke = (2.2 + 0.6 * np.cos(5 * turn))[:, None] * np.column_stack(
            [np.cos(turn), np.sin(turn), 0 * turn]
        )
        self.send("MOUSEMOVE", "NOTHING", stroke[0])
        self.send("LEFTMOUSE", "PRESS", stroke[0])
        for point in stroke:
            self.send("MOUSEMOVE", "NOTHING", point)
        self.send("LEFTMOUSE", "RELEASE", stroke[-1])
        yield from self.shoot("freehand")
        (made,) = curves()
        assert made.data.splines[0].use_cyclic_u
        assert 10 <= len(route_of(made).points()) <= 45
        with self.in_viewport():  # as the redo panel does
            bpy.context.window_manager.operators[-1].width = 0.5
            bpy.ops.ed.undo_redo()
        yield 0.2
        assert [(each.data.bevel_depth, each.data.splines[0].use_cyclic_u) for each in curves()] == [
            (0.25, True)
        ]

    def seam(self) -> Action[None]:
        def suzanne() -> None:
            bpy.ops.mesh.primitive_monkey_add()
            bpy.ops.object.subdivision_set(level=2)
            bpy.ops.object.shade_smooth()

        yield from self.begin("SEAM", 4.5, suzanne, tilt=1.2)
        yield from self.click_at(
            [(-0.45, -0.35, 0.7), (-0.2, -0.45, 0.8), (0.1, -0.5, 0.7), (0.35, -0.4, 0.8)]
        )
        yield from self.hand.move(self.hand.over((0.7, -0.2, 0.5)))
        yield from self.shoot("seam-growing")
        seam = yield from self.finish("seam")
        assert seam.data.fair_curves_recipe.surface.name == "Suzanne"
        assert (route_of(seam).points()[:, 1] < 0).all()  # on her face, and not behind it

    def road(self) -> Action[None]:
        def ground() -> None:
            bpy.ops.mesh.primitive_grid_add(size=200, x_subdivisions=60, y_subdivisions=60)
            for vertex in bpy.context.object.data.vertices:
                vertex.co.z = hill(*vertex.co.xy)
            bpy.ops.object.shade_smooth()

        self.hand.area.spaces.active.shading.color_type = "OBJECT"
        yield from self.begin("ROAD", 190, ground, tilt=0.9)
        plan = [
            (-70, -45),
            (-20, -35),
            (25, -30),
            (42, -15),
            (25, 0),
            (-20, 5),
            (-45, 22),
            (-25, 42),
            (30, 50),
        ]
        places = [(x, y, hill(x, y)) for x, y in plan]
        yield from self.click_at(places[:-1])
        yield from self.hand.move(self.hand.over(places[-1]))
        for each in curves():
            each.color = (0.08, 0.08, 0.1, 1)
        yield from self.shoot("road-growing")
        yield from self.click_at(places[-1:])
        road = yield from self.finish("road")
        road.color = (0.08, 0.08, 0.1, 1)
        assert road.data.fair_curves_recipe.surface.name == "Grid"
        yield from self.hand.push("UI", "fair_curves.carve", 70)
        assert [each.name for each in bpy.data.objects["Grid"].modifiers] == ["Carve"]
        yield from self.shoot("carved")

    def cable(self) -> Action[None]:
        def poles() -> None:
            for x in (-4, 0, 3):
                bpy.ops.mesh.primitive_cube_add(size=1, location=(x, 0, 0.5), scale=(0.4, 0.4, 3))
            bpy.ops.mesh.primitive_cube_add(size=1, location=(-2, 0, 0.35), scale=(0.8, 1.5, 2.3))

        yield from self.begin("HANGING", 11, poles, tilt=1.25)
        yield from self.click_at([(-3.9, -0.2, 1.8), (0, -0.2, 1.8)])
        yield from self.hand.move(self.hand.over((3, -0.2, 1.8)))
        yield from self.shoot("cable-growing")
        yield from self.click_at([(3, -0.2, 1.8)])
        cable = yield from self.finish("cable")
        assert min((cable.matrix_world @ Vector(corner)).z for corner in cable.bound_box) < 1.5

    def fifty_points(self) -> Action[None]:
        """Prints how long a move of the mouse takes, without the viewport's own drawing."""
        yield from self.begin("PIPE", 16, tilt=0.6)
        yield from self.click_at(
            (0.9 * (k % 10) - 5.5, 1.3 * (k // 10) + 0.5 * (k % 2) - 3, 0) for k in range(50)
        )
        moves, start = 40, thread_time()
        for step in range(moves):
            self.send("MOUSEMOVE", "NOTHING", (3, 3.5 + step / moves, 0))
        yield 0.0
        yield 0.0
        print(f"A pipe of 50 points follows the mouse {moves / (thread_time() - start):.0f} times a second")
        assert len(route_of((yield from self.finish("fifty"))).points()) == 50
