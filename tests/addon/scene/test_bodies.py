"""Tubes, ribbons and fills, and the presets that give them, measured on the mesh that Blender builds."""

from math import radians
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    SADDLE,
    assert_close,
    choose,
    column,
    curve,
    degrees_between,
    distances,
    evaluated,
    every_scheme,
    hair,
    kinks,
    make,
    refused,
    sample,
    segments,
    surface,
    text,
    wire,
)

pytestmark = pytest.mark.usefixtures("scene")

PIPE = np.array([(0, 0, 0), (4, 0, 0), (4, 3, 0), (4, 3, 2), (8, 3, 2.0)])
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0.0)])


def volume(obj):
    """Of a body that must be watertight."""
    import bmesh  # exists only once bpy has loaded

    solid = surface(obj)
    bmesh.ops.remove_doubles(solid, verts=solid.verts, dist=1e-5)
    assert all(edge.is_manifold for edge in solid.edges)
    return solid.calc_volume()


def test_a_tube_is_capped_and_as_wide_as_asked_whatever_the_sources_scale():
    source = wire(HELIX)
    source.scale = (3, 3, 3)
    source.data.materials.append(bpy.data.materials.new("Copper"))
    made = make(body="TUBE", width=0.2)
    assert volume(made) == pytest.approx(np.pi * 0.01 * made.data.splines[0].calc_length(), rel=0.03)
    assert made.data.materials.keys() == ["Copper"]
    assert len(bpy.data.objects) == 2


def test_a_ribbon_lies_flat_faces_up_and_survives_refairing():
    wire(SADDLE * (1, 1, 0), closed=True)
    made = make(body="RIBBON", width=0.2)
    for options in ({}, {"body": "RIBBON", "width": 0.2}, {"tilt": "LEVEL"}, {}):
        faces = surface(made)
        assert_close([face.normal for face in faces.faces], [(0, 0, 1)] * len(faces.faces), 1e-4)
        assert sum(face.calc_area() for face in faces.faces) == pytest.approx(
            0.2 * made.data.splines[0].calc_length(), rel=0.01
        )
        bpy.ops.fair_curves.refair(**options)


@pytest.mark.parametrize("how", ["make", "refair", "link"])
@pytest.mark.parametrize("turned", ["object", "points"])
def test_a_fill_lies_in_its_own_plane_and_keeps_its_hole(how, turned):
    turn = np.array([[0.6, 0, 0.8], [0.64, 0.6, -0.48], [-0.48, 0.8, 0.36]])
    outlines = [SQUARE * size if turned == "object" else SQUARE * size @ turn + 5 for size in (1, 0.5)]
    source = curve(*(SQUARE, SQUARE / 2) if how == "link" else outlines, kind="POLY", closed=True)
    source.rotation_euler = (1, 2, 3) if turned == "object" else (0, 0, 0)
    if how == "refair":
        bpy.ops.fair_curves.refair(preset="LOGO", width=0.25)
    made = source if how == "refair" else make(preset="LOGO", width=0.25, live=how == "link")
    if how == "link":
        for spline, outline in zip(source.data.splines, outlines, strict=True):
            spline.points.foreach_set("co", np.pad(outline, ((0, 0), (0, 1)), constant_values=1).ravel())
        source.data.update_tag()
    assert volume(made) == pytest.approx(3 * 0.25, rel=1e-4)
    wanted = (
        outlines[0] @ np.array(source.rotation_euler.to_matrix()).T if turned == "object" else outlines[0]
    )
    assert_close(segments(made)[:, 0], wanted)


def test_a_fill_of_no_depth_is_one_sheet():
    wire(SQUARE, closed=True)
    sheet = surface(make(preset="LOGO", width=0))
    assert sum(face.calc_area() for face in sheet.faces) == pytest.approx(4)


def test_text_becomes_a_logo_as_it_stands():
    source = text("Bog 8")
    source.rotation_euler, source.data.extrude = (radians(90), 0, 1), 0.05
    made = make(preset="LOGO", width=0.1)
    assert volume(made) == pytest.approx(surface(source).calc_volume(), rel=0.01)
    assert (source.type, len(made.data.splines)) == ("FONT", 11)


def test_a_link_follows_text_as_it_is_typed():
    source, made = text("I"), make(preset="LOGO", live=True)
    source.data.body = "IO"
    bpy.context.view_layer.update()
    assert (made.data.fair_curves_link.problem, len(made.data.splines)) == ("", 3)


@pytest.mark.parametrize(
    ("path", "closed", "options", "message"),
    [
        (SQUARE, False, {"body": "FILL"}, "closed outlines.*vertex 0 is open"),
        (SADDLE, True, {"body": "FILL"}, "flat outlines.*near vertex"),
        (HELIX, False, {"body": "TUBE", "width": -1}, "width: must be above 0"),
        (HELIX, False, {"keep_fair": True, "live": True}, "cannot both"),
        (HELIX, False, {"keep_fair": True, "output": "NURBS"}, "Bézier splines"),
    ],
)
def test_what_cannot_be_built_is_refused_and_nothing_is_left(path, closed, options, message):
    wire(path, closed=closed)
    refused(bpy.ops.fair_curves.make, message, **options)


@every_scheme
@pytest.mark.parametrize("degrees", [1, 8])
def test_no_step_turns_by_more_than_the_facet_angle(scheme, degrees):
    wire(np.vstack([HELIX, (1, -3, 1), (3, -1, 0)]))
    steps = np.diff(evaluated(make(scheme=scheme.key, facet_angle=radians(degrees))), axis=0)
    turns = degrees_between(steps[1:], steps[:-1])
    assert degrees / (7 if scheme.key == "PH" else 1.6) < turns.max() <= degrees


def test_a_pipe_has_straight_legs_round_bends_and_no_facets():
    wire(PIPE)
    made = make(preset="PIPE", fillet=0.5)
    assert not len(kinks(made))
    assert distances(sample(segments(made), 9).reshape(-1, 3), np.stack([PIPE[:-1], PIPE[1:]], 1)).max() < 0.2
    assert distances((PIPE[1:] + PIPE[:-1]) / 2, segments(made)).max() < 1e-6
    assert volume(made) > 0
    made.data.bevel_depth = 0
    steps = np.diff(evaluated(made), axis=0)
    assert degrees_between(steps[1:], steps[:-1]).max() <= 4


def test_a_fillet_with_no_room_is_reported_at_its_vertex(capfd):
    wire(PIPE)
    make(preset="PIPE", fillet=1)
    assert "no room for the corners' radius at 2 places, the first near vertex 2" in capfd.readouterr().out


@pytest.mark.parametrize("scale", [1e-2, 1e3])
@pytest.mark.parametrize("preset", ["CABLE", "PIPE", "ROAD"])
def test_a_presets_width_suits_the_path(preset, scale):
    wire(PIPE * scale)
    data = make(preset=preset).data
    assert 0.02 < 2 * (data.bevel_depth + data.extrude) / scale < 0.6


def test_hair_keeps_its_own_thickness_and_takes_a_width_at_its_thickest():
    source = hair(HELIX)
    radii = np.linspace(0.02, 0.002, len(HELIX))
    source.data.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", radii)
    for options, wanted in (({}, radii), ({"width": 0.4}, 10 * radii)):
        choose(source)
        data = make(preset="CABLE", **options).data
        assert_close(data.bevel_depth * column(data.splines[0], "radius"), wanted)


def test_an_airfoil_has_a_round_nose_and_a_sharp_tail():
    upper = np.array(
        [(1, 0, 0), (0.9, 0.015, 0), (0.6, 0.047, 0), (0.3, 0.06, 0), (0.1, 0.047, 0), (0.02, 0.024, 0)]
    )
    wire(np.vstack([upper, (0, 0, 0), upper[::-1] * (1, -1, 1)]))
    assert_close(kinks(make(preset="AIRFOIL")), [(1, 0, 0)])


def test_while_off_the_options_leave_bevel_and_resolution_alone():
    data = curve(HELIX).data
    data.bevel_depth, data.extrude, data.resolution_u, data.twist_mode = 0.25, 0.5, 5, "TANGENT"
    bpy.ops.fair_curves.refair(fillet=0.1, corner_angle=0.5)
    assert (data.bevel_depth, data.extrude, data.splines[0].resolution_u, data.twist_mode) == (
        0.25,
        0.5,
        5,
        "TANGENT",
    )


def test_a_link_keeps_its_width_and_follows_a_change_of_preset():
    source, made = wire(PIPE), make(preset="PIPE", live=True)
    link, width = made.data.fair_curves_link, 2 * made.data.bevel_depth
    source.scale = (3, 3, 3)
    bpy.context.view_layer.update()
    assert (link.width, 2 * made.data.bevel_depth) == pytest.approx((width, width))
    link.slack, link.preset = 0.5, "ROAD"
    bpy.context.view_layer.update()
    assert (made.data.bevel_depth, made.data.extrude > 0, link.slack, link.problem) == (0, True, 0.5, "")
    link.preset, link.use_corner_angle = "SMOOTH_PATH", True
    assert link.corner_angle == pytest.approx(radians(40))


@pytest.mark.parametrize("how", ["keyframe", "driver", "constraint"])
def test_a_fill_does_not_turn_an_object_that_something_else_turns(how):
    obj = curve(SQUARE[:, [0, 2, 1]], kind="POLY", closed=True)
    if how == "keyframe":
        obj.keyframe_insert("rotation_euler")
    elif how == "driver":
        obj.driver_add("rotation_euler", 2)
    else:
        obj.constraints.new("LIMIT_ROTATION")
    refused(bpy.ops.fair_curves.refair, "keyframes, drivers or constraints", preset="LOGO")
    assert (tuple(obj.rotation_euler), obj.data.splines[0].type) == ((0, 0, 0), "POLY")


def test_a_fill_in_its_objects_own_plane_keeps_a_keyframed_rotation():
    obj = curve(SQUARE, kind="POLY", closed=True)
    obj.rotation_euler = (1, 2, 3)
    obj.keyframe_insert("rotation_euler")
    bpy.ops.fair_curves.refair(preset="LOGO", width=0.25)
    assert (tuple(obj.rotation_euler), volume(obj)) == ((1, 2, 3), pytest.approx(1, rel=1e-4))


def test_a_logo_covers_what_its_text_covers_where_outlines_overlap():
    source = text("AHRtx#+4&")
    source.data.font = bpy.data.fonts.load(
        str(next(Path(bpy.utils.system_resource("DATAFILES")).glob("fonts/Inter*")))
    )
    if not hasattr(source.data, "fill_rule"):
        pytest.skip("only Blender 5.2 and later can fill overlapping outlines")
    own, made = surface(source), surface(make(preset="LOGO", width=0))
    assert sum(face.calc_area() for face in made.faces) == pytest.approx(
        sum(face.calc_area() for face in own.faces), rel=0.01
    )
