"""What the overlay shows, as plain arrays. Needs no Blender."""

from typing import NamedTuple

import numpy as np

from ....solver.vectors import Array
from ..study.palette import GHOST, MODES, UP, Mode
from ..study.remarks import TIGHTEST, Remark, Symbol
from ..study.sampling import sample, typical_size
from ..study.study import SAMPLES, CurveAnalysis
from . import ghost, strokes
from .strokes import Lines

MOST_MARKERS = 2000  # of one kind; more would only hide the curves
CROWD = 200  # splines
GHOST_KEY = Symbol(2, 0, 1, GHOST)  # two sides make a dash
UP_KEY = GHOST_KEY._replace(colour=UP)


class Style(NamedTuple):
    """The settings that a rebuild depends on."""

    mode: str
    limit: float | None  # per Blender unit; None chooses one
    comb: tuple[float, int] | None  # scale and density
    markers: tuple[Remark, ...]
    ghost: bool
    tightest: bool


class Layers(NamedTuple):
    mode: Mode
    limit: float
    curve: Lines
    sketch: Lines
    aids: list[tuple[Lines, float]]  # such as the comb, each with its width in pixels
    ghost: Lines | None
    markers: list[tuple[Symbol, Array]]  # with their places; the most serious come last, and so lie on top
    keys: list[tuple[Symbol, str]]  # for the legend
    vertices: Array | None  # (n, 3) where the path's points are, unless there are too many to edit by eye
    crowded: bool  # so many splines or points that thick lines would merge
    bounds: Array  # the lowest and highest corner of the curves
    body: float  # as in Reading


def build(study: CurveAnalysis, style: Style) -> Layers:
    """The study must hold at least one spline."""
    mode, groups, crowded = MODES[style.mode], study.samples, study.splines > CROWD or study.is_large
    colours, limit = mode.paint(groups, style.limit)
    painted = list(zip(groups, colours, strict=True))
    curve = Lines.join([strokes.curve(*pair, thick=not crowded) for pair in painted])
    sketch = Lines.join([strokes.sketch(*pair) for pair in painted])
    markers, keys = _markers(study, style)

    automatic = sample([ghost.automatic(part.chains) for part in study.parts], SAMPLES) if style.ghost else []
    others, aids = [strokes.dashes(samples, GHOST) for samples in automatic], []
    if style.comb:
        maker = strokes.Comb(groups, *style.comb)
        teeth, rims = zip(*(maker.whole(*pair) for pair in painted), strict=True)
        aids += [(Lines.join(teeth), 1.0), (Lines.join(rims), 1.5)]
        others += [maker.rim(samples, GHOST) for samples in automatic]
    if len(study.ups):
        aids.append((strokes.pins(study.ups, typical_size(groups)), 2.0))
        keys.append((UP_KEY, "Up direction"))
    if others:
        keys.append((GHOST_KEY, "Blender's automatic handles"))

    corners = np.array([find(s.position.reshape(3, -1), 1) for s in groups for find in (np.min, np.max)])
    bounds = np.array([corners.min(0), corners.max(0)])
    vertices = None if crowded else np.hstack([part.chains.vertices.points for part in study.parts]).T
    other = Lines.join(others) if others else None
    return Layers(
        mode, limit, curve, sketch, aids, other, markers, keys, vertices, crowded, bounds, study.body
    )


def _markers(
    study: CurveAnalysis, style: Style
) -> tuple[list[tuple[Symbol, Array]], list[tuple[Symbol, str]]]:
    """As `Layers.markers` and `Layers.keys`."""
    markers, keys = [], []
    if style.tightest and study.tightest:
        markers.append((TIGHTEST, study.tightest.place[None]))
        keys.append((TIGHTEST, "Tightest bend"))
    for remark in style.markers:
        if count := study.counts.get(remark):
            shown = np.linspace(0, count - 1, min(count, MOST_MARKERS)).astype(int)
            markers.insert(0, (remark.symbol, study.places(remark)[shown]))
            thinned = f" ({len(shown):,} marked)" if len(shown) < count else ""
            keys.append((remark.symbol, remark.words(count) + thinned))
    return markers, keys
