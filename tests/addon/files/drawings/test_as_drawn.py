"""Drawings through the command: their own shape, what a viewer shows of them, and their own size."""

import shutil
from itertools import pairwise
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from drawing_judges import apart, dxf_lines, entity_points, size_of, svg_lines, traced
from scipy.interpolate import CubicSpline


@pytest.fixture
def read(curves, cases):
    """A polyline for each curve of a case, or of a file in the scratch folder."""

    def read(name, *words):
        if (cases / name).exists():
            shutil.copy(cases / name, name)
        read.curves = curves(name, *words)
        read.notes, read.faults = "\n".join(curves.outcome.notes), curves.outcome.faults
        return [traced(curve["segments"]) for curve in read.curves]

    return read


@pytest.fixture
def model():
    """The model of a new DXF in millimetres, and `save`, which gives its name."""
    document = ezdxf.new(units=4)
    space = document.modelspace()
    space.save = lambda: document.saveas("a.dxf") or "a.dxf"
    return space


def area(line):
    return abs(np.cross(line, np.roll(line, -1, axis=0))[:, 2].sum()) / 2


@pytest.mark.parametrize(
    ("name", "sizes", "note"),
    [
        ("svg_heart.svg", [(74.9, 74.5)], ""),
        ("svg_wave.svg", [(80, 28.87)], ""),
        ("tag_mm.svg", [(80, 30), (80, 7.5)], "--scale 0.001"),
        ("svg_clip.svg", [(100, 100)], "the clip or mask of 1 element"),
        ("svg_path_error.svg", [(10, 10), (10, 10)], "line 1: the shape cannot be read from '20 Z' on"),
        ("off_layer.dxf", [(10, 10)], "1 on a layer that is off or frozen"),
        ("paper_only.dxf", [(10, 10)], "those of a paper layout were read"),
        ("square.dxf", [(56.57, 56.57)], "Try --preset as-drawn"),
    ],
)
def test_a_case_has_its_size_and_its_note(read, name, sizes, note):
    np.testing.assert_allclose([np.ptp(line, axis=0)[:2] for line in read(name)], sizes, atol=0.04)
    assert note in read.notes
    assert not read.faults


@pytest.mark.parametrize(
    ("name", "names"), [("hidden_class.svg", ["shown"]), ("svg_hidden.svg", ["shown", "first"])]
)
def test_hidden_shapes_stay_out(read, name, names):
    read(name)
    assert [curve["name"] for curve in read.curves] == names
    assert "hidden in a viewer: 1 hidden <g>, 1 hidden <" in read.notes


@pytest.mark.parametrize(
    ("name", "filled"),
    [
        ("svg_unpainted_box.svg", 128),
        ("svg_nonzero.svg", 900),
        ("svg_filled_no_z.svg", 3200),
    ],
)
def test_a_logo_is_what_a_viewer_fills(read, name, filled):
    (line,) = read(name, "--preset", "logo")
    assert area(line) == pytest.approx(filled, rel=5e-3)


def test_a_stray_handle_does_not_stop_a_logo(read):
    (drawn,), (filled,) = read("stray_handle.svg"), read("stray_handle.svg", "--preset", "logo")
    assert area(filled) == pytest.approx(area(drawn), rel=5e-3)


def test_transforms_have_their_origins(read):
    boxes = [(line[:, 0].min(), line[:, 0].max()) for line in read("svg_transform_origin.svg")]
    np.testing.assert_allclose(boxes, [(45, 55), (50, 60)], atol=1e-9)


@pytest.mark.parametrize(
    ("words", "within"),
    [
        (["--tolerance", "0.02"], 0.021),
        (["--scheme", "ph"], 0.25),
        (["--scheme", "energy"], 0.25),
        (["--preset", "cable"], 0.25),
    ],
)
@pytest.mark.parametrize("name", ["svg_heart.svg", "tag_mm.svg", "curved.dxf"])
def test_a_drawing_is_faired_through_its_true_shape(read, name, words, within):
    drawn = read(name)
    before = [curve["segments"].shape for curve in read.curves]
    assert apart(read(name, *words), drawn) < within
    assert [curve["segments"].shape for curve in read.curves] != before


def test_keep_fair_does_not_fair_a_drawing_as_it_comes_in(read):
    np.testing.assert_array_equal(read("svg_heart.svg", "--keep-fair"), read("svg_heart.svg"))


def test_straight_lines_stay_straight_as_drawn(read):
    (line,) = read("shallow_bend.dxf", "--preset", "as-drawn")
    assert apart([line], [np.array([(0.0, 0, 0), (30, 0, 0), (55, 15, 0)])]) < 1e-12
    assert "Try" not in read.notes


POINTS = [(0, 0, 0), (2, 5, 1), (6, 6, 0), (9, 2, 2), (7, -3, 0), (3, -1, 1), (1, -4, 0)]
ENTITIES = {
    "parabolas": lambda space: space.add_open_spline(POINTS, degree=2),
    "quintic": lambda space: space.add_open_spline(POINTS, degree=5),
    "rational": lambda space: space.add_rational_spline(POINTS, [1, 9, 0.2, 1, 3, 1, 2]),
    "periodic": lambda space: space.add_spline().set_closed(POINTS),
    "closed rational": lambda space: space.add_spline().set_closed_rational(POINTS, [1, 2, 3, 1, 2, 3, 1]),
    "fit points": lambda space: space.add_spline(POINTS),
    "end tangents": lambda space: space.add_spline(
        POINTS, dxfattribs={"start_tangent": (1, 0, 0), "end_tangent": (0, 1, 0)}
    ),
    "ellipse": lambda space: space.add_ellipse((1, 2, 3), (3, 4, 0), 0.2),
    "mirrored part": lambda space: space.add_ellipse(
        (1, 2), (3, 4), 0.6, 5, 2, dxfattribs={"extrusion": (0, 0, -1)}
    ),
    "tilted arc": lambda space: space.add_arc((1, 2, 3), 4, 300, 200, dxfattribs={"extrusion": (1, 2, 2)}),
}


@pytest.mark.parametrize("kind", ENTITIES)
def test_a_dxfs_curves_are_ezdxfs_in_blocks_too(read, model, kind):
    for space in (model, model.doc.blocks.new("Part", base_point=(1, 1))):
        ENTITIES[kind](space)
    insert = model.add_blockref("Part", (30, 5), {"xscale": -2, "yscale": 2, "zscale": 2, "rotation": 25})
    own = entity_points(model[0])
    placed = np.array([tuple(point) for point in insert.matrix44().transform_vertices(own)])
    for found, wanted in zip(read(model.save()), (own, placed), strict=True):
        assert apart([found], [wanted]) < 1e-4 * size_of([wanted])
    assert read.curves[0]["closed"] == (kind in ("periodic", "closed rational", "ellipse"))


def test_closed_fit_points_give_a_periodic_spline(read, model):
    model.add_spline(POINTS).closed = True
    ring = np.array([*POINTS, POINTS[0]], float)
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(ring, axis=0), axis=1)))
    wanted = CubicSpline(along, ring, bc_type="periodic")(np.linspace(0, along[-1], 3000))
    assert apart(read(model.save()), [wanted]) < 1e-4


def test_a_polyline_an_arc_and_a_spline_join_whatever_their_layers_case(read, model):
    model.add_lwpolyline([(0, 0), (100, 0), (100, 50)], dxfattribs={"layer": "Cut"})
    model.add_arc((50, 50), 50, 0, 180, dxfattribs={"layer": "CUT"})
    model.add_open_spline([(0, 0), (9, 10), (9, 40), (0, 50)], dxfattribs={"layer": "cut"})
    (line,) = read(model.save())
    assert (read.curves[0]["name"], read.curves[0]["closed"]) == ("Cut", True)
    np.testing.assert_allclose(np.ptp(line, axis=0), (100, 100, 0), atol=1e-3)


def test_a_stray_line_far_away_does_not_weld_a_survey(read, model):
    t = np.arange(21) / 10
    points = np.c_[500_000 + 20 * np.cos(t), 5_400_000 + 20 * np.sin(t)]
    for ends in (*pairwise(points), ((0, 0), (10, 0))):
        model.add_line(*ends)
    model.doc.units = 21
    read(model.save())
    assert [len(curve["joints"]) for curve in read.curves] == [21, 2]
    assert "US survey feet, which were kept; --scale 0.3048006 gives" in read.notes


def test_layers_hide_what_is_in_blocks_as_a_viewer_does(read, model):
    model.doc.layers.add("Off").off()
    model.doc.layers.add("Frozen").freeze()
    block = model.doc.blocks.new("Rings")
    for radius, given in enumerate(({}, {"layer": "On"}, {"layer": "OFF"}, {"invisible": 1}), 1):
        block.add_circle((0, 0), radius, dxfattribs=given)
    for x, layer in ((0, "On"), (100, "Off"), (200, "Frozen")):
        model.add_blockref("Rings", (x, 0), {"layer": layer})
    assert [round(line[:, 0].max()) for line in read(model.save())] == [1, 2, 102]
    assert "3 on a layer that is off or frozen, 1 invisible CIRCLE" in read.notes


@pytest.mark.parametrize("words", [[], ["--scale", "0.001"], ["--arcs"]])
def test_the_tag_goes_out_80_mm_wide(convert, cases, words):
    assert convert(str(cases / "tag_mm.svg"), "-o", "a.svg", *words).summary.startswith(
        "2 splines, 80 × 47.5 mm"
    )
    np.testing.assert_allclose(np.ptp(svg_lines("a.svg")[0], axis=0), (0.08, 0.03, 0), atol=1e-6)


def test_a_drawings_own_lines_and_arcs_go_out_as_such(convert, model):
    quarter = np.tan(np.pi / 8)
    model.add_lwpolyline(
        [(0, 0, 0), (100, 0, 0), (100, 40, quarter), (90, 50, quarter), (70, 30, 0)], "xyb", close=True
    )
    assert not convert(model.save(), "-o", "b.dxf", "--arcs").error
    found = ezdxf.readfile("b.dxf").modelspace()
    assert [entity.dxftype() for entity in found] == ["LINE", "LINE", "ARC", "ARC", "LINE"]
    assert [arc.dxf.radius for arc in found.query("ARC")] == pytest.approx([10, 20])


def test_a_drawing_in_inches_goes_out_at_its_size(convert, read):
    inches = [0.0254 * line for line in read("curved.dxf")]
    for name in ("b.dxf", "b.svg"):
        assert not convert("curved.dxf", "-o", name).error
    document, lines = dxf_lines("b.dxf")
    assert document.units == ezdxf.units.IN
    assert max(apart(lines, inches), apart(svg_lines("b.svg"), inches)) < 1e-5 * size_of(inches)


@pytest.mark.parametrize("name", ["tag_mm.svg", "svg_heart.svg", "curved.dxf"])
def test_a_drawing_keeps_its_size_through_a_blend(convert, cases, name):
    for source, output in (
        (str(cases / name), "a.svg"),
        (str(cases / name), "a.blend"),
        ("a.blend", "b.svg"),
    ):
        assert not convert(source, "-o", output).error
    assert apart(svg_lines("b.svg"), before := svg_lines("a.svg")) < 1e-5 * size_of(before)


def test_a_hole_goes_out_in_its_outlines_path(convert, cases):
    assert not convert(str(cases / "svg_hole.svg"), "-o", "a.svg").error
    text = Path("a.svg").read_text("utf-8")
    assert (text.count("<path"), text.count("Z")) == (1, 2)


def test_our_own_curves_go_out_with_no_new_fit(convert, curves, helix):
    (before,) = curves("helix.csv", "--scheme", "ph")
    assert not convert("curves.json", "-o", "a.dxf").error
    (spline,) = ezdxf.readfile("a.dxf").modelspace()
    np.testing.assert_allclose(entity_points(spline), traced(before["segments"]), atol=1e-12)
    (after,) = curves(shutil.copy("curves.json", "quintics.json"), "--preset", "as-drawn")
    assert apart([traced(after["segments"])], [traced(before["segments"])]) < 1e-4
