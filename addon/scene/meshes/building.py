"""From a curve object to the arrays of its body. Nothing in the file is changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from mathutils import Matrix

from ....solver import meshing
from ....solver.meshing import DenseRings, PolygonMesh, Rings, Section
from ....solver.vectors import Array
from ...recipe.errors import Refusal, counted
from .. import bulk
from ..output import inverse
from .bevels import has_section, is_filled, profile_of, section_of
from .fills import runs_backward
from .options import MeshOptions
from .overlaps import without_overlaps
from .plates import plate
from .sampling import sampled
from .splines import Splines, read_splines
from .union import united

SOURCE_TYPES = ("CURVE", "FONT")
MOST_RINGS, MOST_VERTICES = 3_000_000, 40_000_000  # each takes a few gigabytes to build
# Where a branch starts, the body strays from its curve by at most this share of its reach.
_AT_BRANCH = 0.1
# On a surface, it strays by at most these shares of its reach; a lifted ribbon, by a share of its lift.
_TUBE_ON_SURFACE, _RIBBON_ON_SURFACE, _OF_LIFT = 0.2, 0.02, 0.5
_SURFACE_STEPS = 8  # places in each segment at which that is checked
_NO_BODY = "The curve has no body. Set Body to Tube, Ribbon or Fill, or give it a bevel or an extrusion"


class MeshedBody(NamedTuple):
    mesh: PolygonMesh  # its paths are the numbers of the curve's splines
    matrix: Any  # for its object: the curve's place and rotation. The scale is in the vertices
    materials: Array  # the slot of each of the curve's splines
    warnings: list[str]


def body_of(obj: Any, depsgraph: Any, options: MeshOptions, recipe: Any) -> MeshedBody:
    """The body as the artist sees it, before any modifier that acts on its faces. Raises `Refusal`.

    `recipe` is the curve's own, or the `Settings` that made it. It says whether the curve lies on something.
    """
    if obj.type not in SOURCE_TYPES:
        raise Refusal("It is not a curve. Make a Cable, a Pipe or a Road of it first" + _about_nodes(obj))
    inverse(obj.matrix_world)  # refuses a scale of zero
    location, rotation, _ = obj.matrix_world.decompose()
    matrix = Matrix.LocRotScale(location, rotation.normalized(), None)
    linear = np.array(matrix)[:3, :3].T @ np.array(obj.matrix_world)[:3, :3]
    with _as_deformed(obj, depsgraph) as curve:
        materials = bulk.get(curve.splines, "material_index", np.int32)
        builder = _Builder(obj, options, linear, materials, bool(recipe.surface or recipe.collide))
        mesh = builder.build(curve)
    return MeshedBody(mesh, matrix, materials, builder.warnings + _left_out(obj))


@contextmanager
def _as_deformed(obj: Any, depsgraph: Any) -> Iterator[Any]:
    """The splines as shape keys and hooks have moved them, or those of a text's letters."""
    if obj.type == "CURVE" and not (obj.data.shape_keys or obj.modifiers):
        yield obj.data
        return
    evaluated = obj.evaluated_get(depsgraph)
    try:
        yield evaluated.to_curve(depsgraph, apply_modifiers=True)
    finally:
        evaluated.to_curve_clear()


def _about_nodes(obj: Any) -> str:
    has_nodes = any(each.type == "NODES" for each in obj.modifiers)
    return ". A modifier's tube is a mesh already: for that, use Object > Convert > Mesh" * has_nodes


def _left_out(obj: Any) -> list[str]:
    shown = [each for each in obj.modifiers if each.show_viewport]
    moves_points = ("HOOK", "SOFT_BODY", "MESH_DEFORM")
    first = next(
        (k for k, each in enumerate(shown) if not (each.type in moves_points or each.use_apply_on_spline)),
        len(shown),
    )
    warnings = [f"The modifier '{each.name}' is not in the mesh. Add it there" for each in shown[first:]]
    if obj.data.twist_smooth and obj.data.dimensions == "3D":
        warnings.append("The curve's twist Smooth is not in the mesh")
    return warnings


class _Builder:
    def __init__(
        self, obj: Any, options: MeshOptions, linear: Array, materials: Array, on_surface: bool
    ) -> None:
        self.obj, self.options, self.linear, self.materials = obj, options, linear, materials
        self.on_surface = on_surface
        self.warnings: list[str] = []

    def build(self, curve: Any) -> PolygonMesh:
        settings = self.obj.data
        section = section_of(settings, self.options) if has_section(settings) else None
        found = read_splines(curve, exact_twist=bool(section and not section.is_round))
        if not section and not (is_filled(settings) and found and found.centrelines.layout.closed.any()):
            raise Refusal(_NO_BODY + _about_nodes(self.obj))
        if not found or settings.bevel_factor_start == settings.bevel_factor_end:
            raise Refusal("The curve has no spline with a length")
        if lost := len(curve.splines) - len(found.numbers):
            self.warnings.append(
                f"Left out {counted(lost, 'spline')} with no length, or a value that is not a number"
            )
        rings = self._rings(found, section or Section.line(0))
        filled = rings.layout.closed & is_filled(settings) & (not section or not section.layout.closed.any())
        parts = list(self._plates(rings, found.numbers, filled, section))
        if section and not filled.all():
            parts.append(self._swept(rings.only(~filled), found.numbers[~filled], section))
        if not any(len(part.sizes) for part in parts):
            raise Refusal("The body has no faces: its radius is zero, or its outlines enclose nothing")
        return PolygonMesh.join(parts)

    def _rings(self, splines: Splines, section: Section) -> Rings:
        facet, lines = self.options.facet_angle, splines.centrelines
        most = lines.angles.sum() / facet + lines.layout.size
        if most > MOST_RINGS or most * section.layout.size > MOST_VERTICES:
            raise Refusal(
                f"The mesh would have up to {most * section.layout.size:,.0f} vertices. "
                "Choose a larger Facet Angle, or fewer Sides"
            )
        share = self._share_on_surface(section)
        samples = sampled(self.obj.data, splines, facet, 1 if np.isinf(share) else _SURFACE_STEPS)
        return meshing.thin(samples, section, facet, self.linear, self._leeway(samples, section, share))

    def _share_on_surface(self, section: Section) -> float:
        """How far the body may stray from a surface that it lies on, as a share of its reach."""
        curve = self.obj.data
        if section.is_ribbon and curve.offset and curve.dimensions == "3D":
            return max(_OF_LIFT * abs(curve.offset) / section.reach, _RIBBON_ON_SURFACE / 2)
        if self.on_surface:
            return _RIBBON_ON_SURFACE if section.is_ribbon else _TUBE_ON_SURFACE
        return np.inf

    def _leeway(self, samples: DenseRings, section: Section, share: float) -> Array | None:
        """How far the body may cut across its bends: see `thin`."""
        shares = np.full(samples.layout.size, share)
        slots = meshing.joints_with_branches(samples)
        if self.options.weld and section.reach:
            hosts = meshing.buried_ends(samples, section.reach).hosts
            slots = np.concatenate([slots, hosts, samples.layout.next[hosts]])
        shares[slots] = np.minimum(shares[slots], _AT_BRANCH)
        if np.isinf(shares).all() or not section.reach:
            return None
        return (
            shares * section.reach * np.maximum(abs(samples.radii), 0.01 * abs(samples.radii).max() + 1e-30)
        )

    def _plates(
        self, rings: Rings, numbers: Array, filled: Array, section: Section | None
    ) -> Iterator[PolygonMesh]:
        """Blender fills the splines of each material by themselves."""
        settings = self.obj.data
        rule = (
            "NONZERO"
            if self.obj.type == "FONT" or getattr(settings, "fill_rule", "") == "NONZERO"
            else "EVEN_ODD"
        )
        if section and section.points[1, 0] < section.points[1, -1]:
            section = replace(section, points=section.points[:, ::-1], sharp=section.sharp[::-1])
        for material in np.unique(self.materials[numbers[filled]]).tolist():
            own = filled & (self.materials[numbers] == material)
            if mesh := plate(rings.only(own), section, settings.fill_mode, rule, self.linear):
                yield replace(mesh, paths=numbers[own][mesh.paths])

    def _swept(self, rings: Rings, numbers: Array, section: Section) -> PolygonMesh:
        layout, caps = rings.layout, self.options.caps
        if self.obj.data.dimensions == "2D" and not section.is_round:  # Blender runs a 2D outline clockwise
            rings = rings.reversed(layout.closed & ~runs_backward(layout, rings.points))
        if self.options.weld:
            rings, firsts = meshing.chained(rings, section, self.materials[numbers])
            numbers = numbers[firsts]
            rings = meshing.with_narrowed_ends(rings, section) if section.is_round else rings
        self._warn(rings, numbers, section)
        welds_solids = self.options.weld and not section.is_ribbon
        mesh = meshing.sweep(rings, section, "FLAT" if welds_solids and caps == "NONE" else caps, self.linear)
        targets = meshing.tip_targets(rings, section, mesh)
        if section.is_ribbon:
            mesh, targets = meshing.gathered(mesh, rings, targets)
        if self.options.weld and section.is_ribbon:
            mesh = without_overlaps(mesh, rings, section, targets)
        else:
            mesh = mesh.merged(targets)
        if welds_solids and len(mesh.sizes):
            mesh = self._welded(mesh, rings, section)
            mesh = mesh.only(~mesh.is_cap) if caps == "NONE" else mesh
        return replace(mesh, paths=numbers[mesh.paths])

    def _welded(self, mesh: PolygonMesh, rings: Rings, section: Section) -> PolygonMesh:
        first, second, _ = meshing.touches(rings, section.reach)
        if not len(first):
            return mesh
        if not section.is_solid:
            profile = profile_of(self.obj.data)
            what = f"The profile {profile.name}" if profile else "The bevel"
            raise Refusal(
                f"{what} is open, so its body is no solid and cannot be welded. Close it, or turn Weld off"
            )
        pairs = rings.layout.path[np.stack([first, second])]
        radii = rings.layout.reduce(np.maximum, abs(rings.radii))[pairs]
        result = united(mesh, pairs, radii.min() * section.reach * np.linalg.norm(self.linear, axis=0).min())
        if not result:
            raise Refusal(
                "The weld failed: Blender's Boolean gave no watertight solid. "
                "Try other Sides or a smaller Width, or turn Weld off"
            )
        return result

    def _warn(self, rings: Rings, numbers: Array, section: Section) -> None:
        def place(slots: Array) -> str:
            matrix = np.array(self.obj.matrix_world)
            x, y, z = (matrix[:3, :3] @ rings.points[:, slots[0]] + matrix[:3, 3]).round(4) + 0.0
            others = len(np.unique(rings.layout.path[slots])) - 1
            more = f", and on {counted(others, 'other spline')}" if others else ""
            return f"on spline {numbers[rings.layout.path[slots[0]]]} near ({x:.4g}, {y:.4g}, {z:.4g}){more}"

        if len(slots := meshing.folds(rings, section)):
            fate = "is gathered or folds" if section.is_ribbon else "folds through itself"
            self.warnings.append(f"The body is too wide for its bend {place(slots)}, and {fate} there")
        if len(slots := np.flatnonzero(rings.half_cosines < 1 / meshing.MITRE_LIMIT)):
            self.warnings.append(f"The body narrows {place(slots)}: the corner is too sharp to mitre")
        if self.options.caps == "ROUND" and section.cap and not meshing.can_be_round(section):
            self.warnings.append("The caps are flat: a profile with a hole or a deep notch cannot be domed")
