"""From supports to finished cables: hang them, lay down those that touch something, and fit splines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...curves.batch import Batch, VertexNotes
from ...judging import measures
from ...judging.notes import KINDS, Finding, Kind
from ...numerics import bezier
from ...numerics.layout import Layout, positions
from ...vectors import TINY, Array, dot, norm, pick
from ..nodes import Nodes
from ..splining import to_batch, to_spline
from .cable import Cable, Spans, spans_of
from .free import hang_freely
from .lying import Layer
from .span_nodes import lengths_of, linked, shares_of
from .stacking import stack

# The spline stays within this share of a span's straight distance of its nodes, and where it lies on
# something, within this share of its length ...
_TOLERANCE, _LYING_TOLERANCE = 4e-4, 3e-3
# ... and towards a face, within this share of its radius, plus so much of the gap that is left.
_OF_RADIUS, _OF_GAP = 0.13, 0.25
# A cubic of length h misses by about h⁴ times the fourth derivative over this.
_CUBIC_ERROR = 400.0
# It is shorter than its nodes by at most this share.
_SHORTFALL = 0.0015
# A span that is longer than was asked by more than this share was too short.
_STRETCHED = 0.005


def hang(batch: Batch, cable: Cable, progress: Callable[[float], None] | None = None) -> Batch:
    """The curves as cables at rest. `progress` is given the share that is done, and may raise to cancel."""

    def part(start: float, end: float) -> Callable[[float], None]:
        return lambda share: progress(start + share * (end - start)) if progress else None

    spans = spans_of(batch, cable)
    collides = cable.obstacles is not None or cable.stack
    layer = Layer(
        spans,
        hang_freely(spans, part(0, 0.2 if collides else 0.9)),
        {} if cable.checkpoints is None else cable.checkpoints,
    )
    if cable.obstacles is not None:
        layer.lay_on_obstacles(cable.obstacles, part(0.2, 0.6 if cable.stack else 0.9))
    if cable.stack and spans.layout.size > 1:
        stack(layer, part(0.6, 0.9))
    part(0.9, 1)(0)
    finished = _finished(layer, batch)
    part(0.9, 1)(1)
    return finished


def _finished(layer: Layer, given: Batch) -> Batch:
    spans, nodes = layer.spans, layer.nodes
    layout, stations = nodes.layout, nodes.of_chain(spans.stations)
    loosest = np.where(layer.is_lying, _LYING_TOLERANCE * spans.lengths, _TOLERANCE * spans.chords)
    near = _OF_RADIUS * nodes.of_chain(spans.radius) + _OF_GAP * np.maximum(nodes.values["gap"], 0)
    held = np.zeros((3, layout.size))
    held[:, layout.first], held[:, layout.last] = spans.leaving, spans.arriving
    cables = replace(
        nodes,
        stations=stations[0] + shares_of(nodes) * (stations[1] - stations[0]),
        end_stations=spans.stations[1],
        corners=layout.mask(layout.first[spans.is_hinged]),
        values={
            "tolerance": np.minimum(nodes.of_chain(loosest), np.maximum(near, nodes.values["leeway"])),
            "normal": nodes.values["normal"] / near,
            "held": held,
            "own": nodes.stations,
        },
    )
    cables = linked(cables, nodes.chain, spans.layout)
    held, derivatives = cables.values["held"], None
    if held.any():
        derivatives = np.array([np.where(held.any(axis=0), held, np.nan), np.full(held.shape, np.nan)])
    check = partial(_excess, cables) if layer.is_lying.any() else None
    spline = to_spline(cables, cables.values["tolerance"], check, _first_knots(cables), derivatives)
    joints = cables.values["own"][spline.slots]
    findings = [
        Finding(kind, np.maximum(joints.searchsorted(places, "right") - 1, 0), message)
        for kind, places, message in _troubles(layer)
        if len(places)
    ]
    # Of the notes on the given curves, only those about their points still hold.
    is_kept = given.vertex_notes.kind == KINDS.index(Kind.MERGED)
    notes = _buried(layer).joined(VertexNotes(*(column[is_kept] for column in given.vertex_notes)))
    return replace(to_batch(cables, spline, notes), findings=findings)


def _first_knots(nodes: Nodes) -> Array:
    """Masks the nodes at which knots are likely to be needed, by the fourth derivative."""
    layout, is_smooth = nodes.layout, ~(nodes.corners | nodes.layout.is_end)
    third = (layout.ahead(nodes.bends) - nodes.bends) / nodes.lengths
    fourth = (third - layout.behind(third)) / nodes.widths
    fourth = fourth * (is_smooth & layout.ahead(is_smooth) & layout.behind(is_smooth))
    errors = np.maximum(norm(fourth) / nodes.values["tolerance"], abs(dot(fourth, nodes.values["normal"])))
    needs = np.minimum((errors / _CUBIC_ERROR) ** 0.25 * nodes.widths, 0.4) + TINY
    firsts = np.flatnonzero(nodes.pinned)
    spans = Layout(np.diff(firsts, append=layout.size), np.zeros(len(firsts), bool))
    totals = spans.spread(spans.reduce(np.add, needs))
    parts = np.floor(spans.before(needs / totals) * np.ceil(totals))
    return (parts > layout.behind(parts)) & (parts < np.ceil(totals)) & ~nodes.pinned


def _excess(nodes: Nodes, control: Array, starts: Array, ends: Array) -> Array:
    """Each cubic's error as a share of what is allowed: towards the faces, and in its span's length.

    The length of a node's "normal" is 1 over the distance that is allowed along it.
    """
    layout = nodes.layout
    counts = np.where(ends > starts, ends, layout.last[layout.path[starts]] + 1) - starts
    cubics, slots = Layout(counts, np.zeros(len(counts), bool)), starts.repeat(counts) + positions(counts)
    lengths = nodes.lengths[slots]
    shares = cubics.before(lengths / cubics.spread(cubics.reduce(np.add, lengths)))
    misses = bezier.value(cubics.spread(control), shares) - pick(nodes.points, slots)
    towards = cubics.reduce(np.maximum, abs(dot(misses, pick(nodes.values["normal"], slots))))

    # A span that cuts its bends short gets more knots where it misses most.
    span, worst = nodes.values["span"][starts], cubics.reduce(np.maximum, norm(misses))
    wanted = np.bincount(span, cubics.reduce(np.add, lengths))[span]
    is_short = np.bincount(span, measures.lengths(control))[span] < (1 - _SHORTFALL) * wanted
    most = np.zeros(span.max() + 1)
    np.maximum.at(most, span, worst)
    return np.maximum(towards, 1.5 * is_short * worst / (most[span] + TINY))


def _troubles(layer: Layer) -> list[tuple[Kind, Array, str]]:
    """Each with its places, as stations of the span nodes."""
    spans, nodes = layer.spans, layer.nodes
    blocked, lengths = np.isfinite(layer.blocked_at), lengths_of(nodes)
    troubles = [
        (
            Kind.TOO_SHORT,
            layer.blocked_at[blocked],
            "the cable finds no way round an obstacle, and goes through it",
        ),
        (Kind.ITERATION_CAP, layer.unrest, "the cable had not quite settled when the solver stopped"),
        (Kind.ITERATION_CAP, layer.crossings, "the cable could not be laid clear of another"),
    ]
    is_settled = ~spans.layout.mask(layer.unrest.astype(int))
    if len(short := np.flatnonzero((lengths > spans.lengths * (1 + _STRETCHED)) & is_settled & ~blocked)):
        places = np.minimum(
            nodes.stations[nodes.layout.argmax(_from_chord(nodes, spans))], nodes.chain + 0.999
        )
        for span in short.tolist():
            task = "clear an obstacle" if layer.is_lying[span] else "bend at its supports"
            sag = np.ceil(100 * (lengths[span] / spans.chords[span] - 1)) / 100
            message = f"the cable is too short to {task}, and was stretched; it needs a sag of {sag:g}"
            troubles.append((Kind.TOO_SHORT, places[span : span + 1], message))
    return troubles


def _from_chord(nodes: Nodes, spans: Spans) -> Array:
    starts, ends = nodes.of_chain(spans.starts), nodes.of_chain(spans.ends)
    return norm(nodes.points - starts - shares_of(nodes) * (ends - starts))


def _buried(layer: Layer) -> VertexNotes:
    spans = layer.spans
    is_inside = layer.is_inside & np.array([np.ones(spans.layout.size, bool), ~spans.layout.is_span])
    ends, numbers = is_inside.nonzero()
    vertices = spans.stations[ends, numbers]
    return VertexNotes.of(
        Kind.INSIDE_SOLID, spans.layout.path[numbers], vertices, "this support is inside a solid"
    )
