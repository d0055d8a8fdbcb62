"""One round of bringing curves up to date, each after those that it depends on."""

from contextlib import suppress
from typing import Any

import bpy
import numpy as np

from ..recipe.errors import Refusal
from ..scene import surroundings
from ..scene.guards import is_from_library, users_of
from . import route_editing
from .link import is_deleted
from .order import in_order
from .refresh import refresh
from .stored import (
    follows_objects,
    has_recipe,
    matrix_of,
    read_build,
    recipe_of,
    settings_of,
    supports_of,
)

_CIRCLE = "Its source depends on this same curve, so they would follow each other in a circle"
_PERSISTENT = (
    "Its source depends on another linked curve, which needs Render > Performance > Persistent Data off"
)

_OF_SCENE = (bpy.types.Object, bpy.types.Collection, bpy.types.Scene)
# By session_uid: the curves that the next update must look at, and those that others' changes may concern.
_REQUESTED: set[int] = set()
_WATCHED: set[int] = set()


def request(curve: Any) -> None:
    """Have the next update look at the curve, even if it is hidden."""
    _REQUESTED.add(curve.session_uid)
    curve.update_tag()


def reads_scene(curve: Any) -> bool:
    """Whether the curve is rebuilt as other objects move, whatever it follows."""
    recipe = recipe_of(curve)
    return bool(recipe.surface or recipe.use_sag or recipe.profile)


def needs_watching(curve: Any) -> bool:
    return follows_objects(curve) or reads_scene(curve) or bool(recipe_of(curve).route_editor)


def update(scene: Any, depsgraph: Any, is_new_frame: bool = False) -> None:
    if not len(bpy.data.curves):
        return
    changes = _Changes(scene, depsgraph, is_new_frame)
    wanted = _REQUESTED | _WATCHED | changes.curve_ids
    found = (each for each in bpy.data.curves if each.session_uid in wanted and has_recipe(each))
    curves = [each for each in found if each.users or recipe_of(each).route_editor]
    if not curves:
        return
    for curve in curves:
        (_WATCHED.add if needs_watching(curve) else _WATCHED.discard)(curve.session_uid)
    forced = set(filter(changes.reach_surroundings, curves))
    due = forced | set(filter(changes.reach, curves))
    if depsgraph.mode != "RENDER":
        _REQUESTED.clear()
    if due:
        involved = [
            each
            for each in curves
            if each in due
            or follows_objects(each)
            or recipe_of(each).profile
            or surroundings.cables_beneath(each)
        ]
        _refresh_in_order(involved, due, forced, scene, depsgraph)
    for curve in () if depsgraph.mode == "RENDER" else curves:
        if (
            (editor := route_editing.editor_of(curve))
            and editor.mode != "EDIT"
            and not is_from_library(curve)
        ):
            route_editing.finish(curve, depsgraph.view_layer)


class _Changes:
    """What Blender has just evaluated anew."""

    def __init__(self, scene: Any, depsgraph: Any, is_new_frame: bool) -> None:
        self._scene, self._depsgraph, self._is_new_frame = scene, depsgraph, is_new_frame
        self._updated = {each.id.original for each in depsgraph.updates}
        self._with_data = {*self._updated, *(getattr(each, "data", None) for each in self._updated)} - {None}
        self.curve_ids = {each.session_uid for each in self._updated if isinstance(each, bpy.types.Curve)}
        self._in_scene = any(isinstance(each, _OF_SCENE) for each in self._updated)

    def reach(self, curve: Any) -> bool:
        """Whether they concern the curve itself, or its route."""
        recipe, changed, rendering = recipe_of(curve), self._with_data, self._depsgraph.mode == "RENDER"
        if curve.session_uid in _REQUESTED:
            return True
        if not follows_objects(curve):
            is_edited = curve in self._updated or recipe.route_editor in changed
            return is_edited and not (rendering or self._is_new_frame)
        followed = supports_of(curve) or [recipe.source]
        if curve in changed or any(each and (each in changed or each.data in changed) for each in followed):
            return True
        if rendering:  # one that has stopped is as stale on a frame in which nothing moves
            return curve.evaluated_get(self._depsgraph).is_evaluated
        # An object that is deleted is not among the updates, but its scene is.
        return self._scene.original in changed and any(map(is_deleted, followed))

    def reach_surroundings(self, curve: Any) -> bool:
        """Whether they concern its surface, its obstacles or its profile."""
        if is_from_library(curve) or not reads_scene(curve):
            return False
        if (profile := recipe_of(curve).profile) and profile.data in self._with_data:
            return True
        is_asked = self._in_scene or curve.session_uid in _REQUESTED
        return is_asked and _sees_a_change(curve, self._depsgraph, self._with_data)


def _refresh_in_order(curves: list[Any], due: set[Any], forced: set[Any], scene: Any, depsgraph: Any) -> None:
    written, unevaluated = set(), set()
    for curve, needs in in_order(curves).items():
        if curve not in due and not needs.every & written:
            continue
        obstacle = _CIRCLE if curve in needs.every else ""
        if not obstacle and needs.evaluated & unevaluated:
            # Evaluating clears the list of changes, from which such a render learns what it must not reuse.
            if depsgraph.mode == "RENDER" and scene.render.use_persistent_data:
                obstacle = _PERSISTENT
            else:
                depsgraph.update()  # Blender would do so only after the handlers, too late for this one
                unevaluated.clear()
        profile = recipe_of(curve).profile
        is_forced = curve in forced or bool(profile and profile.data in written)
        if not is_forced and any(each.data in written for each in surroundings.cables_beneath(curve)):
            is_forced = _sees_a_change(curve, depsgraph, set())
        if refresh(curve, depsgraph, is_forced, obstacle):
            written.add(curve)
            unevaluated.add(curve)


def _sees_a_change(curve: Any, depsgraph: Any, changed: set[Any]) -> bool:
    """In its surface or its obstacles, or in its own place among them."""
    recipe = recipe_of(curve)
    if not (recipe.surface or recipe.use_sag) or not curve.evaluated_get(depsgraph).is_evaluated:
        return False
    with suppress(Refusal):
        if curve in changed and (build := read_build(curve)):
            matrices = [matrix_of(obj, depsgraph) for obj in users_of(curve)]
            if not any(np.allclose(each, build.matrix, rtol=1e-6, atol=1e-6) for each in matrices):
                return True
        return surroundings.has_changed(settings_of(curve), depsgraph, curve)
    return False
