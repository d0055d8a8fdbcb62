"""Edit Route shows a curve's route as a mesh, which the curve follows until Edit Mode ends."""

import bpy
import numpy as np
import pytest
from linking import ELBOWS, assert_is_pipe, assert_same_shape, pipe, problem, recipe
from scenery import (
    HELIX,
    LIFT,
    assert_close,
    choose,
    curve,
    edit,
    edited,
    in_world,
    joints,
    make,
    refused,
    state,
    text,
    wire,
)

pytestmark = pytest.mark.usefixtures("scene")


def enter(**options):
    assert bpy.ops.fair_curves.edit_route("EXEC_DEFAULT", True, **options) == {"FINISHED"}
    assert bpy.context.mode == "EDIT_MESH"
    return bpy.context.active_object


def leave(made):
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    assert (list(bpy.data.objects), len(bpy.data.meshes)) == ([made], 0)
    assert (bpy.context.active_object, bpy.context.selected_objects) == (made, [made])


def move(by=LIFT):
    bpy.ops.transform.translate("EXEC_DEFAULT", True, value=by)


def extrude():
    bpy.ops.mesh.extrude_region_move(TRANSFORM_OT_translate={"value": (0, 3, 0)})


def subdivide():
    bpy.ops.mesh.subdivide()
    edit(bpy.context.active_object, [5])
    move((0, 2, 0))


EDITS = {
    "move": ([2], move, ELBOWS + LIFT * (np.arange(5) == 2)[:, None]),
    "extrude the end": ([4], extrude, np.vstack([ELBOWS, (7, 6, 2)])),
    "extrude the start": ([0], extrude, np.vstack([(0, 3, 0), ELBOWS])),
    "subdivide": ([3, 4], subdivide, np.insert(ELBOWS, 4, (5.5, 5, 2), axis=0)),
    "dissolve": ([2], bpy.ops.mesh.dissolve_verts, np.delete(ELBOWS, 2, axis=0)),
    "split": ([1, 2], lambda: bpy.ops.mesh.delete(type="EDGE"), [ELBOWS[:2], ELBOWS[2:]]),
}


@pytest.mark.parametrize(("vertices", "change", "route"), EDITS.values(), ids=EDITS)
def test_the_pipe_follows_and_keeps_the_new_route(vertices, change, route):
    made = pipe()
    edit(enter(), vertices)
    change()
    during = joints(made)
    leave(made)
    assert_close(joints(made), during)
    assert_is_pipe(made, route)
    recipe(made).fillet = 0.3
    assert_is_pipe(made, route, fillet=0.3)


def test_the_route_lies_where_the_curve_is_now():
    made = pipe()
    made.location, made.rotation_euler = (1, 2, 3), (1, 0.5, 2)
    route = in_world(made, ELBOWS)
    bpy.ops.object.transform_apply(location=False)
    before, editor = state(made), enter()
    assert_close(in_world(editor, [each.co for each in edited(editor).verts[:]]), route)
    leave(made)
    assert state(made) == before


def test_one_undo_takes_back_one_edit():
    name = pipe().name
    bpy.ops.ed.undo_push()
    editor = enter()
    shapes = [joints(bpy.data.objects[name])]
    for vertex in (1, 4):
        edit(editor, [vertex])
        move()
        shapes.append(joints(bpy.data.objects[name]))
    for step, wanted in ((bpy.ops.ed.undo, 1), (bpy.ops.ed.undo, 0), (bpy.ops.ed.redo, 1)):
        step()
        assert_close(joints(bpy.data.objects[name]), shapes[wanted])
    bpy.ops.ed.undo()
    bpy.ops.ed.undo()
    assert_close(joints(bpy.data.objects[name]), shapes[0])
    assert [obj.name for obj in bpy.context.view_layer.objects if obj.visible_get()] == [name]


def test_options_apply_while_the_route_is_edited():
    made = pipe()
    edit(enter(), [4])
    move()
    recipe(made).width = 0.4
    leave(made)
    assert_is_pipe(made, np.vstack([ELBOWS[:4], ELBOWS[4] + LIFT]), width=0.4)


def test_an_emptied_route_leaves_the_curve():
    before = state(made := pipe())
    edit(enter())
    bpy.ops.mesh.delete()
    assert "no edges left" in problem(made)
    leave(made)
    assert (state(made), problem(made)) == (before, "")


def test_letters_that_are_not_touched_keep_their_shape():
    source = text("lS")
    wanted, _, made = make(preset="LOGO"), choose(source), make(preset="LOGO")
    edit(enter(), [0, 1])
    bpy.ops.mesh.subdivide()
    assert not problem(made)
    assert_same_shape(made, wanted, 1e-3)


def test_it_asks_before_it_discards_hand_edits():
    made = pipe()
    made.data.splines[0].bezier_points[2].co.z += 1
    refused(bpy.ops.fair_curves.edit_route, "edited by hand")
    enter(hand_edits="DISCARD")
    leave(made)
    assert_is_pipe(made, ELBOWS)


def test_a_curve_drawn_by_hand_can_become_its_own_route():
    made = curve(HELIX, kind="POLY")
    edit(enter(hand_edits="KEEP"), [0])
    move()
    leave(made)
    assert_close(joints(made), [HELIX[0] + LIFT, *HELIX[1:]])


def test_the_route_of_a_link_is_its_source_until_that_is_deleted():
    source, made = wire(ELBOWS), make(preset="PIPE", live=True)
    assert enter() == source
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.meshes.remove(source.data)
    choose(made)
    enter()
    leave(made)
    assert recipe(made).follows == "NOTHING"


def test_a_file_that_is_saved_meanwhile_goes_on(tmp_path):
    name = pipe().name
    enter()
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "editing.blend")))
    bpy.ops.wm.open_mainfile(filepath=file)
    edit(bpy.context.active_object, [4])
    move()
    leave(made := bpy.data.objects[name])
    assert_is_pipe(made, np.vstack([ELBOWS[:4], ELBOWS[4] + LIFT]))


def test_the_route_goes_too_if_its_curve_is_deleted_meanwhile():
    made = pipe()
    enter()
    bpy.data.objects.remove(made)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    assert not bpy.data.objects
