"""Blender properties for the declared options, shared by the operators and the live link.

One stored text, `choices`, holds only what the user set. Every other property shows the value in force, and
setting it makes a choice. So a script's ``corner_angle=0.7`` needs no switch beside it, and an untouched
option follows the preset and the scheme. Blender applies a call's keywords in order of declaration.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ...solver.options import Option
from ..recipe.errors import Refusal
from ..recipe.presets import PRESET, PRESETS, SIZABLE, SIZED, reset_by
from ..recipe.settings import (
    OPTIONS,
    SCHEME,
    Settings,
    applying,
    from_text,
    scheme_options,
    settings_from,
    to_text,
    values_of,
)

# What a number is when it is first switched on. Zero stands for one that is sized to the paths.
_STARTS = {**PRESETS["OUTLINE"].values, **PRESETS["CABLE"].values, **dict.fromkeys(SIZABLE, 0.0)}
_DISPLAY: dict[str, dict[str, Any]] = {
    "ANGLE": {"subtype": "ANGLE", "precision": 1, "step": 100},
    "LENGTH": {"subtype": "DISTANCE", "precision": 4, "step": 0.1},
    "VELOCITY": {"unit": "VELOCITY", "precision": 1, "step": 50},
}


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


_DECLARED = (PRESET, SCHEME, *map(_merged, scheme_options().values()), *OPTIONS)


def has_switch(declared: Option) -> bool:
    """A body always has a width, so that number cannot be turned off."""
    return declared.optional and declared.name != "width"


def switch_name(declared: Option) -> str:
    """The property that turns an optional number on and off."""
    return f"use_{declared.name}"


def with_options(without: Collection[str] = (), changed: Callable[[Any], None] | None = None) -> Any:
    """A class decorator that adds a property for every option of the settings and of every scheme."""

    def decorate(cls: Any) -> Any:
        hidden: Any = {"HIDDEN", "SKIP_SAVE"}
        added = {
            "choices": StringProperty(description="The options that were set, as JSON", options={"HIDDEN"}),
            "has_run": BoolProperty(description="Whether the options have been used yet", options=hidden),
        }
        for name in SIZABLE:
            # A width starts unknown, so that a script's zero is taken as a choice: a fill with no depth.
            added[f"sized_{name}"] = FloatProperty(
                description=f"The {name} that was last used", default=-(name == "width"), options=hidden
            )
        for declared in _DECLARED:
            if declared.name not in without:
                added.update(_properties(declared, changed))
        cls.__annotations__ = added | cls.__annotations__
        return cls

    return decorate


def choices_of(owner: Any) -> dict[str, Any]:
    """What was set, less the options of other schemes, which are kept for a change of mind."""
    return applying(from_text(owner.choices))


def remember_sizes(owner: Any, used: Settings) -> None:
    """Note the distances that a fit used, for the properties to show and for `settled` to keep."""
    for name in SIZABLE:
        if not _same(getattr(owner, f"sized_{name}"), size := float(getattr(used, name) or 0)):
            setattr(owner, f"sized_{name}", size)


def settled(owner: Any) -> Settings:
    """The owner's settings. A distance that was sized to the paths once stays so, or it would flicker."""
    settings = _settings_of(owner.choices)
    sizes = {name: getattr(owner, f"sized_{name}") for name in SIZABLE if getattr(settings, name) == SIZED}
    return replace(settings, **{name: size for name, size in sizes.items() if size > 0})


@lru_cache(maxsize=32)  # a link asks at every update
def _settings_of(text: str) -> Settings:
    return settings_from(applying(from_text(text)))


def unused_options(owner: Any) -> list[str]:
    """The options that were changed, but which the chosen scheme does not have."""
    return sorted(from_text(owner.choices).keys() - choices_of(owner).keys())


def show_choices(owner: Any) -> None:
    """Make every property show the value that is in force."""
    for name, value in _shown(owner).items():
        if value is not None and hasattr(owner, name) and not _same(getattr(owner, name), value):
            setattr(owner, name, value)


def _shown(owner: Any) -> dict[str, Any]:
    """By property. None for a number that is switched off."""
    choices = from_text(owner.choices)
    values = {each.name: each.default for each in _DECLARED} | choices | values_of(choices)
    values |= {switch_name(each): values[each.name] is not None for each in _DECLARED if has_switch(each)}
    sizes = {name: getattr(owner, f"sized_{name}") for name in SIZABLE if values[name] == SIZED}
    return values | {name: size if size >= 0 else None for name, size in sizes.items()}


def _same(a: Any, b: Any) -> bool:
    return np.float32(a) == np.float32(b) if isinstance(a, float) and isinstance(b, float) else a == b


def _properties(declared: Option, changed: Callable[[Any], None] | None) -> Iterator[tuple[str, Any]]:
    def common(name: str) -> Any:
        def update(owner: Any, context: Any) -> None:
            if _choose(owner, declared, name) and changed:
                changed(owner)

        return {
            "name": declared.label,
            "description": declared.help,
            "options": {"SKIP_SAVE"},
            "update": update,
        }

    name = declared.name
    if declared.choices:
        yield name, EnumProperty(items=declared.choices, default=declared.default, **common(name))
    elif declared.pointer:
        yield name, StringProperty(**common(name))
    elif isinstance(declared.default, bool):
        yield name, BoolProperty(default=declared.default, **common(name))
    else:
        limits = {key: at for key, at in (("min", declared.low), ("max", declared.high)) if at is not None}
        limits |= dict(zip(("soft_min", "soft_max"), declared.usual or (), strict=False))
        if declared.whole:
            yield name, IntProperty(default=declared.default, **limits, **common(name))
            return
        display = {"precision": 3, "step": 1} | limits | _DISPLAY.get(declared.unit, {})
        yield name, FloatProperty(default=_starting_value(declared), **display, **common(name))
        if has_switch(declared):  # second, so that it has the last word in a call that Blender wrote out
            switch = switch_name(declared)
            yield switch, BoolProperty(default=declared.default is not None, **common(switch))


def _starting_value(declared: Option) -> float:
    if declared.default is not None:
        return declared.default
    if declared.start is not None:
        return declared.start
    low, high = declared.usual or (declared.low, declared.high)
    return _STARTS.get(declared.name, 1.0 if low is None or high is None else (low + high) / 2)


def _choose(owner: Any, declared: Option, name: str) -> bool:
    """Take the property `name`, which has just been set, as a choice. Returns whether it was a new one."""
    try:
        choices, value = from_text(owner.choices), getattr(owner, name)
    except Refusal:  # a newer version's settings stay as they are, and whatever uses them says so
        return False
    if _same(value, _shown(owner)[name]):
        return False
    can_be_sized = declared.name in SIZABLE
    if name != declared.name:  # the switch
        value = None if not value else SIZED if can_be_sized else getattr(owner, declared.name)
    if isinstance(value, float):
        value = float(str(np.float32(value)))  # 0.05, as it was typed
        if can_be_sized and not value and has_switch(declared):
            value = None
    if declared is PRESET:
        reset = reset_by(choices.get(name, PRESET.default), getattr(owner, name))
        choices = {key: each for key, each in choices.items() if key not in reset}
        for each in reset:  # so that one which is switched on later starts from its own value
            owner.property_unset(each)
    owner.choices = to_text(choices | {declared.name: value})
    show_choices(owner)
    return True
