"""The curve that grows under the mouse: a real object with a recipe, which is removed when drawing ends."""

from collections.abc import Sequence
from typing import Any

import bpy
from mathutils import Vector

from ..live import rebuild
from ..live.route import Route
from ..recipe.errors import Refusal
from ..recipe.settings import Choices, values_of

# A route with more points than this takes too long to fit at every move of the mouse.
MOST_REFITTED = 120
# The leg under the mouse is open. A cable's hangs freely, since finding its contacts could take seconds.
_LAST_LEG = {"closed": False, "collide": False, "obstacles": ""}


class Preview:
    """Where a fit is slow, the clicked points are fitted once, and only the last leg follows the mouse."""

    def __init__(self) -> None:
        self._route, self._last_leg = _Curve(), _Curve()

    @property
    def objects(self) -> list[Any]:
        return [each.obj for each in (self._route, self._last_leg) if each.obj]

    def show(
        self,
        context: Any,
        fixed: Sequence[Vector],
        moving: Sequence[Vector],
        choices: Choices,
        closed: bool = False,
    ) -> None:
        """The curve through the fixed points, and on through the moving ones or back to its start.

        Raises `Refusal` if there is no such curve, and then shows as much of it as it can.
        """
        values = values_of(choices)
        if values["closed"] and len(fixed) + len(moving) < 3:  # too few for a loop, or for a fill
            choices = (
                dict(choices) | {"closed": False} | ({"body": "NONE"} if values["body"] == "FILL" else {})
            )
        is_slow = values["surface"] or values["sag"] is not None or values["min_radius"]
        if is_slow or len(fixed) > MOST_REFITTED:
            self._route.show(context, fixed, choices)
            leg = [*fixed[-1:], *(fixed[:1] if closed else moving)]
            self._last_leg.show(context, leg, dict(choices) | _LAST_LEG)
        else:
            self._last_leg.remove()
            self._route.show(context, [*fixed, *moving], choices, closed)

    def close(self, context: Any, points: Sequence[Vector], choices: Choices) -> None:
        """Shows the whole loop. Raises `Refusal` if there is none."""
        self._last_leg.remove()
        self._route.show(context, points, choices, closed=True)

    def remove(self) -> None:
        self._route.remove()
        self._last_leg.remove()


class _Curve:
    def __init__(self) -> None:
        self.obj: Any = None
        self._shown: Any = None  # what it was last asked to show

    def show(self, context: Any, points: Sequence[Vector], choices: Choices, closed: bool = False) -> None:
        wanted = [point[:] for point in points], closed, dict(choices)
        if wanted == self._shown:
            return
        if len(points) < 2 or (self._shown and self._shown[2] != choices):
            self.remove()
        if len(points) > 1:
            route = Route.through(wanted[0], closed)
            try:
                if self.obj:
                    rebuild.rebuild(self.obj, context.evaluated_depsgraph_get(), route)
                else:
                    self.obj = rebuild.make("Preview", route, choices, context)
                    self.obj.show_in_front = (
                        values_of(choices)["max_grade"] is not None
                    )  # or cuts would hide it
            except Refusal:
                self.remove()
                raise
        self._shown = wanted

    def remove(self) -> None:
        if self.obj:
            bpy.data.batch_remove([self.obj, self.obj.data])
        self.obj = self._shown = None
