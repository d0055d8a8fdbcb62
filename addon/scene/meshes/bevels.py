"""The cross-section that a curve's bevel, extrusion or Bevel Object gives it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....solver.meshing import CREASE, Centrelines, Section, ladder, one_outline, signed_areas, thin
from ....solver.toolkit import Layout
from ....solver.vectors import Array, norm, unit
from ...recipe.errors import Refusal
from .fills import fill, runs_backward
from .options import MeshOptions
from .splines import read_splines

_NO_AREA = 1e-6  # of a profile, as a share of its size squared


def is_filled(curve: Any) -> bool:
    return curve.dimensions == "2D" and curve.fill_mode != "NONE"


def profile_of(curve: Any) -> Any:
    return curve.bevel_object if curve.bevel_mode == "OBJECT" else None


def has_section(curve: Any) -> bool:
    if curve.bevel_mode == "OBJECT":
        return bool(curve.bevel_object)
    return bool(curve.bevel_depth or curve.extrude)


def section_of(curve: Any, options: MeshOptions) -> Section:
    """For a curve that `has_section`. Raises `Refusal` if its Bevel Object is empty."""
    centre = -curve.offset
    if profile := profile_of(curve):
        section = _of_object(profile, options.facet_angle)
        return replace(section, points=section.points + np.array([[centre], [0]]))
    if not curve.bevel_depth:
        return Section.line(curve.extrude, centre)
    part = (
        curve.fill_mode
        if curve.dimensions == "3D"
        else {"NONE": "FULL", "BOTH": "HALF"}.get(curve.fill_mode, curve.fill_mode)
    )
    if curve.bevel_mode == "ROUND" and part == "FULL" and not curve.extrude:
        return Section.circle(abs(curve.bevel_depth), options.sides, centre)
    x, y = abs(curve.bevel_depth) * _quarter(curve, options.sides)
    upper, lower = np.stack([-x, y + curve.extrude])[:, ::-1], np.stack([-x, -y - curve.extrude])
    points = np.hstack(
        [upper[:, -1:] if part == "BACK" else upper, lower[:, :1] if part == "FRONT" else lower]
    )
    if part == "FULL":
        points = np.hstack([points, -points])
    points = points[:, norm(points - np.roll(points, 1, axis=1)) > 1e-6 * abs(curve.bevel_depth)]
    section = _outlined(one_outline(points.shape[1], part == "FULL"), points + np.array([[centre], [0]]))
    return replace(section, sharp=section.sharp & (curve.bevel_mode != "ROUND"))


def _quarter(curve: Any, sides: int) -> Array:
    """One corner of the bevel, from (1, 0) to (0, 1)."""
    if curve.bevel_mode == "ROUND":
        turn = np.linspace(0, np.pi / 2, -(-sides // 4) + 1)
        return np.stack([np.cos(turn), np.sin(turn)])
    count = curve.bevel_resolution + 1
    curve.bevel_profile.initialize(count)
    return np.array([(1, 0), *(each.location[:] for each in curve.bevel_profile.segments[1:count]), (0, 1)]).T


def _of_object(profile: Any, facet_angle: float) -> Section:
    found = read_splines(profile.data) if profile.type == "CURVE" else None
    flat = _seen_from_above(found.centrelines, profile.scale) if found else None
    if not flat or not flat.layout.size:
        raise Refusal(f"The profile {profile.name} is empty: no spline has a length in its own X and Y")
    rings = thin(flat.sample(facet_angle), Section.line(0), facet_angle, np.eye(3))
    layout, size = rings.layout, np.ptp(rings.points, axis=1).max()
    # Outlines are turned to face outward. One with no inside faces as it does in Blender.
    has_area = abs(signed_areas(layout, rings.points)) > _NO_AREA * size**2
    rings = rings.reversed(runs_backward(layout, rings.points) | ~has_area)
    return _outlined(layout, rings.points[:2], rings.is_crease)


def _seen_from_above(lines: Centrelines, scale: Any) -> Centrelines:
    control = lines.control * np.array([[scale.x], [scale.y], [0]])
    return Centrelines(lines.layout, control, 0 * lines.tilts, 1 + 0 * lines.radii).with_length()[0]


def _outlined(layout: Layout, points: Array, sharp: Array | None = None) -> Section:
    """With a cap over the closed outlines, which are made one where they overlap."""
    section = Section(layout, points, np.zeros(layout.size, bool))
    heading = unit(section.edges)
    turns = np.angle((heading[0] + 1j * heading[1]) * (layout.behind(heading[0] - 1j * heading[1])))
    section = replace(section, sharp=(abs(turns) > CREASE) & ~layout.is_end if sharp is None else sharp)
    if not layout.closed.any():
        return section
    if len(layout.counts) == 1 and (turns > 1e-3).all() and turns.sum() < 3 * np.pi:
        return replace(section, cap=ladder(layout.size))
    closed, rest = layout.spread(layout.closed), ~layout.closed
    area = fill(layout.keep(closed), points[:, closed], "NONZERO")
    if not area:
        return section
    is_crossing = (area.points != points[:, closed][:, area.sources]).any(axis=0)
    return Section(
        Layout(
            np.append(area.layout.counts, layout.counts[rest]),
            np.append(area.layout.closed, layout.closed[rest]),
        ),
        np.hstack([area.points, points[:, ~closed]]),
        np.append(section.sharp[closed][area.sources] | is_crossing, section.sharp[~closed]),
        tuple(area.faces),
    )
