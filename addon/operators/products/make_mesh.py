"""The Make Mesh operator: a mesh that a game can use, from each selected curve's body."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ....solver.options import options_of
from ...recipe.errors import Refusal, counted
from ...scene.meshes.building import SOURCE_TYPES, body_of
from ...scene.meshes.objects import new_object
from ...scene.meshes.options import MeshOptions
from ...scene.placing import collection_for, select
from ...scene.surroundings import mark_as_made_from

_OPTIONS = {each.name: each for each in options_of(MeshOptions)}


def _declared(name: str) -> dict[str, Any]:
    option = _OPTIONS[name]
    found = {"name": option.label, "description": option.help, "default": option.default}
    return found if option.low is None else found | {"min": option.low, "max": option.high}


class FAIR_CURVES_OT_make_mesh(bpy.types.Operator):
    bl_idname = "fair_curves.make_mesh"
    bl_label = "Make Mesh"
    bl_description = (
        "Make a light mesh with even UVs from each selected curve's body. The curve stays as it is"
    )
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        sides: int
        facet_angle: float
        caps: str
        weld: bool
        hide_curve: bool
    else:
        sides: IntProperty(**_declared("sides"), soft_max=32)
        facet_angle: FloatProperty(**_declared("facet_angle"), subtype="ANGLE", precision=1, step=100)
        caps: EnumProperty(**_declared("caps"), items=_OPTIONS["caps"].choices)
        weld: BoolProperty(**_declared("weld"))
        hide_curve: BoolProperty(
            name="Hide Curve",
            description="Hide the curve here and in renders, where its body would show through the mesh",
            options={"SKIP_SAVE"},
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.mode != "OBJECT":
            cls.poll_message_set("Switch to Object Mode, and select a curve with a body")
        elif not context.selected_objects:
            cls.poll_message_set("Select a curve with a body")
        else:
            return True
        return False

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if not self.properties.is_property_set("hide_curve"):
            self.hide_curve = True
        return self.execute(context)

    def execute(self, context: Any) -> set[Any]:
        options = MeshOptions(**{name: getattr(self, name) for name in _OPTIONS})
        context.view_layer.update()
        chosen = sorted(context.selected_objects, key=lambda obj: obj != context.active_object)
        bodies, refusals = [], []
        for obj in [each for each in chosen if each.type in SOURCE_TYPES] or chosen[:1]:
            try:
                recipe = getattr(obj.data, "fair_curves_recipe", None)
                bodies.append((obj, body_of(obj, context.evaluated_depsgraph_get(), options, recipe)))
            except Refusal as refusal:
                refusals.append(f"{obj.name}: {refusal}")
        if not bodies:
            self.report({"ERROR"}, "\n".join(refusals))
            return {"CANCELLED"}

        made = [
            new_object(obj.name.removesuffix(" Curve") + " Mesh", body, obj, collection_for(obj, context))
            for obj, body in bodies
        ]
        select(context, made)
        for (curve, body), obj in zip(bodies, made, strict=True):
            self.report({"INFO"}, f"{obj.name}: {counted(len(body.mesh.sizes), 'face')}")
            mark_as_made_from(obj, curve)
            if self.hide_curve:
                curve.hide_set(True)
                if not curve.library:
                    curve.hide_render = True
        for text in refusals + [f"{obj.name}: {text}" for obj, body in bodies for text in body.warnings]:
            self.report({"WARNING"}, text)
        return {"FINISHED"}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_make_mesh)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_make_mesh)
