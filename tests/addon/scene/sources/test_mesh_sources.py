"""Which paths a mesh gives."""

import bpy
import numpy as np
import pytest
from scenery import HELIX, SADDLE, assert_close, choose, column, edit, edited, joints, make, mesh, wire

pytestmark = pytest.mark.usefixtures("scene")


def outline(obj):
    return [(len(spline.bezier_points), spline.use_cyclic_u) for spline in obj.data.splines]


def test_suzannes_open_rims_are_four_loops():
    bpy.ops.mesh.primitive_monkey_add()
    assert [closed for _, closed in outline(make())] == [True] * 4


def test_loose_edges_come_before_boundaries():
    mesh([*SADDLE[:3], *HELIX[:3]], edges=[(3, 4), (4, 5)], faces=[(0, 1, 2)])
    assert_close(joints(make()), HELIX[:3])


def test_paths_split_at_a_branch():
    mesh(HELIX[:7], [(0, 1), (1, 2), (2, 3), (3, 4), (2, 5), (5, 6)])
    assert outline(make()) == [(3, False)] * 3


def test_a_selected_loop_among_faces():
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6)
    sphere = bpy.context.object
    edit(sphere, [each.index for each in sphere.data.vertices if abs(each.co.z) < 1e-5])
    made = make()
    assert outline(made) == [(12, True)]
    assert_close(joints(made)[:, 2], 0)


def test_edit_mode_reads_what_was_just_done():
    source = wire(HELIX)
    edit(source, [0, 1, 2])
    bpy.ops.transform.translate(value=(0, 0, 2))
    assert_close(joints(make()), np.add(HELIX[:3], (0, 0, 2)))


@pytest.mark.parametrize("order", [[6, 0, 4, 2], [6, 0, 1, 4]], ids=["apart", "two neighbours"])
def test_picked_vertices_are_joined_in_that_order(order, capfd):
    source = edit(wire(HELIX), order)
    for index in order:
        source.select_history.add(source.verts[index])
    assert_close(joints(make()), HELIX[order])
    assert "in the order picked" in capfd.readouterr().out


@pytest.mark.parametrize("editing", [False, True])
def test_other_bare_vertices_are_chained_by_nearness(editing, capfd):
    source = mesh(HELIX[[0, 5, 2, 7, 1, 4, 6, 3, 8]])
    if editing:
        edit(source)
    assert_close(joints(make()), HELIX)
    assert "chained by nearness" in capfd.readouterr().out


def test_a_stray_vertex_beside_edges_is_left_out_with_a_warning(capfd):
    edit(wire(HELIX), [0, 1, 2, 6])
    assert_close(joints(make()), HELIX[:3])
    assert "Left out 1 vertex" in capfd.readouterr().out


@pytest.mark.parametrize("editing", [False, True])
def test_modifiers_count_only_when_asked_for(editing):
    source = wire(HELIX)
    row = source.modifiers.new("Row", "ARRAY")
    row.use_relative_offset, row.use_constant_offset, row.constant_offset_displace = False, True, (5, 0, 0)
    if editing:
        edit(source, range(5))
    size = 5 if editing else 9
    assert outline(make()) == [(size, False)]
    choose(source)
    made = make(use_modifiers=True)
    assert outline(made) == [(size, False)] * 2
    assert_close(joints(made, 1), np.add(HELIX[:size], (5, 0, 0)))


@pytest.mark.parametrize("with_modifier", [False, True])
def test_shape_keys_count(with_modifier):
    source = wire(HELIX)
    source.shape_key_add()
    key = source.shape_key_add()
    key.data.foreach_set("co", (3 * HELIX).ravel())
    key.value = 0.5
    if with_modifier:
        source.modifiers.new("Left out", "ARRAY")
    assert_close(joints(make()), 2 * HELIX)


def test_reading_in_edit_mode_leaves_shape_keys_alone():
    source = wire(HELIX)
    source.shape_key_add()
    source.shape_key_add().data.foreach_set("co", (3 * HELIX).ravel())
    source.active_shape_key_index = 1
    edit(source)
    edited(source).verts[0].co.z = 7
    assert_close(joints(make()), [(3, 0, 7), *3 * HELIX[1:]])
    basis, key = ([each.co for each in block.data] for block in source.data.shape_keys.key_blocks)
    assert_close([basis, key], [HELIX, 3 * HELIX])
    assert (len(bpy.data.meshes), len(bpy.data.shape_keys)) == (1, 1)


@pytest.mark.parametrize("editing", [False, True])
def test_radius_and_tilt_attributes_carry_over(editing):
    source, values = wire(HELIX), {"radius": np.arange(9) + 1.0, "tilt": np.arange(9) / 4}
    for name, each in values.items():
        source.data.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", each)
    if editing:
        edit(source)
    (spline,) = make().data.splines
    assert_close([column(spline, name) for name in values], list(values.values()))


@pytest.mark.parametrize("editing", [False, True])
def test_the_active_vertex_is_the_root_of_a_taper(editing):
    obj = wire(np.outer(np.arange(5), (0.1, 0, 1)))
    found = edit(obj)
    found.select_history.add(found.verts[4])
    if not editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    points = make(body="TUBE", taper=0.2).data.splines[0].bezier_points
    assert (points[0].radius, points[-1].radius) == pytest.approx((0.2, 1))
