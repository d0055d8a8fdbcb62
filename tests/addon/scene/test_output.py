"""Blender evaluates what we write to the solver's curve, and does not move it when it is edited."""

import re

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    SADDLE,
    assert_close,
    choose,
    column,
    curve,
    distances,
    evaluated,
    every_scheme,
    make,
    points_of,
    segments,
    wire,
)

from fair_curves.solver import PH, fit

pytestmark = pytest.mark.usefixtures("scene")
open_and_closed = pytest.mark.parametrize(
    ("points", "closed"), [(HELIX, False), (SADDLE, True)], ids=["open", "closed"]
)


@every_scheme
@open_and_closed
@pytest.mark.parametrize("output", ["AUTO", "NURBS"])
def test_blender_draws_the_solvers_curve(scheme, points, closed, output):
    wire(points, closed=closed)
    made, wanted = make(scheme=scheme.key, output=output), fit(points, scheme(), closed=closed)
    (spline,) = made.data.splines
    if output == "AUTO" and wanted.degree == 3:
        assert spline.type == "BEZIER"
    else:
        assert (spline.type, spline.order_u) == ("NURBS", wanted.degree + 1)
    drawn = evaluated(made)
    assert distances(drawn, wanted.segments, 1000).max() < 2e-6
    steps = np.diff(np.vstack([drawn, drawn[: int(closed)]]), axis=0)
    assert np.linalg.norm(steps, axis=1).sum() == pytest.approx(wanted.length, rel=2e-3)  # and all of it


@every_scheme
def test_two_points_work_as_nurbs(scheme):
    wire([(0, 0, 0), (1, 2, 3)])
    assert_close(evaluated(make(scheme=scheme.key, output="NURBS"))[[0, -1]], [(0, 0, 0), (1, 2, 3)])


@open_and_closed
def test_quintics_become_bezier_within_the_deviation_that_is_reported(points, closed, capfd):
    wire(points, closed=closed)
    made = make(scheme="PH", output="BEZIER")
    reported = float(re.search(r"deviation ([\d.e-]+)", capfd.readouterr().out)[1])
    measured = distances(evaluated(made), fit(points, PH(), closed=closed).segments, 1000).max()
    assert made.data.splines[0].type == "BEZIER"
    assert measured <= 1.05 * reported < 1e-3  # it is reported to two digits
    assert distances(points, segments(made)).max() < 1e-5


@every_scheme
@pytest.mark.parametrize("corner_angle", [0.6, 3.0])
def test_handles_do_not_jump_when_the_curve_is_first_edited(scheme, corner_angle):
    wire(HELIX)
    made = make(scheme=scheme.key, output="BEZIER", corner_angle=corner_angle)
    kinds = set(column(made.data.splines[0], "handle_right_type"))
    assert kinds == ({"ALIGNED"} if corner_angle == 3 else {"ALIGNED", "FREE"})
    before = segments(made)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.transform.translate(value=(0, 0, 1))
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_close(segments(made), np.add(before, (0, 0, 1)))


@every_scheme
@open_and_closed
@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
def test_radius_and_tilt_carry_over(scheme, points, closed, output):
    source = curve(points, kind="POLY", closed=closed).data.splines[0]
    for index, point in enumerate(source.points):
        point.radius, point.tilt = 1 + index**2, -index / 4
    made = make(scheme=scheme.key, output=output)
    (spline,) = made.data.splines
    at_vertex = [np.linalg.norm(column(spline, "co")[:, :3] - point, axis=1).argmin() for point in points]
    for name in ("radius", "tilt"):
        assert_close(column(spline, name)[at_vertex], column(source, name))
    assert (np.diff(column(spline, "radius")[: at_vertex[-1] + 1]) > 0).all()  # blended in between


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
def test_a_source_without_them_gives_blenders_own_radius_and_tilt(output):
    wire(HELIX)
    (spline,) = make(output=output).data.splines
    assert (set(column(spline, "radius")), set(column(spline, "tilt"))) == ({1}, {0})


def test_radius_stays_with_its_point_past_doubled_ones():
    source = curve(HELIX[[0, 1, 1, 1, 2, 3]], kind="POLY").data.splines[0]
    source.points.foreach_set("radius", [1, 2, 2, 2, 3, 4])
    assert_close(column(make().data.splines[0], "radius"), [1, 2, 3, 4])


def test_the_record_holds_the_source_and_refuses_a_newer_format(installed):
    record = installed("addon.scene.record")
    wire(HELIX, SADDLE)
    data = make().data
    assert_close(record.read_record(data).points, np.vstack([HELIX, SADDLE]))
    data[record.KEY]["format"] += 1
    with pytest.raises(ValueError, match="newer Fair Curves"):
        record.read_record(data)


@pytest.mark.parametrize("output", ["BEZIER", "NURBS"])
@pytest.mark.parametrize(("kind", "options"), [("POLY", {}), ("NURBS", {}), ("BEZIER", {"tolerance": 0.1})])
def test_refair_keeps_the_custom_knots_and_the_place_of_other_splines(kind, options, output, tmp_path):
    file = tmp_path / "knots.obj"
    vertices = "".join(f"v {x} {x % 2 * 3} {x % 3}\n" for x in range(6))
    knots = "cstype bspline\ndeg 3\ncurv 0 1 1 2 3 4 5 6\nparm u 0 0 0 0 0.05 0.2 1 1 1 1\nend\n"
    file.write_text(vertices + knots)
    bpy.ops.wm.obj_import(filepath=str(file), up_axis="Z", forward_axis="Y")
    other, dense = (
        bpy.context.selected_objects[0],
        np.array([(t, np.sin(t), 0) for t in np.linspace(0, 3, 40)]),
    )
    obj = curve(dense, kind=kind)
    choose(obj, other)
    bpy.ops.object.join()
    for place, spline in enumerate(obj.data.splines):
        for point in points_of(spline):
            for name in ("select", "select_control_point", "select_left_handle", "select_right_handle"):
                if hasattr(point, name):
                    setattr(point, name, place == 0)
    length = obj.data.splines[1].calc_length()
    bpy.ops.fair_curves.refair(output=output, **options)
    assert [spline.type for spline in obj.data.splines] == [output, "NURBS"]
    assert obj.data.splines[1].calc_length() == length
    assert distances(dense, segments(obj)).max() <= options.get("tolerance", 1e-4)
    assert len(segments(obj)) < 9 if options else len(segments(obj)) == 39
