"""The overlay's settings.

They are kept in the add-on's preferences, and the window manager has a view of them for panels and scripts.
Changing one adds no undo step, leaves the redo panel open, and stores nothing in the file.
"""

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty

from ..analysis.curve_analysis import CurveAnalysis
from ..analysis.legend import SceneUnit
from ..analysis.note_labels import MARKED
from ..analysis.palette import MODES
from .layers import OverlayStyle

NAME = "fair_curves_overlay"
ADDON = __name__.rpartition(".addon.")[0]


def redraw() -> None:
    """Asks every 3D viewport to draw again."""
    manager: Any = bpy.context.window_manager
    for window in manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


def _switch(name: str, description: str, default: bool) -> Any:
    return BoolProperty(name=name, description=description, default=default)


class Preferences(bpy.types.AddonPreferences):
    bl_idname = ADDON

    if TYPE_CHECKING:
        show: bool
        mode: str
        use_range: bool
        range: float
        width: float
        show_on_bodies: bool
        show_legend: bool
        show_comb: bool
        comb_scale: float
        comb_density: int
        show_markers: bool
        show_ups: bool
        show_ghost: bool
        show_tightest: bool
        check_large: bool
    else:
        show: _switch(
            "Curve Shape",
            "Show how the selected curves bend and twist, while the Fair Curves tab is showing "
            "and straight after one of its tools",
            True,
        )
        mode: EnumProperty(
            name="Color",
            description="What the color along the curve shows",
            items=[(mode.key, mode.label, mode.help) for mode in MODES.values()],
            default="TORSION",
        )
        use_range: _switch("Fixed Range", "Set the range by hand, to compare one curve with another", False)
        range: FloatProperty(
            name="Range",
            description="The amount that gets the strongest color, in the legend's unit",
            default=1,
            min=1e-9,
            soft_min=0.01,
            precision=3,
        )
        width: FloatProperty(
            name="Thickness",
            description="How thick the colored curve is drawn",
            default=5,
            min=1,
            max=12,
            precision=0,
            step=100,
            subtype="PIXEL",
        )
        show_on_bodies: _switch(
            "On Bodies Too",
            "Color and mark curves that have a tube, ribbon or fill. When off, they show only their faults",
            False,
        )
        show_legend: _switch("Legend", "Explain the colors and markers in a corner of the viewport", True)
        show_comb: _switch(
            "Curvature Comb",
            "Draw teeth that grow with the bend. A smooth outline of teeth means a fair curve",
            False,
        )
        comb_scale: FloatProperty(
            name="Scale",
            description="How long the teeth are",
            default=1,
            min=0.001,
            soft_max=10,
        )
        comb_density: IntProperty(
            name="Density",
            description="How close together the teeth stand",
            default=100,
            min=1,
            soft_max=500,
            max=10_000,
        )
        show_ups: _switch(
            "Up Direction",
            "Draw pins that point the way the curve's tilt calls up, to check roads and cameras",
            False,
        )
        show_markers: _switch("Markers", "Mark faults, corners and other places worth a look", True)
        show_ghost: _switch(
            "Compare with Automatic",
            "Draw a ghost of the curve that Blender's automatic handles give through the same points",
            False,
        )
        show_tightest: _switch("Mark Tightest Bend", "Mark where the curves bend most tightly", False)
        check_large: _switch("Check Large Curves", "Measure curves and mark faults, however large", False)


Preferences.__annotations__ |= {
    label.switch: _switch(label.plural.title(), label.help, True) for label in MARKED
}

# A script may register the add-on without enabling it, and Blender then has no preferences for it.
_UNSAVED = SimpleNamespace()


def _store() -> Any:
    preferences: Any = bpy.context.preferences
    return getattr(preferences.addons.get(ADDON), "preferences", None) or _UNSAVED


def _view_of(name: str, declared: Any) -> Any:
    """A property like the declared one, which reads and sets the preference of that name."""
    keys = [item[0] for item in declared.keywords.get("items", ())]  # Blender passes an enum as its number

    def read(_: Any) -> Any:
        value = getattr(_store(), name, declared.keywords["default"])
        return keys.index(value) if keys else value

    def write(_: Any, value: Any) -> None:
        preferences: Any = bpy.context.preferences
        setattr(_store(), name, keys[value] if keys else value)
        preferences.is_dirty = True  # or they would not be saved on quitting
        redraw()

    return declared.function(**declared.keywords, get=read, set=write)


class OverlaySettings(bpy.types.PropertyGroup):
    pass


OverlaySettings.__annotations__ = {
    name: _view_of(name, declared) for name, declared in Preferences.__annotations__.items()
}


def settings_of(context: Any) -> Preferences:
    return getattr(context.window_manager, NAME)


def is_checked(context: Any, analysis: CurveAnalysis) -> bool:
    """Whether its figures and faults are worked out."""
    return not analysis.is_large or settings_of(context).check_large


def style_of(context: Any, analysis: CurveAnalysis) -> OverlayStyle:
    settings = settings_of(context) if _store() is _UNSAVED else _store()  # the view is slower to read
    marking = settings.show_markers and is_checked(context, analysis)
    return OverlayStyle(
        settings.mode,
        settings.range / SceneUnit.of(context.scene.unit_settings).size if settings.use_range else None,
        (settings.comb_scale, settings.comb_density) if settings.show_comb else None,
        tuple(label for label in MARKED if marking and getattr(settings, label.switch)),
        settings.show_ghost,
        settings.show_tightest and is_checked(context, analysis),
        settings.show_on_bodies,
    )


def register() -> None:
    bpy.utils.register_class(Preferences)
    bpy.utils.register_class(OverlaySettings)
    setattr(bpy.types.WindowManager, NAME, PointerProperty(type=OverlaySettings))


def unregister() -> None:
    delattr(bpy.types.WindowManager, NAME)
    bpy.utils.unregister_class(OverlaySettings)
    bpy.utils.unregister_class(Preferences)
