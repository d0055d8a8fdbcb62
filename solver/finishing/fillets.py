"""Rounds the corners of finished curves: cuts each leg back, and puts a bend in the gap."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..curves.batch import Batch
from ..curves.detaching import as_findings
from ..judging.faults import KINK
from ..judging.notes import Finding, Kind
from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..paths.rounding import FLOAT32_NOISE, FLOAT64_NOISE
from ..vectors import Array, angle, dot, norm, pick, unit
from .bends import BLEND, End, blends, half_bends, least_radius, placed
from .cutting import elevated, part_between
from .legs import Legs

# A corner that turns by more than this, in radians, doubles back, and no fillet fits between its legs.
REVERSAL = np.pi - 1e-3
# A fillet counts as having its radius down to this share of it.
MET = 0.99
# A cut this near a joint, as a share of the bend's first handle, moves onto it and so leaves no sliver.
SNAP = 2e-3
# Blends take at most this many times the setback of straight legs, and leave this share of a leg alone.
REACH, SPARE = 4.0, 0.02
# Their search tries these shares of the room in turn, then halves the step that reached the radius.
LADDER, HALVINGS = np.geomspace(1 / 64, 1, 13), 7


class _Cubics(NamedTuple):
    """Segments of one degree, each with the leg that it belongs to and its place in that."""

    control: Array
    leg: Array
    rank: Array
    station: Array


def round_corners(batch: Batch, radius: Array, ease: Array, noise: Array) -> Batch:
    """`radius`, `ease` and the `noise` in the points are one per curve. A radius of NaN rounds nothing."""
    layout, control = batch.layout, batch.control
    sharp = layout.mask(
        np.concatenate([f.slots for f in batch.findings if f.kind is Kind.CORNER] or [layout.first[:0]])
    )
    sharp &= ~np.isnan(layout.spread(radius)) & ~layout.mask(layout.starts)
    if not sharp.any():
        return batch
    turn = angle(layout.behind(control[-1] - control[-2]), control[1] - control[0])
    # Rounded decimals are far noisier than float32, but have not moved the curve's own control points.
    noise = np.maximum(batch.noise, np.minimum(noise, 4 * FLOAT32_NOISE / FLOAT64_NOISE * batch.noise))
    smooth = sharp & (turn <= KINK)  # corners in name only, which need no fillet
    findings = [
        f._replace(slots=f.slots[~smooth[f.slots]]) if f.kind is Kind.CORNER else f for f in batch.findings
    ]
    legs = Legs(control, layout, batch.lengths, sharp & ~smooth, layout.spread(noise))
    batch = replace(batch, findings=findings) if smooth.any() else batch
    if not len(legs.corners):
        return batch
    curve, turn = layout.path[legs.corners], turn[legs.corners]
    fillets = _Fillets(legs, np.minimum(turn, REVERSAL), radius[curve] * (turn < REVERSAL), ease[curve])
    return _joined(batch, fillets, radius[curve], noise)


class _Fillets:
    """The size of each corner's fillet, and where it cuts its legs. One of radius zero stays a corner."""

    def __init__(self, legs: Legs, turn: Array, radius: Array, ease: Array) -> None:
        self.legs, self.halves = legs, half_bends(turn, ease)
        wanted = radius * self.halves.setback
        self.setback = legs.share_out(0 * wanted, wanted)
        self.is_round = radius > 0
        self.is_blend = self.is_round & (self.setback > legs.straight_room() * (1 + 1e-9))
        self.radius = self.setback / self.halves.setback
        first = self.halves.points[:2, self.halves.layout.first]
        least = self.setback * np.where(self.is_blend, 1 - SPARE, 1)
        room = legs.share_out(least, np.where(self.is_blend, REACH * wanted, least), 1 - SPARE)
        handle = np.where(self.is_blend, LADDER[0] * room, self.radius * abs(first[1] - first[0]))
        self.snaps = legs.snaps(SNAP * handle, room)
        self.blended = np.flatnonzero(self.is_blend)
        if len(self.blended):
            self.setback[self.blended] = self._blend_setbacks(room[self.blended], radius[self.blended])
            self._blend_cubics = self._blends(self.setback[self.blended])[0]
            self.radius[self.blended] = least_radius(self._blend_cubics)
        self.cuts = self._cuts(np.arange(len(radius)), self.setback)

    def _cuts(self, which: Array, setback: Array) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """Segments and parameters: where the fillets leave the leg before, and join the leg after."""
        legs, before, snaps = self.legs, self.legs.before[which], self.snaps[:, which]
        tail = legs.locate(before, legs.lengths[before] - setback, snaps[0])
        return tail, legs.locate(legs.after[which], setback, snaps[1])

    def _blends(self, setback: Array) -> tuple[Array, Array]:
        """The blends for these setbacks, and the larger of the curvatures at their ends."""
        start, end = (
            End.on(self.legs.evenly(segments), t) for segments, t in self._cuts(self.blended, setback)
        )
        return blends(start, end), np.maximum(norm(start.bend), norm(end.bend))

    def _blend_setbacks(self, room: Array, radius: Array) -> Array:
        """The least setback that reaches the radius, or a tighter side's own; else the nearest to that."""

        def reached(setback: Array) -> Array:
            cubics, side = self._blends(setback)
            return least_radius(cubics) * np.maximum(1 / radius, side / MET)

        tried = np.array([reached(share * room) for share in LADDER])
        rung = np.where((tried >= 1).any(axis=0), (tried >= 1).argmax(axis=0), tried.argmax(axis=0))
        low, high = np.append(0, LADDER)[rung] * room, LADDER[rung] * room
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            enough = reached(middle) >= 1
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high

    def half(self, side: int) -> tuple[Array, Array]:
        """The cubics from each corner's cut to its middle, before (0) or after it (1); and their corners."""
        legs, halves = self.legs, self.halves
        corner = pick(legs.control[0], legs.layout.first[legs.after])
        arriving = legs.evenly(legs.layout.last[legs.before])
        leaving = legs.evenly(legs.layout.first[legs.after])
        toward = unit(arriving[-1] - arriving[-2]), unit(leaving[0] - leaving[1])
        control = placed(halves, corner, self.radius, toward[side], toward[1 - side])
        segments, t = self.cuts[side]
        # A leg counts as straight within a margin, so the bend starts from where it really lies.
        cut, first = End.on(legs.evenly(segments), t), halves.layout.first
        handle = dot(control[1][:, first] - cut.point, cut.tangent)
        control[:2, :, first] = cut.point, cut.point + handle * cut.tangent
        kept = np.flatnonzero((self.is_round & ~self.is_blend)[halves.layout.path])
        control, owner = pick(control, kept), halves.layout.path[kept]
        if len(self.blended):
            cubics = (self._blend_cubics[::-1, :, ::-1] if side else self._blend_cubics)[:, :, : BLEND // 2]
            control = np.concatenate([control, cubics.swapaxes(2, 3).reshape(4, 3, -1)], axis=-1)
            owner = np.append(owner, np.repeat(self.blended, BLEND // 2))
        order = np.argsort(owner, kind="stable")
        return pick(control, order), owner[order]


def _kept(fillets: _Fillets, start: Array, stop: Array) -> tuple[_Cubics, Array]:
    """What the fillets leave of the legs, and the index of each part's old segment."""
    legs, layout = fillets.legs, fillets.legs.layout
    tail, head = fillets.cuts
    low, high = np.zeros(len(legs.lengths)), layout.counts.astype(float)
    low[legs.after] = head[0] - layout.first[legs.after] + head[1]
    high[legs.before] = tail[0] - layout.first[legs.before] + tail[1]
    sliver = np.full(len(low), 1e-11)  # the rounding of a place on a leg
    sliver[legs.after] += fillets.snaps[1] / legs.lengths[legs.after] / 2
    index = positions(layout.counts)
    first, last = (np.clip(layout.spread(bound) - index, 0, 1) for bound in (low, high))
    is_cut = last - first < 1
    # Between two fillets that all but meet, the later one takes up the rest.
    kept = np.flatnonzero(~is_cut | ((last - first) * legs.shares > layout.spread(sliver)))
    control, cut = pick(legs.control, kept), np.flatnonzero(is_cut[kept])
    control[..., cut] = part_between(legs.evenly(kept[cut]), first[kept[cut]], last[kept[cut]])
    stations = (start + first * (stop - start))[kept]
    return _Cubics(control, layout.path[kept], index[kept].astype(float), stations), legs.order[kept]


def _bend(fillets: _Fillets, side: int, start: Array, stop: Array, period: Array, degree: int) -> _Cubics:
    """One half of every fillet. Its stations run evenly between its cut's and its corner's."""
    legs, (control, owner) = fillets.legs, fillets.half(side)
    counts = np.bincount(owner, minlength=len(period))
    segments, t = fillets.cuts[side]
    cut = (start[segments] + t * (stop - start)[segments])[owner]
    share, period = positions(counts) / counts[owner], period[owner]
    if side:  # these run backward, from the cut to the middle
        control, share = control[::-1], 1 - (positions(counts) + 1) / counts[owner]
        leg, rank, first, last = (
            legs.after[owner],
            share - 1,
            start[legs.layout.first[legs.after]][owner],
            cut,
        )
    else:
        leg = legs.before[owner]
        rank, first, last = legs.layout.counts[leg] + share, cut, stop[legs.layout.last[leg]]
    stations = (first + share * np.where(last < first, last - first + period, last - first)) % period
    return _Cubics(elevated(control, degree), leg, rank, stations)


def _joined(batch: Batch, fillets: _Fillets, wanted: Array, noise: Array) -> Batch:
    old, legs = batch.layout, fillets.legs
    start, stop = batch.stations[legs.order], batch.following[legs.order]
    period = (batch.end_stations + ~old.closed)[old.path[legs.corners]]
    kept, source = _kept(fillets, start, stop)
    bends = (_bend(fillets, side, start, stop, period, len(legs.control) - 1) for side in (0, 1))
    parts = _Cubics(*(np.concatenate(column, axis=-1) for column in zip(kept, *bends, strict=True)))
    order = np.lexsort((parts.rank, parts.leg))
    layout = Layout(np.bincount(old.path[legs.order[legs.layout.first]][parts.leg]), old.closed)
    opening = np.searchsorted(parts.leg[order], legs.after)  # the segment that starts at each corner's middle

    # A closed curve starts as near its first point as it now has a joint.
    shift = layout.spread((layout.argmax(-parts.station[order]) - layout.first) * old.closed)
    turned = layout.spread(layout.first) + (positions(layout.counts) + shift) % layout.spread(layout.counts)
    order, opening = order[turned], np.argsort(turned)[opening]
    control, stations = pick(parts.control, order), parts.station[order]
    control[0] = np.where(layout.mask(layout.starts), control[0], layout.behind(control[-1]))

    new = np.full(old.size, -1)
    new[source] = np.argsort(order)[: len(source)]
    gone = old.mask(legs.corners[fillets.is_round])
    findings = []
    for kind, slots, message in as_findings(batch.entries, old.first):
        moved = new[slots[~gone[slots]] if kind is Kind.CORNER else slots]
        findings.append(Finding(kind, moved[moved >= 0], message))
    small = fillets.is_round & (fillets.radius < MET * wanted)
    findings += [
        Finding(
            Kind.SMALL_FILLET, opening[small], "there is no room here for the fillet's radius, so it is less"
        ),
        Finding(Kind.SMALL_FILLET, opening[~fillets.is_round], "the path doubles back, so no fillet fits"),
    ]
    return replace(
        batch,
        segments=bezier.as_segments(control),
        layout=layout,
        stations=stations,
        end_stations=batch.end_stations + stations[layout.first] * old.closed,
        noise=noise,
        findings=findings,
        pieces=None,
        span=None,
    )
