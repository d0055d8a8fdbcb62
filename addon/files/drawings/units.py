"""The units that a drawing may name."""

from math import isclose
from typing import NamedTuple

# A scale typed to five digits still names its unit.
_SAME = 1e-4


class DrawingUnit(NamedTuple):
    name: str
    metres: float


# By a DXF's $INSUNITS.
UNITS = {
    1: DrawingUnit("inches", 0.0254),
    2: DrawingUnit("feet", 0.3048),
    3: DrawingUnit("miles", 1609.344),
    4: DrawingUnit("millimetres", 0.001),
    5: DrawingUnit("centimetres", 0.01),
    6: DrawingUnit("metres", 1.0),
    7: DrawingUnit("kilometres", 1000.0),
    8: DrawingUnit("microinches", 2.54e-8),
    9: DrawingUnit("mils", 2.54e-5),
    10: DrawingUnit("yards", 0.9144),
    11: DrawingUnit("ångströms", 1e-10),
    12: DrawingUnit("nanometres", 1e-9),
    13: DrawingUnit("micrometres", 1e-6),
    14: DrawingUnit("decimetres", 0.1),
    15: DrawingUnit("decametres", 10.0),
    16: DrawingUnit("hectometres", 100.0),
    17: DrawingUnit("gigametres", 1e9),
    18: DrawingUnit("astronomical units", 149_597_870_700.0),
    19: DrawingUnit("light years", 9_460_730_472_580_800.0),
    20: DrawingUnit("parsecs", 3.085_677_581_491_367e16),
    21: DrawingUnit("US survey feet", 1200 / 3937),
    22: DrawingUnit("US survey inches", 100 / 3937),
    23: DrawingUnit("US survey yards", 3600 / 3937),
    24: DrawingUnit("US survey miles", 6_336_000 / 3937),
}
MILLIMETRES = 4


def code_of(metres: float) -> int | None:
    """The key in `UNITS` of the unit of this size, as nearly as float32 holds it."""
    return next((code for code, unit in UNITS.items() if isclose(unit.metres, metres, rel_tol=2e-7)), None)


def scale_advice(metres: float) -> dict[str, str]:
    """As `Group.advice`, for a drawing whose unit is this many metres."""
    if metres == 1:
        return {}
    name = UNITS[code].name if (code := code_of(metres)) else f"units of {1000 * metres:.4g} mm"
    return {"scale": f"the drawing is in {name}, which were kept; --scale {metres:.7g} gives metres"}


def unit_after(metres: float, scale: float, scene_unit: float = 1.0) -> float:
    """The metres in a unit once a file is scaled. A scale into the scene's unit keeps the true size."""
    return scene_unit if isclose(scale * scene_unit, metres, rel_tol=_SAME) else metres
