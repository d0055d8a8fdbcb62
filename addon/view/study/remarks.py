"""Each kind of note in plain words, and the marker that stands for it."""

from typing import NamedTuple

from ....solver.toolkit import FAULTS, Kind
from ...recipe.errors import counted
from .palette import Colour


class Symbol(NamedTuple):
    """A regular polygon. Shapes differ as well as colours, so that none depends on colour alone."""

    sides: int
    degrees: float  # from standing on a side
    radius: float  # to the middle of a side, in pixels
    colour: Colour
    shrinks: bool = False  # where many crowd together on screen, so that they do not hide the curve


class Remark(NamedTuple):
    kind: Kind
    singular: str
    plural: str
    help: str
    symbol: Symbol | None = None
    at_joint: bool = False  # else it is about the span that starts there

    @property
    def is_fault(self) -> bool:
        return self.kind in FAULTS

    @property
    def switch(self) -> str:
        """The name of the setting that shows its markers."""
        return f"mark_{self.kind.value}"

    def words(self, count: int) -> str:
        return counted(count, self.singular, self.plural)


_PINK, _YELLOW, _WHITE, _GREEN = (1.0, 0.25, 0.6), (1.0, 0.9, 0.15), (1.0, 1.0, 1.0), (0.3, 0.9, 0.65)

REMARKS = (
    Remark(
        Kind.WRONG_TURN,
        "wrong turn",
        "wrong turns",
        "The curve bends one way where its path turns the other",
        Symbol(3, 0, 4.5, _PINK),
    ),
    Remark(
        Kind.WRONG_TWIST,
        "wrong twist",
        "wrong twists",
        "The curve corkscrews one way where its path corkscrews the other",
        Symbol(4, 45, 5.5, _YELLOW),
    ),
    Remark(
        Kind.BENT_STRAIGHT,
        "bulge",
        "bulges",
        "The curve leaves the line or the plane where its path is straight or flat",
        Symbol(3, 180, 4.5, _YELLOW),
    ),
    Remark(
        Kind.CUSP,
        "pinch",
        "pinches",
        "The curve stops and turns back on itself (a cusp)",
        Symbol(6, 0, 6, _PINK),
    ),
    Remark(
        Kind.CORNER,
        "corner",
        "corners",
        "The direction changes at once",
        Symbol(4, 0, 4.5, _WHITE, shrinks=True),
        at_joint=True,
    ),
    Remark(
        Kind.CURVATURE_JUMP,
        "curvature jump",
        "curvature jumps",
        "The direction is smooth but the bend changes at once, which shows in reflections and camera moves",
        Symbol(32, 0, 4, _WHITE, shrinks=True),
        at_joint=True,
    ),
    Remark(
        Kind.TENSION,
        "tightened span",
        "tightened spans",
        "The curve was pulled toward its path between these two points, to keep the path's shape",
        Symbol(5, 0, 4, _GREEN, shrinks=True),
    ),
    Remark(Kind.SUBDIVIDED, "split span", "split spans", "The curve needed an extra point between these two"),
    Remark(
        Kind.FALLBACK,
        "simplified span",
        "simplified spans",
        "The chosen scheme had no curve between these two points, so a simpler one was used",
    ),
    Remark(
        Kind.ITERATION_CAP,
        "unsettled span",
        "unsettled spans",
        "The search for a fair curve ran out of time here, and kept the best that it had found",
    ),
    Remark(
        Kind.MERGED, "merged point", "merged points", "Doubled points of the path became one", at_joint=True
    ),
    Remark(
        Kind.CROSSING,
        "crossing",
        "crossings",
        "The curve crosses itself where its flat path does not",
        Symbol(4, 45, 5.5, _PINK),
    ),
    Remark(
        Kind.SMALL_FILLET,
        "tight corner",
        "tight corners",
        "The legs beside this corner were too short for the radius, so it is rounded more tightly",
        Symbol(6, 0, 5, _GREEN),
        at_joint=True,
    ),
)
TIGHTEST = Symbol(32, 0, 6, _YELLOW)
MARKED = tuple(remark for remark in REMARKS if remark.symbol)
