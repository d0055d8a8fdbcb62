"""Brings one linked curve up to date with its source."""

import traceback
from contextlib import suppress
from dataclasses import fields, replace
from hashlib import sha1
from typing import Any

import bpy
import numpy as np

from ...solver import FitError
from ...solver.toolkit import Routes
from ...solver.vectors import Array
from ..forms.properties import remember_sizes, settled, show_choices
from ..recipe.errors import Refusal
from ..recipe.fitting import fit_paths
from ..recipe.geometry import Geometry, Reading
from ..recipe.presets import SIZABLE
from ..recipe.settings import Settings
from ..scene import sources
from ..scene.guards import check_rewritable, is_from_library, users_of
from ..scene.output import rewrite
from ..scene.record import read_record
from . import renders, tracing
from .hand_edits import snapshot, was_edited
from .link import LinkState, attach, link_of, recall, remember
from .track import Track
from .writing import retry_write

EDITED = "It was edited by hand"


def start(obj: Any, source: Any, reading: Reading, whole: bool, choices: str, used: Settings) -> None:
    """Link a curve that has just been made from `reading`, with these choices and these settings."""
    link, matrix = link_of(obj.data), np.array(obj.matrix_world)
    attach(obj.data, source)
    link.choices = choices
    remember_sizes(link, used)
    show_choices(link)
    inputs = _digest(link, reading.geometry, reading.routes, np.array(source.matrix_world), matrix)
    memory = LinkState(Track.of(reading.geometry, reading.routes), whole, inputs, matrix, snapshot(obj.data))
    layer: Any = bpy.context.view_layer
    _remember_reading(obj.data, memory, reading, layer.depsgraph if link.use_modifiers else None)


def stored(curve: Any) -> tuple[LinkState, Settings]:
    """Raises `Refusal` if anything that an update would replace is beyond this version."""
    read_record(curve)
    try:
        return recall(curve), settled(link_of(curve))
    except FitError as error:
        raise Refusal(f"Its stored settings cannot be used: {error}") from error


def discard_edits(curve: Any) -> None:
    """Let the next update overwrite the curve as it now is."""
    remember(curve, replace(stored(curve)[0], inputs="", written=snapshot(curve)))


def relink(curve: Any, depsgraph: Any) -> None:
    """Follow what making a curve from the source would now read. Raises `Refusal` if that is nothing."""
    (memory, settings), source = stored(curve), _source_of(curve)
    editing = source.mode.startswith("EDIT")
    state = sources.state_of(source, depsgraph, settings.use_modifiers)
    reading = sources.read(source, sources.Scope(selected=editing, after_modifiers=state))
    _remember_reading(curve, replace(memory, whole=not editing, inputs=""), reading, state)


def _remember_reading(curve: Any, memory: LinkState, reading: Reading, state: Any) -> None:
    cage = tracing.cage_of(link_of(curve).source, reading.geometry, state)
    remember(curve, tracing.with_paths(memory, cage, reading.geometry, reading.routes))
    tracing.forget(curve)


def is_deleted(source: Any) -> bool:
    """Deleting a source only takes it out of the scene, since the link still holds it."""
    return source is None or not (source.visible_get() or source.users_collection)  # the first is far quicker


def _source_of(curve: Any) -> Any:
    source = link_of(curve).source
    if is_deleted(source):
        raise Refusal("Its source was deleted")
    return source


def follow(curve: Any, depsgraph: Any, obstacle: str = "") -> bool:
    """Returns whether the curve was written. If it could not be, it stays as it is and the link says why."""
    problem, written = obstacle, False
    try:
        if depsgraph.mode == "RENDER":
            retry_write(renders.carry_animation, curve, depsgraph)
        written = not obstacle and _follow(curve, link_of(curve), depsgraph)
    except (Refusal, FitError) as error:
        problem = str(error)
    except Exception as error:  # noqa: BLE001 - a fault of ours must not stop the other links, or go unmarked
        traceback.print_exc()
        problem = f"Fair Curves failed with {error!r}. Please report that"
    with suppress(Refusal):  # it has been printed, even if it cannot be stored
        _say(curve, depsgraph, problem)
    return written


def _say(curve: Any, depsgraph: Any, problem: str) -> None:
    """Show why the curve is not following, or with "" that it is. A render or a script has no sidebar."""
    link = link_of(curve)
    if problem and depsgraph.mode == "RENDER":
        renders.note_missed(curve, depsgraph.scene_eval.frame_current, problem)
    elif problem and problem != link.problem and not is_from_library(curve):
        print(f"Fair Curves: {curve.name} is not following its source. {problem}")
    if problem != link.problem and not is_from_library(curve):
        retry_write(setattr, link, "problem", problem)


def _follow(curve: Any, link: Any, depsgraph: Any) -> bool:
    (earlier, settings), source = stored(curve), _source_of(curve)
    users = users_of(curve)
    if not users:
        return False
    geometry = sources.read_geometry(source, depsgraph, settings.use_modifiers)
    state = sources.state_of(source, depsgraph, settings.use_modifiers)
    memory = tracing.traced(curve, source, earlier, geometry, state)
    # A render moves only its own copies of the objects.
    source_matrix, *matrices = (
        np.array(obj.evaluated_get(depsgraph).matrix_world) for obj in (source, *users)
    )
    # Linked duplicates share the splines. The one that lies on the source is the one that has not moved away.
    matrix = next((each for each in matrices if np.array_equal(each, memory.matrix)), matrices[0])
    inputs = _digest(link, geometry, memory.track.routes, source_matrix, matrix)
    try:
        if was_edited(curve, memory.written):
            raise Refusal(EDITED)
        if inputs == memory.inputs:
            return False
        if curve.is_editmode:
            raise Refusal("It is in Edit Mode")
        check_rewritable(curve, users)
        fitted = fit_paths(geometry.paths(memory.track.routes, source_matrix), settings)
        try:
            retry_write(rewrite, curve, fitted, matrix)
        except Refusal:  # if part of it was written, that is no hand edit
            memory = replace(memory, inputs="", written=snapshot(curve))
            raise
        memory = replace(memory, inputs=inputs, matrix=matrix, written=snapshot(curve))
    finally:
        if not is_from_library(curve):
            retry_write(remember, curve, memory)  # even while the curve cannot follow, so that it can later
    sizes = [getattr(link, f"sized_{name}") for name in SIZABLE]
    retry_write(remember_sizes, link, fitted.settings)
    if sizes != [getattr(link, f"sized_{name}") for name in SIZABLE]:
        retry_write(show_choices, link)
    return True


def _digest(link: Any, geometry: Geometry, routes: Routes, *matrices: Array) -> str:
    digest = sha1(link.choices.encode(), usedforsecurity=False)
    given = (getattr(geometry, each.name) for each in fields(geometry) if each.name != "edges")
    # One that is not a column counts only while it is on, so that stored digests outlive its addition.
    columns = (
        each[routes.vertices] if np.ndim(each) else np.array(each) for each in given if np.ndim(each) or each
    )
    for array in (*columns, routes.offsets, routes.closed, *matrices):
        digest.update(array.tobytes())
    return digest.hexdigest()
