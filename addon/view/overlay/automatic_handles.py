"""The curve that Blender's automatic handles would give through the same points."""

import numpy as np

from ....solver.vectors import TINY, norm, unit
from ..analysis.chains import Chains

# Blender's own constants: a handle is its chord over the first, where no chord counts as more than the
# second times its neighbour.
CHORDS_PER_HANDLE = 2.5614
MOST_UNEVEN = 5


def curves_through(chains: Chains) -> Chains:
    """One cubic for each span of the chains' paths."""
    points, layout = chains.vertices.points, chains.vertices.layout
    after = layout.ahead(points) - points
    before = layout.behind(after)
    before[:, layout.starts], after[:, layout.ends] = after[:, layout.starts], before[:, layout.ends]
    direction = unit(before) + unit(after)
    direction /= CHORDS_PER_HANDLE * norm(direction) + TINY
    left = points - direction * np.minimum(norm(before), MOST_UNEVEN * norm(after))
    right = points + direction * np.minimum(norm(after), MOST_UNEVEN * norm(before))
    segments = np.stack([points, right, layout.ahead(left), layout.ahead(points)]).transpose(2, 0, 1)
    segments = segments[layout.is_span]
    return Chains(
        segments, np.ones(len(segments), bool), layout.counts - ~chains.closed, chains.closed, chains.noise
    )
