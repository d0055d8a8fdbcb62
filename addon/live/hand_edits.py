"""Tells whether an artist has edited a curve since it was written."""

from typing import Any

import numpy as np

from ...solver.vectors import Array
from ..scene import bulk
from ..scene.splines import points_of

# Blender straightens aligned handles whenever it touches a spline. That moves them by less than this share
# of the largest coordinate, and nobody edits by so little.
SETTLING = 2e-5


def snapshot(curve: Any) -> Array:
    """All that writing the curve again would overwrite, as one array that ends with the handles."""
    splines = list(curve.splines)
    points = [points_of(spline) for spline in splines]
    bezier = [spline.bezier_points for spline in splines if spline.type == "BEZIER"]
    plain = [spline for spline in splines if spline.type != "BEZIER"]
    exact = (
        [(len(each), spline.use_cyclic_u) for each, spline in zip(points, splines, strict=True)],
        [(each.type == "NURBS", each.order_u, each.use_bezier_u, each.use_endpoint_u) for each in plain],
        bulk.gather(bezier, "co", width=3),
        bulk.gather([spline.points for spline in plain], "co", width=4),
        bulk.gather(points, "radius"),
        bulk.gather(points, "tilt"),
    )
    handles = [bulk.gather(bezier, name, width=3) for name in ("handle_left", "handle_right")]
    return np.concatenate((*exact, *handles), axis=None, dtype=np.float32)


def was_edited(curve: Any, written: Array) -> bool:
    """Whether the curve differs from the snapshot `written`."""
    now = snapshot(curve)
    if now.shape != written.shape:
        return True
    if now.tobytes() == written.tobytes():
        return False
    cut = len(now) - 6 * sum(len(spline.bezier_points) for spline in curve.splines)
    reach = SETTLING * np.abs(written[cut:]).max(initial=0)
    return not np.array_equal(now[:cut], written[:cut]) or not (np.abs(now - written)[cut:] <= reach).all()
