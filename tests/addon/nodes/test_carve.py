"""The Carve modifier on roads made by hand, measured by rays at the ground that Blender draws."""

import os
import subprocess
import sys

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from mathutils.bvhtree import BVHTree
from scenery import choose, curve, mesh, surface

WIDTH = 6.0
STRAIGHT = np.array([(-30, 0, 4), (30, 0, 4)])


def hills(x, y):
    return 0.3 * y + 4 * np.sin(x / 13) * np.cos(y / 17) + np.sin(x / 4 + y / 5)


def terrain(cells, height=hills):
    x, y = np.meshgrid(*[np.linspace(-100, 100, cells + 1)] * 2)
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], -1).reshape(-1, 4)
    return mesh(np.stack([x, y, height(x, y)], -1).reshape(-1, 3), faces=quads.tolist(), name="Ground")


def ribbon(points, width=WIDTH, bank=0.0):
    road = curve(np.array(points, float), name="Road")
    road.data.extrude, road.data.twist_mode, road.data.resolution_u = width / 2, "Z_UP", 16
    for point in road.data.splines[0].bezier_points:
        point.tilt = np.pi / 2 + bank * (point.co.x > 39)  # in a hairpin's bend
    return road


def hairpin(radius):
    """It climbs at about 10%, so that its legs end far apart in height."""
    turn = np.linspace(0, np.pi, 7)
    bend = np.column_stack(
        [40 + radius * np.sin(turn), -radius * np.cos(turn), 3 + 0.1 * radius * (turn - 1.57)]
    )
    leg = np.array([(-80, 0, -8), (-30, 0, -3), (-3, 0, -0.3)])
    return np.vstack([bend[0] + leg, bend, bend[-1] + leg[::-1] * (1, 1, -1)])


def heights_of(obj, places):
    tree = BVHTree.FromBMesh(surface(obj))
    return np.array([tree.ray_cast((x, y, 1000), (0, 0, -1))[0].z for x, y, *_ in places])


def gaps(road, ground):
    """How far above the ground the road is, at points all over its faces and close to their edges."""
    faces = surface(road)
    corners = np.array([[loop.vert.co for loop in each] for each in faces.calc_loop_triangles()])
    points = (np.random.default_rng(0).dirichlet([0.3] * 3, 12) @ corners).reshape(-1, 3)
    return points[:, 2] - heights_of(ground, points)


def assert_lies_on(road, ground, width=WIDTH):
    found = gaps(road, ground)
    assert found.min() > 0
    assert found.max() < width / 15


@pytest.fixture
def carve(scene, installed):
    return installed("addon.nodes.carve").add_road


@pytest.fixture
def set_input(installed):
    return installed("addon.nodes.groups").set_input


@pytest.mark.parametrize(("cells", "radius", "bank"), [(1, 10, 0), (8, 3.6, 0), (60, 8, 0.5)])
def test_a_hairpin_lies_on_a_ground_that_has_no_cracks(carve, cells, radius, bank):
    ground, road = terrain(cells), ribbon(hairpin(radius), bank=bank)
    assert np.ptp(gaps(road, ground)) > 5
    carve(ground, road)
    assert_lies_on(road, ground)
    carved = surface(ground)
    rim = [edge for edge in carved.edges if not edge.is_contiguous]
    assert all(max(abs(each.co.x), abs(each.co.y)) > 99.99 for edge in rim for each in edge.verts)


@pytest.mark.parametrize("level", [-4, 4])
def test_cuts_and_banks_have_the_side_slope(carve, set_input, level):
    ground = terrain(4, lambda x, _: 0 * x)
    modifier = carve(ground, ribbon(STRAIGHT * (1, 1, level / 4)))
    set_input(modifier, "Side Slope", np.radians(30))
    across = np.linspace(-20, 20, 81)
    rise = np.tan(np.radians(30)) * np.maximum(abs(across) - 0.75 * WIDTH, 0)
    bed = level - WIDTH / 30
    wanted = np.clip(0, bed - rise, bed + rise)
    np.testing.assert_allclose(heights_of(ground, [(1, y) for y in across]), wanted, atol=0.25)


def test_the_ground_between_two_legs_has_no_step(carve):
    ground = terrain(20)
    carve(ground, ribbon(hairpin(10)))
    across = np.linspace(-10, 10, 101)
    for x in (-35, -20, -5):  # the legs are up to 18 apart in height, and their shoulders 11 in plan
        assert abs(np.gradient(heights_of(ground, [(x, y) for y in across]), across)).max() < 2.2


def test_far_ground_stays_even_on_a_cliff_and_switching_off_restores_all(carve):
    ground = terrain(7, lambda x, y: 2 * y + hills(x, y))
    places = np.random.default_rng(1).uniform(-99, 99, (2000, 2))
    own, before = [each.co[:] for each in ground.data.vertices], heights_of(ground, places)
    modifier = carve(ground, ribbon(STRAIGHT))
    moved = abs(heights_of(ground, places) - before)
    far = np.hypot(np.maximum(abs(places[:, 0]) - 30, 0), places[:, 1]) > 4.5 * WIDTH
    assert moved[far].max() < 1e-3 < 5 < moved.max()
    modifier.show_viewport = False
    assert np.array_equal(heights_of(ground, places), before)
    assert [each.co[:] for each in ground.data.vertices] == own


def test_it_follows_the_road_on_a_ground_with_any_transform(carve):
    ground, road = terrain(10), ribbon(STRAIGHT)
    matrix = (
        Matrix.Translation((300, 20, -7)) @ Matrix.Rotation(1.3, 4, "X") @ Matrix.Diagonal((-0.1, 3, 2, 1))
    )
    ground.data.transform(matrix.inverted())
    ground.matrix_world = matrix
    carve(ground, road)
    assert_lies_on(road, ground)
    road.location, road.rotation_euler.z = (5, 20, -3), 1
    road.data.splines[0].bezier_points[1].co.z += 5
    assert_lies_on(road, ground)


def test_roads_share_one_modifier_and_neither_spoils_the_other(carve, set_input):
    ground, wide, narrow = terrain(10), ribbon(STRAIGHT), ribbon(STRAIGHT + np.array([0, 7, 6]), width=2)
    set_input(carve(ground, wide), "Reach", 2.0)
    for road in (narrow, wide):
        modifier = carve(ground, road)
    assert list(ground.modifiers) == [modifier]
    assert_lies_on(wide, ground)
    assert_lies_on(narrow, ground, 2)


def test_the_lower_of_two_crossing_roads_is_not_buried(carve):
    ground, lower, upper = terrain(10), ribbon(STRAIGHT), ribbon(STRAIGHT[:, [1, 0, 2]] + np.array([0, 0, 5]))
    carve(ground, upper)
    carve(ground, lower)
    assert_lies_on(lower, ground)
    assert gaps(upper, ground).min() > 0


def test_a_deleted_road_carves_no_more(carve):
    ground, road = terrain(4), ribbon(STRAIGHT)
    carve(ground, road)
    assert len(surface(ground).faces) > 16
    choose(road)
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert len(surface(ground).faces) == 16


def test_a_solid_ground_keeps_its_base_and_stays_closed(carve):
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, -5), scale=(50, 50, 10))
    ground, road = bpy.context.object, ribbon(STRAIGHT * (0.8, 1, 1))
    carve(ground, road)
    assert_lies_on(road, ground)
    carved = surface(ground)
    assert all(edge.is_contiguous for edge in carved.edges)
    assert BVHTree.FromBMesh(carved).ray_cast((0.3, 0.2, -50), (0, 0, 1))[0].z == pytest.approx(-10)


def test_uvs_materials_and_loose_edges_carry_over_and_nothing_is_added(carve):
    bpy.ops.mesh.primitive_grid_add(size=200, x_subdivisions=4, y_subdivisions=4)
    ground = bpy.context.object
    for name in ("Grass", "Rock"):
        ground.data.materials.append(bpy.data.materials.new(name))
    for face in ground.data.polygons:
        face.material_index = face.center.x > 0
    ground.data.vertices.add(2)
    ground.data.edges.add(1)
    ground.data.edges[-1].vertices, ground.data.vertices[-1].co = (25, 26), (0, 0, 50)
    carve(ground, ribbon(STRAIGHT))
    carved = surface(ground)
    layer = carved.loops.layers.uv.active
    rows = np.array([(*loop[layer].uv, *loop.vert.co.xy) for face in carved.faces for loop in face.loops])
    np.testing.assert_allclose(200 * rows[:, :2] - 100, rows[:, 2:], atol=0.05)
    centres = [(face.calc_center_median().x, face.material_index) for face in carved.faces]
    assert all(index == (x > 0) for x, index in centres if abs(x) > 0.05)
    assert sum(edge.is_wire for edge in carved.edges) == 1
    evaluated = ground.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert not [name for name in evaluated.attributes.keys() if "carve" in name]  # noqa: SIM118 - it is no dict


def test_a_saved_file_carves_without_the_extension(carve, tmp_path):
    carve(terrain(4), ribbon(STRAIGHT))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "road.blend"), copy=True)
    script = """
import os, bpy
bpy.ops.wm.open_mainfile(filepath=os.path.abspath("road.blend"))
assert not hasattr(bpy.types, "FAIR_CURVES_OT_carve")
bpy.data.objects["Road"].location.z = 3
ground = bpy.data.objects["Ground"].evaluated_get(bpy.context.evaluated_depsgraph_get())
assert 6.7 < ground.ray_cast((0.3, 0.2, 50), (0, 0, -1))[1].z < 7
os._exit(0)
"""
    bare = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=bare, check=True, timeout=300)
