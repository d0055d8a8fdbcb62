"""GPS tracks lose their spikes and pauses, and nothing else."""

from itertools import pairwise

import bpy
import numpy as np
import pytest

from fair_curves.addon.files.formats import TableFormat
from fair_curves.addon.files.maps.geography import MapGroup
from fair_curves.addon.files.maps.tracks import clean_tracks
from fair_curves.addon.files.reading import read_file
from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.settings import settings_from
from fair_curves.addon.recipe.source_path import SourcePath

AUTO = settings_from({"tolerance": "sized"})


def length(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def cleaned(points, settings=AUTO):
    notes = []
    (group,), settings = clean_tracks([MapGroup("track", [SourcePath(points)])], settings, 1.0, notes)
    return group.paths[0].points, settings, " ".join(notes)


def walk(rng, step, count=400):
    """A winding way with a hairpin at its middle, and the slowly changing error of a receiver."""
    turns = 0.01 * step * np.sin(np.arange(count) * step / 70 + rng.uniform(0, 6))
    turns[count // 2 : count // 2 + 3] = np.pi / 3
    true = np.cumsum(
        step * np.column_stack([np.cos(heading := turns.cumsum()), np.sin(heading), 0 * turns]), 0
    )
    return true, true + rng.normal(0, 0.08 * step, true.shape)


@pytest.mark.parametrize("name", ["pause.gpx", "spike.gpx"])
def test_the_cases_keep_their_length(cases, name):
    notes = []
    (group,), settings = clean_tracks(read_file(cases / name, TableFormat(), []), AUTO, 1.0, notes)
    assert fit_paths(group.paths, settings).splines[0].length == pytest.approx(408, rel=0.01)
    assert len(notes) == 1
    assert name[:5] in notes[0]
    assert "at line 4" in notes[0]


@pytest.mark.parametrize("step", [1.4, 5.0, 15.0])
@pytest.mark.parametrize("drifts", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_track_loses_its_faults_and_keeps_its_hairpin(step, drifts, seed):
    rng = np.random.default_rng(seed)
    true, points = walk(rng, step)
    assert len(cleaned(points)[0]) == len(points)
    for at, width in ((40, 1), (250, 2), (254, 1), (380, 3)):
        points[at : at + width] += rng.uniform(30, 90) * step / 2 * np.array([np.cos(at), np.sin(at), 0.3])
    for at, count in ((399, 30), (320, 600), (100, 25), (0, 80)):
        wander = rng.normal(0, 0.6 if drifts else 2.5, (count, 3))
        for index in range(1, count * drifts):
            wander[index] += 0.9 * wander[index - 1]
        points = np.insert(points, at + 1, points[at] + wander, axis=0)
    kept, settings, notes = cleaned(points)
    spline = fit_paths([SourcePath(kept)], settings).splines[0]
    assert spline.length == pytest.approx(length(true), rel=0.05)
    drawn = spline.points_at(np.linspace(0, spline.length, 5000))
    assert np.linalg.norm(drawn - true[201], axis=1).min() < 1 + settings.tolerance <= 11
    assert "spikes" in notes
    assert "4 pauses" in notes


def test_switchbacks_laps_and_a_dead_end_stay():
    def through(*corners):
        legs = [
            np.linspace(a, b, int(np.hypot(*np.subtract(b, a)) / 1.4), False) for a, b in pairwise(corners)
        ]
        return np.pad(np.concatenate(legs), ((0, 0), (0, 1)))

    drive = np.outer(np.arange(-30, 0), (20.0, 0, 0))
    turn = np.arange(200) * 0.1
    laps = 15 * np.column_stack([np.sin(turn), 1 - np.cos(turn), 0 * turn])
    for slow in (through(*[(15 * (k % 2), 3 * k) for k in range(9)]), laps, through((0, 0), (0, 20), (0, 0))):
        points = np.concatenate([drive, slow, slow[-1] - drive[::-1]])
        assert cleaned(points)[2] == ""


def test_only_an_automatic_tolerance_drops_anything(cases):
    groups = read_file(cases / "spike.gpx", TableFormat(), [])
    for choices in ({}, {"tolerance": 2.0}):
        assert clean_tracks(groups, settings_from(choices), 1.0, [])[0] is groups


def test_a_first_point_without_a_fix_is_neither_origin_nor_track(load):
    rows = "".join(f"{60 + k / 10_000},10\n" for k in range(21))
    load("log.csv", f"lat,lon\n0,0\n{rows}")
    (group,), _ = clean_tracks(load.groups, AUTO, 1.0, [])
    assert length(group.paths[0].points) == pytest.approx(222.8, abs=0.1)
    assert group.place(0, 0) == "line 3"


@pytest.mark.usefixtures("scene")
def test_files_of_one_import_share_an_origin(cases):
    files = [{"name": f"gpx_day{day}.gpx"} for day in (1, 2)]
    bpy.ops.fair_curves.import_points(directory=str(cases), files=files)
    bpy.context.view_layer.update()
    days = [bpy.data.objects[f"gpx_day{day}"] for day in (1, 2)]
    starts = [day.matrix_world @ day.data.splines[0].bezier_points[0].co for day in days]
    np.testing.assert_allclose(starts, [(0, 0, 0), (774.5, 1111.6, 0)], atol=0.3)


@pytest.mark.usefixtures("scene")
def test_the_import_cleans_a_track_at_any_scale(cases):
    bpy.ops.fair_curves.import_points(filepath=str(cases / "pause.gpx"), preset="NOISY_STROKE", scale=0.01)
    assert bpy.context.object.data.splines[0].calc_length() == pytest.approx(4.08, rel=0.01)


@pytest.mark.parametrize("end", [0, -1])
def test_a_wild_fix_at_either_end_is_dropped(end):
    along = np.arange(0, 600, 3.0)
    track = np.column_stack([along, 40 * np.sin(along / 80), 0 * along])
    wild = track.copy()
    wild[end, 1] += 200
    points, _, notes = cleaned(wild)
    assert length(points) == pytest.approx(length(track), rel=0.01)
    assert "dropped 1 point in spikes" in notes
