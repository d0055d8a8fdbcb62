"""SVG in its own units."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import sample
from scipy.spatial import cKDTree

from fair_curves.addon.files.limits import FileError


def svg(body, root=""):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>'


def on_page(path):
    return path.points[:, :2] * (1, -1)


BENT = [[1, 2], [4, 2], [4, 6]]
POLYLINE = '<polyline id="a" points="1,2 4,2 4,6"/>'


@pytest.mark.parametrize(
    "body",
    [
        POLYLINE,
        '<path d="m1 2 3 0v4"/>',
        '<svg x="0.125ex" y="0.125em"><path d="M0 0h3v4"/></svg>',
        '<path d="M.1e1,2H4L4+6"/>',
        '<g transform="translate(1) scale(2,1)"><path transform="rotate(90 0 2)" d="M0 2v-1.5h4"/></g>',
        '<path transform="matrix(0 1 1 0 0 0)" d="M2 1V4H6"/>',
        '<defs><path id="a" d="M0 0h3v4"/></defs><use xlink:href="#a" x="1" y="2"/>',
        '<svg x="1" y="2" width="3" height="4" viewBox="0 0 30 40"><path d="M0 0h30v40"/></svg>',
        f'<path d="M0 0h9" style="display: none"/><text>a</text>{POLYLINE}',
    ],
)
@pytest.mark.parametrize("root", ["", 'width="10cm" height="5cm" viewBox="-7 3 20 10"'])
def test_the_numbers_are_those_of_the_view_box(load, body, root):
    (path,) = load("a.svg", svg(body, root))
    np.testing.assert_allclose(on_page(path), BENT, atol=1e-12)
    assert (path.closed, path.corners) == (False, (1,))


@pytest.mark.parametrize(
    "body",
    [
        '<path d="M0 0C1 2 3 2 4 0S7-2 8 0z m1 1h1v1z"/>',
        '<path fill="none" d="M0 0A3 2 20 0 1 2 1m0 1a3 2 20 1 0 2 1M5 5a2 3 0 1 1 2 0"/>',
        '<g transform="skewX(20) rotate(30)"><rect x="1" y="2" width="8" height="5" rx="1"/></g>',
        '<ellipse cx="3" cy="1" rx="4" ry="2"/><polygon points="0 0 3 0 1 2"/><line x2="4" y2="1"/>',
    ],
)
@pytest.mark.usefixtures("scene")
def test_shapes_are_those_that_blender_draws(load, tmp_path, body):
    def traced(points, left, right, closed):
        chain = np.stack([points, right, np.roll(left, -1, 0), np.roll(points, -1, 0)], 1)
        return sample(chain if closed else chain[:-1], 300).reshape(-1, 3)

    paths = load("a.svg", svg(body))
    ours = np.concatenate([traced(p.points, *(p.points + p.handles.swapaxes(0, 1)), p.closed) for p in paths])
    bpy.ops.import_curve.svg(filepath=str(tmp_path / "a.svg"))
    parts = ("co", "handle_left", "handle_right")
    theirs = np.concatenate(
        [
            traced(*(np.array([getattr(p, part) for p in s.bezier_points]) for part in parts), s.use_cyclic_u)
            for curve in bpy.data.curves
            for s in curve.splines
        ]
    )
    theirs *= 90 / 0.0254  # it takes 90 units for an inch
    assert max(cKDTree(a).query(b)[0].max() for a, b in ((ours, theirs), (theirs, ours))) < 0.04


@pytest.mark.parametrize("words", [[], ["--closed"], ["--closed", "--corner-angle", "60"]])
@pytest.mark.parametrize("offset", [0, 500_000])
def test_our_own_drawing_reads_back_the_same(convert, curves, words, offset):
    np.savetxt(
        "gable.txt", np.add([[0, 0], [1, 0.3], [2, 1], [2.6, 2], [3.4, 1], [4, 0.5], [5, 0.2]], offset)
    )
    (before,) = curves("gable.txt", *words)
    assert not convert("gable.txt", "-o", "a.svg", *words).error
    (after,) = curves("a.svg")
    assert (after["name"], after["closed"]) == ("gable", before["closed"])
    np.testing.assert_allclose(after["segments"], before["segments"], rtol=0, atol=1e-5)


def test_quadratics_and_flags_without_spaces(load):
    (path,) = load("a.svg", svg('<path d="M0 0Q3 3 6 0T12 0a1 1 0 012 0"/>'))
    np.testing.assert_allclose(
        on_page(path)[[0, 1, 2, 4, 6]], [[0, 0], [6, 0], [12, 0], [13, -1], [14, 0]], atol=1e-12
    )
    np.testing.assert_allclose(path.handles[1, :, :2], [[-2, -2], [2, 2]])  # two thirds of the way, mirrored


@pytest.mark.parametrize("end", ["", "z"])
def test_a_loop_whose_rounded_steps_just_miss_its_start_is_whole(load, end):
    (path,) = load("a.svg", svg(f'<path d="M0 0a9 9 0 0 1 18 0a9 9 0 0 1-17.999 0{end}"/>'))
    assert (len(path.points), path.closed, path.corners) == (8, True, ())


def test_shapes_are_chosen_by_name(curves):
    Path("a.svg").write_text(svg(POLYLINE + '<circle id="hole" r="1"/>'))
    assert [curve["name"] for curve in curves("a.svg", "--objects", "h*")] == ["hole"]


def test_illustrators_names_for_its_namespaces_are_no_obstacle(load):
    head = '<!DOCTYPE svg [<!ENTITY ns_svg "http://www.w3.org/2000/svg">]>'
    assert on_page(*load("a.svg", f'{head}<svg xmlns="&ns_svg;">{POLYLINE}</svg>')).tolist() == BENT


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('\n<path d="M0 0L1"/>', "line 2: the shape cannot be read from 'L1' on"),
        ('<circle r="wide"/>', "r: 'wide' is not a length"),
        ('<g transform="spin(3)"/>', "transform 'spin"),
        ('<g id="a"><use href="#a"/></g>', "copies itself"),
        ("<text>a</text>", "no paths or shapes, only 1 <text>"),
    ],
)
def test_refusal_names_the_cause(load, body, message):
    with pytest.raises(FileError, match=message):
        load("a.svg", svg(body))


def test_copies_of_copies_are_limited(load, monkeypatch):
    monkeypatch.setattr("fair_curves.addon.files.drawings.svg_reader.MAX_COPIES", 1000)
    levels = "".join(f'<g id="a{"a" * n}">' + f'<use href="#{"a" * n}"/>' * 9 + "</g>" for n in range(1, 12))
    with pytest.raises(FileError, match="over the limit"):
        load("a.svg", svg(POLYLINE + levels))


@pytest.mark.parametrize(
    ("sheet", "own", "is_shown"),
    [
        ("", 'opacity="0"', False),
        ("", 'style="fill: none; stroke: red; stroke-width: 0px"', False),
        ("", 'fill="none" stroke="red"', True),
        ("g { visibility: hidden }", "", False),
        ("g { visibility: hidden }", 'visibility="visible"', True),
        ("svg > g rect.b.c { display: none }", 'display="inline"', False),
        ("svg > rect, circle.b, .b.d { display: none }", "", True),
        ("#r { display: inline } .b { display: none }", "", True),
        (".b { display: none } .c { display: block }", "", True),
        (".b { display: none }", 'style="display: inline"', True),
        (".b { DISPLAY: None !important }", 'style="display: inline"', False),
        ("<![CDATA[ /* a } */ [id='r'] { fill: none } ]]>", "", False),
        ("@import 'a'; @media print { .b { display: none } } .b:hover { opacity: 0 }", "", True),
        ("@media screen { * .b { fill-opacity: 0 } }", "", False),
    ],
)
def test_styles_decide_what_is_shown(load, sheet, own, is_shown):
    box = f'<g><a><rect id="r" class="b c" width="1" height="1" {own}/></a></g>'
    assert len(load("a.svg", svg(f"{POLYLINE}{box}<style>{sheet}</style>"))) == 1 + is_shown
    assert ("hidden in a viewer: 1 " in load.notes) != is_shown


@pytest.mark.parametrize(
    ("style", "corner"),
    [
        ("transform: translateY(10%) scaleX(2)", (4, 10)),
        ("transform: rotate(0.5turn); transform-origin: center", (38, 78)),
        ("transform: scale(2); transform-origin: bottom right; transform-box: fill-box", (-2, 0)),
    ],
)
def test_css_transforms(load, style, corner):
    rect = f'<rect x="2" y="2" width="4" height="2" transform="scale(9)" style="{style}"/>'
    (path,) = load("a.svg", svg(rect, 'viewBox="0 0 40 80"'))
    np.testing.assert_allclose(on_page(path)[0], corner, atol=1e-12)


@pytest.mark.parametrize(
    ("root", "millimetres"),
    [
        ("", (25.4 / 96,) * 2),
        ('width="2in" height="100%" viewBox="0 0 4 1"', (12.7, 12.7)),
        ('width="8cm" height="1cm" viewBox="0 0 4 1"', (10, 10)),
        ('width="8cm" height="1cm" viewBox="0 0 4 1" preserveAspectRatio="none"', (20, 10)),
    ],
)
def test_the_unit_is_that_of_the_page(load, root, millimetres):
    (path,) = load("a.svg", svg('<path d="M0 0 1 1"/>', root))
    np.testing.assert_allclose(1000 * load.groups[0].unit * on_page(path)[1], millimetres)


@pytest.mark.parametrize("step", ["L1 2 ", "l.1-2e-1", "C1,2,3,4,5,6", "h1"])
def test_too_many_points_are_refused_before_any_is_read(load, monkeypatch, step):
    for module in ("limits", "drawings.svg_outlines"):
        monkeypatch.setattr(f"fair_curves.addon.files.{module}.MAX_POINTS", 100)
    assert len(*[path.points for path in load("a.svg", svg(f'<path d="M0 0{step * 99}"/>' + " " * 200))]) > 1
    with pytest.raises(FileError, match="has 101 points, over the limit"):
        load("a.svg", svg(f'<path d="M0 0{step * 100}"/> <never closed'))
