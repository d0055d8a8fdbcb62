"""A linked curve follows its source, and where it cannot, stays as it is and says why."""

import os
import subprocess
import sys

import bpy
import numpy as np
import pytest
from linking import (
    by_hook,
    by_location,
    by_shape_key,
    by_shape_key_under_a_modifier,
    by_vertex_keyframe,
    lift,
    link,
    press,
    problem,
    render,
)
from scenery import (
    HELIX,
    LIFT,
    LIFTED,
    SADDLE,
    assert_close,
    choose,
    column,
    curve,
    draw,
    edit,
    edited,
    evaluated,
    every_scheme,
    hair,
    in_world,
    joints,
    make,
    mesh,
    pencil,
    refused,
    segments,
    state,
    wire,
)

from fair_curves.solver import Fair, fit

pytestmark = pytest.mark.usefixtures("scene")


@pytest.fixture
def pair(scene):
    return wire(HELIX), make(live=True)


def handlers(extension):
    listed = [*bpy.app.handlers.depsgraph_update_post, *bpy.app.handlers.frame_change_post]
    return [each for each in listed if each.__module__.startswith(extension.__name__)]


@every_scheme
@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_it_follows_a_moved_vertex(scheme, mode):
    source = wire(HELIX)
    if mode == "EDIT":
        edit(source)
    made = make(live=True, scheme=scheme.key)
    lift(source)
    assert_close(segments(made), fit(LIFTED, scheme()).segments)
    assert np.linalg.norm(evaluated(made) - LIFTED[3], axis=1).min() < 0.02  # Blender draws it so, at once


def test_without_the_link_it_does_not():
    source, made = wire(HELIX), make()
    lift(source)
    assert_close(joints(made), HELIX)


@pytest.mark.parametrize("moved", [[0], [1], [0, 1]], ids=["source", "curve", "both"])
def test_it_stays_on_the_source_when_objects_move(pair, moved):
    for index in moved:
        pair[index].location, pair[index].rotation_euler, pair[index].scale = (1, 2, 3), (1, 0, 2), (1, 2, -1)
    assert_close(segments(pair[1]), fit(in_world(pair[0], HELIX)).segments)


@pytest.fixture(
    params=[by_location, by_shape_key, by_shape_key_under_a_modifier, by_vertex_keyframe, by_hook]
)
def animated(request, scene):
    """A source, its linked curve, and the path on frame 11."""
    source = wire(HELIX)
    last = request.param(source)
    scene.frame_set(1)
    choose(source)
    return source, make(live=True, use_modifiers=request.param is by_hook), last


def test_it_follows_over_frames(scene, animated):
    _, made, last = animated
    for frame, path in ((11, last), (6, (HELIX + last) / 2), (1, HELIX)):
        scene.frame_set(frame)
        assert_close(column(made.data.splines[0], "co"), path)


@pytest.mark.parametrize("hidden", [False, True])
def test_a_render_sees_it_follow(scene, animated, hidden):
    source, made, last = animated
    source.hide_render = hidden
    assert_close(render(made), [HELIX, last])
    assert scene.render.use_lock_interface


@pytest.mark.parametrize("use_modifiers", [False, True])
def test_a_render_sees_it_follow_grease_pencil(use_modifiers):
    draw(pencil(HELIX).data.layers[0], 5, LIFTED)
    assert_close(render(make(live=True, use_modifiers=use_modifiers)), [HELIX, LIFTED])


@pytest.mark.parametrize("how", ["eye", "monitor"])
def test_a_hidden_source_is_followed(scene, animated, how):
    source, made, last = animated
    source.hide_set(how == "eye")
    source.hide_viewport = how == "monitor"
    scene.frame_set(11)
    assert_close(joints(made), last)


def test_curves_and_hair_are_followed_with_their_radius():
    poly, from_poly = curve(HELIX, kind="POLY"), make(live=True)
    strands, from_hair = hair(HELIX), make(live=True)
    poly.data.splines[0].points[3].co.z += LIFT[2]
    poly.data.splines[0].points[3].radius = 2
    strands.data.points[3].position = LIFTED[3]
    assert_close(joints(from_poly), LIFTED)
    assert from_poly.data.splines[0].bezier_points[3].radius == 2
    assert_close(joints(from_hair), LIFTED)


def test_a_curve_is_followed_while_it_is_edited():
    source, made = curve(HELIX), make(live=True)
    choose(source).data.splines[0].bezier_points[3].select_control_point = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.transform.translate(value=LIFT)
    assert_close(joints(made), LIFTED)


def test_it_survives_being_appended_and_locks_the_interface(pair, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "linked.blend")))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.append(directory=f"{file}/Object", files=[{"name": "Path"}, {"name": "Path Curve"}])
    assert bpy.context.scene.render.use_lock_interface
    lift(bpy.data.objects["Path"])
    assert_close(joints(bpy.data.objects["Path Curve"]), LIFTED)


def test_grease_pencil_is_followed_from_drawing_to_drawing(scene):
    source, made = pencil(HELIX), make(live=True)
    draw(source.data.layers[0], 5, SADDLE, HELIX[:4])
    scene.frame_set(6)
    assert_close(joints(made, 0), SADDLE)
    assert_close(joints(made, 1), HELIX[:4])
    scene.frame_set(2)
    assert len(made.data.splines) == 1
    assert_close(joints(made), HELIX)


def test_a_link_to_a_linked_curve_follows_too(pair):
    second = make(live=True)
    lift(pair[0])
    assert_close(joints(second), LIFTED)


def test_the_options_stay_editable():
    wire(HELIX)
    made = make(live=True, slack=0.5)
    assert link(made).slack == 0.5
    link(made).slack, link(made).closed, link(made).output = 0.75, True, "NURBS"
    assert_close(segments(made), fit(HELIX, Fair(slack=0.75), closed=True).segments)
    assert made.data.splines[0].type == "NURBS"


def test_material_and_resolution_are_no_hand_edits_and_survive(pair):
    source, made = pair
    made.data.bevel_depth, made.data.splines[0].resolution_u = 0.1, 5
    link(made).closed = True
    lift(source)
    assert_close(joints(made), LIFTED)
    assert made.data.splines[0].resolution_u == 5


def test_it_survives_renaming_saving_and_reopening(pair, tmp_path):
    source, made = pair
    source.name, source.data.name, made.name, made.data.name = "Wire", "Wire Data", "Rope", "Rope Data"
    link(made).slack = 0.5
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "linked.blend")))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.open_mainfile(filepath=file)
    lift(bpy.data.objects["Wire"])
    assert_close(segments(bpy.data.objects["Rope"]), fit(LIFTED, Fair(slack=0.5)).segments)


def test_it_survives_disabling_and_enabling(pair, extension):
    bpy.ops.preferences.addon_disable(module=extension.__name__)
    left = handlers(extension)
    bpy.ops.preferences.addon_enable(module=extension.__name__)
    lift(pair[0])
    assert not left
    assert_close(joints(pair[1]), LIFTED)


def test_a_duplicate_follows_too_with_options_of_its_own(pair):
    source, made = pair
    bpy.ops.object.duplicate()
    copy = bpy.context.active_object
    link(copy).slack = 0.5
    lift(source)
    assert_close(segments(made), fit(LIFTED).segments)
    assert_close(segments(copy), fit(LIFTED, Fair(slack=0.5)).segments)


def test_duplicating_both_makes_a_new_pair(pair):
    choose(*pair)
    bpy.ops.object.duplicate()
    lift(bpy.data.objects["Path.001"])
    assert_close(joints(bpy.data.objects["Path Curve.001"]), LIFTED)
    assert_close(joints(pair[1]), HELIX)


def test_a_linked_duplicate_shows_the_curve_in_its_own_place(pair):
    source, made = pair
    bpy.ops.object.duplicate(linked=True)
    twin = bpy.context.active_object
    twin.name, twin.location = "A Twin", (5, 0, 0)
    lift(source)
    assert_close(joints(made), LIFTED)
    assert_close(joints(twin), np.add(LIFTED, (5, 0, 0)))


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_it_follows_undo_and_redo(pair, mode):
    choose(pair[0])
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.ed.undo_push()
    lift(pair[0])
    bpy.ops.ed.undo_push()
    for step, path in ((bpy.ops.ed.undo, HELIX), (bpy.ops.ed.redo, LIFTED), (bpy.ops.ed.undo, HELIX)):
        step()
        assert_close(joints(bpy.data.objects["Path Curve"]), path)
    lift(bpy.data.objects["Path"])
    assert_close(joints(bpy.data.objects["Path Curve"]), LIFTED)


def test_undoing_unlink_brings_the_link_back(pair):
    bpy.ops.ed.undo_push()
    bpy.ops.fair_curves.link("EXEC_DEFAULT", True, action="UNLINK")
    bpy.ops.ed.undo()
    lift(bpy.data.objects["Path"])
    assert_close(joints(bpy.data.objects["Path Curve"]), LIFTED)


@pytest.mark.parametrize(
    ("vertices", "change"),
    [
        (range(7), lambda: bpy.ops.mesh.delete(type="VERT")),
        ([0, 1], lambda: bpy.ops.mesh.subdivide(number_cuts=3)),
        ([6], lambda: bpy.ops.mesh.extrude_vertices_move(TRANSFORM_OT_translate={"value": (1, 0, 0)})),
        (None, lambda: bpy.ops.mesh.sort_elements(type="RANDOMIZE", elements={"VERT", "EDGE"})),
    ],
    ids=["delete", "subdivide", "extrude", "shuffle"],
)
def test_it_finds_the_same_edges_after_a_change_elsewhere(vertices, change):
    source = wire(SADDLE + 3, HELIX)
    edit(source, range(7, 16))
    made = make(live=True)
    edit(source, vertices)
    change()
    assert not problem(made)
    assert_close(joints(made), HELIX)
    lift(source, next(i for i, each in enumerate(edited(source).verts[:]) if each.co[:] == tuple(HELIX[3])))
    assert_close(joints(made), LIFTED)


@pytest.mark.parametrize(
    ("vertices", "change"),
    [
        ([4], lambda: bpy.ops.mesh.delete(type="VERT")),
        ([4, 5], lambda: bpy.ops.mesh.delete(type="EDGE")),
        (range(9), lambda: bpy.ops.mesh.delete(type="VERT")),  # the other path takes over their numbers
        (None, lambda: bpy.ops.mesh.delete(type="VERT")),
    ],
    ids=["vertex", "edge", "path", "everything"],
)
def test_when_its_edges_are_gone_it_keeps_the_curve_and_says_so_until_undo(vertices, change, capfd):
    source = wire(HELIX, HELIX + 3)
    edit(source, range(9))
    made = make(live=True)
    bpy.ops.ed.undo_push()
    before = state(made)
    edit(source, vertices)
    change()
    bpy.ops.ed.undo_push()
    assert "edges it followed are gone" in problem(made)
    assert state(made) == before
    assert capfd.readouterr().out.count("Path Curve is not following its source") == 1
    bpy.ops.ed.undo()
    lift(bpy.data.objects["Path"])
    assert not problem(bpy.data.objects["Path Curve"])
    assert_close(joints(bpy.data.objects["Path Curve"]), LIFTED)


def test_relink_follows_what_is_selected_now(pair):
    source, made = pair
    edit(choose(source), [])
    refused(bpy.ops.fair_curves.link, "No vertices are selected", action="RELINK")
    edit(source, range(2, 7))
    press(made, "RELINK")
    assert not problem(made)
    assert_close(joints(made), HELIX[2:7])


def test_bare_vertices_keep_their_order():
    source, made = mesh(HELIX), make(live=True)
    source.data.vertices[3].co = (9, 9, 9)
    assert_close(joints(made)[3], (9, 9, 9))


def test_a_source_that_cannot_be_fitted_pauses_it(pair):
    source, made = pair
    source.data.vertices[3].co.z = np.nan
    assert "Vertex 3" in problem(made)
    assert_close(joints(made), HELIX)
    source.data.vertices[3].co = LIFTED[3]
    assert not problem(made)
    assert_close(joints(made), LIFTED)


@pytest.mark.parametrize(
    "delete", [lambda obj: bpy.ops.object.delete(), lambda obj: bpy.data.batch_remove([obj])]
)
def test_deleting_the_source_keeps_the_curve_and_says_so(pair, delete):
    delete(choose(pair[0]))
    assert "source was deleted" in problem(pair[1])
    assert_close(joints(pair[1]), HELIX)


def test_deleting_the_curve_is_quiet(pair, capfd):
    bpy.ops.object.delete()
    lift(pair[0])
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize(
    "change",
    [
        lambda spline: setattr(spline.bezier_points[6], "co", (1, 1, 1)),
        lambda spline: setattr(spline.bezier_points[6], "radius", 2),
        lambda spline: setattr(spline.bezier_points[6], "tilt", 0.1),
        lambda spline: setattr(spline.bezier_points[6].handle_left, "z", spline.bezier_points[6].co.z),
        lambda spline: setattr(spline, "use_cyclic_u", True),
        lambda spline: spline.id_data.splines.new("POLY"),
    ],
    ids=["point", "radius", "tilt", "handle", "cyclic", "spline"],
)
def test_a_hand_edit_pauses_it_until_that_is_discarded(pair, change):
    source, made = pair
    change(made.data.splines[0])
    by_hand = state(made)
    lift(source)
    link(made).slack = 0.5
    assert "edited by hand" in problem(made)
    assert state(made) == by_hand
    press(made, "DISCARD")
    assert not problem(made)
    assert len(made.data.splines) == 1
    assert_close(segments(made), fit(LIFTED, Fair(slack=0.5)).segments)


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
def test_looking_at_it_in_edit_mode_is_no_edit(output):
    source, made = wire(HELIX), make(live=True, output=output)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    lift(source)
    assert "in Edit Mode" in problem(made)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert not problem(made)
    assert_close(joints(made), LIFTED)


def test_shape_keys_on_the_curve_pause_it(pair):
    pair[1].shape_key_add()
    lift(pair[0])
    assert "shape keys" in problem(pair[1])
    assert_close(joints(pair[1]), HELIX)


def test_a_curve_holds_its_source_only_while_it_follows_it():
    source = wire(HELIX)
    make()
    assert source.users == 1
    press(choose(source) and make(live=True), "UNLINK")
    assert source.users == 1


def test_each_event_has_one_handler(extension):
    assert len(handlers(extension)) == 2


def test_moving_other_vertices_rewrites_nothing():
    source = wire(HELIX, SADDLE)
    edit(source, range(9))
    made = make(live=True)
    del made.data["fair_curves"]  # every write puts it back
    lift(source, 12)
    assert "fair_curves" not in made.data
    lift(source)
    assert "fair_curves" in made.data


def test_without_the_extension_the_file_shows_an_ordinary_curve(pair, tmp_path):
    lift(pair[0])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "linked.blend"))
    script = """
import os, bpy, numpy
bpy.ops.wm.open_mainfile(filepath=os.path.abspath("linked.blend"))
assert not hasattr(bpy.types.Curve, "fair_curves_link")
shown = bpy.data.objects["Path Curve"].evaluated_get(bpy.context.evaluated_depsgraph_get())
numpy.save("shown.npy", [vertex.co[:] for vertex in shown.to_mesh().vertices])
"""
    bare = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=bare, check=True, timeout=120)
    assert_close(np.load(tmp_path / "shown.npy")[::12], LIFTED)
