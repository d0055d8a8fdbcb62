"""A framed PNG of curves in their torsion colours, with their source points and a legend."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver.meshing import Rings
from ...solver.toolkit import Layout
from ...solver.vectors import TINY, Array
from .analysis import legend
from .analysis.chains import Chains
from .analysis.palette import BACKDROP, BEND, MODES, TORSION
from .analysis.sampling import sample
from .preview import lettering
from .preview.framing import MOST_POINTS, best_view
from .preview.raster import Canvas, png
from .preview.tube import rings_of, tube

FINENESS = 2  # the curves are drawn this many times larger, then averaged down
SAMPLES = 20_000
BORDER = 0.05  # round the curves, as a share of the picture's height
THICKEST = 0.0075  # tube radius, likewise
HAIRLINE = 0.55 * FINENESS  # the least tube radius, in pixels
MOST_INK = 0.12  # the share of the picture that tubes may cover before they are thinned
RING_SPACING = 0.7  # in tube radii
SHARPEST_MITRE = 0.4  # the cosine of half a turn, below which a mitre would show as a spike
SMALLEST, LARGEST = (320, 240), (4096, 4096)
POINT = (1.0, 1.0, 1.0)


def render_png(
    path: str | os.PathLike[str],
    curves: Sequence[Any],
    points: Sequence[Array] = (),
    *,
    mode: str | None = None,
    size: tuple[int, int] = (1280, 960),
    unit: str = "unit",
) -> None:
    """Writes the picture to `path`. It needs no display and no GPU, and leaves the open file as it was.

    `curves` are Splines, or arrays of Bézier control points shaped (segments, degree + 1, 3). `points` are
    arrays shaped (n, 2) or (n, 3), one for each path. `mode` is TORSION, SIGN, CURVATURE or AGREEMENT; None
    shows torsion, or curvature when the curves have none. `unit` names the unit of length in the legend.
    """
    if mode is not None and mode not in MODES:
        raise ValueError(f"mode must be one of {', '.join(MODES)}, not {mode!r}")
    if not all(low <= side <= high for low, side, high in zip(SMALLEST, size, LARGEST, strict=True)):
        raise ValueError(f"size must be from {SMALLEST} to {LARGEST} pixels, not {size}")
    dots = _dots(points)
    groups = sample(_chains(curves), SAMPLES)
    colouring = MODES[mode] if mode else TORSION if any(g.torsion.any() for g in groups) else BEND
    painted, limit = colouring.paint(groups)
    strands = [rings_of(group, each[..., :3]) for group, each in zip(groups, painted, strict=True)]

    key = legend.lay_out(colouring, limit, legend.SceneUnit(unit), ["Source points"] if len(dots) else [])
    scale = max(1.0, min(size[0] / 800, size[1] / 600))
    canvas = Canvas(size[0] * FINENESS, size[1] * FINENESS, BACKDROP)
    _draw_curves(canvas, strands, dots, FINENESS * scale * np.array([legend.WIDTH, key.height]))
    canvas.beads(np.pad(key.keys * scale * FINENESS, ((0, 0), (0, 1))), POINT, 4 * scale * FINENESS)
    pixels = canvas.pixels(FINENESS)
    _draw_legend(pixels, key, scale)
    Path(path).write_bytes(png(pixels))


def _chains(curves: Sequence[Any]) -> list[Chains]:
    by_degree: dict[int, list[Array]] = {}
    for index, curve in enumerate(curves):
        segments = np.asarray(getattr(curve, "segments", curve), float)
        if segments.ndim != 3 or not len(segments) or segments.shape[1] < 2 or segments.shape[2] != 3:
            raise ValueError(
                f"curves[{index}] must be shaped (segments, degree + 1, 3), not {segments.shape}"
            )
        if not np.isfinite(segments).all():
            raise ValueError(f"curves[{index}] has a control point that is not finite")
        by_degree.setdefault(segments.shape[1], []).append(segments)
    if not by_degree:
        raise ValueError("curves is empty: there is nothing to draw")
    return [Chains.of(same, [(c[0, 0] == c[-1, -1]).all() for c in same]) for same in by_degree.values()]


def _dots(points: Sequence[Array]) -> Array:
    dots = [np.empty((0, 3))]
    for index, given in enumerate(points):
        path = np.asarray(given, float)
        if path.ndim != 2 or path.shape[1] not in (2, 3) or not np.isfinite(path).all():
            raise ValueError(f"points[{index}] must be finite and shaped (n, 2) or (n, 3)")
        dots.append(path if path.shape[1] == 3 else np.pad(path, ((0, 0), (0, 1))))
    return np.concatenate(dots)


def _draw_tubes(canvas: Canvas, rings: Rings, colours: Array, radius: float) -> None:
    """The rings are in pixels. Those much closer together than the tube is wide would not show."""
    layout = rings.layout
    is_new = np.diff(rings.along[:-1] // (RING_SPACING * radius), prepend=-1) > 0
    kept = is_new | layout.is_end | rings.is_crease | layout.mask(layout.first)
    counts = layout.keep(kept).counts
    layout = Layout(counts, layout.closed & (counts > 3))  # a tiny loop is drawn as its two caps
    rings, colours = rings.take(np.flatnonzero(kept), layout), colours[kept]
    rings = replace(rings, kinks=rings.kinks * (rings.half_cosines > SHARPEST_MITRE))
    mesh, owners = tube(rings, radius, 2 * int(np.clip(radius, 2, 12)), "ROUND")
    normals = mesh.vertices - rings.points.T[owners]
    canvas.quads(mesh.vertices, mesh.corners.reshape(-1, 4), normals, colours[owners])


def _draw_curves(canvas: Canvas, strands: list[tuple[Rings, Array]], dots: Array, legend_size: Array) -> None:
    starts, steps = (
        np.hstack([getattr(rings, name) for rings, _ in strands]).T for name in ("points", "steps")
    )
    along = np.cumsum(np.linalg.norm(steps, axis=1))
    marks = np.linspace(0, along[-1], MOST_POINTS - 1)
    piece = np.searchsorted(along, marks)
    back = ((along[piece] - marks) / (np.diff(along, prepend=0)[piece] + TINY))[:, None]
    view = best_view(starts[piece] + (1 - back) * steps[piece], canvas.width / canvas.height)
    placed, zoom = _framed((np.vstack([starts, dots]) - starts[0]) @ view.T, canvas, legend_size)
    *points, dots = np.split(placed, np.cumsum([rings.layout.size for rings, _ in strands]))

    length = along[-1] * zoom + 1
    thickest = THICKEST * min(canvas.width, canvas.height)
    radius = max(HAIRLINE, min(thickest, MOST_INK * canvas.width * canvas.height / (2 * length)))
    for (rings, colours), own in zip(strands, points, strict=True):
        if radius == HAIRLINE:
            canvas.hairlines(own, zoom * (view @ rings.steps).T, colours, radius)
            continue
        frames = {name: view @ getattr(rings, name) for name in ("tangents", "kinks", "normals")}
        _draw_tubes(canvas, replace(rings, points=own.T.copy(), **frames), colours, radius)
    spacing = length / max(len(dots), 1)
    if spacing > 7 * radius > 7 * FINENESS:
        canvas.beads(dots, POINT, 1.55 * radius)
    else:  # beads would hide the colours, so specks sit on top of the tube
        speck, lift = max(0.6, min(0.35 * radius, spacing / 3)), np.array([0, 0, radius])
        if radius > 2 * FINENESS:
            canvas.beads(dots + lift, BACKDROP, speck + 0.8 * FINENESS)
        canvas.beads(dots + 2 * lift, POINT, speck)


def _framed(points: Array, canvas: Canvas, legend_size: Array) -> tuple[Array, float]:
    """The points in pixels, as large as they fit without running into the legend, and the zoom for that."""
    whole = np.array([canvas.width, canvas.height])
    border = BORDER * whole.min()
    low, high = points.min(0), points.max(0)
    centred, extent = points - (low + high) / 2, (high - low)[:2] + TINY

    def fitted(corner: Array) -> tuple[Array, float]:
        zoom = float(((whole - corner - 2 * border) / extent).min()) if extent.max() > 2 * TINY else 1.0
        return centred * zoom + np.append((whole + corner) / 2, 0), zoom

    for share in (0, 0.25, 0.5, 0.75):
        for corner in np.diag(legend_size * share)[::-1]:
            placed, zoom = fitted(corner)
            if not (placed[:, :2] < legend_size + border / 2).all(1).any():
                return placed, zoom
    return max((fitted(corner) for corner in np.diag(legend_size)), key=lambda choice: choice[1])


def _draw_legend(pixels: Array, key: legend.Legend, scale: float) -> None:
    left, bottom, right, top = (round(side * scale) for side in key.bar)
    pixels[bottom:top, left:right] = key.shades[np.arange(right - left) * len(key.shades) // (right - left)]
    for text, outline in zip(key.texts, lettering.outlines([t.words for t in key.texts]), strict=True):
        edges = outline * text.size * scale
        start = text.x * scale - text.align * edges[..., 0].max()
        cover, x, y = lettering.fill(edges + np.array([start, round(text.y * scale)]))
        patch = pixels[y : y + cover.shape[0], x : x + cover.shape[1]]
        patch += cover[: patch.shape[0], : patch.shape[1], None] * (np.array(text.colour) - patch)
