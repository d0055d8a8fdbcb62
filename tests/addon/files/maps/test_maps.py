"""GPX, KML, KMZ and GeoJSON."""

import io
import json
import zipfile

import numpy as np
import pytest

from fair_curves.addon.files import limits
from fair_curves.addon.files.limits import FileError
from fair_curves.addon.files.maps.geography import to_metres

PLACES = [[7, 45, 200], [7, 45.001, 201], [7.001, 45, 202]]
# At 45° on WGS 84, a degree is 111,132 m northward and 78,847 m eastward.
METRES = np.array([[0, 0, 200], [0, 111.132, 201], [78.847, 0, 202]])


def points(tag, places=PLACES):
    return "".join(f'<{tag} lat="{lat}" lon="{lon}"><ele>{z}</ele></{tag}>\n' for lon, lat, z in places)


def tuples(places=PLACES, comma=","):
    return "<coordinates>" + "\n".join(comma.join(map(str, place)) for place in places) + "</coordinates>"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


GPX = f"<gpx><trk><name>Höhe</name><trkseg>\n{points('trkpt')}</trkseg></trk></gpx>"
KML = f"<kml><Placemark><LineString>{tuples()}</LineString><name>Höhe</name></Placemark></kml>"
LINE = {"type": "LineString", "coordinates": PLACES}
FEATURE = {"type": "Feature", "properties": {"NAME": "Höhe"}, "geometry": LINE}
SAME = {
    "track.gpx": GPX,
    "route.GPX": f"<gpx><rte><name>Höhe</name>{points('rtept')}</rte></gpx>",
    "prefixed.gpx": GPX.replace("<", "<g:").replace("<g:/", "</g:"),
    "wide.gpx": ('<?xml version="1.0" encoding="UTF-8"?>' + GPX).encode("utf-16"),
    "declared.gpx": ('\n<?xml version="1.0" encoding="macintosh"?>' + GPX).encode("mac-roman"),
    "misnamed.txt": GPX,
    "line.kml": KML,
    "spaced.kml": KML.replace(tuples(), tuples(comma=", ")),
    "track.kml": "<kml><Placemark><name>Höhe</name><gx:Track>"
    + "".join("<gx:coord>{} {} {}</gx:coord>".format(*place) for place in PLACES)
    + "</gx:Track></Placemark></kml>",
    "packed.kmz": zipped({"files/other.kml": "<kml/>", "trip.kml": KML}),
    "feature.geojson": json.dumps(FEATURE),
    "collection.json": json.dumps({"type": "FeatureCollection", "features": [FEATURE]}),
    "nested.json": json.dumps(
        FEATURE
        | {
            "geometry": {
                "type": "GeometryCollection",
                "geometries": [{"type": "GeometryCollection", "geometries": [LINE]}],
            }
        }
    ),
    "answer.json": json.dumps({"routes": [{"legs": [[1, 2]], "shape": FEATURE}]}),
    "timed.geojson": json.dumps(
        FEATURE | {"geometry": LINE | {"coordinates": [[*p, "noon"] for p in PLACES]}}
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_one_line_in_metres(load, name):
    (path,) = load(name, SAME[name])
    np.testing.assert_allclose(path.points, METRES, atol=2e-3)
    assert (load.titles, path.closed) == (["Höhe"], False)
    assert "7.0°, 45.0°" in load.notes


RING = [*PLACES, PLACES[0]]
FAR = np.add(RING, (0, 0.002, 0)).tolist()
TWO = {
    "a.gpx": f"<gpx>{points('wpt')}<trk><trkseg>{points('trkpt')}</trkseg><trkseg/>"
    f"<trkseg>{points('trkpt', FAR[:3])}</trkseg></trk></gpx>",
    "a.kml": f"<kml><Folder><Placemark><MultiGeometry><Point>{tuples(PLACES[:1])}</Point><Polygon>"
    f"<outerBoundaryIs><LinearRing>{tuples(RING)}</LinearRing></outerBoundaryIs>"
    f"<innerBoundaryIs><LinearRing>{tuples(FAR)}</LinearRing></innerBoundaryIs>"
    "</Polygon></MultiGeometry></Placemark></Folder></kml>",
    "a.json": json.dumps(
        [{"type": "Point", "coordinates": [0, 0]}, {"type": "MultiPolygon", "coordinates": [[RING], [FAR]]}]
    ),
}


@pytest.mark.parametrize("name", TWO)
def test_all_paths_share_one_origin_and_points_are_noted(load, name):
    near, far = load(name, TWO[name])
    np.testing.assert_allclose(
        [near.points, far.points], [METRES, np.add(METRES, (0, 222.264, 0))], atol=0.01
    )
    assert near.closed == far.closed == (name != "a.gpx")
    assert ("skipped 3 waypoint" if name == "a.gpx" else "skipped 1 Point") in load.notes


def test_a_missing_height_is_no_plunge(load):
    assert load("a.gpx", GPX.replace("<ele>201</ele>", ""))[0].points[:, 2].tolist() == [200, 201, 202]
    assert "missing at 1 point" in load.notes


def test_distances_hold_across_the_date_line_and_round_the_earth():
    equator = np.array([[179.5, 0, 0], [-179.5, 0, 0], [-60.5, 0, 0]])
    np.testing.assert_allclose(to_metres(equator)[:, 0], np.multiply([0, 1, 120], 111_319.49), rtol=1e-6)


def test_a_projected_system_is_kept(load):
    system = {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}}
    assert load("a.geojson", json.dumps(LINE | system))[0].points.tolist() == PLACES
    assert "32632" in load.notes


LAUGHS = '<!DOCTYPE gpx [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]>'
REFUSED = {
    "cell.gpx": (GPX.replace("45.001", "north"), "line 3, lat: 'north' is not a number"),
    "absent.gpx": (GPX.replace('lat="45.001"', ""), "line 3, lat: the number is missing"),
    "swapped.gpx": (GPX.replace("45.001", "95"), "line 3: .* not in degrees"),
    "cut.gpx": (GPX[:-20], "not valid XML"),
    "waypoints.gpx": (f"<gpx>{points('wpt')}</gpx>", "no tracks or routes, only 3 waypoint"),
    "entity.gpx": (LAUGHS + GPX.replace("Höhe", "&b;"), "entity 'a' is not expanded"),
    "outside.gpx": ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "a.txt">]>' + GPX, "not expanded"),
    "deep.kml": ("<kml>" + "<Folder>" * 1000, "nested too deeply"),
    "tuple.kml": (KML.replace("45.001,", "45,001,"), "line 2: .* is not longitude,latitude"),
    "other.xml": (
        "<TrainingCenterDatabase>\n<a>1 2</a>\n</TrainingCenterDatabase>",
        "<TrainingCenterDatabase>",
    ),
    "other.csv": ('<?xml version="1.0"?>\n<Workbook>\n1,2\n3,4\n</Workbook>', "XML of the kind <Workbook>"),
    "empty.kmz": (zipped({"a.png": ""}), "no .kml"),
    "cut.kmz": (SAME["packed.kmz"][:-30], "damaged"),
    "bzip.kmz": (zipped({"doc.kml": KML}, zipfile.ZIP_BZIP2), "not packed by deflate"),
    "text.kmz": ("1,2\n3,4\n", "not a zip"),
    "metres.geojson": (json.dumps(LINE | {"coordinates": [[5e5, 5e6], [6e5, 5e6]]}), "not in degrees"),
    "untyped.geojson": (json.dumps({"coordinates": PLACES}), 'without a known "type"'),
    "flat.geojson": (json.dumps(LINE | {"type": "Polygon"}), "must be a list"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusal_names_the_cause(load, name):
    with pytest.raises(FileError, match=REFUSED[name][1]):
        load(name, REFUSED[name][0])


def test_the_size_limit_holds_for_the_unpacked_kmz(load, monkeypatch):
    monkeypatch.setattr("fair_curves.addon.files.maps.kml.MAX_TEXT_BYTES", 2**20)
    with pytest.raises(FileError, match=r"unpacked, doc\.kml is over the limit of 1 MiB"):
        load("a.kmz", zipped({"doc.kml": KML + " " * 2**20}))


@pytest.mark.parametrize(
    "name", ["path.gpx", "path.kml", "path.geojson", "path.dxf", "fork.swc", "circle.svg"]
)
def test_the_limit_on_points_holds(load, cases, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_POINTS", 1)
    with pytest.raises(FileError, match="over the limit of 1"):
        load(name, (cases / name).read_bytes())


@pytest.mark.parametrize("system", ["", "WGS 84", "wgs84", "urn:ogc:def:crs:EPSG::7844"])
def test_degrees_under_another_name_become_metres(load, system):
    line = {"type": "LineString", "coordinates": [[10, 0], [10.001, 0]]}
    (path,) = load("a.geojson", json.dumps(line | {"crs": {"properties": {"name": system}}}))
    assert path.points[:, 0] == pytest.approx([0, 111.32], abs=0.01)
