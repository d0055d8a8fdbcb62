"""Blender properties for the declared options, shared by the operators and the live link.

Every property is a view of one stored text, `choices`, which holds only what the user set. So a script's
``corner_angle=0.7`` needs no switch beside it, and an untouched option follows the preset and the scheme.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from ..solver.options import Option
from .errors import Refusal
from .settings import OPTIONS, PRESET, PRESETS, SCHEME, SIZED, from_text, scheme_options, to_text, values_of

Update = Callable[[Any, Any], None] | None

_FROM_PRESETS = {name: value for preset in PRESETS.values() for name, value in preset.items()}
_DISPLAY: dict[str, dict[str, Any]] = {
    "corner_angle": {"subtype": "ANGLE", "precision": 1, "step": 100},
    "straight_ratio": {"soft_max": 10.0, "step": 10},
    "tolerance": {"subtype": "DISTANCE", "precision": 4, "step": 0.1},
}


def switch_name(declared: Option) -> str:
    """The property that turns an optional number on and off."""
    return f"use_{declared.name}"


def with_options(without: Collection[str] = (), update: Update = None) -> Callable[[Any], Any]:
    """A class decorator that adds a property for every option of the settings and of every scheme."""

    def decorate(cls: Any) -> Any:
        hidden: Any = {"HIDDEN", "SKIP_SAVE"}
        added = {
            "choices": StringProperty(description="The options that were set, as JSON", options={"HIDDEN"}),
            "has_run": BoolProperty(description="Whether the options have been used yet", options=hidden),
            "sized_tolerance": FloatProperty(description="The tolerance that was last used", options=hidden),
        }
        for declared in (PRESET, SCHEME, *map(_merged, scheme_options().values()), *OPTIONS):
            if declared.name not in without:
                added.update(_properties(declared, update))
        cls.__annotations__ = added | cls.__annotations__
        return cls

    return decorate


def choices_of(owner: Any) -> dict[str, Any]:
    """What was set, less the options of other schemes, which are kept for a change of mind."""
    choices = from_text(owner.choices)
    applying = values_of(choices)
    return {name: value for name, value in choices.items() if name in applying}


def unused_options(owner: Any) -> list[str]:
    """The options that were changed, but which the chosen scheme does not have."""
    choices = from_text(owner.choices)
    return [
        name
        for name in sorted(choices.keys() - choices_of(owner).keys())
        if not any(_same(choices[name], each.default) for each in scheme_options().get(name, {}).values())
    ]


def _same(a: Any, b: Any) -> bool:
    return np.float32(a) == np.float32(b) if isinstance(a, float) and isinstance(b, float) else a == b


def _merged(by_scheme: dict[str, Option]) -> Option:
    """One option that stands for those of the same name in several schemes."""
    options = list(by_scheme.values())
    lows: list[Any] = [each.low for each in options]
    highs: list[Any] = [each.high for each in options]
    helps = {each.help: f"{key.title()}: {each.help}" for key, each in by_scheme.items()}
    return replace(
        options[0],
        help=".\n".join(helps.values()) if len(helps) > 1 else options[0].help,
        low=None if None in lows else min(lows),
        high=None if None in highs else max(highs),
    )


def _properties(declared: Option, update: Update) -> Iterator[tuple[str, Any]]:
    common: Any = {"name": declared.label, "description": declared.help, "options": set(), "update": update}
    if declared.choices:
        yield declared.name, _choice(declared, common)
    elif isinstance(declared.default, bool):
        yield declared.name, _flag(declared, common)
    else:
        yield declared.name, _number(declared, common)
        if declared.optional:  # second, so that it has the last word in a call that Blender wrote out
            yield switch_name(declared), _switch(declared, common)


def _choice(declared: Option, common: Any) -> Any:
    keys = [choice[0] for choice in declared.choices]
    return EnumProperty(
        items=declared.choices,
        default=declared.default,
        get=lambda owner: keys.index(value) if (value := _value(owner, declared)) in keys else 0,
        set=lambda owner, index: _choose(owner, declared, keys[index]),
        **common,
    )


def _flag(declared: Option, common: Any) -> Any:
    return BoolProperty(
        default=declared.default,
        get=lambda owner: bool(_value(owner, declared)),
        set=lambda owner, value: _choose(owner, declared, bool(value)),
        **common,
    )


def _number(declared: Option, common: Any) -> Any:
    start = _starting_value(declared)
    shown = 0.0 if start == SIZED else start

    def get(owner: Any) -> float:
        value = _value(owner, declared)
        return owner.sized_tolerance if value == SIZED else value if isinstance(value, int | float) else shown

    def put(owner: Any, value: float) -> None:
        typed = float(str(np.float32(value)))  # 0.05, and not the float32 nearest to it
        _choose(owner, declared, None if start == SIZED and not typed else typed)

    limits = {
        key: limit for key, limit in (("min", declared.low), ("max", declared.high)) if limit is not None
    }
    display = {"precision": 3, "step": 1} | limits | _DISPLAY.get(declared.name, {})
    return FloatProperty(default=shown, get=get, set=put, **display, **common)


def _switch(declared: Option, common: Any) -> Any:
    def put(owner: Any, on: bool) -> None:
        if not on or _value(owner, declared) is None:
            _choose(owner, declared, _starting_value(declared) if on else None)

    return BoolProperty(get=lambda owner: _value(owner, declared) is not None, set=put, **common)


def _starting_value(declared: Option) -> Any:
    """What a number is when it is first switched on."""
    if declared.default is not None:
        return declared.default
    middle = 1.0 if declared.low is None or declared.high is None else (declared.low + declared.high) / 2
    return _FROM_PRESETS.get(declared.name, middle)


def _value(owner: Any, declared: Option) -> Any:
    try:
        choices = from_text(owner.choices)
    except Refusal:  # a getter cannot fail; whatever uses the choices says why they cannot be read
        choices = {}
    return (choices | values_of(choices)).get(declared.name, declared.default)


def _choose(owner: Any, declared: Option, value: Any) -> None:
    try:
        choices = from_text(owner.choices)
    except Refusal:  # leave a newer version's settings as they are
        return
    # Picking a preset resets what presets set. In a script's call, the order of the keywords must not matter.
    if declared is PRESET and owner.has_run:
        choices = {name: each for name, each in choices.items() if name not in _FROM_PRESETS}
    owner.choices = to_text(choices | {declared.name: value})
