"""Files that once were misread without a word: each now comes right, or is refused with the cause."""

import json

import numpy as np
import pytest

from fair_curves.addon.files.limits import FileError


@pytest.fixture
def case(load, cases):
    return lambda name, **form: load(name, (cases / name).read_bytes(), **form)


@pytest.mark.parametrize("header", ["name", "thing", None])
@pytest.mark.parametrize("line", [2, 4, 6, 7, 10])
def test_one_mistyped_name_does_not_join_the_paths(load, cases, header, line):
    lines = (cases / "name_typo.csv").read_text().replace("cabel", "cable").split("\n")
    lines[0] = f"{header},x,y,z" if header else "# a survey"
    lines[line - 1] = "Q" + lines[line - 1][1:]
    paths = load("typo.csv", "\n".join(lines))
    assert load.titles == ["North cable", "South hose"]
    assert sum(len(path.points) for path in paths) == 8
    assert f"line {line}: this point stands alone" in load.notes


@pytest.mark.parametrize("name", ["hemisphere_columns.csv", "hemisphere_suffix.csv"])
def test_west_is_negative(case, load, name):
    (path,) = case(name)
    np.testing.assert_allclose(path.points[-1, :2], (-768.5, 15.7), atol=0.1)
    assert path.points[0, 2] == 1600
    assert "-105.0°, 40.0°" in load.notes


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat,lon", "{}S,{}W"),
        ("lat;lon", "S {};W {}"),
        ("Latitude,Longitude", "{}° S,{}° w"),
        ("lat lon", "{} S {} W"),
        ("lat ns lon ew", "{} S {} W"),
        ("lat,lon,GPSLatitudeRef,GPSLongitudeRef", "{},{},South,West"),
        ("lat_dir,lat,lon_dir,lon", "S,{},W,{}"),
        ("lat,lon,heading", "-{},-{},E"),
    ],
)
def test_hemispheres_in_any_spelling(load, header, row):
    (path,) = load(
        "log.txt", "\n".join([header, *(row.format(60 + k / 1000, 10 + k / 500) for k in range(3))])
    )
    np.testing.assert_allclose(path.points[-1], (-223.2, -222.8, 0), atol=0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,40.1,N,105.1,W\n2,40.2,N,105.3,W\n3,40.4,N,105.4,W", "no header names"),
        ("lat,ns,lon,ew\n40.1,N,5.1,W\n40.2,N,5.3,\n40.4,N,5.4,W", "line 3, column 4"),
        ("lat,lon,a,b\n40.1N,5.1N,1,2\n40.2N,5.3N,3,4", "line 2, column 2"),
        ("lat,lon,a,b\n40°1'2N,5°1'2W,1,2\n40°1'3N,5°1'4W,3,4", "line 2, column 1"),
    ],
)
def test_doubtful_hemispheres_are_refused(load, text, words):
    with pytest.raises(FileError, match=words):
        load("log.csv", text)


@pytest.mark.parametrize(
    ("name", "words"), [("route.nmea", "NMEA"), ("lines.vtk", "VTK"), ("toolpath.gcode", "G-code")]
)
def test_another_format_is_refused_by_its_name_under_any_extension(load, cases, name, words):
    for saved_as in (name, "data.txt"):
        with pytest.raises(FileError, match=f"this is .*{words}"):
            load(saved_as, (cases / name).read_bytes())


def test_names_like_g_code_are_still_a_table_and_named_columns_are_read(load, case):
    assert len(load("gates.csv", "G1,0,0\nG2,1,1\nG3,2,0")[0].points) == 3
    assert len(case("route.nmea", columns="4,2")[0].points) == 10


def test_camera_matrices(case, load, cases):
    positions = [(x, x * x / 4, 1) for x in range(5)]
    np.testing.assert_allclose(case("camera_matrices.json")[0].points, positions)
    frames = json.loads((cases / "camera_matrices.json").read_text())["frames"]
    matrices = np.array([frame["transform_matrix"] for frame in frames])
    by_columns = [{"matrix": matrix.T.ravel().tolist()} for matrix in matrices]
    for document in (matrices.tolist(), {"poses": matrices[:, :3].tolist()}, by_columns):
        np.testing.assert_allclose(load("poses.json", json.dumps(document))[0].points, positions)
    matrices[2, 0, 1] = 3
    with pytest.raises(FileError, match="not all of them are a rotation"):
        load("poses.json", json.dumps(matrices.tolist()))


def test_a_garmin_route_has_the_points_between_its_stops(case):
    (path,) = case("gpx_garmin_route.gpx")
    np.testing.assert_allclose(path.points[:, 0], [0, 154.9, 387.3, 619.7, 774.6], atol=0.1)


def test_heights_that_a_globe_would_not_show_get_a_note(load, cases):
    text = (cases / "kml_clamped.kml").read_text()
    for mode, is_clamped in (("clampToGround", True), ("absolute", False), ("relativeToGround", False)):
        load("road.kml", text.replace("clampToGround", mode))
        assert ("clamped" in load.notes) == is_clamped
    assert "above the ground" in load.notes


def test_a_recent_geographic_system_is_in_degrees(case, load, cases):
    np.testing.assert_allclose(np.ptp(case("geojson_rdn2008.geojson")[0].points, 0)[:2], (830, 333), atol=0.5)
    text = (cases / "geojson_rdn2008.geojson").read_text().replace("6706", "6708").replace("[12.", "[291012.")
    assert load("utm.geojson", text)[0].points[0, 0] == 291012.49


def test_two_mistyped_names_do_not_either(load, cases):
    text = (cases / "name_typo.csv").read_text().replace("South hose,1202", "South hoes,1202")
    assert [len(path.points) for path in load("typo.csv", text)] == [4, 3]
