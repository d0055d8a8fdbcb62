"""Strands, Taper and Profile, on the curves and meshes that Blender ends up with."""

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    SADDLE,
    assert_close,
    choose,
    column,
    curve,
    evaluated,
    hair,
    joints,
    make,
    mesh,
    refused,
    sample,
    segments,
    wire,
)
from scipy.spatial import cKDTree

pytestmark = pytest.mark.usefixtures("scene")

LINE = np.array([(0, 0, 0), (2, 0, 0), (6, 0, 0.0)])
KERB = np.array([(-1, 0, 0), (1, 0, 0), (1, 3, 0), (-1, 1, 0.0)])
# A trunk whose lowest end is vertex 3, a long bough from vertex 1, and a twig on that.
TREE = [(0, 0, 6), (0, 0, 4), (0, 0, 2), (0, 0, 0), (3, 0, 4.5), (6, 0, 5), (3, 1, 4.5)]
BRANCHES = [(0, 1), (1, 2), (2, 3), (1, 4), (4, 5), (4, 6)]


def radii_at(obj, point):
    """Of every joint that lies there."""
    found = [
        column(s, "radius")[np.linalg.norm(joints(obj, i) - point, axis=1) < 1e-4]
        for i, s in enumerate(obj.data.splines)
    ]
    return np.concatenate(found)


@pytest.mark.parametrize("options", [{}, {"output": "NURBS"}, {"tolerance": 0.01}, {"tilt": "LEVEL"}])
@pytest.mark.parametrize(("path", "closed"), [(HELIX, False), (SADDLE, True)])
def test_a_rope_has_a_spline_for_each_strand_and_they_only_touch(path, closed, options):
    wire(path, path + 9, closed=closed)
    made = make(preset="CABLE", width=0.2, strands=3, twist_length=0.9, **options)
    assert [spline.use_cyclic_u for spline in made.data.splines] == [closed] * 6
    first, second = (sample(segments(made, i), 20).reshape(-1, 3) for i in (3, 4))
    assert 1 <= cKDTree(first).query(second)[0].min() / (2 * made.data.bevel_depth) < 1.1


def test_a_tapered_rope_thins_as_a_whole():
    wire(LINE)
    x, y, z = evaluated(make(preset="CABLE", width=1, strands=4, taper=0.5)).T
    for end, wanted in ((0, 0.5), (6, 0.25)):
        assert np.hypot(y, z)[abs(x - end) < 0.1].max() == pytest.approx(wanted, rel=0.02)


def test_what_a_rope_cannot_do_is_said(capfd):
    source = wire(LINE)
    refused(bpy.ops.fair_curves.make, "Twist Length is too short", strands=3, twist_length=1e-6)
    refused(bpy.ops.fair_curves.make, "Keep Fair would unwind", strands=3, keep_fair=True)
    choose(source)
    assert len(make(preset="ROAD", strands=3).data.splines) == 1
    assert "Only a round tube has Strands" in capfd.readouterr().out


@pytest.mark.parametrize(("rise", "wanted"), [(0.1, [1, 0.75, 0.25]), (-0.1, [0.25, 0.5, 1])])
def test_taper_falls_evenly_from_the_lowest_end_and_multiplies_the_radius(rise, wanted):
    curve(LINE + rise * LINE[:, ::-1], kind="POLY").data.splines[0].points.foreach_set("radius", [2, 3, 4])
    assert_close(
        column(make(body="TUBE", taper=0.25).data.splines[0], "radius"), np.multiply(wanted, [2, 3, 4])
    )


def test_hair_tapers_from_its_own_root():
    hair(-HELIX, -HELIX * (1, -1, 1))
    for spline in make(preset="CABLE", taper=0).data.splines:
        radii = column(spline, "radius")
        assert (radii[0], radii[-1], (np.diff(radii) < 0).all()) == (1, 0, True)


@pytest.mark.parametrize("junctions", ["SPLIT", "FLOW"])
@pytest.mark.parametrize("root", [None, 5, 2])
def test_a_tree_tapers_to_every_tip_and_branches_start_as_thick_as_their_parent(junctions, root):
    import bmesh

    source = mesh(TREE, BRANCHES)
    if root is not None:
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        edited = bmesh.from_edit_mesh(source.data)
        edited.select_history.add(list(edited.verts)[root])
    made, root = make(preset="CABLE", width=0.1, taper=0.2, junctions=junctions), root or 3
    assert_close(radii_at(made, TREE[root]), 1)
    for tip in {0, 3, 5, 6} - {root}:
        assert_close(radii_at(made, TREE[tip]), [0.2])
    for fork in (1, 4):
        radii = radii_at(made, TREE[fork])
        assert len(radii) > 1
        assert np.ptp(radii) < 1e-6
        assert 0.25 < radii[0] < 0.95


def test_a_loop_has_no_tip_to_taper_to(capfd):
    wire(SADDLE, closed=True)
    assert (column(make(body="TUBE", taper=0.1).data.splines[0], "radius") == 1).all()
    assert "no tip" in capfd.readouterr().out


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
@pytest.mark.parametrize("path", [LINE, 5 * HELIX], ids=["line", "helix"])
def test_a_profile_is_as_wide_as_asked_and_upright(path, output):
    kerb = curve(KERB, kind="POLY", closed=True, name="Kerb")
    kerb.scale, kerb.location, kerb.rotation_euler = (3, 6, 1), (9, 9, 9), (1, 2, 3)
    wire(path)
    made = make(preset="CABLE", profile="Kerb", width=0.5, output=output)
    made.data.use_fill_caps = False
    a, b, c, _ = evaluated(made).reshape(-1, 4, 3).swapaxes(0, 1)
    assert_close(np.linalg.norm(b - a, axis=1), 0.5)
    assert_close(np.linalg.norm(c - b, axis=1), 1.5)
    assert_close((b - a)[:, 2], 0, 0.01)
    assert (c - b)[:, 2].min() > 1.4
    assert (tuple(kerb.scale), made.data.bevel_object) == ((3, 6, 1), kerb)
    assert not made.data.splines[0].use_smooth  # or its corners would look round


@pytest.mark.parametrize(("turns", "folds"), [(1, False), (-1, True)])
def test_a_profile_folds_only_on_the_side_that_it_reaches_to(turns, folds, capfd):
    curve([(0, 0, 0), (1, 0, 0), (1, 1, 0)], kind="POLY", name="Ledge")
    wire(HELIX * (1, turns, 0.01))
    make(profile="Ledge", width=1.5)
    assert ("folds through itself" in capfd.readouterr().out) == folds


def test_a_profile_that_cannot_be_swept_is_refused():
    curve(name="Empty")
    curve(KERB[:, [0, 2, 1]], kind="POLY", name="Standing")
    curve(KERB, name="Thick").data.bevel_depth = 0.1
    wire(LINE, name="Wire")
    causes = {
        "Empty": "is empty",
        "Standing": "own XY plane",
        "Thick": "bevel",
        "Wire": "not a curve",
        "Lost": "no object",
    }
    for name, cause in causes.items():
        refused(bpy.ops.fair_curves.make, cause, profile=name)
