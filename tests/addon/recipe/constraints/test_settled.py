"""Seams, a least radius and roads, through Make, the sidebar's recipe and the command."""

import bpy
import numpy as np
import pytest
from scenery import choose, edit, in_world, make, mesh, refused, segments, wire
from yardstick.surfaces import HAIRPIN, Mesh, ball, distances, mountain, on, road_scores, sheet, traced

from fair_curves.solver.spline_lists import wrap_many

BALL, GROUND = sheet(ball, 48, 24), sheet(mountain, 50, 50)
ROUTE = on(ball, [0, 0.2, 0.45, 0.6], [0.4, 0.7, 0.6, 0.45])
ZIGZAG = [(0, 0, 0), (4, 0, 0), (4.5, 1, 0), (5, 0, 0), (9, 0, 0)]

pytestmark = pytest.mark.usefixtures("scene")


def add_mesh(shape, name):
    return mesh(shape.vertices, faces=shape.triangles.tolist(), name=name)


def as_drawn(obj):
    data = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    points = in_world(obj, np.array([vertex.co for vertex in data.vertices]))
    return Mesh(points, np.array([each.vertices for each in data.loop_triangles]))


def off(curve, target, lift=0.0):
    """In edges of the target."""
    bpy.context.view_layer.update()
    shape = as_drawn(target)
    return abs(distances(shape, traced(segments(curve), 10)) - lift).max() / shape.edge


def test_a_seam_lies_on_a_mirrored_and_subdivided_surface_and_follows_it():
    target = add_mesh(sheet(ball, 16, 8), "Cushion")
    target.modifiers.new("Smooth", "SUBSURF").levels = 2
    target.scale, target.rotation_euler, target.location = (-1.5, 1, 0.6), (0.3, 0.2, 1), (2, 1, 0)
    wire(in_world(target, ROUTE))
    seam = make(preset="SEAM", surface="Cushion")
    assert seam.data.bevel_depth > 0
    assert off(seam, target) <= 0.06

    target.location.z += 0.2
    assert off(seam, target) <= 0.06
    for vertex in target.data.vertices:
        vertex.co *= 1.2
    target.data.update()
    assert off(seam, target) <= 0.06

    seam.data.fair_curves_recipe.lift = 0.05
    assert off(seam, target, 0.05) <= 0.06
    inverse = np.array(target.matrix_world.inverted())
    radii = np.linalg.norm(traced(segments(seam)) @ inverse[:3, :3].T + inverse[:3, 3], axis=1)
    assert radii.min() > 1.17  # outside, though the mirror turns the faces over


def test_a_seam_on_selected_vertices_takes_their_own_mesh():
    target = add_mesh(BALL, "Ball")
    edit(target, [int(np.linalg.norm(BALL.vertices - point, axis=1).argmin()) for point in ROUTE[:3]])
    seam = make(preset="SEAM")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert seam.data.fair_curves_recipe.surface == target
    assert off(seam, target) <= 0.06


def test_dragging_the_route_keeps_the_search_tree(installed, monkeypatch):
    target, route = add_mesh(BALL, "Ball"), wire(ROUTE)
    seam = make(preset="SEAM", surface="Ball", live=True)
    before, built = segments(seam), []
    tree = installed("solver.surfaces.box_tree").BoxTree
    build = tree.__init__
    monkeypatch.setattr(tree, "__init__", lambda *arguments: built.append(build(*arguments)))
    route.data.vertices[0].co.z += 0.2
    route.data.update()
    assert off(seam, target) <= 0.06
    assert segments(seam)[0, 0, 2] > before[0, 0, 2] + 0.1
    assert not built


@pytest.mark.parametrize("scheme", ["FAIR", "PH"])
def test_a_least_radius_says_how_far_it_left_the_points(installed, scheme):
    recipe = installed("addon.recipe.fitting")
    paths = [
        recipe.SourcePath(np.array(each, float)) for each in (ZIGZAG, [(0, 5, 0), (5, 6, 0), (10, 5, 0)])
    ]
    settings = installed("addon.recipe.settings").settings_from({"min_radius": 1.5, "scheme": scheme})
    fitted = recipe.fit_paths(paths, settings)
    left = np.linalg.norm(traced(fitted.splines[0].segments, 200)[:, None] - ZIGZAG, axis=2).min(axis=0)
    (warning,) = fitted.warnings
    assert warning.endswith(f"at point {left.argmax()}")
    assert float(warning.split("up to ")[1].split()[0]) == pytest.approx(left.max(), rel=0.03)

    wire(*(path.points for path in paths))
    made = make(min_radius=1.5, scheme=scheme)
    assert segments(made) == pytest.approx(fitted.splines[0].segments, abs=1e-4)


def test_a_road_keeps_its_grade_and_follows_the_ground():
    ground = add_mesh(GROUND, "Ground")
    wire(HAIRPIN)
    road = make(preset="ROAD", surface="Ground", max_grade=0.08, width=6)
    before = traced(segments(road), 8)
    scores = road_scores(before, lambda points: 0)
    assert 0.07 < scores.grade <= 0.0816
    assert scores.crest >= 50
    ground.location.z = 7
    bpy.context.view_layer.update()
    assert traced(segments(road), 8) == pytest.approx(before + np.array([0, 0, 7]), abs=0.02)


def test_what_cannot_be_met_names_the_place_and_makes_nothing():
    add_mesh(GROUND, "Ground"), add_mesh(BALL, "Ball"), mesh([(0, 0, 0), (1, 0, 0)], [(0, 1)], name="Bare")
    operator = bpy.ops.fair_curves.make
    choose(wire([(100, 50, 0), (200, 60, 0), (310, 100, 0), (200, 200, 0)]))
    refused(operator, "Surface, vertex 2: the route leaves the ground", surface="Ground", max_grade=0.1)
    refused(operator, "no faces", surface="Bare")
    refused(operator, "Steepest Grade: cannot be kept by a cable", sag=0.1, max_grade=0.1)
    choose(wire(ROUTE))
    refused(
        operator, "Least Radius, vertex [0-3]: the surface bends more tightly", surface="Ball", min_radius=3
    )


def test_the_command_takes_every_constraint(convert, curves, here):
    np.savetxt("zigzag.csv", ZIGZAG, delimiter=",")
    (hose,) = curves("zigzag.csv", "--min-radius", "1.5")
    assert wrap_many([hose["segments"]], [False])[0].report.min_radius >= 1.485

    add_mesh(GROUND, "Ground"), wire(HAIRPIN, name="Route")
    bpy.ops.wm.save_as_mainfile(filepath=str(here / "land.blend"), copy=True)
    (seam,) = curves("land.blend", "--surface", "Ground", "--lift", "2")
    assert distances(GROUND, traced(seam["segments"], 5)) == pytest.approx(2, abs=0.06 * GROUND.edge)
    (road,) = curves("land.blend", "--surface", "Ground", "--max-grade", "0.05")
    assert 0.045 < road_scores(traced(road["segments"]), lambda points: 0).grade <= 0.051
