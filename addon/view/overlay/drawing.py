"""The overlay's layers on the GPU: uploaded once, then drawn from any view."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import blf
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Vector

from ....solver.vectors import Array
from ..study import legend
from ..study.palette import BACKDROP, Mode
from ..study.remarks import Symbol
from .layers import Layers
from .strokes import Lines
from .symbols import Symbols, shader

# Blender's type stubs give these modules' functions no results.
_matrix: Any = gpu.matrix
_state: Any = gpu.state

# The curves are drawn over the scene, yet hide each other: their depths are squeezed into this share of the
# depth range, at its near end.
DEPTH_SHARE = 0.05
HALO = 3  # pixels by which the dark edge widens a curve
HALO_GAP = 0.02  # how far behind its curve that edge lies, as a share of the curves' size
SLIM = 0.5  # the width of a slim curve, as a share of the usual
PEEPHOLE = Symbol(32, 0, 1, BACKDROP, shrinks=True)
FRONT, BEHIND_PEEPHOLES = -0.99999, -0.9999  # depths


class Drawing:
    def __init__(self, layers: Layers) -> None:
        self._layers = layers
        self._curve = _upload(layers.curve)
        self._comb = [_upload(lines) for lines in layers.comb or () if len(lines.pairs)]
        self._ghost = _upload(layers.ghost) if layers.ghost else None
        self._markers = Symbols(layers.markers) if layers.markers else None

    def draw_curves(self, width: float, scale: float, mode: str) -> None:
        """In world space. `width` is in pixels at an interface `scale` of 1; `mode` is the context's."""
        coloured = gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR")
        slim = self._layers.crowded or mode == "EDIT_CURVE"  # or it would cover the handles
        with _blending():
            for batch, thickness in zip(self._comb, (1.0, 1.5), strict=False):
                _draw_lines(batch, coloured, thickness * scale)
            _state.depth_test_set("LESS_EQUAL")
            _state.depth_mask_set(True)
            if mode.startswith("EDIT") and self._peepholes:
                _state.color_mask_set(False, False, False, False)
                self._peepholes.draw(scale, FRONT)
                _state.color_mask_set(True, True, True, True)
            if not slim:
                self._draw_halo((width + HALO) * scale)
                _state.depth_mask_set(False)
            with _in_front(self._layers.bounds, 0):
                _draw_lines(self._curve, coloured, width * scale * (SLIM if slim else 1))
            _state.depth_mask_set(False)
            if self._ghost:
                with _in_front(self._layers.bounds, -2 * HALO_GAP):
                    _draw_lines(self._ghost, coloured, 1.5 * scale)
            if self._markers:
                self._markers.draw(scale, BEHIND_PEEPHOLES)

    @cached_property
    def _peepholes(self) -> Symbols | None:
        """Blender has drawn the points being edited before the overlay's turn, so it leaves gaps for them."""
        vertices = self._layers.vertices
        return None if vertices is None else Symbols([(PEEPHOLE, vertices)])

    def _draw_halo(self, width: float) -> None:
        plain = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        plain.bind()
        plain.uniform_float("color", (*BACKDROP, 1))
        with _in_front(self._layers.bounds, HALO_GAP):
            _draw_lines(self._curve, plain, width)

    def draw_legend(self, right: float, bottom: float, unit: legend.Unit, scale: float) -> None:
        """In pixels."""
        layers = self._layers
        key = _legend(layers.mode, layers.limit, unit, tuple(layers.keys))
        key.draw(round(right - legend.WIDTH * scale), round(bottom), scale)


class _Legend:
    def __init__(
        self, mode: Mode, limit: float, unit: legend.Unit, entries: Sequence[tuple[Symbol, str]]
    ) -> None:
        self._key = key = legend.lay_out(mode, limit, unit, [words for _, words in entries])
        left, bottom, right, top = key.bar
        edges = np.linspace(left, right, len(key.shades) + 1)
        boxes = [
            (0, 0, legend.WIDTH, key.height),
            *((a, bottom, b, top) for a, b in pairwise(edges)),
        ]
        corners = np.array(boxes, np.float32)[:, [0, 1, 2, 1, 2, 3, 0, 1, 2, 3, 0, 3]].reshape(-1, 2)
        colours = np.array([(*BACKDROP, 0.88), *((*shade, 1) for shade in key.shades)], np.float32)
        content: Any = {"pos": np.pad(corners, ((0, 0), (0, 1))), "color": np.repeat(colours, 6, 0)}
        self._boxes = batch_for_shader(gpu.shader.from_builtin("SMOOTH_COLOR"), "TRIS", content)
        keys = [(symbol, np.array([[*at, 0]])) for (symbol, _), at in zip(entries, key.keys, strict=True)]
        self._symbols = Symbols(keys) if keys else None

    def draw(self, x: float, y: float, scale: float) -> None:
        with _blending(), _matrix.push_pop():
            _matrix.translate((x, y))
            _matrix.scale((scale, scale))
            self._boxes.draw(gpu.shader.from_builtin("SMOOTH_COLOR"))
            if self._symbols:
                self._symbols.draw(scale, FRONT)
        for text in self._key.texts:
            blf.size(0, text.size * scale)
            blf.color(0, *text.colour, 1)
            start = x + text.x * scale - text.align * blf.dimensions(0, text.words)[0]
            blf.position(0, round(start), round(y + text.y * scale), 0)
            blf.draw(0, text.words)


_legend = lru_cache(maxsize=4)(_Legend)  # it seldom changes during an edit


def release() -> None:
    """Frees what is kept on the GPU between drawings."""
    _legend.cache_clear()
    shader.cache_clear()


@contextmanager
def _blending() -> Iterator[None]:
    """Blends with no depth test, then puts back the state that Blender and other add-ons expect."""
    blend, test, mask = _state.blend_get(), _state.depth_test_get(), _state.depth_mask_get()
    _state.blend_set("ALPHA")
    _state.depth_test_set("NONE")
    try:
        yield
    finally:
        _state.blend_set(blend)
        _state.depth_test_set(test)
        _state.depth_mask_set(mask)


def _upload(lines: Lines) -> Any:
    content: Any = {"pos": lines.positions, "color": lines.colours}
    pairs: Any = lines.pairs
    return batch_for_shader(gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR"), "LINES", content, indices=pairs)


def _draw_lines(batch: Any, program: Any, width: float) -> None:
    program.bind()
    program.uniform_float("viewportSize", _state.viewport_get()[2:])
    program.uniform_float("lineWidth", width)
    batch.draw(program)


@contextmanager
def _in_front(bounds: Array, gap: float) -> Iterator[None]:
    """Moves the depths in and around `bounds` to the front, and then back by `gap`."""
    projection = _matrix.get_projection_matrix()
    centre = -(_matrix.get_model_view_matrix() @ Vector(bounds.mean(0))).z
    size = float(np.linalg.norm(bounds[1] - bounds[0]))
    near, far, result = centre - size, centre + size, projection.copy()
    if projection[3][3]:  # orthographic: the depth is linear in z
        slope = DEPTH_SHARE / size
        result[2] = (0, 0, -slope, -1 + slope * (gap * size - near))
    else:  # perspective: it is linear in 1 / z
        near = max(near, projection[2][3] / (projection[2][2] - 1), far * 1e-3)
        slope = 2 * DEPTH_SHARE * near
        result[2] = (0, 0, 1 - 2 * DEPTH_SHARE, -slope * (1 - gap * min(1, size / max(centre, near))))
    with _matrix.push_pop_projection():
        _matrix.load_projection_matrix(result)
        yield
