"""What the user can choose. Operators, panels, stored links and command-line flags all follow from here.

*Choices* are a plain mapping from option names to the values that the user set. Whatever it leaves out comes
from the preset, and then from the option's default. This module needs no Blender.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import pi, radians
from typing import Any, Final, Literal

from ...solver import Fair
from ...solver.options import Option, option, options_of
from ...solver.toolkit import SCHEMES
from .errors import Refusal, check_format

FORMAT = 1
SIZED: Final = "sized"  # as a tolerance: choose one that suits the paths' size and noise

Choices = Mapping[str, Any]


@dataclass(frozen=True)
class Settings:
    """Everything that decides which curve a source gives."""

    scheme: Any = field(default_factory=Fair)
    closed: bool = option(
        False, "Close Path", "Join the two ends of every open path. Loops are always closed"
    )
    corner_angle: float | None = option(
        None,
        "Corner Angle",
        "Keep a sharp corner wherever the path turns by more than this",
        low=0.0,
        high=pi,
        optional=True,
    )
    straight_ratio: float | None = option(
        None,
        "Straight Ratio",
        "Keep an edge straight when it is this many times longer than its neighbours, or ends at corners",
        low=1.0,
        optional=True,
    )
    tolerance: float | Literal["sized"] | None = option(
        None,
        "Tolerance",
        "Smooth out noise and use few control points, staying within this distance of every vertex. "
        "When off, the curve passes through them all",
        low=0.0,
        optional=True,
    )
    keep_tangents: bool = option(
        False, "Keep Directions", "Keep the direction that a Bézier source has at each of its points"
    )
    keep_curvatures: bool = option(
        False, "Keep Curvature", "Keep a Bézier source's direction at each point, and how tightly it bends"
    )
    use_modifiers: bool = option(False, "After Modifiers", "Read the source as its modifiers leave it")
    output: str = option(
        "AUTO",
        "Output",
        "The kind of spline to make",
        choices=(
            ("AUTO", "Automatic", "Bézier where that is exact, otherwise NURBS"),
            ("BEZIER", "Bézier", "Points with handles. Exact for cubics; very close for higher degrees"),
            ("NURBS", "NURBS", "Control points without handles. Always exact"),
        ),
    )


OPTIONS = options_of(Settings)
SCHEME_BY_KEY = {scheme.key: scheme for scheme in SCHEMES}
SCHEME = Option(
    "scheme",
    "Scheme",
    "How the curve is shaped between the vertices",
    Fair.key,
    choices=tuple((scheme.key, scheme.label, scheme.summary) for scheme in SCHEMES),
)
PRESET = Option(
    "preset",
    "Preset",
    "Starting values for a kind of path",
    "SMOOTH_PATH",
    choices=(
        ("SMOOTH_PATH", "Smooth Path", "One flowing curve through every vertex"),
        ("OUTLINE", "Outline", "Keep sharp corners and long straight edges, as in letters and profiles"),
        (
            "NOISY_STROKE",
            "Noisy Stroke",
            "Few control points near a dense or shaky path, as drawn or scanned",
        ),
    ),
)
PRESETS: dict[str, Choices] = {
    "SMOOTH_PATH": {},
    "OUTLINE": {"corner_angle": radians(40), "straight_ratio": 2.0},
    "NOISY_STROKE": {"tolerance": SIZED},
}


def scheme_options() -> dict[str, dict[str, Option]]:
    """Every option of any scheme: by name, then by the key of each scheme that has it."""
    found: dict[str, dict[str, Option]] = {}
    for scheme in SCHEMES:
        for declared in options_of(scheme):
            found.setdefault(declared.name, {})[scheme.key] = declared
    return found


def scheme_of(choices: Choices) -> Any:
    """The chosen scheme's class."""
    return SCHEME_BY_KEY[choices.get("scheme", SCHEME.default)]


def values_of(choices: Choices) -> dict[str, Any]:
    """The value in force for each option that applies to the chosen scheme."""
    declared = (PRESET, SCHEME, *OPTIONS, *options_of(scheme_of(choices)))
    chosen = {**PRESETS[choices.get("preset", PRESET.default)], **choices}
    return {each.name: chosen.get(each.name, each.default) for each in declared}


def settings_from(choices: Choices) -> Settings:
    """Check the choices. Raises `FitError` for a bad value, and `Refusal` for another scheme's option."""
    for declared in (PRESET, SCHEME):
        declared.check(choices.get(declared.name, declared.default))
    scheme, values = scheme_of(choices), values_of(choices)
    if foreign := sorted(choices.keys() - values.keys()):
        raise Refusal(f"The {scheme.key} scheme has no option {', '.join(foreign)}")
    for declared in OPTIONS:
        if (declared.name, values[declared.name]) != ("tolerance", SIZED):
            declared.check(values[declared.name])
    return Settings(
        scheme(**{each.name: values[each.name] for each in options_of(scheme)}),
        **{each.name: values[each.name] for each in OPTIONS},
    )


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
    for declared in (PRESET, SCHEME):
        if choices.get(declared.name, declared.default) not in (choice[0] for choice in declared.choices):
            raise Refusal(f"The stored {declared.name} {choices[declared.name]} needs a newer Fair Curves")
    return choices
