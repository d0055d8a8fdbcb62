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
from .tension import ROUNDS, TensionSearch

# Given speeds, as multiples of the chord, stay within this factor of it.
SPEED_RANGE = 1e6


@dataclass(frozen=True)
class PH(Scheme):
    """Pythagorean-hodograph quintics, whose speed is a polynomial, so that their length is exact.

    Parameters
    ----------
    criterion : {"cc", "hc", "bv", "zero"}
        How each span's two free angles are chosen: nearly cubic, helical, by a full search, or not at all.
    slack : float or sequence of float
        As for `Fair`, or one value for each span.
    preserve_shape : bool
        Tighten each span until its curvature and torsion have the path's signs.
    speeds : array_like, shape (spans, 2), optional
        The speed at the start and at the end of each span. By default it is the chord's length.

    Notes
    -----
    Curvature may jump at the points. From Farouki, Manni, Sampoli and Sestini, "Shape-preserving
    interpolation of spatial data by Pythagorean-hodograph quintic spline curves".

    Examples
    --------
    >>> from fair_curves.solver import fit
    >>> fit([(0, 0), (2, 1), (3, 3), (6, 2)], PH()).degree
    5
    """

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
        solver = TensionSearch(self.criterion, pieces, tangents, self._speeds(pieces))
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
