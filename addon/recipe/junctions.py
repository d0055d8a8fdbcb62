"""Networks of paths: joins them through their junctions before a fit, and keeps branches attached after."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...solver import Spline
from ...solver.toolkit import MOST_ENDS, as_control, meetings, straightest_chains, value, with_moved_ends
from ...solver.vectors import TINY, Array, norm
from .errors import counted
from .fitted import Fitted
from .settings import Settings
from .source_path import SourcePath, joined
from .spline_batch import SplineBatch

# A branch is attached if it ends within this share of the network's size of its parent.
_ATTACHED = 1e-7
# Branches are fitted again, parents first, for this many generations. Later ones only have their ends moved.
_GENERATIONS = 8
# Moving a branch's end also moves whatever starts on its first segment, so that is repeated this often.
_CORRECTIONS = 4
# The shift of a branch's end fades out over this many times its own length.
_BLEND = 2.0
# The arrays of a path that have a row for each point, and the row for a path that lacks them.
_COLUMNS = {"radius": 1.0, "tilt": 0.0, "handles": np.full((2, 3), np.nan), "normals": np.zeros(3)}


class Junctions(NamedTuple):
    """One row for each vertex that lies exactly on another, its parent. Paths and vertices are indices.

    The parent is the path that runs most nearly straight through the junction. Where paths only end, it is
    the first of them. A branch's vertex is one of its ends, unless it crosses the parent.
    """

    branch: Array
    branch_vertex: Array
    parent: Array
    parent_vertex: Array


class Network(NamedTuple):
    paths: list[SourcePath]
    kept: Array  # as `Fitted.kept`: of the paths that became one, the first counts as kept
    sources: list[Array] | None = None  # as `Fitted.sources`
    warnings: tuple[str, ...] = ()


def flows(settings: Settings) -> bool:
    """The outlines of a fill stay apart, even where they touch."""
    return settings.junctions == "FLOW" and settings.body != "FILL"


def find_junctions(paths: Sequence[SourcePath]) -> Junctions:
    layout, rows = joined(paths)
    points = rows.T
    slots, junction = meetings(layout, points)
    before, after = (rows[slots] - rows[beside[slots]] for beside in (layout.previous, layout.next))
    lengths = norm(before.T) * norm(after.T)
    bend = np.where(layout.is_end[slots], 2, (before * after).sum(axis=1) / np.where(lengths, lengths, 1))
    slots = slots[np.lexsort((slots, bend, junction))]
    is_parent = np.diff(junction, prepend=-1) > 0
    branch, parent = slots[~is_parent], slots[is_parent][np.cumsum(is_parent) - 1][~is_parent]
    own, other = layout.path[branch], layout.path[parent]
    # A path that ends where it starts is closed there, and one that crosses itself is no branch.
    real = (own != other) | (layout.is_end[branch] != layout.is_end[parent])
    columns = own, branch - layout.first[own], other, parent - layout.first[other]
    return Junctions(*(column[real] for column in columns))


def flow_through(paths: list[SourcePath], kept: Array) -> Network:
    """Joins the straightest runs, and turns each branch to start on its parent. `kept` numbers the paths."""
    layout, points = joined(paths)
    if not np.isfinite(points).all() or not len(meetings(layout, points.T).slots):  # the solver names a NaN
        return Network(paths, kept)
    may_join = np.array([not (path.true_radius and path.root == 0) for path in paths])  # hair keeps its root
    chains, numbers, warnings = straightest_chains(layout, points.T, may_join), np.flatnonzero(kept), ()
    if chains is None:
        parts, closed = [[(index, False)] for index in range(len(paths))], layout.closed.tolist()
        network = paths
    else:
        pieces = list(zip(chains.routes.vertices.tolist(), chains.is_reversed.tolist(), strict=True))
        bounds, closed = chains.routes.offsets.tolist(), chains.routes.closed.tolist()
        parts = [pieces[first:stop] for first, stop in pairwise(bounds)]
        network = [_chained(paths, *each) for each in zip(parts, closed, strict=True)]
        if chains.crowded:
            warnings = (f"Paths end at {counted(chains.crowded, 'junction')} of over {MOST_ENDS:,} edges",)
    backward = _backward(network)
    if chains is None and not backward:
        return Network(_anchored(paths), kept)
    kept, network = np.zeros_like(kept), list(network)
    kept[numbers[[each[0][0] for each in parts]]] = True
    for index in backward:
        parts[index] = [(path, not is_reversed) for path, is_reversed in reversed(parts[index])]
        network[index] = _chained(paths, parts[index], False)
    sources = [_sources(paths, numbers, *each) for each in zip(parts, closed, strict=True)]
    return Network(_anchored(network), kept, sources, warnings)


def _backward(paths: list[SourcePath]) -> list[int]:
    """The branches that finish on a path which runs on, and start on none."""
    rows, ends = find_junctions(paths), np.array([-1 if p.closed else len(p.points) - 1 for p in paths])
    through = (ends[rows.parent] < 0) | ((rows.parent_vertex > 0) & (rows.parent_vertex < ends[rows.parent]))
    finishing = rows.branch[through & (rows.branch_vertex == ends[rows.branch])]
    found = np.setdiff1d(finishing, rows.branch[rows.branch_vertex == 0]).tolist()
    return [index for index in found if paths[index].root != 0]


def _rows(paths: list[SourcePath], parts: list[tuple[int, bool]], closed: bool) -> list[Array]:
    """The vertices that each part gives to its chain. A junction's comes from the part that leaves it."""
    rows = []
    for index, is_reversed in parts:
        count = len(paths[index].points)
        rows.append((np.arange(count + paths[index].closed) % count)[:: -1 if is_reversed else 1])
    return [each[:-1] for each in rows[:-1]] + [rows[-1][:-1] if closed else rows[-1]]


def _sources(paths: list[SourcePath], numbers: Array, parts: list[tuple[int, bool]], closed: bool) -> Array:
    rows = _rows(paths, parts, closed)
    given = numbers[[index for index, _ in parts]].repeat([len(each) for each in rows])
    return np.column_stack([given, np.concatenate(rows)])


def _chained(paths: list[SourcePath], parts: list[tuple[int, bool]], closed: bool) -> SourcePath:
    own = [paths[index] for index, _ in parts]
    if len(parts) == 1 and not parts[0][1] and closed == own[0].closed:
        return own[0]
    rows = _rows(paths, parts, closed)
    starts = np.cumsum([0, *map(len, rows)])

    def gathered(name: str, absent: Any = None) -> Array | None:
        given = [getattr(path, name) for path in own]
        if sum(each is None for each in given) >= (1 if absent is None else len(given)):
            return None
        filler = np.asarray(absent)
        return np.concatenate(
            [
                np.broadcast_to(filler, (len(at), *filler.shape)) if x is None else x[at]
                for x, at in zip(given, rows, strict=True)
            ]
        )

    def places(part: int, vertices: Sequence[int]) -> list[int]:
        """Where some of a part's vertices lie in the chain."""
        last = len(own[part].points) - (not own[part].closed)
        return [int(starts[part] + (last - v if parts[part][1] else v)) % int(starts[-1]) for v in vertices]

    columns = {name: gathered(name, absent) for name, absent in _COLUMNS.items()}
    if (handles := columns["handles"]) is not None:
        for part, (_, is_reversed) in enumerate(parts):
            if is_reversed:
                handles[starts[part] : starts[part + 1]] = handles[starts[part] : starts[part + 1], ::-1]
        for part, (path, (_, is_reversed)) in enumerate(zip(own, parts, strict=True)):
            if path.handles is not None and (closed or part + 1 < len(own)):
                arriving = path.handles[0, 1] if is_reversed else path.handles[0 if path.closed else -1, 0]
                handles[starts[part + 1] % starts[-1], 0] = arriving
    corners = {at for part, path in enumerate(own) for at in places(part, path.corners)}
    roots = [at for part, path in enumerate(own) if path.root is not None for at in places(part, [path.root])]
    noises = [path.noise for path in own if path.noise is not None]
    return replace(
        own[0],
        points=gathered("points"),
        vertices=gathered("vertices"),
        closed=closed,
        corners=tuple(sorted(corners)),
        root=roots[0] if roots else None,
        noise=max(noises, default=None),
        **columns,
    )


def _anchored(paths: list[SourcePath]) -> list[SourcePath]:
    """Where two paths cross, neither has an end to move onto the other, so both keep to the vertex."""
    rows, found = find_junctions(paths), defaultdict(list)
    for branch, vertex, parent, parent_vertex in zip(*(column.tolist() for column in rows), strict=True):
        if paths[branch].closed or 0 < vertex < len(paths[branch].points) - 1:
            found[branch].append(vertex)
            found[parent].append(parent_vertex)
    return [replace(p, anchors=tuple(found[i])) if i in found else p for i, p in enumerate(paths)]


def attach_branches(fitted: Fitted, refit: Callable[[list[SourcePath]], list[Spline]]) -> Fitted:
    """Brings each branch's end onto its parent, where a tolerance, a fillet or settling has moved that."""
    paths, splines, rows = list(fitted.paths), list(fitted.splines), find_junctions(fitted.paths)
    if not len(rows.branch):
        return fitted
    layout, points = joined(paths)
    is_finish = rows.branch_vertex == layout.counts[rows.branch] - 1
    is_open = np.array([not spline.closed for spline in splines])
    movable = (is_finish | (rows.branch_vertex == 0)) & is_open[rows.branch]
    rows, is_finish = Junctions(*(column[movable] for column in rows)), is_finish[movable]
    meant, reach = points[layout.first[rows.branch] + rows.branch_vertex], np.ptp(points, axis=0).max()

    def gaps() -> tuple[Array, Array]:
        """Where each end belongs, and whether it is elsewhere."""
        batch = SplineBatch(splines)
        ends = np.where(
            is_finish[:, None],
            batch.segments[batch.layout.last[rows.branch], -1],
            batch.segments[batch.layout.first[rows.branch], 0],
        )
        feet = _feet(batch, rows, meant)
        return feet, norm((feet - ends).T) > _ATTACHED * reach

    if not len(meant):
        return fitted
    feet, apart = gaps()
    if not apart.any():
        return fitted
    done = np.zeros(len(paths), bool)
    for _ in range(_GENERATIONS):
        waiting = np.isin(np.arange(len(paths)), rows.branch[apart]) & ~done
        if not waiting.any():
            break
        ready = waiting.copy()
        ready[rows.branch[waiting[rows.parent] & (rows.parent != rows.branch)]] = False
        ready = ready if ready.any() else waiting  # they start on each other in a circle
        for row in np.flatnonzero(ready[rows.branch]).tolist():
            index, vertex = int(rows.branch[row]), int(rows.branch_vertex[row])
            paths[index] = _with_end_at(paths[index], vertex, feet[row])
        chosen = np.flatnonzero(ready).tolist()
        for index, spline in zip(chosen, refit([paths[index] for index in chosen]), strict=True):
            splines[index] = spline
        done |= ready
        feet, apart = gaps()
    for _ in range(_CORRECTIONS):
        if not apart.any():
            break
        splines = with_moved_ends(splines, rows.branch[apart], is_finish[apart], feet[apart])
        feet, apart = gaps()
    return replace(fitted, splines=splines)


def _feet(batch: SplineBatch, rows: Junctions, points: Array) -> Array:
    """The places on the parents that are nearest to the junctions."""
    # A closed spline may start a little after its first vertex, which then comes at its end.
    first, last = (batch.stations[each[rows.parent]] for each in (batch.joints.first, batch.joints.last))
    is_passed = batch.layout.closed[rows.parent] & (rows.parent_vertex < first)
    keys = batch.keys_at(rows.parent, rows.parent_vertex + is_passed * (last - first))
    keys = batch.nearest(keys, points)[0]
    joint = np.minimum(keys.astype(int), batch.joints.last[rows.parent] - 1)
    return value(as_control(batch.segments[joint - rows.parent]), keys - joint).T


def _with_end_at(path: SourcePath, end: int, foot: Array) -> SourcePath:
    """The points near the end follow it part of the way, so that the path gets no hook."""
    points = path.points[::-1] if end else path.points
    shift = foot - points[0]
    along = np.append(0, np.cumsum(norm(np.diff(points, axis=0).T)))
    blend = min(_BLEND * float(np.linalg.norm(shift)), along[-1])
    moved = points + shift * np.maximum(1 - along / (blend + TINY), 0)[:, None]
    return replace(path, points=moved[::-1] if end else moved)
