"""Small paths, and short ways to ask about a spline, that several solver tests share."""

import os

import numpy as np
from scipy.spatial.transform import Rotation

from fair_curves.solver import fit_many

COUNT = int(os.getenv("FAIR_CURVES_PATHS", "25"))  # how many paths of each kind a property test takes
TURNED = Rotation.from_rotvec([0.4, -1.1, 0.7]).as_matrix()

# Straight legs and back, a flat seat and a flat arch: closed, with collinear and coplanar runs.
_SIDE = [(0, 0), (0, 2), (0, 4), (1, 5), (2, 5), (4, 5), (5, 5), (6, 6), (6, 8), (6, 10)]
_ARCH = [(6, 1, 11.5), (6, 2.5, 12), (6, 4, 11.5)]
CHAIR = np.array(
    [(x, 0, z) for x, z in _SIDE] + _ARCH + [(x, 5, z) for x, z in _SIDE[::-1]] + [(0, 4, -1), (0, 1, -1)],
    float,
)


def off_chair(segments):
    """How far a curve through CHAIR is from its straights and its flats."""
    straights = [
        off_line(segments[i], *CHAIR[i : i + 2]) for i in (0, 1, 3, 4, 5, 7, 8, 13, 14, 16, 17, 18, 20, 21)
    ]
    flats = segments[:9, :, 1], segments[7:15, :, 0] - 6, segments[13:22, :, 1] - 5, segments[20:, :, 0]
    return max(*straights, *(abs(heights).max() for heights in flats))


def flat(x, y):
    return np.column_stack([x, y, np.zeros(len(x))])


def arc(angles):
    return flat(np.cos(angles), np.sin(angles))


def helix(t):
    """Points, tangents and curvature vectors of (cos t, sin t, t)."""
    c, s, one = np.cos(t), np.sin(t), np.ones(len(t))
    return np.column_stack([c, s, t]), np.column_stack([-s, c, one]), np.column_stack([s, -c, one]) / 8**0.5


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def noted(spline, kind):
    """The vertices that have a note of this kind."""
    return [note.vertex for note in spline.report.notes if note.kind == kind]


def fit_all(paths, scheme, **keywords):
    return fit_many(
        [path.points for path in paths], scheme, closed=[path.closed for path in paths], **keywords
    )


def off_line(segments, start, end):
    return np.linalg.norm(np.cross(segments - start, unit(end - start)), axis=-1).max()


def as_float32(points):
    return points.astype(np.float32).astype(float)
