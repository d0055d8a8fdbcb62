"""Starting values for each job. Stored choices leave these out, so a released preset never changes."""

from collections.abc import Mapping
from math import radians
from typing import Any, Final, NamedTuple

from ...solver.options import Option

SIZED: Final = "sized"  # in place of a distance: choose one that suits the paths
SIZABLE = ("tolerance", "fillet", "width")


class Preset(NamedTuple):
    label: str
    help: str
    values: Mapping[str, Any]
    controls: tuple[str, ...]  # the few options that a panel shows first
    icon: str = ""  # of its button in the sidebar, if it has one


_OUTLINE = {"corner_angle": radians(40), "straight_ratio": 2.0}
_SMOOTH = {"facet_angle": radians(4)}

# Blender stores a preset by its position, so new ones go last.
PRESETS = {
    "SMOOTH_PATH": Preset(
        "Smooth Path", "One flowing curve through every vertex", {}, ("slack", "closed", "body", "width")
    ),
    "OUTLINE": Preset(
        "Outline",
        "Keep sharp corners and long straight edges, as in letters and profiles",
        _OUTLINE,
        ("corner_angle", "straight_ratio", "fillet"),
    ),
    "NOISY_STROKE": Preset(
        "Noisy Stroke",
        "Few control points near a dense or shaky path, as drawn or scanned",
        {"tolerance": SIZED},
        ("tolerance", "corner_angle", "closed"),
    ),
    "CABLE": Preset(
        "Cable",
        "A tube that flows through every vertex",
        _SMOOTH | {"body": "TUBE"},
        ("width", "slack"),
        "FORCE_CURVE",
    ),
    "PIPE": Preset(
        "Pipe",
        "A tube with straight legs and rounded bends",
        # Just above the turn of Blender's own circle of 32 sides, which is meant as a curve.
        _SMOOTH | _OUTLINE | {"corner_angle": radians(12), "fillet": SIZED, "body": "TUBE"},
        ("width", "fillet"),
        "MESH_CYLINDER",
    ),
    "ROAD": Preset(
        "Road",
        "A ribbon that stays level from side to side, or banks into its turns",
        _SMOOTH | {"fillet": SIZED, "tilt": "LEVEL", "body": "RIBBON"},
        ("width", "surface", "max_grade", "tilt", "bank_speed"),
        "AUTO",
    ),
    "TRIM": Preset(
        "Trim",
        "A ribbon that lies flat on the mesh, along the selected edges",
        _SMOOTH | _OUTLINE | {"corner_angle": radians(70), "tilt": "SURFACE", "body": "RIBBON"},
        ("width", "corner_angle"),
        "MOD_SHRINKWRAP",
    ),
    "CAMERA": Preset(
        "Camera",
        "A path that a camera follows with no judder and a level horizon",
        {"tilt": "LEVEL", "facet_angle": radians(0.5)},
        ("tilt", "bank_speed", "slack", "closed"),
        "CAMERA_DATA",
    ),
    "LOGO": Preset(
        "Logo",
        "A solid plate within flat outlines or text, with its corners and its holes",
        _SMOOTH | _OUTLINE | {"body": "FILL"},
        ("width", "corner_angle", "fillet"),
        "FONT_DATA",
    ),
    "AIRFOIL": Preset(
        "Airfoil",
        "A wing's section, with a round nose and a sharp tail",
        {"corner_angle": radians(120)},
        ("corner_angle", "body", "width"),
        "FORCE_WIND",
    ),
    "SEAM": Preset(
        "Seam",
        "A thin tube that lies on a surface, between its points too",
        _SMOOTH | {"body": "TUBE"},
        ("surface", "width", "lift"),
        "MOD_CLOTH",
    ),
    "HANGING": Preset(
        "Hanging",
        "A cable that hangs from its points, and rests on whatever is below",
        _SMOOTH | {"body": "TUBE", "sag": 0.05, "stiffness": 0.08, "collide": True},
        ("width", "sag", "stiffness", "collide"),
        "SPHERECURVE",
    ),
    "AS_DRAWN": Preset(
        "As Drawn",
        "A drawing's own lines, arcs and curves, left exactly as they are",
        {"as_drawn": True},
        ("body", "width"),
    ),
}
PRESET = Option(
    "preset",
    "Preset",
    "Starting values for a job",
    "SMOOTH_PATH",
    choices=tuple((key, preset.label, preset.help) for key, preset in PRESETS.items()),
)


def reset_by(old: str, new: str) -> set[str]:
    """The options that go back to the preset's values when one preset takes the place of another."""
    names = {"corner_angle", "straight_ratio", "tolerance", *PRESETS[old].values, *PRESETS[new].values}
    return names | ({"width"} if "body" in names else set())
