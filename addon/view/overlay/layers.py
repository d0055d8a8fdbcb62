"""What the overlay shows, as plain arrays. Needs no Blender."""

from typing import NamedTuple

import numpy as np

from ....solver.vectors import Array
from ..analysis.curve_analysis import SAMPLES, CurveAnalysis
from ..analysis.note_labels import TIGHTEST, MarkerShape, NoteLabel
from ..analysis.palette import GHOST, MODES, UP, Mode
from ..analysis.sampling import Samples, sample, typical_size
from . import automatic_handles, strokes
from .strokes import Lines

# Of one kind. More would hide the curves, so faults are thinned out and other notes are left unmarked.
MOST_MARKERS, MOST_MINOR_MARKERS = 2000, 30
CROWD = 200  # splines
GHOST_KEY = MarkerShape(2, 0, 1, GHOST)  # two sides make a dash
UP_KEY = GHOST_KEY._replace(colour=UP)


class OverlayStyle(NamedTuple):
    """The settings that a rebuild depends on."""

    mode: str
    limit: float | None  # per Blender unit; None chooses one
    comb: tuple[float, int] | None  # scale and density
    markers: tuple[NoteLabel, ...]
    ghost: bool
    tightest: bool
    on_bodies: bool = False  # whether curves with a body get colours and all markers, as bare ones do


class OverlayLayers(NamedTuple):
    mode: Mode | None  # None if no curve is coloured
    limit: float
    curve: Lines
    coarse_curve: Lines  # for where the scene hides it
    guides: list[tuple[Lines, float]]  # such as the comb, each with its width in pixels
    ghost: Lines | None
    markers: list[tuple[MarkerShape, Array]]  # with their places; the most serious come last, to lie on top
    keys: list[tuple[MarkerShape, str]]  # for the legend
    vertices: Array | None  # (n, 3) where the path's points are, unless there are too many to edit by eye
    crowded: bool  # so many splines or points that thick lines would merge
    bounds: Array  # the lowest and highest corner of the curves
    body_depth: float  # as in ObjectSplines


def build(analysis: CurveAnalysis, style: OverlayStyle) -> OverlayLayers:
    """The analysis must hold at least one spline."""
    mode, coloured = MODES[style.mode], analysis if style.on_bodies else analysis.bare
    crowded = coloured.splines > CROWD or coloured.is_large
    painted, limit = _painted(mode, coloured, style)
    curve = Lines.join([strokes.curve(*pair, thick=not crowded) for pair in painted])
    coarse_curve = Lines.join([strokes.coarse_curve(*pair) for pair in painted])
    markers, keys = _markers(analysis, coloured, style)

    automatic = [automatic_handles.curves_through(part.chains) for part in analysis.parts if style.ghost]
    ghosts = sample(automatic, SAMPLES) if automatic else []
    dashed, guides = [strokes.dashes(samples, GHOST) for samples in ghosts], []
    if style.comb:
        comb = strokes.Comb(analysis.samples, *style.comb)
        combed = painted if coloured is analysis else _painted(mode, analysis, style)[0]
        teeth, rims = zip(*(comb.whole(*pair) for pair in combed), strict=True)
        guides += [(Lines.join(teeth), 1.0), (Lines.join(rims), 1.5)]
        dashed += [comb.rim(samples, GHOST) for samples in ghosts]
    if len(analysis.ups):
        guides.append((strokes.up_lines(analysis.ups, typical_size(analysis.samples)), 2.0))
        keys.append((UP_KEY, "Up direction"))
    if dashed:
        keys.append((GHOST_KEY, "Blender's automatic handles"))

    points = np.hstack([part.chains.segments.reshape(-1, 3).T for part in analysis.parts])
    vertices = [part.chains.vertices.points for part in coloured.parts if not crowded]
    return OverlayLayers(
        mode if painted else None,
        limit,
        curve,
        coarse_curve,
        guides,
        Lines.join(dashed) if dashed else None,
        markers,
        keys,
        np.hstack(vertices).T if vertices else None,
        crowded,
        np.array([points.min(1), points.max(1)]),
        analysis.body_depth,
    )


def _painted(
    mode: Mode, analysis: CurveAnalysis, style: OverlayStyle
) -> tuple[list[tuple[Samples, Array]], float]:
    """Each group of samples with its colours; and the value that gets the strongest colour."""
    if not analysis.parts:
        return [], 0.0
    colours, limit = mode.paint(analysis.samples, style.limit)
    return list(zip(analysis.samples, colours, strict=True)), limit


def _markers(
    analysis: CurveAnalysis, coloured: CurveAnalysis, style: OverlayStyle
) -> tuple[list[tuple[MarkerShape, Array]], list[tuple[MarkerShape, str]]]:
    """The markers and their legend keys: all curves' faults, and the coloured curves' other notes."""
    markers, keys = [], []
    if style.tightest and analysis.tightest:
        markers.append((TIGHTEST, analysis.tightest.place[None]))
        keys.append((TIGHTEST, "Tightest bend"))
    for label in sorted(style.markers, key=lambda label: not label.is_fault):
        curves = analysis if label.is_fault else coloured
        count = curves.counts.get(label, 0)
        if count > MOST_MINOR_MARKERS and not label.is_fault:
            keys.append((label.symbol, f"{label.words(count)} (too many to mark)"))
        elif count:
            shown = np.linspace(0, count - 1, min(count, MOST_MARKERS)).astype(int)
            markers.insert(0, (label.symbol, curves.places(label)[shown]))
            thinned = f" ({len(shown):,} marked)" if len(shown) < count else ""
            keys.append((label.symbol, label.words(count) + thinned))
    return markers, keys
