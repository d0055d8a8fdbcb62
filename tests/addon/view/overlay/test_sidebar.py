"""The report's words, the overlay's controls, and the button that selects faults."""

import re
from types import SimpleNamespace

import bpy
import numpy as np
import pytest


class Transcript:
    """Takes down what a panel lays out, since a real layout exists only in a window.

    Every call is checked against Blender's own description of a layout, and of the operator or the property.
    """

    def __init__(self):
        vars(self).update(lines=[], properties=set(), tooltips={})

    def __setattr__(self, name, value):
        _check(bpy.types.UILayout.bl_rna.properties, {name: value})

    def __getattr__(self, function):
        def call(*given, **keywords):
            _check(bpy.types.UILayout.bl_rna.functions[function].parameters, keywords)
            return getattr(Transcript, f"_{function}", lambda *_, **__: self)(self, *given, **keywords)

        return call

    def _label(self, text, **_):
        self.lines.append(text)

    def _prop(self, owner, name, **_):
        self.lines.append(owner.bl_rna.properties[name].name)
        self.properties.add(name)

    def _operator(self, name, text=None, **_):
        rna = getattr(bpy.ops.fair_curves, name.partition(".")[2]).get_rna_type()
        self.lines.append(rna.name if text is None else text)
        return Button(rna, self.tooltips, self.lines[-1])


class Button:
    def __init__(self, rna, tooltips, text):
        vars(self).update(_rna=rna, _tooltips=tooltips, _text=text)

    def __setattr__(self, name, value):
        _check(self._rna.properties, {name: value})
        vars(self)[name] = value
        self._tooltips[self._text] = getattr(bpy.types, self._rna.identifier).description(bpy.context, self)


def _check(declared, values):
    for name, value in values.items():
        if declared[name].type == "ENUM":
            assert value in declared[name].enum_items.keys()  # noqa: SIM118 - it is no dict


@pytest.fixture
def panel(in_viewport):
    def text(name="report"):
        bpy.context.view_layer.update()
        owner = SimpleNamespace(layout=Transcript())
        with in_viewport():
            getattr(bpy.types, f"FAIR_CURVES_PT_{name}").draw(owner, bpy.context)
        text.layout = owner.layout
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
    for words in ("12.57 m", "3.14 per m", "Fully smooth", "No shape faults"):
        assert words in panel()
    scene.unit_settings.length_unit, scene.unit_settings.scale_length = "CENTIMETERS", 0.1
    for words in ("125.7 cm", "0.314 per cm"):
        assert words in panel()


def test_the_legend_gives_its_range_in_scene_units(scene, installed):
    legend = installed("addon.view.analysis.legend")
    torsion = installed("addon.view.analysis.palette").TORSION
    scene.unit_settings.length_unit = "CENTIMETERS"
    unit = legend.SceneUnit.of(scene.unit_settings)
    words = {text.words for text in legend.lay_out(torsion, 2.0, unit).texts}
    assert {"−0.02", "+0.02", "radians per cm", "Left-handed", "Flat", "Right-handed"} <= words


def test_a_straight_has_no_bending(curves, panel):
    curves.made(np.outer([0, 1, 2.3, 4], (0.3, 0.7, 0.1)) + 1)
    assert "Bending 0 per m Waviness 0 per m" in panel()


def test_the_report_names_faults(curves, panel):
    assert "Select a Bézier or NURBS curve" in panel()
    curves.drawn(curves.uneven)
    for words in ("2 wrong turns", "1 bulge", "9 bend jumps", "Joints Bend jumps", "Select Faults"):
        assert words in panel()


def test_figures_are_measured_once_and_wait_for_a_pause(circle, panel, installed, count_calls, monkeypatch):
    measured = count_calls("solver.judging.measures", "bending")
    monkeypatch.setattr(installed("addon.view.overlay.analysis_cache"), "PAUSE", 1e6)
    monkeypatch.setattr(installed("addon.view.overlay.analysis_cache"), "MOST_CHECKED", 5)
    assert panel() == panel()
    circle.scale = (2, 2, 2)
    assert "12.57 m" in panel()
    assert len(measured) == 1
    monkeypatch.setattr(installed("addon.view.overlay.analysis_cache"), "PAUSE", 0)
    assert "25.13 m" in panel()


def test_large_curves_are_checked_on_request(curves, panel, settings, installed, monkeypatch):
    monkeypatch.setattr(installed("addon.view.analysis.curve_analysis"), "LARGE", 5)
    curves.drawn(curves.uneven)
    assert "Check Large Curves" in panel()
    assert "wrong turns" not in panel()
    settings.check_large = True
    assert "2 wrong turns" in panel()


def test_every_setting_has_a_control(curves, panel, settings, installed, monkeypatch):
    curves.drawn(curves.uneven)
    monkeypatch.setattr(installed("addon.view.analysis.curve_analysis"), "LARGE", 5)
    settings.use_range = settings.show_comb = settings.check_large = True
    shown = {"show"}  # in the overlay panel's header
    for name in ("report", "overlay", "markers"):
        panel(name)
        shown |= panel.layout.properties
    assert shown == set(settings.bl_rna.properties.keys()) - {"name", "rna_type"}


def test_the_report_is_last_and_folded_with_the_overlays_panels_inside(installed):
    panels = [each for each in bpy.types.Panel.__subclasses__() if each.__name__.startswith("FAIR_CURVES_PT")]
    outer = [each for each in panels if each.is_registered and not hasattr(each, "bl_parent_id")]
    report = bpy.types.FAIR_CURVES_PT_report
    assert all(getattr(each, "bl_order", 0) < report.bl_order for each in outer if each is not report)
    assert "DEFAULT_CLOSED" in report.bl_options
    assert [each for each in outer if ".view." in each.__module__] == [report]


def test_exact_terms_are_only_in_the_tooltips(curves, panel):
    curves.made([(0, 0, 0), (5, 0, 0), (5.2, 0.1, 0), (5.3, 3, 0), (5.4, 3.1, 1)], slack=3)
    curves.drawn(curves.uneven)
    shown, tooltips = panel(), panel.layout.tooltips
    assert "overshoot" in shown
    assert not re.search("Wobble|G[012]|tightened|curvature", shown)
    assert "variation" in tooltips["Waviness"]
    assert "G1" in tooltips["Joints"]
    assert any("tightened" in words for name, words in tooltips.items() if "overshoot" in name)


def test_controls_show_with_their_switch(panel, settings):
    assert "Density" not in panel("overlay")
    settings.show_comb = True
    assert "Scale Density" in panel("overlay")
    assert "Overshoots Avoided" in panel("markers")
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
    assert re.search(r"0\.7\d\d? m radius Near Point 6 ", panel())  # an ellipse's is b² / a
    before, settings.show_tightest = draw(tilt=0), True
    assert np.argwhere((draw(tilt=0) != before).any(axis=2)).mean(axis=0) == pytest.approx((160, 280), abs=2)
    curves.made([(0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0), (2, 2, 0)], use_corner_angle=True)
    assert "A sharp corner Near Point 2 " in panel()
    curves.made(np.outer([0, 1, 2.3, 4], (0.3, 0.7, 0.1)) + 1)
    assert "Point" not in panel()


def test_a_crossing_has_its_row_and_its_marker(curves, panel, analyse, installed):
    curve = curves.drawn([(0, 0, 0), (4, 0, 0), (4, 0.3, 0), (0, 0.3, 0)], handles="VECTOR")
    assert "crossing" not in panel()
    point = curve.data.splines[0].bezier_points[0]
    point.handle_right_type, point.handle_right = "FREE", (1, 2, 0)
    assert "crossing" in panel()
    (label,) = (
        each for each in installed("addon.view.analysis.note_labels").MARKED if each.singular == "crossing"
    )
    assert label.is_fault
    assert len(analyse(curve).places(label))
