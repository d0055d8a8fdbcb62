"""Make Mesh on single bodies: ours, and Blender's own."""

import bpy
import numpy as np
import pytest
from meshing import GAME, apart, area, densities, is_solid, layers, meshed, points, uvs
from scenery import (
    HELIX,
    SADDLE,
    add_spline,
    choose,
    curve,
    make,
    mesh,
    points_of,
    refused,
    state,
    surface,
    text,
    wire,
)

pytestmark = pytest.mark.usefixtures("scene")

BEND = [(0, 0, 0), (5, 0, 0), (5, 5, 0)]
SQUARE = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)]
UNEVEN = [(0, 0, 0), (40, 2, 0), (44, 5, 0), (46, 10, 0), (44, 15, 0), (10, 25, 0)]
STEP = [(0, 0, 0), (0.2, 0, 0), (0.2, 0.1, 0), (0.1, 0.1, 0), (0.1, 0.3, 0), (0, 0.3, 0)]
LINE = [(0, 0, 0), (5, 0, 0), (10, 0, 0)]
FINE = {"facet_angle": np.radians(3)}


def stock(*paths, kind="BEZIER", closed=False, **settings):
    obj = curve(*paths, kind=kind, closed=closed)
    for name, value in settings.items():
        setattr(obj.data, name, value)
    return obj


def set_points(obj, name, values):
    for point, value in zip(points_of(obj.data.splines[0]), values, strict=False):
        setattr(point, name, value)


@pytest.mark.parametrize(("caps", "faces", "sharp"), [("FLAT", 70, 16), ("ROUND", 102, 0), ("NONE", 64, 0)])
def test_a_pipe_is_light_smooth_and_evenly_mapped(caps, faces, sharp):
    wire(BEND)
    pipe = make(preset="PIPE", width=0.4)
    before = state(pipe)
    found = meshed(pipe, **GAME, caps=caps)
    assert [len(face.verts) for face in found.faces] == [4] * faces
    assert is_solid(found) == (caps != "NONE")
    assert all(face.smooth for face in found.faces)
    assert sum(not edge.smooth for edge in found.edges) == sharp
    assert points(found)[:, 0].min() == pytest.approx(-0.19 * (caps == "ROUND"), abs=0.005)
    assert not ((points(found)[:, 0] > 0.01) & (points(found)[:, 0] < 4.1)).any()
    assert abs(densities(found) / np.median(densities(found)) - 1).max() < 0.25
    assert state(pipe) == before
    assert pipe.visible_get()


def test_a_closed_pipe_has_whole_repeats_at_one_density():
    wire(SQUARE, closed=True)
    found = meshed(make(preset="PIPE", width=0.4), **GAME)
    u = np.array([uvs(found, face)[:, 0] for face in found.faces])
    assert (u.min(), u.max()) == pytest.approx((0, 12), abs=1e-4)
    assert abs(densities(found) / np.median(densities(found)) - 1).max() < 0.25


def test_a_road_is_mapped_evenly_along_its_length():
    wire(UNEVEN)
    found = meshed(make(preset="ROAD", width=2))
    np.testing.assert_allclose(densities(found), 1 / 2**2, rtol=0.02)
    assert all(face.normal.z > 0.999 for face in found.faces)
    assert {round(v, 5) for face in found.faces for v in uvs(found, face)[:, 1]} == {0, 1}


def test_a_hairpins_inner_edge_is_gathered_so_that_no_face_folds():
    wire([(0, 0, 0), (20, 0, 0), (40, 0, 0), (43, 2, 0), (40, 4.5, 0), (20, 8, 0), (0, 12, 0)])
    found = meshed(make(preset="ROAD", width=6))
    assert all(face.normal.z > 0.999 for face in found.faces)
    assert layers(found, np.random.default_rng(0).uniform((30, -4), (48, 9), (5000, 2))).max() == 1


def test_a_rectangular_ribbon_is_four_mitred_faces():
    wire(SQUARE, closed=True)
    found = meshed(make(preset="OUTLINE", body="RIBBON", width=0.4))
    assert len(found.faces) == 4
    assert area(found) == pytest.approx(4.4**2 - 3.6**2)
    np.testing.assert_allclose(densities(found), 1 / 0.4**2, rtol=1e-4)


def test_a_closed_spline_that_starts_within_a_leg_has_no_ring_there():
    found = meshed(
        stock([(2, 0, 0), *SQUARE[1:], SQUARE[0]], kind="POLY", closed=True, bevel_depth=0.1), **GAME
    )
    assert len(found.faces) == 4 * 8
    assert found.calc_volume(signed=True) == pytest.approx(16 * 2 * np.sqrt(2) * 0.1**2)
    assert sum(not edge.smooth for edge in found.edges) == 4 * 8


def test_a_circle_has_a_ring_for_each_facet_and_whole_repeats():
    bpy.ops.curve.primitive_bezier_circle_add(radius=2)
    bpy.context.object.data.bevel_depth = 0.1
    found = meshed(bpy.context.object, **GAME)
    assert len(found.faces) == 24 * 8
    assert np.ptp([uvs(found, face)[:, 0] for face in found.faces]) == pytest.approx(20, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "values", "rings"),
    [
        ("tilt", (0, 0, 0), 2),
        ("tilt", (0, np.pi / 4, np.pi / 2), 7),
        ("radius", (1, 2, 3), 2),
        ("radius", (1, 2, 1), 3),
    ],
)
def test_a_straight_gets_rings_only_where_it_twists_or_swells(name, values, rings):
    obj = stock(LINE, extrude=0.05)
    set_points(obj, name, values)
    assert len(meshed(obj, **GAME).verts) == 2 * rings


def test_a_dense_polyline_is_thinned_but_a_slight_kink_between_legs_stays():
    turn = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    dense = stock(
        np.column_stack([np.cos(turn), np.sin(turn), 0 * turn]), kind="POLY", closed=True, extrude=0.01
    )
    assert 24 <= len(meshed(dense, **GAME).faces) <= 27
    assert len(meshed(stock([*LINE, (20, 0.5, 0)], kind="POLY", extrude=0.01), **GAME).faces) == 2


def test_a_tip_of_no_radius_is_one_vertex():
    obj = stock(LINE, bevel_depth=0.5)
    set_points(obj, "radius", (1, 0.5, 0))
    found = meshed(obj, **GAME)
    assert len(found.verts) == 9
    assert is_solid(found)


@pytest.mark.parametrize("twist", ["MINIMUM", "Z_UP"])
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("kind", ["BEZIER", "NURBS"])
def test_tilt_radius_offset_and_transform_are_read_as_blender_draws_them(kind, closed, twist):
    path = SADDLE * (1, 1, 3) + 0.4 * HELIX[:7]
    obj = stock(path, kind=kind, closed=closed, extrude=0.2, offset=0.05, twist_mode=twist, resolution_u=32)
    obj.data.splines[0].use_endpoint_u = not closed
    obj.data.splines[0].tilt_interpolation, obj.data.splines[0].radius_interpolation = "EASE", "CARDINAL"
    set_points(obj, "tilt", (0, 0.3, 0.9, 0.5))
    set_points(obj, "radius", (1, 1.3, 0.7, 1.1))
    obj.location, obj.rotation_euler, obj.scale = (3, 2, 1), (0.3, 0.2, 0.1), (1, -2, 1)
    assert apart(meshed(obj, **FINE), surface(obj)) < 0.006
    assert bpy.context.object.scale[:] == pytest.approx((1, 1, 1))


@pytest.mark.parametrize(
    "settings",
    [
        {"extrude": 0.05},
        {"fill_mode": "HALF"},
        {"fill_mode": "FRONT", "extrude": 0.05},
        {"fill_mode": "BACK"},
        {"bevel_mode": "PROFILE"},
        {"bevel_factor_start": 0.25, "bevel_factor_end": 0.75},
        {"bevel_factor_end": 0.6, "bevel_factor_mapping_end": "SPLINE"},
        {"dimensions": "2D", "fill_mode": "NONE", "extrude": 0.1},
    ],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_each_kind_of_bevel_matches_blender(settings):
    obj = stock(HELIX, bevel_depth=0.1, resolution_u=32, **settings)
    if obj.data.bevel_profile:
        obj.data.bevel_profile.preset = "STEPS"
    assert apart(meshed(obj, sides=24, **FINE), surface(obj)) < 0.006


def test_the_twist_method_tangent_keeps_a_ribbon_in_the_plane_of_its_bend():
    obj = stock(HELIX[:3], extrude=0.1, twist_mode="TANGENT", resolution_u=32)
    assert apart(meshed(obj, **FINE), surface(obj)) < 0.03


def test_a_taper_object_and_a_shape_key_are_followed():
    obj = stock(
        HELIX, bevel_depth=0.1, resolution_u=32, taper_object=curve([(0, 0.2, 0), (1, 2, 0), (3, 0.5, 0)])
    )
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.value = 1
    for name in ("co", "handle_left", "handle_right"):
        getattr(key.data[3], name).z += 0.2
    assert apart(meshed(obj, sides=24, **FINE), surface(obj)) < 0.01


@pytest.mark.parametrize("backward", [False, True])
def test_a_profile_is_mitred_capped_and_faces_outward(backward):
    profile = curve(STEP[::-1] if backward else STEP, kind="POLY", closed=True)
    profile.scale = (2, 1, 1)
    found = meshed(stock(BEND, kind="POLY", bevel_mode="OBJECT", bevel_object=profile))
    assert is_solid(found)
    assert len(found.faces) == 2 * 6 + 2 * 2
    assert found.calc_volume() == pytest.approx(
        0.08 * (10 + 2 * 0.15)
    )  # the centroid is 0.15 outside the bend
    assert all(not edge.smooth for edge in found.edges if edge.calc_face_angle() > 1)


def test_a_hollow_profile_gets_caps_with_a_hole(capfd):
    outer = np.array(SQUARE) / 10
    profile = curve(outer, 0.1 + outer / 2, kind="POLY", closed=True)
    found = meshed(stock(LINE, bevel_mode="OBJECT", bevel_object=profile), caps="ROUND")
    assert is_solid(found)
    assert found.calc_volume() == pytest.approx(10 * (0.4**2 - 0.2**2))
    assert "caps are flat" in capfd.readouterr().out


def test_our_profile_rope_and_taper_are_meshed_as_they_are_shown():
    curve(STEP, kind="POLY", closed=True, name="Kerb")
    for options in ({"profile": "Kerb"}, {"strands": 3}, {"taper": 0.2}):
        wire(HELIX)
        cable = make(preset="CABLE", width=0.2, **options)
        found = meshed(cable, sides=16, facet_angle=np.radians(5))
        assert is_solid(found)
        assert apart(found, surface(cable)) < 0.005


def test_a_trim_stays_above_its_surface_at_any_facet_angle():
    bpy.ops.mesh.primitive_uv_sphere_add(segments=48, ring_count=8)
    ball = bpy.context.object.data
    for each in (*ball.polygons, *ball.edges):
        each.select = all(abs(ball.vertices[k].co.z) < 1e-4 for k in each.vertices)
    for vertex in ball.vertices:
        vertex.select = abs(vertex.co.z) < 1e-4
    bpy.ops.object.mode_set(mode="EDIT")
    trim = make(preset="TRIM", width=0.1)
    bpy.ops.object.mode_set(mode="OBJECT")
    found = meshed(trim, facet_angle=np.radians(45))
    assert min(face.calc_center_median().length for face in found.faces) > 1


@pytest.mark.parametrize(("bevel", "offset"), [(0, 0), (0, 0.1), (0.1, 0)])
def test_a_fill_is_one_solid_with_its_hole(bevel, offset):
    outer = np.array(SQUARE, float)
    settings = {
        "dimensions": "2D",
        "fill_mode": "BOTH",
        "extrude": 0.5,
        "bevel_depth": bevel,
        "offset": offset,
    }
    obj = stock(outer, 1 + outer / 2, kind="POLY", closed=True, **settings)
    found = meshed(obj, sides=24)
    assert is_solid(found)
    assert {len(face.verts) for face in found.faces} == {4}
    assert apart(found, surface(obj)) < 0.002
    assert abs(densities(found) / np.median(densities(found)) - 1).max() < 0.1


def test_a_deep_fill_keeps_its_outline_beside_corners():
    letters = text("BD")
    letters.data.extrude = 1
    assert apart(meshed(letters), surface(letters)) < 0.004


def test_a_road_stays_above_rolling_ground():
    from mathutils.bvhtree import BVHTree

    bpy.ops.mesh.primitive_grid_add(x_subdivisions=40, y_subdivisions=40, size=130)
    ground = bpy.context.object
    for vertex in ground.data.vertices:
        vertex.co.z = 3 * np.sin(vertex.co.x / 20) * np.cos(vertex.co.y / 25)
    wire([(-55, -45, 0), (-30, -40, 0), (0, 0, 0), (40, 10, 0), (55, 50, 0)])
    found = meshed(make(preset="ROAD", width=6, surface=ground.name), facet_angle=np.radians(30))
    assert not BVHTree.FromBMesh(found).overlap(BVHTree.FromBMesh(surface(ground)))
    assert len(found.faces) < 80


def test_letters_and_outlines_that_cross_are_watertight():
    letters = text("B8&")
    flat = meshed(letters)
    assert all(face.normal.z > 0.99 for face in flat.faces)
    letters.data.extrude = 0.1
    assert is_solid(meshed(letters))
    outer = np.array(SQUARE, float)
    crossed = stock(
        outer, outer + 2, kind="POLY", closed=True, dimensions="2D", fill_mode="BOTH", extrude=0.5
    )
    found = meshed(crossed)
    assert is_solid(found)
    assert found.calc_volume() == pytest.approx(2 * (16 - 4))


def test_each_spline_keeps_its_material_whatever_its_type():
    obj = stock(HELIX, kind="POLY", bevel_depth=0.05)
    for kind in ("BEZIER", "NURBS"):
        add_spline(obj.data, HELIX + len(obj.data.splines) * np.array([0, 0, 10]), kind)
    for index, spline in enumerate(obj.data.splines):
        obj.data.materials.append(bpy.data.materials.new("Paint"))
        spline.material_index = index
    found = meshed(obj)
    assert list(bpy.context.object.data.materials) == list(obj.data.materials)
    assert {(round(face.calc_center_median().z / 10), face.material_index) for face in found.faces} == {
        (0, 0),
        (1, 1),
        (2, 2),
    }


def test_each_selected_curve_gets_a_mesh_and_one_without_a_body_is_named(capfd):
    curves = [stock(HELIX, bevel_depth=0.1), stock(HELIX, extrude=0.1), curve(HELIX, name="Bare")]
    choose(*curves, mesh(HELIX))
    bpy.ops.fair_curves.make_mesh(hide_curve=True)
    assert [obj.type for obj in bpy.context.selected_objects] == ["MESH", "MESH"]
    assert [each.visible_get() for each in curves] == [False, False, True]
    assert "Bare: The curve has no body" in capfd.readouterr().out


def test_what_the_mesh_cannot_hold_is_reported(capfd):
    obj = stock(
        [(0, 0, 0), (2, 0, 0), (2, 0.2, 0), (0, 0.2, 0)],
        [(1, 1, 1)] * 2,
        HELIX * np.nan,
        kind="POLY",
        bevel_depth=0.5,
    )
    obj.modifiers.new("Row", "ARRAY")
    assert np.isfinite(points(meshed(obj))).all()
    said = capfd.readouterr().out
    assert all(
        words in said for words in ("too wide for its bend on spline 0 near (", "Left out 2 splines", "'Row'")
    )


def test_refusals_leave_nothing_behind():
    operator = bpy.ops.fair_curves.make_mesh
    curve(HELIX)
    refused(operator, "has no body")
    mesh(HELIX)
    refused(operator, "not a curve")
    stock(HELIX, bevel_mode="OBJECT", bevel_object=curve(name="Nothing"))
    refused(operator, "profile Nothing is empty")
    stock([(1, 1, 1)] * 3, kind="POLY", bevel_depth=0.1)
    refused(operator, "no spline with a length")
    set_points(stock(LINE, bevel_depth=0.1), "radius", (0, 0, 0))
    refused(operator, "radius is zero")
    stock(*[HELIX] * 100, bevel_depth=0.1)
    refused(operator, "larger Facet Angle", sides=256, facet_angle=0)
    stock(HELIX, bevel_depth=0.1).scale.z = 0
    refused(operator, "scale is zero")
