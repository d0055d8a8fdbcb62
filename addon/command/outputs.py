"""The fitted curves of one input, in the format that the output's extension names."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from ...solver import Spline
from ...solver.drafting import BezierChain
from ..files.drawings.sheet import Shape
from ..files.drawings.writing import write_drawing
from ..files.formats import (
    MESH_SUFFIXES,
)
from ..files.groups import Group
from ..files.json_curves import curves_text
from ..files.samples import samples_text
from ..files.text import as_name
from ..recipe.errors import counted
from ..recipe.fitted import Fitted
from .inputs import Input
from .request import Request


def write_outputs(
    output: Path, preview: Path | None, read: Input, fits: list[Fitted], request: Request, notes: list[str]
) -> str:
    """Gives what there is to add to the summary."""
    pairs, size = list(zip(read.groups, fits, strict=True)), ""
    splines = [spline for fitted in fits for spline in fitted.written.splines]
    paths = [path for fitted in fits for path in fitted.written.paths]
    names = [
        group.title(index) + f" strand {number}" * (len(own) > 1)
        for group, fitted in pairs
        for index, own in enumerate(_by_path(fitted))
        for number in range(1, len(own) + 1)
    ]
    match output.suffix.lower():
        case ".blend":
            from .blender.scenes import write_blend

            write_blend(output, pairs, read.units)
        case suffix if suffix in MESH_SUFFIXES:
            from .blender.meshes import write_meshes

            faces = write_meshes(
                output, [(group.name, fitted) for group, fitted in pairs], request.mesh, notes
            )
            size = f", {counted(faces, 'face')}"
        case ".svg" | ".dxf":
            size = f", {write_drawing(output, _shapes(read.shapes, fits), request.arcs, notes)}"
        case ".csv":
            _write_text(output, samples_text(names, splines, request.sampling))
        case _:
            _write_text(output, curves_text(names, splines, paths))
    if preview:
        from ..view.picture import render_png

        render_png(preview, splines, [path.points for path in paths])
    return size


def _shapes(groups: list[Group], fits: list[Fitted]) -> list[Shape]:
    """One for each object or shape that was read, and for each name that it gives its paths."""
    fitted_paths, shapes = (own for fitted in fits for own in _by_path(fitted)), []
    for group in groups:
        named: dict[str, list[BezierChain]] = {}
        for index, splines in enumerate(islice(fitted_paths, len(group.paths))):
            chains = group.exact[index : index + 1] or [BezierChain(s.segments, s.closed) for s in splines]
            title = group.titles[index] if group.titles else ""
            named.setdefault(as_name(title or group.name), []).extend(chains)
        shapes += [
            Shape(name, chains, group.unit or 1.0, group.fill_rule, group.noise)
            for name, chains in named.items()
        ]
    return shapes


def _write_text(output: Path, parts: Iterable[str]) -> None:
    with output.open("w", encoding="utf-8") as file:
        file.writelines(parts)


def _by_path(fitted: Fitted) -> list[list[Spline]]:
    """The splines to write for each path that was given: a rope has several, and one left out none."""
    splines, each = iter(fitted.written.splines), len(fitted.written.splines) // len(fitted.splines)
    return [list(islice(splines, each * kept)) for kept in fitted.kept.tolist()]
