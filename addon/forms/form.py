"""Lays out the options, in the redo panel and in the sidebar alike."""

from collections.abc import Iterable
from typing import Any

from ...solver.options import Option, options_of
from ..recipe.presets import PRESETS
from ..recipe.settings import OPTIONS, SCHEME, SCHEME_BY_KEY
from .properties import has_switch, switch_name

# The folded sections. The chosen scheme's own options follow "scheme".
_SECTIONS = {
    "Corners and Noise": ("corner_angle", "straight_ratio", "fillet", "ease", "tolerance"),
    "Body and Tilt": ("body", "width", "tilt", "bank_speed", "facet_angle"),
    "Advanced": ("scheme", "closed", "keep_tangents", "keep_curvatures", "use_modifiers", "output"),
}


def draw_options(layout: Any, owner: Any, has_handles: bool, switches: Iterable[str] = ()) -> None:
    """The preset's few controls and the owner's own `switches`, with the rest folded away below them."""
    if owner.scheme not in SCHEME_BY_KEY or owner.preset not in PRESETS:  # stored by a newer release
        return
    shown, own = _applying(owner, has_handles), options_of(SCHEME_BY_KEY[owner.scheme])
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(owner, "preset")
    column = layout.column()
    for name in PRESETS[owner.preset].controls:
        if name in shown:
            _draw(column, owner, shown.pop(name))
    for name in switches:
        column.prop(owner, name)
    for title, names in _SECTIONS.items():
        header, body = layout.panel(f"fair_curves_{names[0]}", default_closed=True)
        header.label(text=title)
        if body:
            column = body.column()
            for name in (names[0], *(each.name for each in own if names[0] == SCHEME.name), *names[1:]):
                if name in shown:
                    _draw(column, owner, shown[name])


def _applying(owner: Any, has_handles: bool) -> dict[str, Option]:
    """The options that would change the curve as the others now stand."""
    scheme = SCHEME_BY_KEY[owner.scheme]
    needs = {
        # One that is on stays in sight, or it could not be turned off.
        "keep_tangents": has_handles or owner.keep_tangents,
        "keep_curvatures": (has_handles and scheme.takes_curvatures) or owner.keep_curvatures,
        "ease": owner.use_fillet,
        "width": owner.body != "NONE",
        "tilt": owner.body != "FILL",
        "bank_speed": owner.tilt == "BANK" and owner.body != "FILL",
    }
    declared = (SCHEME, *options_of(scheme), *OPTIONS)
    return {each.name: each for each in declared if needs.get(each.name, hasattr(owner, each.name))}


def _draw(column: Any, owner: Any, declared: Option) -> None:
    if has_switch(declared):
        row = column.row(heading=declared.label)
        row.prop(owner, switch_name(declared), text="")
        number = row.row()
        number.active = getattr(owner, switch_name(declared))
        number.prop(owner, declared.name, text="")
    else:
        is_depth = declared.name == "width" and owner.body == "FILL"
        column.prop(owner, declared.name, text="Depth" if is_depth else declared.label)
