"""The Fair Vertices operator: the same vertices, in better places."""

from collections.abc import Iterator
from math import pi
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ...solver import FitError
from ...solver.toolkit import CORNER_ANGLE, Edit, edit_network
from ...solver.vectors import Array
from ..recipe.errors import NothingSelected, Refusal, counted
from ..scene.in_place import EDITABLE_TYPES, EditablePoints, points_of
from ..view.overlay.analysis_cache import show_overlay
from .runner import objects_in_hand

_MODES = {
    "RELAX": ("Relax", "Take the lumps out of the selected loops, without shrinking them", "Relaxed"),
    "THROUGH": (
        "Curve Through",
        "Keep the selected vertices, and move those between them onto a fair curve through them",
        "Curved",
    ),
    "SPACE": (
        "Space Evenly",
        "Spread the selected vertices evenly along a fair curve through them",
        "Spaced",
    ),
}
# The menus of both Grease Pencil APIs are listed; each Blender has one set of them.
_MENUS = (
    "VIEW3D_MT_edit_mesh_vertices",
    "VIEW3D_MT_edit_mesh_context_menu",
    "VIEW3D_MT_object_context_menu",
    "VIEW3D_MT_edit_curves",
    "VIEW3D_MT_edit_curves_context_menu",
    "VIEW3D_MT_edit_gpencil_point",
    "VIEW3D_MT_gpencil_edit_context_menu",
    "VIEW3D_MT_edit_greasepencil_point",
    "VIEW3D_MT_greasepencil_edit_context_menu",
)
SMALLEST_LUMP = 2  # edges: a zigzag
UNSEEN = 0.005  # as a share of the mean edge, a shift that no one would see


class FAIR_CURVES_OT_fair_vertices(bpy.types.Operator):
    bl_idname = "fair_curves.fair_vertices"
    bl_label = "Fair Vertices"
    bl_description = "Smooth or space the vertices of edge loops, hair or strokes, where they are"
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        mode: str
        influence: float
        spacing: str
        on_surface: bool
        lock_x: bool
        lock_y: bool
        lock_z: bool
        lump_size: float
        corner_angle: float
    else:
        mode: EnumProperty(name="Mode", items=[(key, *words[:2]) for key, words in _MODES.items()])
        influence: FloatProperty(
            name="Influence",
            description="How far the vertices go toward their new places",
            default=1,
            min=0,
            max=1,
            subtype="FACTOR",
        )
        spacing: EnumProperty(
            name="Spacing",
            items=[
                ("KEEP", "Keep", "Long edges stay long, and short ones short"),
                ("EVEN", "Even", "Make the edges equal, between the vertices that stay"),
            ],
        )
        on_surface: BoolProperty(
            name="Stay on Surface", description="Slide over the mesh's faces as they were, to keep its form"
        )
        lock_x: BoolProperty(name="X", description="Do not move along the object's X axis")
        lock_y: BoolProperty(name="Y", description="Do not move along the object's Y axis")
        lock_z: BoolProperty(name="Z", description="Do not move along the object's Z axis")
        lump_size: FloatProperty(
            name="Lump Size",
            description="Take out waves shorter than this many edges. At 0, each loop's own lumps decide",
            min=0,
            max=50,
            step=100,
            precision=0,
        )
        corner_angle: FloatProperty(
            name="Corner Angle",
            description="A corner that turns by more than this stays. Lumps and tight bends do not count. "
            "To hold any other vertex, give it a Vertex Crease",
            default=CORNER_ANGLE,
            min=0,
            max=pi,
            subtype="ANGLE",
        )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return _MODES[properties.mode][1] if properties.is_property_set("mode") else cls.bl_description

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a mesh, hair or Grease Pencil, in Object Mode or Edit Mode")
        able = context.mode in ("OBJECT", "SCULPT_CURVES") or context.mode.startswith("EDIT")
        return able and any(obj and obj.type in EDITABLE_TYPES for obj in objects_in_hand(context))

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.prop(self, "mode")
        layout.prop(self, "influence")
        if self.mode == "RELAX":
            layout.prop(self, "lump_size", text="Lump Size" if self.lump_size else "Lump Size (Auto)")
        if self.mode != "SPACE":
            layout.row().prop(self, "spacing", expand=True)
        row = layout.row(align=True, heading="Lock")
        for axis in "xyz":
            row.prop(self, f"lock_{axis}", toggle=True)
        if any(obj.type == "MESH" for obj in objects_in_hand(context)):
            layout.prop(self, "on_surface")
        layout.prop(self, "corner_angle")

    def execute(self, context: Any) -> set[Any]:
        """Plans for every object, and only then changes any. One that is refused does not stop the rest."""
        plans, refusals, idle = [], [], []
        for obj in {obj.data or obj: obj for obj in reversed(objects_in_hand(context))}.values():
            try:
                plans += [
                    (obj.name, each, self._shifts(each)) for each in points_of(obj, self.mode == "THROUGH")
                ]
            except (Refusal, FitError) as error:
                (idle if isinstance(error, NothingSelected) else refusals).append(f"{obj.name}: {error}")
        if not plans:
            self.report({"ERROR"}, (refusals or idle)[-1])
            return {"CANCELLED"}
        for _, points, shifts in plans:
            points.move(shifts)
        self.report({"INFO"}, self._summary([plan[1:] for plan in plans]))
        for text in refusals + [f"{name}: {text}" for name, points, _ in plans for text in points.warnings]:
            self.report({"WARNING"}, text)
        show_overlay(context)
        return {"FINISHED"}

    def _shifts(self, points: EditablePoints) -> Array:
        size = max(self.lump_size, SMALLEST_LUMP) if self.lump_size else None
        edit = Edit(self.mode, self.spacing == "EVEN", self.corner_angle, size)
        on_paths, seen = points.routes.vertices, np.zeros_like(points.positions)
        seen[on_paths] = points.positions[on_paths] @ points.stretch.T
        edited = edit_network(seen, points.routes, edit, points.corners, points.anchors)
        if len(uneven := np.flatnonzero(edited.uneven)):
            points.warnings.append(
                f"The path doubles back too sharply for equal edges, from {points.noun[0]} {uneven[0]}"
            )
        shifts = self.influence * (edited.points - seen) @ np.linalg.inv(points.stretch).T
        if self.on_surface:
            shifts = points.onto_surface(shifts)
        shifts[:, [self.lock_x, self.lock_y, self.lock_z]] = 0
        return points.mirrored(shifts, edited.held)

    def _summary(self, plans: list[tuple[EditablePoints, Array]]) -> str:
        paths = counted(sum(len(points.routes) for points, _ in plans), "path")
        moved = sum(np.count_nonzero(shifts.any(axis=1)) for _, shifts in plans)
        if (
            self.mode == "RELAX"
            and not self.lump_size
            and self.influence
            and all(_is_unseen(*plan) for plan in plans)
        ):
            return f"Found no lumps in {paths}. For wider waves, select more and raise Lump Size"
        return f"{_MODES[self.mode][2]} {paths}, moving {counted(int(moved), *plans[0][0].noun)}"


def _is_unseen(points: EditablePoints, shifts: Array) -> bool:
    start, stop = points.positions[points.routes.edges().T]
    return bool(abs(shifts).max() < UNSEEN * np.linalg.norm(stop - start, axis=1).mean())


def _menu_entry(menu: Any, context: Any) -> None:
    if context.active_object and context.active_object.type in EDITABLE_TYPES:
        menu.layout.separator()
        menu.layout.operator_menu_enum(FAIR_CURVES_OT_fair_vertices.bl_idname, "mode", icon="MOD_SMOOTH")


def _menus() -> Iterator[Any]:
    return (getattr(bpy.types, name) for name in _MENUS if hasattr(bpy.types, name))


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_fair_vertices)
    for menu in _menus():
        menu.append(_menu_entry)


def unregister() -> None:
    for menu in _menus():
        menu.remove(_menu_entry)
    bpy.utils.unregister_class(FAIR_CURVES_OT_fair_vertices)
