"""Our JSON, in and out."""

import json
from pathlib import Path

import numpy as np
import pytest

POINTS = [[0, 0, 0], [1, 2, 0], [3, 1, 0]]
LINE = [[[0, 0, 0], [1, 0, 0], [2, 0, 0], [3, 0, 0]]]


def test_the_format_has_exactly_its_documented_fields(convert, helix):
    convert("helix.csv", "-o", "a.json")
    document = json.loads(Path("a.json").read_text())
    segments = document["curves"][0]["segments"]
    assert document == {
        "format": 1,
        "curves": [{"name": "helix", "closed": False, "degree": 3, "segments": segments}],
    }
    assert np.shape(segments) == (11, 4, 3)


@pytest.mark.parametrize(
    "first", [[], ["--closed"], ["--corner-angle", "60"], ["--closed", "--corner-angle", "60"]]
)
def test_output_read_again_gives_the_same_curve(curves, first):
    Path("gable.txt").write_text("0 0\n1 0.3\n2 1\n2.6 2\n3.4 1\n4 0.5\n5 0.2\n")
    (before,) = curves("gable.txt", *first)
    Path("curves.json").rename("before.json")
    (after,) = curves("before.json")
    assert (after["name"], after["closed"]) == ("gable", "--closed" in first)
    np.testing.assert_allclose(after["segments"], before["segments"], atol=1e-9)


def test_directions_can_be_kept(curves):
    Path("a.json").write_text(json.dumps(of(segments=[[[0, 0], [0, 1], [3, 1], [3, 0]]])))
    (segment,) = curves("a.json", "--keep-tangents")[0]["segments"]
    np.testing.assert_allclose(segment[:, 0], [0, 0, 3, 3], atol=1e-12)
    assert segment[1, 1] > 0


def of(**curve):
    return {"format": 1, "curves": [curve]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("document", [POINTS, [POINTS], {"a": [p[:2] for p in POINTS]}, of(points=POINTS)])
def test_bare_points(curves, document, encoding):
    Path("a.json").write_text(json.dumps(document), encoding=encoding)
    assert [curve["joints"].tolist() for curve in curves("a.json")] == [POINTS]


OBJECTS = [dict(zip("xYz", point, strict=True)) | {"t": 1} for point in POINTS]


@pytest.mark.parametrize(
    "document",
    [
        OBJECTS,
        [{"X": x, "Y": y} for x, y, _ in POINTS],
        {"Points": OBJECTS, "format": "xyz", "bounds": [[0, 0], [3, 2]]},
        {"scene": {"paths": [{"name": "a", "vertices": POINTS, "weights": [1, 1, 1]}]}},
        {"frames": [{"time": 0, "position": point} for point in OBJECTS]},
        {"poses": [{"id": 1, "pose": {"position": point, "orientation": OBJECTS[0]}} for point in OBJECTS]},
        {"x": [0, 1, 3], "y": [0, 2, 1]},
        {"curves": [{"points": POINTS}]},
        of(points=OBJECTS),
    ],
)
def test_points_as_objects_and_under_keys(load, document):
    assert [path.points.tolist() for path in load("a.json", json.dumps(document))] == [POINTS]


def test_rows_of_numbers_that_are_no_path_are_noted(load):
    load("a.json", json.dumps({"points": POINTS, "normals": POINTS}))
    assert (load.titles, load.notes) == (["a"], 'skipped "normals", taken for no path')


def test_radius_and_tilt_are_written_and_read_again(curves):
    Path("a.csv").write_text("x,y,radius,tilt\n0,0,1,0\n1,2,2,0.5\n3,1,4,1\n")
    curves("a.csv", "--scale", "2")
    (curve,) = curves(Path("curves.json").rename("a.json").name)
    assert (curve["radius"], curve["tilt"]) == ([2, 4, 8], [0, 0.5, 1])


def test_a_radius_of_one_is_written_like_any_other(curves):
    Path("a.csv").write_text("path,x,y,radius\na,0,0,1\na,1,2,1\nb,3,1,1\nb,4,4,2\n")
    assert [curve["radius"] for curve in curves("a.csv")] == [[1, 1], [1, 2]]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"format": 1,\n"curves": [}', "line 2, column 12: not JSON"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
        ({"format": 2, "curves": []}, "newer Fair Curves"),
        ({"curves": []}, "format version is missing"),
        ({"format": 1, "curves": []}, "one or more curves"),
        ({}, "one or more curves"),
        ({"type": "Feature"}, "neither"),
        ([{"x": 0, "y": 0}, {"x": 1}], "item 2: the point has no y"),
        (of(name="a"), 'curve 1: must be an object with either "segments" or "points"'),
        (of(points=POINTS, closed="yes"), '"closed" must be true or false'),
        (of(points=[[0, 0], [1, 1, 1]]), "all of two numbers or all of three; item 2 has 3"),
        (of(points=[[0, 0, 0], [1, 1, 1], [2, 1, 1, 50]]), "item 3 has 4"),
        (of(points=[[0, 0], [1, None]]), 'curve 1, "points", item 2: null is not a finite number'),
        (of(points=[[0, 0], [1, float("nan")]]), "item 2: nan is not a finite number"),
        (of(points=[[0, 0], [1, "2"]]), "item 2: '2' is text, not a number"),
        (of(points=[[0, 0]]), "two or more points"),
        (of(segments=LINE, degree=5), '"degree" is 5, but a segment has 4 points'),
        (of(segments=LINE * 2), "segment 2 does not start where the one before it ends"),
        (of(segments=[LINE[0], LINE[0][:3]]), "each with as many points"),
        (of(segments=[LINE[0], [[0, 0]] * 4]), "each with as many points"),
    ],
)
def test_refusal_names_the_cause(convert, document, message):
    Path("a.json").write_text(document if isinstance(document, str) else json.dumps(document))
    assert message in convert("a.json", "-o", "b.json").error


def test_points_past_the_limit_are_refused_unparsed(convert, installed):
    Path("a.json").write_text("[" + "[0,0]," * installed("addon.files.limits").MAX_POINTS)
    assert "over the limit of 5,000,000" in convert("a.json", "-o", "b.json").error
