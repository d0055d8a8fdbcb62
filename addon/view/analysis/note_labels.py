"""Each kind of note in plain words, and the marker that stands for it."""

from typing import NamedTuple

from ....solver.toolkit import FAULTS, Kind
from ...recipe.errors import counted
from .palette import Colour


class MarkerShape(NamedTuple):
    """A regular polygon. Shapes differ as well as colours, so that none depends on colour alone."""

    sides: int
    degrees: float  # from standing on a side
    radius: float  # to the middle of a side, in pixels
    colour: Colour
    shrinks: bool = False  # where many crowd together on screen, so that they do not hide the curve


# The body or the scene is at fault here, though the solver finds nothing wrong with the curve's own shape.
_SCENE_FAULTS = frozenset({Kind.FOLD, Kind.OFF_SURFACE, Kind.INSIDE_SOLID, Kind.TOO_SHORT})


class NoteLabel(NamedTuple):
    """How the report and the overlay present one kind of note."""

    kind: Kind
    singular: str
    plural: str
    help: str
    symbol: MarkerShape | None = None
    at_joint: bool = False  # else it is about the span that starts there

    @property
    def is_fault(self) -> bool:
        return self.kind in FAULTS or self.kind in _SCENE_FAULTS

    @property
    def switch(self) -> str:
        """The name of the setting that shows its markers."""
        return f"mark_{self.kind.value}"

    def words(self, count: int) -> str:
        return counted(count, self.singular, self.plural)


_PINK, _YELLOW, _WHITE, _GREEN = (1.0, 0.25, 0.6), (1.0, 0.9, 0.15), (1.0, 1.0, 1.0), (0.3, 0.9, 0.65)

NOTE_LABELS = (
    NoteLabel(
        Kind.WRONG_TURN,
        "wrong turn",
        "wrong turns",
        "The curve bends one way where its path turns the other",
        MarkerShape(3, 0, 4.5, _PINK),
    ),
    NoteLabel(
        Kind.WRONG_TWIST,
        "wrong twist",
        "wrong twists",
        "The curve corkscrews one way where its path corkscrews the other",
        MarkerShape(4, 45, 5.5, _YELLOW),
    ),
    NoteLabel(
        Kind.BENT_STRAIGHT,
        "bulge",
        "bulges",
        "The curve leaves the line or the plane where its path is straight or flat",
        MarkerShape(3, 180, 4.5, _YELLOW),
    ),
    NoteLabel(
        Kind.CUSP,
        "pinch",
        "pinches",
        "The curve stops and turns back on itself (a cusp)",
        MarkerShape(6, 0, 6, _PINK),
    ),
    NoteLabel(
        Kind.CORNER,
        "corner",
        "corners",
        "The direction changes at once (G0)",
        MarkerShape(4, 0, 4.5, _WHITE, shrinks=True),
        at_joint=True,
    ),
    NoteLabel(
        Kind.CURVATURE_JUMP,
        "bend jump",
        "bend jumps",
        "The bend changes at once, which shows in reflections and camera moves (a curvature jump: G1)",
        MarkerShape(32, 0, 4, _WHITE, shrinks=True),
        at_joint=True,
    ),
    NoteLabel(
        Kind.TENSION,
        "overshoot avoided",
        "overshoots avoided",
        "The curve was pulled toward its path between these points, to keep its shape (a tightened span)",
        MarkerShape(5, 0, 4, _GREEN, shrinks=True),
    ),
    NoteLabel(
        Kind.SUBDIVIDED, "split span", "split spans", "The curve needed an extra point between these two"
    ),
    NoteLabel(
        Kind.FALLBACK,
        "simplified span",
        "simplified spans",
        "The chosen scheme had no curve between these two points, so a simpler one was used",
    ),
    NoteLabel(
        Kind.ITERATION_CAP,
        "unsettled span",
        "unsettled spans",
        "The search for a fair curve ran out of time here, and kept the best that it had found",
        MarkerShape(5, 180, 5, _YELLOW),
    ),
    NoteLabel(
        Kind.MERGED, "merged point", "merged points", "Doubled points of the path became one", at_joint=True
    ),
    NoteLabel(
        Kind.CROSSING,
        "crossing",
        "crossings",
        "The curve crosses itself where its flat path does not",
        MarkerShape(4, 45, 5.5, _PINK),
    ),
    NoteLabel(
        Kind.SMALL_FILLET,
        "tight corner",
        "tight corners",
        "The legs beside this corner were too short for the radius, so it is rounded more tightly",
        MarkerShape(6, 0, 5, _GREEN),
        at_joint=True,
    ),
    NoteLabel(
        Kind.FOLD,
        "fold",
        "folds",
        "The body is too wide for this bend, and folds over itself. Set a Least Radius, or lessen the Width",
        MarkerShape(3, 180, 5, _PINK),
    ),
    NoteLabel(
        Kind.MOVED,
        "point missed",
        "points missed",
        "The curve passes beside this point of its route, to keep its Least Radius",
        MarkerShape(4, 45, 5, _GREEN),
        at_joint=True,
    ),
    NoteLabel(
        Kind.OFF_SURFACE,
        "place off the surface",
        "places off the surface",
        "The curve leaves its surface here, at a hole, an edge or a gap between parts",
        MarkerShape(3, 0, 5, _YELLOW),
        at_joint=True,
    ),
    NoteLabel(
        Kind.INSIDE_SOLID,
        "place inside a mesh",
        "places inside a mesh",
        "The cable is held or caught inside a mesh here. Move the point out of it",
        MarkerShape(4, 0, 5, _PINK),
        at_joint=True,
    ),
    NoteLabel(
        Kind.TOO_SHORT,
        "span too short",
        "spans too short",
        "The cable that starts here is too short to pass what is in its way. Give it more Sag",
        MarkerShape(5, 0, 5, _PINK),
        at_joint=True,
    ),
)
TIGHTEST = MarkerShape(32, 0, 6, _YELLOW)
MARKED = tuple(label for label in NOTE_LABELS if label.symbol)
