"""What every scheme has in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..errors import FitError
from ..judging.notes import Finding
from ..options import as_floats, option, options_of
from ..paths.pieces import Pieces
from ..paths.polyline import Polyline
from ..vectors import Array, pick


class Chain(NamedTuple):
    """A scheme's answer: segments in order of span, with findings by slot of the pieces."""

    control: Array
    span: Array  # the slot whose span each segment lies in
    findings: list[Finding]
    start: Array | None = None  # how far through that span it starts, where spans were divided


@dataclass(frozen=True)
class Scheme:
    """A frozen set of options, and a way from pieces to segments."""

    key: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    takes_curvatures: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for declared in options_of(self):
            declared.check(getattr(self, declared.name))

    @property
    def keeps_straights(self) -> bool:
        """Whether runs of collinear points are made exactly straight without being asked."""
        return True

    @property
    def untangles(self) -> bool:
        """Whether it obeys the pieces' `tension`, and is to be tightened where it would cross itself."""
        return False

    @property
    def is_least_squares(self) -> bool:
        """Whether a fit within a tolerance is this scheme's curve as it stands, with no need to follow it."""
        return False

    def varying(self) -> dict[str, tuple[Any, str]]:
        """The options given one value per "vertex" or per "span", by name."""
        return {}

    def build(self, pieces: Pieces) -> Chain:
        raise NotImplementedError

    def check_counts(self, vertices: Array, spans: Array) -> None:
        """Refuses a varying option whose length does not suit every path."""
        for name, (values, each) in self.varying().items():
            wanted = vertices if each == "vertex" else spans
            wrong = np.flatnonzero(wanted != len(values))
            if len(wrong):
                rule = f"needs one value per {each}: {wanted[wrong[0]]}, not {len(values)}"
                raise FitError(name, rule, path=int(wrong[0]))


def with_parts(chain: Chain, which: Array, parts: Array, starts: Array) -> Chain:
    """The chain with each segment in `which` replaced by several.

    `parts` is shaped (degree + 1, 3, len(which), count). `starts` places each in its span.
    """
    if not len(which):
        return chain
    counts = np.ones(len(chain.span), int)
    counts[which] = starts.shape[1]
    source = np.repeat(np.arange(len(counts)), counts)
    places = (np.cumsum(counts) - counts)[which, None] + np.arange(starts.shape[1])
    control, start = (
        pick(chain.control, source),
        np.zeros(len(source)) if chain.start is None else chain.start[source],
    )
    control[..., places], start[places] = parts, starts
    return Chain(control, chain.span[source], chain.findings, start)


def span_ends(pieces: Pieces, at_start: Array, at_end: Array | None = None) -> tuple[Array, Array]:
    """Values by vertex, as those at the start and at the end of each span."""
    layout = pieces.paths.layout
    return pick(at_start, layout.spans), pick(
        at_start if at_end is None else at_end, layout.next[layout.spans]
    )


def slack_option(many: bool = False) -> Any:
    return option(
        1.0,
        "Slack",
        "How freely the curve swings between points: 1 is natural, and less pulls it toward the edges",
        low=0.001,
        high=2.0,
        many=many,
    )


def preserve_shape_option() -> Any:
    return option(
        True,
        "Keep Shape",
        "Add no wiggle, twist or crossing that the path lacks, and keep its straight and flat runs exact",
    )


def per_vertex(paths: Polyline, name: str, value: Any) -> Array:
    """One number, or one for each of the caller's vertices, as one per slot."""
    values = as_floats(name, value)
    return values[paths.vertex] if values.ndim else np.full(paths.layout.size, values)


def per_span(paths: Polyline, name: str, value: Any) -> Array:
    """One value, or one for each of the caller's spans, as one per slot. Merged points' spans drop out."""
    values = as_floats(name, value)
    if not values.ndim:
        return np.full(paths.layout.size, values)
    return values[(paths.layout.ahead(paths.vertex) - 1) % len(values)]


def require_finite(scheme: Scheme, chain: Chain, paths: Polyline, places: Array) -> None:
    """Refuses a chain that is not finite. `places` says where along `paths` each of its spans starts."""
    if not np.isfinite(chain.control.sum()):
        broken = places[chain.span[~np.isfinite(chain.control).all(axis=(0, 1))]].astype(int)
        rule = f"{type(scheme).__name__} has no finite curve for the span from here"
        paths.refuse(paths.layout.mask(broken), "points", rule)
