"""Blender properties for the declared options, shared by the operators and the recipe.

One stored text, `choices`, holds only what the user set. Every other property shows the value in force, and
setting it makes a choice. So a script's ``corner_angle=0.7`` needs no switch beside it, and an untouched
option follows the preset and the scheme. Blender applies a call's keywords in order of declaration.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from math import isnan
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from ...solver.options import Option
from ..recipe.errors import Refusal
from ..recipe.presets import PRESET, PRESETS, SIZABLE, SIZED, reset_by
from ..recipe.settings import (
    OPTIONS,
    SCHEME,
    Choices,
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


def _for_all_schemes(by_scheme: dict[str, Option]) -> Option:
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


DECLARED = (PRESET, SCHEME, *map(_for_all_schemes, scheme_options().values()), *OPTIONS)
_POINTERS = {each.name: each.pointer for each in DECLARED if each.pointer}


def has_switch(declared: Option) -> bool:
    """A body always has a width, so that number cannot be turned off."""
    return declared.optional and declared.name != "width"


def switch_name(declared: Option) -> str:
    """The property that turns an optional number on and off."""
    return f"use_{declared.name}"


def with_options(without: Collection[str] = (), changed: Callable[[Any], None] | None = None) -> Any:
    """A class decorator that adds a property for every option of the settings and of every scheme.

    An operator takes objects by name. A property group, which has a `changed` callback, points to them.
    While it `is_read_only`, setting a property makes no choice.
    """

    def decorate(cls: Any) -> Any:
        hidden: Any = {"HIDDEN", "SKIP_SAVE"}
        added = {
            "choices": StringProperty(description="The options that were set, as JSON", options={"HIDDEN"}),
            "has_run": BoolProperty(description="Whether the options have been used yet", options=hidden),
        }
        if changed is None:
            added["defaults"] = StringProperty(
                description="Options that stand where none was set, as JSON", options=hidden
            )
        for name in SIZABLE:
            # A width starts unknown, so that a script's zero is taken as a choice: a fill with no depth.
            added[f"sized_{name}"] = FloatProperty(
                description=f"The {name} that was last used", default=-(name == "width"), options=hidden
            )
        for declared in DECLARED:
            if declared.name not in without:
                added.update(_properties(declared, changed))
        cls.__annotations__, cls.left_out = added | cls.__annotations__, without
        return cls

    return decorate


def merged(earlier: Choices, given: Choices) -> dict[str, Any]:
    """The given choices over the earlier ones. Another preset resets what it and the earlier preset set."""
    reset = _reset(earlier, given)
    return {name: value for name, value in earlier.items() if name not in reset} | dict(given)


def _reset(earlier: Choices, given: Choices) -> set[str]:
    old = earlier.get("preset", PRESET.default)
    return set() if given.get("preset", old) == old else reset_by(old, given["preset"])


def all_choices(owner: Any) -> dict[str, Any]:
    """What was set, over an operator's `defaults`."""
    defaults, choices = from_text(getattr(owner, "defaults", "")), from_text(owner.choices)
    return merged(defaults, choices) if "preset" in defaults else defaults | choices


def choices_of(owner: Any) -> dict[str, Any]:
    """Less the options of other schemes, which are kept for a change of mind."""
    return applying(all_choices(owner))


def choices_with_names(group: Any) -> dict[str, Any]:
    """A property group's choices, with the names that its objects and collections have now."""
    choices = from_text(group.choices)
    for name in _POINTERS:
        if target := getattr(group, name):
            choices[name] = target.name
        elif choices.get(name):
            del choices[name]
    return choices


def set_choices(group: Any, choices: Choices) -> None:
    """Replace a property group's choices, without calling it `changed`."""
    if choices == from_text(group.choices) and group.has_run:
        return
    group.choices, group.has_run = to_text(choices) if choices else "", True
    for name, kind in _POINTERS.items():
        target, wanted = getattr(group, name), choices.get(name, "")
        if (target.name if target else "") != wanted:
            setattr(
                group, name, (bpy.data.collections if kind == "COLLECTION" else bpy.data.objects).get(wanted)
            )
    show_choices(group)


def remember_sizes(owner: Any, used: Settings) -> None:
    """Note the distances that a fit used, for the properties to show and for later fits to keep."""
    known = (name for name in SIZABLE if getattr(used, name) != SIZED)
    sizes = {f"sized_{name}": float(getattr(used, name) or 0) for name in known}
    if changed := {name: size for name, size in sizes.items() if not _same(getattr(owner, name), size)}:
        for name, size in changed.items():
            setattr(owner, name, size)
        show_choices(owner)


def sizes_of(group: Any, changes: Choices) -> dict[str, float]:
    """The distances that were last used, but for those that a change of preset has sized anew."""
    reset = _reset(from_text(group.choices), changes)
    sizes = {name: getattr(group, f"sized_{name}") for name in SIZABLE if name not in reset}
    return {name: float(str(np.float32(size))) for name, size in sizes.items() if size > 0}


def settings_with_sizes(choices: Choices, sizes: Mapping[str, float]) -> Settings:
    """A distance that was sized to the paths once stays so, or it would flicker."""
    settings = _settings_of(to_text(choices))
    return replace(
        settings, **{name: size for name, size in sizes.items() if getattr(settings, name) == SIZED}
    )


@lru_cache(maxsize=32)  # a link asks at every update
def _settings_of(text: str) -> Settings:
    return settings_from(from_text(text))


def unused_options(owner: Any) -> list[str]:
    """The options that were set, but which the chosen scheme does not have."""
    return sorted(from_text(owner.choices).keys() - choices_of(owner).keys())


def show_choices(owner: Any) -> None:
    """Make every property show the value that is in force."""
    had_run, owner.has_run = owner.has_run, True  # so that none of this counts as a choice
    for name, value in _shown(owner).items():
        shown = None if name in getattr(owner, "left_out", ()) else getattr(owner, name, None)
        if value is not None and isinstance(shown, str | int | float) and not _same(shown, value):
            setattr(owner, name, value)
    owner.has_run = had_run


def _shown(owner: Any) -> dict[str, Any]:
    """By property. None for a number that is switched off."""
    choices = all_choices(owner)
    values = {each.name: each.default for each in DECLARED} | choices | values_of(choices)
    values |= {switch_name(each): values[each.name] is not None for each in DECLARED if has_switch(each)}
    sizes = {name: getattr(owner, f"sized_{name}") for name in SIZABLE if values[name] == SIZED}
    return values | {name: size if size >= 0 else None for name, size in sizes.items()}


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, float) and isinstance(b, float):
        return bool(np.float32(a) == np.float32(b)) or (isnan(a) and isnan(b))
    return a == b


def _properties(declared: Option, changed: Callable[[Any], None] | None) -> Iterator[tuple[str, Any]]:
    def common(name: str) -> Any:
        def update(owner: Any, context: Any) -> None:
            if not getattr(owner, "is_read_only", False) and _choose(owner, declared, name) and changed:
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
    elif declared.pointer == "COLLECTION" and changed:
        yield name, PointerProperty(type=bpy.types.Collection, **common(name))
    elif declared.pointer and changed:

        def poll(owner: Any, obj: Any) -> bool:
            return obj.type == declared.pointer and obj.data != owner.id_data

        yield name, PointerProperty(type=bpy.types.Object, poll=poll, **common(name))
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
        choices, shown, value = from_text(owner.choices), _shown(owner)[name], getattr(owner, name)
    except Refusal:  # a newer version's settings stay as they are, and whatever uses them says so
        return False
    if declared.pointer and not isinstance(value, str):
        value = value.name if value else ""
    # A call's keyword counts even if it gives the value in force, since a curve may have stored another.
    if _same(value, shown) and (owner.has_run or declared.name in choices):
        return False
    can_be_sized = declared.name in SIZABLE
    if name != declared.name:  # the switch
        value = None if not value else SIZED if can_be_sized else getattr(owner, declared.name)
    if isinstance(value, float):
        value = float(str(np.float32(value)))  # 0.05, as it was typed
        if can_be_sized and not value and has_switch(declared):
            value = None
    if declared is PRESET and value != shown:
        reset = reset_by(shown, str(value))
        choices = {key: each for key, each in choices.items() if key not in reset}
        for each in reset:  # so that one which is switched on later starts from its own value
            owner.property_unset(each)
            if each in SIZABLE:
                owner.property_unset(f"sized_{each}")
    owner.choices = to_text(choices | {declared.name: value})
    show_choices(owner)
    return True
