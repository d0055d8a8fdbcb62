"""The options that name a scene's objects, and the recipes of the curves that the command writes."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import HELIX, curve, mesh, sample, segments, wire

SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float)


def save():
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("in.blend").absolute()), copy=True)


def written(outcome):
    assert not outcome.error
    bpy.ops.wm.open_mainfile(filepath=str(Path("out.blend").absolute()))
    return bpy.data.objects


def points(obj):
    return sample(segments(obj), 20).reshape(-1, 3)


@pytest.mark.parametrize("scale", [1, 2])
def test_a_curve_lies_on_the_named_surface_which_goes_with_it(convert, scale):
    mesh(9 * SQUARE + (0, 0, 1), faces=[range(4)], name="Ground")
    wire(HELIX)
    mesh(SQUARE, faces=[range(4)], name="Other").hide_set(True)
    save()
    objects = written(convert("in.blend", "-o", "out.blend", "--surface", "Ground", "--scale", str(scale)))
    assert {obj.name for obj in objects if obj.data} == {"Ground", "Path"}
    np.testing.assert_allclose(points(objects["Path"])[:, 2], scale, atol=1e-3)
    recipe = objects["Path"].data.fair_curves_recipe
    assert recipe.surface == objects["Ground"]
    recipe.lift = 0.5
    bpy.context.view_layer.update()
    np.testing.assert_allclose(points(objects["Path"])[:, 2], scale + 0.5, atol=1e-3)


@pytest.mark.parametrize("words", [["--collide"], ["--obstacles", "Props"]])
def test_a_cable_rests_on_the_scene(convert, words):
    floor = mesh(9 * SQUARE, faces=[range(4)], name="Floor")
    bpy.context.scene.collection.children.link(props := bpy.data.collections.new("Props"))
    props.objects.link(floor)
    wire([(-2, 0, 0.5), (2, 0, 0.5)])
    save()
    objects = written(convert("in.blend", "-o", "out.blend", "--sag", "0.15", *words))
    assert set(objects.keys()) == {"Floor", "Path"}
    assert points(objects["Path"])[:, 2].min() == pytest.approx(0, abs=0.01)


def test_a_profile_is_swept(convert):
    curve(SQUARE, kind="POLY", closed=True, name="Kerb")
    wire([(0, 0, 0), (0, 5, 0)])
    save()
    objects = written(convert("in.blend", "-o", "out.blend", "--preset", "cable", "--profile", "Kerb"))
    assert set(objects.keys()) == {"Kerb", "Path"}
    assert objects["Path"].data.bevel_object == objects["Kerb"]


def test_a_name_that_cannot_be_found_is_refused(convert, helix):
    assert (
        "--surface names 'Ground' in the input's own scene"
        in convert("helix.csv", "-o", "a.json", "--surface", "Ground").error
    )
    wire(helix)
    save()
    assert "no object named 'Ground'" in convert("in.blend", "-o", "a.json", "--surface", "Ground").error
    assert not Path("a.json").exists()


@pytest.mark.usefixtures("scene", "helix")
def test_the_command_on_its_own_gives_each_curve_its_recipe(command):
    assert command("helix.csv", "-o", "out.blend", "--preset", "cable", "--width", "0.2").returncode == 0
    bpy.ops.wm.open_mainfile(filepath=str(Path("out.blend").absolute()))
    data = bpy.data.objects["helix"].data
    data.fair_curves_recipe.width = 0.1
    bpy.context.view_layer.update()
    assert (data.fair_curves_recipe.preset, data.bevel_depth) == ("CABLE", pytest.approx(0.05))


def test_a_ropes_strands_are_written(curves, helix):
    found = curves("helix.csv", "--preset", "cable", "--strands", "3", "--twist-length", "1")
    assert [each["name"] for each in found] == [f"helix strand {number}" for number in (1, 2, 3)]


def test_a_fold_is_a_fault_with_its_place(curves):
    Path("jog.csv").write_text("x,y\n0,0\n3,0\n3.2,0.2\n3,0.4\n0,0.4\n")
    curves("jog.csv", "--preset", "cable", "--width", "1.5", "--report", "report.json")
    assert any(fault.startswith("jog, line ") and "folds" in fault for fault in curves.outcome.faults)
    assert any("folds" in note["message"] for note in curves.outcome.curves[0]["notes"])
