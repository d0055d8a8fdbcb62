"""The Bake Preview operator: a tube mesh that carries the overlay's colours into renders."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty, IntProperty

from ....solver.meshing import PolygonMesh
from ....solver.vectors import Array
from ...recipe.errors import counted
from ...scene import bulk
from ...scene.meshes.storage import new_mesh
from ...scene.placing import collection_for, select
from ...scene.surroundings import mark_as_made_from
from ...view.analysis.palette import MODES, to_linear
from ...view.analysis.reading import is_readable
from ...view.analysis.sampling import typical_size
from ...view.overlay.analysis_cache import analyse, show_overlay
from ...view.overlay.settings import style_of
from ...view.preview.tube import rings_of, tube

ATTRIBUTE = "Color"
MATERIAL = "Fair Curves Preview"
MOST_VERTICES = 1_500_000  # unless more sides are asked for
THICKNESS = 0.01  # the automatic radius, as a share of a typical spline's size


class FAIR_CURVES_OT_bake_preview(bpy.types.Operator):
    bl_idname = "fair_curves.bake_preview"
    bl_label = "Bake Preview"
    bl_description = (
        "Make a tube mesh round the active curve, in the overlay's colors, so that they show in renders"
    )
    bl_options = {"REGISTER", "UNDO"}

    if TYPE_CHECKING:
        radius: float
        sides: int
        show_colors: bool
    else:
        radius: FloatProperty(
            name="Radius",
            description="The tube's radius. Zero chooses one that suits the curve's size",
            min=0,
            step=1,
            precision=3,
            subtype="DISTANCE",
            options={"SKIP_SAVE"},
        )
        sides: IntProperty(
            name="Sides",
            description="The faces round the tube. Very large curves start with fewer",
            default=12,
            min=3,
            max=64,
            options={"SKIP_SAVE"},
        )
        show_colors: BoolProperty(
            name="Show in Solid Shading",
            description="Switch this viewport and the Workbench engine from Material to Attribute color, "
            "which is the only way that they show the tube's colors",
            default=True,
        )

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.mode != "OBJECT":
            cls.poll_message_set("Switch to Object Mode, and click the curve")
        elif not context.active_object or not is_readable(context.active_object):
            cls.poll_message_set("The active object is not a curve. Click a Bézier or NURBS curve")
        else:
            return True
        return False

    def execute(self, context: Any) -> set[Any]:
        context.view_layer.update()
        curve = context.active_object
        analysis = analyse([curve], context)
        if not analysis.parts:
            self.report(
                {"ERROR"}, ". ".join([f"{curve.name} has no Bézier or NURBS spline", *analysis.warnings])
            )
            return {"CANCELLED"}
        style, groups = style_of(context, analysis), analysis.samples
        mode, self.radius = MODES[style.mode], self.radius or THICKNESS * typical_size(groups)
        if not self.properties.is_property_set("sides"):
            self.sides = min(self.sides, MOST_VERTICES // (analysis.segments * groups[0].steps))
        meshes, colours = [], []
        for rings, painted in map(rings_of, groups, mode.paint(groups, style.limit)[0]):
            mesh, owners = tube(rings, self.radius, self.sides, "FLAT")
            meshes.append(mesh)
            colours.append(painted[owners])

        name, origin = f"{curve.name} Preview", curve.matrix_world.translation
        obj = bpy.data.objects.new(
            name, _mesh(name, PolygonMesh.join(meshes), np.concatenate(colours), np.array(origin))
        )
        obj.location = origin
        mark_as_made_from(obj, curve)
        collection_for(curve, context).objects.link(obj)
        select(context, [obj])
        show_overlay(context)
        switched = self.show_colors and _show_attributes(context)
        done = f"{obj.name}: {mode.label.lower()} of {counted(analysis.splines, 'spline')}"
        self.report({"INFO"}, done + ". Solid shading now shows Attribute color" * switched)
        for warning in analysis.warnings:
            self.report({"WARNING"}, warning)
        return {"FINISHED"}


def _show_attributes(context: Any) -> bool:
    """Whether anything was switched. A choice other than Blender's default is the artist's, and stays."""
    shadings = [context.scene.display.shading, getattr(context.space_data, "shading", None)]
    plain = [each for each in shadings if each and each.type == "SOLID" and each.color_type == "MATERIAL"]
    for shading in plain:
        shading.color_type = "VERTEX"
    return bool(plain)


def _mesh(name: str, tubes: PolygonMesh, colours: Array, origin: Array) -> Any:
    mesh = new_mesh(name, replace(tubes, vertices=tubes.vertices - origin))
    attribute = mesh.color_attributes.new(ATTRIBUTE, "FLOAT_COLOR", "POINT")
    bulk.scatter([attribute.data], {"color": to_linear(colours)})
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = ATTRIBUTE
    mesh.materials.append(_material())
    return mesh


def _material() -> Any:
    """One for all previews, so that a change to it is made once."""
    if found := bpy.data.materials.get((MATERIAL, None)):
        return found
    material: Any = bpy.data.materials.new(MATERIAL)
    if bpy.app.version < (5, 0):  # from then on, every material has nodes
        material.use_nodes = True
    tree = material.node_tree
    surface = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    surface.inputs["Roughness"].default_value = 0.4
    colour = tree.nodes.new("ShaderNodeVertexColor")
    colour.layer_name, colour.location = ATTRIBUTE, (surface.location.x - 220, surface.location.y)
    tree.links.new(colour.outputs["Color"], surface.inputs["Base Color"])
    return material


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_bake_preview)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_bake_preview)
