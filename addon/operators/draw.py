"""The operator that draws a route by clicks, and its tool in the toolbar."""

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatVectorProperty

from ...solver import FitError
from ..draw.session import DrawSession, Verdict
from ..forms.form import draw_options
from ..forms.properties import choices_of, with_options
from ..live.rebuild import Fit, create, fit_route
from ..live.route import Route
from ..recipe.presets import PRESET, PRESETS
from ..recipe.settings import Settings, from_text, settings_from, to_text, values_of
from ..scene.placing import active_collection, select
from .runner import Outcome, Progress, run

_DESCRIPTION = "Click or drag in the viewport to draw a pipe, a road, a seam or a cable"


class FAIR_CURVES_PG_route_point(bpy.types.PropertyGroup):
    if not TYPE_CHECKING:
        location: FloatVectorProperty(name="Location", description="In world space", subtype="TRANSLATION")


@with_options(without=("keep_fair",))
class FAIR_CURVES_OT_draw(bpy.types.Operator):
    bl_idname = "fair_curves.draw"
    bl_label = "Draw Fair Curve"
    bl_description = _DESCRIPTION
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        choices: str
        defaults: str
        preset: str
        points: Any
        from_tool: bool
    else:
        points: CollectionProperty(
            type=FAIR_CURVES_PG_route_point,
            description="The route, in order",
            options={"HIDDEN", "SKIP_SAVE"},
        )
        from_tool: BoolProperty(
            description="Whether the click that starts it is the first point", options={"HIDDEN", "SKIP_SAVE"}
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        is_named = properties.is_property_set("preset")
        return (
            f"{PRESETS[properties.preset].help}.\nClick or drag in the viewport" if is_named else _DESCRIPTION
        )

    def draw(self, context: Any) -> None:
        draw_options(self.layout, self, False)

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if self.points:
            return self.execute(context)
        if context.area is None or context.area.type != "VIEW_3D":
            self.report({"ERROR"}, "Draw needs a 3D viewport")
            return {"CANCELLED"}
        # Unless they are set, Blender has filled in the last run's choices. A menu sets only the preset.
        given = (
            from_text(self.choices) if self.properties.is_property_set("choices") else {"preset": self.preset}
        )
        if given.get("width") == 0:  # as the tool's settings show it at first
            del given["width"]
        self.choices = to_text(given)
        try:
            settings_from(choices_of(self))
        except FitError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._session = DrawSession(context, choices_of(self))
        context.window_manager.modal_handler_add(self)
        if self.from_tool:
            self._session.handle(context, event)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        session, verdict = self._session, Verdict.CANCELLED
        try:
            verdict = session.handle(context, event)
        finally:
            if verdict in (Verdict.FINISHED, Verdict.CANCELLED):
                session.end(context)
        if verdict != Verdict.FINISHED:
            return {verdict.value}
        for point in session.sketch.points:
            self.points.add().location = point
        self.defaults = to_text(session.sketch.defaults | ({"closed": True} if session.is_closed else {}))
        return self.execute(context)

    def cancel(self, context: Any) -> None:
        self._session.end(context)

    def execute(self, context: Any) -> set[Any]:
        points = [point.location[:] for point in self.points]
        if len(points) < 2:
            self.report({"ERROR"}, f"A route needs at least 2 points, and this one has {len(points)}")
            return {"CANCELLED"}
        preset = values_of(choices_of(self))["preset"]
        name = "Fair Curve" if preset == PRESET.default else PRESETS[preset].label

        def plan(_: Any, settings: Settings, progress: Progress) -> Fit:
            depsgraph = context.evaluated_depsgraph_get()
            return fit_route(Route.through(points), settings, depsgraph, progress=progress)

        def apply(fits: list[Fit]) -> list[Outcome]:
            made, settings = create(name, fits[0], active_collection(context)), fits[0].fitted.settings
            if settings.surface and settings.max_grade is None:  # a seam goes wherever its cushion does
                made.parent = bpy.data.objects[settings.surface]
                made.matrix_parent_inverse = made.parent.matrix_world.inverted_safe()
            select(context, [made])
            return [Outcome(made.name, fits[0].fitted, fits[0].fitted.summary())]

        return run(self, context, [SimpleNamespace(name=name)], plan, apply)


class DrawTool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = "fair_curves.draw_tool"
    bl_label = FAIR_CURVES_OT_draw.bl_label
    bl_description = _DESCRIPTION
    bl_icon = "ops.curve.draw"
    bl_cursor = "CROSSHAIR"
    bl_keymap: Any = tuple(
        (
            FAIR_CURVES_OT_draw.bl_idname,
            {"type": "LEFTMOUSE", "value": "PRESS", "ctrl": ctrl},
            {"properties": [("from_tool", True)]},
        )
        for ctrl in (False, True)
    )

    @staticmethod
    def draw_settings(context: Any, layout: Any, tool: Any) -> None:
        properties = tool.operator_properties(FAIR_CURVES_OT_draw.bl_idname)
        layout.prop(properties, "preset")
        if values_of(choices_of(properties))["body"] != "NONE":
            layout.prop(properties, "width")


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_PG_route_point)
    bpy.utils.register_class(FAIR_CURVES_OT_draw)
    bpy.utils.register_tool(DrawTool, separator=True)


def unregister() -> None:
    bpy.utils.unregister_tool(DrawTool)
    bpy.utils.unregister_class(FAIR_CURVES_OT_draw)
    bpy.utils.unregister_class(FAIR_CURVES_PG_route_point)
