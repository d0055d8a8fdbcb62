"""What a drawing needs before it is fitted: As Drawn unless the user says otherwise, and its fill rules."""

from dataclasses import replace

import numpy as np

from ....solver.drafting import fill_boundary
from ...recipe.errors import Hint, counted
from ...recipe.outlines import drawn_segments, is_exact
from ...recipe.settings import SCHEME, Settings
from ...recipe.source_path import SourcePath
from ..groups import Group, drawn_path, path_of_chain

_FAIRED = Hint(
    "The drawing has only straight lines, so the curve flows through their ends",
    "the As Drawn preset",
    "--preset as-drawn",
)


def for_drawing(groups: list[Group], settings: Settings, notes: list[str]) -> tuple[list[Group], Settings]:
    """The groups of one file and the settings to fit them with. Any other file is as drawn only if asked."""
    if groups[0].kind == "POINTS":
        return [_as_cubics(group) for group in groups] if settings.as_drawn else groups, settings
    if groups[0].kind == "CURVES" and "as_drawn" not in settings.choices:
        settings = _by_default(settings)
    if settings.as_drawn and settings.choices.get("preset", "AS_DRAWN") == "AS_DRAWN":
        groups = [replace(group, **_with_handles(group)) for group in groups]
    if settings.body == "FILL" and any(group.fill_rule for group in groups):
        groups = _as_filled(groups, notes)
    return groups, settings


def drawing_hints(group: Group, settings: Settings) -> tuple[Hint, ...]:
    """For a drawing of straight lines, unless the user has said how to fair it."""
    is_unasked = "preset" not in settings.choices and is_exact(replace(settings, as_drawn=True))
    is_bent = group.kind == "LINES" and any(len(path.points) > 2 for path in group.paths)
    return (_FAIRED,) if is_bent and is_unasked and not settings.as_drawn else ()


def _by_default(settings: Settings) -> Settings:
    if settings.straight_ratio is not None and "preset" in settings.choices:
        return settings  # such a preset follows the drawing's outlines by itself
    if settings.choices.get("preset", "AS_DRAWN") == "AS_DRAWN":
        implied = {"preset": "AS_DRAWN"}
    else:  # the preset fairs the drawing through its true shape, as a scheme that is named does
        implied = {"as_drawn": True, "scheme": SCHEME.default}

    return replace(settings, as_drawn=True, choices=implied | dict(settings.choices))


def _as_cubics(group: Group) -> Group:
    """Our own JSON may hold quintics, whose joints and handles are not their whole shape."""
    paths = list(group.paths)
    for index, chain in enumerate(group.exact):
        if chain.degree > 3 and len(paths[index].points) > 1:
            old, new = paths[index], path_of_chain(chain)
            before, after = (np.linalg.norm(np.diff(p.points, axis=0), axis=1).cumsum() for p in (old, new))
            at, known = np.append(0, after) / after[-1], np.append(0, before) / before[-1]
            given = {
                name: getattr(old, name) for name in ("radius", "tilt") if getattr(old, name) is not None
            }
            carried = {name: np.interp(at, known, values) for name, values in given.items()}
            paths[index] = replace(new, true_radius=old.true_radius, **carried)
    return replace(group, paths=paths)


def _with_handles(group: Group) -> dict[str, list]:
    """The group's paths and lines, with a polyline's straight edges and corners made part of its shape."""
    paths, lines = list(group.paths), list(group.lines)
    plain = [index for index, path in enumerate(paths) if path.handles is None and len(path.points) > 1]
    for index, cubics in zip(
        plain, drawn_segments([paths[at] for at in plain]) if plain else (), strict=True
    ):
        paths[index], source = drawn_path(cubics, paths[index].closed)
        lines[index] = lines[index][source]
    return {"paths": paths, "lines": lines}


def _as_filled(groups: list[Group], notes: list[str]) -> list[Group]:
    """Each filled shape as the boundary of what a viewer fills. Blender fills by the even-odd rule."""
    kept, tangled = [], []
    for group in groups:
        if not group.fill_rule:
            paths = [path for path in group.paths if path.closed]
        elif (paths := _boundary(group)) is None:
            paths = [drawn_path(cubics, True)[0] for cubics in drawn_segments(group.paths, close=True)]
            tangled.append(group.name)
        kept += [replace(group, paths=paths)] * bool(paths)
    if tangled:
        notes.append(
            f"the outlines of {counted(len(tangled), 'shape')}, first {tangled[0]}, are too tangled "
            "to merge; check the fill where they overlap"
        )
    if kept and len(kept) < len(groups):
        notes.append(f"left out {counted(len(groups) - len(kept), 'shape')} with no area to fill")
    return kept or groups


def _boundary(group: Group) -> list[SourcePath] | None:
    """A viewer fills an open outline as if a line closed it."""
    flat = [cubics[..., 0] + 1j * cubics[..., 1] for cubics in drawn_segments(group.paths, close=True)]
    if (outlines := fill_boundary(flat, group.fill_rule == "NONZERO")) is None:
        return None
    unchanged = {id(own): path for own, path in zip(flat, group.paths, strict=True) if path.closed}
    return [
        unchanged.get(id(own)) or drawn_path(np.stack([own.real, own.imag, 0 * own.real], axis=-1), True)[0]
        for own in outlines
    ]
