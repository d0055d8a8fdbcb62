"""Hanging cables through the Make operator and the command."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import add, choose, curve, kinks, make, mesh, refused, segments, unit, wire
from yardstick.cables import CRATE, FLOOR, along, box_mesh, catenary, clearance, distances, length

pytestmark = pytest.mark.usefixtures("scene")

OVER_CRATE = np.array([(0, 0, 1.2), (6, 0, 1.3)])
HANGING = {"preset": "HANGING", "sag": 0.25, "width": 0.05}


def solid(box, name):
    vertices, triangles = box_mesh(box)
    return mesh(vertices, faces=triangles.tolist(), name=name)


def shape(obj, index=0):
    return along(segments(obj, index))


def assert_rests(obj, *boxes):
    points = shape(obj)
    assert clearance(points, *boxes).min() > 0.75 * 0.025
    assert clearance(points, boxes[-1]).min() < 1.25 * 0.025


def test_one_press_gives_a_thin_smooth_cable_that_sags():
    wire([(0, 0, 3), (5, 0, 3), (9, 2, 3)])
    cable = make(preset="HANGING")
    assert 0.01 < 2 * cable.data.bevel_depth < 0.03
    assert 2 < shape(cable)[:, 2].min() < 2.5
    assert not len(kinks(cable))


def test_it_hangs_in_world_space_along_the_scenes_gravity(scene):
    wire([(0, 0, 0), (2, 0, 0)]).scale = (2, 1, 5)
    scene.gravity = (0, 3, 0)
    assert distances(shape(make(sag=0.2))[:, [0, 2, 1]] * (1, 1, -1), catenary(4, 0, 0.2)).max() < 0.004


def test_it_rests_on_a_crate_and_follows_it_as_it_moves_and_goes():
    solid(FLOOR, "Floor")
    crate = solid(CRATE, "Crate")
    wire(OVER_CRATE)
    cable = make(**HANGING)
    assert_rests(cable, FLOOR, CRATE)
    assert length(shape(cable)) == pytest.approx(1.25 * length(OVER_CRATE), rel=0.003)
    crate.location = (-1, 0, 0.5)
    assert_rests(cable, FLOOR, np.array(CRATE) + crate.location)
    bpy.data.objects.remove(crate)
    assert_rests(cable, FLOOR)


@pytest.mark.parametrize("sag", [0.3, 0.6])
def test_a_draped_tube_has_few_control_points(sag):
    solid(FLOOR, "Floor")
    wire([(0, 0, 0.5), (4, 0, 0.4)])
    assert len(segments(make(**HANGING | {"sag": sag, "stiffness": 0.2}))) <= 30


def test_a_second_press_gives_the_same_curve():
    solid(FLOOR, "Floor")
    source = wire(OVER_CRATE)
    first = make(**HANGING)
    choose(source)
    assert (segments(make(**HANGING)) == segments(first)).all()


def test_it_does_not_rest_on_what_follows_it_or_was_made_from_it():
    floor = solid(FLOOR, "Floor")
    wire(OVER_CRATE)
    cable = make(**HANGING)
    before = segments(cable)
    assert bpy.ops.fair_curves.make_mesh(hide_curve=False) == {"FINISHED"}
    solid(((2.5, -0.1, -0.1), (3, 0.1, 0.1)), "Link").modifiers.new("", "CURVE").object = cable
    floor.scale.x = 2
    np.testing.assert_allclose(segments(cable), before, atol=1e-4)


def test_with_a_collection_it_passes_through_all_else(scene):
    chosen = bpy.data.collections.new("Ground")
    scene.collection.children.link(chosen)
    chosen.objects.link(solid(FLOOR, "Floor"))
    solid(CRATE, "Crate")
    wire(OVER_CRATE)
    cable = make(obstacles="Ground", **HANGING)
    assert_rests(cable, FLOOR)
    assert clearance(shape(cable), CRATE).min() < 0


def test_a_plug_leaves_its_wall_along_the_normal():
    mesh([(0, 0, 2), (1, 0, 2), (1, 0, 3), (0, 0, 3), (3, -1, 2)], [(1, 4)], [(0, 1, 2, 3)])
    found = segments(make(preset="HANGING"))
    plug = found[0] if found[0, 0, 0] == 1 else found[-1, ::-1]
    np.testing.assert_allclose(unit(plug[1] - plug[0]), (0, -1, 0), atol=1e-3)


def test_keep_directions_holds_the_ends():
    source = curve([(0, 0, 2), (4, 0, 2)])
    for point, way in zip(
        source.data.splines[0].bezier_points, np.array([(0, 0, 1), (0, 1, 0)]), strict=True
    ):
        point.handle_left_type = point.handle_right_type = "FREE"
        point.handle_left, point.handle_right = np.array(point.co) - way, np.array(point.co) + way
    found = segments(make(preset="HANGING", sag=0.2, keep_tangents=True))
    np.testing.assert_allclose(unit(found[0, 1] - found[0, 0]), (0, 0, 1), atol=1e-3)
    np.testing.assert_allclose(unit(found[-1, 3] - found[-1, 2]), (0, 1, 0), atol=1e-3)


def test_it_follows_the_empties_that_it_was_strung_between():
    first, second = add("First", None), add("Second", None)
    second.location = (3, 0, 0)
    choose(first, second)
    cable = make(preset="HANGING", stiffness=0)
    second.location = (4, 0, 1)
    assert distances(shape(cable), catenary(4, 1, 0.05)).max() < 0.004


def test_the_cables_of_several_objects_rest_on_one_another_and_stay_so():
    floor = solid(FLOOR, "Floor")
    choose(wire([(0, 0, 0.3), (4, 0, 0.3)], name="A"), wire([(2, -2, 0.3), (2, 2, 0.3)], name="B"))
    assert bpy.ops.fair_curves.make(**HANGING) == {"FINISHED"}
    for height in (0, -0.2, 0.1):
        floor.location.z = height
        first, second = (shape(bpy.data.objects[name]) for name in ("A Curve", "B Curve"))
        assert 0.85 < distances(first, second).min() / 0.05 < 1.2


def test_long_work_can_be_done_in_slices(installed, monkeypatch):
    slicing = installed("addon.scene.surroundings.slicing")
    monkeypatch.setattr(slicing, "_SHORTEST", 0)
    monkeypatch.setattr(slicing, "_OF_REPLAY", 0)
    solid(FLOOR, "Floor")
    paths = wire(*([(0, k / 2, 0.3), (2, k / 2, 0.3)] for k in range(10))).data
    points = np.array([each.co for each in paths.vertices]).reshape(-1, 2, 3)
    routes = [installed("addon.recipe.source_path").SourcePath(each) for each in points]
    settings, job = (
        installed("addon.recipe.settings").settings_from(HANGING | {"sag": 0.1}),
        slicing.SlicedJob(),
    )

    def work():
        seen = installed("addon.scene.surroundings").with_surroundings(
            settings, bpy.context.evaluated_depsgraph_get()
        )
        return installed("addon.recipe.fitting").fit_paths(routes, seen)

    first, second, fitted = (job.run_slice(work) for _ in range(3))
    assert first is second is None
    assert all((a.segments == b.segments).all() for a, b in zip(fitted.splines, work().splines, strict=True))


def test_hanging_on_a_surface_is_refused():
    solid(FLOOR, "Floor")
    wire(OVER_CRATE)
    refused(bpy.ops.fair_curves.make, "both hang and lie", sag=0.1, surface="Floor")


def test_the_command_hangs_a_table_of_points(curves):
    Path("span.csv").write_text("x,y,z\n0,0,0\n5,0,1\n", encoding="utf-8")
    (found,) = curves("span.csv", "--sag", "0.1")
    assert distances(along(found["segments"]), catenary(5, 1, 0.1)).max() < 0.005


def test_the_command_lays_a_cable_in_a_scene_and_names_its_troubles(convert, here):
    solid(FLOOR, "Floor")
    solid(CRATE, "Crate")
    wire([(0, 0, 0.2), (5, 0, 0.2)], [(0, 0.5, 0.5), (2.5, 0.5, 0.5)])
    bpy.ops.wm.save_as_mainfile(filepath=str(here / "room.blend"), copy=True)
    outcome = convert(
        "room.blend", "-o", "out.json", "--preset", "hanging", "--sag", "0.01", "--width", "0.05"
    )
    first = json.loads(Path("out.json").read_text(encoding="utf-8"))["curves"][0]
    assert clearance(along(np.array(first["segments"])), FLOOR, CRATE).min() > 0.75 * 0.025
    assert "At vertex 3, this support is inside a solid" in str(outcome)
    assert "In the span from vertex 0, the cable is too short to clear an obstacle" in str(outcome)
