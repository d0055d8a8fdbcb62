"""The overlay on curves with tilt, a body, fillets and added joints."""

import bpy
import numpy as np
import pytest
from scenery import HELIX, SADDLE, edit, every_scheme, in_world, make, mesh, points_of


def drawn_mesh(obj):
    drawn = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    faces = np.array([(face.center[:], face.normal[:]) for face in drawn.polygons])
    return in_world(obj, [vertex.co for vertex in drawn.vertices]), faces


def worst_degrees(ups, places, directions):
    nearest = np.linalg.norm(ups[:, None, 0] - places, axis=2).argmin(axis=1)
    cosines = (ups[:, 1] * directions[nearest]).sum(axis=1) / np.linalg.norm(directions[nearest], axis=1)
    return np.degrees(np.arccos(cosines.min().clip(-1, 1)))


@pytest.mark.parametrize("twist", ["MINIMUM", "Z_UP"])
@pytest.mark.parametrize(
    ("kind", "closed", "degrees"),
    # Blender draws a NURBS through other samples than the overlay takes, and an open one starts otherwise.
    [("BEZIER", False, 0.1), ("BEZIER", True, 0.1), ("NURBS", True, 3), ("NURBS", False, 10)],
)
def test_up_is_where_blender_extrudes(curves, settings, analyse, kind, degrees, closed, twist):
    obj = curves.drawn((SADDLE + HELIX[:7] / 3) if closed else HELIX, kind, closed)
    for index, point in enumerate(points_of(obj.data.splines[0])):
        point.tilt = 0.4 * np.sin(index) + 0.3
    obj.data.twist_mode, obj.data.extrude, obj.rotation_euler, obj.scale = twist, 0.1, (1, 2, 3), (1, 1.3, 1)
    assert not len(analyse(obj).ups)
    settings.show_ups = True
    ups, vertices = analyse(obj).ups, drawn_mesh(obj)[0]
    assert len(ups) > 40
    assert worst_degrees(ups, (vertices[::2] + vertices[1::2]) / 2, vertices[1::2] - vertices[::2]) < degrees


def test_up_on_a_ribbon_is_where_it_faces(curves, settings, analyse):
    obj, settings.show_ups = curves.made(3 * HELIX, body="RIBBON", tilt="LEVEL"), True
    faces = drawn_mesh(obj)[1]
    assert worst_degrees(analyse(obj).ups, faces[:, 0], faces[:, 1]) < 3


def test_the_pins_follow_their_switch_and_the_tilt(curves, settings, draw):
    obj = curves.drawn(curves.helix())
    without, settings.show_ups = draw(), True
    upright = draw()
    assert upright[..., 3].sum() > 1.1 * without[..., 3].sum()
    obj.data.splines[0].bezier_points[5].tilt = 1.5
    assert not np.array_equal(draw(), upright)


PIPE = [(0, 0, 0), (1, 0, 0), (3, 0, 0), (3, 2, 0), (3, 2, 2), (3.5, 4, 2), (5, 3, 3), (5, 0, 3), (2, 0, 3)]


@every_scheme
@pytest.mark.parametrize("closed", [False, True])
def test_fillets_are_no_faults_and_set_the_tightest_radius(curves, analyse, scheme, closed):
    found = analyse(curves.made(PIPE, closed, preset="PIPE", scheme=scheme.key, fillet=0.3))
    assert not [label.kind for label in found.counts if label.is_fault]
    assert found.tightest.radius == pytest.approx(0.3, rel=0.02)


@pytest.mark.parametrize("scheme", ["FAIR", "PH", "GC2"])
@pytest.mark.parametrize("closed", [False, True])
def test_joints_added_for_tilt_are_no_faults(curves, analyse, scheme, closed):
    points = (SADDLE if closed else curves.uneven) * (1, 1, 4 if closed else 1)
    plain, level = (
        analyse(curves.made(points, closed, scheme=scheme, tilt=tilt)) for tilt in ("SOURCE", "BANK")
    )
    assert level.segments > plain.segments
    faults = [{label.kind for label in found.counts if label.is_fault} for found in (plain, level)]
    assert faults[1] <= faults[0]


def test_the_seam_in_which_tilt_unwinds_is_no_joint(curves, analyse):
    turn = np.arange(48) * np.pi / 24
    out = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
    normals = out * np.cos(2 * turn)[:, None] + np.outer(np.sin(2 * turn), (0, 0, 1))
    centre, side = 3 * out + normals, np.cross(np.gradient(3 * out + normals, axis=0), normals) / 4
    faces = [(i, (i + 1) % 48, (i + 1) % 48 + 48, i + 48) for i in range(48)]
    edit(mesh(np.vstack([centre, centre + side]), faces=faces), range(48))
    made = make(tilt="SURFACE")
    found = analyse(made)
    assert found.segments == len(made.data.splines[0].bezier_points) - 1
    assert not found.counts
