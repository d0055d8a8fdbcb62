"""A kept curve stays the steady curve through its own points, but for what the artist has set by hand."""

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    LIFT,
    LIFTED,
    SADDLE,
    add_spline,
    assert_close,
    choose,
    column,
    curve,
    distances,
    joints,
    kinks,
    make,
    refused,
    sample,
    segments,
    state,
    wire,
)

from fair_curves.solver import Fair, fit

pytestmark = pytest.mark.usefixtures("scene")

PARTS = ("select_left_handle", "select_control_point", "select_right_handle")


def switch(action="ON"):
    assert bpy.ops.fair_curves.keep_fair(action=action) == {"FINISHED"}
    return bpy.context.active_object


@pytest.fixture
def kept(scene):
    curve(HELIX)
    return switch()


def points(obj, index=0):
    return obj.data.splines[index].bezier_points


def pick(obj, *numbers, parts=PARTS):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="DESELECT")
    for number in numbers:
        for part in parts:
            setattr(points(obj)[number], part, True)


def drag(obj, number, by=LIFT, parts=PARTS):
    pick(obj, number, parts=parts)
    bpy.ops.transform.translate("EXEC_DEFAULT", True, value=by)


def drag_handle(obj, number):
    """Returns where the right handle was put."""
    wanted = np.array(points(obj)[number].handle_right) + LIFT / 4
    drag(obj, number, LIFT / 4, PARTS[2:])
    return wanted


def assert_steady(obj, path=None, index=0, scheme=Fair(steady=True), **keywords):  # noqa: B008 - frozen
    path = joints(obj, index) if path is None else path
    closed = obj.data.splines[index].use_cyclic_u
    assert_close(segments(obj, index), fit(path, scheme, closed=closed, **keywords).segments, 1e-4)


def assert_held(obj, number, tip):
    """The handle is where it was put, and the spans away from its point are fair for its direction."""
    assert_close(points(obj)[number].handle_right, tip)
    path = joints(obj)
    tangents = np.full(path.shape, np.nan)
    tangents[number] = tip - path[number]
    away = np.delete(np.arange(len(path) - 1), [number - 1, number])
    assert_close(segments(obj)[away], fit(path, Fair(steady=True), tangents=tangents).segments[away], 1e-4)


@pytest.mark.parametrize(("path", "closed"), [(HELIX, False), (SADDLE, True), (HELIX[:2], False)])
def test_switching_it_on_fairs_any_bezier_curve(path, closed):
    curve(path, closed=closed)
    assert_steady(switch(), path)


def test_it_follows_a_script_by_the_next_update(kept):
    points(kept)[3].co = LIFTED[3]
    assert_steady(kept, LIFTED)


def test_it_follows_a_drag_and_leaves_radius_tilt_and_selection(kept):
    points(kept)[2].radius, points(kept)[3].tilt = 2, 0.5
    drag(kept, 3)
    assert_steady(kept, LIFTED)
    spline = kept.data.splines[0]
    assert all(np.flatnonzero(column(spline, part)).tolist() == [3] for part in PARTS)
    assert (points(kept)[2].radius, points(kept)[3].tilt) == (2, 0.5)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_steady(kept, LIFTED)


def test_once_it_is_off_the_handles_stay_behind(kept):
    before = column(kept.data.splines[0], "handle_right")
    drag(switch("OFF"), 3)
    assert_close(np.delete(column(kept.data.splines[0], "handle_right") - before, 3, axis=0), 0)


def extrude(by=(0.5, 0, 0)):
    bpy.ops.curve.extrude_move("EXEC_DEFAULT", True, TRANSFORM_OT_translate={"value": by})


EDITS = {
    "subdivide": ([3, 4], lambda: bpy.ops.curve.subdivide("EXEC_DEFAULT", True, number_cuts=2), 11),
    "delete": ([3], lambda: bpy.ops.curve.delete("EXEC_DEFAULT", True, type="VERT"), 8),
    "dissolve": ([3], lambda: bpy.ops.curve.dissolve_verts("EXEC_DEFAULT", True), 8),
    "extrude the end": ([8], extrude, 10),
    "extrude the start": ([0], extrude, 10),
    "close": ([0], lambda: bpy.ops.curve.cyclic_toggle("EXEC_DEFAULT", True), 9),
    "reverse": ([0], lambda: bpy.ops.curve.switch_direction("EXEC_DEFAULT", True), 9),
    "scale about a point": (
        range(9),
        lambda: bpy.ops.transform.resize("EXEC_DEFAULT", True, value=(2, 1, 1), center_override=HELIX[4]),
        9,
    ),
}
every_edit = pytest.mark.parametrize(("numbers", "change", "count"), EDITS.values(), ids=EDITS)


@every_edit
def test_it_stays_fair_through_an_edit_and_the_next(kept, numbers, change, count):
    pick(kept, *numbers)
    change()
    assert len(points(kept)) == count
    assert_steady(kept)
    drag(kept, 5)
    assert_steady(kept)


@every_edit
def test_one_undo_takes_back_one_edit(kept, numbers, change, count):
    pick(kept, *numbers)
    bpy.ops.ed.undo_push()
    before = segments(kept)
    change()
    between = segments(kept)
    drag(kept, 5)
    after = segments(kept)
    undo, redo = bpy.ops.ed.undo, bpy.ops.ed.redo
    for step, wanted in ((undo, between), (undo, before), (redo, between), (redo, after)):
        step()
        assert_close(segments(bpy.context.active_object), wanted, 1e-4)
    drag(bpy.context.active_object, 2)
    assert_steady(bpy.context.active_object)


def test_an_extruded_point_may_rest_on_its_origin(kept):
    pick(kept, 8)
    extrude((0, 0, 0))
    assert_close(segments(kept)[:8], fit(HELIX, Fair(steady=True)).segments)
    drag(kept, 9)
    assert_steady(kept, np.vstack([HELIX, HELIX[-1] + LIFT]))
    assert {point.handle_left_type for point in points(kept)} == {"ALIGNED"}


def test_ends_that_meet_stay_open():
    curve(np.vstack([SADDLE, SADDLE[0]]))
    nearly = np.vstack([SADDLE, SADDLE[0] + 1e-4])
    assert_close(segments(switch()), fit(nearly, Fair(steady=True)).segments, 1e-3)


def test_a_step_that_a_drag_repeats_is_no_hand_move(kept):
    """Each step of a drag sets its points' handles from where they began, even if the mouse has not moved."""
    spline = kept.data.splines[0]
    start = {name: column(spline, name) for name in ("co", "handle_left", "handle_right")}
    for _ in range(2):
        for name, values in start.items():
            now = column(spline, name)
            now[3] = values[3] + LIFT
            spline.bezier_points.foreach_set(name, now.ravel())
        kept.data.update_tag()
        assert_steady(kept, LIFTED)


def vector_corner():
    obj = curve(HELIX)
    points(obj)[5].handle_left_type = points(obj)[5].handle_right_type = "VECTOR"
    return switch()


def creased_corner():
    wire(HELIX).data.attributes.new("crease_vert", "FLOAT", "POINT").data[5].value = 1
    make()
    return switch()


def later_corner():
    curve(HELIX)
    pick(switch(), 5)
    bpy.ops.curve.handle_type_set(type="VECTOR")
    return bpy.context.active_object


@pytest.mark.parametrize("build", [vector_corner, creased_corner, later_corner])
def test_a_corner_stays_until_its_handles_are_made_automatic(build):
    obj = build()
    types = points(obj)[5].handle_left_type
    drag(obj, 3)
    assert_steady(obj, LIFTED, corners=[5])
    drag(obj, 5)
    pick(obj, 4, 5)
    bpy.ops.curve.subdivide()
    assert_steady(obj, corners=[6])
    assert points(obj)[6].handle_left_type == types
    pick(obj, 6)
    bpy.ops.curve.handle_type_set(type="AUTOMATIC")
    assert_steady(obj)


@pytest.mark.parametrize("by", ["hand", "script"])
def test_a_moved_handle_is_respected_until_it_is_released(kept, by):
    if by == "hand":
        tip = drag_handle(kept, 5)
    else:
        points(kept)[5].handle_right = tip = np.array(points(kept)[5].handle_right) + LIFT / 4
        bpy.context.view_layer.update()
    assert_held(kept, 5, tip)
    drag(kept, 4)
    assert_held(kept, 5, tip)
    drag(kept, 5)
    assert_held(kept, 5, tip + LIFT)
    pick(kept, 1)
    bpy.ops.curve.delete(type="VERT")
    assert_held(kept, 4, tip + LIFT)
    pick(kept, 1)
    refused(bpy.ops.fair_curves.keep_fair, "No selected point has a handle", action="RELEASE")
    pick(kept, 4)
    assert_steady(switch("RELEASE"))


def test_a_handle_that_is_put_back_is_released(kept):
    """As when its drag is cancelled."""
    drag_handle(kept, 5)
    drag(kept, 5, -LIFT / 4, PARTS[2:])
    drag(kept, 4)
    assert_steady(kept)


def test_undo_and_redo_know_whose_a_handle_is(kept):
    pick(kept)
    bpy.ops.ed.undo_push()
    tip = drag_handle(kept, 5)
    pick(kept, 5)
    bpy.ops.curve.delete("EXEC_DEFAULT", True, type="VERT")
    bpy.ops.ed.undo()
    assert_held(bpy.context.active_object, 5, tip)
    bpy.ops.ed.undo()
    assert_steady(bpy.context.active_object, HELIX)
    bpy.ops.ed.redo()
    drag(bpy.context.active_object, 4)
    assert_held(bpy.context.active_object, 5, tip)


def test_one_handle_of_a_corner_is_held_and_the_other_stays_fair():
    obj = creased_corner()
    tip = drag_handle(obj, 5)
    drag(obj, 3)
    assert_close(points(obj)[5].handle_right, tip)
    assert_close(segments(obj)[:5], fit(LIFTED[:6], Fair(steady=True)).segments, 1e-4)
    tangents = np.vstack([tip - HELIX[5], np.full((3, 3), np.nan)])
    adapted, unadapted = (
        fit(HELIX[5:], Fair(steady=True), tangents=each).segments for each in (tangents, None)
    )
    assert np.abs(segments(obj)[6:] - adapted[1:]).max() < np.abs(segments(obj)[6:] - unadapted[1:]).max() / 2


def test_freed_handles_can_make_a_kink_in_a_loop():
    curve(SADDLE, closed=True)
    pick(obj := switch(), 0)
    bpy.ops.curve.handle_type_set(type="FREE_ALIGN")
    left, tip = np.array(points(obj)[0].handle_left), drag_handle(obj, 0)
    drag(obj, 1)
    assert_close([points(obj)[0].handle_left, points(obj)[0].handle_right], [left, tip])
    assert_close(kinks(obj), SADDLE[:1])


def test_other_splines_are_left_alone(kept):
    add_spline(kept.data, SADDLE, "NURBS")
    add_spline(kept.data, SADDLE + 3, closed=True)
    add_spline(kept.data, HELIX[:1])
    assert_steady(kept, SADDLE + 3, 2)
    before = state(kept)[1:]
    points(kept)[3].co = LIFTED[3]
    assert_steady(kept, LIFTED)
    assert state(kept)[1:] == before


def test_it_survives_saving_and_duplication_with_its_held_handles(kept, tmp_path):
    tip = drag_handle(kept, 5)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.duplicate()
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "kept.blend")))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.open_mainfile(filepath=file)
    copy = bpy.data.objects["Curve.001"]
    points(copy)[3].co = LIFTED[3]
    assert_close(joints(copy), LIFTED)
    assert_held(copy, 5, tip)
    assert_close(joints(bpy.data.objects["Curve"]), HELIX)


def test_undo_takes_back_the_switch():
    curve(HELIX)
    before = segments(bpy.context.active_object)
    bpy.ops.ed.undo_push()
    bpy.ops.fair_curves.keep_fair("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert_close(segments(bpy.context.active_object), before)
    bpy.ops.ed.redo()
    drag(bpy.context.active_object, 3)
    assert_steady(bpy.context.active_object, LIFTED)


def test_a_link_follows_a_kept_curves_new_handles(kept):
    made = make(live=True, keep_tangents=True)
    points(kept)[3].co = LIFTED[3]
    found, wanted = (np.diff(segments(obj)[:, :2], axis=1) for obj in (made, kept))
    assert_close(np.cross(found, wanted), 0)


def test_it_is_refused_where_it_cannot_work():
    wire(HELIX)
    make(live=True)
    refused(bpy.ops.fair_curves.keep_fair, "cannot be used with a live link")
    curve(HELIX, kind="NURBS")
    refused(bpy.ops.fair_curves.keep_fair, "needs a Bézier spline")
    curve(HELIX).shape_key_add()
    refused(bpy.ops.fair_curves.keep_fair, "shape keys")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer Fair Curves"),
        ({"choices": '{"format": 1, "scheme": "CLOTHOID"}'}, "newer Fair Curves"),
        ({"held": b""}, "damaged"),
    ],
)
def test_a_store_that_cannot_be_read_is_left_alone(kept, change, message, capfd):
    kept.data["fair_curves_keep"].update(change)
    stored, before = kept.data["fair_curves_keep"].to_dict(), segments(kept)
    drag(choose(kept), 3)
    assert message in capfd.readouterr().out
    assert kept.data["fair_curves_keep"].to_dict() == stored
    assert_close(segments(kept)[4:], before[4:])


def test_a_point_that_is_no_number_pauses_it(kept, capfd):
    points(kept).foreach_set("co", np.where(LIFTED == HELIX, HELIX, np.nan).ravel())
    kept.data.update_tag()
    bpy.context.view_layer.update()
    assert "Point 3 has no finite position" in capfd.readouterr().out
    points(kept).foreach_set("co", LIFTED.ravel())
    kept.data.update_tag()
    assert_steady(kept, LIFTED)


def test_a_script_may_move_a_point_and_its_neighbours_handle_at_once(kept):
    points(kept)[3].co = LIFTED[3]
    points(kept)[4].handle_right = tip = np.array(points(kept)[4].handle_right) + LIFT / 4
    assert_close(joints(kept), LIFTED)
    assert_held(kept, 4, tip)


def test_it_outlasts_having_no_points(kept):
    pick(kept, *range(9))
    bpy.ops.curve.delete(type="VERT")
    bpy.ops.object.mode_set(mode="OBJECT")
    add_spline(kept.data, SADDLE)
    assert_steady(kept, SADDLE)


@pytest.mark.parametrize("seed", range(4))
def test_any_run_of_edits_to_points_leaves_it_steady(kept, seed, capfd):
    rng, ops = np.random.default_rng(seed), bpy.ops

    def shift():
        return {"value": rng.normal(0, 0.4, 3)}

    edits = [
        lambda: ops.transform.translate(**shift()),
        lambda: ops.transform.translate(**shift(), use_proportional_edit=True, proportional_size=1.5),
        lambda: ops.transform.rotate(value=1, center_override=rng.normal(0, 1, 3)),
        lambda: ops.curve.extrude_move(TRANSFORM_OT_translate=shift()),
        lambda: ops.curve.duplicate_move(TRANSFORM_OT_translate=shift()),
        lambda: ops.curve.delete(type=str(rng.choice(["VERT", "SEGMENT"]))),
        ops.curve.subdivide,
        ops.curve.smooth,
        ops.curve.dissolve_verts,
        ops.curve.switch_direction,
        ops.curve.cyclic_toggle,
    ]
    pick(kept)
    for _ in range(25):
        if not (splines := kept.data.splines):
            break
        ops.curve.select_all(action="DESELECT")
        own = splines[int(rng.integers(len(splines)))].bezier_points
        for point in own[int(rng.integers(len(own))) :][: rng.integers(1, 3)]:
            point.select_control_point = point.select_left_handle = point.select_right_handle = True
        edits[rng.integers(len(edits))]()
        for index, spline in enumerate(kept.data.splines):
            if len(spline.bezier_points) > 1 + spline.use_cyclic_u:
                assert_steady(kept, index=index)
    assert "Traceback" not in capfd.readouterr().err


def test_a_handle_may_be_dragged_along_with_another_point(kept):
    pick(kept, 2)
    points(kept)[5].select_right_handle = True
    tip = np.array(points(kept)[5].handle_right) + LIFT / 4
    bpy.ops.transform.translate(value=LIFT / 4)
    assert_held(kept, 5, tip)


@pytest.mark.parametrize("how", ["make", "refair", "refair a made curve"])
def test_the_option_turns_it_on_with_its_slack(how):
    obj = curve(HELIX)
    if how != "refair":
        obj = make(keep_fair=how == "make", slack=0.8)
    if how != "make":
        bpy.ops.fair_curves.refair(keep_fair=True, slack=0.8)
    assert_steady(obj, HELIX, scheme=Fair(slack=0.8, steady=True))
    drag(obj, 3)
    assert_steady(obj, LIFTED, scheme=Fair(slack=0.8, steady=True))


def test_the_option_is_refused_together_with_a_link():
    wire(HELIX)
    refused(bpy.ops.fair_curves.make, "both", live=True, keep_fair=True)


def test_an_outlines_straight_edges_and_corners_stay():
    outline = np.array(
        [(0, 0, 0), (4, 0, 0), (4.6, 0.3, 0), (4.9, 0.8, 0), (5, 1.4, 0), (5, 4, 0), (0, 4, 0)]
    )
    wire(outline, closed=True)
    drag(obj := make(preset="OUTLINE", keep_fair=True), 3, (0.05, 0, 0))
    assert_close(segments(obj)[0, :, 1], 0)
    assert_close(kinks(obj), outline[[0, 5, 6]])


def test_fillets_are_not_faired_away():
    wire([(0, 0, 0), (4, 0, 0), (4, 4, 0), (4, 4, 4)])
    source = bpy.context.active_object
    wanted = segments(make(preset="PIPE"))
    choose(source)
    found = segments(make(preset="PIPE", keep_fair=True))
    assert distances(sample(found, 5).reshape(-1, 3), wanted).max() < 1e-4


def test_refairing_one_spline_leaves_the_held_handles_of_another(kept):
    add_spline(kept.data, SADDLE)
    tip = drag_handle(kept, 5)
    pick(kept)
    points(kept, 1)[0].select_control_point = True
    bpy.ops.fair_curves.refair(keep_fair=True)
    drag(kept, 4)
    assert_held(kept, 5, tip)
