import bpy
import numpy as np
import pytest
from scenery import add, choose, wire

EVERYWHERE = np.array([[(-99.0, -99, -99), (99, 99, 99)]])


@pytest.fixture
def module(installed, scene):
    return installed("addon.scene.surroundings")


@pytest.fixture
def settings(installed):
    return lambda **choices: installed("addon.recipe.settings").settings_from(choices)


@pytest.fixture
def read(module, settings):
    def read(curve=None, **choices):
        depsgraph = bpy.context.evaluated_depsgraph_get()
        return module.with_surroundings(settings(**choices), depsgraph, curve).surroundings

    return read


def cube(name="Cube", location=(0, 0, 0)):
    bpy.ops.mesh.primitive_cube_add(location=location)
    bpy.context.object.name = name
    return bpy.context.object


def top(surface, x=0.0):
    return surface.cast([(x, 0, 50)], (0, 0, -1)).points[0, 2]


def test_the_surface_is_read_with_its_modifiers_and_a_mirroring_transform(read):
    obj = cube(location=(0, 0, 2))
    obj.scale = (-1, 2, 3)
    obj.modifiers.new("", "ARRAY")
    surface = read(surface="Cube").surface
    np.testing.assert_allclose(surface.bounds, [(-3, -2, -1), (1, 2, 5)])
    assert surface.contains([(0, 0, 2)]).all()


def test_the_same_surface_is_given_until_its_object_is_moved_or_edited(read):
    import bmesh  # which exists only once bpy has been imported

    obj = cube()
    first = read(surface="Cube").surface
    cube("Other", (5, 0, 0))
    assert read(surface="Cube").surface is first
    obj.location.z = 1
    assert top(read(surface="Cube").surface) == 2
    choose(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in bmesh.from_edit_mesh(obj.data).verts:
        vertex.co.z *= 3
    bmesh.update_edit_mesh(obj.data)
    assert top(read(surface="Cube").surface) == 4
    assert top(read(sag=0.1, collide=True).obstacles(EVERYWHERE)) == 4


def test_what_is_missing_or_has_no_faces_is_refused(read):
    wire([(0, 0, 0), (1, 0, 0)], name="Wire")
    for choices, message in (
        ({"surface": "Gone"}, "no object named 'Gone'"),
        ({"surface": "Wire"}, "'Wire' has no faces"),
        ({"sag": 0.1, "obstacles": "Gone"}, "no collection named 'Gone'"),
    ):
        with pytest.raises(ValueError, match=message):
            read(**choices)


def test_obstacles_are_what_is_drawn(read, scene):
    cube("Shown")
    cube("Hidden", (3, 0, 0)).hide_set(True)
    cube("Cutter", (6, 0, 0)).display_type = "WIRE"
    parts, part = bpy.data.collections.new("Parts"), cube("Part")
    scene.collection.objects.unlink(part)
    parts.objects.link(part)
    instance = add("Instance", None)
    instance.instance_type, instance.instance_collection, instance.location = "COLLECTION", parts, (9, 0, 1)
    bpy.ops.curve.primitive_bezier_circle_add(location=(13, 0, 0))
    bpy.context.object.data.bevel_depth = 0.25
    surface = read(sag=0.1, collide=True).obstacles(EVERYWHERE)
    np.testing.assert_allclose(
        [top(surface, x) for x in (0, 3, 6, 9, 12)], [1, np.nan, np.nan, 2, 0.25], atol=0.02
    )


def test_a_collection_limits_the_obstacles_and_may_hold_hidden_ones(read, scene):
    cube("Outside")
    proxy, chosen = cube("Proxy", (3, 0, 0)), bpy.data.collections.new("Chosen")
    scene.collection.children.link(chosen)
    chosen.objects.link(proxy)
    proxy.hide_set(True)
    surface = read(sag=0.1, obstacles="Chosen").obstacles(EVERYWHERE)
    np.testing.assert_allclose(surface.bounds, [(2, -1, -1), (4, 1, 1)])


def test_only_the_faces_near_a_cable_are_taken(read):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=150, y_subdivisions=150, size=150)
    cube(location=(30, 0, 0))
    box = np.array([[(-2.0, -2, -2), (2, 2, 2)]])
    surface = read(sag=0.1, collide=True).obstacles(box)
    assert 32 <= len(surface.triangles) <= 128
    assert read(sag=0.1, collide=True).obstacles(box + 0.2) is surface
    assert top(read(sag=0.1, collide=True).obstacles(box + np.array([9, 0, 0])), 9) == 0


def test_a_change_counts_only_within_a_cables_reach(module, read, settings, scene):
    near, far, curve = cube("Near"), cube("Far", (30, 0, 0)), bpy.data.curves.new("Cable", "CURVE")
    hanging = settings(sag=0.1, collide=True)

    def changed():
        found = module.has_changed(hanging, bpy.context.evaluated_depsgraph_get(), curve)
        read(curve, sag=0.1, collide=True).obstacles(EVERYWHERE / 30)
        return found

    assert changed()
    assert module.objects_read(hanging, bpy.context.evaluated_depsgraph_get()) == {near, far}
    far.location.x = 20
    assert not changed()
    far.location.x = 2
    assert changed()
    bpy.data.objects.remove(near)
    assert changed()
    scene.gravity = (1, 0, 0)
    assert changed()
    assert not changed()


@pytest.mark.parametrize("thickened", [0, 1])
def test_a_road_reads_its_ground_as_it_is_without_carve(module, read, thickened):
    ground, group = cube(), bpy.data.node_groups.new("Carve", "GeometryNodeTree")
    group[module.CARVE_KEY] = 1
    for way in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    first, move, last = map(group.nodes.new, ("NodeGroupInput", "GeometryNodeSetPosition", "NodeGroupOutput"))
    move.inputs["Offset"].default_value = (0, 0, -0.5)
    group.links.new(first.outputs[0], move.inputs[0])
    group.links.new(move.outputs[0], last.inputs[0])
    if thickened:
        ground.modifiers.new("", "ARRAY").relative_offset_displace = (0, 0, 0.5)
    ground.modifiers.new("", "NODES").node_group = group
    uncarved = read(surface="Cube", max_grade=0.1).surface
    assert top(uncarved) == 1 + thickened
    assert top(read(surface="Cube").surface) == 0.5 + thickened
    move.inputs["Offset"].default_value = (0, 0, -0.25)
    assert read(surface="Cube", max_grade=0.1).surface is uncarved
    assert top(read(surface="Cube").surface) == 0.75 + thickened
