"""What the solver knew about a curve that we made, and which its control points do not show."""

from typing import NamedTuple

import numpy as np

from ....solver.toolkit import FAULTS, KINDS, Kind, Layout, positions
from ....solver.vectors import Array
from ...scene.record import Record

# These are measured again each time, since the curve may have been edited. Only the fit knows the others.
_MEASURED = np.isin(KINDS, [*FAULTS, Kind.CORNER, Kind.CURVATURE_JUMP])


class RecordedNotes(NamedTuple):
    """One row for each segment."""

    added: Array  # whether it starts at a joint that the scheme put between two vertices
    approximate: Array  # whether its joints are not its path's points, so that they prescribe no shape
    notes: Array  # (m, 2, len(KINDS)) at its start; and at its end, if that ends an open spline


def recorded_notes_of(record: Record | None, splines: Array, layout: Layout, starts: Array) -> RecordedNotes:
    """For the splines with these indices, whose segments start at `starts` in the curve's own space.

    The record counts for a spline that has as many joints as it had, most of them unmoved. A note counts
    until its own joint moves.
    """
    added, approximate = np.zeros((2, layout.size), bool)
    notes = np.zeros((layout.size, 2, len(KINDS)), bool)
    if record is None or not len(record.joints):
        return RecordedNotes(added, approximate, notes)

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
    by_joint[:, _MEASURED] = False
    notes[:, 0] = by_joint[joint]
    notes[layout.ends, 1] = by_joint[(joint + fits)[layout.ends]]
    notes &= (known & unmoved)[:, None, None]
    return RecordedNotes(added, known & layout.spread(record.approximate[own] > 0), notes)
