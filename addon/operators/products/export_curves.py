"""File > Export for curves as SVG and DXF."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ....solver.options import options_of
from ...files.drafts import Drafts
from ...files.drawings.sheet import Shape
from ...files.drawings.writing import write_drawing
from ...files.formats import DRAWING_SUFFIXES, ArcFormat, in_panel_words
from ...recipe.errors import Refusal, counted
from ...scene.exact_curves import has_curves, scene_unit, shape_of, unit_of

_ARCS, _ARC_TOLERANCE = options_of(ArcFormat)
# The metres in each unit that a scene can show its lengths in.
_SHOWN_UNITS = {
    "KILOMETERS": 1000.0,
    "METERS": 1.0,
    "CENTIMETERS": 0.01,
    "MILLIMETERS": 0.001,
    "MICROMETERS": 1e-6,
    "MILES": 1609.344,
    "FEET": 0.3048,
    "INCHES": 0.0254,
    "THOU": 2.54e-5,
}


class FAIR_CURVES_OT_export_curves(bpy.types.Operator):
    bl_idname = "fair_curves.export_curves"
    bl_label = "Export Curves"
    bl_description = "Write the selected curves as they are, at true size, as an SVG or a DXF"

    if TYPE_CHECKING:
        filepath: str
        suffix: str
        arcs: bool
        arc_tolerance: float
        use_drawing_units: bool
    else:
        filepath: StringProperty(
            name="File", description="Its extension names the format", subtype="FILE_PATH", options={"HIDDEN"}
        )
        check_existing: BoolProperty(default=True, options={"HIDDEN"})
        filter_glob: StringProperty(default="*.svg;*.dxf", options={"HIDDEN"})
        suffix: EnumProperty(
            name="Format",
            description="The extension that the file browser gives the name",
            items=[(".svg", "SVG", "For cutters, plotters and the web"), (".dxf", "DXF", "For CAD and CAM")],
        )
        arcs: BoolProperty(name=_ARCS.label, description=_ARCS.help)
        arc_tolerance: FloatProperty(
            name=_ARC_TOLERANCE.label,
            description=_ARC_TOLERANCE.help,
            min=_ARC_TOLERANCE.low,
            max=_ARC_TOLERANCE.high,
            subtype="DISTANCE",
            precision=5,
            step=0.01,
        )
        use_drawing_units: BoolProperty(
            name="Imported Units",
            description="Measure an imported drawing in its own unit, and not in the scene's",
            default=True,
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if not any(map(has_curves, context.selected_objects)):
            cls.poll_message_set("Select the curves to export")
            return False
        return True

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if not self.filepath:
            blend = Path(bpy.data.filepath or "untitled")
            self.filepath = str(blend.with_suffix(self.suffix))
        self._last_suffix = self.suffix
        self.check(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Keeps the name's extension and the Format alike, whichever of the two was changed."""
        before = self.filepath, self.suffix
        typed = self.filepath[-4:].lower()
        if typed not in DRAWING_SUFFIXES:
            self.filepath += self.suffix * (not self.filepath.endswith(("/", "\\")))
        elif self.suffix != getattr(self, "_last_suffix", self.suffix):
            self.filepath = self.filepath[:-4] + self.suffix
        else:
            self.suffix = typed
        self._last_suffix = self.suffix
        return before != (self.filepath, self.suffix)

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.row().prop(self, "suffix", expand=True)
        layout.prop(self, "arcs")
        row = layout.row()
        row.active = self.arcs
        row.prop(self, "arc_tolerance", text="Tolerance")
        curves = filter(has_curves, context.selected_objects)
        if any(unit_of(obj, context.scene) != scene_unit(context.scene) for obj in curves):
            layout.prop(self, "use_drawing_units")

    def execute(self, context: Any) -> set[Any]:
        notes: list[str] = []
        target = Path(bpy.path.abspath(self.filepath))
        try:
            if target.suffix.lower() not in DRAWING_SUFFIXES:
                raise Refusal("The file's name must end in .svg or .dxf")
            shapes = self._shapes(context, notes)
            settings, unit = context.scene.unit_settings, scene_unit(context.scene)
            imported = [shape.name for shape in shapes if shape.unit != unit]
            shown = None if imported or settings.system == "NONE" else _SHOWN_UNITS.get(settings.length_unit)
            with closing(Drafts()) as drafts:
                form = ArcFormat(self.arcs, self.arc_tolerance)
                size = write_drawing(drafts.add(target), shapes, form, notes, shown)
                drafts.publish()
        except Refusal as refusal:
            self.report({"ERROR"}, _as_sentence(str(refusal)))
            return {"CANCELLED"}
        except OSError as error:
            self.report({"ERROR"}, f"{target} cannot be written: {error.strerror}")
            return {"CANCELLED"}
        own_unit = f"; {counted(len(imported), 'curve')} in the unit of the imported drawing" * bool(imported)
        self.report({"INFO"}, f"Wrote {counted(len(shapes), 'curve')} to {target.name}: {size}{own_unit}")
        for note in notes:
            self.report({"WARNING"}, _as_sentence(note))
        return {"FINISHED"}

    def _shapes(self, context: Any, notes: list[str]) -> list[Shape]:
        shapes, refusals, depsgraph = [], [], context.evaluated_depsgraph_get()
        for obj in sorted(context.selected_objects, key=lambda obj: obj.name):
            try:
                if not has_curves(obj):
                    raise Refusal("It is not a curve")
                shape = shape_of(obj, depsgraph, notes)
                shapes.append(
                    shape if self.use_drawing_units else shape._replace(unit=scene_unit(context.scene))
                )
            except Refusal as refusal:
                refusals.append(f"{obj.name}: {refusal}")
        if not shapes:
            raise Refusal(refusals[0])
        more = f", and {counted(len(refusals) - 1, 'more object')}" * (len(refusals) > 1)
        notes += [f"Left out {first}{more}" for first in refusals[:1]]
        return shapes


def _as_sentence(message: str) -> str:
    text = in_panel_words(message)
    return f"T{text[1:]}" if text.startswith("there ") else text


def _menu_entry(menu: Any, context: Any) -> None:
    menu.layout.operator(FAIR_CURVES_OT_export_curves.bl_idname, text="Curves at True Size (.svg, .dxf)")


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_export_curves)
    bpy.types.TOPBAR_MT_file_export.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_menu_entry)
    bpy.utils.unregister_class(FAIR_CURVES_OT_export_curves)
