"""What the live link's tests share."""

import tempfile

import bpy
import numpy as np
from scenery import HELIX, LIFT, LIFTED, add, edit


def lift(source, vertex=3):
    """Move one vertex, as a script would or, in Edit Mode, as an artist would."""
    if source.mode == "EDIT":
        edit(source, [vertex])
        bpy.ops.transform.translate(value=LIFT)
    else:
        source.data.vertices[vertex].co.z += LIFT[2]
    bpy.context.view_layer.update()


def link(obj):
    return obj.data.fair_curves_link


def problem(obj):
    bpy.context.view_layer.update()
    return link(obj).problem


def press(obj, action):
    assert bpy.ops.fair_curves.link(action=action, curve=obj.data.name) == {"FINISHED"}


def by_location(source):
    for frame in (1, 11):
        source.keyframe_insert("location", frame=frame)
        source.location = LIFT
    return HELIX + LIFT


def by_shape_key(source):
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[3].co.z += LIFT[2]
    for frame, key.value in ((1, 0), (11, 1)):
        key.keyframe_insert("value", frame=frame)
    return LIFTED


def by_shape_key_under_a_modifier(source):
    source.modifiers.new("Left out", "SUBSURF")
    return by_shape_key(source)


def by_vertex_keyframe(source):
    for frame in (1, 11):
        source.data.vertices[3].keyframe_insert("co", frame=frame)
        source.data.vertices[3].co = LIFTED[3]
    return LIFTED


def by_hook(source):
    modifier = source.modifiers.new("Hook", "HOOK")
    modifier.object = add("Handle", None)
    modifier.vertex_indices_set([3])
    by_location(modifier.object)
    return LIFTED


def render(obj, each_frame=None):
    """Renders frames 1 and 11, and gives a curve's control points as the render engine saw them.

    Or gives what `each_frame` makes of the render's depsgraph.
    """
    scene, seen = bpy.context.scene, []

    class Witness(bpy.types.RenderEngine):
        bl_idname = bl_label = "Witness"

        def render(self, depsgraph):
            seen.append(each_frame(depsgraph) if each_frame else drawn(obj, depsgraph))

    scene.camera = add("Camera", bpy.data.cameras.new("Camera"))
    scene.frame_end, scene.frame_step, scene.render.resolution_percentage = 11, 10, 1
    bpy.utils.register_class(Witness)
    try:
        with tempfile.TemporaryDirectory() as folder:
            scene.render.engine, scene.render.filepath = "Witness", f"{folder}/frame"
            bpy.ops.render.render(animation=True)
    finally:
        bpy.utils.unregister_class(Witness)
    return seen


def drawn(obj, depsgraph):
    """A mesh's vertices, or the control points of a curve with one spline."""
    vertices = obj.evaluated_get(depsgraph).to_mesh().vertices
    return np.array([each.co for each in vertices])[:: getattr(obj.data, "resolution_u", 1)]


def drawn_panel(name):
    """The words of one of our panels. Without a window Blender lays out none, so they are noted."""
    words = []

    class Layout:
        def __getattr__(self, method):
            def call(*arguments, text="", **_):
                if method == "prop":
                    getattr(*arguments[:2])
                words.append(text)
                return (self, self) if method == "panel" else self

            return call

    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        panel = getattr(bpy.types, name)
        assert panel.poll(bpy.context)
        panel.draw(type("Panel", (), {"layout": Layout()}), bpy.context)
    return " ".join(filter(None, words))
