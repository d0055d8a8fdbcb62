"""Finds a link's paths in its source as that is now."""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ....solver.toolkit import Routes, edge_keys
from ...recipe.errors import Refusal
from ...recipe.geometry import Geometry
from ...scene import bulk, sources
from ...scene.sources.mesh import current_mesh
from ..route import Route
from .cage import SubdivisionCage
from .rerouting import ShareFace
from .store import LinkState
from .track import TrackedPaths, find_keys, position_keys

_DRAWINGS = ("GPENCIL", "GREASEPENCIL")
_SUBDIVISIONS = ("SUBSURF", "MULTIRES")
_UNDO_STEPS = 256  # the most that Blender keeps

# Undo in Edit Mode takes back the source's edges, but not the link's state. So the tracks that each curve
# has left behind are kept, by its session_uid, for as long as Undo's own steps are.
_EARLIER: dict[int, deque[TrackedPaths]] = {}


def forget(curve: Any = None) -> None:
    """Drop the earlier tracks of a curve, or of all."""
    if curve is None:
        _EARLIER.clear()
    else:
        _EARLIER.pop(curve.session_uid, None)


def with_paths(known: LinkState, cage: SubdivisionCage, geometry: Geometry, routes: Routes) -> LinkState:
    """The state of a link to these paths."""
    coarse = cage.coarse(routes) if cage.is_cut else None
    under = None if coarse is None else TrackedPaths.of(cage.geometry, coarse)
    return replace(known, track=TrackedPaths.of(geometry, routes), cage=under)


def traced(curve: Any, source: Any, known: LinkState, geometry: Geometry, state: Any) -> LinkState:
    """Brought up to date with `geometry`, as read in that `state`. Raises `Refusal` if it cannot be."""
    track = known.track
    # Each keyframe of Grease Pencil is a new drawing, with strokes of its own.
    is_redrawn = known.whole and source.type in _DRAWINGS
    if track.fits(geometry) and not is_redrawn:
        if track.exits is None:
            return with_paths(known, cage_of(source, geometry, state), geometry, track.routes)
        under = known.cage and known.cage.moved(geometry.positions)
        return replace(known, track=track.moved(geometry.positions), cage=under)
    cage, under = cage_of(source, geometry, state), known.cage or track
    if under.fits(cage.geometry) and not is_redrawn:
        routes = cage.fine(under.routes)
    elif known.whole:
        routes = sources.read(source, sources.Scope(after_modifiers=state)).routes
        if not len(routes):  # as while an extruded vertex still lies on the one that it came from
            raise Refusal("Its loose edges have no length")
        if source.type == "MESH":  # the others have a direction of their own
            routes = track.like(geometry, routes)
    elif cage.is_cut and not known.cage:
        raise Refusal("Its Subdivision has changed, and the path does not lie along edges from before that")
    else:
        routes = cage.fine(
            _followed(curve, under, cage.geometry, _faces_of(source, None if cage.is_cut else state))
        )
    return with_paths(known, cage, geometry, routes)


def cage_of(source: Any, geometry: Geometry, state: Any) -> SubdivisionCage:
    cutting = [
        (each.show_render and each.render_levels)
        if state.mode == "RENDER"
        else (each.show_viewport and each.levels)
        for each in source.modifiers
        if state and each.type in _SUBDIVISIONS
    ]
    return SubdivisionCage.of(geometry, sum(map(bool, cutting)))


def _followed(curve: Any, track: TrackedPaths, geometry: Geometry, share_face: ShareFace) -> Routes:
    earlier = _EARLIER.setdefault(curve.session_uid, deque(maxlen=_UNDO_STEPS))
    routes = next((each.routes for each in reversed(earlier) if _is_back(each, geometry)), None)
    if routes is None:
        try:
            routes = track.followed(geometry, share_face).routes
        except Refusal:
            # The redo panel undoes a step and takes another, with no update in between.
            with suppress(Refusal, IndexError):
                return earlier[-1].followed(geometry, share_face).routes
            raise
    earlier.append(track)
    return routes


def _faces_of(source: Any, state: Any) -> ShareFace:
    """The faces are read only if a path has lost an edge."""

    @cache
    def corners() -> tuple[Any, Any]:
        with current_mesh(source, state) as mesh:
            vertices, sizes = (
                bulk.get(mesh.loops, "vertex_index", np.int32),
                bulk.get(mesh.polygons, "loop_total", np.int32),
            )
        return vertices, np.repeat(np.arange(len(sizes)), sizes)

    def share_face(one: int, other: int) -> bool:
        if source.type != "MESH":
            return False
        vertices, faces = corners()
        return bool(np.isin(faces[vertices == one], faces[vertices == other]).any())

    return share_face


def _is_back(track: TrackedPaths, geometry: Geometry) -> bool:
    """Equal edges alone could be those of another path with as many vertices."""
    return (
        track.fits(geometry) and (geometry.positions[track.routes.vertices] == track.positions).all(1).any()
    )


def found_again(route: Route, geometry: Geometry) -> Routes:
    """A stored route's paths in its source: by place, or else by number. Raises `Refusal`."""
    keys, routes = position_keys(geometry.positions), route.routes
    by_place = find_keys(keys, position_keys(route.geometry.positions))[0] if len(keys) else None
    if by_place is not None and (by_place >= 0).all():
        return replace(routes, vertices=by_place[routes.vertices])
    if route.numbers is not None:
        routes = replace(routes, vertices=route.numbers[routes.vertices].astype(np.int64))
        if np.isin(edge_keys(routes.edges()), edge_keys(geometry.edges)).all():
            return routes
    raise Refusal("The edges that it was made from are no longer in its source")


def with_root(geometry: Geometry, routes: Routes, earlier: Route, same_numbers: bool) -> Geometry:
    """A taper's root is the vertex that was active when the curve was made, and not the one being dragged."""
    was_root = earlier.geometry.is_root
    if was_root is None or not was_root.any() or not len(routes.vertices):
        return replace(geometry, is_root=None)
    old, is_root = was_root.argmax(), np.zeros(len(geometry.positions), bool)
    if same_numbers and earlier.numbers is not None and earlier.numbers[old] in routes.vertices:
        is_root[earlier.numbers[old]] = True
    else:
        gaps = geometry.positions[routes.vertices] - earlier.geometry.positions[old]
        is_root[routes.vertices[np.linalg.norm(gaps, axis=1).argmin()]] = True
    return replace(geometry, is_root=is_root)
