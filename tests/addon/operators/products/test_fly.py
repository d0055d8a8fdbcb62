"""The flight is judged by where the evaluated camera is at each frame."""

import bpy
import numpy as np
import pytest
from scenery import HELIX, SADDLE, add, assert_close, choose, curve, degrees_between, make, refused, wire

pytestmark = pytest.mark.usefixtures("scene")

HAIRPIN = np.array([(0, 0, 2), (10, 0, 2), (20, 0, 2), (21, 1, 2), (20, 2, 2), (10, 2, 2), (0, 2, 2)], float)


def fly(**options):
    assert bpy.ops.fair_curves.fly(**options) == {"FINISHED"}


def poses(first=1, last=120):
    """Positions, then the camera's right, up and forward, at each frame."""
    scene, found = bpy.context.scene, []
    for frame in range(first, last + 1):
        scene.frame_set(frame)
        found.append(np.array(scene.camera.matrix_world)[:3])
    right, up, back, place = np.array(found).transpose(2, 0, 1)
    return place, right, up, -back


def speeds(places):
    return np.linalg.norm(np.diff(places, axis=0), axis=1)


def stock(kind):
    obj = curve(10 * HELIX, kind=kind)
    obj.data.splines[0].use_endpoint_u = True


def preset(points, closed=False, **options):
    wire(points, closed=closed)
    return make(**{"preset": "CAMERA"} | options)


@pytest.mark.parametrize(
    "build",
    [
        lambda: preset(10 * HELIX),
        lambda: preset(10 * HELIX, scheme="PH"),
        lambda: preset(10 * HELIX, preset="ROAD"),
        lambda: stock("BEZIER"),
        lambda: stock("NURBS"),
    ],
    ids=["camera", "quintic", "road", "stock Bézier", "stock NURBS"],
)
def test_it_flies_from_end_to_end_gently_level_and_looking_ahead(build):
    build()
    fly(frame_start=11, frame_end=130)
    places, right, up, forward = poses(11, 130)
    assert_close(places[[0, -1]], 10 * HELIX[[0, -1]], 0.02)
    speed = np.r_[0, 0, speeds(places), 0, 0]
    acceleration = np.diff(speed)
    assert speed[[2, -3]].max() < 0.01 * speed.max()
    assert abs(acceleration).max() < 0.1 * speed.max()
    assert abs(np.diff(acceleration)).max() < 0.25 * abs(acceleration).max()
    assert abs(right[:, 2]).max() < np.radians(1)
    assert up[:, 2].min() > 0.5
    assert degrees_between(forward[3:-4], np.diff(places, axis=0)[3:-3]).max() < 15
    turn = degrees_between(forward[1:], forward[:-1])
    assert turn.max() < 3 * turn.mean()


def test_it_slows_for_a_tight_turn():
    preset(HAIRPIN)
    fly(frame_end=120)
    places = poses()[0]
    assert speeds(places)[places[1:, 0].argmax()] < 0.6 * speeds(places).max()


@pytest.mark.parametrize("scheme", ["FAIR", "PH"])
def test_a_closed_path_loops_with_no_hitch(scheme):
    preset(10 * SADDLE, closed=True, scheme=scheme)
    fly(frame_end=120)
    places, _, _, forward = poses()
    assert_close(places[0], 10 * SADDLE[0], 0.02)
    speed = speeds(np.vstack([places, places[:2]]))
    assert abs(np.diff(speed) / speed[1:]).max() < 0.04
    turn = degrees_between(forward, np.roll(forward, -1, axis=0))
    assert abs(turn - np.roll(turn, 1)).max() < 1
    assert_close(poses(121, 125)[0], places[:5], 1e-3)


def test_an_uneven_scale_does_not_change_the_pace():
    obj = curve(np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0)], float), kind="POLY")
    obj.scale = (1, 5, 1)
    fly(frame_end=121)
    assert poses(61, 61)[0][0] == pytest.approx((1, 1.6, 0), abs=0.4)


@pytest.mark.parametrize("body", ["NONE", "RIBBON"])
def test_it_leans_into_a_turn_that_banks(body):
    t = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    preset(30 * np.column_stack([np.cos(t), np.sin(t), 0 * t]), closed=True, tilt="BANK", body=body)
    fly(frame_end=60)
    places, _, up, _ = poses(1, 60)
    assert_close(degrees_between(up, np.array([0, 0, 1])), 18.8, 1)
    assert ((up * places).sum(axis=1) < 0).all()


def test_it_keeps_a_target_in_view():
    add("Statue", None).location = (1, 2, 3)
    preset(10 * HELIX)
    fly(frame_end=20, target="Statue")
    places, right, _, forward = poses(1, 20)
    assert degrees_between(forward, (1, 2, 3) - places).max() < 0.01
    assert abs(right[:, 2]).max() < 1e-4


def test_pressing_again_replaces_the_rig_and_keeps_the_artists_animation(scene):
    camera = scene.camera = add("Mine", bpy.data.cameras.new("Mine"))
    camera.constraints.new("LIMIT_SCALE").name = "Own"
    for frame in (1, 9):
        camera.location.x = frame
        camera.keyframe_insert("location", frame=frame)
    other = preset(10 * SADDLE, closed=True)
    path = preset(10 * HELIX)
    choose(other)
    fly(frame_end=200)
    counts = len(bpy.data.objects), len(bpy.data.actions)
    choose(path)
    fly(frame_end=30)
    assert (len(bpy.data.objects), len(bpy.data.actions)) == counts
    assert [each.name for each in camera.constraints] == ["Own", "Fly"]
    assert_close(poses(30, 40)[0], np.tile(10 * HELIX[-1], (11, 1)), 1e-3)
    camera.constraints["Fly"].enabled = False
    assert poses(1, 9)[0][[0, -1], 0].tolist() == [1, 9]


def test_a_copy_of_a_flying_camera_gets_a_rig_of_its_own(scene):
    path = preset(10 * HELIX)
    fly(frame_end=10)
    original, scene.camera = scene.camera, scene.camera.copy()
    scene.collection.objects.link(scene.camera)
    choose(path)
    fly(frame_end=100)
    scene.camera = original
    assert_close(poses(10, 10)[0][0], 10 * HELIX[-1], 1e-3)


def test_it_takes_the_scenes_frames_and_uses_no_driver(scene):
    scene.frame_start, scene.frame_end = 5, 25
    preset(10 * HELIX)
    fly()
    assert_close(poses(5, 25)[0][[0, -1]], 10 * HELIX[[0, -1]], 1e-3)
    assert not any(obj.animation_data and obj.animation_data.drivers for obj in bpy.data.objects)


def test_a_flight_that_cannot_be_leaves_nothing(scene):
    curve(HELIX)
    refused(bpy.ops.fair_curves.fly, "from frame 9 to 9", frame_start=9, frame_end=9)
    refused(bpy.ops.fair_curves.fly, "no object named Nobody", target="Nobody")
    curve(np.zeros((3, 3)), name="Dot")
    refused(bpy.ops.fair_curves.fly, "Dot has no length")
    curve(name="Empty")
    refused(bpy.ops.fair_curves.fly, "Empty has no spline")
    scene.camera = add("Camera", bpy.data.cameras.new("Camera"))
    curve(HELIX, name="Child").parent = scene.camera
    refused(bpy.ops.fair_curves.fly, "Child moves with the camera")
