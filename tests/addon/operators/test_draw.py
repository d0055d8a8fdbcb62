"""Draw from a script, and from events sent to its operator in the viewport of a file with no window."""

from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from bpy_extras.view3d_utils import location_3d_to_region_2d
from scenery import assert_close, distances, evaluated, kinks, refused, segments

from fair_curves.addon.recipe.presets import PRESETS

pytestmark = pytest.mark.usefixtures("scene")

CORNERS = [(-3, -2, 0), (1, -2, 0), (1, 2, 0)]
PIXEL = 0.01  # a little less than one covers, in the startup file's view


def given(points):
    return [{"name": "", "location": point} for point in points]


class User:
    """Sends events to a session. Only a window makes real ones, as in scripts/window/draw_tour.py."""

    def __init__(self, session):
        self.session = session

    def send(self, kind, value="PRESS", at=(0, 0, 0), ctrl=False):
        region = bpy.context.region
        x, y = location_3d_to_region_2d(region, bpy.context.space_data.region_3d, at)
        place = {"mouse_x": region.x + x, "mouse_y": region.y + y}
        event = SimpleNamespace(type=kind, value=value, ctrl=ctrl, alt=False, oskey=False, **place)
        return self.session.handle(bpy.context, event).value

    def move(self, to):
        return self.send("MOUSEMOVE", "NOTHING", to)

    def click(self, *points, ctrl=False):
        for point in points:
            if (verdict := self.send("LEFTMOUSE", at=point, ctrl=ctrl)) == "RUNNING_MODAL":
                self.send("LEFTMOUSE", "RELEASE", point, ctrl)
        return verdict

    @property
    def points(self):
        return np.array(self.session.sketch.points)


@pytest.fixture
def start(scene, installed):
    """Starts drawing in the startup file's viewport, which looks down at the origin from one side."""
    window, sessions = bpy.context.window_manager.windows[0], []
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")

    def start(preset, **options):
        sessions.append(
            installed("addon.draw.session").DrawSession(bpy.context, {"preset": preset, **options})
        )
        return User(sessions[-1])

    region = next(region for region in area.regions if region.type == "WINDOW")
    with bpy.context.temp_override(window=window, area=area, region=region):
        yield start
        for session in sessions:
            session.end(bpy.context)
        assert not bpy.data.curves


def test_a_script_draws_a_pipe_with_a_recipe_in_one_undo_step():
    bpy.ops.ed.undo_push()
    assert bpy.ops.fair_curves.draw("EXEC_DEFAULT", True, preset="PIPE", width=0.2, points=given(CORNERS))
    pipe = bpy.context.active_object
    assert list(bpy.data.objects) == bpy.context.selected_objects == [pipe]
    assert_close(segments(pipe)[[0, -1], [0, -1]], [CORNERS[0], CORNERS[-1]])
    assert not len(kinks(pipe))
    pipe.data.fair_curves_recipe.width = 0.4
    assert np.ptp(evaluated(pipe)[:, 2]) == pytest.approx(0.4, rel=0.02)
    bpy.ops.ed.undo()
    assert not bpy.data.curves


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([(0, 0, 0)], {}, "at least 2 points"),
        ([(1, 1, 1)] * 3, {}, "."),
        (CORNERS, {"surface": "None"}, "None"),
    ],
)
def test_a_bad_route_is_refused(points, options, message):
    refused(bpy.ops.fair_curves.draw, message, points=given(points), **options)


def test_the_tool_is_in_the_toolbar():
    from bl_ui.space_toolsystem_toolbar import VIEW3D_PT_tools_active

    tools = VIEW3D_PT_tools_active._tools["OBJECT"]
    assert "fair_curves.draw_tool" in [getattr(each, "idname", None) for each in tools]


def test_the_curve_grows_under_the_mouse_and_is_never_clicked_itself(start):
    user = start("CABLE", width=1.0)
    user.click(*CORNERS[:2])
    for place in (CORNERS[2], CORNERS[2], (-1, -2.2, 0)):
        user.move(place)
        (preview,) = bpy.data.objects
        assert_close(segments(preview)[-1, -1], place, PIXEL)


def test_clicks_land_on_a_surface_or_else_level_with_the_last_point(start):
    bpy.ops.mesh.primitive_cube_add()
    user = start("CABLE")
    user.click((0.2, 0.3, 1), (3, 3, 1))
    assert_close(user.points, [(0.2, 0.3, 1), (3, 3, 1)], PIXEL)
    bpy.data.objects["Cube"].hide_set(True)
    user.send("BACK_SPACE")
    user.send("BACK_SPACE")
    user.click((0.2, 0.3, 0))
    assert_close(user.points, [(0.2, 0.3, 0)], PIXEL)


@pytest.mark.parametrize("preset", ["CABLE", "SEAM", "ROAD", "HANGING"])
def test_a_click_where_the_preview_ends_stays_on_the_near_side(start, preset):
    bpy.ops.mesh.primitive_cube_add(size=4, location=(0, 0, -2))
    user, places = start(preset), [(-1.5, -1, 0), (0, 0.5, 0), (1, -1, 0), (1.5, 1, 0)]
    for place in places:
        user.move(place)
        user.click(place)
    assert_close(user.points, places, PIXEL)
    assert all(obj.visible_get() for obj in bpy.data.objects)


def test_ctrl_keeps_each_leg_along_an_axis(start):
    user = start("PIPE")
    user.click((0, 0, 0))
    user.click((2, 0.2, 0), (2.3, 0, 2), (2, -2, 2.3), ctrl=True)
    legs = np.diff(user.points, axis=0)
    assert np.array_equal(legs != 0, np.eye(3)[[0, 2, 1]])
    assert_close(legs.sum(axis=1), (2, 2, -2), 1)


def test_a_double_click_adds_one_point_and_the_first_point_closes(start):
    user = start("CABLE")
    user.click(*np.repeat(CORNERS, 2, axis=0))
    user.move(CORNERS[0])
    assert bpy.data.curves[0].splines[0].use_cyclic_u
    assert user.click(CORNERS[0]) == "FINISHED"
    assert (len(user.points), user.session.is_closed) == (3, True)


def test_keys_finish_cancel_or_go_to_the_view(start):
    user = start("CABLE")
    user.click(CORNERS[0])
    assert user.send("RET") == "CANCELLED"
    user.click(CORNERS[1])
    verdicts = [
        user.send(key) for key in ("MIDDLEMOUSE", "WHEELUPMOUSE", "NUMPAD_7", "X", "NUMPAD_ENTER", "ESC")
    ]
    assert verdicts == [*["PASS_THROUGH"] * 3, "RUNNING_MODAL", "FINISHED", "CANCELLED"]


def test_a_drag_draws_freehand(start):
    user, t = start("CABLE"), np.linspace(-3, 3, 60)
    stroke = np.column_stack([t, np.sin(2 * t), 0 * t])
    user.send("LEFTMOUSE", at=stroke[0])
    for point in stroke:
        user.move(point)
    user.send("LEFTMOUSE", "RELEASE", stroke[-1])
    assert 4 < len(user.points) < 25
    assert distances(stroke, segments(bpy.data.objects[0])).max() < 0.1


@pytest.mark.parametrize(("preset", "grade"), [("SEAM", None), ("ROAD", 0.1)])
def test_a_seam_or_a_road_takes_the_clicked_mesh(start, preset, grade):
    bpy.ops.mesh.primitive_grid_add(size=7)
    user = start(preset)
    user.click(*CORNERS)
    user.move((-2, 2, 0))
    choices = user.session.sketch.choices
    assert (choices["surface"], choices.get("max_grade")) == ("Grid", grade)
    ends = [segments(obj)[-1, -1, :2] for obj in bpy.data.objects if obj.type == "CURVE"]
    assert_close(ends, [CORNERS[-1][:2], (-2, 2)], PIXEL)


def test_a_click_off_a_roads_ground_adds_nothing(start):
    bpy.ops.mesh.primitive_grid_add(size=4)
    user = start("ROAD")
    user.click((-1, -1, 0), (1, 0, 0), (4, 3, 0))
    assert len(user.points) == 2


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_draws_a_loop(start, preset):
    bpy.ops.mesh.primitive_grid_add(size=12)
    user, corners = start(preset), [*CORNERS, (-3, 2, 0)]
    for corner in corners:
        user.move(corner)
        user.click(corner)
    assert user.click(corners[0]) == "FINISHED"
    assert_close(user.points, corners, PIXEL)
    assert [each.splines[0].use_cyclic_u for each in bpy.data.curves] == [True]


def test_a_seam_starts_only_on_a_mesh(start):
    user = start("SEAM")
    user.click(*CORNERS)
    assert not len(user.points)


def test_a_cable_hangs_from_the_clicks(start):
    user = start("HANGING")
    user.click(*CORNERS)
    (cable,) = bpy.data.objects
    assert distances(np.array(CORNERS, float), segments(cable)).max() < PIXEL
    assert segments(cable)[..., 2].min() < -0.4
