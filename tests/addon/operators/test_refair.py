"""Refair works in place, keeps all but the shape, and refuses what it would break."""

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    SADDLE,
    add,
    add_spline,
    assert_close,
    choose,
    column,
    curve,
    every_scheme,
    in_world,
    kinks,
    make,
    points_of,
    refused,
    segments,
    state,
    wire,
)

from fair_curves.solver import fit

pytestmark = pytest.mark.usefixtures("scene")
in_both_modes = pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])


def refair(**options):
    assert bpy.ops.fair_curves.refair(**options) == {"FINISHED"}


def select(spline):
    setattr(points_of(spline)[1], "select_control_point" if spline.type == "BEZIER" else "select", True)


@every_scheme
@in_both_modes
@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS"])
def test_the_spline_becomes_the_solvers_in_world_space(scheme, mode, kind):
    obj = curve(SADDLE, kind=kind, closed=True)
    obj.location, obj.scale = (1, 2, 3), (-2, 1, 3)
    select(obj.data.splines[0])
    bpy.ops.object.mode_set(mode=mode)
    refair(scheme=scheme.key)
    assert obj.mode == mode
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (len(bpy.data.objects), len(bpy.data.curves), obj.scale[:]) == (1, 1, (-2, 1, 3))
    assert_close(segments(obj), fit(in_world(obj, SADDLE), scheme(), closed=True).segments)


@in_both_modes
@pytest.mark.parametrize("kind", ["POLY", "BEZIER"], ids=["made again", "refilled"])
def test_other_splines_keep_their_places_and_every_value(mode, kind):
    obj = curve(HELIX + 1)
    add_spline(obj.data, HELIX, kind)
    add_spline(obj.data, SADDLE, "BEZIER", closed=True).bezier_points[2].handle_left_type = "VECTOR"
    nurbs = add_spline(obj.data, SADDLE + 2, "NURBS")
    nurbs.order_u, nurbs.use_endpoint_u, nurbs.resolution_u, nurbs.use_smooth = 5, True, 3, False
    nurbs.points[2].weight, nurbs.points[3].tilt, nurbs.points[1].weight_softbody = 2.5, 0.4, 0.7
    add_spline(obj.data, HELIX + 3, "POLY").points[0].radius = 0.3
    select(obj.data.splines[1])
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.object.mode_set(mode=mode)
    before = state(obj)
    refair()
    after = state(obj)
    assert after[:1] + after[2:] == before[:1] + before[2:]
    assert column(obj.data.splines[1], "select_control_point").any()  # so that it can be done again
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_close(segments(obj, 1), fit(HELIX).segments)


def test_with_no_point_selected_object_mode_takes_all_and_edit_mode_asks():
    obj = curve(HELIX, SADDLE, kind="POLY")
    bpy.ops.object.mode_set(mode="EDIT")
    refused(bpy.ops.fair_curves.refair, "No spline has a selected point")
    bpy.ops.object.mode_set(mode="OBJECT")
    refair()
    assert_close(segments(obj, 0), fit(HELIX).segments)
    assert_close(segments(obj, 1), fit(SADDLE).segments)


def test_a_spline_of_one_point_stays():
    obj = curve(HELIX[:1], HELIX, kind="POLY")
    refair()
    assert [spline.type for spline in obj.data.splines] == ["POLY", "BEZIER"]


def test_bevel_materials_modifiers_radius_and_tilt_stay():
    obj = curve(HELIX, SADDLE, kind="POLY")
    data = obj.data
    data.bevel_depth = 0.05
    for name in ("Red", "Blue"):
        data.materials.append(bpy.data.materials.new(name))
    data.splines[1].material_index, data.splines[1].resolution_u = 1, 5
    data.splines[1].points[2].radius, data.splines[1].points[3].tilt = 0.25, 0.5
    obj.modifiers.new("Row", "ARRAY")
    refair()
    assert (obj.data, obj.modifiers.keys(), data.materials.keys()) == (data, ["Row"], ["Red", "Blue"])
    assert data.bevel_depth == pytest.approx(0.05)
    assert [(each.material_index, each.resolution_u) for each in data.splines] == [(0, 12), (1, 5)]
    assert (data.splines[1].bezier_points[2].radius, data.splines[1].bezier_points[3].tilt) == (0.25, 0.5)


def test_a_2d_curve_stays_flat_and_filled():
    obj = curve(SADDLE * (1, 1, 0), closed=True)
    obj.data.dimensions, obj.data.fill_mode, obj.rotation_euler = "2D", "BOTH", (1, 2, 3)
    refair()
    assert obj.data.dimensions == "2D"
    assert not column(obj.data.splines[0], "handle_left")[:, 2].any()
    assert obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh().polygons


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
def test_refairing_again_keeps_the_corners_and_the_curve(output):
    obj = curve(HELIX)
    point = obj.data.splines[0].bezier_points[4]
    point.handle_left_type = point.handle_right_type = "VECTOR"
    for _ in range(3):
        refair(output=output)
        assert_close(segments(obj), fit(HELIX, corners=[4]).segments)


def test_a_corner_that_the_artist_has_smoothed_is_forgotten():
    wire([(0, 0, 0), (1, 0.1, 0), (2, 0, 0), (2, 1, 0), (2.1, 2, 0)])
    obj = make(corner_angle=1.0)
    assert len(kinks(obj)) == 1
    point = obj.data.splines[0].bezier_points[2]
    point.handle_left_type = point.handle_right_type = "AUTO"
    refair()
    assert not len(kinks(obj))


@in_both_modes
def test_one_undo_brings_the_old_splines_back(mode):
    select(curve(HELIX, kind="POLY").data.splines[0])
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.ed.undo_push()
    before = state(bpy.data.objects["Curve"])
    bpy.ops.fair_curves.refair("EXEC_DEFAULT", True)
    assert state(bpy.data.objects["Curve"]) != before
    bpy.ops.ed.undo()
    assert state(bpy.data.objects["Curve"]) == before


def hook(obj):
    modifier = obj.modifiers.new("Grip", "HOOK")
    modifier.object = add("Handle", None)
    modifier.vertex_indices_set([3, 4, 5])


def keyframe(obj):
    obj.data.splines[0].bezier_points[1].keyframe_insert("co")


def vertex_child(obj):
    child = add("Bead", None)
    child.parent, child.parent_type = obj, "VERTEX"


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (lambda obj: obj.shape_key_add(), "has shape keys"),
        (hook, "The hook 'Grip' on Curve"),
        (keyframe, "points are animated"),
        (lambda obj: obj.data.splines[0].bezier_points[1].driver_add("radius"), "points are animated"),
        (vertex_child, "Bead is parented to a point"),
        (lambda obj: add("Twin", obj.data), "data is linked to Twin"),
        (lambda obj: setattr(obj, "scale", (1, 0, 1)), "scale is zero"),
    ],
)
def test_what_it_would_break_is_refused_with_the_reason(prepare, message):
    obj = curve(HELIX)
    prepare(obj)
    before = state(choose(obj))
    refused(bpy.ops.fair_curves.refair, message)
    assert state(obj) == before


def test_an_animated_bevel_is_no_obstacle():
    obj = curve(HELIX)
    obj.data.keyframe_insert("bevel_depth")
    refair()
    assert_close(segments(obj), fit(HELIX).segments)


def test_a_curve_from_a_library_is_refused(tmp_path):
    bpy.data.libraries.write(file := str(tmp_path / "library.blend"), {curve(HELIX).data})
    with bpy.data.libraries.load(file, link=True) as (_, wanted):
        wanted.curves = ["Curve"]
    add("Linked", wanted.curves[0])
    refused(bpy.ops.fair_curves.refair, "linked from a library")


def test_a_curve_with_a_live_link_is_refused():
    wire(HELIX)
    make(live=True)
    refused(bpy.ops.fair_curves.refair, "follows its source")


def test_shared_data_is_refaired_for_the_active_object_when_all_its_users_are_selected():
    first = curve(HELIX)
    second = add("Twin", first.data)
    second.scale = (1, 3, 1)
    choose(second, first)
    refair()
    assert_close(segments(second), fit(HELIX * np.array([1, 3, 1])).segments)


def test_a_mesh_is_refused():
    wire(HELIX)
    refused(bpy.ops.fair_curves.refair, "not a curve")
