"""Finding a path again when a script changes its source in several ways at once."""

import numpy as np
import pytest

from fair_curves.addon.live.link.track import TrackedPaths
from fair_curves.addon.recipe.errors import Refusal
from fair_curves.addon.recipe.geometry import Geometry
from fair_curves.solver.paths.graph import Routes


def chain(xs, lifted=()):
    positions = np.array([(x, index in lifted, 0) for index, x in enumerate(xs)], np.float32)
    return Geometry(positions, np.column_stack([np.arange(len(xs) - 1), np.arange(1, len(xs))]))


def found(before, vertices, after):
    return (
        TrackedPaths.of(before, Routes.of(vertices, [len(vertices)], [False]))
        .followed(after)
        .routes.vertices.tolist()
    )


@pytest.mark.parametrize(
    ("after", "vertices"),
    [
        (chain(range(2, 8)), [1, 2, 3]),
        (chain(range(2, 8), lifted=[2]), [1, 2, 3]),
        (chain(range(12), lifted=range(12)), [3, 4, 5]),
        (chain(range(-2, 8)), [5, 6, 7]),
    ],
    ids=["earlier ones deleted", "and one moved", "all moved and more added", "earlier ones added"],
)
def test_the_path_is_found(after, vertices):
    assert found(chain(range(8)), [3, 4, 5], after) == vertices


def test_doubled_vertices_are_told_apart():
    assert found(chain([0, 1, 2, 2, 3, 4]), [1, 2, 3, 4], chain([1, 2, 2, 3, 4])) == [0, 1, 2, 3]


def test_merging_doubled_vertices_loses_nothing():
    assert found(chain([0, 1, 1, 2]), [0, 1, 2, 3], chain([0, 1, 2])) == [0, 1, 1, 2]


@pytest.mark.parametrize(
    ("left", "wanted"), [([0, 1, 2, 3, 4, 6, 7], [3, 4]), ([0, 1, 2, 4, 5, 6, 7], [3, 4])]
)
def test_a_neighbour_is_not_taken_for_a_vertex_that_is_gone(left, wanted):
    assert found(chain(range(8)), [3, 4, 5], chain(left)) == wanted


def test_a_path_that_is_gone_is_refused():
    with pytest.raises(Refusal, match="are gone"):
        found(chain(range(8)), [3, 4, 5], chain([0, 1, 2, 6, 7, 8]))
