"""Meshes at their places in the world: which are drawn, which are near, and their faces as one `Surface`."""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ....solver.surfaces import Surface
from ....solver.vectors import Array
from .. import bulk
from .meshes import Triangles, triangles_of, triangles_of_object

# A mesh with more triangles than this is cut down to those near the cables. A smaller one is quicker whole.
_WHOLE = 20_000
# Boxes are compared at most this many pairs at a time.
_PAIRS = 1_000_000


class DrawnMesh(NamedTuple):
    """A mesh object or an instance, not yet read. It is valid until the scene is next evaluated."""

    owner: Any  # the original object in the scene: for an instance, the one that makes it
    mesh: Any  # evaluated
    evaluated: Any  # the object, if the mesh is its own and may be in Edit Mode; else None
    matrix: Any
    corners: tuple[Any, Any]  # of the box round the mesh, in its own space


class PlacedMesh(NamedTuple):
    """A mesh that has been read. Two are equal if neither the mesh nor its place has changed."""

    mesh: Triangles
    matrix: tuple[tuple[float, ...], ...]


def drawn_meshes(
    depsgraph: Any, wanted: Callable[[Any], bool], boxes: Array | None = None
) -> Iterator[DrawnMesh]:
    """All that the wanted objects draw as meshes: their own, the bodies of curves, and instances.

    With `boxes`, those that are outside them all may be left out.
    """
    far = set() if boxes is None else _far_objects(depsgraph, boxes)
    owners: dict[Any, bool] = {}
    corners: dict[Any, tuple[Any, Any]] = {}
    for each in depsgraph.object_instances:
        obj = each.object
        if (not each.is_instance and obj in far) or obj.type != "MESH" or not each.show_self:
            continue
        owner = (each.parent if each.is_instance else obj).original
        if owner not in owners:
            owners[owner] = wanted(owner)
        if owners[owner]:
            # An instance's object is a temporary one, which the next turn of the loop overwrites.
            mesh, original = obj.data, obj.original
            if mesh not in corners:
                corners[mesh] = _corners(obj)
            evaluated = original.evaluated_get(depsgraph) if original.type == "MESH" else None
            is_own = evaluated is not None and (not each.is_instance or evaluated.data == mesh)
            yield DrawnMesh(
                owner, mesh, evaluated if is_own else None, each.matrix_world.copy(), corners[mesh]
            )


def own_mesh(obj: Any, depsgraph: Any) -> DrawnMesh:
    """A mesh object's own faces, even if it is hidden."""
    evaluated = obj.evaluated_get(depsgraph)
    return DrawnMesh(obj, evaluated.data, evaluated, evaluated.matrix_world.copy(), _corners(evaluated))


def within(drawn: Sequence[DrawnMesh], boxes: Array) -> list[DrawnMesh]:
    """Those whose own box meets one of `boxes`, shaped (k, 2, 3)."""
    if not drawn:
        return []
    own = _world_boxes(np.array([each.corners for each in drawn]), np.array([each.matrix for each in drawn]))
    return [drawn[index] for index in _meet_any(own, boxes).nonzero()[0]]


def read(drawn: Sequence[DrawnMesh]) -> list[PlacedMesh]:
    """Those that have faces. A mesh with many instances is read once."""
    meshes: dict[Any, Triangles | None] = {}
    for each in drawn:
        if each.mesh not in meshes:
            meshes[each.mesh] = (
                triangles_of_object(each.evaluated) if each.evaluated else triangles_of(each.mesh)
            )
    return [PlacedMesh(mesh, tuple(map(tuple, each.matrix))) for each in drawn if (mesh := meshes[each.mesh])]


def as_surface(parts: Sequence[PlacedMesh], boxes: Array | None = None) -> Surface | None:
    """The parts in world space. With `boxes`, faces that are outside them all may be left out."""
    vertices, triangles, count = [], [], 0
    for mesh, rows in parts:
        matrix, faces = np.array(rows), mesh.triangles
        points = matrix[:3, :3] @ mesh.positions.T.astype(float) + matrix[:3, 3:]
        if boxes is not None and len(faces) > _WHOLE:
            points, faces = _cropped(points, faces, boxes)
        vertices.append(points.T)
        # A mirroring transform would turn the faces inside out.
        triangles.append((faces[:, ::-1] if np.linalg.det(matrix[:3, :3]) < 0 else faces) + count)
        count += points.shape[1]
    return Surface(np.concatenate(vertices), np.concatenate(triangles)) if count else None


def _corners(obj: Any) -> tuple[Any, Any]:
    box = obj.bound_box
    return box[0][:], box[6][:]


def _world_boxes(corners: Array, matrices: Array) -> Array:
    linear, centres, halves = matrices[:, :3, :3], corners.mean(axis=1), (corners[:, 1] - corners[:, 0]) / 2
    centres = np.einsum("nij,nj->ni", linear, centres) + matrices[:, :3, 3]
    halves = np.einsum("nij,nj->ni", abs(linear), halves)
    return np.stack([centres - halves, centres + halves], axis=1)


def _meet_any(own: Array, boxes: Array) -> Array:
    """Whether each of the boxes `own` meets one of `boxes`."""
    step = 1 + _PAIRS // len(boxes)
    parts = (own[start : start + step, None] for start in range(0, max(len(own), 1), step))
    meetings = ((part[..., 0, :] <= boxes[:, 1]) & (part[..., 1, :] >= boxes[:, 0]) for part in parts)
    return np.concatenate([each.all(axis=2).any(axis=1) for each in meetings])


def _far_objects(depsgraph: Any, boxes: Array) -> set[Any]:
    """The evaluated objects whose own boxes meet none of `boxes`. Read in bulk, for large scenes."""
    objects = depsgraph.objects
    corners = bulk.get(objects, "bound_box", width=24).reshape(-1, 8, 3)[:, [0, 6]]
    matrices = bulk.get(objects, "matrix_world", width=16).reshape(-1, 4, 4).swapaxes(1, 2)
    return set(compress(objects, (~_meet_any(_world_boxes(corners, matrices), boxes)).tolist()))


def _cropped(points: Array, faces: Array, boxes: Array) -> tuple[Array, Array]:
    """Drops the faces that lie wholly beyond one side of the box round `boxes`."""
    low, high = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    beyond = np.zeros(points.shape[1], np.uint8)
    for axis in range(3):
        beyond |= (points[axis] < low[axis]).view(np.uint8) << axis
        beyond |= (points[axis] > high[axis]).view(np.uint8) << axis + 3
    sides = beyond.take(faces)
    faces = faces[sides[:, 0] & sides[:, 1] & sides[:, 2] == 0]
    used = np.zeros(points.shape[1], bool)
    used[faces] = True
    return points[:, used], (used.cumsum() - 1)[faces]
