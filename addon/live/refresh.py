"""Brings one curve up to date with its recipe. If it cannot be, it stays as it is and the recipe says why."""

import traceback
from contextlib import suppress
from time import sleep
from typing import Any

import numpy as np

from ...solver import FitError
from ..recipe.errors import Refusal
from ..recipe.settings import from_text
from ..scene.guards import check_no_vertex_children, check_rewritable, is_from_library, users_of
from . import keep, link, refairing, renders, route_editing
from .edits import EditedByHand, has_moved_points, is_edited, reconcile, resize_body
from .link import supports
from .rebuild import rebuild, was_just_written
from .stored import (
    amend_build,
    build_facts,
    check_readable,
    follows_objects,
    is_kept,
    is_linked,
    is_out_of_date,
    matrix_of,
    read_build,
    recipe_of,
    settings_of,
)

# While a Python panel draws, Blender forbids assignments on every thread, a render's too. A rebuild makes
# none unless a setting of the whole curve changes, and then waits for the panel.
_FORBIDDEN = "Writing to ID classes in this context is not allowed"
_TRIES, _PAUSE = 25, 0.004
# The options that Keep Fair applies to the handles by itself.
_OF_KEPT_HANDLES = {"slack", "straight_ratio"}


def refresh(curve: Any, depsgraph: Any, forced: bool = False, obstacle: str = "") -> bool:
    """Returns whether the curve was written.

    forced: rebuild it though its route and options are the same, since its surroundings are not.
    obstacle: a reason why it must not be, which is then given as its problem.
    """
    problem, written = obstacle, False
    try:
        if depsgraph.mode == "RENDER":
            renders.carry_animation(curve)
        written = not obstacle and _retrying(curve, depsgraph, forced)
    except (Refusal, FitError) as error:
        problem = str(error)
    except Exception as error:  # noqa: BLE001 - a fault of ours must not stop the other curves, or go unmarked
        traceback.print_exc()
        problem = f"Fair Curves failed with {error!r}. Please report that"
    _say(curve, depsgraph, problem)
    return written


def _retrying(curve: Any, depsgraph: Any, forced: bool) -> bool:
    for _ in range(_TRIES):
        try:
            return _refresh(curve, depsgraph, forced)
        except AttributeError as error:
            if _FORBIDDEN not in str(error):
                raise
            sleep(_PAUSE)
    raise Refusal("Blender allowed no change to it while a panel was drawing")


def _say(curve: Any, depsgraph: Any, problem: str) -> None:
    """Show what the problem is, or with "" that there is none. A render or a script has no sidebar."""
    if depsgraph.mode == "RENDER":
        if problem:
            renders.note_missed(curve, depsgraph.scene_eval.frame_current, problem)
    elif not is_from_library(curve) and problem != (recipe := recipe_of(curve)).problem:
        if problem:
            what = (
                "being kept fair"
                if is_kept(curve)
                else "following its source"
                if follows_objects(curve)
                else "being rebuilt"
            )
            print(f"Fair Curves: {curve.name} is not {what}. {problem}")
        with suppress(AttributeError):  # it has been printed, even if Blender forbids storing it
            recipe.problem = problem


def _refresh(curve: Any, depsgraph: Any, forced: bool) -> bool:
    check_readable(curve)
    if not (users := users_of(curve)):
        return False
    obj = _owner(curve, users, depsgraph)
    if follows_objects(curve):
        return _follow(obj, depsgraph, forced)
    if (editor := route_editing.editor_of(curve)) and (route := route_editing.edited_route(curve)):
        obj = editor.parent or obj
        rebuild(obj, depsgraph, route.moved(matrix_of(obj, depsgraph)))
        return True
    if is_kept(curve) and not curve.is_editmode and _needs_more_than_handles(curve):
        _refair(obj, depsgraph)
        return True
    written = is_kept(curve) and depsgraph.mode != "RENDER" and keep.update(curve)
    if not (was_just_written(curve) or curve.is_editmode or is_from_library(curve)):
        reconcile(curve, matrix_of(obj, depsgraph))
    if is_out_of_date(curve) or (forced and not (is_kept(curve) and curve.is_editmode)):
        _apply_options(obj, depsgraph)
        return True
    return written


def _needs_more_than_handles(curve: Any) -> bool:
    """Handles alone cannot keep a curve on its surface or within its radius, or a leg straight."""
    settings = settings_of(curve)
    if settings.surface or settings.min_radius:
        return has_moved_points(curve, only_ends=False)
    return bool(settings.fillet) and has_moved_points(curve, only_ends=True)


def _owner(curve: Any, users: list[Any], depsgraph: Any) -> Any:
    """Linked duplicates share the splines. Those are written for the one that has not moved away."""
    if len(users) > 1 and (build := read_build(curve)):
        return next(
            (obj for obj in users if np.array_equal(matrix_of(obj, depsgraph), build.matrix)), users[0]
        )
    return users[0]


def _follow(obj: Any, depsgraph: Any, forced: bool) -> bool:
    curve, matrix = obj.data, matrix_of(obj, depsgraph)
    try:
        if is_linked(curve):
            route = link.current_route(curve, depsgraph, may_write=not is_from_library(curve))
        else:
            route = supports.current_route(curve, depsgraph)
    except Refusal:
        if is_linked(curve):
            link.recall(curve)
        if is_out_of_date(curve):  # the options still apply, to the route that it had
            _apply_options(obj, depsgraph)
        raise
    inputs = link.digest(curve, route, matrix)
    is_current = inputs == build_facts(curve).get("inputs") and not forced
    if is_from_library(curve):
        if not is_current:
            check_rewritable(curve, [obj])
        return False
    if is_current or curve.is_editmode:
        if is_edited(curve, reconcile(curve, matrix)):
            raise EditedByHand
        if not is_current:
            raise Refusal("It is in Edit Mode")
        return False
    rebuild(obj, depsgraph, route, inputs=inputs)
    return True


def _apply_options(obj: Any, depsgraph: Any) -> None:
    """By a rebuild. A curve that was edited by hand takes only those options that would lose nothing."""
    curve = obj.data
    try:
        rebuild(obj, depsgraph)
    except EditedByHand:
        facts, choices = build_facts(curve), recipe_of(curve).choices
        old, new = from_text(facts.get("choices", "")), from_text(choices)
        changed = {name for name in old.keys() | new.keys() if old.get(name) != new.get(name)}
        if changed == {"width"} and facts:
            resize_body(curve, float(settings_of(curve).width or 0))
        elif is_kept(curve) and changed and changed <= _OF_KEPT_HANDLES:
            keep.update(curve, whole=True)
            amend_build(curve, choices=choices)
        elif not keep.held_count(curve) if is_kept(curve) else not facts:
            _refair(obj, depsgraph)
        else:
            raise


def _refair(obj: Any, depsgraph: Any) -> None:
    check_rewritable(obj.data, users := users_of(obj.data))
    check_no_vertex_children(users)
    if obj.data.splines and (plan := refairing.plan(obj, depsgraph, {})):
        plan.apply()
