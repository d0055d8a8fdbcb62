"""What is measured about a curve, against closed forms and against Blender's own evaluation."""

from collections import Counter
from itertools import product

import bpy
import numpy as np
import pytest
from mathutils import Euler
from scipy.spatial import KDTree

from fair_curves.solver import fit
from fair_curves.solver.numerics.bezier import evaluate
from fair_curves.solver.schemes import SCHEMES

TILT = np.array(Euler((0.4, 0.9, 2.1)).to_matrix())
SCATTERED = (np.random.default_rng(3).normal(size=(100, 3)) * (1, 1, 0.1)).astype(np.float32)


def kinds(analyse):
    return {label.kind.value: count for label, count in analyse.counts.items()}


@pytest.mark.parametrize("count", [100, 1000, 10_000])
@pytest.mark.parametrize("scale", [1e-4, 1, 1e4])
def test_a_helix_has_its_curvature_and_torsion_however_dense(curves, analyse, count, scale):
    (samples,) = analyse(curves.made(curves.helix(count=count) @ TILT * scale)).samples
    inner = slice(count // 10, -count // 10)
    bend = np.linalg.norm(samples.curvature[:, inner], axis=0)
    assert np.median(bend) * scale == pytest.approx(2 / 4.16, rel=0.05)
    assert np.median(samples.torsion[inner]) * scale == pytest.approx(0.4 / 4.16, rel=0.1)
    assert (samples.torsion[inner] > 0).all()


@pytest.mark.parametrize("kind", ["BEZIER", "NURBS", "made"])
@pytest.mark.parametrize("count", [12, 600])
@pytest.mark.parametrize("far", [0, 300])
def test_rounding_is_not_shown_as_shape(curves, analyse, kind, count, far):
    def samples(x, y):
        points = np.stack([x, y, 0 * x], 1) @ TILT + far
        return analyse(curves.made(points) if kind == "made" else curves.drawn(points, kind)).samples[0]

    along = np.cumsum(np.random.default_rng(count).uniform(0.3, 1, count)) * 10 / count
    wave, line = samples(along, np.sin(2 * along)), samples(along, 0 * along)
    assert wave.curvature.any()
    assert not wave.torsion.any()
    assert not line.curvature.any()
    assert not line.torsion.any()


def test_the_automatic_range_ignores_a_spike(curves, analyse, installed):
    along = np.linspace(-3, 3, 61)
    nearly_inflected = np.stack([along, np.sin(along), 0.002 * along**2], 1)
    groups = analyse(curves.drawn(nearly_inflected, "NURBS")).samples
    limit = installed("addon.view.analysis.palette").TORSION.automatic_limit(groups)
    sizes = np.abs(groups[0].torsion)
    assert np.median(sizes) < limit < sizes.max() / 100


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("order", [2, 3, 4, 6])
def test_every_form_of_nurbs_is_read_as_blender_draws_it(curves, analyse, order, weighted):
    random, drawn = np.random.default_rng(order), 0
    for count, cyclic, endpoint, bezier in product((6, 10, 11), *[(False, True)] * 3):
        curve = curves.drawn(random.normal(size=(count, 3)), "NURBS", cyclic)
        spline = curve.data.splines[0]
        spline.order_u, spline.use_endpoint_u, spline.use_bezier_u = order, endpoint, bezier
        for point in spline.points:
            point.co.w = random.uniform(0.3, 3) if weighted else 1
        parts, mesh = analyse(curve).parts, curve.to_mesh()
        if parts:
            drawn += 1
            ours = evaluate(parts[0].chains.segments, np.linspace(0, 1, 2000)).reshape(-1, 3)
            gaps, _ = KDTree(ours).query([vertex.co for vertex in mesh.vertices])
            assert gaps.max() < 5e-3, (count, cyclic, endpoint, bezier)
        else:  # Blender draws no more than the control polygon
            assert len(mesh.vertices) <= count or not any(vertex.co.length for vertex in mesh.vertices), (
                count,
                cyclic,
                endpoint,
                bezier,
            )
    assert drawn >= 18


def test_a_nurbs_circle_is_round_and_faultless(scene, analyse):
    bpy.ops.curve.primitive_nurbs_circle_add(radius=2)
    circle = bpy.context.active_object
    spline = circle.data.splines[0]
    spline.order_u, spline.use_bezier_u, spline.use_endpoint_u = 3, True, True
    ring = [(0, -2), (-2, -2), (-2, 0), (-2, 2), (0, 2), (2, 2), (2, 0), (2, -2)]
    for index, (point, place) in enumerate(zip(spline.points, ring, strict=True)):
        point.co = (*place, 0, 0.5**0.5 if index % 2 else 1)
    found = analyse(circle)
    assert found.figures.length == pytest.approx(4 * np.pi, rel=1e-6)
    assert found.figures.bending == pytest.approx(np.pi, rel=1e-5)
    assert not kinds(found)


@pytest.mark.parametrize("closed", [False, True])
def test_the_ghost_is_the_curve_of_automatic_handles(curves, analyse, installed, closed):
    (blender,) = analyse(curves.drawn(curves.uneven, closed=closed)).parts
    (ours,) = analyse(curves.made(curves.uneven, closed)).parts
    ghost = installed("addon.view.overlay.automatic_handles").curves_through(ours.chains)
    np.testing.assert_allclose(ghost.segments, blender.chains.segments, atol=1e-5)


def test_automatic_handles_have_faults_that_a_fair_curve_lacks(curves, analyse):
    assert kinds(analyse(curves.drawn(curves.uneven))) == {
        "wrong_turn": 2,
        "bent_straight": 1,
        "curvature_jump": 9,
    }
    assert not any(label.is_fault for label in analyse(curves.made(curves.uneven)).counts)


def test_a_twist_against_the_path_is_marked_and_painted(curves, analyse):
    curve = curves.made(curves.helix())
    point = curve.data.splines[0].bezier_points[12]
    point.handle_left_type = point.handle_right_type = "FREE"
    point.handle_left.z += 0.1
    point.handle_right.z -= 0.1
    found = analyse(curve)
    assert kinds(found)["wrong_twist"] == 2
    assert np.flatnonzero((found.samples[0].agreement < 0).any(1)).tolist() == [11, 12]


def test_vector_handles_are_corners(curves, analyse):
    square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    found = analyse(curves.drawn(square, closed=True, handles="VECTOR"))
    assert (kinds(found), found.continuity) == ({"corner": 4}, "G0")
    np.testing.assert_array_equal(found.places(*found.counts), square)


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: scheme.key)
def test_a_curve_that_we_made_gets_the_verdicts_of_the_solver(curves, analyse, scheme):
    solved = Counter(note.kind.value for note in fit(SCATTERED, scheme=scheme()).report.notes)
    found = kinds(analyse(curves.made(SCATTERED, scheme=scheme.key)))
    for kind in ("wrong_turn", "wrong_twist", "tension", "subdivided"):
        assert found.get(kind, 0) == solved[kind], kind


def test_tension_is_remembered_until_the_points_move(curves, analyse):
    curve = curves.made(SCATTERED, scheme="PH")
    assert kinds(analyse(curve))["tension"]
    for point in curve.data.splines[0].points:
        point.co.x += 0.01 * np.sin(point.co.y + 0.3)
    assert "tension" not in kinds(analyse(curve))


def test_joints_that_a_scheme_added_are_not_taken_for_the_path(curves, analyse):
    (part,) = analyse(curves.made(SCATTERED, scheme="GC2")).parts
    assert len(part.chains.segments) > len(SCATTERED)
    np.testing.assert_array_equal(part.chains.vertices.points.T, SCATTERED)


def test_a_fit_within_a_tolerance_owes_its_joints_no_shape(curves, analyse):
    # A smooth curve through a long straight and a bend cannot keep the signs of its own joints' slight turns.
    x = np.linspace(-4, 2, 400)
    stroke = np.column_stack([x, np.maximum(x, 0) ** 2, 0 * x]) + np.random.default_rng(1).normal(
        0, 0.01, (400, 3)
    )
    curve = curves.made(stroke, tolerance=0.04, scheme="ENERGY")
    assert not any(label.is_fault for label in analyse(curve).counts)
    del curve.data["fair_curves"]
    assert any(label.is_fault for label in analyse(curve).counts)


def test_what_is_left_out_is_named(curves, analyse):
    poly, broken = curves.drawn(curves.helix(), "POLY"), curves.drawn(curves.helix(), "NURBS")
    broken.data.splines[0].points[3].co.x = np.nan
    newer = curves.made(curves.helix())
    newer.data["fair_curves"]["format"] = 999
    found = analyse(poly, broken, newer)
    assert found.splines == 1
    for warning, cause in zip(found.warnings, ("Poly", "not a number", "newer"), strict=True):
        assert cause in warning


def test_many_splines_are_coloured_as_each_is_alone(curves, analyse, installed, monkeypatch):
    objects = [curves.drawn(curves.helix(hand, 20 + hand), closed=not hand) for hand in (1, 0, -1, 1)]
    whole = analyse(*objects).samples
    monkeypatch.setattr(installed("addon.view.analysis.sampling"), "BLOCK", 1000)
    blocks = analyse(*objects).samples
    assert len(whole) == 1 < len(blocks)
    np.testing.assert_allclose(np.vstack([block.torsion for block in blocks]), whole[0].torsion)


def test_every_kind_of_note_has_words(installed):
    assert {each.kind for each in installed("addon.view.analysis.note_labels").NOTE_LABELS} == set(
        installed("solver.judging.notes").KINDS
    )
