"""Presses buttons and reads panels, as far as that goes without a window. The tours do the rest."""

from types import SimpleNamespace

import bpy


def click(name, **options):
    """Runs an operator through its `invoke`, which Blender itself calls only in a window."""
    cls = getattr(bpy.types, f"FAIR_CURVES_OT_{name}")
    execute = cls.execute

    def through_invoke(self, context):
        cls.execute = execute
        return self.invoke(context, None)

    cls.execute = through_invoke
    try:
        assert getattr(bpy.ops.fair_curves, name)(**options) == {"FINISHED"}
    finally:
        cls.execute = execute
    return bpy.context.active_object


class Layout:
    """Notes what is laid out. Like Blender's, it refuses unknown calls, icons, properties and operators."""

    def __init__(self, unfolded=True):
        vars(self).update(words=[], options=[], buttons=[], unfolded=unfolded)

    def __setattr__(self, name, value):
        assert name in bpy.types.UILayout.bl_rna.properties

    def __getattr__(self, method):
        parameters = bpy.types.UILayout.bl_rna.functions[method].parameters

        def call(*arguments, **keywords):
            assert keywords.keys() <= set(parameters.keys()), (method, keywords)
            if "icon" in keywords:
                assert keywords["icon"] in parameters["icon"].enum_items
            self.words.append(keywords.get("text", ""))
            if method.startswith("prop"):
                assert arguments[1] in arguments[0].bl_rna.properties
                self.options.append(arguments[1])
            if method == "operator":
                group, name = arguments[0].split(".")
                operator = getattr(getattr(bpy.ops, group), name)
                self.buttons.append(Button(operator, name, keywords.get("text")))
                return self.buttons[-1]
            if method == "panel":
                return self, self if self.unfolded or not keywords.get("default_closed") else None
            return self

        return call

    @property
    def text(self):
        return " ".join(filter(None, self.words))

    def button(self, label):
        (found,) = (each for each in self.buttons if each.label == label)
        return found


class Button:
    def __init__(self, operator, name, label):
        kind = operator.get_rna_type()
        vars(self).update(operator=operator, name=name, label=label or kind.name, kind=kind, values={})

    def __setattr__(self, name, value):
        assert name in self.kind.properties
        self.values[name] = value

    def click(self):
        if hasattr(getattr(bpy.types, self.kind.identifier, None), "invoke"):
            return click(self.name, **self.values)
        assert self.operator(**self.values) == {"FINISHED"}
        return bpy.context.active_object


def panel(name, unfolded=True):
    """One of the sidebar's panels, as it is drawn now."""
    bpy.context.view_layer.update()
    window, layout = bpy.context.window_manager.windows[0], Layout(unfolded)
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        cls = getattr(bpy.types, f"FAIR_CURVES_PT_{name}")
        assert not hasattr(cls, "poll") or cls.poll(bpy.context)
        cls.draw(SimpleNamespace(layout=layout), bpy.context)
    return layout
