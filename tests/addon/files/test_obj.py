"""OBJ files as programs and people write them."""

from pathlib import Path

import numpy as np
import pytest

POINTS = np.array([[0.5, 0, 0], [1, 1.5, 0], [2, 1, 1], [3, 0, 2.5]])
VERTICES = "".join(f"v {x} {y} {z}\n" for x, y, z in POINTS)
CLEAN = VERTICES + "l 1 2 3 4\n"

SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "code page": f"# Größe\no Kabel_ü\n{CLEAN}".encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "decimal commas": CLEAN.replace(".", ","),
    "an edge on each line": VERTICES + "l 1 2\nl 3 4\nl 2 3\n",
    "lines before vertices": "l 1 2 3 4\n" + VERTICES,
    "counted from the end": VERTICES + "l -4 -3 -2 -1\n",
    "texture indices": VERTICES + "vt 0 0\nl 1/1 2/1 3/1 4/1\n",
    "continued line": VERTICES + "l 1 2 \\\n3 4\n",
    "colours and materials": "mtllib gone.mtl\n"
    + VERTICES.replace("\n", " 1 0 0\n")
    + "usemtl red\nl 1 2 3 4\n",
    "object named after its vertices": VERTICES + "o Wire\nl 1 2 3 4\n",
    "vertices alone": VERTICES,
    "free-form curve": VERTICES + "cstype bspline\ndeg 2\ncurv 0 1 1 2 3 4\nparm u 0 1 2 3 4 5 6\nend\n",
}


@pytest.mark.parametrize("case", SAME)
def test_same_curve_as_the_clean_file(curves, case):
    Path("a.obj").write_bytes(SAME[case] if isinstance(SAME[case], bytes) else SAME[case].encode())
    (curve,) = curves("a.obj")
    np.testing.assert_allclose(curve["joints"], POINTS)
    assert any("nearness" in note for note in curves.outcome.notes) == (case == "vertices alone")


def test_loops_branches_and_objects(curves):
    Path("a.obj").write_text(f"o Loop\n{VERTICES}l 1 2 3 4 1\no Star\n{VERTICES}l 5 6\nl 5 7\nl 5 8\n")
    found = [(curve["name"], curve["closed"]) for curve in curves("a.obj")]
    assert found == [("Loop", True), ("Star 1", False), ("Star 2", False), ("Star 3", False)]


def test_objects_that_share_one_list_of_vertices(curves):
    Path("a.obj").write_text(f"{VERTICES}o A\nl 1 2 3\no B\nl 3 4\n")
    first, second = curves("a.obj")
    assert (first["name"], second["name"]) == ("A", "B")
    np.testing.assert_allclose(np.vstack([first["joints"], second["joints"]]), POINTS[[0, 1, 2, 2, 3]])


def test_lines_beside_faces(curves):
    Path("a.obj").write_text(f"{VERTICES}f 1 2 3\n{VERTICES}l 5 6 7 8\n")
    np.testing.assert_allclose(curves("a.obj")[0]["joints"], POINTS)


def test_a_very_long_line_loses_no_path(convert):
    count = 100_000
    line = " ".join(map(str, range(1, count + 1)))
    vertices = "".join(f"v {i} 0 0\n" for i in range(count))
    Path("a.obj").write_text(f"{vertices}l {line}\n{VERTICES}l -4 -3 -2 -1\n")
    found = convert("a.obj", "-o", "a.csv", "--samples", "2", "--report", "a.json").curves
    assert [curve["points"] for curve in found] == [count, 4]


def test_map_coordinates_keep_their_digits(curves):
    far = POINTS * 0.01 + [500_000, 5_400_000, 0]
    Path("a.obj").write_text("".join(f"v {x} {y} {z}\n" for x, y, z in far) + "l 1 2 3 4\n")
    np.testing.assert_allclose(curves("a.obj")[0]["joints"], far, rtol=0, atol=1e-8)


REFUSED = {
    CLEAN.replace("1.5", "abc"): "line 2, column 3 (y): 'abc' is not a number",
    CLEAN.replace("1.5", "nan"): "line 2, column 3 (y): 'nan' is not a finite number",
    CLEAN.replace(" 2.5", ""): "line 4, column 4: a vertex needs x, y and z",
    VERTICES + "l 1 2 9\n": "line 5, column 4: '9' is not one of the 4 vertices",
    VERTICES + "l 0 1\n": "line 5, column 2: '0' is not one of the 4 vertices",
    "# nothing\n": "there are no vertices",
}


@pytest.mark.parametrize("text", REFUSED)
def test_refusal_names_the_place(convert, text):
    Path("a.obj").write_text(text)
    assert REFUSED[text] in convert("a.obj", "-o", "a.json").error


def test_limit(convert, installed):
    Path("a.obj").write_text("v 0 0 0\n" * (installed("addon.files.limits").MAX_POINTS + 1))
    assert "5,000,001 vertices, over the limit" in convert("a.obj", "-o", "a.json").error
