"""Builds sources and reads curves back, with nothing but Blender's own API."""

from itertools import pairwise
from math import comb

import bpy
import numpy as np
import pytest

from fair_curves.solver.schemes import SCHEMES

every_scheme = pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: scheme.key)

_t = np.cumsum([0, 0.7, 0.4, 0.9, 0.5, 0.8, 0.6, 0.3, 0.7])
HELIX = np.column_stack([np.cos(_t), np.sin(_t), _t / 4]).astype(np.float32).astype(float)
_t = np.linspace(0, 2 * np.pi, 7, endpoint=False)
SADDLE = np.column_stack([2 * np.cos(_t), np.sin(_t), np.sin(2 * _t) / 3]).astype(np.float32).astype(float)
LIFT = np.array([0, 0, 0.5])
LIFTED = HELIX + LIFT * (np.arange(len(HELIX)) == 3)[:, None]


def shaky(scale=1.0):
    """A dense wave, with noise of 1% of `scale`."""
    t = np.linspace(0, 6, 300)
    noise = np.random.default_rng(1).normal(0, 0.01, (len(t), 3))
    return scale * (np.column_stack([t, np.sin(t), np.cos(t) / 2]) + noise)


def add(name, data):
    """A new object, which is the active and only selected one."""
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return choose(obj)


def choose(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]
    return objects[0]


def mesh(points, edges=(), faces=(), name="Path"):
    data = bpy.data.meshes.new(name)
    data.from_pydata(np.asarray(points).tolist(), list(edges), list(faces))
    return add(name, data)


def wire(*paths, closed=False, name="Path"):
    """A mesh of loose edges along each path."""
    edges = []
    for start, stop in pairwise(np.cumsum([0, *map(len, paths)]).tolist()):
        edges += pairwise([*range(start, stop), *[start] * closed])
    return mesh(np.concatenate(paths), edges, name=name)


def curve(*paths, kind="BEZIER", closed=False, name="Curve"):
    """A curve with a spline for each path, and none selected. Béziers get Blender's automatic handles."""
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    for path in paths:
        add_spline(data, path, kind, closed)
    return add(name, data)


def add_spline(data, path, kind="BEZIER", closed=False):
    spline = data.splines.new(kind)
    points_of(spline).add(len(path) - 1)
    spline.use_cyclic_u = closed
    for point, position in zip(points_of(spline), path, strict=True):
        point.co = position if kind == "BEZIER" else (*position, 1)
    for point in spline.bezier_points:
        point.handle_left_type = point.handle_right_type = "AUTO"
    return spline


def text(body):
    obj = add("Text", bpy.data.curves.new("Text", "FONT"))
    obj.data.body = body
    return obj


def hair(*paths):
    data = bpy.data.hair_curves.new("Hair")
    data.add_curves([len(path) for path in paths])
    data.attributes["position"].data.foreach_set("vector", np.concatenate(paths).ravel())
    return add("Hair", data)


def pencil(*paths):
    """Grease Pencil strokes on frame 1, in whichever API this Blender has."""
    obj = add("Pencil", getattr(bpy.data, "grease_pencils_v3", bpy.data.grease_pencils).new("Pencil"))
    draw(obj.data.layers.new("Ink"), 1, *paths)
    return obj


def draw(layer, number, *paths):
    frame = layer.frames.new(number)
    if hasattr(frame, "drawing"):
        frame.drawing.add_strokes([len(path) for path in paths])
        frame.drawing.attributes["position"].data.foreach_set("vector", np.concatenate(paths).ravel())
    else:
        for path in paths:
            points = frame.strokes.new().points
            points.add(len(path))
            points.foreach_set("co", path.ravel())
    return frame


def edited(obj):
    import bmesh  # exists only once bpy has loaded

    found = bmesh.from_edit_mesh(obj.data)
    found.verts.ensure_lookup_table()
    return found


def edit(obj, vertices=None):
    """Enter Edit Mode on a mesh with these vertices selected, or all. Returns its BMesh."""
    if obj.mode != "EDIT":
        bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    found = edited(obj)
    for index in range(len(found.verts)) if vertices is None else vertices:
        found.verts[index].select = True
    found.select_flush(True)
    return found


def make(**options):
    """Run the operator, and give the one object that it made."""
    before = set(bpy.data.objects)
    assert bpy.ops.fair_curves.make(**options) == {"FINISHED"}
    (made,) = set(bpy.data.objects) - before
    return made


def fair_vertices(**options):
    assert bpy.ops.fair_curves.fair_vertices(**options) == {"FINISHED"}


def refused(operator, message, **options):
    """The operator must say this, and leave no new datablock."""
    stores = (bpy.data.objects, bpy.data.curves, bpy.data.meshes)
    before = [len(store) for store in stores]
    with pytest.raises(RuntimeError, match=message) as caught:
        operator(**options)
    assert "Traceback" not in str(caught.value)
    assert [len(store) for store in stores] == before


def points_of(spline):
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def column(spline, name):
    return np.array([getattr(point, name) for point in points_of(spline)])


def state(obj):
    """Everything about a curve's splines that a script can set."""

    def values(item):
        properties = (each for each in item.bl_rna.properties if not each.is_readonly)
        return {each.identifier: np.array(getattr(item, each.identifier)).tolist() for each in properties}

    return [(values(spline), [values(point) for point in points_of(spline)]) for spline in obj.data.splines]


def in_world(obj, points):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    return np.asarray(points) @ matrix[:3, :3].T + matrix[:3, 3]


def segments(obj, index=0):
    """One spline as world-space Bézier segments, shaped as the solver's are."""
    bpy.context.view_layer.update()
    spline = obj.data.splines[index]
    here = column(spline, "co")[:, :3]
    if spline.type == "BEZIER":
        ahead = [np.roll(each, -1, axis=0) for each in (column(spline, "handle_left"), here)]
        found = np.stack([here, column(spline, "handle_right"), *ahead], axis=1)
        return in_world(obj, found if spline.use_cyclic_u else found[:-1])
    degree = spline.order_u - 1
    starts = np.arange(len(here) // degree) * degree
    return in_world(obj, here[(starts[:, None] + np.arange(degree + 1)) % len(here)])


def joints(obj, index=0):
    found = segments(obj, index)
    return found[:, 0] if obj.data.splines[index].use_cyclic_u else np.vstack([found[:, 0], found[-1, -1]])


def kinks(obj, index=0):
    """The joints, as positions, at which the spline turns by more than a degree."""
    found = segments(obj, index)
    arriving, leaving = np.roll(found[:, -1] - found[:, -2], 1, axis=0), found[:, 1] - found[:, 0]
    turn = np.arctan2(np.linalg.norm(np.cross(arriving, leaving), axis=1), (arriving * leaving).sum(axis=1))
    turn[0] *= obj.data.splines[index].use_cyclic_u
    return found[turn > np.radians(1), 0]


def evaluated(obj):
    """The world-space points that Blender itself draws a curve through."""
    owner = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.array([vertex.co for vertex in owner.to_mesh().vertices])
    owner.to_mesh_clear()
    return in_world(obj, points)


def sample(chain, steps):
    """Points along Bézier segments, shaped (segments, steps, 3)."""
    degree, t = chain.shape[1] - 1, np.linspace(0, 1, steps)
    weights = np.array([comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)])
    return np.einsum("kt,mkd->mtd", weights, chain)


def distances(points, chain, steps=200):
    """From each point to Bézier segments, which are taken as that many straight steps each."""
    along = sample(chain, steps + 1)
    start, step = along[:, :-1].reshape(-1, 3), np.diff(along, axis=1).reshape(-1, 3)
    squares = (step * step).sum(axis=1)

    def distance(point):
        share = np.clip(((point - start) * step).sum(axis=1) / squares, 0, 1)
        return np.linalg.norm(start + share[:, None] * step - point, axis=1).min()

    return np.array([distance(point) for point in points])


def assert_close(found, wanted, within=1e-5):
    np.testing.assert_allclose(found, wanted, rtol=0, atol=within)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def degrees_between(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1)))


def surface(obj):
    """What Blender builds of the object, as a BMesh in world space."""
    import bmesh

    found = bmesh.new()
    owner = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    found.from_mesh(owner.to_mesh())
    owner.to_mesh_clear()
    found.transform(obj.matrix_world)
    found.normal_update()
    return found


def drawn_frames(obj):
    """Points, tangents and ups of a curve of one spline, from the strip that Blender extrudes along it."""
    data, is_ribbon = obj.data, obj.data.extrude > 0
    before = data.extrude, data.offset
    data.extrude, data.offset = 0.05, 0
    strip = evaluated(obj).reshape(-1, 2, 3)
    data.extrude, data.offset = before
    points, across = strip.mean(axis=1), unit(strip[:, 1] - strip[:, 0])
    steps = np.roll(points, -1, axis=0) - points
    steps /= np.linalg.norm(steps, axis=1, keepdims=True) + 1e-30
    tangents = steps + np.roll(steps, 1, axis=0)
    if not data.splines[0].use_cyclic_u:
        tangents[[0, -1]] = steps[[0, -2]]
    tangents = unit(tangents)
    return points, tangents, unit(np.cross(across, tangents)) if is_ribbon else across
