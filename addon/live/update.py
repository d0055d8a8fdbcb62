"""One round of bringing curves up to date, each after those that it depends on."""

from typing import Any

from . import keep
from .follow import CIRCLE, follow, is_deleted, say
from .link import link_of, linked_curves
from .order import in_order


def update(scene: Any, depsgraph: Any) -> None:
    rendering = depsgraph.mode == "RENDER"
    updated = [each.id.original for each in depsgraph.updates]
    changed = {*updated, *(getattr(each, "data", None) for each in updated)} - {None}

    def is_due(curve: Any) -> bool:
        source = link_of(curve).source
        if curve in changed or (source and (source in changed or source.data in changed)):
            return True
        if rendering:  # one that has stopped is as stale on a frame in which nothing moves
            return curve.evaluated_get(depsgraph).is_evaluated
        # An object that is deleted is not among the updates, but its scene is.
        return scene.original in changed and is_deleted(source)

    kept = () if rendering else (curve for curve in keep.kept_curves() if curve in changed)
    written = {curve for curve in kept if keep.update(curve)}
    unevaluated, curves = set(written), linked_curves()
    due = set(filter(is_due, curves))
    for curve, needs in in_order(curves).items() if due or written else ():
        if curve not in due and not needs.every & written:
            continue
        if curve in needs.every:
            say(curve, depsgraph, CIRCLE)
            continue
        if needs.evaluated & unevaluated:
            _evaluate(scene, depsgraph)
            unevaluated.clear()
        if follow(curve, depsgraph):
            written.add(curve)
            unevaluated.add(curve)


def _evaluate(scene: Any, depsgraph: Any) -> None:
    """Blender would evaluate the new curves only after the handlers, too late for their followers."""
    updated = [each.id.original for each in depsgraph.updates]
    depsgraph.update()
    # That has cleared the list of changes, from which such a render learns what it must not reuse.
    if depsgraph.mode == "RENDER" and scene.render.use_persistent_data:
        for each in (*updated, *linked_curves()):
            each.update_tag()
