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
