"""Networks made one solid, or one sheet. FAIR_CURVES_PATHS says how many random ones."""

import os
from itertools import pairwise

import bpy
import numpy as np
import pytest
from meshing import GAME, area, densities, is_solid, islands, layers, meshed, points
from scenery import curve, make, mesh, refused

pytestmark = pytest.mark.usefixtures("scene")

SEEDS = range(int(os.environ.get("FAIR_CURVES_PATHS", "3")))
both_junctions = pytest.mark.parametrize("junctions", ["SPLIT", "FLOW"])
FORK = [(0, 0, 0), (10, 1, 0), (20, 0, 0), (30, -1, 0), (40, 0, 0), (21, 10, 0), (18, 20, 0)]
FORK_EDGES = [*pairwise(range(5)), (2, 5), (5, 6)]
TEE = [(-2, 0, 0), (0, 0, 0), (2, 0, 0), (0, 2, 0)], [(0, 1), (1, 2), (1, 3)]


def random_tree(rng, depth):
    """Twelve points, each a step on from an earlier one. With no `depth` it is flat."""
    nodes, headings, edges = [np.zeros(3)], [np.array([1.0, 0, 0])], []
    for number in range(1, 12):
        parent = number - 1 if rng.random() < 0.6 else int(rng.integers(number))
        heading = headings[parent] + rng.normal(size=3) * (0.6, 0.6, depth)
        headings.append(heading / np.linalg.norm(heading))
        nodes.append(nodes[parent] + rng.uniform(1.5, 3) * headings[-1])
        edges.append((parent, number))
    return mesh(nodes, edges)


def assert_covered_once(loose, welded):
    low, high = points(loose).min(axis=0)[:2], points(loose).max(axis=0)[:2]
    spots = np.random.default_rng(0).uniform(low, high, (20_000, 2))
    before, after = layers(loose, spots), layers(welded, spots)
    assert after.max() == 1
    assert ((before > 0) & (after == 0)).sum() < 0.03 * (before > 0).sum()


@both_junctions
def test_a_tee_of_equal_pipes_is_one_solid_of_the_right_volume(junctions):
    mesh(*TEE)
    found = meshed(make(preset="PIPE", width=0.4, junctions=junctions), sides=32, weld=True)
    assert is_solid(found)
    assert islands(found) == 1
    # Steinmetz: the branch shares 8 r³ / 3 with the run.
    assert found.calc_volume() == pytest.approx(6 * np.pi * 0.2**2 - 8 * 0.2**3 / 3, rel=0.015)
    assert min(edge.calc_length() for edge in found.edges) > 1e-4
    assert abs(np.sqrt(densities(found) / np.median(densities(found))) - 1).max() < 0.25


@both_junctions
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_tree_is_one_solid(seed, junctions):
    rng = np.random.default_rng(seed)
    random_tree(rng, depth=0.6 * (seed % 3 > 0))
    options = {
        "preset": rng.choice(["CABLE", "PIPE"]),
        "taper": rng.choice([1, 0.2]),
        "width": rng.choice([0.02, 0.3]),
    }
    tree = make(junctions=junctions, **options)
    options = {"sides": int(rng.integers(4, 13)), "caps": rng.choice(["FLAT", "ROUND"]), "facet_angle": 0.25}
    found = meshed(tree, weld=True, **options)
    assert is_solid(found)
    assert islands(found) == 1
    assert 0.6 < found.calc_volume() / meshed(tree, **options).calc_volume() < 1.05


@both_junctions
def test_the_edges_of_a_ball_and_of_a_cube_are_one_solid(junctions):
    for add, preset in (
        (lambda: bpy.ops.mesh.primitive_uv_sphere_add(segments=6, ring_count=4), "CABLE"),
        (bpy.ops.mesh.primitive_cube_add, "PIPE"),
    ):
        add()
        data = bpy.context.object.data
        mesh([vertex.co for vertex in data.vertices], [edge.vertices[:] for edge in data.edges])
        found = meshed(
            make(preset=preset, width=0.1, junctions=junctions), sides=6, facet_angle=0.4, weld=True
        )
        assert is_solid(found)
        assert islands(found) == 1


@both_junctions
def test_six_pipes_that_meet_keep_every_leg(junctions):
    mesh([(0, 0, 0), *np.eye(3), *-np.eye(3)], [(0, k) for k in range(1, 7)])
    found = meshed(make(preset="PIPE", width=0.4, junctions=junctions), sides=32, weld=True)
    assert is_solid(found)
    # Three crossed cylinders: each two share 16 r³ / 3, and all three 8 (2 − √2) r³.
    assert found.calc_volume() == pytest.approx(6 * np.pi * 0.2**2 - 8 * np.sqrt(2) * 0.2**3, rel=0.01)


@pytest.mark.parametrize(
    "pieces", [[(0, 1, 2, 3, 0)], [(0, 1, 2), (0, 3, 2)], [(1, 0), (1, 2), (3, 2), (3, 0)]]
)
def test_splines_that_meet_end_to_end_become_one_mitred_frame(pieces):
    corners = np.array([(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)])
    obj = curve(*(corners[list(piece)] for piece in pieces), kind="POLY")
    obj.data.bevel_depth = 0.1
    found = meshed(obj, **GAME, weld=True)
    assert len(found.faces) == 4 * 8
    assert found.calc_volume(signed=True) == pytest.approx(16 * 2 * np.sqrt(2) * 0.1**2)


def test_a_steep_branch_meets_its_road_with_no_step():
    mesh(
        [(-9, 0, 0), (0, 0, 0), (9, 0, 0), (0.5, 2.2, 0.3), (3, 5, 0.8), (9, 7, 1.5)],
        [(0, 1), (1, 2), *pairwise((1, 3, 4, 5))],
    )
    found = meshed(make(preset="ROAD", width=4, junctions="FLOW"), weld=True, facet_angle=0.1)
    assert islands(found) == 1
    assert min(face.normal.z for face in found.faces) > 0.85


def test_square_bars_whose_faces_lie_in_one_plane_are_one_solid():
    curve([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], kind="POLY", closed=True, name="Bar")
    random_tree(np.random.default_rng(4), depth=0)
    found = meshed(make(preset="PIPE", width=0.3, profile="Bar"), weld=True)
    assert is_solid(found)
    assert islands(found) == 1


def test_a_tube_that_crosses_itself_is_welded_too():
    obj = curve([(0, 0, 0), (4, 0, 0), (4, 2, 0), (2, 2, 0), (2, -2, 0)], kind="POLY")
    obj.data.bevel_depth = 0.2
    found = meshed(obj, **GAME, weld=True)
    assert is_solid(found)
    assert len(found.verts) - len(found.edges) + len(found.faces) == 0  # one hole through it


def test_a_weld_keeps_materials_and_open_ends():
    obj = curve([(-2, 0, 0), (2, 0, 0)], [(0, 0, 0), (0, 2, 0)], [(9, 9, 0), (9, 9, 1)], kind="POLY")
    obj.data.bevel_depth = 0.2
    for index, spline in enumerate(obj.data.splines):
        obj.data.materials.append(bpy.data.materials.new("Paint"))
        spline.material_index = index
    found = meshed(obj, **GAME, weld=True, caps="NONE")
    assert sum(edge.is_boundary for edge in found.edges) == 5 * 8
    places = [(face.calc_center_median().y, face.material_index) for face in found.faces]
    assert {index for y, index in places if 0.5 < y < 3} == {1}
    assert {index for y, index in places if y > 3} == {2}


@both_junctions
def test_a_forked_road_is_one_sheet_with_no_overlap(junctions):
    mesh(FORK, FORK_EDGES)
    road = make(preset="ROAD", width=4, junctions=junctions)
    found = meshed(road, weld=True)
    assert_covered_once(meshed(road), found)
    assert len(found.verts) - len(found.edges) + len(found.faces) == islands(found) == 1
    assert all(face.normal.z > 0.999 for face in found.faces)
    np.testing.assert_allclose(densities(found), 1 / 4**2, rtol=0.15)


@both_junctions
@pytest.mark.parametrize("seed", SEEDS)
def test_random_roads_are_one_sheet_with_no_overlap(seed, junctions):
    random_tree(np.random.default_rng(seed), depth=0)
    road = make(preset="ROAD", width=0.4, junctions=junctions)
    found = meshed(road, weld=True)
    assert_covered_once(meshed(road), found)
    assert islands(found) == 1
    assert all(edge.is_contiguous or edge.is_boundary for edge in found.edges)


def test_a_grid_of_streets_has_no_cracks():
    index = np.arange(16).reshape(4, 4)
    edges = [pair for line in (*index, *index.T) for pair in pairwise(line.tolist())]
    mesh([(5 * (k % 4), 5 * (k // 4), 0) for k in range(16)], edges)
    found = meshed(make(preset="OUTLINE", body="RIBBON", width=1, junctions="FLOW"), weld=True)
    assert area(found) == pytest.approx(16**2 - 9 * 4**2)
    assert sum(edge.calc_length() for edge in found.edges if edge.is_boundary) == pytest.approx(
        4 * 16 + 9 * 16
    )


@pytest.mark.parametrize(("height", "sheets"), [(0.1, 1), (3, 2)])
def test_a_crossing_is_joined_but_a_bridge_is_not(height, sheets):
    mesh([(-9, 0, 0), (9, 0, 0), (0, -8, height), (1, 8, height)], [(0, 1), (2, 3)])
    assert islands(meshed(make(preset="ROAD", width=4), weld=True)) == sheets


def test_a_weld_that_cannot_be_made_leaves_nothing_behind(installed, monkeypatch):
    mesh(*TEE)
    pipes = make(preset="PIPE", width=0.4)
    monkeypatch.setattr(installed("addon.scene.meshes.union"), "_SLACK", -1)  # no result can pass
    refused(bpy.ops.fair_curves.make_mesh, "The weld failed", weld=True)
    assert not bpy.data.collections
    pipes.data.fill_mode = "HALF"
    refused(bpy.ops.fair_curves.make_mesh, "is open", weld=True)
