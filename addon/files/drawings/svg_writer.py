"""Planar curves as an SVG drawing."""

import re
from collections.abc import Sequence
from xml.sax.saxutils import escape

import numpy as np

from ....solver import Spline
from ..limits import FileError

_FLAT = 1e-5  # how far from one plane curves may lie, and how far cubics may stray, as a share of their size
_ROUNDING = 2e-7  # Blender's float32, as a share of the largest coordinate
_MARGIN = 0.03
_STROKE = 0.002
_PIXELS = 1000  # the longer side, as a viewer first shows it
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def svg_text(names: Sequence[str], splines: Sequence[Spline]) -> str:
    """One path for each spline, in the model's units, with the second axis up."""
    points = np.concatenate([spline.segments.reshape(-1, 3) for spline in splines])
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    page = _page_axes(points, _FLAT * size + _ROUNDING * np.abs(points).max())
    cubics = [spline if spline.degree == 3 else spline.to_cubics(_FLAT * size) for spline in splines]
    drawn = [cubic.segments @ page for cubic in cubics]
    corners = np.concatenate(drawn).reshape(-1, 2)
    low, extent = corners.min(axis=0) - _MARGIN * size, np.ptp(corners, axis=0) + 2 * _MARGIN * size
    width, height = _PIXELS * extent / extent.max()
    paths = [
        f'  <path d="{_outline(segments, spline.closed)}"><title>{_text(name)}</title></path>'
        for name, spline, segments in zip(names, splines, drawn, strict=True)
    ]
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.1f}" height="{height:.1f}" '
        f'viewBox="{_numbers(np.append(low, extent))}" fill="none" stroke="black" '
        f'stroke-width="{_STROKE * size:.3g}" stroke-linecap="round" stroke-linejoin="round">'
    )
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', head, *paths, "</svg>\n"])


def _page_axes(points: np.ndarray, tolerance: float) -> np.ndarray:
    """The directions of right and down, as columns. A coordinate plane keeps its own axes."""
    x, y, z = np.eye(3)
    for right, up, normal in ((x, y, z), (x, z, y), (y, z, x)):
        if np.ptp(points @ normal) <= tolerance:
            return np.stack([right, -up], axis=1)
    centred = points - points.mean(axis=0)
    normal = np.linalg.svd(centred, full_matrices=False)[2][2]
    if (depth := np.ptp(centred @ normal)) > tolerance:
        raise FileError(
            f"an SVG needs planar curves, and these leave their plane by {depth:.3g}; write .json or .blend"
        )
    normal *= np.copysign(1, normal[2])
    right = np.cross(z, normal)
    right /= np.linalg.norm(right)
    return np.stack([right, np.cross(right, normal)], axis=1)


def _text(name: str) -> str:
    return escape(_NOT_XML.sub("", name))


def _outline(segments: np.ndarray, closed: bool) -> str:
    curves = " ".join(f"C {_numbers(segment[1:])}" for segment in segments)
    return f"M {_numbers(segments[0, 0])} {curves}" + (" Z" if closed else "")


def _numbers(values: np.ndarray) -> str:
    return " ".join(f"{value + 0.0:.12g}" for value in values.ravel().tolist())
