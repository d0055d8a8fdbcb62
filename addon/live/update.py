"""One round of bringing curves up to date, each after those that it depends on."""

from typing import Any

from . import keep
from .follow import follow, is_deleted
from .link import link_of, linked_curves
from .order import in_order

_CIRCLE = "Its source depends on this same curve, so they would follow each other in a circle"
_PERSISTENT = (
    "Its source depends on another linked curve, which needs Render > Performance > Persistent Data off"
)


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
        obstacle = _CIRCLE if curve in needs.every else ""
        if not obstacle and needs.evaluated & unevaluated:
            # Evaluating clears the list of changes, from which such a render learns what it must not reuse.
            if rendering and scene.render.use_persistent_data:
                obstacle = _PERSISTENT
            else:
                depsgraph.update()  # Blender would do so only after the handlers, too late for this one
                unevaluated.clear()
        if follow(curve, depsgraph, obstacle):
            written.add(curve)
            unevaluated.add(curve)
