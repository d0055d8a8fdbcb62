"""How many steps and vertices Blender draws a body with."""

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    assert_close,
    curve,
    degrees_between,
    distances,
    evaluated,
    hair,
    joints,
    make,
    refused,
    sample,
    segments,
    text,
    wire,
)

from fair_curves.solver import fit

pytestmark = pytest.mark.usefixtures("scene")

_x = np.linspace(0, 9, 200)
PATHS = {
    "rough": np.cumsum(np.random.default_rng(3).normal(size=(30, 3)), axis=0),
    "dense": np.column_stack([_x, np.sin(_x), _x / 9]),
    "one hairpin": np.array(
        [*((x, x % 2 / 9, 0) for x in range(20)), (19.2, 0.2, 0), (19, 0.3, 0.1), (12, 2, 0)]
    ),
}


def turn_of(obj):
    """In degrees, over all its segments."""
    directions = [sample(np.diff(segments(obj, i), axis=1), 300) for i in range(len(obj.data.splines))]
    return sum(degrees_between(each[:, 1:], each[:, :-1]).sum() for each in directions)


def drawn_points(obj):
    """Of the curve that its body follows."""
    data = obj.data
    if not (data.bevel_depth or data.extrude):
        return evaluated(obj)
    data.bevel_depth, data.extrude, data.offset = 0, 1e-4, 0
    return evaluated(obj).reshape(-1, 2, 3).mean(axis=1)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    ("options", "degrees"),
    [
        ({"preset": "CABLE", "width": 0.01}, 4),
        ({"preset": "PIPE", "width": 0.01}, 4),
        ({"preset": "ROAD", "width": 0.01, "tilt": "BANK"}, 4),
        ({"preset": "ROAD", "width": 0.01, "scheme": "PH"}, 4),
        ({"preset": "CAMERA", "facet_angle": np.radians(2)}, 2),
    ],
)
def test_steps_keep_the_facet_angle_and_are_at_most_three_times_the_need(path, options, degrees):
    wire(PATHS[path])
    made = make(**options)
    steps = np.diff(drawn_points(made), axis=0)
    assert len(steps) <= 3 * (turn_of(made) / degrees + len(PATHS[path]) - 1)
    assert degrees_between(steps[1:], steps[:-1]).max() <= degrees


def test_splitting_changes_no_shape_and_an_even_curve_is_not_split():
    path = PATHS["one hairpin"]
    wire(path)
    made = make(preset="CABLE", width=0.01)
    assert len(joints(made)) > len(path)
    assert (
        distances(sample(segments(made), 4).reshape(-1, 3), fit(path.astype(np.float32)).segments, 600).max()
        < 1e-4
    )
    wire(HELIX)
    assert_close(joints(make(preset="CABLE")), HELIX)


def test_a_curve_that_is_kept_fair_has_only_its_own_points():
    wire(PATHS["one hairpin"][:-1])
    assert_close(joints(make(preset="CABLE", keep_fair=True)), PATHS["one hairpin"][:-1])


def test_a_bend_far_smaller_than_the_body_is_a_corner():
    counts = {}
    for width in (1e-4, 0.5):
        wire([(0, 0, 0), (1, 0, 0), (1, 1, 0)])
        counts[width] = len(drawn_points(make(preset="PIPE", fillet=1e-4, width=width)))
    assert counts[0.5] < 12 < 90 / 4 < counts[1e-4]


def test_an_open_nurbs_keeps_its_corner():
    wire([(0, 0, 0), (5, 0, 0), (5, 5, 0), (9, 5, 0)])
    points = drawn_points(make(preset="OUTLINE", output="NURBS", body="TUBE", facet_angle=0.1))
    assert np.linalg.norm(points - (5, 0, 0), axis=1).min() < 0.02


def test_one_tight_hair_costs_the_others_nothing():
    gentle = [HELIX + i for i in range(600)]
    hair(*gentle, PATHS["one hairpin"])
    splines = make(preset="CABLE", width=0.001).data.splines
    assert splines[0].resolution_u * 8 < 3 * (np.degrees(4.9) / 4 + 8)
    assert len(splines[0].bezier_points) == len(HELIX)


def test_a_logo_takes_at_most_three_times_its_need():
    source = text("Quartz 38")
    edges = sum(
        len(each.bezier_points) for each in source.to_curve(bpy.context.evaluated_depsgraph_get()).splines
    )
    made = make(preset="LOGO", width=0)
    assert len(evaluated(made)) <= 2 * (turn_of(made) / 4 + edges)


def test_a_very_large_tube_gets_fewer_sides(installed, monkeypatch, capfd):
    monkeypatch.setattr(installed("addon.recipe.body.vertex_count"), "_LIGHT", 1000)
    wire(HELIX)
    made = make(preset="CABLE")
    assert 700 < len(evaluated(made)) <= 1000
    assert f"have {4 + 2 * made.data.bevel_resolution} sides" in capfd.readouterr().out


def test_too_many_vertices_are_refused_before_anything_is_built():
    wire(np.random.default_rng(1).normal(size=(5000, 3)))
    refused(
        bpy.ops.fair_curves.make,
        "limit is 20 million.*raise Facet Angle",
        preset="CABLE",
        width=0.001,
        facet_angle=np.radians(0.1),
    )


def test_what_the_artist_set_is_left(installed):
    obj, settings = (
        curve(HELIX),
        installed("addon.recipe.settings").settings_from({"preset": "CABLE", "width": 0.2}),
    )
    obj.data.bevel_depth, obj.data.resolution_u = 0.5, 3
    path = installed("addon.recipe.source_path").SourcePath(PATHS["one hairpin"])
    fitted = installed("addon.recipe.fitting").fit_paths([path], settings)
    installed("addon.scene.output").rewrite(
        obj.data, fitted, obj.matrix_world, leave={"bevel_depth", "resolution_u"}
    )
    assert (obj.data.bevel_depth, obj.data.splines[0].resolution_u, obj.data.use_fill_caps) == (0.5, 3, True)
    assert_close(joints(obj), path.points)
