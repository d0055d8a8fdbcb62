"""The modifier's nodes, against the solver and against closed forms."""

import os
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import bpy
import numpy as np
import pytest
from numpy.linalg import norm
from probe import result, splines
from scenery import HELIX, SADDLE, curve, hair, mesh, surface, wire
from yardstick.paths import KINDS, many

from fair_curves.solver import Fair, fit

# The share of an edge to which the modifier follows the solver.
AGREES = 1e-3


@pytest.fixture(scope="module")
def library(extension, tmp_path_factory):
    """A file that holds the group. Appending it is far quicker than building it for each test."""
    path = str(tmp_path_factory.mktemp("group") / "group.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    obj = wire(HELIX)
    bpy.ops.fair_curves.add_modifier()
    bpy.data.libraries.write(path, {obj.modifiers[0].node_group})
    return path


@pytest.fixture
def modify(library, scene, installed):
    """Adds the modifier to the active object, with these inputs."""
    with bpy.data.libraries.load(library) as (_, appended):
        appended.node_groups = ["Fair Curve"]

    def modify(obj, **inputs):
        assert bpy.ops.fair_curves.add_modifier() == {"FINISHED"}
        for name, value in inputs.items():
            installed("addon.nodes.groups").set_input(
                obj.modifiers[-1], name.replace("_", " ").title(), value
            )
        return obj

    return modify


def select_by(modifier, attribute):
    key = modifier.node_group.interface.items_tree["Selection"].identifier
    if hasattr(modifier, "properties"):
        socket = getattr(modifier.properties.inputs, key)
        socket.type, socket.attribute_name = "ATTRIBUTE", attribute
    else:
        modifier[f"{key}_use_attribute"], modifier[f"{key}_attribute_name"] = True, attribute
    modifier.id_data.update_tag()


def gap(segments, points, closed=False, slack=1.0, **keywords):
    """The largest distance from the solver's control points, as a share of the edge, beyond float32's own."""
    points = np.float32(points).astype(float)
    wanted = fit(points, Fair(slack, steady=True), closed=closed, **keywords).segments
    assert segments.shape == wanted.shape
    beyond = norm(segments - wanted, axis=-1).max(axis=1) - 2e-7 * abs(points).max()
    return (beyond / norm(wanted[:, 3] - wanted[:, 0], axis=1)).max()


@pytest.mark.parametrize("inputs", [{}, {"slack": 0.4, "corner_angle": 1.2}, {"slack": 2.0}], ids=str)
def test_it_agrees_with_the_solver_on_every_kind_of_path(modify, inputs):
    paths = [path for kind in KINDS for path in many(kind, 20)]
    obj = hair(*(path.points for path in paths))
    obj.data.attributes.new("cyclic", "BOOLEAN", "CURVE").data.foreach_set("value", [p.closed for p in paths])
    found = splines(modify(obj, **inputs))
    gaps = [gap(own, *path[:2], **inputs) for (own, _), path in zip(found, paths, strict=True)]
    assert max(gaps) < AGREES, np.argmax(gaps)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("kind", ["MESH", "BEZIER", "POLY", "NURBS"])
def test_edges_and_every_type_of_curve_become_beziers(modify, kind, closed):
    obj = wire(SADDLE, closed=closed) if kind == "MESH" else curve(SADDLE, kind=kind, closed=closed)
    ((segments, is_closed),) = splines(modify(obj))
    assert is_closed == closed
    assert (result(obj)["curve_type"] == 2).all()
    assert sorted(map(tuple, result(obj)["position"])) == sorted(map(tuple, SADDLE))
    assert gap(segments, result(obj)["position"], closed) < AGREES


def test_radius_tilt_and_other_attributes_carry_over(modify):
    values = np.linspace(0.5, 2, len(HELIX))
    for build in (wire, hair):
        obj = build(HELIX)
        for factor, name in enumerate(("radius", "tilt", "wear"), 1):
            obj.data.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", factor * values)
        found = result(modify(obj, corner_angle=0.6))
        for factor, name in enumerate(("radius", "tilt", "wear"), 1):
            np.testing.assert_allclose(found[name], factor * values, rtol=1e-6)
        assert not {"chord", "vector", "next"} & set(found)


@pytest.mark.parametrize("hand", [1, -1])
def test_it_writes_a_helixs_curvature_and_torsion(modify, hand):
    t = np.arange(40) * 0.3
    found = result(modify(wire(np.column_stack([2 * np.cos(t), 2 * np.sin(t), hand * t]))))
    np.testing.assert_allclose(found["curvature"], 2 / 5, rtol=0.03)
    np.testing.assert_allclose(found["torsion"][5:-5], hand / 5, rtol=0.03)


A, B, C = (0, 0, 0), (1, 2, 3), (4, 0, 1)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    "points", [[A], [B, B, B], [A, B], [A, A, B, B], [A, B, A], [A, B, B, C, A, A]], ids=str
)
def test_doubled_points_and_tiny_paths_stay_finite(modify, points, closed):
    obj = modify(curve(points, HELIX, kind="POLY", closed=closed))
    found = result(obj)
    assert all(np.isfinite(found[name]).all() for name in ("left", "right", "curvature", "torsion"))
    (first, _), (second, _) = splines(obj)
    assert gap(second, HELIX, closed) < AGREES
    if len(set(points)) > 1:
        assert gap(first, points, closed) < AGREES
    else:
        assert (found["left"][0] == points[0]).all()
        assert (found["right"][0] == points[0]).all()


@pytest.mark.parametrize("radius", [0.0, 0.1])
def test_empty_input_gives_nothing(modify, radius):
    for build in (lambda: mesh([]), curve):
        obj = modify(build(), tube_radius=radius)
        assert not len(result(obj)["position"])
        assert not len(result(obj, "Mesh")["position"])


def test_a_straight_has_no_torsion_however_it_was_rounded(modify):
    found = result(modify(wire(np.outer(np.arange(1, 9) ** 1.3, [0.3, 0.7, -0.2]))))
    assert abs(found["curvature"]).max() < 1e-4
    assert abs(found["torsion"]).max() < 1e-2


@pytest.mark.parametrize("own_radius", [None, 2.0])
def test_a_tube_has_its_radius_the_objects_material_and_the_attributes(modify, own_radius):
    obj = wire(np.outer(np.arange(4), [1, 0, 0]))
    obj.data.materials.append(bpy.data.materials.new("Rubber"))
    if own_radius:
        obj.data.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", [own_radius] * 4)
    found = result(modify(obj, tube_radius=0.1), "Mesh")
    np.testing.assert_allclose(norm(found["position"][:, 1:], axis=1), 0.1 * (own_radius or 1), rtol=1e-5)
    assert found["materials"] == {"Rubber"}
    assert {"curvature", "torsion"} <= set(found)
    assert not len(result(obj)["position"])


def test_a_vertex_group_selects_the_edges_within_it(modify):
    obj = modify(wire(HELIX))
    obj.vertex_groups.new(name="Part").add([2, 3, 4, 5], 1, "REPLACE")
    select_by(obj.modifiers[0], "Part")
    ((segments, _),) = splines(obj)
    assert gap(segments, HELIX[2:6]) < AGREES
    assert result(obj, "Mesh")["edges"] == len(HELIX) - 1 - 3


def test_faces_and_unselected_curves_stay(modify):
    assert result(modify(mesh(SADDLE, faces=[range(7)])), "Mesh")["faces"] == 1
    obj = modify(hair(HELIX, SADDLE))
    obj.data.attributes.new("chosen", "BOOLEAN", "CURVE").data.foreach_set("value", [False, True])
    select_by(obj.modifiers[0], "chosen")
    found = result(obj)
    assert sorted(map(tuple, found["position"][found["curve_type"] == 2])) == sorted(map(tuple, SADDLE))
    np.testing.assert_array_equal(found["position"][found["curve_type"] == 0], HELIX)


def test_a_saved_file_animates_without_the_extension(modify, tmp_path):
    obj = modify(wire(HELIX, name="Cable"))
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.data[4].co.z += 1
    for frame, key.value in ((1, 0), (9, 1)):
        key.keyframe_insert("value", frame=frame)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cable.blend"), copy=True)
    script = f"""
import os, sys, bpy, numpy
sys.path.append({str(Path(__file__).parent)!r})
from probe import splines
bpy.ops.wm.open_mainfile(filepath=os.path.abspath("cable.blend"))
assert not hasattr(bpy.types, "FAIR_CURVES_OT_add_modifier")
bpy.context.scene.frame_set(9)
numpy.save("segments.npy", splines(bpy.data.objects["Cable"])[0][0])
os._exit(0)
"""
    bare = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=bare, check=True, timeout=300)
    moved = HELIX + np.outer(np.arange(len(HELIX)) == 4, [0, 0, 1])
    assert gap(np.load(tmp_path / "segments.npy"), moved) < AGREES


def test_one_group_serves_a_file_until_its_version_is_old(modify):
    first, second = (modify(wire(HELIX)).modifiers[0].node_group for _ in range(2))
    assert first == second
    assert first["fair_curves_version"] == 2
    first["fair_curves_version"] = 0
    obj = modify(wire(HELIX))
    assert obj.modifiers[0].node_group != first
    assert gap(splines(obj)[0][0], HELIX) < AGREES


def _first(group, kind):
    return next(node for node in group.nodes if node.bl_idname == kind)


def _tube_group():
    return bpy.data.node_groups[".Fair Curve: Add tube"]


EDITS = {
    "a new node": lambda group: group.nodes.new("GeometryNodeTransform"),
    "a cut link": lambda group: group.links.remove(group.links[0]),
    "a muted node": lambda group: setattr(_first(group, "GeometryNodeGroup"), "mute", True),
    "a default": lambda group: setattr(group.interface.items_tree["Slack"], "default_value", 0.2),
    "an inner value": lambda _: setattr(
        _first(_tube_group(), "GeometryNodeCurvePrimitiveCircle").inputs[0], "default_value", 5
    ),
    "an inner setting": lambda _: setattr(_first(_tube_group(), "ShaderNodeMath"), "operation", "SINE"),
}


def test_any_edit_changes_a_groups_checksum_but_moving_a_node_does_not(modify, installed):
    group = modify(wire(HELIX)).modifiers[0].node_group
    seen = [group["fair_curves_checksum"]]
    group.nodes[0].location.x += 50
    assert modify(wire(HELIX)).modifiers[0].node_group == group
    for name, edit in EDITS.items():
        edit(group)
        seen.append(installed("addon.nodes.groups")._checksum(group, {}))
        assert seen[-1] != seen[-2], name


def test_an_edited_copy_of_the_group_is_not_picked_up(modify):
    original = modify(wire(HELIX)).modifiers[0].node_group
    copy = original.copy()
    copy.name = "A cable of my own"  # which comes first in the file
    EDITS["a cut link"](copy)
    assert modify(wire(HELIX)).modifiers[0].node_group == original


@pytest.mark.parametrize("closed", [False, True])
def test_a_tubes_uvs_have_one_density(modify, closed):
    turn = np.cumsum([0, 0.2, 1.5, 0.3, 1.6, 0.4, 1.2])  # uneven spans
    points = np.column_stack([3 * np.cos(turn), 3 * np.sin(turn), 0 * turn])
    tube = surface(modify(wire(points, points + 9, closed=closed), tube_radius=0.05))
    layer = tube.loops.layers.uv["UVMap"]
    loops = [loop for face in tube.faces for loop in face.loops]
    density = [
        (each[layer].uv - each.link_loop_next[layer].uv).length / each.edge.calc_length() for each in loops
    ]
    np.testing.assert_allclose(density, 1 / (2 * np.pi * 0.05), rtol=0.1)  # the inside of a bend is shorter
    for face in tube.faces:  # a texture is not mirrored
        a, b, c = (each[layer].uv for each in face.loops[:3])
        assert (b - a).cross(c - b) > 0
    if closed:
        repeats = max(each[layer].uv.x for each in loops)
        assert repeats == pytest.approx(round(repeats), abs=1e-4)


def test_every_node_is_used_framed_and_clear_of_the_others(modify):
    modify(wire(HELIX))
    for group in bpy.data.node_groups:
        nodes = [node for node in group.nodes if node.type != "FRAME"]
        assert {link.from_node for link in group.links} == {n for n in nodes if n.type != "GROUP_OUTPUT"}
        assert group.description
        assert all(node.parent.label for node in nodes)
        for a, b in combinations(nodes, 2):
            assert abs(a.location.x - b.location.x) >= 140 or abs(a.location.y - b.location.y) >= 40
