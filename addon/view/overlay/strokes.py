"""Curves and curvature combs as coloured line segments, ready for the GPU."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....solver.toolkit import positions
from ....solver.vectors import TINY, Array, cross, norm, pick
from ..analysis.palette import BEND, UP, Colour
from ..analysis.sampling import Samples, typical_size

TOOTH = 0.1  # a tooth's length at the top of the curvature range, as a share of a typical curve's size
LONGEST_TOOTH = 3  # times that, so that a near-cusp does not fill the screen
UP_LENGTH = 0.06  # an up vector's length, as a share of a typical curve's size
MOST_TEETH = 100_000
OVERLAP = 0.12  # as a share of a step
DASHES = 8  # in a segment, if it has the samples for them


class Lines(NamedTuple):
    positions: Array  # (n, 3) float32; the GPU silently draws nothing from float64
    colours: Array  # (n, 4) float32
    pairs: Array  # (k, 2) int32

    @staticmethod
    def join(parts: Sequence["Lines"]) -> "Lines":
        if not parts:
            return _lines(np.empty((3, 0)), np.empty((0, 4)), np.empty(0, int), np.empty(0, int))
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


def curve(samples: Samples, colours: Array, thick: bool) -> Lines:
    """The steps of a `thick` curve overlap a little, or cracks would open between them round a bend."""
    starts = _step_starts(samples)
    if not thick:
        return _lines(samples.position, colours, starts, starts + 1)
    first, second = samples.position[..., :-1], samples.position[..., 1:]
    beyond, index = OVERLAP * (second - first), np.arange(len(starts))
    ends = np.stack([first - beyond, second + beyond], 1)
    return _lines(ends, np.stack([colours[:, :-1], colours[:, 1:]]), index, index + len(index))


def coarse_curve(samples: Samples, colours: Array) -> Lines:
    """The curve in a third as many steps, which is enough for what is drawn faintly."""
    kept = np.linspace(0, samples.steps, max(2, samples.steps // 3) + 1).round().astype(int)
    starts = np.arange(len(colours) * len(kept)).reshape(-1, len(kept))[:, :-1].ravel()
    return _lines(samples.position[..., kept], colours[:, kept], starts, starts + 1)


def dashes(samples: Samples, colour: Colour) -> Lines:
    starts = _step_starts(samples)
    starts = starts[np.arange(len(starts)) // max(1, samples.steps // (2 * DASHES)) % 2 == 0]
    return _lines(samples.position, _plain(samples, colour), starts, starts + 1)


def up_lines(ups: Array, size: float) -> Lines:
    """From each place along its direction, growing brighter."""
    places, directions = ups[:, 0].T, ups[:, 1].T
    colours, index = np.repeat([(*UP, 0.4), (*UP, 1)], len(ups), 0), np.arange(len(ups))
    return _lines(
        np.hstack([places, places + UP_LENGTH * size * directions]), colours, index, index + len(ups)
    )


class Comb:
    """Teeth that point away from each bend, as long as it is tight, and the rim that joins their tips."""

    def __init__(self, groups: Sequence[Samples], scale: float, density: int) -> None:
        """`density` is the number of teeth along a stretch as long as the curve is wide."""
        self._limit = BEND.automatic_limit(groups) or 1.0
        self._length = scale * TOOTH * typical_size(groups)
        wanted = sum((samples.chain_lengths / (samples.chain_sizes + TINY)).sum() for samples in groups)
        self._density = min(density, MOST_TEETH / (wanted + TINY))

    def whole(self, samples: Samples, colours: Array) -> tuple[Lines, Lines]:
        """The teeth and the rim."""
        tips = self._tips(samples)
        counts = np.ceil(self._density * samples.chain_lengths / (samples.chain_sizes + TINY)).astype(int)
        return _teeth(samples, tips, colours, counts), _rim(samples, tips, colours)

    def rim(self, samples: Samples, colour: Colour) -> Lines:
        """Of other curves, to the same scale."""
        return _rim(samples, self._tips(samples), _plain(samples, colour))

    def _tips(self, samples: Samples) -> Array:
        reach = self._length / np.maximum(self._limit, norm(samples.curvature) / LONGEST_TOOTH)
        return samples.position + cross(samples.tangent, samples.curvature) * reach


def _plain(samples: Samples, colour: Colour) -> Array:
    return np.broadcast_to(np.array([*colour, 1], np.float32), (*samples.position.shape[1:], 4))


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
