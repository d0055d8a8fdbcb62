"""The one choice of what a curve follows: nothing, a source, or its own points."""

from typing import Any

import bpy
import numpy as np

from ..recipe.errors import Refusal
from ..scene.guards import is_from_library, users_of
from . import keep, link
from .edits import accept_splines, is_edited, reconcile
from .stored import begin, follows_objects, is_kept, read_build, settings_of
from .stored.migration import adopt_splines


def follow_nothing(curve: Any) -> None:
    keep.stop(curve)
    link.unlink(curve)


def follow_own_points(curve: Any) -> None:
    """With the options that made it. Raises `Refusal` before anything is changed."""
    was_whole = not is_edited(curve, reconcile(curve, _matrix(curve)))
    keep.start(curve, settings_of(curve))
    begin(curve)
    if was_whole:  # the new handles are not the artist's
        accept_splines(curve)


def follow_source(curve: Any, source: Any = None) -> None:
    """By default, the one that it was made from. Raises `Refusal` before anything is changed."""
    if is_from_library(curve):
        raise Refusal("The curve is linked from a library. Make it local first")
    if follows_objects(curve) and source is None:
        return
    source = source or bpy.data.objects.get(begin(curve).source_name)
    if link.is_deleted(source):
        raise Refusal(link.NO_SOURCE)
    link.resume(curve, source, bpy.context.evaluated_depsgraph_get())
    begin(curve).supports.clear()
    if is_kept(curve):
        keep.stop(curve)
    if read_build(curve) is None:
        adopt_splines(curve, _matrix(curve), is_edited=True)
    lock_interface()


def lock_interface() -> None:
    """A render rebuilds curves on a thread of its own, which is safe only while no viewport draws."""
    scene: Any = bpy.context.scene
    if not scene.render.use_lock_interface:
        scene.render.use_lock_interface = True


def _matrix(curve: Any) -> Any:
    return next((np.array(obj.matrix_world) for obj in users_of(curve)), np.eye(4))
