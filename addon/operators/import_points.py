"""File > Import for point tables, maps and drawings."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, StringProperty

from ...solver.options import Option, options_of
from ..files.drawings.defaults import drawing_hints, for_drawing
from ..files.formats import DOCUMENT_SUFFIXES, TABLE_SUFFIXES, Placement, TableFormat, in_panel_words
from ..files.limits import FileError
from ..files.maps.geography import MapGroup, Origin
from ..files.maps.tracks import clean_tracks
from ..files.reading import read_file
from ..forms.form import draw_options
from ..forms.properties import show_choices, with_options
from ..live.rebuild import Fit, create, fit_route
from ..live.route import Route
from ..recipe.body import shared_depth
from ..recipe.errors import Hint
from ..recipe.settings import Settings, from_text, to_text
from ..scene.exact_curves import remember_unit, scene_unit
from ..scene.placing import active_collection, select
from .runner import Outcome, run

_SUFFIXES = (*TABLE_SUFFIXES, *DOCUMENT_SUFFIXES)
_READING = (*options_of(TableFormat), *options_of(Placement))


class _Plan(NamedTuple):
    name: str
    fit: Fit
    notes: list[str]
    unit: float | None  # in metres, if the file names one
    hints: tuple[Hint, ...]


def _use_noise(operator: Any, context: Any) -> None:
    operator.use_noise = True


def _property(declared: Option) -> Any:
    common: Any = {"name": declared.label, "description": declared.help, "default": declared.default}
    if declared.choices:
        return EnumProperty(items=declared.choices, **common)
    if isinstance(declared.default, str):
        return StringProperty(options={"SKIP_SAVE"}, **common)  # one file's columns are not the next one's
    if declared.optional:  # giving the number turns its switch on
        common |= {"default": 0.0, "options": {"SKIP_SAVE"}, "update": _use_noise}
    return FloatProperty(min=declared.low or 0, max=declared.high or 0, precision=3, **common)


def _with_reading_options(cls: Any) -> Any:
    cls.__annotations__ |= {declared.name: _property(declared) for declared in _READING}
    cls.__annotations__["use_noise"] = BoolProperty(
        name="Set Rounding",
        description="Give the rounding, and do not tell it from the digits",
        options={"SKIP_SAVE"},
    )
    return cls


@with_options(without=("use_modifiers",))
@_with_reading_options
class FAIR_CURVES_OT_import_points(bpy.types.Operator):
    bl_idname = "fair_curves.import_points"
    bl_label = "Import Points"
    bl_description = "Make fair curves through the points in a table, a GPS track, a map, a drawing or a tree"
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        filepath: str
        directory: str
        files: Any
        use_noise: bool
        choices: str
        is_preset_implied: bool
    else:
        filepath: StringProperty(name="File", subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"})
        directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"})
        files: CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
        filter_glob: StringProperty(default=";".join(f"*{end}" for end in _SUFFIXES), options={"HIDDEN"})
        is_preset_implied: BoolProperty(
            description="Whether the last file chose As Drawn", options={"HIDDEN"}
        )

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if self.is_preset_implied and (last := from_text(self.choices)).pop("preset", "") == "AS_DRAWN":
            self.choices = to_text(last)
        self.is_preset_implied = False
        if self._paths():  # dropped into the window; the redo panel has the options
            return self.execute(context)
        show_choices(self)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        draw_options(layout, self, has_handles=False, switches=("keep_fair",))
        header, body = layout.panel("fair_curves_table")
        header.label(text="File")
        for declared in _READING if body else ():
            if declared.optional:
                body.prop(self, "use_noise")
            if self.use_noise or not declared.optional:
                body.prop(self, declared.name)

    def execute(self, context: Any) -> set[Any]:
        if not (paths := self._paths()):
            self.report({"ERROR"}, "No file was chosen")
            return {"CANCELLED"}
        origins: list[Origin] = []
        return run(
            self,
            context,
            paths,
            lambda path, settings, _: self._plans(path, settings, context.scene, origins),
            lambda plans: _create(context, self._shown([plan for each in plans for plan in each])),
        )

    def _shown(self, plans: list[_Plan]) -> list[_Plan]:
        """The panel names As Drawn where the files implied it, but the next import does not start from it."""
        presets, own = (
            {plan.fit.fitted.settings.choices.get("preset") for plan in plans},
            from_text(self.choices),
        )
        if presets == {"AS_DRAWN"} and "preset" not in own:
            self.choices, self.is_preset_implied = to_text(own | {"preset": "AS_DRAWN"}), True
        return plans

    def _named(self, settings: Settings) -> Settings:
        """With a preset or a scheme that a script named, which is no choice if it is the default."""
        named = {
            name: getattr(self, name)
            for name in ("preset", "scheme")
            if self.properties.is_property_set(name)
        }
        return replace(settings, choices=named | dict(settings.choices))

    def _paths(self) -> list[Path]:
        chosen = [Path(bpy.path.abspath(self.directory), file.name) for file in self.files if file.name]
        return chosen or [Path(bpy.path.abspath(self.filepath))] * bool(self.filepath)

    def _chosen(self, kind: Any) -> Any:
        used = (each for each in options_of(kind) if self.use_noise or not each.optional)
        return kind(**{each.name: getattr(self, each.name) for each in used})

    def _plans(self, path: Path, settings: Settings, scene: Any, origins: list[Origin]) -> list[_Plan]:
        """One for each curve object. The file's own notes go with the first.

        `origins` gathers those of the maps read so far, so that all share the first.
        """
        notes: list[str] = []
        placement, units = self._chosen(Placement), scene.unit_settings
        try:
            groups = read_file(path, self._chosen(TableFormat), notes, next(iter(origins), None))
            origins += [group.origin for group in groups if isinstance(group, MapGroup)]
            notes += groups[0].advice_for(placement) if groups[0].unit != scene_unit(scene) else []
            if groups[0].is_in_metres and units.system != "NONE" and units.scale_length != 1:
                notes.append(f"the metres follow the scene's unit scale of {units.scale_length:.6g}")
                placement = replace(placement, scale=placement.scale / units.scale_length)
            groups, settings = clean_tracks(groups, settings, placement.scale, notes)
            if groups[0].kind != "POINTS":
                groups, settings = for_drawing(groups, self._named(settings), notes)
            groups = [group.placed(placement, scene_unit(scene)) for group in groups]
            plans, settings = [], shared_depth([group.paths for group in groups], settings)
            for group in groups:
                fit = fit_route(Route.of_paths(group.paths), settings, bpy.context.evaluated_depsgraph_get())
                told = [*map(in_panel_words, notes), *group.faults(fit.fitted)]
                plans.append(_Plan(group.name, fit, told, group.unit, drawing_hints(group, settings)))
                notes = []
        except (FileError, OSError) as error:
            raise FileError(in_panel_words(getattr(error, "strerror", None) or str(error))) from error
        except MemoryError:
            raise FileError("ran out of memory") from None
        return plans


def _create(context: Any, plans: list[_Plan]) -> list[Outcome]:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    made = [create(plan.name, plan.fit, active_collection(context)) for plan in plans]
    for obj, plan in zip(made, plans, strict=True):
        remember_unit(obj.data, plan.unit, context.scene)
    select(context, made)
    return [Outcome(p.name, p.fit.fitted, p.fit.fitted.summary(), tuple(p.notes), p.hints) for p in plans]


class FAIR_CURVES_FH_points(bpy.types.FileHandler):
    """Lets a file be dropped into the viewport."""

    bl_label = "Points as Fair Curves"
    bl_import_operator = FAIR_CURVES_OT_import_points.bl_idname
    bl_file_extensions = ";".join(end for end in _SUFFIXES if end != ".svg")  # Blender takes that drop itself

    @classmethod
    def poll_drop(cls, context: Any) -> bool:
        return context.area is not None and context.area.type == "VIEW_3D"


def _menu_entry(menu: Any, context: Any) -> None:
    menu.layout.operator(
        FAIR_CURVES_OT_import_points.bl_idname, text="Points as Fair Curves (.csv, .gpx, .dxf, ...)"
    )


_CLASSES = (FAIR_CURVES_OT_import_points, FAIR_CURVES_FH_points)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.TOPBAR_MT_file_import.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_menu_entry)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
