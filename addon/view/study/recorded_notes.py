"""What the solver knew about a curve that we made, and which its control points do not show."""

from typing import NamedTuple

import numpy as np

from ....solver.toolkit import KINDS, Kind, Layout, positions
from ....solver.vectors import Array
from ...scene.record import Record

# The solver's own decisions. Every other kind of note is measured afresh, since the curve may be edited.
_DECISIONS = np.isin(
    KINDS, [Kind.TENSION, Kind.SUBDIVIDED, Kind.FALLBACK, Kind.ITERATION_CAP, Kind.MERGED, Kind.SMALL_FILLET]
)


class History(NamedTuple):
    """One row for each segment."""

    added: Array  # whether it starts at a joint that the scheme put between two vertices
    approximate: (
        Array  # whether its spline was filleted or fitted within a tolerance, so owes its joints no shape
    )
    notes: Array  # (m, len(KINDS))


def recall(record: Record | None, splines: Array, layout: Layout, starts: Array) -> History:
    """For the splines with these indices, whose segments start at `starts` in the curve's own space.

    The record counts for a spline that has as many joints as it had, most of them unmoved. A note counts
    until its own joint moves.
    """
    added, approximate = np.zeros((2, layout.size), bool)
    notes = np.zeros((layout.size, len(KINDS)), bool)
    if record is None or not len(record.joints):
        return History(added, approximate, notes)

    own = np.minimum(splines, len(record) - 1)
    fits = layout.spread((own == splines) & (record.joint_counts[own] == layout.counts + ~layout.closed))
    joint = (layout.spread(record.joint_offsets[own]) + positions(layout.counts)) * fits
    unmoved = fits & (record.joints[joint].astype(np.float32) == starts.astype(np.float32)).all(1)
    known = layout.spread(2 * np.add.reduceat(unmoved, layout.first, dtype=int) >= layout.counts)

    by_joint = np.zeros((len(record.joints), len(KINDS)), bool)
    last = record.joint_counts[record.note_spline] - 1
    by_joint[
        record.joint_offsets[record.note_spline] + np.minimum(record.note_joint, last), record.note_kind
    ] = 1
    added = known & ~record.at_vertex[joint]
    added[layout.first] = False
    notes = (by_joint & _DECISIONS)[joint] & (known & unmoved)[:, None]
    return History(added, known & layout.spread(record.approximate[own] > 0), notes)
