"""Curves to look at, and an off-screen viewport to look at them in."""

from types import SimpleNamespace

import numpy as np
import pytest

SIDE = 320  # pixels across the viewport, which shows 8 units


def _helix(hand=1, count=25):
    turn = np.linspace(0, 4 * np.pi, count)
    return np.stack([2 * np.cos(turn), 2 * np.sin(turn), hand * 0.4 * (turn - 2 * np.pi)], 1)


def _link(data):
    import bpy

    obj = bpy.data.objects.new(data.name, data)
    bpy.context.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    bpy.context.view_layer.update()
    return obj


def _drawn(points, kind="BEZIER", closed=False, handles="AUTO"):
    """A curve that the extension did not make."""
    import bpy

    curve = bpy.data.curves.new("Drawn", "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new(kind)
    own = spline.bezier_points if kind == "BEZIER" else spline.points
    own.add(len(points) - 1)
    spline.use_cyclic_u = closed
    for point, place in zip(own, points, strict=True):
        point.co = place if kind == "BEZIER" else (*place, 1)
        if kind == "BEZIER":
            point.handle_left_type = point.handle_right_type = handles
    spline.order_u = 4
    return _link(curve)


def _made(points, closed=False, **options):
    """The operator's curve through the points."""
    import bpy

    for obj in bpy.context.selected_objects:
        obj.select_set(False)
    mesh, count = bpy.data.meshes.new("Path"), len(points)
    mesh.from_pydata(np.array(points).tolist(), [(i, (i + 1) % count) for i in range(count - 1 + closed)], [])
    _link(mesh)
    assert bpy.ops.fair_curves.make(**options) == {"FINISHED"}
    bpy.context.view_layer.update()
    return bpy.context.active_object


@pytest.fixture
def curves(scene):
    """Makes points and curves. `uneven` is a path on which automatic handles overshoot."""
    uneven = [(-3, 0, 0), (-1.6, 0, 0), (-0.2, 0, 0), (0.1, 0.1, 0.1), (0.3, 1.6, 0.9), (1.4, 1.9, 1.6)]
    uneven += [(2.4, 0.8, 1.7), (2.5, 0.4, 1.6), (1.6, -1.2, 0.4), (0.2, -1.8, 0.3), (-1.2, -1.6, 0)]
    return SimpleNamespace(helix=_helix, drawn=_drawn, made=_made, uneven=np.array(uneven))


@pytest.fixture
def analyse(installed):
    """Analyses objects as the overlay does."""
    import bpy

    def of(*objects):
        bpy.context.view_layer.update()
        return installed("addon.view.overlay.analysis_cache").analyse(objects, bpy.context)

    return of


@pytest.fixture(autouse=True)
def settings(scene, extension):
    """They outlive a file, so each test's are put back."""
    import bpy

    yield bpy.context.window_manager.fair_curves_overlay
    preferences = bpy.context.preferences.addons[extension.__name__].preferences
    for name in type(preferences).__annotations__:
        preferences.property_unset(name)


@pytest.fixture
def in_viewport(scene):
    """Gives a context manager that enters the open file's 3D viewport."""
    import bpy

    def enter():
        window = bpy.context.window_manager.windows[0]
        area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
        region = next(region for region in area.regions if region.type == "WINDOW")
        return bpy.context.temp_override(window=window, area=area, region=region)

    return enter


@pytest.fixture(scope="session")
def gpu(extension):
    import bpy
    import gpu

    # A render starts the GPU. Blender 5's `gpu.init` does nothing once Grease Pencil has been rendered.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    scene.camera = _link(bpy.data.cameras.new("Camera"))
    scene.render.engine, scene.render.resolution_percentage = "BLENDER_WORKBENCH", 1
    bpy.ops.render.render()
    return gpu


@pytest.fixture
def draw(gpu, installed, in_viewport):
    """Runs one of the overlay's handlers off-screen. Gives RGBA pixels from 0 to 1, rows upward.

    Without a window no tab can show, so the overlay is kept `wanted`, unless that is what is being tested.
    `wall` is how far something that fills the view lies before the origin.
    """
    import bpy
    from mathutils import Euler, Matrix, Vector

    overlay = installed("addon.view.overlay.viewport").OVERLAY

    def state():
        matrix = gpu.matrix.get_projection_matrix()
        return matrix, gpu.state.blend_get(), gpu.state.depth_test_get(), gpu.state.depth_mask_get()

    def pixels(tilt=1.0, perspective=False, legend=False, wanted=True, wall=None):
        bpy.context.view_layer.update()
        if wanted:
            installed("addon.view.overlay.visibility").VISIBILITY.begin(bpy.context)
        view = Matrix.Translation((0, 0, -12)) @ Euler((-tilt, 0, 0)).to_matrix().to_4x4()
        projection = Matrix.Diagonal((0.25, 0.25, -0.01, 1))
        if perspective:
            projection = Matrix([(3, 0, 0, 0), (0, 3, 0, 0), (0, 0, -1.0002, -0.2), (0, 0, -1, 0)])
        if legend:
            view = Matrix()
            projection = Matrix.Translation((-1, -1, 0)) @ Matrix.Diagonal((2 / SIDE, 2 / SIDE, 1, 1))
        clip = projection @ Vector((0, 0, (wall or 0) - 12, 1))
        depth = 1.0 if wall is None else (1 + clip.z / clip.w) / 2
        screen = gpu.types.GPUOffScreen(SIDE, SIDE)
        with screen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection(), in_viewport():
            frame = gpu.state.active_framebuffer_get()
            frame.clear(color=(0, 0, 0, 0), depth=depth)
            gpu.matrix.load_matrix(view)
            gpu.matrix.load_projection_matrix(projection)
            before = state()
            (overlay.draw_legend if legend else overlay.draw_curves)()
            assert legend or state() == before, "what is drawn next would be spoiled"
            read = frame.read_color(0, 0, SIDE, SIDE, 4, 0, "UBYTE")
        screen.free()
        read.dimensions = SIDE * SIDE * 4
        return np.array(read).reshape(SIDE, SIDE, 4) / 255

    return pixels


@pytest.fixture
def hands():
    """Which of blue, grey and orange cover more than a few of the bright pixels."""

    def shown(pixels, least=0.02):
        red, green, blue = pixels[pixels[..., :3].max(-1) > 0.45][:, :3].T
        masks = {
            "left": blue - red > 0.15,
            "flat": np.ptp([red, green, blue], axis=0) < 0.05,
            "right": red - blue > 0.15,
        }
        return {name for name, mask in masks.items() if mask.sum() > max(20, least * len(mask))}

    return shown


@pytest.fixture
def count_calls(installed, monkeypatch):
    """Gives a list that grows by one at each call of a function of the installed extension."""

    def spy(module, name):
        calls, real = [], getattr(installed(module), name)
        monkeypatch.setattr(installed(module), name, lambda *given: calls.append(None) or real(*given))
        return calls

    return spy
