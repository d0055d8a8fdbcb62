"""Lays out the options, in the redo panel and in the sidebar alike."""

from collections.abc import Collection, Iterable
from typing import Any

import bpy

from ...solver.options import Option, options_of
from ..recipe.errors import Refusal
from ..recipe.presets import PRESETS
from ..recipe.settings import OPTIONS, SCHEME, SECTIONS, scheme_of, values_of
from .properties import all_choices, has_switch, switch_name


def draw_options(
    layout: Any, owner: Any, has_handles: bool, switches: Iterable[str] = (), without: Collection[str] = ()
) -> None:
    """The preset's few controls and the owner's own `switches`, with the rest folded away below them."""
    try:
        values = values_of(all_choices(owner))
    except Refusal:  # stored by a newer release
        return
    shown = {each.name: each for each in _applying(owner, values, has_handles) if each.name not in without}
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(owner, "preset")
    column = layout.column()
    for name in PRESETS[values["preset"]].controls:
        if name in shown:
            _draw(column, owner, shown.pop(name))
    for name in switches:
        column.prop(owner, name)
    header, more = layout.panel("fair_curves_more", default_closed=True)
    header.label(text="More Options")
    own = options_of(scheme_of(values))
    for title in SECTIONS if more else ():
        options = [each for each in shown.values() if (SCHEME if each in own else each).section == title]
        if options:
            header, body = more.panel(f"fair_curves_{title}", default_closed=True)
            header.label(text=title)
            column = body and body.column()
            for declared in options if body else ():
                _draw(column, owner, declared)


def _applying(owner: Any, values: dict[str, Any], has_handles: bool) -> list[Option]:
    """The options that would change the curve as the others now stand."""
    scheme = scheme_of(values)
    # These depend on the source. One that is on stays in sight, or it could not be turned off.
    usable = {"keep_tangents": has_handles, "keep_curvatures": has_handles and scheme.takes_curvatures}
    return [
        each
        for each in (SCHEME, *options_of(scheme), *OPTIONS)
        if hasattr(owner, each.name)
        and (usable.get(each.name, True) or values[each.name])
        and (each.needs is None or each.needs(values))
    ]


def _draw(column: Any, owner: Any, declared: Option) -> None:
    if has_switch(declared):
        row = column.row(heading=declared.label)
        row.prop(owner, switch_name(declared), text="")
        number = row.row()
        number.active = getattr(owner, switch_name(declared))
        number.prop(owner, declared.name, text="")
    elif declared.pointer and isinstance(getattr(owner, declared.name), str):
        among = "collections" if declared.pointer == "COLLECTION" else "objects"
        column.prop_search(owner, declared.name, bpy.data, among)
    else:
        is_depth = declared.name == "width" and owner.body == "FILL"
        column.prop(owner, declared.name, text="Depth" if is_depth else declared.label)
