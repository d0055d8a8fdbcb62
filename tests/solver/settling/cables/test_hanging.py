import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from yardstick.cables import along, catenary, distances, heavy_rod, length

from fair_curves.solver import FitError, fit, fit_many
from fair_curves.solver.settling import Cable, settle

ZIGZAG = np.array([(0, 0, 2), (3, 0, 2.5), (4, 3, 2), (8, 3, 3.0)])
FREE = [np.nan] * 3


def hung(points, closed=False, **options):
    return settle(fit(points, closed=closed), cable=Cable(**options))


def span_lengths(spline):
    supports = np.flatnonzero(spline.stations % 1 == 0)
    return np.array([length(along(part)) for part in np.split(spline.segments, supports[1:-1])])


@pytest.mark.parametrize("sag", [0.001, 0.05, 0.4, 2])
@pytest.mark.parametrize(("run", "rise"), [(5, 0), (4, 2), (1, -3)])
def test_a_chain_is_a_catenary(run, rise, sag):
    points = along(hung([(0, 0, 0), (run, 0, rise)], sag=sag).segments)
    assert distances(points, catenary(run, rise, sag)).max() < 0.001 * np.hypot(run, rise)


@pytest.mark.parametrize(
    ("sag", "stiffness", "held"), [(0.05, 1.5, 0), (0.1, 2, 0), (0.2, 4, 0), (0.1, 1.5, 1)]
)
def test_a_stiff_cable_is_a_heavy_elastica(sag, stiffness, held):
    directions = [[(1, 0, 0), (1, 0, 0)]] if held else None
    points = along(hung([(0, 0, 0), (4, 0, 0)], sag=sag, stiffness=stiffness, directions=directions).segments)
    assert distances(points, heavy_rod(4, sag, stiffness, held)).max() < 0.001 * 4
    assert distances(points, catenary(4, 0, sag)).max() > 0.003 * 4


def test_with_no_sag_it_is_straight():
    assert abs(hung([(0, 0, 0), (4, 0, 0)], sag=0, stiffness=0.1).segments[..., 1:]).max() < 1e-9


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("stiffness", [0, 0.2])
def test_each_span_has_its_length_and_only_a_chain_has_corners(stiffness, closed):
    spline = hung(ZIGZAG, closed, sag=0.15, stiffness=stiffness, radius=0.01)
    supports = np.vstack([ZIGZAG, ZIGZAG[:1]]) if closed else ZIGZAG
    np.testing.assert_allclose(spline.position(np.flatnonzero(spline.stations % 1 == 0)), supports, atol=1e-9)
    np.testing.assert_allclose(
        span_lengths(spline), 1.15 * np.linalg.norm(np.diff(supports, axis=0), axis=1), 2e-3
    )
    corners = [] if stiffness else [0, 1, 2, 3] if closed else [1, 2]
    assert [(note.kind, note.vertex) for note in spline.report.notes] == [("corner", k) for k in corners]


@pytest.mark.parametrize("stiffness", [0, 0.1])
@pytest.mark.parametrize("direction", [(0, 1, 0), (0, 0, 1), (-1, 0, 0)])
def test_a_held_end_keeps_its_direction_and_its_tube_does_not_fold(direction, stiffness):
    spline = hung(
        [(0, 0, 0), (3, 0, 0)], sag=0.1, stiffness=stiffness, radius=0.02, directions=[[direction, FREE]]
    )
    np.testing.assert_allclose(spline.tangent(0), direction, atol=1e-5)
    assert spline.report.min_radius > 0.02
    assert not spline.report.notes


def test_it_turns_and_scales_with_its_scene():
    turn, options = Rotation.from_rotvec((1, 2, 0.5)), {"sag": 0.2, "stiffness": 0.3}
    plain = along(hung(ZIGZAG, **options).segments)
    moved = hung(turn.apply(ZIGZAG) * 1e3 + 1e6, sag=0.2, stiffness=300, gravity=turn.apply((0, 0, -3)))
    np.testing.assert_allclose(along(moved.segments), turn.apply(plain) * 1e3 + 1e6, atol=5)


def test_a_seed_varies_the_sag_within_its_bounds():
    street = np.c_[np.arange(31.0), np.zeros((31, 2))]
    first, again, other = (
        span_lengths(hung(street, sag=0.1, sag_variation=0.5, seed=k)) - 1 for k in (1, 1, 2)
    )
    assert (first == again).all()
    assert abs(first - other).max() > 0.03
    assert 0.049 < first.min() < 0.07 < 0.13 < first.max() < 0.151


def test_a_dragged_support_makes_no_pop():
    ends = np.linspace((2, 0, -1), (3, 1, 1), 120)
    splines = settle(fit_many([[(0, 0, 0), end] for end in ends]), cable=Cable(0.2, 0.1, 0.01))
    shapes = np.array([along(each.segments, 50) for each in splines])
    assert np.linalg.norm(np.diff(shapes, 2, axis=0), axis=2).max() < 0.25 * np.linalg.norm(ends[1] - ends[0])


def test_random_spans_settle_at_their_length_whatever_else_is_in_the_batch():
    rng = np.random.default_rng(7)
    paths = rng.normal(size=(80, 2, 3))
    paths[::8, 1, :2] = paths[::8, 0, :2]  # plumb
    sag, stiffness = 10 ** rng.uniform(-3, 0.5, 80), 10 ** rng.uniform(-2, 0.5, 80) * (rng.random(80) < 0.7)
    splines = settle(fit_many(paths), cable=Cable(sag, stiffness, 0.005))
    wanted = (1 + sag) * np.linalg.norm(paths[:, 1] - paths[:, 0], axis=1)
    np.testing.assert_allclose([each.length for each in splines], wanted, rtol=3e-3)
    assert not [note for each in splines for note in each.report.notes]
    alone = hung(paths[5], sag=sag[5], stiffness=stiffness[5], radius=0.005)
    np.testing.assert_allclose(alone.segments, splines[5].segments, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sag": -1}, "sag: must be from 0 to 10"),
        ({"sag": [0.1, 0.2]}, "one such for each curve"),
        ({"stiffness": np.nan}, "stiffness: must be a distance"),
        ({"gravity": (0, 0, 0)}, "gravity: .* not all zero"),
        ({"seed": 0.5}, "seed: must be a whole number"),
        ({"obstacles": "floor"}, "obstacles: must be a Surface"),
        ({"directions": [[(1, 0, 0)]]}, r"directions: must be shaped \(4, 3\)"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(FitError, match=message):
        hung(ZIGZAG, **options)
