"""What the user can choose. Operators, panels, stored links and command-line flags all follow from here.

*Choices* are a plain mapping from option names to the values that the user set. Whatever it leaves out comes
from the preset, and then from the option's default. This module needs no Blender.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import pi, radians
from typing import Any, Literal

from ...solver import Fair, FitError
from ...solver.options import Option, option, options_of
from ...solver.toolkit import SCHEMES
from .errors import Refusal, check_format
from .presets import PRESET, PRESETS, SIZABLE, SIZED
from .surroundings import Surroundings

FORMAT = 1

Choices = Mapping[str, Any]

SECTIONS = _CORNERS, _BODY, _SURFACE, _HANGING, _ADVANCED = (
    "Corners and Noise",
    "Body and Tilt",
    "On a Surface",
    "Hanging",
    "Advanced",
)


def _hangs(values: Choices) -> bool:
    return values["sag"] is not None


@dataclass(frozen=True)
class Settings:
    """Everything that decides which curve a source gives."""

    scheme: Any = field(default_factory=Fair)
    closed: bool = option(
        False,
        "Close Path",
        "Join the two ends of every open path. Loops are always closed",
        section=_ADVANCED,
    )
    corner_angle: float | None = option(
        None,
        "Corner Angle",
        "Keep a sharp corner wherever the path turns by more than this",
        low=0.0,
        high=pi,
        optional=True,
        unit="ANGLE",
        section=_CORNERS,
    )
    straight_ratio: float | None = option(
        None,
        "Straight Ratio",
        "Keep an edge straight when it is this many times longer than its neighbours, or ends at corners",
        low=1.0,
        usual=(1.0, 10.0),
        optional=True,
        section=_CORNERS,
    )
    tolerance: float | Literal["sized"] | None = option(
        None,
        "Tolerance",
        "Smooth out noise and use few control points, staying within this distance of every vertex. "
        "When off, the curve passes through them all",
        low=0.0,
        optional=True,
        unit="LENGTH",
        section=_CORNERS,
    )
    keep_tangents: bool = option(
        False,
        "Keep Directions",
        "Keep the direction that a Bézier source has at each of its points",
        section=_ADVANCED,
    )
    keep_curvatures: bool = option(
        False,
        "Keep Curvature",
        "Keep a Bézier source's direction at each point, and how tightly it bends",
        section=_ADVANCED,
    )
    use_modifiers: bool = option(
        False, "After Modifiers", "Read the source as its modifiers leave it", section=_ADVANCED
    )
    output: str = option(
        "AUTO",
        "Output",
        "The kind of spline to make",
        choices=(
            ("AUTO", "Automatic", "Bézier where that is exact, otherwise NURBS"),
            ("BEZIER", "Bézier", "Points with handles. Exact for cubics; very close for higher degrees"),
            ("NURBS", "NURBS", "Control points without handles. Always exact"),
        ),
        section=_ADVANCED,
        appearance=True,
    )
    fillet: float | Literal["sized"] | None = option(
        None,
        "Round Corners",
        "Round each corner with a fillet of this radius. Straight legs stay straight",
        low=0.0,
        optional=True,
        unit="LENGTH",
        section=_CORNERS,
    )
    ease: float = option(
        0.5,
        "Ease",
        "How gradually a rounded corner begins: 0 is a plain arc, and 1 tightens all the way to its middle",
        low=0.0,
        high=1.0,
        section=_CORNERS,
        needs=lambda values: values["fillet"],
    )
    tilt: str = option(
        "SOURCE",
        "Tilt",
        "Which way is up along the curve",
        choices=(
            ("SOURCE", "From Source", "Keep the source's own tilt. A ribbon whose source has none is level"),
            ("LEVEL", "Level", "Level from side to side, as a road or a steady camera is"),
            ("BANK", "Bank", "Lean into turns, as a vehicle does"),
            ("SURFACE", "Surface", "Lie flat on the faces of the source mesh"),
        ),
        section=_BODY,
        appearance=True,
        needs=lambda values: values["body"] != "FILL",
    )
    bank_speed: float = option(
        10.0,
        "Speed",
        "The speed that banking leans for, in units a second. Faster leans further",
        low=0.0,
        high=1e6,
        usual=(0.0, 100.0),
        unit="VELOCITY",
        section=_BODY,
        appearance=True,
        needs=lambda values: values["tilt"] == "BANK" and values["body"] != "FILL",
    )
    body: str = option(
        "NONE",
        "Body",
        "What to build along the curve",
        choices=(
            ("NONE", "None", "A bare curve. A bevel of your own stays as it is"),
            ("TUBE", "Tube", "A round tube with capped ends"),
            ("RIBBON", "Ribbon", "A flat strip that faces up"),
            ("FILL", "Fill", "A solid plate within flat, closed outlines, with their holes"),
        ),
        section=_BODY,
        appearance=True,
    )
    width: float | Literal["sized"] | None = option(
        None,
        "Width",
        "A tube's diameter, a ribbon's width, or a fill's depth. It starts at one that suits the path",
        low=0.0,
        optional=True,
        unit="LENGTH",
        section=_BODY,
        appearance=True,
        needs=lambda values: values["body"] != "NONE",
    )
    facet_angle: float | None = option(
        None,
        "Facet Angle",
        "Set the resolution so that the drawn curve turns by no more than this at any step",
        low=radians(0.1),
        high=pi / 2,
        optional=True,
        unit="ANGLE",
        section=_BODY,
        appearance=True,
    )
    keep_fair: bool = option(
        False, "Keep Fair", "Keep the curve smooth as you move, add or delete its own points", appearance=True
    )
    as_drawn: bool = option(
        False, "As Drawn", "Keep a drawing's own lines, arcs and curves, and fair nothing", section=_ADVANCED
    )
    junctions: str = option(
        "SPLIT",
        "Junctions",
        "What a curve does where its path branches",
        choices=(
            ("SPLIT", "Split", "Every path ends at the branch"),
            ("FLOW", "Flow", "The straightest run goes on through as one spline, and the others start on it"),
        ),
        section=_CORNERS,
    )
    min_radius: float | None = option(
        None,
        "Least Radius",
        "Bend no tighter than this, and leave the points as little as that allows",
        low=0.0,
        optional=True,
        unit="LENGTH",
        start=0.5,
        section=_CORNERS,
    )
    surface: str = option(
        "", "Surface", "The mesh that the curve lies on, or a road's ground", pointer="MESH", section=_SURFACE
    )
    lift: float = option(
        0.0,
        "Lift",
        "How far above the surface the curve lies",
        unit="LENGTH",
        section=_SURFACE,
        needs=lambda values: values["surface"],
    )
    max_grade: float | None = option(
        None,
        "Steepest Grade",
        "Rise over run. The curve keeps its plan, and follows the ground's heights no more steeply than this",
        low=0.0,
        high=10.0,
        usual=(0.0, 0.3),
        optional=True,
        start=0.1,
        section=_SURFACE,
        needs=lambda values: values["surface"] or values["max_grade"] is not None,
    )
    sag: float | None = option(
        None,
        "Sag",
        "Hang from every point. Each span is longer than its straight distance by this share",
        low=0.0,
        high=10.0,
        usual=(0.0, 0.5),
        optional=True,
        start=0.05,
        section=_HANGING,
    )
    stiffness: float = option(
        0.0,
        "Stiffness",
        "The length over which a cable resists bending: 0 is a chain, and 0.3 a garden hose",
        low=0.0,
        unit="LENGTH",
        section=_HANGING,
        needs=_hangs,
    )
    collide: bool = option(
        False,
        "Collide",
        "Rest on the visible meshes, and on the other cables",
        section=_HANGING,
        needs=_hangs,
    )
    obstacles: str = option(
        "",
        "Obstacles",
        "Rest only on the meshes of this collection",
        pointer="COLLECTION",
        section=_HANGING,
        needs=_hangs,
    )
    sag_variation: float = option(
        0.0,
        "Vary Sag",
        "Give each span more or less sag, at random, by up to this share",
        low=0.0,
        high=1.0,
        section=_HANGING,
        needs=_hangs,
    )
    seed: int = option(
        0,
        "Seed",
        "Picks which spans get more sag, and which less",
        low=0,
        high=2**31 - 1,
        whole=True,
        section=_HANGING,
        needs=lambda values: _hangs(values) and values["sag_variation"],
    )
    strands: int = option(
        1,
        "Strands",
        "Fill the width with this many tubes, as a rope or a bundle",
        low=1,
        high=100,
        usual=(1, 19),
        whole=True,
        section=_BODY,
        needs=lambda values: values["body"] == "TUBE",
    )
    twist_length: float | None = option(
        None,
        "Twist Length",
        "The distance in which the strands wind round once. When off, they run side by side",
        low=0.0,
        optional=True,
        unit="LENGTH",
        start=1.0,
        section=_BODY,
        needs=lambda values: values["body"] == "TUBE" and values["strands"] > 1,
    )
    taper: float = option(
        1.0,
        "Taper",
        "The radius at each tip, as a share of the root's",
        low=0.0,
        high=10.0,
        usual=(0.0, 1.0),
        section=_BODY,
        appearance=True,
        needs=lambda values: values["body"] != "FILL",
    )
    profile: str = option(
        "",
        "Profile",
        "A curve to sweep in place of the circle, scaled to the width",
        pointer="CURVE",
        section=_BODY,
        appearance=True,
        needs=lambda values: values["body"] != "FILL",
    )
    surroundings: Surroundings = field(default=Surroundings(), compare=False)
    choices: Choices = field(default_factory=dict, compare=False)  # that gave these settings


OPTIONS = options_of(Settings)
SCHEME_BY_KEY = {scheme.key: scheme for scheme in SCHEMES}
SCHEME = Option(
    "scheme",
    "Scheme",
    "How the curve is shaped between the vertices",
    Fair.key,
    choices=tuple((scheme.key, scheme.label, scheme.summary) for scheme in SCHEMES),
    section=_ADVANCED,
)


def scheme_options() -> dict[str, dict[str, Option]]:
    """Every option of any scheme: by name, then by the key of each scheme that has it."""
    found: dict[str, dict[str, Option]] = {}
    for scheme in SCHEMES:
        for declared in options_of(scheme):
            found.setdefault(declared.name, {})[scheme.key] = declared
    return found


# Every option's name, with its values if it is a choice.
_KNOWN = {
    each.name: [choice[0] for choice in each.choices]
    for each in (PRESET, SCHEME, *OPTIONS, *(each for scheme in SCHEMES for each in options_of(scheme)))
}


def scheme_of(choices: Choices) -> Any:
    """The chosen scheme's class."""
    return SCHEME_BY_KEY[choices.get("scheme", SCHEME.default)]


def values_of(choices: Choices) -> dict[str, Any]:
    """The value in force for each option that applies to the chosen scheme."""
    declared = (PRESET, SCHEME, *OPTIONS, *options_of(scheme_of(choices)))
    chosen = {"width": SIZED, **PRESETS[choices.get("preset", PRESET.default)].values, **choices}
    return {each.name: chosen.get(each.name, each.default) for each in declared}


def applying(choices: Choices) -> dict[str, Any]:
    """The choices, less those for the options of other schemes."""
    values = values_of(choices)
    return {name: value for name, value in choices.items() if name in values}


def settings_from(choices: Choices) -> Settings:
    """Check the choices. Raises `FitError` for a bad value, and `Refusal` for another scheme's option."""
    for declared in (PRESET, SCHEME):
        declared.check(choices.get(declared.name, declared.default))
    scheme, values = scheme_of(choices), values_of(choices)
    if foreign := sorted(choices.keys() - values.keys()):
        raise Refusal(f"The {scheme.key} scheme has no option {', '.join(foreign)}")
    for declared in OPTIONS:
        if declared.name not in SIZABLE or values[declared.name] != SIZED:
            declared.check(values[declared.name])
    if values["width"] == 0 and values["body"] in ("TUBE", "RIBBON"):
        raise FitError("width", "must be above 0 for a tube or a ribbon")
    return Settings(
        scheme(**{each.name: values[each.name] for each in options_of(scheme)}),
        **{each.name: values[each.name] for each in OPTIONS},
        choices=choices,
    )


def choices_used(used: Settings) -> dict[str, Any]:
    """The choices that would give the same curve again: with the distances that were sized, as numbers."""
    values = values_of(used.choices)
    sized = {name: getattr(used, name) for name in SIZABLE if values[name] == SIZED and getattr(used, name)}
    return {name: value for name, value in used.choices.items() if not isinstance(value, tuple)} | sized


def to_text(choices: Choices) -> str:
    """The choices as they are stored in a .blend file."""
    return json.dumps({"format": FORMAT, **choices})


def from_text(text: str) -> dict[str, Any]:
    """The choices that `to_text` stored; none for an empty text."""
    try:
        choices: dict[str, Any] = dict(json.loads(text)) if text else {"format": FORMAT}
    except (TypeError, ValueError):
        choices = {}
    check_format(choices.pop("format", None), FORMAT, "The stored settings")
    for name, value in choices.items():
        if name not in _KNOWN:
            raise Refusal(f"The stored option {name} needs a newer Fair Curves")
        if _KNOWN[name] and value not in _KNOWN[name]:
            raise Refusal(f"The stored {name} {value} needs a newer Fair Curves")
    return choices
