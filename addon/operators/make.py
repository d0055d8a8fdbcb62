"""The Make Fair Curve operator."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import bmesh
import bpy
import numpy as np
from bpy.props import BoolProperty

from ..files.groups import path_of_chain
from ..forms.form import draw_options
from ..forms.properties import choices_of, with_options
from ..live import following, link
from ..live.link import supports
from ..live.rebuild import Fit, create, fit_route, rebuild
from ..live.route import Route
from ..live.stored import recipe_of
from ..recipe.body import shared_depth
from ..recipe.errors import Hint, Refusal, counted
from ..recipe.geometry import Reading
from ..recipe.presets import PRESETS, SIZED
from ..recipe.settings import Settings, applying, from_text, settings_from, to_text, values_of
from ..scene import sources, surroundings
from ..scene.exact_curves import has_nurbs, remember_unit, shape_of, unit_of
from ..scene.placing import collection_for, select
from ..scene.surroundings import SlicedJob, rests_on_meshes
from .runner import Cancellable, Outcome, Progress, is_editing, last_choices, objects_in_hand, run

# Besides the edit modes. In the others, Undo records only the brush's work, and would leave the curve behind.
_MODES = {"OBJECT", "PAINT_GPENCIL", "PAINT_GREASE_PENCIL", "SCULPT_CURVES"}


class _SourceFit(NamedTuple):
    source: Any
    reading: Reading
    fit: Fit


@with_options()
class FAIR_CURVES_OT_make(Cancellable, bpy.types.Operator):
    bl_idname = "fair_curves.make"
    bl_label = "Make Fair Curve"
    bl_description = (
        "Make a smooth curve through the selected edges, vertices, splines or strokes, "
        "with no wiggle or twist that they lack. The source is not changed"
    )
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        choices: str
        defaults: str
        live: bool
        has_handles: bool
        from_button: bool
        chose_steady: bool
    else:
        live: BoolProperty(
            name="Live Link",
            description="Keep the curve on its source as that is edited or animated",
            options={"SKIP_SAVE"},
        )
        has_handles: BoolProperty(
            description="Whether the source has Bézier handles", options={"HIDDEN", "SKIP_SAVE"}
        )
        from_button: BoolProperty(
            description="Whether a person started it, and not a script", options={"HIDDEN", "SKIP_SAVE"}
        )
        chose_steady: BoolProperty(
            description="Whether Steady was turned on because the source moves",
            options={"HIDDEN", "SKIP_SAVE"},
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.active_object is None:
            cls.poll_message_set(
                "There is no active object. Click a mesh, curve, text, hair or Grease Pencil object"
            )
        elif context.mode not in _MODES and not is_editing(context):
            cls.poll_message_set("Switch to Object Mode or Edit Mode")
        else:
            return True
        return False

    def draw(self, context: Any) -> None:
        draw_options(self.layout, self, self.has_handles, ("live", "keep_fair"))

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        preset = PRESETS[properties.preset]
        return f"{preset.help}.\nThe source is not changed" if preset.icon else cls.bl_description

    def invoke(self, context: Any, event: Any) -> set[Any]:
        """Blender fills in the last run's options. Those that belonged to its job or to its source go."""
        if not self.properties.is_property_set("choices"):
            self.choices = to_text(last_choices(self))
        self.from_button = True
        return self.execute_in_slices(context)

    def execute(self, context: Any) -> set[Any]:
        if self.live and choices_of(self).get("keep_fair"):
            self.report(
                {"ERROR"}, "A curve cannot both follow its source and be kept fair. Turn one of them off"
            )
            return {"CANCELLED"}
        selected = objects_in_hand(context)
        if not selected:
            self.report(
                {"ERROR"}, "Nothing is selected. Select a mesh, curve, text, hair or Grease Pencil object"
            )
            return {"CANCELLED"}
        depsgraph = context.evaluated_depsgraph_get()
        self.defaults = ""
        hangs = values_of(choices_of(self))["sag"] is not None
        if (
            hangs
            and context.mode == "OBJECT"
            and len(selected) > 1
            and all(map(supports.holds_no_path, selected))
        ):
            return self._string_between(supports.in_order(selected, depsgraph), context)
        # Lights and cameras get caught up in selections. Only if there is nothing else is one worth a word.
        objects = [obj for obj in selected if obj.type in sources.SOURCE_TYPES] or selected[:1]
        defaults = {obj: self._defaults_for(obj, context, depsgraph) for obj in objects}
        given, depth = from_text(self.choices), _shared_depth(objects, choices_of(self), context)
        self.defaults = to_text(defaults[objects[0]])
        self.chose_steady = any("steady" in each for each in defaults.values())

        def plan(obj: Any, _: Settings, progress: Progress) -> _SourceFit:
            settings = settings_from(applying(defaults[obj] | given))
            settings = replace(settings, width=depth) if depth else settings
            reading, route = _read(obj, settings.use_modifiers, context, depsgraph)
            if settings.as_drawn and has_nurbs(obj):  # whose control points are not its shape
                if self.live or is_editing(context):
                    raise Refusal("As Drawn copies a NURBS whole and once. Use Object Mode, with no link")
                route = Route.of_paths([*map(path_of_chain, shape_of(obj, depsgraph, []).chains)])
            return _SourceFit(
                obj, reading, fit_route(route, settings, depsgraph, source=obj, progress=progress)
            )

        return run(self, context, objects, plan, lambda plans: self._create(context, plans))

    def _defaults_for(self, obj: Any, context: Any, depsgraph: Any) -> dict[str, Any]:
        """The options that suit this source, where the user has set none. Most are only for a button."""
        choices, found = choices_of(self), {}
        values = values_of(choices)
        lies_on_source = values["preset"] == "SEAM" or (values["preset"] == "TRIM" and self.from_button)
        if lies_on_source and obj.type == "MESH" and _has_faces(obj):
            found["surface"] = obj.name
        if self.from_button and obj.type in sources.SOURCE_TYPES:
            found["junctions"] = "FLOW"
            if "use_modifiers" not in choices and sources.looks_different(
                obj, is_editing(context), depsgraph
            ):
                found["use_modifiers"] = True
            if self.live and "steady" in values and not values["tolerance"] and sources.moves(obj):
                found["steady"] = True
        return {name: value for name, value in found.items() if name not in choices}

    def _string_between(self, objects: list[Any], context: Any) -> set[Any]:
        depsgraph = context.evaluated_depsgraph_get()

        def plan(_: Any, settings: Settings, progress: Progress) -> Fit:
            if settings.keep_fair:
                raise Refusal("A cable between objects follows them, so it cannot be kept fair too")
            return fit_route(
                supports.route_between(objects, depsgraph), settings, depsgraph, progress=progress
            )

        def apply(fits: list[Fit]) -> list[Outcome]:
            made = create(f"{objects[0].name} Cable", fits[0], collection_for(objects[0], context))
            supports.attach(made, objects, fits[0].route)
            following.lock_interface()
            select(context, [made])
            return [
                Outcome(
                    made.name,
                    fits[0].fitted,
                    f"A cable between {counted(len(objects), 'object')}, which it follows",
                )
            ]

        return run(self, context, objects[:1], plan, apply)

    def _create(self, context: Any, plans: list[_SourceFit]) -> list[Outcome]:
        curves, outcomes = [], []
        for source, reading, fit in plans:
            curves.append(
                made := create(f"{source.name} Curve", fit, collection_for(source, context), source)
            )
            recipe, settings = recipe_of(made.data), fit.fitted.settings
            recipe.source_name, recipe.source_is_part = source.name, is_editing(context)
            remember_unit(made.data, unit_of(source, context.scene), context.scene)
            if self.live:
                link.start(made, source, reading, whole=not is_editing(context))
                following.lock_interface()
            elif settings.surface == source.name:  # a seam goes wherever its cushion does
                made.parent, made.matrix_parent_inverse = source, source.matrix_world.inverted_safe()
            text = f"{fit.fitted.summary()}, from the {reading.how}"
            if self.chose_steady and getattr(settings.scheme, "steady", False):
                text += ". The source moves, so Steady is on"
            # A surface is read as it is drawn, and the points go to their nearest places on it.
            hints = () if settings.surface == source.name else reading.hints
            if settings.choices.get("preset") == "SEAM" and not settings.surface:
                hints += (Hint("The seam has no mesh to lie on", "a Surface", "--surface"),)
            outcomes.append(Outcome(source.name, fit.fitted, text, reading.warnings, hints))
        outcomes = _stacked(curves, outcomes, context)
        self.has_handles = any(plan.reading.geometry.handles is not None for plan in plans)
        select(context, curves)
        return outcomes


def _stacked(curves: list[Any], outcomes: list[Outcome], context: Any) -> list[Outcome]:
    """Lays the cables of several objects on one another, from the lowest up."""
    fits = [each.fitted for each in outcomes if each.fitted and rests_on_meshes(each.fitted.settings)]
    if len(fits) < max(len(curves), 2):
        return outcomes
    depths = [
        np.vstack([p.points for p in f.paths]).mean(axis=0) @ f.settings.surroundings.gravity for f in fits
    ]
    order = sorted(range(len(curves)), key=lambda index: (-round(depths[index], 4), curves[index].name))
    surroundings.mark_as_one_lot([curves[index].data for index in order])
    SlicedJob.running = None  # the curves exist now, so the work must not start again
    for index in order[1:]:
        obj, depsgraph = curves[index], context.evaluated_depsgraph_get()
        if surroundings.has_changed(fits[index].settings, depsgraph, obj.data):
            with suppress(Refusal):  # the cable then stays as it is, and the next update says why
                outcomes[index] = outcomes[index]._replace(fitted=rebuild(obj, depsgraph))
    return outcomes


def _read(obj: Any, use_modifiers: bool, context: Any, depsgraph: Any) -> tuple[Reading, Route]:
    state = sources.state_of(obj, depsgraph, use_modifiers)
    reading = sources.read(obj, sources.Scope(selected=is_editing(context), after_modifiers=state))
    numbers = np.arange(len(reading.geometry.positions))
    return reading, Route(reading.geometry, reading.routes, np.array(obj.matrix_world), numbers)


def _has_faces(obj: Any) -> bool:
    return bool(len(bmesh.from_edit_mesh(obj.data).faces if obj.data.is_editmode else obj.data.polygons))


def _shared_depth(objects: list[Any], choices: dict[str, Any], context: Any) -> float | None:
    """Fills that are made together get one depth, unless the user gave one."""
    values, groups = values_of(choices), []
    if len(objects) < 2 or (values["body"], values["width"]) != ("FILL", SIZED):
        return None
    for obj in objects:
        with suppress(Refusal):  # which its own plan reports
            groups.append(
                _read(obj, values["use_modifiers"], context, context.evaluated_depsgraph_get())[1].paths()
            )
    width = shared_depth(groups, Settings(body="FILL", width=SIZED)).width
    return None if isinstance(width, str) else width


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_make)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_make)
