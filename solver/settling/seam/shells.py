"""The separate pieces of a mesh. Vertices that lie in one place count as one, as they do along a UV seam."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ...surfaces import Surface
from ...vectors import Array

_KNOWN: WeakKeyDictionary[Surface, Shells] = WeakKeyDictionary()


def shells_of(surface: Surface) -> Shells:
    """Found once, and kept for as long as the surface is."""
    if surface not in _KNOWN:
        _KNOWN[surface] = Shells(surface.vertices, surface.triangles)
    return _KNOWN[surface]


class Shells:
    def __init__(self, vertices: Array, triangles: Array) -> None:
        self._vertices, self._triangles = vertices, triangles
        order = np.lexsort(vertices.T)
        is_new = np.append(True, np.diff(vertices[order], axis=0).any(axis=1))
        self.welded = np.empty(len(order), int)  # for each vertex, the one that stands for its place
        self.welded[order] = order[is_new][np.cumsum(is_new) - 1]
        corners = self.welded[triangles.T]
        self.of_face = _components(len(order), corners[[0, 0]].ravel(), corners[1:].ravel())[corners[0]]
        # A sheet with two sides has each face twice. The sum of random labels tells a set of corners.
        labels = np.random.default_rng(0).integers(0, 2**61, len(order))
        self._is_first = np.zeros(len(triangles), bool)
        self._is_first[np.unique(labels[corners].sum(axis=0), return_index=True)[1]] = True
        self.is_plain = bool((self.of_face == self.of_face[0]).all() and self._is_first.all())
        self._surfaces: dict[int, Surface] = {}

    def alone(self, shell: int) -> Surface:
        """The faces that have this number in `of_face`, or all for -1; and each of them once."""
        if shell not in self._surfaces:
            own = self._is_first & ((self.of_face == shell) | (shell < 0))
            used, triangles = np.unique(self._triangles[own], return_inverse=True)
            self._surfaces[shell] = Surface(self._vertices[used], triangles.reshape(-1, 3))
        return self._surfaces[shell]


def _components(count: int, start: Array, end: Array) -> Array:
    """For each vertex, the lowest one that edges connect it to: by hooking trees together and flattening."""
    root = np.arange(count)
    while len(start):
        root[np.maximum(start, end)] = np.minimum(start, end)
        while ((higher := root[root]) != root).any():
            root = higher
        start, end = root[start], root[end]
        start, end = start[start != end], end[start != end]
    return root
