"""What the user may choose about a mesh. It loads without Blender, for the command line's parser."""

from dataclasses import dataclass
from math import pi, radians
from typing import Literal

from ....solver.options import option
from ...files.formats import Checked


@dataclass(frozen=True)
class MeshOptions(Checked):
    sides: int = option(12, "Sides", "The faces round a tube", low=3, high=256, usual=(3, 32), whole=True)
    facet_angle: float = option(
        radians(10),
        "Facet Angle",
        "Put a ring of edges wherever the curve has turned, twisted or flared by this much",
        low=radians(0.1),
        high=pi / 2,
        unit="ANGLE",
    )
    caps: Literal["FLAT", "ROUND", "NONE"] = option(
        "FLAT",
        "Caps",
        "How a tube's open ends are closed",
        choices=(
            ("FLAT", "Flat", "Square across, with a sharp edge"),
            ("ROUND", "Round", "With a dome beyond the curve's end"),
            ("NONE", "None", "Left open"),
        ),
    )
    weld: bool = option(
        False, "Weld", "Make one solid of tubes that meet, and cut ribbons that meet so that none overlap"
    )
