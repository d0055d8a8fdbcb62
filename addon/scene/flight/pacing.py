"""How far along its path a flight is at each moment. Needs no Blender."""

import numpy as np

from ....solver.vectors import Array

_SAMPLES = 1024
# The speed is 1 / sqrt(1 + curvature × this share of the path's length), which bounds the sideways pull ...
_TURN_WEIGHT = 0.15
# ... but it never falls below this share of the speed on a straight.
_SLOWEST = 0.2
# Changes of speed are smoothed by a Gaussian this wide, as a share of the flight.
_SMOOTHING = 0.03
# An open flight takes this share of its time to reach its speed, and as much to stop.
_RAMP = 0.2


def turns_at(points: Array) -> Array:
    """The angle by which an (n, 3) polyline turns at each of its inner points."""
    steps = np.diff(points, axis=0)
    before, after = steps[:-1], steps[1:]
    return np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), (before * after).sum(axis=1))


def shares_along(points: Array) -> Array:
    """The length of a polyline up to each point, as a share of the whole."""
    lengths = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
    return lengths / lengths[-1]


class Pace:
    """Slows for turns. A closed path ends with a second copy of its first point."""

    def __init__(self, points: Array, closed: bool) -> None:
        self.closed, self._even = closed, np.linspace(0, 1, _SAMPLES + 1)
        shares = shares_along(points)
        turns = turns_at(np.vstack([points, points[1]]) if closed else points)
        # Each turn is spread over the half steps on both sides of its point.
        middles, turned = (shares[:-1] + shares[1:]) / 2, np.r_[0, turns.cumsum()]
        if closed:
            middles = np.r_[middles[-1] - 1, middles, middles[0] + 1]
            turned = np.r_[-turns[-1], turned]
        curvature = self._smoothed(np.diff(np.interp(self._even, middles, turned)) * _SAMPLES, _SMOOTHING / 3)
        slowness = np.minimum(np.sqrt(1 + _TURN_WEIGHT * curvature), 1 / _SLOWEST)
        times = np.r_[0, slowness.cumsum()] / slowness.sum()
        steps = self._smoothed(np.diff(np.interp(self._even, times, self._even)), _SMOOTHING)
        self._shares = np.r_[0, steps.cumsum()] / steps.sum()

    def share_at(self, time: Array, ahead: float = 0.0) -> Array:
        """The share of the path that is flown at each time, from 0 to 1; or a little `ahead` of it.

        Past its end, a closed flight goes round again, and an open one goes straight on.
        """
        cruised = (time if self.closed else _eased(time)) + ahead
        if self.closed:
            return np.floor(cruised) + np.interp(cruised % 1, self._even, self._shares)
        beyond = np.maximum(cruised - 1, 0) * (1 - self._shares[-2]) * _SAMPLES
        return np.interp(cruised, self._even, self._shares) + beyond

    def _smoothed(self, values: Array, width: float) -> Array:
        reach = round(4 * width * _SAMPLES)
        weights = np.exp(-0.5 * np.linspace(-4, 4, 2 * reach + 1) ** 2)
        padded = np.pad(values, reach, "wrap" if self.closed else "symmetric")
        return np.convolve(padded, weights / weights.sum(), "valid")


def _eased(time: Array) -> Array:
    """From 0 to 1, with a speed that rises and falls as the smoothstep 3x² − 2x³."""

    def ramp(time: Array) -> Array:
        x = np.clip(time / _RAMP, 0, 1)
        return _RAMP * (x**3 - x**4 / 2) + np.maximum(time - _RAMP, 0)

    return (ramp(time) - ramp(time - 1 + _RAMP)) / (1 - _RAMP)
