"""The report's words, the overlay's controls, and the button that selects faults."""

import re
from types import SimpleNamespace

import bpy
import numpy as np
import pytest


class Transcript:
    """Takes down what a panel lays out, since a real layout exists only in a window."""

    def __init__(self):
        self.lines = []

    def label(self, text, **_):
        self.lines.append(text)

    def prop(self, owner, name, **_):
        self.lines.append(owner.bl_rna.properties[name].name)

    def operator(self, name, **_):
        self.lines.append(getattr(bpy.ops.fair_curves, name.partition(".")[2]).get_rna_type().name)
        return SimpleNamespace()

    def row(self, **_):
        return self

    column = split = box = row


@pytest.fixture
def panel(in_viewport):
    def text(name="report"):
        bpy.context.view_layer.update()
        owner = SimpleNamespace(layout=Transcript())
        with in_viewport():
            getattr(bpy.types, f"FAIR_CURVES_PT_{name}").draw(owner, bpy.context)
        return " ".join(owner.layout.lines)

    return text


@pytest.fixture
def circle(curves):
    return curves.made(curves.helix(0)[:12], closed=True)


def selected(curve):
    return np.flatnonzero(
        [point.select_control_point for point in curve.data.splines[0].bezier_points]
    ).tolist()


def test_the_report_gives_a_circle_its_figures_in_scene_units(scene, circle, panel):
    for words in ("12.57 m", "3.14 per m", "(G2)", "No shape faults"):
        assert words in panel()
    scene.unit_settings.length_unit, scene.unit_settings.scale_length = "CENTIMETERS", 0.1
    for words in ("125.7 cm", "0.314 per cm"):
        assert words in panel()


def test_the_legend_gives_its_range_in_scene_units(scene, installed):
    legend, torsion = installed("addon.view.study.legend"), installed("addon.view.study.palette").TORSION
    scene.unit_settings.length_unit = "CENTIMETERS"
    words = {text.words for text in legend.lay_out(torsion, 2.0, legend.Unit.of(scene.unit_settings)).texts}
    assert {"−0.02", "+0.02", "radians per cm", "Left-handed", "Flat", "Right-handed"} <= words


def test_a_straight_has_no_bending(curves, panel):
    curves.made(np.outer([0, 1, 2.3, 4], (0.3, 0.7, 0.1)) + 1)
    assert "Copy Figure 0 per m Copy Figure 0 per m" in panel()


def test_the_report_names_faults(curves, panel):
    assert "Select a Bézier or NURBS curve" in panel()
    curves.drawn(curves.uneven)
    for words in ("2 wrong turns", "1 bulge", "9 curvature jumps", "(G1)", "Select Faults"):
        assert words in panel()


def test_figures_are_measured_once_and_wait_for_a_pause(circle, panel, installed, count_calls, monkeypatch):
    measured = count_calls("solver.judging.measures", "bending")
    monkeypatch.setattr(installed("addon.view.overlay.studies"), "PAUSE", 1e6)
    monkeypatch.setattr(installed("addon.view.overlay.studies"), "MOST_CHECKED", 5)
    assert panel() == panel()
    circle.scale = (2, 2, 2)
    assert "12.57 m" in panel()
    assert len(measured) == 1
    monkeypatch.setattr(installed("addon.view.overlay.studies"), "PAUSE", 0)
    assert "25.13 m" in panel()


def test_large_curves_are_checked_on_request(curves, panel, settings, installed, monkeypatch):
    monkeypatch.setattr(installed("addon.view.study.study"), "LARGE", 5)
    curves.drawn(curves.uneven)
    assert "Check Large Curves" in panel()
    assert "wrong turns" not in panel()
    settings.check_large = True
    assert "2 wrong turns" in panel()


def test_controls_show_with_their_switch(panel, settings):
    assert "Density" not in panel("overlay")
    settings.show_comb = True
    assert "Scale Density" in panel("overlay")
    assert "Tightened Spans" in panel("markers")
    assert "Bake Preview" in panel("preview")


def test_select_faults_selects_the_ends_of_faulty_spans(curves):
    curve = curves.drawn(curves.uneven)
    assert bpy.ops.fair_curves.select_faults() == {"FINISHED"}
    assert (curve.mode, selected(curve)) == ("EDIT", [1, 2, 3, 5, 6])
    bpy.ops.fair_curves.select_faults(kind="BENT_STRAIGHT")
    assert selected(curve) == [1, 2]


def test_select_faults_leaves_the_mesh_being_edited_for_the_curve(curves):
    curve = curves.drawn(curves.uneven)
    bpy.ops.mesh.primitive_cube_add(enter_editmode=True)
    curve.select_set(True)
    bpy.ops.fair_curves.select_faults(kind="CURVATURE_JUMP")
    assert (bpy.context.mode, selected(curve)) == ("EDIT_CURVE", list(range(1, 10)))


def test_select_faults_finds_the_corner_of_a_nurbs(curves):
    curve = curves.drawn(
        [(0, 0, 0), (1, 0, 0), (2, 0, 0), (3, 0, 0), (3, 1, 0), (3, 2, 0), (3, 3, 0)], "NURBS"
    )
    curve.data.splines[0].use_bezier_u = curve.data.splines[0].use_endpoint_u = True
    bpy.ops.fair_curves.select_faults(kind="CORNER")
    assert np.flatnonzero([point.select for point in curve.data.splines[0].points]).tolist() == [3]


def test_select_faults_counts_the_points_of_linked_duplicates_once(scene, curves, capfd):
    curve = curves.drawn(curves.uneven)
    scene.collection.objects.link(twin := curve.copy())
    twin.select_set(True)
    bpy.ops.fair_curves.select_faults()
    assert selected(curve) == [1, 2, 3, 5, 6]
    assert "Selected 5 points" in capfd.readouterr().out


def test_select_faults_changes_nothing_on_a_sound_curve(circle):
    assert bpy.ops.fair_curves.select_faults() == {"CANCELLED"}
    assert circle.mode == "OBJECT"


def test_the_report_gives_the_tightest_bend_and_can_mark_it(curves, panel, settings, draw):
    turn = np.arange(24) * np.pi / 12
    curves.made(np.column_stack([3 * np.sin(turn), 1.5 * np.cos(turn), 0 * turn])[:13])
    assert re.search(r"0\.7\d\d? m radius Copy Figure Point 6 ", panel())  # an ellipse's is b² / a
    before, settings.show_tightest = draw(tilt=0), True
    assert np.argwhere((draw(tilt=0) != before).any(axis=2)).mean(axis=0) == pytest.approx((160, 280), abs=2)
    curves.made([(0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0), (2, 2, 0)], use_corner_angle=True)
    assert "A sharp corner Copy Figure Point 2 " in panel()
    curves.made(np.outer([0, 1, 2.3, 4], (0.3, 0.7, 0.1)) + 1)
    assert "Point" not in panel()


def test_a_crossing_has_its_row_and_its_marker(curves, panel, study, installed):
    curve = curves.drawn([(0, 0, 0), (4, 0, 0), (4, 0.3, 0), (0, 0.3, 0)], handles="VECTOR")
    assert "crossing" not in panel()
    point = curve.data.splines[0].bezier_points[0]
    point.handle_right_type, point.handle_right = "FREE", (1, 2, 0)
    assert "crossing" in panel()
    (remark,) = (each for each in installed("addon.view.study.remarks").MARKED if each.singular == "crossing")
    assert remark.is_fault
    assert len(study(curve).places(remark))
