"""Turns settled nodes into a cubic B-spline of few spans, by least squares with adaptive knots.

The spline has continuous curvature but at corners, and a joint exactly on each pinned node.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..curves.batch import NO_NOTES, Batch, VertexNotes
from ..judging.notes import Kind
from ..numerics import bezier
from ..numerics.banded import solve_banded
from ..numerics.layout import Layout, positions
from ..paths.rounding import float64_noise
from ..vectors import TINY, Array, across, norm, pick, unit
from .iteration import Settled
from .nodes import Nodes

# The weight of a condition that must hold, against that of the nodes in one span.
EXACT = 1e8
# The weights of the second and third derivatives, in units of an edge. They only decide what the nodes leave
# open, such as the curvature at an end.
BENDING, EASING = 1e-6, 1e-4
# In the first rounds, knots are spread so that each span would have this share of the error allowed.
SPREADING_ROUNDS, AIM = 3, 0.75
# After those, each round halves the worst spans. This many reach single edges from any length.
MOST_ROUNDS = 40
# Errors spread to neighbours, so a span waits while one beside it is this many times worse.
WORSE = 3.0
# They reach this many spans, so a bad span that cannot be halved has the nearest that can halved for it.
RINGING = 8
# Spans whose lengths differ by this factor are uneven.
UNEVEN = 2.5
# A slip along the curve counts for this share of a distance. Beside a sharp turn it is one.
SLIP = 0.2
# The solve leaves this many times float64's rounding in the conditions.
ROUNDING = 1e3

Check = Callable[[Array, Array, Array], Array]
"""Takes cubics (4, 3, m), and the slots of the nodes at which each starts and ends. Gives each one's error
as a share of what is allowed."""


class Splined(NamedTuple):
    """Cubics in the order of their nodes."""

    control: Array
    layout: Layout
    slots: Array  # the node at which each starts
    excess: Array  # its error as a share of what is allowed; above 1 only where knots could not help


def to_spline(
    nodes: Nodes,
    tolerance: Array,
    check: Check | None = None,
    knots: Array | None = None,
    derivatives: Array | None = None,
) -> Splined:
    """The spline within `tolerance`, one per node, of the nodes, with knots added until `check` passes too.

    `knots` masks nodes that must have a joint near them. `derivatives`, shaped (2, 3, n), prescribes the
    first and second derivatives by arc length at pinned nodes, and is NaN elsewhere.
    """
    fit = _KnotFit(nodes, derivatives)
    layout, source = fit.layout, fit.source
    kept = nodes.pinned | nodes.layout.mask(nodes.layout.first)
    kept = (kept if knots is None else kept | knots)[source] | layout.is_end
    chosen = kept | fit.fewest_knots()
    rounds = 0
    while True:
        starts = np.flatnonzero(chosen & layout.is_span)
        spans, stops = layout.select(starts), np.append(starts[1:], layout.size)
        stops[spans.last] = layout.last + layout.closed
        control, distances = fit.solve(starts, stops, spans)
        excess = np.maximum.reduceat(distances / tolerance[source], starts)
        if check is not None:
            ends = layout.next[stops - 1]
            excess = np.maximum(excess, check(control, source[starts], source[ends]))
        rounds += 1
        if not (excess > 1).any() or rounds == MOST_ROUNDS:
            break
        if rounds <= SPREADING_ROUNDS:
            chosen = _spread(fit, kept, chosen, starts, stops, excess)
        elif len(middles := _middles(fit, spans, starts, stops, excess)):
            chosen[middles] = True
        else:
            break
    order = np.argsort(source[starts], kind="stable")
    slots = source[starts[order]]
    return Splined(pick(control, order), nodes.layout.select(slots), slots, excess[order])


def to_batch(nodes: Nodes, spline: Splined, notes: VertexNotes = NO_NOTES) -> Batch:
    """The finished curves, one for each chain, with the nodes' stations."""
    noise = rounding_of(nodes.layout, nodes.points)
    segments, stations = bezier.as_segments(spline.control), nodes.stations[spline.slots]
    return Batch(segments, spline.layout, stations, nodes.end_stations, noise, 0 * noise, vertex_notes=notes)


def rounding_of(layout: Layout, points: Array) -> Array:
    """For each curve, the rounding that `to_spline` leaves in control points about as large as these."""
    return ROUNDING * float64_noise(layout, points)


def unsettled_notes(settled: Settled) -> VertexNotes:
    """A note for each chain that did not converge, where it still moved most."""
    chains = np.flatnonzero(~settled.converged)
    message = "the curve had not quite settled near here when the solver stopped"
    return VertexNotes.of(Kind.ITERATION_CAP, chains, settled.unrest[chains], message)


class _KnotFit:
    """The nodes cut into pieces at their corners, and the least squares fit for any choice of knots."""

    def __init__(self, nodes: Nodes, derivatives: Array | None) -> None:
        whole = nodes.layout
        edges, runs = whole.cut(whole.spans, nodes.corners[whole.spans])
        self.layout = layout = runs.joints()
        self.source = np.insert(edges, runs.ends + 1, whole.next[edges[runs.ends]])
        self.points, self.pinned = pick(nodes.points, self.source), nodes.pinned[self.source] | layout.is_end
        self.lengths = nodes.lengths[self.source] * layout.is_span
        self.widths = (self.lengths + layout.behind(self.lengths)) / 2
        self.totals = layout.reduce(np.add, self.lengths)
        self.shares = layout.before(self.lengths / layout.spread(self.totals))
        self.derivatives = None if derivatives is None else pick(derivatives, self.source)

    def fewest_knots(self) -> Array:
        """Thirds of each piece that is closed or has derivatives to meet, unless pins divide it already."""
        layout, needs = self.layout, self.layout.closed
        if self.derivatives is not None:
            needs = needs | layout.reduce(np.logical_or, np.isfinite(self.derivatives[:, 0]).any(axis=0))
        needs = needs & (layout.reduce(np.add, (self.pinned & layout.is_span).astype(int)) < 3)
        thirds = layout.first + layout.counts * np.array([[1], [2]]) // 3
        return layout.mask(thirds[:, needs].ravel())

    def solve(self, starts: Array, stops: Array, spans: Layout) -> tuple[Array, Array]:
        """The cubics from each of `starts` to its stop, and each node's distance from them."""
        layout = self.layout
        span = np.cumsum(layout.mask(starts)) - 1
        sizes = np.add.reduceat(self.lengths, starts)
        t = (self.shares - self.shares[starts][span]) * layout.spread(self.totals) / sizes[span]
        t[layout.ends] = 1

        # The knot steps about each span, which are zero past the ends of an open piece.
        has_next, has_previous = spans.is_span, spans.behind(spans.is_span)
        before, after = spans.behind(sizes) * has_previous, spans.ahead(sizes) * has_next
        steps = np.array(
            [spans.behind(before) * has_previous, before, sizes, after, spans.ahead(after) * has_next]
        )
        to_bezier = bezier.of_b_spline(np.eye(4)[..., None], steps)
        unknowns = Layout(spans.counts + 3 * ~spans.closed, spans.closed)
        within = positions(spans.counts) + np.arange(4)[:, None]
        index = spans.spread(unknowns.first) + within % spans.spread(unknowns.counts)

        # The solve is for the change from a guess, so that its rounding follows a span's size.
        guess = np.empty((3, unknowns.size))
        guess[:, index[1]] = pick(self.points, starts)
        guess[:, unknowns.starts] = pick(self.points, layout.starts)
        guess[:, unknowns.ends] = guess[:, unknowns.ends - 1] = pick(self.points, layout.ends)
        origins = pick(self.points, starts)
        local = pick(guess, index).swapaxes(0, 1) - origins

        # The normal equations, by each span's Bézier points at first.
        gram, right = np.zeros((4, 4, spans.size)), np.zeros((4, 3, spans.size))
        basis, offsets = bezier.basis(3, t), self.points - pick(origins, span)
        weighted = basis * np.where(self.pinned, EXACT * sizes[span], self.widths)
        gram += np.add.reduceat(weighted[:, None] * basis, starts, axis=-1)
        right += np.add.reduceat(weighted[:, None] * offsets, starts, axis=-1)
        edges = (stops - starts).astype(float)
        gram += (_SQUARES[0] * (BENDING / edges**4) + _SQUARES[1] * (EASING / edges**6)) * sizes
        if self.derivatives is not None:
            for order, wanted in enumerate(self.derivatives, 1):
                slots = np.flatnonzero(np.isfinite(wanted[0]))
                own = span[slots]
                row = bezier.derivative(np.eye(4), order).T @ bezier.basis(3 - order, t[slots])
                heavy, values = row * (EXACT * sizes[own]), wanted[:, slots] * sizes[own] ** order
                np.add.at(gram.T, own, (heavy[:, None] * row).T)
                np.add.at(right.T, own, (heavy[:, None] * values).T)
        right -= np.einsum("ijm,jcm->icm", gram, np.einsum("jkm,kcm->jcm", to_bezier, local))
        right = np.einsum("ikm,icm->ckm", to_bezier, right)
        gram = np.einsum("ikm,ilm->klm", to_bezier, np.einsum("ijm,jlm->ilm", gram, to_bezier))
        bands = [
            np.bincount(index[: 4 - k].ravel(), gram.diagonal(k).T.ravel(), unknowns.size) for k in range(4)
        ]
        sides = [np.bincount(index.ravel(), each.ravel(), unknowns.size) for each in right]
        local += pick(solve_banded(unknowns, np.array(bands), np.array(sides), stiff=True), index).swapaxes(
            0, 1
        )

        cubics = np.einsum("jkm,kcm->jcm", to_bezier, local)
        own = pick(cubics, span)
        tangents = unit(bezier.value(bezier.derivative(own), t))
        misses = np.einsum("kn,kcn->cn", basis, own) - offsets
        distances = np.maximum(norm(across(misses, tangents)), SLIP * norm(misses))
        control = cubics + origins
        control[0] = np.where(self.pinned[starts], origins, control[0])
        control[3] = spans.ahead(control[0])
        control[3][:, spans.ends] = pick(self.points, layout.ends)
        return control, distances


_SQUARES = [(rows.T @ rows)[..., None] for rows in (bezier.derivative(np.eye(4), k) for k in (2, 3))]


def _spread(fit: _KnotFit, kept: Array, chosen: Array, starts: Array, stops: Array, excess: Array) -> Array:
    """New knots between each two kept ones that have a bad span. Error goes with a span's fourth power."""
    layout = fit.layout
    span, stretch = np.cumsum(layout.mask(starts)) - 1, np.cumsum(kept) - 1
    sizes, firsts = np.add.reduceat(fit.lengths, starts), np.flatnonzero(kept)
    needs = (np.clip(excess / AIM, 0.02, 300) ** 0.25 / sizes)[span] * fit.lengths + TINY
    totals, is_bad = np.add.reduceat(needs, firsts), np.maximum.reduceat(excess[span], firsts) > 1
    counts = np.maximum(np.rint(totals), np.add.reduceat(chosen.astype(int), firsts) + 1)
    stretches = Layout(np.diff(firsts, append=layout.size), np.zeros(len(firsts), bool))
    shares = needs / totals[stretch]
    part = np.floor(np.minimum(stretches.before(shares) + shares / 2, 1 - 1e-9) * counts[stretch])
    return np.where(is_bad[stretch], kept | (np.diff(part, prepend=0) > 0), chosen)


def _middles(fit: _KnotFit, spans: Layout, starts: Array, stops: Array, excess: Array) -> Array:
    """The node half way along each bad span; or of its neighbours, if it is a single edge."""
    divisible = stops - starts > 1

    def beside(values: Array) -> Array:
        return np.maximum(spans.ahead(values) * spans.is_span, spans.behind(values * spans.is_span))

    is_bad = (excess > 1) & (WORSE * excess >= beside(excess * divisible))
    sizes = np.add.reduceat(fit.lengths, starts)
    # A short span beside a long one takes up that one's error, so it is the long one that is halved.
    is_short = is_bad & (beside(sizes * divisible) > UNEVEN * sizes)
    is_long = sizes * beside(is_short / sizes) > UNEVEN
    is_bad, stuck = is_bad & ~is_short | is_long, (excess > 1) & ~divisible
    for _ in range(RINGING):
        stuck = stuck | beside(stuck & ~divisible)
    halved = divisible & (is_bad | stuck)
    low, high = starts[halved], stops[halved]
    along = fit.layout.path + fit.shares
    middles = along[low] + sizes[halved] / fit.totals[fit.layout.path[low]] / 2
    nearest = np.rint(np.interp(middles, along, np.arange(len(along)))).astype(int)
    return np.clip(nearest, low + 1, high - 1)
