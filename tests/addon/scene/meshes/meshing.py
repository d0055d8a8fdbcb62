"""Runs Make Mesh, and measures the result with BMesh."""

import bpy
import numpy as np
from scenery import choose, surface

GAME = {"sides": 8, "facet_angle": np.radians(15)}


def meshed(curve, **options):
    """The new mesh, in world space."""
    choose(curve)
    assert bpy.ops.fair_curves.make_mesh(**options) == {"FINISHED"}
    made = bpy.context.active_object
    assert not made.data.validate()
    return surface(made)


def points(found):
    return np.array([vertex.co for vertex in found.verts])


def area(found):
    return sum(face.calc_area() for face in found.faces)


def is_solid(found):
    return all(edge.is_contiguous for edge in found.edges) and found.calc_volume(signed=True) > 0


def islands(found):
    left, count = set(found.verts), 0
    while left:
        waiting, count = [left.pop()], count + 1
        while waiting:
            vertex = waiting.pop()
            beside = {edge.other_vert(vertex) for edge in vertex.link_edges} & left
            left -= beside
            waiting += beside
    return count


def uvs(found, face):
    return np.array([loop[found.loops.layers.uv.active].uv for loop in face.loops], float)


def densities(found):
    """Each face's area in the texture over its own; negative if the texture is mirrored."""

    def density(face):
        u, v = (uvs(found, face) - uvs(found, face)[0]).T
        return (u * np.roll(v, -1) - v * np.roll(u, -1)).sum() / 2 / face.calc_area()

    return np.array([density(face) for face in found.faces])


def apart(one, other):
    """The furthest that a vertex of either lies from the other's faces."""
    from mathutils.bvhtree import BVHTree

    trees = BVHTree.FromBMesh(other), BVHTree.FromBMesh(one)
    return max(
        tree.find_nearest(v.co)[3] for tree, each in zip(trees, (one, other), strict=True) for v in each.verts
    )


def layers(found, spots):
    """How many faces lie over each spot of the plan."""
    counts = np.zeros(len(spots), int)
    for triangle in found.calc_loop_triangles():
        corners = np.array([complex(*loop.vert.co[:2]) for loop in triangle])[:, None]
        sides = ((np.roll(corners, -1, axis=0) - corners).conj() * (spots @ (1, 1j) - corners)).imag
        counts += (sides > 0).all(axis=0) | (sides < 0).all(axis=0)
    return counts
