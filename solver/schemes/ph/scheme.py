"""Pythagorean-hodograph quintics, each under the least tension that keeps its span's shape."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import FitError
from ...judging.notes import Finding, Kind, found
from ...numerics.blocks import in_blocks
from ...options import as_floats, option
from ...paths.pieces import Pieces
from ...vectors import Array
from ..base import Chain, Scheme, per_span, preserve_shape_option, slack_option
from ..tangents import Tangents
from .tension import ROUNDS, Tension

# Given speeds, as multiples of the chord, stay within this factor of it.
SPEED_RANGE = 1e6


@dataclass(frozen=True)
class PH(Scheme):
    key = "PH"
    label = "PH (exact length)"
    summary = "Quintics whose length is known exactly, for motion at a steady speed. Makes a NURBS curve"

    criterion: str = option(
        "cc",
        "Twist Rule",
        "How each span chooses among the curves that fit its tangents in 3D",
        choices=(
            ("cc", "Nearly Cubic", "Closest to a cubic, in closed form. Fast, and best for most paths"),
            ("hc", "Helical", "The longest span, which is the most like a helix"),
            ("bv", "Full Search", "Closest to a cubic, by a slower search"),
            ("zero", "None", "Leave both free angles at zero. May twist the wrong way"),
        ),
    )
    slack: Any = slack_option(many=True)  # noqa: RUF009 - a field
    preserve_shape: bool = preserve_shape_option()
    speeds: Any = (
        None  # at the start and the end of each span, shaped (spans, 2); by default its chord's length
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.speeds is not None:
            speeds = as_floats("speeds", self.speeds)
            if speeds.ndim != 2 or speeds.shape[1] != 2:
                raise FitError("speeds", f"must be shaped (spans, 2), one pair per span, not {speeds.shape}")
            bad = np.flatnonzero(~((speeds > 0) & np.isfinite(speeds)).all(axis=1))
            if len(bad):
                raise FitError("speeds", "must be finite and above 0", int(bad[0]))

    @property
    def keeps_straights(self) -> bool:
        return self.preserve_shape

    @property
    def untangles(self) -> bool:
        return self.preserve_shape

    def varying(self) -> dict[str, tuple[Any, str]]:
        given = {"slack": self.slack, "speeds": self.speeds}
        return {name: (values, "span") for name, values in given.items() if np.ndim(values)}

    def build(self, pieces: Pieces) -> Chain:
        layout = pieces.paths.layout
        tangents = Tangents(pieces, self.preserve_shape)
        solver = Tension(self.criterion, pieces, tangents, self._speeds(pieces))
        findings = []
        if self.preserve_shape:
            hopeless = solver.keep_shape()
            findings = [
                Finding(
                    Kind.ITERATION_CAP, solver.unfinished, f"tangents still giving way after {ROUNDS} rounds"
                ),
                found(Kind.TENSION, solver.shares < 1, "pulled tight, to keep the path's shape"),
                found(Kind.FALLBACK, hopeless, "no tension keeps the shape here, so the span has none"),
            ]
        return Chain(in_blocks(solver.control, layout.spans), layout.spans, tangents.findings + findings)

    def _speeds(self, pieces: Pieces) -> Array:
        """The speed at both ends of each span before any tension, on a unit chord."""
        paths = pieces.paths
        speeds = np.ones((2, paths.layout.size))
        if self.speeds is not None:
            speeds = per_span(paths, "speeds", self.speeds).T / paths.chords
            extreme = (abs(np.log(speeds)) > np.log(SPEED_RANGE)).any(axis=0) & paths.layout.is_span
            paths.refuse(extreme, "speeds", f"must be within {SPEED_RANGE:g} times the length of their span")
        speeds *= per_span(paths, "slack", self.slack) ** 2
        if pieces.tension is not None:
            speeds *= pieces.tension
        return np.where(pieces.straight, np.minimum(speeds, 1), speeds)  # a fast straight would double back
