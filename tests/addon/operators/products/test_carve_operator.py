import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree
from scenery import choose, curve, evaluated, make, refused, segments, surface, wire

pytestmark = pytest.mark.usefixtures("scene")

PLAN = np.array([(-40, -30, 0), (0, -25, 0), (25, -10, 0), (0, 5, 0), (-35, 25, 0)], float)


@pytest.fixture
def ground(scene):
    bpy.ops.mesh.primitive_grid_add(size=120, x_subdivisions=12, y_subdivisions=12)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z = 0.2 * vertex.co.y + 4 * np.sin(vertex.co.x / 9)
    return bpy.context.object


def road_on(ground, **options):
    wire(PLAN)
    return make(**{"preset": "ROAD", "width": 6, "surface": ground.name, "max_grade": 0.08} | options)


def gaps(road, ground):
    points, tree = evaluated(road), BVHTree.FromBMesh(surface(ground))
    return np.array([z - tree.ray_cast((x, y, 500), (0, 0, -1))[0].z for x, y, z in points])


@pytest.mark.parametrize("has_other_modifier", [False, True])
def test_the_ground_follows_the_road_and_the_road_reads_the_uncarved_ground(ground, has_other_modifier):
    if has_other_modifier:
        ground.modifiers.new("Smooth", "SUBSURF")
    road = road_on(ground)
    before, recipe = segments(road), road.data.fair_curves_recipe
    assert gaps(road, ground).min() < -1
    assert bpy.ops.fair_curves.carve() == {"FINISHED"}
    for recipe.max_grade in (0.03, 0.08):
        bpy.context.view_layer.update()
        assert 0 < gaps(road, ground).min() <= gaps(road, ground).max() < 6 / 15
    np.testing.assert_allclose(segments(road), before, atol=1e-3)


def test_pressing_again_switches_the_same_modifier_on(ground):
    road_on(ground)
    bpy.ops.fair_curves.carve()
    ground.modifiers[0].show_viewport = False
    bpy.ops.fair_curves.carve()
    assert [each.show_viewport for each in ground.modifiers] == [True]


def test_what_cannot_carve_is_refused(ground):
    curve(PLAN)
    refused(bpy.ops.fair_curves.carve, "no ground")
    road_on(ground, body="NONE")
    refused(bpy.ops.fair_curves.carve, "no width")
    road_on(ground, body="TUBE", use_max_grade=False, max_grade=0.1)
    refused(bpy.ops.fair_curves.carve, "Steepest Grade")
    choose(road_on(ground)).modifiers.new("Wrap", "SHRINKWRAP").target = ground
    refused(bpy.ops.fair_curves.carve, "'Wrap' follows Grid")
    assert not ground.modifiers
