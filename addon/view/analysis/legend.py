"""The legend's words and layout, apart from how they are drawn."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....solver.vectors import Array
from .palette import FAINT_INK, INK, Colour, Mode

# Sizes are in pixels at an interface scale of 1, from the legend's lower left corner.
WIDTH = 264
MARGIN = 12
ROW = 18
BAR = 10

_UNITS = {
    "KILOMETERS": ("km", 1e3),
    "METERS": ("m", 1.0),
    "CENTIMETERS": ("cm", 1e-2),
    "MILLIMETERS": ("mm", 1e-3),
    "MICROMETERS": ("µm", 1e-6),
    "MILES": ("mi", 1609.344),
    "FEET": ("ft", 0.3048),
    "INCHES": ("in", 0.0254),
    "THOU": ("thou", 2.54e-5),
}


class SceneUnit(NamedTuple):
    """The length in which a scene shows its numbers."""

    name: str = "unit"
    size: float = 1.0  # in Blender units

    @staticmethod
    def of(settings: Any) -> "SceneUnit":
        """From a scene's `unit_settings`."""
        if settings.system == "NONE":
            return SceneUnit()
        name, metres = _UNITS.get(
            settings.length_unit, _UNITS["METERS" if settings.system == "METRIC" else "FEET"]
        )
        return SceneUnit(name, metres / settings.scale_length)


class Text(NamedTuple):
    words: str
    x: float
    y: float  # of the baseline
    align: float = 0.0  # the share of its width that lies left of x
    size: float = 11
    colour: Colour = FAINT_INK


class Legend(NamedTuple):
    height: float
    texts: list[Text]
    bar: tuple[float, float, float, float]  # left, bottom, right, top
    shades: Array  # the bar's colours, left to right
    keys: Array  # (n, 2) where the symbol for each entry goes


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, and written out in full over the range that models have."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 1e3 <= abs(rounded) < 1e7 else f"{rounded:g}"


def lay_out(mode: Mode | None, limit: float, unit: SceneUnit, entries: Sequence[str] = ()) -> Legend:
    """The colour bar, if there is a mode, above one row for each entry. `limit` is per Blender unit."""
    left, right = MARGIN, WIDTH - MARGIN
    rows = [MARGIN + ROW * i for i in reversed(range(len(entries)))]
    texts = [Text(entry, left + 22, y, colour=INK) for entry, y in zip(entries, rows, strict=True)]

    keys = np.array([(left + 7, row + 4) for row in rows]).reshape(-1, 2)
    if mode is None:
        return Legend(ROW * len(entries) + 1.5 * MARGIN, texts, (left, 0, right, 0), np.empty((0, 3)), keys)

    def spread(words: Sequence[str], y: float, colour: Colour) -> None:
        for word, share in zip(words, np.linspace(0, 1, len(words)).tolist(), strict=True):
            texts.append(Text(word, left + share * (right - left), y, share, colour=colour))

    y = MARGIN + ROW * len(entries) + 6 * bool(entries)
    spread(mode.captions, y, INK)
    if mode.measured and limit:
        y += 15
        end = number(limit * unit.size)
        spread((f"−{end}", "0", f"+{end}") if mode.signed else ("0", end), y, FAINT_INK)
    bar = (left, y + 14, right, y + 14 + BAR)
    y = bar[3] + 8
    texts.append(Text(mode.label, left, y, size=13, colour=INK))
    if mode.measured:
        unit_text = (
            f"radians per {unit.name}" if limit else "none: all flat" if mode.signed else "none: all straight"
        )
        texts.append(Text(unit_text, right, y, 1))
    return Legend(y + 10 + MARGIN, texts, bar, mode.ramp(120), keys)
