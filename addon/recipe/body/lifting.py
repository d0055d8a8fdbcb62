"""Lifts a ribbon until none of it is under the faces that it lies on."""

from dataclasses import replace

import numpy as np

from ....solver.surfaces import Surface
from ....solver.toolkit import positions
from ....solver.vectors import TINY, Array, cross, dot, norm, unit
from ..control_points.attributes import AttributeInterpolator
from ..control_points.ups import sampled, ups_along
from ..fitted import Fitted
from ..source_path import joined
from .vertex_count import BLENDERS_RESOLUTION

# A ribbon floats this share of its width above its faces, or the two would flicker through each other.
_CLEARANCE = 0.02
# It is probed at these shares of its half width, and along it this often for each of the faces' edges ...
_ACROSS = np.linspace(-1, 1, 5)[:, None]
_PER_EDGE = 4
# ... but at no more places than this, beyond those that it is drawn through.
_MOST_PLACES = 20_000
# A face that is steeper to the ribbon than this cosine is a wall, and no lift would clear it.
_WALL = 0.3
# A ribbon's lift shrinks with its radius, so none helps where that is below this share of its greatest.
_THIN = 0.2


def with_lift(fitted: Fitted, source: AttributeInterpolator) -> Fitted:
    """With `Body.lift`. A road on ground gets none, since it is the ground that is carved."""
    settings, body, scene = fitted.settings, fitted.body, fitted.settings.surroundings
    lies_on_faces = settings.tilt == "SURFACE" or scene.surface is not None
    if settings.body != "RIBBON" or not lies_on_faces or settings.max_grade is not None:
        return fitted
    surface = scene.surface or (scene.faces() if scene.faces else None)
    depth, key = (0.0, 0.0) if settings.lift < 0 else _deepest(fitted, source, surface)
    lift, warnings = depth + _CLEARANCE * 2 * body.half_width, fitted.warnings
    if depth > body.half_width:
        batch = source.batch
        path = fitted.paths[int(batch.spline_of(np.array([key]))[0])]
        place = path.place(round(float(np.interp(key, batch.keys, batch.stations))))
        cure = "Try Tilt: Surface, or a smaller Width" if scene.surface else "Pick its mesh as the Surface"
        warnings += (f"The ribbon is lifted by {lift:.2g}, to clear its faces near {place}. {cure}",)
    return replace(fitted, warnings=warnings, body=replace(body, lift=lift))


def _deepest(fitted: Fitted, source: AttributeInterpolator, surface: Surface | None) -> tuple[float, float]:
    """The lift that the deepest place of the drawn ribbon needs, and its key."""
    batch, body, steps = source.batch, fitted.body, fitted.body.steps
    keys = steps.keys if steps else batch.keys
    resolution = steps.resolution * steps.rules.stride if steps else BLENDERS_RESOLUTION
    drawn, keys = sampled(batch, keys, resolution if surface else np.maximum(resolution, BLENDERS_RESOLUTION))
    ups, layout = ups_along(drawn, keys, source, fitted.settings), drawn.layout
    radii = np.ones(len(keys)) if body.radii is None else np.interp(keys, *body.radii)
    if surface is None:  # the path's own edges are all that is known of the faces
        depths = dot(source.at(joined(fitted.paths)[1].T, keys) - drawn.points, ups)
    else:
        lengths = norm(layout.ahead(drawn.points) - drawn.points) * layout.is_span
        spacing = max(surface.edge_length / _PER_EDGE, lengths.sum() / _MOST_PLACES)
        counts = np.maximum(np.ceil(lengths / (spacing + TINY)).astype(int), 1 + layout.is_span)
        step, share = np.repeat(np.arange(layout.size), counts), positions(counts) / counts.repeat(counts)
        sides = unit(cross(drawn.tangents, ups)) * radii * body.half_width
        points, sides, ups, radii = (
            each[..., step] * (1 - share) + layout.ahead(each)[..., step] * share
            for each in (drawn.points, sides, ups, radii)
        )
        reach = 2 * body.half_width * radii.max() + surface.edge_length / 2
        probes = points[:, None] + _ACROSS * sides[:, None]
        depths = _depths(surface, probes, unit(ups), reach, fitted.settings.tilt == "SURFACE").max(axis=0)
        keys = keys[step]
    lifts = depths / np.maximum(radii, TINY) * (radii > _THIN * radii.max())
    return max(float(lifts.max()), 0.0), float(keys[lifts.argmax()])


def _depths(surface: Surface, probes: Array, ups: Array, reach: float, faces_out: bool) -> Array:
    """How far up each of the (3, k, n) probes must go to come out of the faces, if it is under any."""
    ups = np.broadcast_to(ups[:, None], probes.shape).reshape(3, -1)
    hits = surface.cast(probes.reshape(3, -1).T, ups.T, reach)
    facing = dot(surface.face_normals(hits.faces).T, ups)
    return np.where((facing if faces_out else abs(facing)) > _WALL, hits.distances, 0).reshape(
        probes.shape[1:]
    )
