"""Curves and curvature combs as coloured line segments, ready for the GPU."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solver.layout import positions
from ...solver.vectors import TINY, Array, cross, norm, pick
from .palette import BEND
from .sampling import Samples

TOOTH = 0.1  # a tooth's length at the top of the curvature range, as a share of a typical curve's size
LONGEST_TOOTH = 3  # times that, so that a near-cusp does not fill the screen
MOST_TEETH = 100_000


class Lines(NamedTuple):
    positions: Array  # (n, 3) float32; the GPU silently draws nothing from float64
    colours: Array  # (n, 4) float32
    pairs: Array  # (k, 2) int32

    @staticmethod
    def join(parts: Sequence["Lines"]) -> "Lines":
        if len(parts) == 1:
            return parts[0]
        offsets = np.cumsum([0, *(len(part.positions) for part in parts)]).tolist()
        return Lines(
            np.concatenate([part.positions for part in parts]),
            np.concatenate([part.colours for part in parts]),
            np.concatenate([part.pairs + offset for part, offset in zip(parts, offsets, strict=False)]),
        )


def _lines(points: Array, colours: Array, starts: Array, stops: Array) -> Lines:
    return Lines(
        np.ascontiguousarray(points.reshape(3, -1).T, np.float32),
        np.ascontiguousarray(colours, np.float32).reshape(-1, 4),
        np.stack([starts, stops], 1, dtype=np.int32),
    )


def _step_starts(samples: Samples) -> Array:
    """The index, among all samples, of the start of each step."""
    return np.arange(samples.position[0].size).reshape(-1, samples.steps + 1)[:, :-1].ravel()


def curve(samples: Samples, colours: Array) -> Lines:
    starts = _step_starts(samples)
    return _lines(
        samples.position, np.broadcast_to(colours, (*samples.position.shape[1:], 4)), starts, starts + 1
    )


def comb(
    groups: Sequence[Samples], colours: Sequence[Array], scale: float, density: int
) -> tuple[Lines, Lines]:
    """Teeth that point away from each bend, as long as it is tight, and the line that joins their tips.

    `density` is the number of teeth along a stretch as long as the curve is wide.
    """
    sizes = [samples.chain_sizes for samples in groups]
    limit = BEND.automatic_limit(groups) or 1.0
    length = scale * TOOTH * float(np.median(np.concatenate(sizes)))
    wanted = [
        density * samples.chain_lengths / (size + TINY) for samples, size in zip(groups, sizes, strict=True)
    ]
    thinning = min(1.0, MOST_TEETH / (sum(count.sum() for count in wanted) + TINY))
    teeth, rims = [], []
    for samples, colour, count in zip(groups, colours, wanted, strict=True):
        reach = length / np.maximum(limit, norm(samples.curvature) / LONGEST_TOOTH)
        tips = samples.position + cross(samples.tangent, samples.curvature) * reach
        teeth.append(_teeth(samples, tips, colour, np.ceil(count * thinning).astype(int)))
        rims.append(_rim(samples, tips, colour))
    return Lines.join(teeth), Lines.join(rims)


def _teeth(samples: Samples, tips: Array, colours: Array, counts: Array) -> Lines:
    """`counts` teeth on each chain, evenly along its length."""
    lengths, steps = samples.chain_lengths, samples.lengths.ravel()
    chain, along = np.repeat(np.arange(len(counts)), counts), np.cumsum(steps)
    marks = (np.cumsum(lengths) - lengths)[chain] + (positions(counts) + 0.5) * lengths[chain] / counts[chain]
    step = np.minimum(np.searchsorted(along, marks), len(steps) - 1)
    back, at = (along[step] - marks) / (steps[step] + TINY), _step_starts(samples)[step]
    ends = [
        back * pick(p, at) + (1 - back) * pick(p, at + 1)
        for p in (x.reshape(3, -1) for x in (samples.position, tips))
    ]
    colour = colours.reshape(-1, 4)[at + (back < 0.5)]
    index = np.arange(len(at))
    return _lines(
        np.hstack(ends), np.vstack([colour * (1, 1, 1, 0.3), colour * (1, 1, 1, 0.7)]), index, index + len(at)
    )


def _rim(samples: Samples, tips: Array, colours: Array) -> Lines:
    """Also joins the two tips at each joint, so that a jump in curvature shows as a step."""
    layout, starts, width = samples.chains.layout, _step_starts(samples), samples.steps + 1
    joined = np.flatnonzero(layout.is_span)
    return _lines(
        tips,
        colours,
        np.concatenate([starts, joined * width + samples.steps]),
        np.concatenate([starts + 1, layout.next[joined] * width]),
    )
