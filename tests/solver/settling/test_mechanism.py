"""The parts that all constraints share, against dense algebra and closed forms."""

import numpy as np
import pytest

from fair_curves.solver.numerics.layout import Layout
from fair_curves.solver.settling.iteration import Term, iterate
from fair_curves.solver.settling.model import StepModel
from fair_curves.solver.settling.nodes import Nodes
from fair_curves.solver.settling.splining import to_batch, to_spline, unsettled_notes
from fair_curves.solver.spline import splines_of


def chains(paths, closed, pins=(), corners=()):
    layout = Layout(np.array([len(path) for path in paths]), np.array(closed))
    stations = np.concatenate([np.arange(len(path), dtype=float) for path in paths])
    sharp = layout.mask(np.array(corners, int))
    pinned = layout.mask(np.array(pins, int)) | layout.is_end | sharp
    ends = layout.counts - 1.0 + layout.closed
    return Nodes(layout, np.concatenate(paths).T.copy(), stations, pinned, sharp, ends, np.arange(len(paths)))


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("closed", [(False, False, False), (True, False, True)])
def test_a_step_is_the_least_squares_solution(size, closed):
    rng = np.random.default_rng(size)
    layout = Layout(np.array([5, 31, 44]), np.array(closed))
    count, held = layout.size, rng.random(layout.size) < 0.1
    axes = rng.normal(size=(size, 3, count))
    jacobian, residual = rng.normal(size=(4, 3, count)), rng.normal(size=count)
    offsets = rng.normal(size=(3, count))
    model = StepModel(layout, 3, axes)
    model.add_squares(residual, model.on_axes(jacobian, -1), 4.0, -1)
    model.add_vector_squares(offsets, np.ones((1, 1)), 1.0)

    rows, wanted = [], []
    for slot, path in enumerate(layout.path):
        first, length = layout.first[path], layout.counts[path]
        run = slot - first + np.arange(-1, 3)
        if closed[path] or (run[0] >= 0 and run[-1] < length):
            row = np.zeros((count, size))
            for k, node in enumerate(first + run % length):
                row[node] += 2 * axes[..., node] @ jacobian[k, :, slot]
            rows.append(row), wanted.append(-2 * residual[slot])
        for axis in range(3):
            row = np.zeros((count, size))
            row[slot] = axes[:, axis, slot]
            rows.append(row), wanted.append(-offsets[axis, slot])
    matrix = (np.array(rows) * ~held[:, None]).reshape(len(rows), -1)
    amounts = np.linalg.lstsq(matrix, np.array(wanted), rcond=None)[0].reshape(count, size)
    assert model.solve(held) == pytest.approx(np.einsum("na,acn->cn", amounts, axes), abs=1e-7)


class LoadedString(Term):
    reach = 1

    def add(self, nodes, model, step):
        model.add_edge_blocks(nodes.edges, np.eye(3)[..., None])
        model.gradient[2] += nodes.of_chain(np.array([0.001, 0.2]))


def test_each_chain_settles_by_itself_and_one_that_does_not_is_noted():
    x = np.arange(21.0)
    nodes = chains([np.c_[x, 0 * x, 0 * x]] * 2, [False, False])
    settled = iterate(nodes, [LoadedString()], np.full(2, 1e-9), 30)
    assert settled.converged.all()
    assert settled.nodes.points[2] == pytest.approx(
        np.outer([0.001, 0.2], x * (x - 20) / 2).ravel(), abs=1e-8
    )
    notes = unsettled_notes(iterate(nodes, [LoadedString()], np.full(2, 1e-9), 3))
    assert (notes.curve.tolist(), notes.vertex.tolist()) == ([1], [10])


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
def test_the_spline_keeps_its_tolerance_its_pins_and_its_corners(tolerance):
    angle = np.arange(400) * 2 * np.pi / 400
    ring = np.c_[np.cos(angle), np.sin(angle), 0 * angle]
    nodes = chains([ring, ring[:300], ring], [True, False, True], pins=[50, 500], corners=[800])
    splines = splines_of(to_batch(nodes, to_spline(nodes, np.full(1100, tolerance))))
    for spline, pin in zip(splines, (50, 100, 100), strict=True):
        points = spline.position(np.linspace(0, len(spline.segments), 999))
        assert abs(np.linalg.norm(points, axis=1) - 1).max() <= 1.1 * tolerance
        assert not points[:, 2].any()
        assert (spline.position(spline.stations.tolist().index(pin)) == ring[pin]).all()
        # A B-spline strays from a unit circle by a span**4 / 720. Up to three joints are forced.
        assert len(spline.segments) <= 3 + 1.5 * 2 * np.pi / (720 * tolerance) ** 0.25
    assert [spline.report.continuity for spline in splines[:2]] == ["G2", "G2"]


def test_even_places_keep_the_pins():
    x = np.linspace(0, 1, 30) ** 2 * 10
    nodes = chains([np.c_[x, 0 * x, 0 * x]], [False], pins=[20])
    even = nodes.at(nodes.evenly(0.1))
    assert even.points[0, even.pinned].tolist() == x[[0, 20, 29]].tolist()
    assert even.lengths == pytest.approx(0.1, rel=0.02)
