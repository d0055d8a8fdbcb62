"""Text DXF."""

import numpy as np
import pytest

from fair_curves.addon.files.limits import FileError
from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.settings import Settings


def dxf(entities, blocks=""):
    """Codes and values are given between spaces."""
    words = f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF".split()
    return "".join(f"{word:>3}\r\n" for word in words)


def line(a, b, more=""):
    return f" 0 LINE {more} 10 {a[0]} 20 {a[1]} 11 {b[0]} 21 {b[1]}"


def samples(path):
    (spline,) = fit_paths([path], Settings(as_drawn=True)).splines
    return spline.position(np.linspace(0, len(spline.segments), 500)), spline


BENT = "0 LWPOLYLINE 90 3 10 0 20 0 10 1 20 2 10 3 20 1"
POINTS = np.array([[0, 0, 0], [1, 2, 0], [3, 1, 0]])
VERTICES = "0 VERTEX 10 0 20 0 30 {} 0 VERTEX 10 1 20 2 30 {} 0 VERTEX 10 3 20 1 30 {} 0 SEQEND"


@pytest.mark.parametrize(
    ("entities", "points", "closed"),
    [
        (BENT + " 70 129 38 5", np.add(POINTS, (0, 0, 5)), True),
        (BENT + " 38 5 210 0 220 0 230 -1", POINTS * (-1, 1, 1) - (0, 0, 5), False),
        (BENT + " 210 1 220 0 230 0", POINTS[:, [2, 0, 1]], False),
        ("0 POLYLINE 66 1 10 0 20 0 30 5 " + VERTICES.format(0, 0, 0), np.add(POINTS, (0, 0, 5)), False),
        ("0 POLYLINE 70 9 " + VERTICES.format(1, 2, 3), POINTS + np.outer((1, 2, 3), (0, 0, 1)), True),
        ("0 POLYLINE 70 4 0 VERTEX 70 16 10 9 20 9 " + VERTICES.format(0, 0, 0), POINTS, False),
        (line((1, 2), (3, 1)) + line((1, 2.0000001), (0, 0)), POINTS, False),
        (line((3, 1), (1, 2)) + line((0, 0), (1, 2)) + line((1, 2), (0, 0)), POINTS[::-1], False),
        (line((0, 0), (1, 2)) + line((0, 0), (3, 1)) + line((3, 1), (1, 2)), POINTS, True),
    ],
)
def test_polylines_and_joined_lines(load, entities, points, closed):
    (path,) = load("a.dxf", dxf(entities))
    np.testing.assert_allclose(path.points, points, atol=1e-6)
    assert path.closed == closed


def test_lines_part_at_a_fork_and_between_layers(load):
    star = "".join(line((0, 0), end, "8 Wall") for end in ((1, 0), (0, 1), (-1, -1)))
    load("a.dxf", dxf(star + line((1, 0), (2, 2), r"8 T\U+00FCr")))
    assert load.titles == ["Wall", "Wall", "Wall", "Tür"]


@pytest.mark.parametrize("bulge", [0.05, np.tan(np.pi / 8), 1, -1, 3])
def test_a_bulge_is_its_arc(load, bulge):
    drawn, _ = samples(*load("a.dxf", dxf(f"0 LWPOLYLINE 10 -1 20 0 42 {bulge} 10 1 20 0")))
    radius = (bulge + 1 / bulge) / 2  # the middle of the arc is the bulge times half the chord away from it
    np.testing.assert_allclose(np.hypot(drawn[:, 0], drawn[:, 1] - radius + bulge), abs(radius), rtol=1e-5)
    assert drawn[250, 1] == pytest.approx(-bulge, rel=1e-2)


SLOTS = [
    "0 LWPOLYLINE 70 1 10 0 20 -1 10 9 20 -1 42 1 10 9 20 1 10 0 20 1 42 1",
    line((0, -1), (9, -1))
    + " 0 ARC 10 0 20 0 40 1 50 90 51 270 0 ARC 10 -9 20 0 40 1 50 90 51 270 230 -1"
    + line((0, 1), (9, 1)),
]


@pytest.mark.parametrize("entities", SLOTS)
def test_a_slot_keeps_its_straights_and_its_round_ends(load, entities):
    drawn, spline = samples(*load("a.dxf", dxf(entities)))
    np.testing.assert_allclose(np.hypot(drawn[:, 0] - np.clip(drawn[:, 0], 0, 9), drawn[:, 1]), 1, atol=1e-5)
    assert spline.length == pytest.approx(18 + 2 * np.pi, rel=1e-4)
    assert spline.report.continuity != "G0"


def test_an_arc_that_is_not_tangent_ends_in_corners(load):
    (path,) = load("a.dxf", dxf("0 LWPOLYLINE 70 1 10 -1 20 0 10 1 20 0 42 1"))
    assert path.points[list(path.corners), 0].tolist() == [-1, 1]


def test_blocks_are_placed_scaled_turned_and_repeated(load):
    block = "0 BLOCK 2 Hole 10 1 20 0 0 CIRCLE 10 2 20 0 40 0.5 0 ENDBLK"
    paths = load("a.dxf", dxf("0 INSERT 2 HOLE 10 10 20 0 41 2 42 2 50 90 70 2 44 5", block))
    for path, centre in zip(paths, [(10, 2, 0), (10, 7, 0)], strict=True):
        np.testing.assert_allclose(np.linalg.norm(path.points - centre, axis=1), 1)
        assert path.closed


def test_what_is_skipped_is_said(load):
    others = " 0 TEXT 1 a 0 HATCH 0 HATCH 0 POLYLINE 70 64 0 VERTEX 10 0 20 0 0 SEQEND" + line(
        (5, 5), (6, 6), "67 1"
    )
    assert len(load("a.dxf", dxf(BENT + others))) == 1
    assert "skipped 2 HATCH, 1 on a paper layout, 1 TEXT, 1 POLYLINE (a mesh, or empty)" in load.notes


def test_a_rare_kind_is_named_among_many_common_ones(load):
    common = ["TEXT", "MTEXT", "HATCH", "DIMENSION", "LEADER", "ATTRIB", "POINT", "SOLID"]
    load("a.dxf", dxf(BENT + "".join(f" 0 {kind}" for kind in 2 * common) + " 0 REGION"))
    assert "1 REGION" in load.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"AutoCAD Binary DXF\r\n\x1a\0", "binary"),
        (dxf("0 TEXT"), "no polylines.*only 1 TEXT"),
        (dxf(BENT.replace("20 2", "20 two")), "line 22, group 20: 'two' is not a number"),
        (dxf(BENT.replace(" 20 2", "")), "line 20: this vertex has no y"),
        (dxf(BENT.replace("90 3", "90 4")), "3 of its 4 vertices"),
        (dxf(BENT.replace("90 ", "")), "not a DXF group code"),
        (dxf("0 INSERT 2 A 10 0 20 0", "0 BLOCK 2 A 0 INSERT 2 A 0 ENDBLK"), "holds itself"),
        (dxf("0 INSERT 2 A 70 9999 71 9999", f"0 BLOCK 2 A {BENT} 0 ENDBLK"), "over the limit"),
    ],
)
def test_refusal_names_the_cause(load, content, message):
    with pytest.raises(FileError, match=message):
        load("a.dxf", content)
