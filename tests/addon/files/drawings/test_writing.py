"""What we write, as ezdxf and svgelements read it. FAIR_CURVES_DRAWINGS sets how many random drawings."""

import os
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
from drawing_judges import STEPS, apart, dxf_lines, entity_points, size_of, svg_lines, traced

from fair_curves.addon.files.drawings.sheet import Shape
from fair_curves.addon.files.drawings.writing import write_drawing
from fair_curves.addon.files.formats import ArcFormat
from fair_curves.addon.files.limits import FileError
from fair_curves.solver import PH, Fair, fit
from fair_curves.solver.drafting import BezierChain, chain_of_b_spline, unit_arc

DRAWINGS = range(int(os.getenv("FAIR_CURVES_DRAWINGS", "5")))


@pytest.fixture
def write(tmp_path):
    def write(name, shapes, **form):
        write.notes = []
        write.size = write_drawing(tmp_path / name, shapes, ArcFormat(**form), write.notes)
        return tmp_path / name

    return write


def random_chain(random, is_flat):
    points, closed = (
        random.normal(size=(random.integers(4, 8), 3)) * (1, 1, not is_flat),
        random.random() < 0.5,
    )
    match random.integers(5):
        case 0:
            ring = np.vstack([points, points[: int(closed)]])
            return BezierChain(np.stack([ring[:-1], ring[1:]], axis=1), closed)
        case 1:
            knots = np.cumsum(random.uniform(0.2, 1, len(points) + random.integers(3, 5)))
            return chain_of_b_spline(points, knots, random.uniform(0.3, 3, len(points)))
        case 2:
            circle = unit_arc(random.random(), 2 * np.pi)[..., None]
            axes = np.eye(3) if is_flat else np.linalg.qr(random.normal(size=(3, 3)))[0]
            return BezierChain(points[0] + circle.real * axes[0] + circle.imag * axes[1], True)
        case kind:
            corners = [2] * random.integers(2)
            return BezierChain(
                fit(points, (Fair(), PH())[kind % 2], closed=closed, corners=corners).segments, closed
            )


def random_drawing(seed, is_flat=True, steps=STEPS):
    """Its shapes, and their polylines in metres."""
    random = np.random.default_rng(seed)
    unit, scale = random.choice([1, 0.001, 0.0254, 0.37]), 10 ** random.uniform(-1, 3)
    shift = random.normal(size=3) * (1, 1, 0) * random.choice([0, 1000])
    chains = [random_chain(random, is_flat) for _ in range(3)]
    chains = [BezierChain(scale * (each.segments + shift), each.closed, each.weights) for each in chains]
    lines = [unit * traced(each.segments, each.weights, steps) for each in chains]
    return [Shape("One", chains[:2], unit), Shape("Two", chains[2:], unit)], lines


def kinks(document):
    """The angle at each joint between consecutive lines and arcs, whichever way each is stored."""

    def ends(entity):
        if entity.dxftype() == "LINE":
            a, b = (complex(*point.vec2) for point in (entity.dxf.start, entity.dxf.end))
            return [(a, b - a), (b, a - b)]
        spokes = np.exp(1j * np.radians([entity.dxf.start_angle, entity.dxf.end_angle]))
        return [
            *zip(
                complex(*entity.dxf.center.vec2) + entity.dxf.radius * spokes, spokes * (1j, -1j), strict=True
            )
        ]

    angles = []
    for one, other in pairwise(map(ends, document.modelspace())):
        gap, angle = min((abs(p - q), abs(np.angle(-u / v))) for p, u in one for q, v in other)
        assert gap < 1e-7 * abs(one[1][0] - one[0][0]) + 1e-9 * abs(one[0][0])
        angles.append(angle)
    return np.array(angles)


@pytest.mark.parametrize("seed", DRAWINGS)
def test_a_dxf_has_one_exact_entity_for_each_spline(write, seed):
    shapes, lines = random_drawing(seed, is_flat=seed % 2)
    document, found = dxf_lines(write("a.dxf", shapes))
    assert [entity.dxf.layer for entity in document.modelspace()] == ["One", "One", "Two"]
    for entity, own, true in zip(document.modelspace(), found, lines, strict=True):
        if entity.dxftype() == "SPLINE":
            np.testing.assert_allclose(own, true, rtol=1e-9, atol=1e-9 * size_of([true]))
        else:
            assert apart([own], [true]) < 1e-5 * size_of([true])


@pytest.mark.parametrize("seed", DRAWINGS)
def test_an_svg_has_the_curves_at_true_size(write, seed):
    shapes, lines = random_drawing(seed)
    found = svg_lines(write("a.svg", shapes))
    # svgelements takes a millimetre to six digits, which shows far from the origin.
    scale = abs(np.concatenate(lines)).max() / abs(np.concatenate(found)).max()
    assert scale == pytest.approx(1, abs=5e-5)
    found = [line - np.concatenate(found).min(axis=0) + np.concatenate(lines).min(axis=0) for line in found]
    assert apart(found, lines) < 1e-4 * size_of(lines)
    assert not write.notes


@pytest.mark.parametrize("seed", DRAWINGS)
def test_arcs_stay_within_the_tolerance(write, seed):
    shapes, lines = random_drawing(seed, steps=4 * STEPS)
    tolerance = size_of(lines) * 10 ** np.random.default_rng(seed).uniform(-3.7, -2)
    form = {"arcs": True, "arc_tolerance": tolerance / shapes[0].unit}
    document, found = dxf_lines(write("a.dxf", shapes, **form))
    assert {entity.dxftype() for entity in document.modelspace()} <= {"LINE", "ARC"}
    assert apart(found, lines) < tolerance + 1e-5 * size_of(lines)  # the polylines' own error
    drawn = svg_lines(path := write("a.svg", shapes, **form))
    drawn = [line - np.concatenate(drawn).min(axis=0) + np.concatenate(found).min(axis=0) for line in drawn]
    assert apart(drawn, found) < 5e-5 * size_of(lines)
    assert " C " not in path.read_text("utf-8")


@pytest.mark.parametrize("seed", DRAWINGS)
def test_arcs_are_tangent_except_at_corners(write, seed):
    random = np.random.default_rng(seed)
    points = np.cumsum(random.normal(size=(9, 2)), axis=0)
    spline = fit(points, corners=[4])
    shape = Shape("a", [BezierChain(spline.segments)], 0.001)
    angles = np.sort(kinks(ezdxf.readfile(write("a.dxf", [shape], arcs=True))))
    corner = np.arccos(spline.tangent((at := spline.stations.tolist().index(4)) - 1e-12) @ spline.tangent(at))
    assert angles[-1] == pytest.approx(corner, abs=1e-5)
    assert angles[-2] < 1e-5


def fewest_chords(spline, tolerance):
    """A chord that is L long strays by curvature × L² / 8."""
    u = np.linspace(0, len(spline.segments), 4001)
    steps, bend = np.linalg.norm(np.diff(spline.position(u), axis=0), axis=1), spline.curvature(u[1:])
    return steps @ np.sqrt(np.linalg.norm(bend, axis=1) / (8 * tolerance))


@pytest.mark.parametrize("share", [1e-3, 1e-4])
def test_arcs_take_far_fewer_pieces_than_a_polyline(write, share):
    t, pieces, chords = np.arange(15) / 15 * 2 * np.pi, 0, 0
    oval, eight = 3 * np.cos(t) + 2j * np.sin(t), np.sin(t) + 0.6j * np.sin(2 * t)
    star, coil, ripple = (
        (1 + 0.2 * np.cos(4 * t)) * np.exp(1j * t),
        np.exp((0.25 + 2j) * t),
        t + 0.5j * np.sin(2 * t),
    )
    for points, closed in ((oval, True), (eight, True), (star, True), (coil, False), (ripple, False)):
        spline = fit(np.c_[points.real, points.imag], closed=closed)
        tolerance, shape = (
            share * size_of([traced(spline.segments)]),
            Shape("a", [BezierChain(spline.segments)], 1),
        )
        pieces += len(
            ezdxf.readfile(write("a.dxf", [shape], arcs=True, arc_tolerance=tolerance)).modelspace()
        )
        chords += fewest_chords(spline, tolerance)
    assert pieces < 0.4 * chords


def test_a_cusp_and_a_retraced_line_become_arcs_too(write):
    cubics = np.array([[0, 2 + 2j, 2j, 2], [2, 6, -1, 3], [3, 3, 4 + 1j, 4 + 1j]])
    chain = BezierChain(np.stack([cubics.real, cubics.imag, 0 * cubics.real], axis=-1))
    _, found = dxf_lines(write("a.dxf", [Shape("a", [chain], 1)], arcs=True, arc_tolerance=1e-3))
    assert apart(found, [traced(chain.segments)]) < 1.05e-3


def test_names_stay_text_in_a_dxf(write):
    names = ["Tür 曲线", "a\n  0\nEOF", "cut", "CUT", 'x<>/\\":;?*|,=`^', "", "0", "*Model_Space", "n" * 300]
    line = BezierChain(np.array([[[0.0, 0, 0], [1, 2, 0]]]))
    document, _ = dxf_lines(write("a.dxf", [Shape(name, [line], 1) for name in names]))
    layers = [entity.dxf.layer for entity in document.modelspace()]
    assert layers[:4] == ["Tür 曲线", "a_  0_EOF", "cut", "CUT 2"]
    assert len(set(layers)) == len(names)
    assert all(document.layers.has_entry(layer) for layer in layers)


def test_a_hole_is_one_by_either_fill_rule(write):
    circle = unit_arc(0, 2 * np.pi)[..., None]
    rings = [
        BezierChain(radius * (circle.real * (1, 0, 0) + circle.imag * (0, 1, 0)), True)
        for radius in (2, 3, 1)
    ]
    path = write("a.svg", [Shape("target", rings, 1)])
    assert path.read_text("utf-8").count("<path") == 1
    assert [np.cross(line[0], line[5])[2] > 0 for line in svg_lines(path)] == [False, True, True]


def test_arcs_of_a_curve_in_space_are_its_plan(write):
    t = np.arange(9) * 0.6
    helix = fit(np.c_[np.cos(t), np.sin(t), t]).segments
    document, _ = dxf_lines(write("a.dxf", [Shape("a", [BezierChain(helix)], 1)], arcs=True))
    assert apart([*map(entity_points, document.modelspace())], [traced(helix) * (1, 1, 0)]) < 2.1e-4
    assert write.notes == ["1 spline is not flat, and drawn as seen from above"]


@pytest.mark.parametrize(
    ("end", "form", "message"),
    [
        (0, {}, "no curve with any length"),
        (np.nan, {}, "a has a coordinate that is not a finite number"),
        (1, {"arcs": True, "arc_tolerance": 1e-12}, "--arc-tolerance must be 1e-07 or more"),
    ],
)
def test_refusal_writes_nothing(write, tmp_path, end, form, message):
    with pytest.raises(FileError, match=message):
        write("a.dxf", [Shape("a", [BezierChain(np.array([[[0.0, 0, 0], [end, 0, 0]]]))], 1)], **form)
    assert not list(tmp_path.iterdir())
