"""Small files that each stand for a kind of fault, through the command and through File > Import."""

import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import sample
from scipy.interpolate import CubicSpline

from fair_curves.solver import fit

# At 60° north on WGS 84, a degree is 55,800 m eastward and 111,412 m northward.
TRACK = [[0, 0, 100], [111.6, 111.41, 120], [223.2, 111.42, 110]]
BEND = [[0, 0, 0], [1, 1, 0], [2, 1, 1]]
FORK = [[0, 1.5, 0]]
RIGHT = {  # the points of each path, and words of a note
    "path.kml": ([[*TRACK, [334.8, 0.02, 130]]], "10.0°, 60.0°"),
    "path.gpx": ([TRACK], "10.0°, 60.0°"),
    "path.geojson": ([np.multiply(TRACK, (1, 1, 0))], "10.0°, 60.0°"),
    "fork.swc": (
        [[[0, 0, 0], *FORK], [*FORK, [1, 3, 0.5], [2, 4.5, 0.5]], [*FORK, [-1, 3, 0.5], [-2, 4.5, 1]]],
        "",
    ),
    "path.dxf": ([[[0, 0, 0], [1, 1, 0], [2, 0, 0]]], ""),
    "poses.txt": ([[[0, 0, 0], [0.1, 0, 1], [0.4, 0.1, 2], [0.9, 0.1, 3]]], "3 × 4"),
    "cam.chan": ([[[0, 1.5, 6], [0.4, 1.6, 5.8], [0.9, 1.8, 5.4], [1.2, 1.9, 4.9]]], "--up y"),
    "two_sides.csv": (
        [[[0, 0, 0], [1, 0.2, 0], [2, 0, 0]], [[0, 1, 0], [1, 1.2, 0], [2, 1, 0]]],
        "side by side",
    ),
    "dotted.dat": ([[[1, 0.0013, 0], [0.5, 0.06, 0], [0, 0, 0], [0.5, -0.03, 0], [1, -0.0013, 0]]], "line 2"),
    "hash_name.csv": ([BEND, np.add(BEND, (5, 0, 0))], ""),
    "pandas_header.csv": (
        [[[1, 0, 0], [0.732, 0.682, 0.25], [0.071, 0.997, 0.5], [-0.628, 0.778, 0.75]]],
        "header",
    ),
    "index_x_y.txt": (
        [[[1, 3, 0], [2, 2.729, 1.247], [3, 1.964, 2.268], [4, 0.844, 2.879], [5, -0.429, 2.969]]],
        "--columns 2,3",
    ),
    "xyz_objects.json": ([BEND], ""),
    "points_key.json": ([BEND], ""),
}


@pytest.fixture(autouse=True)
def copies(cases, here):
    shutil.copytree(cases, here, dirs_exist_ok=True)


def assert_paths(found, name):
    assert len(found) == len(RIGHT[name][0])
    for points, wanted in zip(found, RIGHT[name][0], strict=True):
        np.testing.assert_allclose(points, wanted, atol=0.02 if np.max(wanted) > 100 else 1e-6)


@pytest.mark.parametrize("name", RIGHT)
def test_the_command_reads_it(curves, name):
    found = curves(name)
    assert_paths([curve["joints"] for curve in found], name)
    assert {curve["closed"] for curve in found} == {name == "points_key.json"}
    assert RIGHT[name][1] in " ".join(curves.outcome.notes)


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.usefixtures("scene")
def test_the_import_reads_it(name):
    bpy.ops.fair_curves.import_points(filepath=str(Path(name).absolute()))
    made = bpy.context.active_object
    assert_paths([[made.matrix_world @ p.co for p in each.bezier_points] for each in made.data.splines], name)


@pytest.mark.parametrize(
    ("name", "names"), [("hash_name.csv", ["#1", "B"]), ("two_sides.csv", ["left", "right"])]
)
def test_paths_keep_their_names(curves, name, names):
    assert [curve["name"] for curve in curves(name)] == names


@pytest.mark.parametrize(("name", "words"), [("cam.chan", ["--up", "y"]), ("mm.dxf", ["--scale", "0.001"])])
def test_a_flag_is_advised_only_until_it_is_given(curves, name, words):
    header = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC ".replace(" ", "\n")
    Path("mm.dxf").write_text(header + Path("path.dxf").read_text())
    for given in ([], words):
        curves(name, *given)
        assert (" ".join(words) in " ".join(curves.outcome.notes)) == (not given)


def measures(curves, name, *words):
    curves(name, "--report", "report.json", *words)
    return curves.outcome.curves[0]


def variation_of_scipys_cubic(points):
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    spline, t = CubicSpline(knots, points), np.linspace(0, knots[-1], 100 * len(points))
    bends = np.cross(spline(t, 1), spline(t, 2)) / np.linalg.norm(spline(t, 1), axis=1)[:, None] ** 3
    return np.linalg.norm(np.diff(bends, axis=0), axis=1).sum()


@pytest.mark.parametrize("name", ["helix200_2dp.csv", "helix50_3dp.csv"])
def test_rounded_decimals_make_no_corner_and_few_wiggles(curves, name):
    found = measures(curves, name)
    assert "corner" not in {note["kind"] for note in found["notes"]}
    assert found["variation"] <= 1.1 * variation_of_scipys_cubic(np.loadtxt(name, delimiter=",", skiprows=1))


def test_the_rounding_can_be_given(curves):
    points = np.loadtxt("helix50_3dp.csv", delimiter=",", skiprows=1)
    for noise in (0, 0.01):
        (curve,) = curves("helix50_3dp.csv", "--noise", str(noise))
        np.testing.assert_allclose(curve["segments"], fit(points, noise=noise).segments, atol=1e-12)


@pytest.mark.parametrize(("name", "header"), [("chamfer.csv", 0), ("lap.csv", 1)])
def test_typed_tables_are_exact(curves, name, header):
    (curve,) = curves(name)
    exact = fit(np.loadtxt(name, delimiter=",", skiprows=header))
    np.testing.assert_allclose(curve["segments"], exact.segments, atol=1e-12)


def test_whole_metres_far_from_the_origin_give_the_same_curve(curves):
    points = np.loadtxt("utm_whole_metres.csv", delimiter=",", skiprows=1)
    moved = curves("utm_whole_metres.csv")[0]["segments"] - [*points[0], 0]
    np.testing.assert_allclose(moved, fit(points - points[0]).segments, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("helix200_2dp.csv", "--tolerance"),
        ("lap.csv", "--closed"),
        ("chamfer.csv", "--preset pipe or --preset outline"),
    ],
)
def test_the_command_hints_at_the_flag_that_is_wanted(curves, name, hint):
    (curve,) = curves(name)
    assert not curve["closed"]
    assert [hint in note for note in curves.outcome.notes] == [True]


def traced(curve):
    return sample(curve["segments"], 200).reshape(-1, 3)


@pytest.mark.parametrize(("words", "within"), [(["--preset", "outline"], 0.05), ([], 1.2)])
def test_a_circle_is_80_across(curves, words, within):
    (curve,) = curves("circle.svg", *words)
    np.testing.assert_allclose(np.linalg.norm(traced(curve) - (50, -50, 0), axis=1), 40, atol=within)


def test_unwelded_edges_are_one_spline(curves):
    assert [len(curve["segments"]) for curve in curves("unwelded.obj")] == [3]


def test_an_airfoil_has_a_round_nose_and_a_sharp_tail(curves):
    notes = measures(curves, "wing.dat", "--preset", "airfoil")["notes"]
    assert [note["place"] for note in notes if note["kind"] == "corner"] == ["line 2"]


def test_a_trees_tubes_have_its_radii(convert, here):
    Path("fork.swc").write_text(Path("fork.swc").read_text().replace("4.5 1 1 5", "4.5 1 0.25 5"))
    assert not convert("fork.swc", "-o", "a.blend", "--preset", "cable", "--scale", "2").error
    curve = bpy.data.objects["fork"].data
    assert [curve.bevel_depth * p.radius for p in curve.splines[2].bezier_points] == pytest.approx(
        [2, 2, 0.5]
    )
    assert (
        "only a .blend can hold --body" in convert("fork.swc", "-o", "a.json", "--preset", "cable").notes[0]
    )


def test_a_serpentine_does_not_cross_itself(curves):
    points = np.unique(drawn := traced(*curves("serpentine.csv")), axis=0, return_index=True)[1]
    line = drawn[np.sort(points)] @ (1, 1j, 0)
    steps, starts = np.diff(line)[:, None], line[:-1, None]
    sides = (steps.conj() * (line - starts)).imag
    straddles = sides[:, 1:] * sides[:, :-1] < -1e-20
    assert not np.triu(straddles & straddles.T, 2).any()
    assert not curves.outcome.faults
