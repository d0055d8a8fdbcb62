"""A link follows a path that is extruded or subdivided, and a whole object whatever becomes of its edges."""

import bpy
import numpy as np
import pytest
from linking import lift, problem
from scenery import HELIX, LIFT, SADDLE, assert_close, choose, curve, edit, edited, joints, make, mesh, wire

pytestmark = pytest.mark.usefixtures("scene")

MIDDLES = (HELIX[:-1] + HELIX[1:]) / 2
either_link = pytest.mark.parametrize("whole", [False, True], ids=["selection", "whole"])


def linked(source, vertices=None, whole=False, **options):
    if not whole:
        edit(source, vertices)
    made = make(live=True, **options)
    if whole:
        edit(choose(source))
    return made


def extrude(source, vertices, by=LIFT):
    edit(source, vertices)
    bpy.ops.mesh.extrude_region_move(TRANSFORM_OT_translate={"value": by})


def subdivide(source, vertices=None, **options):
    edit(source, vertices)
    bpy.ops.mesh.subdivide(**options)


def assert_follows(made, *paths):
    assert not problem(made)
    assert len(made.data.splines) == len(paths)
    for index, path in enumerate(paths):
        assert_close(joints(made, index), path)


def grid():
    """Five by five vertices, one apart, row by row."""
    points = [(x, y, 0) for y in range(5) for x in range(5)]
    return mesh(points, faces=[(i, i + 1, i + 6, i + 5) for i in range(19) if i % 5 < 4])


def row(*xs):
    return [(x, 2, 0) for x in xs]


@either_link
def test_both_ends_are_extruded_and_it_keeps_its_direction(whole):
    made = linked(source := wire(HELIX), whole=whole)
    extrude(source, [0])
    assert_follows(made, [HELIX[0] + LIFT, *HELIX])
    extrude(source, [8], (0, 0, 0))  # as a drag begins
    bpy.ops.transform.translate(value=LIFT)
    extrude(source, [10])
    assert_follows(made, [HELIX[0] + LIFT, *HELIX, HELIX[8] + LIFT, HELIX[8] + 2 * LIFT])


@either_link
@pytest.mark.parametrize("closed", [False, True])
def test_it_is_subdivided(whole, closed):
    made = linked(source := wire(HELIX, closed=closed), whole=whole)
    subdivide(source, [4, 5], number_cuts=3)
    path = np.vstack([HELIX[:4], np.linspace(HELIX[4], HELIX[5], 5), HELIX[6:]])
    assert_follows(made, path)
    subdivide(source)
    halved = np.stack([path, (path + np.roll(path, -1, axis=0)) / 2], axis=1).reshape(-1, 3)
    assert_follows(made, halved if closed else halved[:-1])


@either_link
def test_joining_its_ends_closes_it(whole):
    made = linked(source := wire(SADDLE), whole=whole)
    edit(source, [0, 6])
    bpy.ops.mesh.edge_face_add()
    assert_follows(made, SADDLE)
    assert made.data.splines[0].use_cyclic_u


@either_link
@pytest.mark.parametrize("change", [lambda source: extrude(source, [0]), subdivide])
def test_undo_takes_the_new_vertices_out_again(whole, change):
    source = wire(HELIX, name="Path")
    linked(source, whole=whole)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.ed.undo_push()
    edit(choose(source))
    bpy.ops.ed.undo_push()
    change(source)
    bpy.ops.ed.undo_push()
    longer = joints(bpy.data.objects["Path Curve"])
    assert len(longer) > len(HELIX)
    for step, path in ((bpy.ops.ed.undo, HELIX), (bpy.ops.ed.redo, longer)):
        step()
        assert_follows(bpy.data.objects["Path Curve"], path)


def test_new_vertices_that_fill_the_gaps_of_deleted_ones_are_found():
    made = linked(source := wire(SADDLE + 3, HELIX), range(8, 15))
    edit(source, range(7))
    bpy.ops.mesh.delete(type="VERT")
    extrude(source, [7])
    assert edited(source).verts[0].co[:] == pytest.approx(HELIX[7] + LIFT)
    assert_follows(made, [*HELIX[1:8], HELIX[7] + LIFT])


def test_a_selection_takes_in_neither_old_edges_nor_branches():
    made = linked(source := wire(HELIX), range(2, 7))
    subdivide(source, [6, 7])
    extrude(source, [4])
    assert_follows(made, HELIX[2:7])


def test_a_script_may_cut_an_edge_and_move_the_cut_at_once():
    import bmesh

    made = linked(source := wire(HELIX))
    edge = next(each for each in edited(source).edges[:] if {vertex.index for vertex in each.verts} == {4, 5})
    bmesh.utils.edge_split(edge, edge.verts[0], 0.5)[1].co = (3, 3, 3)
    bmesh.update_edit_mesh(source.data)
    assert_follows(made, np.insert(HELIX, 5, 3, axis=0))


def test_on_a_surface_it_follows_cuts_and_lengthwise_extrusion_but_not_sideways():
    made = linked(source := grid(), range(10, 15))
    extrude(source, [4, 9, 14, 19, 24], (1, 0, 0))
    assert_follows(made, row(*range(6)))
    subdivide(source)
    assert_follows(made, row(*np.arange(11) / 2))
    extrude(source, [each.index for each in edited(source).verts[:] if each.co.y == 2])
    assert_follows(made, row(*np.arange(11) / 2))


def test_it_takes_no_way_round_an_edge_that_is_gone():
    made = linked(source := grid(), range(10, 15))
    edit(source, [11, 12])
    bpy.ops.mesh.delete(type="EDGE")
    subdivide(source, [20, 21], number_cuts=5)
    assert "edges it followed are gone" in problem(made)
    assert_close(joints(made), row(*range(5)))


@pytest.mark.parametrize(
    ("vertices", "change", "paths"),
    [
        ([4], lambda: bpy.ops.mesh.delete(type="VERT"), [HELIX[:4], HELIX[5:]]),
        ([4], bpy.ops.mesh.dissolve_verts, [np.delete(HELIX, 4, axis=0)]),
        ([4, 5], lambda: bpy.ops.mesh.delete(type="EDGE"), [HELIX[:5], HELIX[5:]]),
        (
            None,
            lambda: bpy.ops.mesh.duplicate_move(TRANSFORM_OT_translate={"value": LIFT}),
            [HELIX, HELIX + LIFT],
        ),
        (None, lambda: bpy.ops.mesh.sort_elements(type="REVERSE", elements={"VERT"}), [HELIX]),
    ],
    ids=["delete", "dissolve", "split", "duplicate", "renumber"],
)
def test_a_whole_object_is_followed_through_any_change(vertices, change, paths):
    made = linked(source := wire(HELIX), whole=True)
    edit(source, vertices)
    change()
    assert_follows(made, *paths)


def test_an_emptied_object_pauses_it_until_there_is_a_path_again():
    source, made = wire(HELIX), make(live=True)
    source.data.clear_geometry()
    assert "No vertices" in problem(made)
    source.data.from_pydata(SADDLE[:3].tolist(), [(0, 1), (1, 2)], [])
    source.data.update()
    assert_follows(made, SADDLE[:3])


@either_link
def test_a_curve_is_extruded_and_subdivided(whole):
    source = curve(HELIX, SADDLE, kind="POLY")

    def pick(*numbers):
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.curve.select_all(action="DESELECT")
        for number in numbers:
            source.data.splines[0].points[number].select = True

    if not whole:
        pick(0)
    made = make(live=True)
    choose(source)
    pick(4, 5)
    bpy.ops.curve.subdivide()
    for end in (9, 0):
        pick(end)
        bpy.ops.curve.extrude_move(TRANSFORM_OT_translate={"value": (0, 0, 0)})
        bpy.ops.transform.translate(value=LIFT)
    path = [HELIX[0] + LIFT, *HELIX[:5], MIDDLES[4], *HELIX[5:], HELIX[8] + LIFT]
    assert_follows(made, path, *[SADDLE] * whole)


def test_a_selection_under_a_subdivision_is_extruded():
    source = wire(HELIX, SADDLE)
    source.modifiers.new("Subdivision", "SUBSURF")
    made = linked(source, range(9), use_modifiers=True)
    extrude(source, [8])
    lift(source)
    found = joints(made)
    assert not problem(made)
    assert len(found) == 19
    assert_close(found[[0, -1]], [HELIX[0], HELIX[8] + LIFT])


@either_link
def test_a_path_across_unwelded_ends_is_extruded_and_subdivided(whole):
    made = linked(source := wire(HELIX[:5], HELIX[4:]), whole=whole)
    subdivide(source, [5, 6])
    assert_follows(made, [*HELIX[:5], MIDDLES[4], *HELIX[5:]])
    extrude(source, [9])
    assert_follows(made, [*HELIX[:5], MIDDLES[4], *HELIX[5:], HELIX[8] + LIFT])


def test_a_text_is_followed_as_it_is_retyped():
    bpy.ops.object.text_add()
    text = bpy.context.active_object
    text.data.body = "l"
    made = make(live=True, preset="LOGO")
    text.data.body = "lo"
    assert not problem(made)
    assert len(made.data.splines) == 3


def test_a_ribbon_turns_with_the_surface_though_its_path_stays():
    made = linked(source := grid(), range(10, 15), preset="TRIM")
    before = made.data.splines[0].bezier_points[2].tilt
    lift(source, 17)
    assert abs(made.data.splines[0].bezier_points[2].tilt - before) > 0.05


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("vertices", [[4], [1, 2, 6]])
def test_a_selection_goes_on_without_its_dissolved_vertices(closed, vertices):
    made = linked(source := wire(HELIX, HELIX + 3, closed=closed), range(9))
    edit(source, vertices)
    bpy.ops.mesh.dissolve_verts()
    assert_follows(made, np.delete(HELIX, vertices, axis=0))


@pytest.mark.parametrize(
    ("vertices", "dissolve"),
    [([12], bpy.ops.mesh.dissolve_verts), ([2, 7, 12, 17, 22], bpy.ops.mesh.dissolve_edges)],
    ids=["vertex", "loop"],
)
def test_it_does_so_on_a_surface(vertices, dissolve):
    made = linked(source := grid(), range(10, 15))
    edit(source, vertices)
    dissolve()
    assert_follows(made, row(0, 1, 3, 4))
    extrude(source, [0])
    assert_follows(made, row(0, 1, 3, 4))


@either_link
@pytest.mark.parametrize("part", [None, [0, 1], [0]], ids=["face", "edge", "vertex"])
def test_a_plane_is_extruded_in_place(whole, part, capfd):
    bpy.ops.mesh.primitive_plane_add()
    made = linked(source := bpy.context.object, whole=whole)
    for operator in (bpy.ops.mesh.extrude_verts_indiv, bpy.ops.mesh.extrude_region):
        edit(source, part)
        operator()
        assert "failed" not in problem(made)
    assert "Traceback" not in capfd.readouterr().err
