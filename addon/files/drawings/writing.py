"""Writes curves as they are, as the drawing that a file's extension names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....solver.drafting import box_of
from ...recipe.errors import counted
from ..formats import ArcFormat
from .dxf_writer import dxf_text
from .sheet import Shape, Sheet
from .svg_writer import svg_text


def write_drawing(
    path: Path, shapes: Sequence[Shape], form: ArcFormat, notes: list[str], shown_unit: float | None = None
) -> str:
    """Write an SVG or a DXF, and give its size: '80 × 30 mm, in 8 lines and arcs'.

    A DXF's numbers are in `shown_unit`, in metres, or else in the shapes' own.
    Raises `FileError` before anything is written.
    """
    sheet = Sheet.of(shapes)
    arcs = sheet.arcs(form.arc_tolerance, notes) if form.arcs else None
    text = (
        svg_text(sheet, arcs, notes) if path.suffix.lower() == ".svg" else dxf_text(sheet, arcs, shown_unit)
    )
    path.write_text(text, encoding="utf-8")
    low, high = box_of(np.concatenate(sheet.cubics) @ sheet.axes[:2].T)
    size = "{:,.6g} × {:,.6g} mm".format(*np.round(1000 * sheet.unit * (high - low), 4))
    pieces = counted(sum(len(each.sweeps) for each in arcs or ()), "line or arc", "lines and arcs")
    return f"{size}, in {pieces}" if arcs else size
