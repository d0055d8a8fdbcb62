"""Relaxing, spacing and curving through anchors, against the true shapes."""

import numpy as np
import pytest
from figures import arc
from numpy.linalg import norm
from scipy.spatial import cKDTree
from yardstick.paths import SHAPES

from fair_curves.solver import FitError, fair_through, relax, space_evenly

pytestmark = pytest.mark.filterwarnings("error")


def ring(count):
    return np.arange(count) * 2 * np.pi / count


def polygon(corners, edges):
    corners = np.array(corners, float)
    sides = np.linspace(corners, np.roll(corners, -1, 0), edges, endpoint=False, axis=1)
    return sides.reshape(-1, corners.shape[1])


def edges_of(points, closed):
    return norm(np.roll(points, -1, 0) - points, axis=1)[: len(points) - 1 + closed]


def off(truth, points):
    """The RMS distance from the points to a dense polyline."""
    near = np.minimum(cKDTree(truth).query(points)[1], len(truth) - 2)
    step = truth[near + 1] - truth[near]
    return np.sqrt(np.mean((norm(np.cross(points - truth[near], step), axis=1) / norm(step, axis=1)) ** 2))


def lumpy(seed):
    """For each smooth shape: the truth, whether it closes, uneven points on it, and those with lumps."""
    rng = np.random.default_rng(seed)
    for curve, closed, count in SHAPES.values():
        t = np.append(0, np.cumsum(1.5 ** rng.uniform(-1, 1, 4 * count)))
        points = curve(2 * np.pi * t / t[-1])[: len(t) - closed]
        lumps = rng.normal(0, 0.087 * edges_of(points, closed).mean(), points.shape)
        lumps[[0, -1]] *= closed
        yield curve(np.linspace(0, 2 * np.pi, 8000)), closed, points, points + lumps


def through_every_fourth(closed, points, strayed):
    strayed = strayed.copy()
    strayed[::4] = points[::4]
    (moved,) = fair_through([strayed], range(0, len(points), 4), closed=closed)
    np.testing.assert_array_equal(moved[::4], points[::4])
    return moved


def space_every_second(closed, points, _):
    (moved,) = space_evenly([points[::2]], closed=closed)
    assert np.ptp(edges := edges_of(moved, closed)) < 1e-3 * edges.mean()
    return moved


def relax_all(closed, _, strayed):
    return relax([strayed], closed=closed)[0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("edit", "most"), [(relax_all, 0.6), (through_every_fourth, 0.2), (space_every_second, 0.008)]
)
def test_the_points_come_nearer_to_the_true_shape(edit, most, seed):
    shares = [off(truth, edit(*loop)) / off(truth, loop[-1]) for truth, *loop in lumpy(seed)]
    assert np.exp(np.log(shares).mean()) <= most


@pytest.mark.parametrize("lump_size", [None, 12])
@pytest.mark.parametrize("count", [3, 4, 5, 8, 33, 500])
@pytest.mark.parametrize("closed", [False, True])
def test_a_clean_circle_stays_however_it_is_spaced(count, closed, lump_size):
    points = arc(ring(count) + np.random.default_rng(count).uniform(-2, 2, count) / count)
    assert abs(relax([points], closed=closed, lump_size=lump_size)[0] - points).max() < 1e-6


@pytest.mark.parametrize("count", [8, 16, 64])
def test_a_lumpy_circle_keeps_its_size(count):
    loops = arc(ring(count)) + np.random.default_rng(0).normal(0, 0.5 / count, (50, count, 3))
    before, after = (norm(np.array(x)[..., :2], axis=2) for x in (loops, relax(loops, closed=True)))
    assert after.mean() == pytest.approx(before.mean(), rel=2e-3)
    assert after.std() < 0.8 * before.std()


def test_one_vertex_that_sticks_out_is_a_lump():
    points = arc(ring(64))
    points[9] *= 1.15
    assert abs(norm(relax([points], closed=True)[0], axis=1) - 1).max() < 0.005


def test_four_points_are_enough_to_lose_a_kink():
    (moved,) = relax([[(0, 0), (1, 0.1), (2, -0.1), (3, 0)]])
    assert abs(moved[:, 1]).max() < 0.02


def test_lump_size_is_the_wave_that_is_halved():
    x = np.arange(241.0)
    for size, share in ((6, 1), (12, 0.5), (24, 0)):
        (moved,) = relax([np.column_stack([x, 0.05 * np.sin(x * np.pi / 6)])], lump_size=size)
        assert abs(moved[60:180, 1]).max() / 0.05 == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize(
    "edit", [relax, space_evenly, lambda *a, **k: fair_through(*a, [4, 12, 20, 28], **k)]
)
def test_the_corners_of_a_lumpy_square_stay(edit):
    square = polygon([(0, 0, 0), (8, 0, 0), (8, 8, 0), (0, 8, 0)], 8)
    strayed = square + np.random.default_rng(1).normal(0, 0.08, square.shape)
    (moved,) = edit([strayed], closed=True)
    np.testing.assert_array_equal(moved[::8], strayed[::8])
    assert (moved != strayed).any(axis=1).sum() >= 24
    assert (edit([strayed], closed=True, corner_angle=np.pi)[0][::8] != strayed[::8]).any(axis=1).all()


@pytest.mark.parametrize("edges", [1, 2, 5])
@pytest.mark.parametrize("edit", [relax, space_evenly])
def test_a_clean_outline_stays_as_it_is(edit, edges):
    outline = polygon([(0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (0, 2)], edges)
    np.testing.assert_allclose(edit([outline], closed=True)[0], outline, atol=1e-3)


def test_a_subdivided_hexagon_rounds_through_its_old_vertices():
    (moved,) = fair_through([polygon(arc(ring(6)), 4)], range(0, 24, 4), closed=True)
    np.testing.assert_allclose(moved, arc(ring(24)), atol=3e-3)


def test_spacing_is_kept_or_made_even():
    line = np.array([(0, 0), (1, 0.01), (2, 0), (6, -0.01), (8, 0)])
    np.testing.assert_allclose(fair_through([line], [])[0], line * (1, 0), atol=1e-3)
    np.testing.assert_allclose(fair_through([line], [], even=True)[0][:, 0], [0, 2, 4, 6, 8], atol=1e-3)


def test_spacing_a_ring_does_not_turn_it():
    points = arc(ring(24) + 0.2 * np.cos(ring(24)))
    np.testing.assert_allclose(space_evenly([points], closed=True)[0], arc(ring(24)), atol=1e-3)


def test_spacing_parts_doubled_points_and_keeps_an_end_that_meets_the_start():
    points = arc(np.array([0, 0, 1, 2, 2, 2, 3, 4, 5, 6, 7, 8, 8]) * np.pi / 4)
    (moved,) = space_evenly([points], corner_angle=np.pi)
    np.testing.assert_allclose(moved, arc(np.linspace(0, 2 * np.pi, 13)), atol=2e-3)


@pytest.mark.parametrize(
    ("paths", "keywords", "message"),
    [
        (arc(ring(5)), {}, "paths, path 0: must be a list of arrays"),
        ([[(0, 0), (1, np.nan), (2, 0)]], {}, "paths, path 0, vertex 1: a coordinate is NaN"),
        ([arc(ring(5))], {"closed": [True, False]}, "closed: must be True or False"),
        ([arc(ring(5))], {"corners": [7]}, "corners, path 0, vertex 7: the path has only 5"),
        ([arc(ring(5))], {"corner_angle": 40}, "corner_angle: must be from 0"),
        ([arc(ring(9))], {"closed": True}, "anchors, path 0: a closed path needs three"),
    ],
)
def test_bad_input_is_named(paths, keywords, message):
    with pytest.raises(FitError, match=message):
        fair_through(paths, [0, 2], **keywords)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("order", [[1, 0, 2], [2, 0, 1]])
def test_points_that_strayed_past_each_other_leave_no_fold(closed, order):
    angles = np.arange(40) * np.pi / 20
    angles[20:23] = angles[21] + 0.05 * (np.array(order) - 1)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    (moved,) = relax([ring + np.random.default_rng(0).normal(0, 0.01, ring.shape)], closed=closed)
    assert (np.diff(np.unwrap(np.arctan2(moved[:, 1], moved[:, 0]))) > 0).all()


@pytest.mark.parametrize("count", [5, 6, 7, 8, 10, 12, 16, 24, 40])
@pytest.mark.parametrize("unevenness", [0, 0.25])
def test_a_clean_oval_stays_however_coarse(count, unevenness):
    rng = np.random.default_rng(count)
    for length in (1.3, 3, 6):
        turn = ring(count) + rng.uniform(-1, 1, count) * unevenness * 2 * np.pi / count
        oval = np.column_stack([length * np.cos(turn), np.sin(turn), 0.5 * np.sin(turn)]).astype(np.float32)
        assert abs(relax([oval], closed=True)[0] - oval).max() < 0.005 * 2


@pytest.mark.parametrize("count", [6, 7, 8, 10, 12, 16])
def test_an_egg_a_saddle_and_a_bean_stay(count):
    x, y, twice = np.cos(ring(count) + 0.1), np.sin(ring(count) + 0.1), np.cos(2 * ring(count) + 0.2)
    loops = [
        np.array(each).T for each in ((1.5 * x, y + x * y / 4), (2 * x, y, twice / 2), (2 * x, y + twice / 2))
    ]
    for before, after in zip(loops, relax(loops, closed=True), strict=True):
        assert abs(after - before).max() < 0.005 * 2


@pytest.mark.parametrize("count", [5, 6, 7, 8, 9, 10, 12, 16])
def test_an_unevenly_spaced_egg_saddle_and_rounded_box_stay(count):
    rng, loops = np.random.default_rng(count), []
    for _ in range(8):
        turn = ring(count) + rng.uniform(-0.3, 0.3, count) * 2 * np.pi / count + rng.uniform(0, 7)
        x, y = np.cos(turn), np.sin(turn)
        box = (x**4 + y**4) ** -0.25
        shapes = (1.5 * x, y + x * y / 4, 0 * x), (2 * x, y, x * y), (1.5 * box * x, box * y, box * y / 3)
        loops += [np.array(shape).T for shape in shapes]
    for before, after in zip(loops, relax(loops, closed=True), strict=True):
        assert abs(after - before).max() < 0.005 * np.ptp(before, axis=0).max()


@pytest.mark.parametrize("count", [10, 12, 16])
def test_a_coarse_lumpy_ring_still_gains(count):
    circle = np.column_stack([np.cos(ring(count)), np.sin(ring(count)), np.zeros(count)])
    lumpy = circle + np.random.default_rng(count).normal(0, 0.5 / count, (40, count, 3))

    def error(loops):
        return np.hypot(np.hypot(loops[..., 0], loops[..., 1]) - 1, loops[..., 2]).mean()

    assert error(np.array(relax(lumpy, closed=True))) < 0.7 * error(lumpy)
