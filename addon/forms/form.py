"""Lays out the options, in the redo panel and in the sidebar alike."""

from collections.abc import Iterable
from typing import Any

from ...solver.options import Option, options_of
from ..recipe.settings import OPTIONS, SCHEME_BY_KEY
from .properties import switch_name

_BY_NAME = {each.name: each for each in OPTIONS}


def draw_options(layout: Any, owner: Any, has_handles: bool) -> None:
    """Only the options that apply: the chosen scheme's, and those for handles if the source can have any."""
    scheme = SCHEME_BY_KEY[owner.scheme]
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(owner, "preset")
    layout.prop(owner, "scheme")
    _draw_group(layout, owner, options_of(scheme))
    layout.separator()
    _draw_group(layout, owner, (_BY_NAME[name] for name in ("corner_angle", "straight_ratio", "tolerance")))
    layout.separator()
    shown = {
        "closed": True,
        # One that is on stays in sight, or it could not be turned off.
        "keep_tangents": has_handles or owner.keep_tangents,
        "keep_curvatures": (has_handles and scheme.takes_curvatures) or owner.keep_curvatures,
        "use_modifiers": hasattr(owner, "use_modifiers"),
    }
    _draw_group(layout, owner, (_BY_NAME[name] for name in shown if shown[name]))
    layout.prop(owner, "output")


def _draw_group(layout: Any, owner: Any, options: Iterable[Option]) -> None:
    column = layout.column()
    for declared in options:
        if declared.optional:
            row = column.row(heading=declared.label)
            row.prop(owner, switch_name(declared), text="")
            number = row.row()
            number.active = getattr(owner, switch_name(declared))
            number.prop(owner, declared.name, text="")
        else:
            column.prop(owner, declared.name, text=declared.label)
