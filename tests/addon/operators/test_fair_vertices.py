"""Fair Vertices on meshes."""

from itertools import pairwise

import bpy
import numpy as np
import pytest
from numpy.linalg import norm
from scenery import assert_close, choose, edit, edited, fair_vertices, mesh, refused, wire

pytestmark = pytest.mark.usefixtures("scene")

SIDE = 13
GRID = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
ROW, COLUMN = GRID[6], GRID[:, 6]


def places(obj):
    return np.array(
        [vertex.co[:] for vertex in list(edited(obj).verts if obj.mode == "EDIT" else obj.data.vertices)]
    )


def moved(obj, before):
    return set(np.flatnonzero((places(obj) != before).any(axis=1)).tolist())


def flat_grid():
    return np.column_stack([GRID.ravel() % SIDE - 6.0, GRID.ravel() // SIDE - 6.0, 0 * GRID.ravel()])


def grid(points=None, name="Grid"):
    """Lumpy, unless the points are given."""
    if points is None:
        points = flat_grid() + np.random.default_rng(0).normal(0, 0.06, (GRID.size, 3))
    faces = np.stack([GRID[:-1, :-1], GRID[:-1, 1:], GRID[1:, 1:], GRID[1:, :-1]], -1).reshape(-1, 4)
    return mesh(points, faces=faces.tolist(), name=name)


def lumpy_ring(count=48):
    turn = np.arange(count) * 2 * np.pi / count
    return np.column_stack([np.cos(turn), np.sin(turn), 0 * turn]) + np.random.default_rng(1).normal(
        0, 0.01, (count, 3)
    )


def lumps(points):
    return norm(np.diff(points, 2, axis=0)[:, 2])


def unevenness(points):
    edges = norm(np.diff(points, axis=0), axis=1)
    return np.ptp(edges) / edges.mean()


@pytest.mark.parametrize("mode", ["RELAX", "SPACE"])
def test_only_the_inner_vertices_of_the_loop_move(mode):
    before = places(obj := grid())
    edit(obj, ROW)
    fair_vertices(mode=mode)
    assert moved(obj, before) == set(ROW[1:-1])
    after = places(obj)[ROW]
    assert lumps(after) < 0.2 * lumps(before[ROW]) if mode == "RELAX" else unevenness(after) < 1e-3
    assert obj.data.total_vert_sel == SIDE


@pytest.mark.parametrize("loop", [ROW, GRID[0]], ids=["inner", "boundary"])
def test_through_follows_the_loop_from_anchor_to_anchor(loop):
    before = places(obj := grid())
    edit(obj, loop[[1, 5, 9]])
    fair_vertices(mode="THROUGH")
    assert moved(obj, before) == set(loop[[2, 3, 4, 6, 7, 8]])
    assert lumps(places(obj)[loop[1:10]]) < 0.2 * lumps(before[loop[1:10]])


def test_through_leaves_the_rungs_between_two_anchored_loops():
    before = places(obj := grid())
    edit(obj, GRID[[3, 8], ::4].ravel())
    fair_vertices(mode="THROUGH")
    assert moved(obj, before) == set(GRID[[3, 8]].ravel()) - set(GRID[:, ::4].ravel())


@pytest.mark.parametrize("cap", ["NGON", "TRIFAN", "NOTHING"])
def test_through_rounds_a_cylinders_rim_and_leaves_a_side_without_anchors(cap):
    bpy.ops.mesh.primitive_cylinder_add(vertices=24, end_fill_type=cap)
    true = places(obj := bpy.context.object)
    rim = np.flatnonzero((true[:, 2] > 0) & true[:, :2].any(axis=1))
    for index in set(rim) - set(rim[::3]):
        obj.data.vertices[index].co.z += 0.02
    before = places(obj)
    edit(obj, rim[:7:3])
    fair_vertices(mode="THROUGH")
    assert moved(obj, before) == set(rim[[1, 2, 4, 5]])
    edit(obj, rim[::3])
    fair_vertices(mode="THROUGH")
    assert_close(places(obj), true, 2e-3)


@pytest.mark.parametrize("mode", ["RELAX", "SPACE", "THROUGH"])
def test_loops_that_cross_both_come_out_right(mode):
    before = places(obj := grid())
    loops = np.array([ROW, COLUMN])
    edit(obj, (loops[:, ::4] if mode == "THROUGH" else loops).ravel())
    fair_vertices(mode=mode)
    assert GRID[6, 6] in moved(obj, before) <= set(loops.ravel())
    for loop in loops:
        after = places(obj)[loop]
        assert unevenness(after) < 0.01 if mode == "SPACE" else lumps(after) < 0.35 * lumps(before[loop])


def test_wires_that_cross_run_straight_on():
    points = flat_grid() + np.random.default_rng(0).normal(0, 0.06, (GRID.size, 3))
    obj = mesh(points, [pair for loop in (ROW, COLUMN) for pair in pairwise(loop)])
    fair_vertices()
    assert all(lumps(places(obj)[loop]) < 0.35 * lumps(points[loop]) for loop in (ROW, COLUMN))


def test_the_rungs_between_neighbouring_loops_do_not_hold_them():
    before = places(obj := grid())
    edit(obj, GRID[5:7].ravel())
    fair_vertices()
    assert all(lumps(places(obj)[loop]) < 0.4 * lumps(before[loop]) for loop in GRID[5:7])


@pytest.mark.parametrize("edges", [False, True])
def test_a_script_need_select_only_the_vertices(edges):
    before = places(obj := grid())
    obj.data.vertices.foreach_set("select", np.isin(GRID.ravel(), ROW))
    obj.data.edges.foreach_set("select", [edges] * len(obj.data.edges))
    fair_vertices()
    assert moved(obj, before) == set(ROW[1:-1])


def test_object_mode_takes_the_boundary_and_keeps_its_corners():
    before = places(obj := grid())
    fair_vertices()
    assert moved(obj, before) == {*GRID[[0, -1], 1:-1].ravel(), *GRID[1:-1, [0, -1]].ravel()}


@pytest.mark.parametrize("mode", ["RELAX", "SPACE", "THROUGH"])
def test_a_creased_vertex_stays(mode):
    before = places(obj := grid())
    obj.data.attributes.new("crease_vert", "FLOAT", "POINT").data[ROW[5]].value = 1
    edit(obj, ROW[::4] if mode == "THROUGH" else ROW)
    fair_vertices(mode=mode)
    assert {ROW[5], ROW[6]} & moved(obj, before) == {ROW[6]}


def test_influence_and_locks_scale_the_move():
    shifts = []
    for options in ({}, {"influence": 0.25, "lock_y": True}):
        before = places(obj := wire(lumpy_ring(), closed=True))
        fair_vertices(**options)
        shifts.append(places(obj) - before)
    assert abs(shifts[0]).max(axis=0).min() > 0.01
    assert_close(shifts[1], shifts[0] * (0.25, 0, 0.25), 1e-6)


def test_even_means_as_seen_under_an_uneven_scale():
    obj = wire(lumpy_ring(), closed=True)
    obj.scale = (2, 1, 1)
    bpy.context.view_layer.update()
    fair_vertices(spacing="EVEN")
    assert unevenness(places(obj) * (2, 1, 1)) < 1e-3


@pytest.mark.parametrize("editing", [False, True])
def test_it_can_stay_on_the_surface(editing):
    points = flat_grid() + np.random.default_rng(0).normal(0, 0.06, (GRID.size, 3)) * (1, 1, 0)
    points[COLUMN, 0] = 0
    points[:, 2] = 0.2 * abs(points[:, 0])
    edit(obj := grid(points), ROW)
    if not editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    fair_vertices(on_surface=True)
    after = places(obj)[ROW]
    assert_close(after[:, 2], 0.2 * abs(after[:, 0]))
    assert norm(np.diff(after[:, 1], 2)) < 0.3 * norm(np.diff(points[ROW, 1], 2))


@pytest.mark.parametrize("mode", ["RELAX", "SPACE"])
@pytest.mark.parametrize(
    "loop", [GRID[:, 9], ROW, ROW[4:], COLUMN], ids=["one side", "across", "lopsided", "middle"]
)
def test_x_mirror_keeps_the_mesh_symmetric(loop, mode):
    noise = np.random.default_rng(0).normal(0, 0.04, (SIDE, SIDE, 3))
    before = places(obj := grid(flat_grid() + (noise + noise[:, ::-1] * (-1, 1, 1)).reshape(-1, 3)))
    obj.data.use_mirror_x = True
    edit(obj, loop)
    fair_vertices(mode=mode)
    after = places(obj).reshape(SIDE, SIDE, 3)
    assert_close(after, after[:, ::-1] * (-1, 1, 1), 1e-6)
    assert loop[5] in moved(obj, before)
    assert not {loop[0], loop[-1]} & moved(obj, before)


def test_a_mirror_modifiers_clipping_holds_its_seam():
    points = lumpy_ring()
    points[12, 0] = 0
    obj = wire(points, closed=True)
    obj.modifiers.new("Mirror", "MIRROR").use_clip = True
    fair_vertices(mode="SPACE")
    assert places(obj)[12, 0] == 0 != places(obj)[12, 1] - np.float32(points[12, 1])


@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("active", [0, 1])
def test_only_the_active_shape_key_is_faired(editing, active):
    def keys():
        return np.array([[point.co[:] for point in key.data] for key in obj.data.shape_keys.key_blocks])

    obj = wire(lumpy_ring(), closed=True)
    obj.shape_key_add()
    obj.shape_key_add().data.foreach_set("co", 2 * lumpy_ring()[:, [1, 0, 2]].ravel())
    obj.active_shape_key_index, before = active, keys()
    if editing:
        edit(obj)
    fair_vertices()
    bpy.ops.object.mode_set(mode="OBJECT")
    shifts = keys() - before
    assert lumps(keys()[active]) < 0.2 * lumps(before[active])
    assert abs(shifts).max() < 0.1
    assert_close(shifts[0], shifts[1] * (active == 0))
    assert_close(places(obj), keys()[0])


def test_several_objects_at_once_and_shared_data_once(scene):
    single = wire(lumpy_ring(), closed=True)
    fair_vertices(influence=0.5)
    first, second, idle = (wire(lumpy_ring(), closed=True) for _ in range(3))
    scene.collection.objects.link(twin := first.copy())
    choose(first, second, twin)
    fair_vertices(influence=0.5)
    choose(idle, single)
    edit(idle)
    bpy.ops.mesh.select_all(action="SELECT")
    fair_vertices(influence=0.5)
    assert_close(places(first), places(second))
    assert_close(places(first), places(idle))
    assert lumps(places(single)) < lumps(places(idle)) < 0.6 * lumps(lumpy_ring())


def test_hooks_and_vertex_parents_survive(scene):
    obj = wire(lumpy_ring()[:20])
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set([9])
    scene.collection.objects.link(child := bpy.data.objects.new("Child", None))
    child.parent, child.parent_type, child.parent_vertices[0] = obj, "VERTEX", 9
    edit(obj, range(3))
    bpy.ops.mesh.delete(type="VERT")
    edit(obj)
    fair_vertices(on_surface=True)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (list(obj.modifiers[0].vertex_indices), child.parent_vertices[0]) == ([6], 6)


def test_undo_and_redo():
    before = places(obj := grid())
    edit(obj, ROW)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    bpy.ops.fair_curves.fair_vertices("EXEC_DEFAULT", True)
    after = places(obj)
    assert moved(obj, before)
    for step, wanted in ((bpy.ops.ed.undo, before), (bpy.ops.ed.redo, after)):
        step()
        assert not moved(bpy.data.objects["Grid"], wanted)


@pytest.mark.parametrize(
    ("mode", "vertices", "message"),
    [
        ("RELAX", [], "Select an edge loop"),
        ("RELAX", ROW[::2], "Select an edge loop"),
        ("SPACE", ROW[:2], "Select an edge loop"),
        ("THROUGH", [], "Select two or more vertices on one edge loop"),
        ("THROUGH", ROW, "leave those between them unselected"),
        ("THROUGH", [GRID[2, 2], GRID[5, 7]], "on one edge loop"),
    ],
)
def test_a_selection_without_a_path_is_told_what_to_select(mode, vertices, message):
    before = places(obj := grid())
    edit(obj, vertices)
    refused(bpy.ops.fair_curves.fair_vertices, message, mode=mode)
    assert not moved(obj, before)


@pytest.mark.parametrize("mode", ["RELAX", "SPACE", "THROUGH"])
@pytest.mark.parametrize("count", [0, 3])
def test_a_mesh_without_edges_is_refused(mode, count):
    mesh(np.eye(3)[:count])
    refused(bpy.ops.fair_curves.fair_vertices, "Select", mode=mode)


def test_a_bad_coordinate_and_a_locked_key_are_named():
    obj = wire(lumpy_ring())
    obj.data.attributes["position"].data.foreach_set("vector", np.where(np.arange(144) == 22, np.nan, 1.0))
    refused(bpy.ops.fair_curves.fair_vertices, "Vertex 7 has a coordinate that is NaN")
    obj.shape_key_add(name="Basis").lock_shape = True
    refused(bpy.ops.fair_curves.fair_vertices, "'Basis' is locked")


@pytest.mark.parametrize("axes", ["y", "z", "xy", "xyz"])
def test_every_axis_of_symmetry_is_kept(axes):
    flips = np.array([(x, y, z) for x in (1, -1) for y in (1, -1) for z in (1, -1)])
    obj = wire(*(flips[:, None] * (lumpy_ring() + 3)), closed=True)
    for axis in axes:
        setattr(obj.data, f"use_mirror_{axis}", True)
    before = places(obj).reshape(8, -1, 3)
    edit(obj, range(before.shape[1]))
    fair_vertices()
    shifts = (places(obj).reshape(8, -1, 3) - before) * flips[:, None]
    follows = (flips[:, [axis not in axes for axis in "xyz"]] == 1).all(axis=1)
    assert shifts[0].any()
    assert_close(shifts, follows[:, None, None] * shifts[0], 1e-6)


@pytest.mark.parametrize("mode", ["RELAX", "SPACE"])
def test_hidden_vertices_stay_in_object_mode(mode):
    before = places(obj := wire(lumpy_ring(), closed=True))
    for vertex in obj.data.vertices[10:20]:
        vertex.hide = True
    fair_vertices(mode=mode)
    assert set(moved(obj, before)) == set(range(len(before))) - set(range(9, 21))
