"""What a fit says of its body and its scene is marked at the place."""

import bpy
import numpy as np
import pytest


@pytest.fixture
def places(analyse):
    """The markers' places on a curve, by the kind of note; with `faults`, only those that a body shows."""

    def places(obj, faults=False):
        analysis = analyse(obj)
        return {
            each.kind.value: analysis.places(each) for each in analysis.counts if each.is_fault or not faults
        }

    return places


def test_a_fold_is_a_fault_at_the_jog(curves, places):
    pipe = curves.made([(-3, 0, 0), (0, 0, 0), (0, 0.4, 0), (3, 0.4, 0)], preset="PIPE", width=0.35)
    ((kind, found),) = places(pipe, faults=True).items()
    assert kind == "fold"
    assert np.linalg.norm(found - (0, 0.2, 0), axis=1).max() < 0.3


def test_a_point_that_a_least_radius_misses_is_marked(curves, places):
    hose = curves.made([(-6, 0, 0), (-1, 0, 0), (0, 1, 0), (1, 0, 0), (6, 0, 0)], min_radius=2.0)
    assert abs(places(hose)["moved"][:, 0]).max() < 2
    assert not places(hose, faults=True)


@pytest.mark.parametrize("way", [1, -1])
def test_a_cable_end_inside_a_mesh_is_marked_and_can_be_selected(curves, places, way):
    bpy.ops.mesh.primitive_cube_add(location=(5, 0, 0))
    cable = curves.made([(0, 0, 0), (5, 0, 0)][::way], preset="HANGING", width=0.05)
    np.testing.assert_allclose(places(cable, faults=True)["inside_solid"], [(5, 0, 0)], atol=1e-3)
    bpy.ops.fair_curves.select_faults(kind="INSIDE_SOLID")
    points = cable.data.splines[0].bezier_points
    (selected,) = (each for each in points if each.select_control_point)
    assert (cable.matrix_world @ selected.co).x == pytest.approx(5)


@pytest.mark.parametrize(
    "options",
    [{"preset": "SEAM"}, {"preset": "ROAD", "max_grade": 0.1}, {"preset": "HANGING", "sag": 0.2}],
    ids=lambda options: options["preset"],
)
@pytest.mark.parametrize("seed", range(2))
def test_a_settled_curve_is_not_judged_against_its_own_joints(curves, places, options, seed):
    bpy.ops.mesh.primitive_grid_add(size=14, x_subdivisions=30, y_subdivisions=30)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z = 0.5 * np.sin(vertex.co.x) * np.cos(0.7 * vertex.co.y)
    route = np.column_stack(
        [np.linspace(-6, 6, 6), np.random.default_rng(seed).uniform(-1.5, 1.5, 6), [1] * 6]
    )
    on_grid = {} if "sag" in options else {"surface": "Grid"}
    assert not places(curves.made(route, width=0.1, **options, **on_grid), faults=True)
