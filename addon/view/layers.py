"""What the overlay shows, as plain arrays. Needs no Blender."""

from typing import NamedTuple

import numpy as np

from ...solver.vectors import Array
from . import ghost, strokes
from .palette import GHOST, MODES, Mode
from .remarks import Remark, Symbol
from .sampling import sample
from .strokes import Lines
from .study import SAMPLES, Study

MOST_MARKERS = 2000  # of one kind; more would only hide the curves
GHOST_KEY = Symbol(2, 0, 1, GHOST)  # two sides make a dash


class Style(NamedTuple):
    """The settings that a rebuild depends on."""

    mode: str
    limit: float | None  # per Blender unit; None chooses one
    comb: tuple[float, int] | None  # scale and density
    markers: tuple[Remark, ...]
    ghost: bool


class Layers(NamedTuple):
    mode: Mode
    limit: float
    curve: Lines
    comb: tuple[Lines, Lines] | None  # the teeth, and the line through their tips
    ghost: Lines | None
    markers: list[tuple[Symbol, Array]]  # with their places; the most serious come last, and so lie on top
    keys: list[tuple[Symbol, str]]  # for the legend
    bounds: Array  # the lowest and highest corner of the curves


def build(study: Study, style: Style) -> Layers:
    """The study must hold at least one spline."""
    mode, groups = MODES[style.mode], study.samples
    colours, limit = mode.paint(groups, style.limit)
    curve = Lines.join([strokes.curve(*pair) for pair in zip(groups, colours, strict=True)])
    comb = strokes.comb(groups, colours, *style.comb) if style.comb else None

    markers, keys = [], []
    for remark in style.markers:
        if count := study.counts.get(remark):
            shown = np.linspace(0, count - 1, min(count, MOST_MARKERS)).astype(int)
            markers.insert(0, (remark.symbol, study.places(remark)[shown]))
            keys.append(
                (remark.symbol, remark.words(count) + f" ({len(shown):,} marked)" * (len(shown) < count))
            )

    other = None
    if style.ghost:
        automatic = sample([ghost.automatic(part.chains) for part in study.parts], SAMPLES)
        other = Lines.join([strokes.curve(samples, np.array([*GHOST, 1])) for samples in automatic])
        keys.append((GHOST_KEY, "Blender's automatic handles"))
    points = np.hstack([samples.position.reshape(3, -1) for samples in groups])
    return Layers(mode, limit, curve, comb, other, markers, keys, np.array([points.min(1), points.max(1)]))
