"""Scenes of boxes, whose distances have a closed form, and exact shapes of hanging cables."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve
from scipy.spatial import ConvexHull, cKDTree

FLOOR = ((-9, -9, -1), (9, 9, 0))
CRATE = ((2.4, -1, 0), (3.4, 1, 0.9))
TABLE = ((-1, -1, 0.7), (1.1, 1, 0.78))


def box_mesh(*boxes: Any) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and outward triangles."""
    unit = np.indices((2, 2, 2)).reshape(3, -1).T
    faces = ConvexHull(unit).simplices
    faces = np.where(np.linalg.det(unit[faces] - 0.5)[:, None] > 0, faces, faces[:, ::-1])
    vertices = [low + unit * np.subtract(high, low) for low, high in boxes]
    return np.vstack(vertices).astype(float), np.vstack([faces + 8 * k for k in range(len(boxes))])


def clearance(points: np.ndarray, *boxes: Any) -> np.ndarray:
    """The distance to the nearest box; negative inside."""
    beyond = np.array([np.maximum(low - points, points - high) for low, high in np.array(boxes, float)])
    return (np.linalg.norm(np.maximum(beyond, 0), axis=2) + np.minimum(beyond.max(axis=2), 0)).min(axis=0)


def along(segments: np.ndarray, count: int = 3000) -> np.ndarray:
    """Evenly spaced points on a chain of cubics."""
    t = np.linspace(0, 1, 200)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    points = (weights @ segments).reshape(-1, 3)
    run = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    return np.stack([np.interp(np.linspace(0, run[-1], count), run, x) for x in points.T], axis=1)


def length(points: np.ndarray) -> float:
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    return cKDTree(others).query(points)[0]


def catenary(run: float, rise: float, sag: float) -> np.ndarray:
    """From the origin to (run, 0, rise)."""
    level = np.sqrt(((1 + sag) * np.hypot(run, rise)) ** 2 - rise**2)
    a = brentq(lambda a: 2 * a * np.sinh(run / (2 * a)) - level, run / 100, run * 1e4)
    low, x = run / 2 - a * np.arctanh(rise / np.hypot(level, rise)), np.linspace(0, run, 50_000)
    return np.c_[x, 0 * x, a * (np.cosh((x - low) / a) - np.cosh(low / a))]


def heavy_rod(run: float, sag: float, stiffness: float, held: bool = False) -> np.ndarray:
    """From the origin to (run, 0, 0), by shooting from its lowest point. Its ends are free, or held level."""
    half = (1 + sag) * run / 2

    def shot(bend: float, pull: float) -> Any:
        def slopes(s: float, y: np.ndarray) -> tuple[float, ...]:
            return np.cos(y[2]), np.sin(y[2]), y[3], (pull * np.sin(y[2]) - s * np.cos(y[2])) / stiffness**3

        return solve_ivp(slopes, (0, half), (0, 0, 0, bend), rtol=1e-9, atol=1e-11, dense_output=True)

    def misses(unknowns: np.ndarray) -> tuple[float, float]:
        end = shot(*unknowns).y[:, -1]
        return end[0] - run / 2, end[2 if held else 3]

    buckling = -((2 if held else 1) ** 2) * np.pi**2 * stiffness**3 / (2 * half) ** 2
    found = fsolve(misses, ((12 if held else 6) * np.sqrt(sag) / run, buckling + run / np.sqrt(24 * sag)))
    assert np.allclose(misses(found), 0, atol=1e-6)
    x, z = shot(*found).sol(np.linspace(0, half, 20_000))[:2]
    return np.c_[run / 2 + np.r_[-x[::-1], x], np.zeros(2 * len(x)), np.r_[z[::-1], z] - z[-1]]
