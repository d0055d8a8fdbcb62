"""Edges and bare points become ordered paths."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from fair_curves.solver.paths.graph import Routes, chain_by_nearness, edge_keys, routes_from_edges


def listed(routes):
    spans = zip(pairwise(routes.offsets), routes.closed, strict=True)
    return [(routes.vertices[a:b].tolist(), bool(closed)) for (a, b), closed in spans]


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ([], []),
        ([(3, 3)], []),
        ([(1, 0), (0, 1), (1, 1)], [([0, 1], False)]),
        ([(7, 2), (2, 5), (9, 8)], [([5, 2, 7], False), ([8, 9], False)]),
        ([(4, 2), (2, 3), (3, 1), (1, 4)], [([1, 3, 2, 4], True)]),
        ([(0, 1), (1, 2), (1, 3), (3, 4)], [([0, 1], False), ([1, 2], False), ([1, 3, 4], False)]),
        ([(0, 1), (1, 2), (2, 0), (2, 3)], [([2, 0, 1], True), ([2, 3], False)]),
        ([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)], [([2, 0, 1], True), ([2, 3, 4], True)]),
    ],
    ids=["none", "self", "repeated", "islands", "loop", "fork", "lasso", "eight"],
)
def test_small_graphs(edges, expected):
    assert listed(routes_from_edges(edges)) == expected


@pytest.mark.parametrize("seed", range(40))
def test_every_edge_is_used_once_and_paths_end_only_at_ends_and_branches(seed):
    rng = np.random.default_rng(seed)
    edges = np.column_stack([np.arange(60), rng.permutation(60)])
    edges = np.concatenate([edges[rng.random(60) > seed % 3 / 10], rng.integers(0, 60, (seed % 5, 2))])
    edges = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)
    routes = routes_from_edges(edges)

    assert sorted(edge_keys(routes.edges())) == sorted(edge_keys(edges))
    degree = np.bincount(edges.ravel())
    for path, closed in listed(routes):
        assert (degree[path[1:] if closed else path[1:-1]] == 2).all()
        assert closed or (degree[[path[0], path[-1]]] != 2).all()
    assert listed(routes_from_edges(rng.permutation(edges)[:, ::-1])) == listed(routes)


@pytest.mark.parametrize("count", [2**12, 2**12 + 1, 50_000])
def test_a_long_shuffled_path_and_loop(count):
    path = np.concatenate([[0, 1], 2 + np.random.default_rng(0).permutation(count - 2)])
    edges = np.column_stack([path, np.roll(path, -1)])
    assert listed(routes_from_edges(edges[:-1])) == [(path.tolist(), False)]
    assert listed(routes_from_edges(edges)) == [(path.tolist(), True)]


def test_a_subset_keeps_whole_paths():
    routes = Routes.of([4, 5, 6, 7, 8, 9], [3, 0, 1, 2], [True, False, False, False])
    assert routes.edges().tolist() == [[4, 5], [5, 6], [6, 4], [8, 9]]
    assert listed(routes.subset(np.array([True, False, False, True]))) == [([4, 5, 6], True), ([8, 9], False)]


@pytest.mark.parametrize("count", [40, 20_000])
@pytest.mark.parametrize("scale", [1e-6, 1e7])
def test_shuffled_points_of_a_helix_come_back_in_order(count, scale):
    t = np.linspace(0.1, 1, count) ** 2 * 12
    shuffle = np.random.default_rng(1).permutation(count)
    points = scale * np.column_stack([np.cos(t), np.sin(t), t / 4])[shuffle]
    visited = shuffle[chain_by_nearness(points)]
    assert (np.abs(np.diff(visited)) == 1).all()


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_chain_is_the_one_that_comparing_all_pairs_gives(dimensions):
    points = np.random.default_rng(2).random((80, dimensions))
    piece, degree, expected = np.arange(80), np.zeros(80), []
    for a, b in sorted(combinations(range(80), 2), key=lambda p: np.linalg.norm(points[p[0]] - points[p[1]])):
        if max(degree[[a, b]]) < 2 and piece[a] != piece[b]:
            piece[piece == piece[a]] = piece[b]
            degree[[a, b]] += 1
            expected.append((a, b))
    assert chain_by_nearness(points).tolist() == routes_from_edges(expected).vertices.tolist()


def test_doubled_points_stay_together():
    x = np.array([0.0, 2, 1, 0, 2, 1, 1])
    assert x[chain_by_nearness(np.column_stack([x, x]))].tolist() == [0, 0, 1, 1, 1, 2, 2]
    assert chain_by_nearness([[0, 0], [0, 0], [1, 1]]).tolist() == [0, 1, 2]
    assert chain_by_nearness(np.ones((3, 3))).tolist() == [0, 1, 2]
