"""What holds for the mesh of any curve, on seeded random ones. FAIR_CURVES_PATHS says how many."""

import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BPoly
from scipy.spatial import KDTree

from fair_curves.solver import Fair, fit
from fair_curves.solver.meshing import Centrelines, Section, sweep, thin, touches
from fair_curves.solver.toolkit import Layout, as_control

SEEDS = range(int(os.environ.get("FAIR_CURVES_PATHS", "12")))
EYE = np.eye(3)


def random_spline(rng):
    """Gentle or sharp, open or closed, with or without corners."""
    steps = rng.normal(size=(rng.integers(4, 9), 3)) + rng.choice([0, 2]) * rng.normal(size=3)
    points = steps.cumsum(axis=0)
    corners = rng.random(len(points)) < rng.choice([0, 0.3])
    return fit(points, Fair(), closed=bool(rng.integers(2)), corners=np.flatnonzero(corners))


def centrelines(splines, rng=None):
    """With a random tilt and radius at each joint, if `rng` is given."""
    layout = Layout(np.array([len(s.segments) for s in splines]), np.array([s.closed for s in splines]))
    tilts, radii = np.zeros((2, layout.size)), np.ones((2, layout.size))
    if rng:
        tilt, radius = rng.normal(size=layout.size), rng.uniform(0.5, 1.5, layout.size)
        tilts, radii = np.stack([tilt, tilt[layout.next]]), np.stack([radius, radius[layout.next]])
    return Centrelines(layout, as_control(np.concatenate([s.segments for s in splines])), tilts, radii)


def rings_of(lines, section, facet, matrix=EYE):
    return thin(lines.sample(facet), section, facet, matrix)


def faces_of(mesh):
    return np.split(mesh.corners, mesh.sizes.cumsum()[:-1])


def dense(spline, count=400):
    """Points, and unit tangents, in each segment, by SciPy."""
    curve, t = (
        BPoly(spline.segments.swapaxes(0, 1), np.arange(len(spline.segments) + 1)),
        np.linspace(1e-9, 1 - 1e-9, count),
    )
    at = np.arange(len(spline.segments))[:, None] + t
    velocity = curve(at, 1)
    return curve(at), velocity / np.linalg.norm(velocity, axis=-1, keepdims=True)


def angles(a, b):
    return np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tube_is_watertight_faces_outward_and_has_whole_repeats(seed):
    rng = np.random.default_rng(seed)
    spline, sides, facet = random_spline(rng), int(rng.integers(3, 17)), np.radians(rng.uniform(3, 45))
    matrix, section = rng.normal(size=(3, 3)) if seed % 2 else EYE, Section.circle(0.01, sides)
    rings = rings_of(centrelines([spline], rng), section, facet, matrix)
    mesh = sweep(rings, section, rng.choice(["FLAT", "ROUND"]), matrix)
    edges = Counter((a, b) for face in faces_of(mesh) for a, b in zip(face, np.roll(face, -1), strict=True))
    assert all(count == 1 and edges[b, a] == 1 for (a, b), count in edges.items())
    assert len(mesh.vertices) - len(edges) // 2 + len(mesh.sizes) == (0 if spline.closed else 2)
    assert mesh.volume() > 0
    assert (mesh.sizes != 4).sum() == 2 * (sides % 2) * (not spline.closed)
    assert np.isfinite(mesh.uvs).all()
    if spline.closed and not seed % 2:
        u = mesh.uvs[:, 0].reshape(-1, sides, 4).astype(float)
        assert u[-1, :, 1].mean() - u[0, :, 0].mean() == pytest.approx(round(u[-1, :, 1].mean()), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_rings_lie_on_the_curve_a_facet_apart_and_no_closer_than_needed(seed):
    rng = np.random.default_rng(seed)
    spline, facet = random_spline(rng), np.radians(rng.uniform(3, 30))
    rings, (points, tangents) = rings_of(centrelines([spline]), Section.circle(1e-4, 8), facet), dense(spline)
    spacing = np.linalg.norm(np.diff(points, axis=1), axis=-1).max()
    assert KDTree(points.reshape(-1, 3)).query(rings.points.T)[0].max() < 0.51 * spacing
    turns = angles(rings.leaving.T, rings.layout.ahead(rings.arriving).T)[rings.layout.spans]
    assert turns.max() < 1.15 * facet
    needed = angles(tangents[:, 1:], tangents[:, :-1]).sum() / facet
    kinks = (angles(tangents[:, -1], np.roll(tangents[:, 0], -1, axis=0)) > 1e-3).sum()
    assert 0.9 * needed <= len(turns) <= (2 if kinks else 1.25) * needed + 2 * kinks + 2


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mitred_polyline_has_the_volume_of_its_prisms_and_undistorted_uvs(seed):
    rng = np.random.default_rng(seed)
    points = (rng.normal(size=(8, 3)) * (1, 2, 2) + (3, 0, 0)).cumsum(axis=0)
    steps = np.diff(points, axis=0)
    control = np.stack([points[:-1].T, points[1:].T])
    lines = Centrelines(Layout(np.array([7]), np.array([False])), control, np.zeros((2, 7)), np.ones((2, 7)))
    section = Section.circle(0.01, 6)
    rings = rings_of(lines, section, np.radians(0.5))
    mesh = sweep(rings, section)
    assert rings.layout.size == len(points)
    if angles(steps[1:], steps[:-1]).max() < np.radians(165):
        area = 1.5 * np.sqrt(3) * 0.01**2
        assert mesh.volume() == pytest.approx(area * np.linalg.norm(steps, axis=1).sum(), rel=1e-6)
        flat, real = (each[mesh.faces.next] - each for each in (mesh.uvs, mesh.vertices[mesh.corners]))
        np.testing.assert_allclose(
            np.linalg.norm(flat, axis=1) * 0.06, np.linalg.norm(real, axis=1), rtol=0.04
        )


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_path_gets_the_same_mesh_in_any_batch(seed):
    rng, section = np.random.default_rng(seed), Section.circle(0.05, 6)
    splines = [random_spline(rng) for _ in range(4)]
    together = sweep(rings_of(centrelines(splines), section, 0.2), section)
    for path, spline in enumerate(splines):
        alone, part = (
            sweep(rings_of(centrelines([spline]), section, 0.2), section),
            together.only(together.paths == path),
        )
        np.testing.assert_allclose(part.vertices[part.corners], alone.vertices[alone.corners], atol=1e-4)
        np.testing.assert_allclose(part.uvs, alone.uvs, atol=1e-3)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_every_pair_of_steps_that_touch_is_found(seed):
    rng = np.random.default_rng(seed)
    rings = rings_of(centrelines([random_spline(rng) for _ in range(5)]), Section.line(0.3), 0.5)
    rings = replace(rings, kinks=0 * rings.kinks)
    spans, t = rings.layout.spans, np.linspace(0, 1, 30)
    points = rings.points.T[spans, None] + t[:, None] * rings.steps.T[spans, None]
    pairs = spans[KDTree(points.reshape(-1, 3)).query_pairs(0.6, output_type="ndarray") // len(t)]
    wanted = {(a, b) for a, b in pairs.tolist() if rings.layout.path[a] != rings.layout.path[b]}
    first, second, gaps = touches(rings, 0.3)
    assert wanted <= set(zip(first.tolist(), second.tolist(), strict=True))
    assert (np.linalg.norm(gaps, axis=0) < 0.6).all()


def test_a_cusp_and_a_handle_of_no_length_give_a_sound_tube():
    segments = np.array(
        [[(0, 0, 0), (1, 1, 0), (0, 1, 0), (1, 0, 0)], [(1, 0, 0), (1, 0, 0), (2, 0, 1), (2, 1, 1)]], float
    )
    lines = Centrelines(
        Layout(np.array([2]), np.array([False])), as_control(segments), np.zeros((2, 2)), np.ones((2, 2))
    )
    section = Section.circle(0.01, 8)
    mesh = sweep(rings_of(lines, section, 0.2), section)
    assert not len(mesh.open_corners())
    assert (
        KDTree(BPoly(segments.swapaxes(0, 1), [0, 1, 2])(np.linspace(0, 2, 4001)))
        .query(mesh.vertices)[0]
        .max()
        < 0.02
    )
