"""Keep Fair under a real mouse, and the live link in windowed renders."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bl_ext.user_default.fair_curves.solver import Fair, fit
from hand import Action, Hand
from models import add
from stage import Stage

RENDERS, FRAMES = 3, 150
CABLE = {"preset": "CABLE", "width": 0.4, "use_modifiers": True, "steady": True}
context: Any = bpy.context


def handles_of(curve: Any) -> Any:
    points = curve.splines[0].bezier_points
    return np.array([(each.handle_left, each.co, each.handle_right) for each in points])


def is_steady(curve: Any) -> bool:
    found = handles_of(curve)
    wanted = fit(found[:, 1], Fair(steady=True)).segments
    return np.allclose([found[:-1, 2], found[1:, 0]], [wanted[:, 1], wanted[:, 2]], atol=1e-4)


def drag(hand: Hand, key: str, start: Any, during: Any, end: str = "LEFTMOUSE") -> Action[None]:
    x, y = hand.over(start)
    yield from hand.move((x, y))
    yield from hand.press(key)
    for step in (1, 2, 3, 3, 4):
        yield from hand.move((x + 6 * step, y + 18 * step))
        yield 0.1
        assert during(), f"step {step} of the drag"
    yield from hand.press(end)


def depth_on(frame: int) -> float:
    return 0.2 + 0.1 * (frame % 2)


def swaying_cable() -> Any:
    """A wire under a Wave, with another level of Subdivision in renders, and a keyed tube on it."""
    mesh = bpy.data.meshes.new("Cable")
    mesh.from_pydata([(x, 0, 0.06 * x * x) for x in range(-5, 6)], [(i, i + 1) for i in range(10)], [])
    context.collection.objects.link(source := bpy.data.objects.new("Cable", mesh))
    wave: Any = source.modifiers.new("Wave", "WAVE")
    wave.height, wave.width, wave.narrowness, wave.speed, wave.time_offset = 1.5, 3, 0.7, 0.23, -100
    source.modifiers.new("Subdivision", "SUBSURF")
    context.view_layer.objects.active = source
    source.select_set(True)
    operators: Any = bpy.ops
    operators.fair_curves.make(live=True, **CABLE)
    data = context.object.data
    for frame in range(1, FRAMES + 1):
        data.bevel_depth = depth_on(frame)
        data.keyframe_insert("bevel_depth", frame=frame)
    return context.object


def pixels_of(folder: Path) -> Any:
    images = [bpy.data.images.load(str(file)) for file in sorted(folder.glob("*.png"))]
    return np.array([image.pixels[:] for image in images])[:, 3::4]


def reference(made: Any, folder: Path) -> Any:
    """Each frame as a still of a curve with no link, made afresh from the source at the render's level."""
    scene, source, operators = context.scene, bpy.data.objects["Cable"], bpy.ops
    bpy.data.curves.remove(made.data)
    source.modifiers["Subdivision"].levels = 2
    for frame in range(1, FRAMES + 1):
        scene.frame_set(frame)
        context.view_layer.objects.active = source
        source.select_set(True)
        operators.fair_curves.make(**CABLE)
        context.object.data.bevel_depth, scene.render.filepath = depth_on(frame), f"{folder}/{frame:04}"
        bpy.ops.render.render(write_still=True)
        bpy.data.curves.remove(context.object.data)
    return pixels_of(folder)


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        return self.keep_fair, self.render_a_link

    def keep_fair(self) -> Action[None]:
        hand, data = self.hand, bpy.data.curves.new("Kept", "CURVE")
        data.dimensions, points = "3D", data.splines.new("BEZIER").bezier_points
        points.add(6)
        for index, point in enumerate(points):
            point.co = (1.6 * index - 5.5, 1.5 * np.sin(1.3 * index), 0.2 * index)
            point.handle_left_type = point.handle_right_type = "AUTO"
        add(bpy.data.objects.new("Kept", data))
        hand.region("WINDOW").data.view_distance = 18
        yield from hand.push("UI", "follows", inset=210)
        states = [handles_of(data)]

        def curve() -> Any:
            return bpy.data.curves["Kept"]

        def steady() -> bool:
            return is_steady(curve())

        def pick(index: int, part: int = 1) -> Action[None]:
            yield from hand.click(hand.over(handles_of(curve())[index, part]))
            states.append(handles_of(curve()))

        def note(count: int) -> None:
            states.append(handles_of(curve()))
            assert len(states[-1]) == count
            assert len(states[-2]) != count or not np.allclose(states[-1], states[-2], atol=0.01)

        assert steady()
        yield from hand.move((400, 300))
        yield from hand.press("TAB")
        yield from pick(3)
        yield from drag(hand, "G", states[-1][3, 1], steady)
        note(7)
        yield from self.shoot("dragged")
        yield from pick(0)
        yield from drag(hand, "E", states[-1][0, 1], steady)
        note(8)
        yield from pick(2)
        yield from hand.press("X", ctrl=True)
        note(7)
        assert steady()
        yield from pick(4)
        yield from pick(4, 2)
        yield from drag(hand, "G", states[-1][4, 2], lambda: not steady(), end="ESC")
        assert steady(), "a cancelled drag of a handle"
        yield from drag(hand, "G", states[-1][4, 2], lambda: not steady())
        note(7)
        yield from pick(3)
        yield from drag(
            hand, "G", states[-1][3, 1], lambda: np.allclose(handles_of(curve())[4], states[-1][4])
        )
        note(7)
        yield from self.shoot("held")
        for state in states[-2::-1]:
            yield from hand.press("Z", ctrl=True)
            assert np.allclose(handles_of(curve()), state, atol=1e-4), "one step of Undo"
        yield from pick(5)
        yield from drag(hand, "G", states[-1][5, 1], steady)
        yield from hand.press("TAB")
        assert steady()
        bpy.data.objects.remove(bpy.data.objects["Kept"])

    def render_a_link(self) -> Action[None]:
        scene, made = context.scene, swaying_cable()
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        context.collection.objects.link(scene.camera)
        scene.camera.location, scene.camera.rotation_euler = (0, -16, 1.2), (np.pi / 2, 0, 0)
        scene.render.engine, scene.render.film_transparent, scene.frame_end = "CYCLES", True, FRAMES
        scene.render.resolution_x, scene.render.resolution_y = 96, 40
        scene.cycles.samples, scene.cycles.use_denoising = 2, False
        context.preferences.view.render_display_type = "NONE"
        yield from self.shoot("linked")
        films = []
        for number in range(RENDERS):
            films.append((yield from self.film(self.folder / f"render{number}")))  # noqa: PERF401 - it yields
        wanted = reference(made, self.folder / "reference")
        assert np.abs(np.diff(wanted, axis=0)).max(axis=1).min() > 0.4, "a stale frame would show"
        wrong = [int((np.abs(each - wanted).max(axis=1) > 0.01).sum()) for each in films]
        print(f"Wrong frames in each render of {FRAMES}: {wrong}", flush=True)
        assert not any(wrong)

    def film(self, folder: Path) -> Action[Any]:
        """Renders as F12 does, while the sidebar is redrawn all the time. Gives the frames' pixels."""
        hand, context.scene.render.filepath = self.hand, f"{folder}/"
        with context.temp_override(window=hand.window, area=hand.area):
            bpy.ops.render.render("INVOKE_DEFAULT", animation=True)
        yield 0.2
        while bpy.app.is_job_running("RENDER"):
            hand.region("UI").tag_redraw()
            yield 0.01
        yield 0.2
        return pixels_of(folder)
