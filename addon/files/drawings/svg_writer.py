"""Curves as an SVG drawing at true size."""

import re
from collections.abc import Iterator
from itertools import islice
from xml.sax.saxutils import escape

import numpy as np

from ....solver.drafting import ArcChain, are_straight, winding_numbers
from ....solver.vectors import Array
from .sheet import Shape, Sheet

_STROKE = 0.002  # as a share of the drawing's size; the page has as much to spare on each side
_MOST_NESTED = 2000  # outlines in one shape, beyond which their directions are left as they are
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def svg_text(sheet: Sheet, arcs: list[ArcChain] | None, notes: list[str]) -> str:
    """Its size is in millimetres, and its coordinates in the model's units.

    A shape's closed splines are one path, so that holes stay holes. Each open one is a path of its own.
    """
    flat = sheet.flat([] if arcs else notes)
    points, stroke = np.concatenate(flat).conj(), _STROKE * sheet.size
    low = np.array([points.real.min(), points.imag.min()]) - stroke
    extent = np.array([points.real.max(), points.imag.max()]) + stroke - low
    width, height = (
        np.format_float_positional(side, 10, fractional=False, trim="-")
        for side in 1000 * sheet.unit * extent
    )
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="{" ".join(f"{each:.15g}" for each in (*low, *extent))}" fill="none" stroke="black" '
        f'stroke-width="{stroke:.3g}" stroke-linecap="round" stroke-linejoin="round">'
    )
    splines = zip(flat, arcs or [None] * len(flat), strict=True)
    paths = [
        path for shape in sheet.shapes for path in _paths(shape, list(islice(splines, len(shape.chains))))
    ]
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', head, *paths, "</svg>\n"])


def _paths(shape: Shape, splines: list[tuple[Array, ArcChain | None]]) -> Iterator[str]:
    def data(index: int, backwards: bool = False) -> str:
        cubics, arcs = splines[index]
        if arcs is None:
            return _curves(cubics[::-1, ::-1] if backwards else cubics, shape)
        return _arcs(ArcChain(arcs.points[::-1], -arcs.sweeps[::-1]) if backwards else arcs)

    title = f"<title>{escape(_NOT_XML.sub('', shape.name))}</title>"
    if closed := [index for index, chain in enumerate(shape.chains) if chain.closed]:
        is_nonzero = shape.fill_rule == "NONZERO"
        turned = [False] * len(closed) if is_nonzero else _to_reverse([splines[index][0] for index in closed])
        outlines = " ".join(f"{data(*each)} Z" for each in zip(closed, turned, strict=True))
        paint = ' fill="silver"' * bool(shape.fill_rule) + ' fill-rule="evenodd"' * (not is_nonzero)
        yield f'  <path d="{outlines}"{paint}>{title}</path>'
    for index, chain in enumerate(shape.chains):
        if not chain.closed:
            yield f'  <path d="{data(index)}">{title}</path>'


def _to_reverse(outlines: list[Array]) -> list[bool]:
    """Those that run the same way as the outline around them, and so are no holes by the nonzero rule."""
    if not 1 < len(outlines) <= _MOST_NESTED:
        return [False] * len(outlines)
    starts = np.array([each[0, 0] for each in outlines])
    inside = np.array([winding_numbers(starts, each) != 0 for each in outlines]) & ~np.eye(
        len(starts), dtype=bool
    )
    spokes = [(each - each[0, 0]).ravel() for each in outlines]
    is_left, depth = (
        np.array([(each[:-1].conj() * each[1:]).imag.sum() > 0 for each in spokes]),
        inside.sum(axis=0),
    )
    outermost = (inside & (depth == 0)[:, None]).argmax(axis=0)
    return ((depth > 0) & ((is_left == is_left[outermost]) == (depth % 2 == 1))).tolist()


def _curves(cubics: Array, shape: Shape) -> str:
    straight = are_straight(np.stack([cubics.real, cubics.imag], axis=-1), shape.noise).tolist()
    steps = (
        f"L {_place(end)}" if is_line else f"C {_place(first)} {_place(second)} {_place(end)}"
        for (_, first, second, end), is_line in zip(cubics.tolist(), straight, strict=True)
    )
    return " ".join([f"M {_place(cubics[0, 0])}", *steps])


def _arcs(arcs: ArcChain) -> str:
    steps = [f"M {_place(arcs.points[0])}"]
    for start, end, sweep in zip(arcs.points[:-1], arcs.points[1:], arcs.sweeps, strict=True):
        if not sweep:
            steps.append(f"L {_place(end)}")
            continue
        # The ends and the radius of nearly half a circle hardly fix its centre, so such an arc is halved.
        middle = (start + end) / 2 - 0.5j * (end - start) * np.tan(sweep / 4)
        radius = abs((end - start) / 2 / np.sin(sweep / 2))
        steps += [
            f"A {radius:.15g} {radius:.15g} 0 0 {int(sweep < 0)} {_place(point)}"
            for point in ([middle, end] if abs(sweep) > 3 else [end])
        ]
    return " ".join(steps)


def _place(point: complex) -> str:
    """The page's y points down."""
    return f"{point.real + 0.0:.13g} {0.0 - point.imag:.13g}"
