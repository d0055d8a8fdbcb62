"""What each colour means. The viewport, the baked tube and the PNG all paint from here.

Colours are sRGB. Each pair that must be told apart differs along blue–yellow or in lightness, which people
with any common kind of colour blindness still see.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import floor, log10

import numpy as np

from ....solver.vectors import Array, norm
from .sampling import Samples

Colour = tuple[float, float, float]

NEUTRAL: Colour = (0.85, 0.85, 0.85)
LEFT: Colour = (0.10, 0.47, 1.00)
RIGHT: Colour = (1.00, 0.33, 0.08)
AGREES: Colour = (0.00, 0.60, 0.62)
OPPOSES: Colour = (1.00, 0.80, 0.00)
GHOST: Colour = (0.62, 0.90, 0.45)
UP: Colour = (0.35, 0.85, 1.00)
INK: Colour = (0.92, 0.92, 0.93)
FAINT_INK: Colour = (0.68, 0.69, 0.72)
BACKDROP: Colour = (0.085, 0.09, 0.105)

SHADES = 1023  # odd, so that zero has a shade of its own
EASE = 0.6  # colour rises fast from zero, so that a gentle twist does not pass for flat
RANGE_SAMPLES = 20_000  # enough to choose a range by


@dataclass(frozen=True)
class Mode:
    """One way to colour a curve."""

    key: str
    label: str
    help: str
    values: Callable[[Samples], Array]
    stops: tuple[Colour, ...]  # from the lowest value to the highest
    captions: tuple[str, ...]  # evenly spaced
    measured: bool = True  # a quantity per unit length, rather than −1, 0 or 1
    signed: bool = True
    in_range: float = 0.8  # the share of the length that the automatic range covers; spikes fall outside

    def ramp(self, count: int) -> Array:
        """The legend's bar, as `count` colours from the lowest value to the highest."""
        if not self.measured:
            return np.array(self.stops)[np.arange(count) * len(self.stops) // count]
        lowest = -1 if self.signed else 0
        at, known = np.linspace(lowest, 1, count), np.linspace(lowest, 1, len(self.stops))
        if self.signed:
            at = np.sign(at) * np.abs(at) ** EASE
        return np.stack([np.interp(at, known, channel) for channel in zip(*self.stops, strict=True)], -1)

    def paint(self, groups: Sequence[Samples], limit: float | None = None) -> tuple[list[Array], float]:
        """Opaque float32 RGBA for each sample, with full colour from `limit` on; and the limit that served.

        An automatic limit of 0 means that all values are 0.
        """
        limit = (limit or self.automatic_limit(groups)) if self.measured else 1.0
        shares = (np.clip(self.values(samples) / (limit or 1), -1, 1) for samples in groups)
        shades = (np.rint(((share + 1) / 2 if self.signed else share) * (SHADES - 1)) for share in shares)
        return [self._table.take(shade.astype(np.intp), 0) for shade in shades], limit

    @cached_property
    def _table(self) -> Array:
        return np.hstack([self.ramp(SHADES), np.ones((SHADES, 1))], dtype=np.float32)

    def automatic_limit(self, groups: Sequence[Samples]) -> float:
        """A round value that most of the curves' length stays within; 0 if nothing bends or twists."""
        sizes, weights = [], []
        every = 1 + sum(samples.lengths.size for samples in groups) // RANGE_SAMPLES
        for samples in groups:
            size = np.abs(self.values(samples)[::every])
            sizes.append(np.minimum(size[:, 1:], size[:, :-1]).ravel())
            weights.append(samples.lengths[::every].ravel())
        size, weight = np.concatenate(sizes), np.concatenate(weights)
        if not size.any():
            return _round_up(max(float(np.abs(self.values(samples)).max()) for samples in groups))
        order = np.argsort(size)
        covered = np.cumsum((weight * (size > 0))[order])
        return _round_up(float(size[order[np.searchsorted(covered, self.in_range * covered[-1])]]))


def _round_up(value: float) -> float:
    """Few values to land on keep the colours still while a point is dragged."""
    if not value:
        return 0.0
    decade = 10.0 ** floor(log10(value))
    return decade * next(s for s in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if s * decade >= 0.98 * value)


def to_linear(colours: Array) -> Array:
    """sRGB values as the linear light that Blender renders with. An alpha of 1 stays 1."""
    return np.where(colours <= 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)


_HANDS = ("Left-handed", "Flat", "Right-handed")
TORSION = Mode(
    "TORSION",
    "Twist",
    "How fast the curve corkscrews (its torsion, not its tilt): blue if left-handed, orange if right-handed",
    lambda samples: samples.torsion,
    (LEFT, (0.22, 0.60, 1.0), (0.42, 0.75, 1.0), NEUTRAL, (1.0, 0.70, 0.36), (1.0, 0.51, 0.17), RIGHT),
    _HANDS,
)
SIGN = Mode(
    "SIGN",
    "Twist Direction",
    "Which way the curve corkscrews, however slightly",
    lambda samples: np.sign(samples.torsion),
    (LEFT, NEUTRAL, RIGHT),
    _HANDS,
    measured=False,
)
BEND = Mode(
    "CURVATURE",
    "Bend",
    "How tightly the curve bends (its curvature)",
    lambda samples: norm(samples.curvature),
    (NEUTRAL, (1.0, 0.85, 0.35), (1.0, 0.55, 0.25), (0.93, 0.27, 0.48), (0.62, 0.20, 0.90)),
    ("Straight", "Tight"),
    signed=False,
    in_range=0.95,
)
AGREEMENT = Mode(
    "AGREEMENT",
    "Twist Against Path",
    "Whether the curve twists the same way as the path of points that it runs through",
    lambda samples: samples.agreement,
    (OPPOSES, NEUTRAL, AGREES),
    ("Against path", "No twist", "With path"),
    measured=False,
)
MODES = {mode.key: mode for mode in (TORSION, SIGN, BEND, AGREEMENT)}
