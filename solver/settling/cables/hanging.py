"""From supports to finished cables: hang them, lay down those that touch something, and fit splines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...curves.batch import Batch, VertexNotes
from ...judging.notes import KINDS, Finding, Kind
from ...vectors import Array, norm
from ..nodes import Nodes
from ..splining import to_batch
from .cable import Cable, Spans, spans_of
from .cable_spline import fitted_spline
from .free import hang_freely
from .lying import LaidSpans, stack
from .span_nodes import lengths_of, linked, shares_of

# The spline stays within this share of a span's straight distance of its nodes, and where it lies on
# something, within this share of its length ...
_TOLERANCE, _LYING_TOLERANCE = 4e-4, 3e-3
# ... and towards a face, within this share of its radius, plus so much of the gap that is left.
_OF_RADIUS, _OF_GAP = 0.13, 0.25
# A span that is longer than was asked by more than this share was too short.
_STRETCHED = 0.005


def hang(batch: Batch, cable: Cable, progress: Callable[[float], None] | None = None) -> Batch:
    """The curves as cables at rest. `progress` is given the share that is done, and may raise to cancel."""

    def part(start: float, end: float) -> Callable[[float], None]:
        return lambda share: progress(start + share * (end - start)) if progress else None

    spans = spans_of(batch, cable)
    collides = cable.obstacles is not None or cable.stack
    laid = LaidSpans(
        spans,
        hang_freely(spans, part(0, 0.2 if collides else 0.9)),
        {} if cable.checkpoints is None else cable.checkpoints,
    )
    if cable.obstacles is not None:
        laid.lay_on_obstacles(cable.obstacles, part(0.2, 0.6 if cable.stack else 0.9))
    if cable.stack and spans.layout.size > 1:
        stack(laid, part(0.6, 0.9))
    part(0.9, 1)(0)
    finished = _finished(laid, batch)
    part(0.9, 1)(1)
    return finished


def _finished(laid: LaidSpans, given: Batch) -> Batch:
    spans, nodes = laid.spans, laid.nodes
    layout, stations = nodes.layout, nodes.of_chain(spans.stations)
    loosest = np.where(laid.is_lying, _LYING_TOLERANCE * spans.lengths, _TOLERANCE * spans.chords)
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
    dense, spline, slots = fitted_spline(cables)
    joints = cables.values["own"][slots]
    findings = [
        Finding(kind, np.maximum(joints.searchsorted(places, "right") - 1, 0), message)
        for kind, places, message in _troubles(laid)
        if len(places)
    ]
    # Of the notes on the given curves, only those about their points still hold.
    is_kept = given.vertex_notes.kind == KINDS.index(Kind.MERGED)
    notes = _buried(laid).joined(VertexNotes(*(column[is_kept] for column in given.vertex_notes)))
    return replace(to_batch(dense, spline, notes), findings=findings)


def _troubles(laid: LaidSpans) -> list[tuple[Kind, Array, str]]:
    """Each with its places, as stations of the span nodes."""
    spans, nodes = laid.spans, laid.nodes
    blocked, lengths = np.isfinite(laid.blocked_at), lengths_of(nodes)
    troubles = [
        (
            Kind.TOO_SHORT,
            laid.blocked_at[blocked],
            "the cable finds no way round an obstacle, and goes through it",
        ),
        (Kind.ITERATION_CAP, laid.unrest, "the cable had not quite settled when the solver stopped"),
        (Kind.ITERATION_CAP, laid.crossings, "the cable could not be laid clear of another"),
    ]
    is_settled = ~spans.layout.mask(laid.unrest.astype(int))
    if len(short := np.flatnonzero((lengths > spans.lengths * (1 + _STRETCHED)) & is_settled & ~blocked)):
        places = np.minimum(
            nodes.stations[nodes.layout.argmax(_from_chord(nodes, spans))], nodes.chain + 0.999
        )
        for span in short.tolist():
            task = "clear an obstacle" if laid.is_lying[span] else "bend at its supports"
            sag = np.ceil(100 * (lengths[span] / spans.chords[span] - 1)) / 100
            message = f"the cable is too short to {task}, and was stretched; it needs a sag of {sag:g}"
            troubles.append((Kind.TOO_SHORT, places[span : span + 1], message))
    return troubles


def _from_chord(nodes: Nodes, spans: Spans) -> Array:
    starts, ends = nodes.of_chain(spans.starts), nodes.of_chain(spans.ends)
    return norm(nodes.points - starts - shares_of(nodes) * (ends - starts))


def _buried(laid: LaidSpans) -> VertexNotes:
    spans = laid.spans
    is_inside = laid.is_inside & np.array([np.ones(spans.layout.size, bool), ~spans.layout.is_span])
    ends, numbers = is_inside.nonzero()
    vertices = spans.stations[ends, numbers]
    return VertexNotes.of(
        Kind.INSIDE_SOLID, spans.layout.path[numbers], vertices, "this support is inside a solid"
    )
