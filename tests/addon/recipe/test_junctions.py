"""Paths that flow through their junctions, and branches that stay on them."""

from itertools import pairwise

import numpy as np
import pytest
from figures import COUNT
from scipy.spatial import cKDTree

from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.geometry import Geometry, welded_routes
from fair_curves.addon.recipe.junctions import find_junctions
from fair_curves.addon.recipe.settings import settings_from
from fair_curves.addon.recipe.source_path import SourcePath

TREE = (
    [(0, 0, 0), (0.1, 0, 1), (0, 0.1, 2), (0.1, 0, 3), (0, 0, 4), (0.8, 0, 1.6), (1.6, 0, 2), (-0.7, 0, 3.5)],
    [(0, 1), (1, 2), (2, 3), (3, 4), (1, 5), (5, 6), (3, 7)],
)


def paths_of(points, edges):
    points, edges = np.array(points, float), np.array(edges)
    return Geometry(points, edges).paths(welded_routes(points, edges), np.eye(4))


def flow(paths, **choices):
    return fit_paths(paths, settings_from({"junctions": "FLOW", **choices}))


def dense(spline, count=20_000):
    return spline.position(np.linspace(0, len(spline.segments), count))


def gap(point, spline):
    """To the polyline of many samples."""
    line = dense(spline, 2000 * len(spline.segments) + 1)  # with every joint, which may be a corner
    steps = np.diff(line, axis=0)
    shares = np.clip(((point - line[:-1]) * steps).sum(1) / (steps * steps).sum(1), 0, 1)
    return np.linalg.norm(line[:-1] + shares[:, None] * steps - point, axis=1).min()


def uv_sphere(segments=8, rings=6):
    up, around = np.meshgrid(np.pi * np.arange(1, rings) / rings, 2 * np.pi * np.arange(segments) / segments)
    points = np.stack([np.sin(up) * np.cos(around), np.sin(up) * np.sin(around), np.cos(up)], -1)
    grid = np.arange(up.size).reshape(up.shape)
    pairs = [(grid, np.roll(grid, 1, 0)), (grid[:, 1:], grid[:, :-1])]
    pairs += [(grid[:, 0], 0 * grid[:, 0] + up.size), (grid[:, -1], 0 * grid[:, 0] + up.size + 1)]
    edges = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    return np.vstack([points.reshape(-1, 3), (0, 0, 1), (0, 0, -1)]), edges


def noisy_tree(seed, generations=3):
    rng, points, edges = np.random.default_rng(seed), [np.zeros(3)], []

    def grow(start, direction, size, depth):
        for step in range(30):
            points.append(points[start] + size / 30 * (direction + 0.15 * rng.normal(size=3)))
            edges.append((start, len(points) - 1))
            start = len(points) - 1
            if depth and step in (9, 19):
                side = np.cross(direction, rng.normal(size=3))
                grow(start, 0.4 * direction + 0.92 * side / np.linalg.norm(side), size * 0.6, depth - 1)

    grow(0, np.array([0, 0, 1.0]), 4.0, generations)
    return points, edges


def shapes(fitted):
    return sorted(sorted(map(tuple, path.points.tolist())) for path in fitted.paths)


def test_a_tree_with_two_side_branches_gives_three_splines_that_start_on_the_trunk():
    paths = paths_of(*TREE)
    assert len(fit_paths(paths, settings_from({})).splines) == 5
    fitted = flow(paths)
    assert sorted(path.vertices.tolist() for path in fitted.paths) == [[0, 1, 2, 3, 4], [1, 5, 6], [3, 7]]
    assert fitted.kept.sum() == 3
    assert fitted.splines[0].report.continuity == "G2"
    rows = find_junctions(fitted.paths)
    assert (rows.parent.tolist(), rows.branch_vertex.tolist()) == ([0, 0], [0, 0])
    assert sorted(rows.parent_vertex.tolist()) == [1, 3]
    for spline, path in enumerate(fitted.paths):
        for vertex, point in enumerate(path.points):
            given, index = fitted.source_of(spline, vertex)
            assert (paths[given].points[index] == point).all()


def test_a_uv_sphere_gives_nine_circles():
    splines = flow(paths_of(*uv_sphere())).splines
    assert [spline.closed for spline in splines] == [True] * 9
    for spline in splines:
        points = dense(spline, 961)[:-1]
        radii = np.linalg.norm(points - points.mean(axis=0), axis=1)
        assert np.ptp(radii) < 0.005 * radii.mean()


FORK = [(0, 0, 0), (0, 0, 1), (1, 0, 2), (-1, 0, 2)], [(0, 1), (1, 2), (1, 3)]


@pytest.mark.parametrize("network", [TREE, FORK, uv_sphere(), noisy_tree(0, 2)])
def test_the_order_of_edges_and_vertices_does_not_matter(network):
    points, edges = map(np.array, network)
    expected, rng = shapes(flow(paths_of(points, edges))), np.random.default_rng(1)
    for _ in range(3):
        order = rng.permutation(len(points))
        shuffled = rng.permuted(np.argsort(order)[edges][rng.permutation(len(edges))], axis=1)
        fitted = flow(paths_of(points[order], shuffled))
        assert shapes(fitted) == expected
        assert shapes(flow(fitted.paths)) == expected


def test_paths_from_a_file_join_by_position_and_carry_their_values():
    def path(*points, **more):
        return SourcePath(np.array([(x, y, 0.0) for x, y in points]), **more)

    paths = [
        path((0, 0), (0, 0), (-1, 0), (-2, 1), radius=np.array([3.0, 3, 2, 1]), corners=(2,)),
        path((5, 5)),
        path((0, 2), (0, 0)),
        path((2, 0), (1, 0), (0, 0), radius=np.array([5.0, 4, 3]), root=0),
    ]
    fitted = flow(paths)
    trunk, branch = fitted.paths
    assert fitted.kept.tolist() == [True, False, True, False]
    assert trunk.radius.tolist() == [1, 2, 3, 3, 4, 5]
    assert (trunk.corners, trunk.root) == ((1,), 5)
    assert branch.points[:, 1].tolist() == [0, 2]


def test_loops_at_a_junction():
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    eight = np.column_stack([np.sin(turn), np.sin(2 * turn) / 2, 0 * turn])
    edges = np.where((ring := np.column_stack([np.arange(16), np.arange(1, 17) % 16])) == 8, 0, ring)
    (path,) = flow(paths_of(eight, edges)).paths
    assert (path.closed, len(path.points)) == (True, 16)
    circle = np.vstack([np.column_stack([np.cos(turn), np.sin(turn), 0 * turn]), (2, 0, 0)])
    assert [path.closed for path in flow(paths_of(circle, [*ring, (0, 16)])).paths] == [True, False]


def test_two_twigs_at_one_vertex_stay_two_and_hair_stays_apart():
    points = [(0, 0, 0), (0, 0, 1), (0, 0, 2), (1, 0, 1.5), (-1, 0, 1.5)]
    assert len(flow(paths_of(points, [(0, 1), (1, 2), (1, 3), (1, 4)])).splines) == 3
    tuft = [SourcePath(np.array([(0, 0, 0), tip], float), true_radius=True, root=0) for tip in points[1:]]
    assert [path.points[0].tolist() for path in flow(tuft).paths] == [[0, 0, 0]] * 4


def loose_ends(fitted):
    rows = find_junctions(fitted.paths)
    assert len(rows.branch)
    ends = [
        fitted.splines[b].segments[-1, -1] if v else fitted.splines[b].segments[0, 0]
        for b, v in zip(*rows[:2], strict=True)
    ]
    return max(gap(end, fitted.splines[parent]) for end, parent in zip(ends, rows.parent, strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_branches_stay_attached_within_a_tolerance(seed):
    points, edges = noisy_tree(seed)
    fitted = flow(paths_of(points, edges), tolerance=0.08)
    assert len(fitted.splines) == 15
    assert loose_ends(fitted) < 1e-5
    curves = cKDTree(np.concatenate([dense(spline, 2000) for spline in fitted.splines]))
    assert curves.query(points)[0].max() < 0.08 * 1.02


@pytest.mark.parametrize("scheme", ["FAIR", "PH"])
def test_branches_stay_attached_to_fillets_that_start_on_each_other(scheme):
    corners = [(x, y, z) for x in (0, 2) for y in (0, 2) for z in (0, 2)]
    edges = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
    fitted = flow(paths_of(corners, edges), preset="PIPE", fillet=0.3, scheme=scheme)
    assert loose_ends(fitted) < 1e-5


def test_paths_that_cross_keep_to_the_crossing_within_a_tolerance():
    rng, along = np.random.default_rng(2), np.linspace(-2, 2, 41)
    bump = np.outer(np.exp(-4 * along**2), (0, 0, 0.05))
    lines = [np.outer(along, axis) + bump + rng.normal(0, 0.005, (41, 3)) for axis in np.eye(3)[:2]]
    lines[0][20] = lines[1][20] = (0, 0, 0.05)
    fitted = flow([SourcePath(half) for line in lines for half in (line[:21], line[20:])], tolerance=0.1)
    assert len(fitted.splines) == 2
    assert max(gap(lines[0][20], spline) for spline in fitted.splines) <= 0.001


@pytest.mark.parametrize("choices", [{"sag": 0.1}, {"sag": 0.1, "tolerance": 0.3}, {"min_radius": 5.0}])
def test_branches_stay_attached_to_a_settled_parent(choices):
    assert loose_ends(flow(paths_of(np.array(TREE[0])[:, ::-1], TREE[1]), **choices)) < 1e-5


@pytest.mark.parametrize("seed", range(COUNT))
def test_any_network_keeps_each_edge_once_in_any_order_and_stays_joined(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(5, 30))
    points = rng.normal(size=(count, 3)) * (1, 1, seed % 2)
    tree = [(int(rng.integers(index)), index) for index in range(1, count)]
    loops = np.sort([rng.choice(count, 2, replace=False) for _ in range(seed % 5 + 1)])
    edges = np.unique([*tree, *loops], axis=0)
    fitted = flow(paths_of(points, edges))

    rings = (np.r_[path.vertices, path.vertices[: path.closed]] for path in fitted.paths)
    assert sorted(sorted(pair) for ring in rings for pair in pairwise(ring.tolist())) == edges.tolist()
    assert shapes(flow(paths_of(points, rng.permuted(rng.permutation(edges), axis=1)))) == shapes(fitted)
    for path, spline in zip(fitted.paths, fitted.splines, strict=True):
        joints = cKDTree(spline.segments[:, [0, -1]].reshape(-1, 3))
        assert joints.query(points[path.vertices])[0].max() < 1e-9
