"""The overlay's layers on the GPU: uploaded once, then drawn from any view."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf
from typing import Any

import blf
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Vector

from ..analysis import legend
from ..analysis.note_labels import MarkerShape
from ..analysis.palette import BACKDROP, Mode
from .depth import Extent, foremost, in_front, nearer
from .layers import OverlayLayers
from .strokes import Lines
from .symbols import MarkerBatch, shader

# Blender's type stubs give these modules' functions no results.
_matrix: Any = gpu.matrix
_state: Any = gpu.state

HALO = 3  # pixels by which the dark edge widens a curve
HALO_GAP = 0.01  # how far behind its curve that edge lies, as a share of the curves' size
SLIM = 0.5  # the width of a slim curve, as a share of the usual
VERTEX_GAP = MarkerShape(32, 0, 1, BACKDROP, shrinks=True)
FAINT = 0.3  # the opacity of what other objects hide
# A curve shows through this much of whatever it lies on, as a share of its size: the faces of a coarse mesh
# stand a little proud of a fair curve through their vertices.
CLEARANCE = 0.01


class OverlayDrawing:
    def __init__(self, layers: OverlayLayers) -> None:
        self._layers = layers
        self._solid, self._faint = (
            _UploadedLines(layers, layers.curve, 1),
            _UploadedLines(layers, layers.coarse_curve, FAINT),
        )
        self._ghost = _upload(layers.ghost, 1) if layers.ghost else None
        low, high = layers.bounds
        self._extent = Extent(Vector((low + high) / 2), float(np.linalg.norm(high - low)))
        self._markers = MarkerBatch(layers.markers) if layers.markers else None

    def draw_curves(self, width: float, scale: float, mode: str) -> None:
        """In world space. `width` is in pixels at an interface `scale` of 1; `mode` is the context's.

        It is faint where the scene hides it, but not where only the curve's own body does.
        """
        layers = self._layers
        slim = layers.crowded or mode == "EDIT_CURVE"  # or it would cover the handles

        def solid(gaps: int) -> AbstractContextManager[None]:
            if layers.body_depth == inf:
                return in_front(self._extent, -gaps * HALO_GAP)
            return nearer(
                self._extent, layers.body_depth + self._extent.size * (CLEARANCE + (gaps + 1) * HALO_GAP)
            )

        with _blending():
            _state.depth_test_set("GREATER")
            _state.depth_mask_set(False)
            with solid(0):
                self._faint.draw_guides(scale)
                _draw_lines(self._faint.curve, _coloured(), width * scale * SLIM)
                if self._markers:
                    self._markers.draw(scale, FAINT)
            _state.depth_test_set("LESS_EQUAL")
            if mode.startswith("EDIT") and self._vertex_gaps:
                self._leave_gaps(self._vertex_gaps, scale)
            with solid(0):
                self._solid.draw_guides(scale)
            _state.depth_mask_set(True)
            if not slim:
                with solid(-1):
                    self._draw_halo((width + HALO) * scale)
                _state.depth_mask_set(False)
            with solid(0):
                _draw_lines(self._solid.curve, _coloured(), width * scale * (SLIM if slim else 1))
            _state.depth_mask_set(False)
            with solid(1):
                if self._ghost:
                    _draw_lines(self._ghost, _coloured(), 1.5 * scale)
                if self._markers:
                    self._markers.draw(scale)

    def _leave_gaps(self, vertex_gaps: MarkerBatch, scale: float) -> None:
        _state.depth_mask_set(True)
        _state.color_mask_set(False, False, False, False)
        with foremost():
            vertex_gaps.draw(scale)
        _state.color_mask_set(True, True, True, True)
        _state.depth_mask_set(False)

    @cached_property
    def _vertex_gaps(self) -> MarkerBatch | None:
        """Blender draws the points being edited first, so the overlay leaves gaps for them to show."""
        vertices = self._layers.vertices
        return None if vertices is None else MarkerBatch([(VERTEX_GAP, vertices)])

    def _draw_halo(self, width: float) -> None:
        plain = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        plain.bind()
        plain.uniform_float("color", (*BACKDROP, 1))
        _draw_lines(self._solid.curve, plain, width)

    def draw_legend(self, right: float, bottom: float, unit: legend.SceneUnit, scale: float) -> None:
        """In pixels."""
        layers = self._layers
        if layers.mode or layers.keys:
            key = _legend(layers.mode, layers.limit, unit, tuple(layers.keys))
            key.draw(round(right - legend.WIDTH * scale), round(bottom), scale)


class _UploadedLines:
    """The layers' lines, at one opacity."""

    def __init__(self, layers: OverlayLayers, curve: Lines, opacity: float) -> None:
        self.curve = _upload(curve, opacity)
        self._guides = [(_upload(lines, opacity), width) for lines, width in layers.guides]

    def draw_guides(self, scale: float) -> None:
        for batch, width in self._guides:
            _draw_lines(batch, _coloured(), width * scale)


class _LegendLayer:
    def __init__(
        self,
        mode: Mode | None,
        limit: float,
        unit: legend.SceneUnit,
        entries: Sequence[tuple[MarkerShape, str]],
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
        self._symbols = MarkerBatch(keys) if keys else None

    def draw(self, x: float, y: float, scale: float) -> None:
        with _blending(), _matrix.push_pop():
            _matrix.translate((x, y))
            _matrix.scale((scale, scale))
            self._boxes.draw(gpu.shader.from_builtin("SMOOTH_COLOR"))
            if self._symbols:
                self._symbols.draw(scale)
        for text in self._key.texts:
            blf.size(0, text.size * scale)
            blf.color(0, *text.colour, 1)
            start = x + text.x * scale - text.align * blf.dimensions(0, text.words)[0]
            blf.position(0, round(start), round(y + text.y * scale), 0)
            blf.draw(0, text.words)


_legend = lru_cache(maxsize=4)(_LegendLayer)  # it seldom changes during an edit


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


def _coloured() -> Any:
    return gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR")


def _upload(lines: Lines, opacity: float) -> Any:
    """None if there are no lines."""
    if not len(lines.pairs):
        return None
    content: Any = {"pos": lines.positions, "color": lines.colours * np.array([1, 1, 1, opacity], np.float32)}
    pairs: Any = lines.pairs
    return batch_for_shader(_coloured(), "LINES", content, indices=pairs)


def _draw_lines(batch: Any, program: Any, width: float) -> None:
    if batch is None:
        return
    program.bind()
    program.uniform_float("viewportSize", _state.viewport_get()[2:])
    program.uniform_float("lineWidth", width)
    batch.draw(program)
