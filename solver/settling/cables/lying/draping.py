"""A first shape for a lying span: of the right length, near its rest, and clear of the faces.

Each straight leg of the span's way is lowered as a parabola that stops on whatever is below it. Length that
is still to spare once it lies on the lowest ground goes into a meander there.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....numerics.layout import Layout
from ....surfaces import Surface
from ....vectors import TINY, Array, cross, dot, norm, pick
from ...nodes import Nodes
from ..cable import Spans
from ..catenary import level_directions
from ..span_nodes import lengths_of, span_nodes

_EDGES = 96
# The slopes, as shares of a parabola's steepest, of the tangents that make up a hull.
_SLOPES = np.linspace(-1, 1, 49)[:, None]
_BISECTIONS = 13
# A cable comes down to a floor with a radius of this many times its stiffness, or this share of its length
# ...
_LANDING, _LEAST_LANDING = 1.5, 0.04
# ... or tighter, until this share of the leg lies there.
_LYING = 0.3
# A meander's wavelength is at least this many times the stiffness, so many radii, and this share of its
# length.
_WAVE, _WAVE_RADII, _LEAST_WAVE = 11.0, 40.0, 0.27


def draped(surface: Surface, ways: Nodes, spans: Spans, clearance: Callable[[Nodes], Array]) -> Nodes:
    """`ways` has a chain of straight legs for each span. `clearance` gives that of any nodes along them."""
    ways = replace(ways, corners=~ways.layout.is_end)
    spacing = ways.layout.spread(lengths_of(ways)) / _EDGES
    nodes = ways.at(ways.divided(np.ceil(ways.lengths / spacing).astype(int)), curved=False)
    wanted, lengths = clearance(nodes), spans.lengths[nodes.chain]
    lowering = _Lowering(surface, nodes, wanted, spans)

    landing = np.maximum(_LANDING * spans.stiffness[nodes.chain], _LEAST_LANDING * lengths)

    def is_low_enough(logarithms: Array) -> Array:
        radii = lengths * np.exp(-logarithms)
        points, is_lying = lowering.at(radii, landing)
        share = nodes.layout.reduce(np.add, is_lying * lowering.steps)
        return (_lengths(points, nodes.layout) >= lengths) | ((radii <= landing) & (share >= _LYING))

    logarithms = _bisected(is_low_enough, np.full(len(lengths), -7.0), np.full(len(lengths), 9.0))[0]
    points, is_lying = lowering.at(lengths * np.exp(-logarithms), landing)
    heights = -dot(points, spans.down)
    tension = heights - nodes.layout.spread(
        nodes.layout.reduce(np.minimum, heights) - lengths * np.exp(-logarithms)
    )
    if is_lying.any():
        points = _meandered(surface, replace(nodes, points=points), is_lying, wanted, spans)
    # Samples of a plumb leg that came to lie on one spot are dropped.
    kept = norm(points - nodes.layout.behind(points)) > 1e-3 * nodes.layout.spread(lengths) / _EDGES
    kept |= nodes.layout.is_end
    counts = nodes.layout.reduce(np.add, kept.astype(int))
    return span_nodes(nodes.chain, counts, points[:, kept]).with_values(tension=tension[kept])


class _Lowering:
    """The legs as they hang with any level tension, which is the radius at the bottom of a parabola."""

    def __init__(self, surface: Surface, nodes: Nodes, clearance: Array, spans: Spans) -> None:
        layout, self._nodes, self._down = nodes.layout, nodes, spans.down
        firsts = np.flatnonzero(nodes.corners | layout.is_end)
        self._legs = legs = Layout(np.diff(firsts, append=layout.size), np.zeros(len(firsts), bool))
        self.steps = 1 / legs.spread(legs.counts)  # the share of its leg that each edge is
        self._shares = legs.before(self.steps)
        self._squares = legs.spread(legs.reduce(np.add, nodes.lengths)) ** 2
        reach = nodes.of_chain(spans.lengths)
        falls = surface.sweep(nodes.points.T, (nodes.points + nodes.edges).T, spans.down.T, reach)
        falls = np.minimum(
            np.minimum(falls, np.where(layout.behind(layout.is_span), layout.behind(falls), np.inf)),
            reach,
        )
        self._depths = np.maximum(falls - clearance, 0) * (clearance > 0)

    def at(self, radii: Array, landing: Array) -> tuple[Array, Array]:
        """The points, and which of them lie on the lowest ground that their span reaches."""
        layout, legs, shares = self._nodes.layout, self._legs, self._shares
        scale = self._squares / (2 * layout.spread(radii))
        free, tangents = scale * shares * (1 - shares), _SLOPES * scale
        # What holds the cable up is the concave hull of how far the free parabola would sink into the ground.
        offsets = np.maximum(legs.reduce(np.maximum, free - self._depths - tangents * shares), 0)
        offsets = np.maximum(offsets, -tangents[:, legs.first])
        drops = np.maximum(free - (legs.spread(offsets) + tangents * shares).min(axis=0), 0)
        touches = (drops >= self._depths - scale / len(_SLOPES) ** 2) & (shares > 0)
        points = self._nodes.points + np.where(touches, self._depths, drops) * self._down

        heights = -dot(points, self._down)
        begins = touches & ~layout.behind(touches)
        run = np.cumsum(begins)
        lowest = np.full(run[-1] + 1, np.inf)
        np.minimum.at(lowest, run[touches], heights[touches])
        return points, touches & (lowest[run] <= layout.spread(layout.reduce(np.minimum, heights) + landing))


def _meandered(surface: Surface, nodes: Nodes, is_lying: Array, clearance: Array, spans: Spans) -> Array:
    """The points, with the lying ones moved sideways until each span has its length."""
    layout, lengths = nodes.layout, spans.lengths[nodes.chain]
    spare = np.maximum(lengths - lengths_of(nodes), 0)
    slots, runs = layout.runs(is_lying)
    path, points = layout.path[slots], pick(nodes.points, slots)
    span, shares = (
        nodes.chain[path],
        runs.before(1 / runs.spread(runs.counts)) + 0.5 / runs.spread(runs.counts),
    )
    extent = runs.spread(runs.reduce(np.add, nodes.lengths[slots]))
    cable = extent + spare[path] * extent / np.bincount(path, nodes.lengths[slots])[path]
    ahead = level_directions(pick(spans.ends - spans.starts, span), spans.down)
    side = cross(ahead, spans.down + 0 * ahead)

    # Two waves whose lengths have no common measure, so that no bend repeats another.
    wave = np.maximum(
        np.maximum(_WAVE * spans.stiffness[span], _WAVE_RADII * spans.radius[span]), _LEAST_WAVE * cable
    )
    waves, phase = np.minimum(cable / wave, 1.5 * extent / wave), 2 * np.pi * spans.chance[span]
    angles = 2 * np.pi * waves * (shares - 0.5)
    wavy = np.clip(2 * waves - 1, 0, 1)  # a short stretch has room for one bulge alone
    shape = wavy * (np.sin(angles + phase) + 0.4 * np.sin(0.618 * angles + 5 * phase)) + (1 - wavy) * np.sign(
        np.sin(phase)
    )
    ramp = np.minimum(np.minimum(shares, 1 - shares) * np.maximum(3 * waves, 2), 1)
    envelope = np.sin(np.pi / 2 * ramp) ** (1 + wavy) * cable / np.maximum(2 * waves, 1)
    shape *= envelope

    following = np.where(runs.is_span, runs.ahead(points), points)
    rooms = []
    for way in (side, -side, ahead, -ahead):
        room = (
            surface.sweep(points.T, following.T, way.T, cable)
            if len(rooms) < 2
            else surface.cast(points.T, way.T, cable).distances
        )
        room = np.minimum(room, np.where(runs.behind(runs.is_span), runs.behind(room), np.inf))
        rooms.append(np.clip(room - clearance[slots], TINY, 1e3 * cable))
    # A single bulge goes to the side that has more room.
    left, right = (runs.spread(runs.reduce(np.add, np.minimum(room, cable))) for room in rooms[:2])
    shape = np.where(
        (wavy < 0.5) & (abs(left - right) > 0.2 * (left + right)), abs(shape) * np.sign(left - right), shape
    )

    def shifted(amplitudes: Array) -> Array:
        # Beside a wall, the middle of the meander moves out from it.
        peaks = amplitudes[path] * envelope * wavy
        sideways = amplitudes[path] * shape + np.minimum(rooms[0], peaks) - np.minimum(rooms[1], peaks)
        # A bulge that is much longer than its base opens into a loop.
        widest = runs.spread(runs.reduce(np.maximum, abs(sideways)))
        onward = -np.sin(2 * np.pi * shares) * np.maximum(0.35 * widest - extent / 4, 0) * (1 - wavy)
        moved = nodes.points.copy()
        for amounts, way, (positive, negative) in ((sideways, side, rooms[:2]), (onward, ahead, rooms[2:])):
            room = np.where(amounts > 0, positive, negative)
            moved[:, slots] += way * room * np.tanh(np.clip(amounts, -20 * room, 20 * room) / room)
        return moved

    zeros = np.zeros(len(lengths))
    return shifted(_bisected(lambda each: _lengths(shifted(each), layout) >= lengths, zeros, zeros + 2)[0])


def _lengths(points: Array, layout: Layout) -> Array:
    return layout.reduce(np.add, norm(layout.ahead(points) - points) * layout.is_span)


def _bisected(is_enough: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        enough = is_enough(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return low, high
