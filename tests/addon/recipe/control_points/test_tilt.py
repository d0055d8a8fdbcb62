"""Which way is up, measured on the frames that Blender itself draws."""

import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix
from scenery import (
    assert_close,
    column,
    curve,
    degrees_between,
    drawn_frames,
    edit,
    evaluated,
    every_scheme,
    make,
    mesh,
    refused,
    segments,
    unit,
    wire,
)

from fair_curves.solver import fit

pytestmark = pytest.mark.usefixtures("scene")
either_body = pytest.mark.parametrize("body", ["NONE", "RIBBON"])

_t = np.linspace(0, 2 * np.pi, 12, endpoint=False)
LAP = np.column_stack([40 * np.cos(_t), 25 * np.sin(_t), 6 * np.sin(3 * _t) + 3 * np.cos(2 * _t + 1)])
RING = np.column_stack([np.cos(_t), np.sin(_t), 0 * _t])
_s = np.linspace(0, 14, 22)
RAMP = np.column_stack([10 * np.cos(_s), 10 * np.sin(_s), 4 * _s])


def looping(drift=3.0):
    """A run-up, a vertical loop that drifts sideways, and a run-out."""
    t = np.linspace(0, 2 * np.pi, 13)
    loop = np.column_stack([6 * np.sin(t) + t / 2, drift * t / (2 * np.pi), 6 - 6 * np.cos(t)])
    return np.vstack([[(-24, 0, 0), (-12, 0, 0)], loop, [(16, drift, 0), (28, drift, 0)]])


COASTER = np.vstack([looping(), [(40, 15, 1), (25, 35, 4), (-20, 35, 2), (-38, 15, 0)]])


def lean(tangents, ups):
    return np.degrees(np.arcsin(unit(np.cross(tangents, ups))[:, 2]))


def roll_steps(tangents, ups, closed):
    ahead, following = np.roll(tangents, -1, axis=0), np.roll(ups, -1, axis=0)
    cosines = (tangents * ahead).sum(axis=1, keepdims=True)
    carried = ups - (ups * ahead).sum(axis=1, keepdims=True) * (tangents + ahead) / (1 + cosines)
    return degrees_between(carried, following)[: None if closed else -1]


def assert_level(made, closed):
    points, tangents, ups = drawn_frames(made)
    gentle = abs(tangents[:, 2]) < 0.5
    assert abs(lean(tangents, ups))[gentle].max() < 2
    assert roll_steps(tangents, ups, closed)[1:-1].max() < 5
    assert ups[points[:, 2].argmin(), 2] > 0.8
    return points, ups


@either_body
@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
@pytest.mark.parametrize(
    ("path", "closed"),
    [
        (LAP, True),
        (RAMP, False),
        (COASTER, True),
        (looping(), False),
        (looping(0), False),
        (looping(14), False),
    ],
)
def test_level_holds_whatever_the_sources_transform(path, closed, output, body):
    matrix = Matrix.LocRotScale((1, 2, 3), Euler((1, 2, 3)), (2, -1, 0.5))
    wire(
        [matrix.inverted() @ Matrix.Translation(p).translation for p in path], closed=closed
    ).matrix_world = matrix
    points, ups = assert_level(make(tilt="LEVEL", output=output, body=body), closed)
    assert ups[[0, -1], 2].min() > 0.8
    if path is COASTER:
        assert ups[points[:, 2].argmax(), 2] < -0.9  # it hangs from the top of the loop


@every_scheme
def test_level_holds_for_every_scheme_and_leaves_the_shape_alone(scheme):
    wire(COASTER, closed=True)
    made = make(scheme=scheme.key, tilt="LEVEL", facet_angle=0.1)
    assert_level(made, True)
    assert made.data.splines[0].calc_length(resolution=200) == pytest.approx(
        fit(COASTER, scheme(), closed=True).length, rel=1e-4
    )


@either_body
def test_refair_levels_a_turned_and_stretched_curve(body):
    obj = curve(LAP, closed=True)
    obj.rotation_euler, obj.scale = (0.2, 0.1, 1), (1, 2, 0.7)
    obj.data.splines[0].resolution_u = 7
    bpy.ops.fair_curves.refair(tilt="LEVEL", body=body)
    _, tangents, ups = drawn_frames(obj)
    assert abs(lean(tangents, ups)).max() < 2
    assert obj.data.splines[0].resolution_u == 7


def test_a_road_that_climbs_over_and_back_ends_upright():
    wire([(-10, 0, 0), (0, 0, 0), (3, 0, 1), (4, 0.2, 4), (3, 0, 7), (0, 0, 8), (-10, 0, 8)])
    assert assert_level(make(tilt="LEVEL"), False)[1][-1, 2] > 0.9


def test_a_path_that_starts_straight_up_comes_out_level():
    wire([(0, 0, 0), (0, 0, 2), (0, 0, 4), (1, 1, 6), (4, 3, 7), (9, 3, 7)])
    _, tangents, ups = drawn_frames(make(tilt="LEVEL"))
    assert abs(lean(tangents, ups))[abs(tangents[:, 2]) < 0.5].max() < 2


@either_body
@pytest.mark.parametrize(("radius", "speed", "way"), [(50, 10, 1), (20, 15, -1), (1, 2, 1)])
def test_bank_leans_into_a_circle_as_a_vehicle_does(radius, speed, way, body):
    wire(radius * RING * (1, way, 1), closed=True)
    points, _, ups = drawn_frames(make(tilt="BANK", bank_speed=speed, body=body))
    assert degrees_between(ups, (0, 0, 9.81) - speed**2 * points / radius**2).max() < 1


def test_bank_has_no_step_where_an_arc_meets_a_straight():
    wire([(0, 0, 0), (200, 0, 0), (200, 200, 0)])
    _, tangents, ups = drawn_frames(make(preset="OUTLINE", fillet=30, ease=0, tilt="BANK", bank_speed=15))
    assert roll_steps(tangents, ups, False).max() < 5
    assert abs(lean(tangents, ups)).max() == pytest.approx(np.degrees(np.arctan(15**2 / 30 / 9.81)), abs=1)
    assert abs(lean(tangents, ups))[[0, -1]].max() < 0.1


def end_ups(made):
    made.data.extrude = 0.05
    strip = evaluated(made).reshape(-1, 2, 3)
    return strip.mean(axis=1), unit(strip[:, 1] - strip[:, 0])


@pytest.mark.parametrize("arms", [2, 3])
def test_banked_splines_agree_where_they_meet(arms):
    t = np.linspace(0, 1, 5)
    arc = np.column_stack([np.sin(t), 1 - np.cos(t), 0 * t])
    curve(*[20 * arc, 50 * arc * (-1, -1, 1), 30 * arc[:, [1, 0, 2]]][:arms], kind="POLY")
    points, ups = end_ups(make(tilt="BANK", bank_speed=12))
    meeting = ups[np.linalg.norm(points, axis=1) < 1e-4]
    assert len(meeting) == arms
    assert degrees_between(meeting, meeting[0]).max() < 1
    assert degrees_between(ups, np.array([0, 0, 1])).max() > 30


def test_level_splines_agree_where_they_meet_on_a_climb():
    curve(
        [(-8, -4, 0), (-2, -1, 0), (0, 0, 3), (0, 0, 4), (0, 0, 5)],
        [(0, 0, 5), (0, 0, 6), (0, 0, 7), (0, 3, 10), (1, 9, 10)],
        kind="POLY",
    )
    points, ups = end_ups(make(tilt="LEVEL"))
    assert degrees_between(*ups[np.linalg.norm(points - (0, 0, 5), axis=1) < 1e-4]) < 1


def torus(around=48, across=24):
    u, v = np.meshgrid(
        np.arange(around) * 2 * np.pi / around, np.arange(across) * 2 * np.pi / across, indexing="ij"
    )
    radii = 3 + np.cos(v)
    points = np.stack([radii * np.cos(u), radii * np.sin(u), np.sin(v)], axis=-1).reshape(-1, 3)
    index = np.arange(around * across).reshape(around, across)
    a, b, c, d = index, np.roll(index, -1, 0), np.roll(index, (-1, -1), (0, 1)), np.roll(index, -1, 1)
    faces = np.concatenate([np.stack(corners, -1).reshape(-1, 3) for corners in ((a, b, c), (a, c, d))])
    return mesh(points, faces=faces.tolist()), index


@either_body
@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
@pytest.mark.parametrize("scale", [(1, 1, 1), (1.5, -1, 2)])
@pytest.mark.parametrize("loop", ["round the hole", "through it", "winding"])
def test_surface_follows_the_meshs_normal_with_no_seam(loop, scale, output, body):
    source, index = torus()
    source.location, source.rotation_euler, source.scale = (1, 2, 3), (0.5, 1, 2), scale
    winding = index[np.arange(48), np.arange(48) % 24]
    edit(source, {"round the hole": index[:, 4], "through it": index[5], "winding": winding}[loop].tolist())
    made = make(tilt="SURFACE", body=body, output=output)
    bpy.ops.object.mode_set(mode="OBJECT")
    points, tangents, ups = drawn_frames(made)
    inverse = np.array(source.matrix_world.inverted())
    local = points @ inverse[:3, :3].T + inverse[:3, 3]
    normals = (local - 3 * unit(local * (1, 1, 0))) @ inverse[:3, :3]
    is_cyclic = made.data.splines[0].use_cyclic_u
    assert is_cyclic or (
        (loop, output) == ("winding", "NURBS") and np.allclose(points[0], points[-1], atol=1e-5)
    )
    assert degrees_between(ups, normals).max() < 3
    assert roll_steps(tangents, ups, True).max() < 5


def test_surface_needs_faces_under_the_path():
    wire(RING)
    refused(bpy.ops.fair_curves.make, "needs a mesh with faces", tilt="SURFACE")
    mesh([*RING[:3], (5, 5, 5), (6, 5, 6)], [(3, 4)], [(0, 1, 2)])
    refused(bpy.ops.fair_curves.make, "vertex 3 is on none", preset="TRIM")


def test_the_solvers_ups_are_those_that_blender_draws():
    wire(LAP, closed=True)
    made, spline = make(tilt="BANK", bank_speed=12), fit(LAP, closed=True)
    points, _, ups = drawn_frames(made)
    u = np.linspace(0, 12, 12_001)
    nearest = np.linalg.norm(spline.position(u)[:, None] - points, axis=2).argmin(axis=0)
    assert degrees_between(ups, spline.up(u[nearest], bank_speed=12)).max() < 2


def test_tilt_from_the_source_is_left_as_it_was():
    obj = curve(RAMP)
    obj.data.splines[0].bezier_points.foreach_set("tilt", _s / 10)
    made = make()
    assert_close(column(made.data.splines[0], "tilt"), _s / 10)
    assert (made.data.twist_mode, len(segments(made))) == ("MINIMUM", len(RAMP) - 1)


def test_bank_reckons_gravity_in_the_scenes_units(scene):
    scene.unit_settings.scale_length = 0.01
    wire(3000 * RING, closed=True)
    _, tangents, ups = drawn_frames(make(tilt="BANK", bank_speed=1000))
    assert_close(abs(lean(tangents, ups)), 18.8, 0.5)


@pytest.mark.parametrize(("path", "closed"), [(LAP, True), (COASTER, True), (RAMP, False)])
def test_level_holds_on_split_segments(path, closed):
    wire(path, closed=closed)
    assert_level(make(preset="ROAD", width=0.2), closed)
