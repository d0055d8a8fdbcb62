"""What editing promises on seeded paths, however awkward."""

import numpy as np
import pytest
from figures import COUNT, TURNED
from numpy.linalg import norm
from yardstick.paths import KINDS, many

from fair_curves.solver import fair_through, relax, space_evenly

pytestmark = [pytest.mark.parametrize("kind", KINDS), pytest.mark.filterwarnings("error")]


def through_thirds(paths, closed):
    anchors = [[0, len(path) // 3, 2 * len(path) // 3] for path in paths]
    return fair_through(paths, anchors, closed=closed)


def given(kind, seed):
    paths = many(kind, COUNT, seed)
    return [path.points for path in paths], [path.closed for path in paths]


def differing(paths, ours, theirs, share=1e-5):
    pairs = enumerate(zip(paths, ours, theirs, strict=True))
    return [index for index, (path, a, b) in pairs if abs(a - b).max() > share * np.ptp(path, axis=0).max()]


@pytest.mark.parametrize("edit", [relax, space_evenly, through_thirds])
def test_ends_stay_and_flat_paths_stay_flat_and_near(edit, kind):
    paths, closed = given(kind, 0)
    for index, (path, ring, moved) in enumerate(zip(paths, closed, edit(paths, closed=closed), strict=True)):
        assert moved.shape == path.shape
        assert ring or (moved[[0, -1]] == path[[0, -1]]).all(), index
        assert path[:, 2].any() or not moved[:, 2].any(), index
        assert abs(moved - path).max() <= norm(path - np.roll(path, 1, 0), axis=1).sum(), index


def test_relaxing_moves_no_point_further_than_its_edges_are_long(kind):
    paths, closed = given(kind, 1)
    for index, (path, moved) in enumerate(zip(paths, relax(paths, closed=closed), strict=True)):
        longest = norm(path - np.roll(path, 1, 0), axis=1).max()
        assert norm(moved - path, axis=1).max() <= longest * (1 + 1e-3), index


@pytest.mark.parametrize(("scale", "mirror"), [(1e-6, 1), (1e7, -1)])
def test_moving_turning_mirroring_and_scaling_do_not_change_relaxing(kind, scale, mirror):
    (paths, closed), matrix, shift = given(kind, 2), TURNED * [1, 1, mirror], np.array([3, -5, 2])
    moved = relax([(path @ matrix + shift) * scale for path in paths], closed=closed)
    back = [(each / scale - shift) @ matrix.T for each in moved]
    assert not differing(paths, relax(paths, closed=closed), back)


def test_reversal_does_not_change_relaxing(kind):
    paths, closed = given(kind, 3)
    # Where a ring starts has a slight say in the strength that is found, so rings are given theirs.
    for keywords in ({}, {"closed": closed, "lump_size": 8}):
        back = [each[::-1] for each in relax([path[::-1] for path in paths], **keywords)]
        assert not differing(paths, relax(paths, **keywords), back)


@pytest.mark.parametrize("edit", [relax, space_evenly, through_thirds])
def test_a_path_does_not_depend_on_the_others(edit, kind):
    paths, closed = (each[: COUNT // 50 + 4] for each in given(kind, 4))
    alone = [edit([path], closed=ring)[0] for path, ring in zip(paths, closed, strict=True)]
    assert not differing(paths, edit(paths, closed=closed), alone)
