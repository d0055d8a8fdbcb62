"""Longitude and latitude to metres."""

import numpy as np

_RADIUS = 6_378_137.0  # of the equator in WGS 84, in metres
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def to_metres(points: np.ndarray) -> np.ndarray:
    """Rows of (longitude, latitude, height) as (east, north, height) on the plane that touches the first."""
    longitude, latitude = np.radians(points[:, 0] - points[0, 0]), np.radians(points[:, 1])
    sine, cosine = np.sin(latitude), np.cos(latitude)
    normal = _RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    outward, polar = normal * cosine * np.cos(longitude), normal * (1 - _ECCENTRICITY_SQUARED) * sine
    north = (polar - polar[0]) * cosine[0] - (outward - outward[0]) * sine[0]
    return np.stack([normal * cosine * np.sin(longitude), north, points[:, 2]], axis=1)
