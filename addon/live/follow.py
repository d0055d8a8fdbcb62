"""Brings one linked curve up to date with its source."""

from dataclasses import replace
from hashlib import sha1
from typing import Any

import numpy as np

from ...solver import FitError
from ...solver.toolkit import Routes
from ...solver.vectors import Array
from ..forms.properties import choices_of, show_choices
from ..recipe.errors import Refusal
from ..recipe.fitting import fit_paths
from ..recipe.geometry import Geometry, Reading
from ..recipe.settings import SIZED, Settings, settings_from
from ..scene import sources
from ..scene.guards import check_rewritable, users_of
from ..scene.output import rewrite
from .hand_edits import snapshot, was_edited
from .link import Memory, attach, link_of, recall, remember
from .track import Track

EDITED = "It was edited by hand"

_DRAWINGS = ("GPENCIL", "GREASEPENCIL")


def start(obj: Any, source: Any, reading: Reading, whole: bool, choices: str, tolerance: float) -> None:
    """Link a curve that has just been made from `reading`, with these choices and this tolerance."""
    link, matrix = link_of(obj.data), np.array(obj.matrix_world)
    attach(obj.data, source)
    link.choices, link.sized_tolerance = choices, tolerance
    show_choices(link)
    inputs = _digest(link, reading.geometry, reading.routes, np.array(source.matrix_world), matrix)
    track = Track.of(reading.geometry, reading.routes)
    remember(obj.data, Memory(track, whole, inputs, matrix, snapshot(obj.data)))


def discard_edits(curve: Any) -> None:
    """Let the next update overwrite the curve as it now is."""
    remember(curve, replace(recall(curve), inputs="", written=snapshot(curve)))


def relink(curve: Any, depsgraph: Any) -> None:
    """Follow what making a curve from the source would now read. Raises `Refusal` if that is nothing."""
    source = _source_of(curve)
    editing = source.mode.startswith("EDIT")
    state = sources.state_of(source, depsgraph, _settings(link_of(curve)).use_modifiers)
    reading = sources.read(source, sources.Scope(selected=editing, after_modifiers=state))
    track = Track.of(reading.geometry, reading.routes)
    remember(curve, replace(recall(curve), track=track, whole=not editing, inputs=""))


def is_deleted(source: Any) -> bool:
    """Deleting a source only takes it out of the scene, since the link still holds it."""
    return source is None or not (source.visible_get() or source.users_collection)  # the first is far quicker


def _source_of(curve: Any) -> Any:
    source = link_of(curve).source
    if is_deleted(source):
        raise Refusal("Its source was deleted")
    return source


def follow(curve: Any, depsgraph: Any) -> bool:
    """Returns whether the curve was written. If it could not be, it stays as it is and the link says why."""
    link, problem, written = link_of(curve), "", False
    try:
        written = _follow(curve, link, depsgraph)
    except (Refusal, FitError) as error:
        problem = str(error)
    if problem != link.problem:
        link.problem = problem
        if problem:  # a render or a script has no sidebar
            print(f"Fair Curves: {curve.name} is not following its source. {problem}")
    return written


def _follow(curve: Any, link: Any, depsgraph: Any) -> bool:
    memory, settings, source = recall(curve), _settings(link), _source_of(curve)
    users = users_of(curve)
    if not users:
        return False
    geometry, track = _traced(source, memory, depsgraph, settings.use_modifiers)
    # A render moves only its own copies of the objects.
    source_matrix, *matrices = (
        np.array(obj.evaluated_get(depsgraph).matrix_world) for obj in (source, *users)
    )
    # Linked duplicates share the splines. The one that lies on the source is the one that has not moved away.
    matrix = next((each for each in matrices if np.array_equal(each, memory.matrix)), matrices[0])
    inputs = _digest(link, geometry, track.routes, source_matrix, matrix)
    memory = replace(memory, track=track)
    remember(curve, memory)  # even while the curve cannot follow, so that it can later
    if was_edited(curve, memory.written):
        raise Refusal(EDITED)
    if inputs == memory.inputs:
        return False
    if curve.is_editmode:
        raise Refusal("It is in Edit Mode")
    check_rewritable(curve, users)
    if settings.tolerance == SIZED and link.sized_tolerance:  # sized once, or it would flicker
        settings = replace(settings, tolerance=link.sized_tolerance)
    fitted = fit_paths(geometry.paths(track.routes, source_matrix), settings)
    rewrite(curve, fitted, matrix)
    link.sized_tolerance = fitted.tolerance
    show_choices(link)
    remember(curve, replace(memory, inputs=inputs, matrix=matrix, written=snapshot(curve)))
    return True


def _settings(link: Any) -> Settings:
    return settings_from(choices_of(link))


def _traced(source: Any, memory: Memory, depsgraph: Any, use_modifiers: bool) -> tuple[Geometry, Track]:
    if memory.whole and source.type in _DRAWINGS:  # each keyframe is a new drawing, with strokes of its own
        state = sources.state_of(source, depsgraph, use_modifiers)
        reading = sources.read(source, sources.Scope(after_modifiers=state))
        return reading.geometry, Track.of(reading.geometry, reading.routes)
    geometry = sources.read_geometry(source, depsgraph, use_modifiers)
    return geometry, memory.track.followed(geometry)


def _digest(link: Any, geometry: Geometry, routes: Routes, *matrices: Array) -> str:
    digest = sha1(link.choices.encode(), usedforsecurity=False)
    given = (geometry.positions, geometry.corner, geometry.radius, geometry.tilt, geometry.handles)
    columns = (column[routes.vertices] for column in given if column is not None)
    for array in (*columns, routes.offsets, routes.closed, *matrices):
        digest.update(array.tobytes())
    return digest.hexdigest()
