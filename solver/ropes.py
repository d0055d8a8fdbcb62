"""Ropes and bundles: several strands that fill one width along a curve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .curves.batch import Batch
from .errors import FitError
from .finishing.cutting import elevated
from .finishing.strands import blended, wind
from .numerics.bezier import as_control
from .numerics.layout import Layout, positions
from .options import Option
from .spline import Spline, splines_of
from .vectors import Array

# A rope may wind round this many times, counted over all its strands. Each takes six segments.
MOST_WINDINGS = 200_000

_STRANDS = Option("strands", "", "", 2, low=2, high=100, whole=True)
_WIDTH = Option("width", "", "", 1.0, low=1e-30)
_TWIST_LENGTH = Option("twist_length", "", "", None, low=0.0, optional=True)


class Rope(NamedTuple):
    """The centre line of each strand, and the radius of the tubes along them."""

    strands: list[Spline]
    radius: float


def rope(axis: Spline, strands: int, width: float, twist_length: float | None = None) -> Rope:
    """Tubes that fill `width` round `axis`, as thick as they can be without cutting into one another.

    axis: the rope's centre line. Where it bends within half the width, the strands fold as a tube would.
    strands: how many, from 2 to 100. They lie on one ring, and many on further rings inside it.
    width: the diameter of the whole rope.
    twist_length: the distance along the axis in which each strand winds round once, right-handed. A closed
        rope takes the nearest whole number of turns, so it has no seam. None or 0 lays them side by side.

    Raises `FitError` for an argument out of its range.

    >>> made = rope(fit([(0, 0, 0), (2, 1, 0), (4, 0, 0)]), 3, width=0.2, twist_length=0.8)
    >>> len(made.strands)
    3
    """
    for declared, value in ((_STRANDS, strands), (_WIDTH, width), (_TWIST_LENGTH, twist_length)):
        declared.check(value)
    stations, layout = axis.stations, Layout(np.array([len(axis.segments)]), np.array([axis.closed]))
    ends = np.array([stations[:-1], stations[1:]])
    return lay_ropes(axis.segments, layout, ends, np.ones(ends.shape), int(strands), width, twist_length)[0]


def lay_ropes(
    segments: Array,
    layout: Layout,
    stations: Array,
    scales: Array,
    count: int,
    width: float,
    twist_length: float | None,
) -> tuple[Rope, Array]:
    """The strands of many axes, rope after rope; and the scale at both ends of each of their segments.

    `stations` and `scales`, of the width, are given at both ends of each of the axes' segments: (2, m).
    """
    control = elevated(as_control(segments), 3)
    if twist_length:
        windings = count * np.linalg.norm(np.diff(control, axis=0), axis=1).sum() / twist_length
        if windings > MOST_WINDINGS:
            rule = f"is too short: the strands would wind {windings:,.0f} times"
            raise FitError("twist_length", f"{rule}, and the limit is {MOST_WINDINGS:,}")
    wound = wind(control, layout, scales, count, width / 2, twist_length)
    strands = Layout(wound.layout.counts.repeat(count), layout.closed.repeat(count))
    part = strands.spread(wound.layout.first.repeat(count)) + positions(strands.counts)
    t, segment = [wound.low[part], wound.high[part]], wound.segment[part]
    stations, scales = (blended(each[:, segment], t) for each in (stations, scales))
    none = np.zeros(len(strands.counts))
    chains = wound.control[strands.path % count, :, :, part]
    batch = Batch(chains, strands, stations[0], stations[1, strands.last], none, none)
    return Rope(splines_of(batch), wound.radius), scales
