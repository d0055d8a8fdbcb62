"""The default scheme: one cubic per span, curvature-continuous, and true to the path's shape in 3D."""

from __future__ import annotations

from dataclasses import dataclass

from ...options import option
from ...paths.pieces import Pieces
from ..base import Chain, Scheme, preserve_shape_option, slack_option
from .rounds import fair
from .steady import steady


@dataclass(frozen=True)
class Fair(Scheme):
    """The default scheme: one cubic for each span, with continuous curvature and the path's own shape.

    Parameters
    ----------
    slack : float
        Near 0 gives the polyline, 1 the natural curve, and up to 2 a looser one.
    preserve_shape : bool
        Turn and twist only as the path does, keep its straights and flats, and add no crossing.
    steady : bool
        Make the curve a smooth function of its points, for animation. This overrides `preserve_shape`.

    Notes
    -----
    One tridiagonal solve makes curvature continuous. Where a turn or a twist has the wrong sign, the handle
    that causes it is shortened, and the solve is repeated nearby.

    Examples
    --------
    >>> from fair_curves.solver import fit
    >>> fit([(0, 0), (2, 1), (3, 3), (6, 2)], Fair(slack=0.5)).report.continuity
    'G2'
    """

    key = "FAIR"
    label = "Fair (best all round)"
    summary = "Smooth curvature with no added wiggle or twist. Pick this unless you need what another offers"

    slack: float = slack_option()
    preserve_shape: bool = preserve_shape_option()
    steady: bool = option(
        False,
        "Steady",
        "For animation: the curve never pops as its points move. It may add a slight wiggle, which Keep "
        "Shape then does not mend. A fit within a tolerance cannot be steady",
    )

    @property
    def keeps_straights(self) -> bool:
        return self.preserve_shape and not self.steady

    @property
    def untangles(self) -> bool:
        return self.preserve_shape and not self.steady

    @property
    def is_least_squares(self) -> bool:
        return self.slack == 1

    def build(self, pieces: Pieces) -> Chain:
        if self.steady:
            return steady(pieces, self.slack)
        faired = fair(pieces, self.slack, self.preserve_shape)
        return Chain(faired.cubics(pieces), pieces.paths.layout.spans, faired.findings)
