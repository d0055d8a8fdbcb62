"""A curve is rebuilt from its recipe whenever an option changes, whatever has happened to it meanwhile."""

import os
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from linking import ELBOWS, assert_is_pipe, assert_same_shape, lift, pipe, press, problem, recipe
from scenery import (
    HELIX,
    LIFT,
    LIFTED,
    add,
    assert_close,
    choose,
    column,
    curve,
    distances,
    edit,
    in_world,
    joints,
    make,
    mesh,
    segments,
    shaky,
    state,
    text,
    wire,
)

from fair_curves.solver import Fair, fit

pytestmark = pytest.mark.usefixtures("scene")

FLAT, STRAIGHT = ELBOWS[:3], ELBOWS[:2]
FORK = [(0, 0, 0), (0, 0, 2), (0.1, 0, 4), (2, 0, 3)], [(0, 1), (1, 2), (1, 3)]


def test_a_pipe_takes_new_options_after_its_source_is_deleted_and_the_file_reopened(tmp_path):
    name = pipe().name
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "pipe.blend")))
    bpy.ops.wm.open_mainfile(filepath=file)
    made = bpy.data.objects[name]
    assert (recipe(made).preset, recipe(made).fillet, recipe(made).follows) == ("PIPE", 0.5, "NOTHING")
    recipe(made).width, recipe(made).fillet = 0.4, 0.8
    assert_is_pipe(made, ELBOWS, width=0.4, fillet=0.8)


def test_every_option_is_a_property_and_objects_are_pointers(installed):
    properties = recipe(pipe()).bl_rna.properties
    for option in installed("addon.forms.properties").DECLARED:
        assert (properties[option.name].type == "POINTER") == bool(option.pointer)


def test_a_hidden_curve_is_rebuilt_too():
    made = pipe()
    made.hide_viewport = True
    bpy.context.view_layer.update()
    recipe(made).width = 0.5
    bpy.context.view_layer.update()
    assert made.data.bevel_depth == 0.25


def test_a_linked_pipe_whose_source_was_deleted_still_takes_options():
    source, made = wire(ELBOWS), make(preset="PIPE", width=0.2, fillet=0.5, live=True)
    bpy.data.objects.remove(source)
    recipe(made).fillet = 0.8
    assert "source was deleted" in problem(made)
    assert_is_pipe(made, ELBOWS, fillet=0.8)


def test_taking_the_body_off_leaves_a_bare_curve():
    made = pipe()
    recipe(made).body = "NONE"
    assert not problem(made)
    assert made.data.bevel_depth == 0


def test_options_that_cannot_be_met_leave_the_curve_and_say_why():
    before = state(made := pipe())
    recipe(made).body = "FILL"
    assert "needs closed outlines" in problem(made)
    assert state(made) == before
    recipe(made).body = "TUBE"
    assert not problem(made)


OPERATIONS = {
    "none": lambda: None,
    "apply": bpy.ops.object.transform_apply,
    "origin": lambda: bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY"),
    "duplicate": bpy.ops.object.duplicate,
}


@pytest.mark.parametrize("route", [ELBOWS, FLAT, STRAIGHT], ids=["spatial", "flat", "straight"])
@pytest.mark.parametrize("operation", OPERATIONS)
def test_the_route_survives_a_transform(route, operation):
    made = pipe(route)
    made.location, made.rotation_euler, made.scale = (1, 2, 3), (1, 0.5, 2), (2, 2, -2)
    points = in_world(made, route)
    OPERATIONS[operation]()
    made = bpy.context.active_object
    recipe(made).fillet = 0.8
    assert not problem(made)
    assert_is_pipe(made, points, fillet=0.8, width=0.4)


def test_it_survives_an_uneven_scale_that_a_script_applied():
    made = pipe(output="NURBS")
    made.data.transform(type(made.matrix_world).Diagonal((1, 2, 3, 1)))
    recipe(made).width = 0.3
    assert_is_pipe(made, ELBOWS * (1, 2, 3), width=0.3)


def test_a_link_takes_apply_transform_for_no_edit():
    source = wire(HELIX)
    source.location = (1, 2, 3)
    made = make(live=True)
    bpy.ops.object.transform_apply()
    lift(source)
    assert not problem(made)
    assert_close(joints(made), np.add(LIFTED, (1, 2, 3)))


@pytest.mark.parametrize("strands", [1, 3])
def test_a_deleted_spline_stays_deleted_and_the_others_keep_their_route(strands):
    made = pipe([ELBOWS + 9 * k for k in range(3)], strands=strands)
    for spline in made.data.splines[strands : 2 * strands]:
        made.data.splines.remove(spline)
    recipe(made).fillet, recipe(made).strands = 0.8, 1
    assert not problem(made)
    assert_is_pipe(made, [ELBOWS, ELBOWS + 18], fillet=0.8)


def test_junctions_can_be_changed_later_and_a_branch_deleted():
    mesh(*FORK)
    made, counts = make(), []
    for recipe(made).junctions in ("FLOW", "SPLIT", "FLOW"):
        assert not problem(made)
        counts.append(len(made.data.splines))
    made.data.splines.remove(max(made.data.splines, key=lambda each: column(each, "co")[:, 0].max()))
    recipe(made).junctions = "SPLIT"
    assert not problem(made)
    assert counts == [2, 3, 2]
    assert [column(each, "co")[:, 0].max() < 1 for each in made.data.splines] == [True, True]


def test_a_logo_keeps_the_handles_of_its_letters():
    source = text("Sg")
    made, _, wanted = make(preset="LOGO", width=0.1), choose(source), make(preset="LOGO", width=0.3)
    recipe(made).width = 0.3
    assert_same_shape(made, wanted)


def test_hand_edits_are_not_discarded_without_asking():
    made = pipe()
    made.data.splines[0].bezier_points[2].co.z += 1
    by_hand = state(made)
    recipe(made).width = 0.4  # which loses nothing
    assert (problem(made), made.data.bevel_depth) == ("", pytest.approx(0.2))
    recipe(made).fillet = 0.8
    assert "edited by hand" in problem(made)
    assert state(made) == by_hand
    press(made, "DISCARD")
    assert not problem(made)
    assert_is_pipe(made, ELBOWS, fillet=0.8, width=0.4)


def move_end(made):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="DESELECT")
    end = made.data.splines[0].bezier_points[-1]
    end.select_control_point = end.select_left_handle = end.select_right_handle = True
    bpy.ops.transform.translate(value=(0, 2, 0))
    bpy.ops.object.mode_set(mode="OBJECT")
    return np.vstack([ELBOWS[:-1], ELBOWS[-1] + (0, 2, 0)])


@pytest.mark.parametrize("how", ["refair", "keep edits", "keep fair"])
def test_moving_a_pipes_end_moves_its_route_and_keeps_the_leg_straight(how):
    route = move_end(made := pipe(keep_fair=how == "keep fair"))
    if how == "refair":
        bpy.ops.fair_curves.refair()
    elif how == "keep edits":
        press(made, "KEEP")
    assert_is_pipe(made, route)
    recipe(made).fillet = 0.8
    assert_is_pipe(made, route, fillet=0.8)


def test_refair_keeps_what_is_left_out_and_sets_what_is_named():
    wire(HELIX)
    made = make(preset="CABLE", slack=0.8)
    bpy.ops.fair_curves.refair(width=1)
    assert (made.data.bevel_depth, recipe(made).preset, recipe(made).slack) == (
        0.5,
        "CABLE",
        pytest.approx(0.8),
    )
    bpy.ops.fair_curves.refair(slack=1.0)
    assert recipe(made).slack == 1
    made = pipe(ease=0.0)
    bpy.ops.fair_curves.refair(ease=0.5)
    assert_is_pipe(made, ELBOWS)
    bpy.ops.fair_curves.refair(preset="SMOOTH_PATH")
    assert_close(segments(made), fit(ELBOWS).segments)


def test_refair_gives_a_road_no_hint_of_corners(capfd):
    wire(HELIX)
    make(preset="ROAD")
    bpy.ops.fair_curves.refair(width=0.05)
    assert "Try" not in capfd.readouterr().out


def test_refair_in_edit_mode_keeps_the_route_through_undo():
    """As the redo panel does, where Undo brings back the points and not the recipe."""
    pipe()
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.ed.undo_push()
    bpy.ops.fair_curves.refair("EXEC_DEFAULT", True, fillet=0.3)
    bpy.ops.ed.undo()
    assert recipe(bpy.context.active_object).fillet == 0.5
    bpy.ops.fair_curves.refair("EXEC_DEFAULT", True, fillet=0.8)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_is_pipe(bpy.context.active_object, ELBOWS, fillet=0.8)


OUTLINE = np.array([(0, 0, 0), (4, 0, 0), (4.6, 0.3, 0), (4.9, 0.8, 0), (5, 1.4, 0), (5, 4, 0), (0, 4, 0)])


@pytest.mark.parametrize(
    ("path", "options"),
    [
        (OUTLINE, {"preset": "OUTLINE"}),
        (HELIX, {"slack": 0.7, "steady": True}),
        (shaky(), {"tolerance": 0.05}),
    ],
    ids=["outline", "slack", "tolerance"],
)
def test_keep_fair_uses_the_stored_options(path, options):
    source = wire(path)
    wanted, _, made = make(keep_fair=True, **options), choose(source), make(**options)
    recipe(made).follows = "OWN_POINTS"
    assert_close(segments(made), segments(wanted))
    assert distances(path, segments(made)).max() <= 0.05


def test_a_kept_curve_takes_options_and_keeps_its_moved_points():
    wire(HELIX)
    made = make(keep_fair=True)
    made.data.splines[0].bezier_points[3].co = LIFTED[3]
    recipe(made).slack = 0.8
    assert_close(segments(made), fit(LIFTED, Fair(slack=0.8, steady=True)).segments, 1e-4)
    recipe(made).closed = True
    assert_close(segments(made), fit(LIFTED, Fair(slack=0.8, steady=True), closed=True).segments, 1e-4)
    assert recipe(made).keep_fair


def test_a_curve_drawn_by_hand_takes_options_from_a_script():
    made = curve(HELIX, kind="POLY")
    recipe(made).slack = 0.8
    assert_close(segments(made), fit(HELIX, Fair(slack=0.8)).segments)


@pytest.mark.parametrize("part", [None, range(2, 7)])
def test_it_can_be_set_to_follow_its_source_later(part):
    source = wire(HELIX)
    if part:
        edit(source, part)
    made = make()
    lift(source)
    recipe(made).follows = "SOURCE"
    assert_close(joints(made), LIFTED[part or slice(None)])
    recipe(made).follows = "OWN_POINTS"
    lift(source)
    assert (recipe(made).live, recipe(made).source) == (False, None)
    assert_close(joints(made), LIFTED[part or slice(None)])


def test_another_source_can_be_picked():
    made, other = pipe(), wire(ELBOWS + 1, name="Other")
    recipe(made).follows = "SOURCE"
    assert (recipe(made).follows, problem(made)) == ("NOTHING", "Pick the source to follow")
    recipe(made).source = other
    assert (recipe(made).follows, problem(made)) == ("SOURCE", "")
    assert_is_pipe(made, ELBOWS + 1)


def test_what_the_artist_sets_on_a_linked_curve_wins(scene):
    source, made = wire(HELIX), make(preset="CABLE", width=0.2, live=True)
    data = made.data
    data.bevel_depth, data.use_fill_caps = 0.05, False
    lift(source)
    assert (data.bevel_depth, data.use_fill_caps, recipe(made).width) == pytest.approx((0.05, False, 0.1))
    for frame, data.bevel_depth in ((1, 0.25), (11, 0.5)):
        data.keyframe_insert("bevel_depth", frame=frame)
    scene.frame_set(11)
    lift(source)
    assert data.bevel_depth == 0.5
    data.bevel_mode, data.bevel_object = "OBJECT", curve(FLAT / 20)
    lift(source)
    assert (data.bevel_mode, problem(made)) == ("OBJECT", "")
    assert distances([HELIX[3] + 3 * LIFT], segments(made)).max() < 1e-4


@pytest.mark.parametrize("preset", ["SMOOTH_PATH", "CABLE"])
def test_a_child_of_a_point_stays_on_it(preset):
    source, made = wire(HELIX), make(live=True, preset=preset)
    child = add("Bead", None)
    child.parent, child.parent_type = made, "VERTEX"
    child.parent_vertices[0] = int(np.linalg.norm(joints(made) - HELIX[5], axis=1).argmin())
    edit(choose(source), [0, 1, 2])
    bpy.ops.mesh.subdivide(number_cuts=2)
    assert_close(in_world(child, [(0, 0, 0)]), [HELIX[5]])
    lift(source, 5)
    assert_close(in_world(child, [(0, 0, 0)]), [HELIX[5] + LIFT])


def test_a_link_is_current_when_its_file_opens(extension, tmp_path):
    source, made = wire(HELIX), make(live=True).name
    bpy.ops.preferences.addon_disable(module=extension.__name__)
    lift(source)
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "stale.blend")))
    bpy.ops.preferences.addon_enable(module=extension.__name__)
    bpy.ops.wm.open_mainfile(filepath=file)
    assert_close(column(bpy.data.objects[made].data.splines[0], "co"), LIFTED)


def test_a_link_to_a_library_that_has_changed_is_current_too(tmp_path):
    library, file = str(tmp_path / "library.blend"), str(tmp_path / "user.blend")
    bpy.data.libraries.write(library, {source := wire(HELIX)})
    bpy.data.objects.remove(source)
    with bpy.data.libraries.load(library, link=True) as (_, wanted):
        wanted.objects = ["Path"]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    choose(wanted.objects[0])
    made = make(live=True).name
    bpy.ops.wm.save_as_mainfile(filepath=file)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.data.libraries.write(library, {wire(LIFTED)})
    bpy.ops.wm.open_mainfile(filepath=file)
    assert_close(column(bpy.data.objects[made].data.splines[0], "co"), LIFTED)


def test_the_root_of_a_taper_stays_while_other_vertices_are_dragged():
    source = wire(HELIX)
    edit(source).select_history.add(edit(source).verts[8])
    made = make(live=True, body="TUBE", taper=0.2)
    edit(source, [0]).select_history.add(edit(source, [0]).verts[0])
    bpy.ops.transform.translate(value=LIFT)
    assert not problem(made)
    assert_close(column(made.data.splines[0], "radius")[[0, -1]], [0.2, 1])


def test_a_script_that_registers_opens_a_file_and_unregisters_ends(extension, tmp_path):
    wire(HELIX)
    make(live=True)
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "linked.blend")))
    script = (
        "import bpy, fair_curves; fair_curves.register(); "
        f"bpy.ops.wm.open_mainfile(filepath={file!r}); fair_curves.unregister()"
    )
    paths = {"PYTHONPATH": str(Path(extension.__file__).parents[1]), "BLENDER_USER_RESOURCES": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | paths, check=False, timeout=60)
    # The 4.2 wheel crashes at exit once any property group has had an update callback.
    assert done.returncode == 0 or bpy.app.version < (4, 3)


@pytest.mark.parametrize("preset", ["LOGO", "PIPE", "ROAD", "OUTLINE"])
def test_looking_at_it_in_edit_mode_and_moving_it_whole_is_no_edit(preset):
    text("Ag")
    made = make(preset=preset)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    recipe(made).corner_angle = 0.5
    assert not problem(made)
    before = joints(made).min(axis=0)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.transform.translate(value=(3, 0, 0))
    bpy.ops.object.mode_set(mode="OBJECT")
    recipe(made).corner_angle = 0.51
    assert not problem(made)
    assert_close(joints(made).min(axis=0), np.add(before, (3, 0, 0)), 0.02)


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
@pytest.mark.parametrize("preset", ["SMOOTH_PATH", "ROAD", "LOGO", "CAMERA", "AS_DRAWN"])
def test_the_stored_snapshot_is_what_blender_holds(preset, output, installed):
    text("g") if preset in ("LOGO", "AS_DRAWN") else wire(HELIX, HELIX[:2] + 3, closed=preset == "ROAD")
    data = make(preset=preset, output=output).data
    now = installed("addon.live.stored.snapshots").Snapshot.of(data)
    assert installed("addon.live.stored").read_build(data).snapshot.is_same(now)


def test_switching_its_direction_turns_the_route():
    made = pipe()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.curve.switch_direction()
    bpy.ops.object.mode_set(mode="OBJECT")
    recipe(made).fillet = 0.8
    assert_is_pipe(made, ELBOWS[::-1], fillet=0.8)


def test_a_logo_keeps_the_depth_that_apply_scale_gave_it():
    text("A")
    made = make(preset="LOGO", width=0.2)
    made.scale = (2, 2, 2)
    bpy.ops.object.transform_apply(location=False, rotation=False)
    recipe(made).corner_angle = 0.6
    assert not problem(made)
    assert made.dimensions.z == pytest.approx(0.4)


def test_one_change_is_one_rebuild(installed, monkeypatch):
    made, module, calls = pipe(), installed("addon.live.rebuild"), []
    fit_paths = module.fit_paths
    monkeypatch.setattr(module, "fit_paths", lambda *given: calls.append(1) or fit_paths(*given))
    recipe(made).width, recipe(made).fillet = 0.3, 0.8
    for made.location.x in (0, 1, 2):
        assert not problem(made)
    assert len(calls) == 1


def test_a_kept_curve_stays_on_its_surface():
    ground = mesh([(-9, -9, 0), (9, -9, 0), (9, 9, 0), (-9, 9, 0)], faces=[range(4)], name="Ground")
    wire(HELIX)
    made = make(surface="Ground", keep_fair=True)
    made.data.splines[0].bezier_points[0].co = (3, 0, 1)
    assert_close(joints(made)[0], (3, 0, 0), 1e-3)
    ground.location.z = 2
    assert_close(segments(made)[:, :, 2], 2, 1e-3)
    assert (problem(made), recipe(made).follows) == ("", "OWN_POINTS")


def test_a_curve_cannot_be_its_own_surface():
    wire(HELIX)
    made = make(preset="CABLE")
    before = segments(made)
    recipe(made).surface = made
    assert_close(segments(made), before)
    assert "is this curve itself" in problem(made)
