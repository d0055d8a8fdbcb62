"""Rounded coordinates are told from typed ones."""

from pathlib import Path

import numpy as np
import pytest

from fair_curves.addon.files.digits import last_place
from fair_curves.solver import fit

TURN = np.linspace(0, 12, 200)
HELIX = np.stack([np.cos(TURN), np.sin(TURN), TURN / 6], axis=1)


def table(points, form="%.17g"):
    return "".join(",".join(form % value for value in point) + "\n" for point in points)


@pytest.mark.parametrize(
    ("points", "form", "place"),
    [
        (HELIX, "%.2f", 0.01),
        (HELIX.round(2), "%.6f", 0.01),
        (HELIX.round(2), "%.18e", 0.01),
        (HELIX + 5e6, "%.3f", 0.001),
        (HELIX * 1000, "%.0f", 1),
        (HELIX * 400, "%g", 0.001),
        (HELIX * 400, "%.3e", 0.1),
        (HELIX * 1e-9, "%.12f", 1e-12),
        (np.column_stack([100 + np.arange(200), HELIX[:, :2]]), "%.3f", 0.001),
    ],
)
def test_the_rounding_is_half_the_last_place_on_each_axis(load, points, form, place):
    (path,) = load("a.csv", "x,y,z\n" + table(points, form))
    assert path.noise == pytest.approx(place / 2 * np.sqrt(3))
    assert np.linalg.norm(path.points - points, axis=1).max() <= path.noise


@pytest.mark.parametrize("points", [HELIX, HELIX.astype(np.float32).astype(float)])
def test_numbers_in_full_are_left_to_the_solver(load, points):
    assert last_place(points) is None
    assert load("a.csv", table(points))[0].noise is None


STAIRS = np.cumsum(np.tile([[1, 0], [0, 1]], (30, 1)), axis=0)
TYPED = {
    "short": [[0, 0], [1.5, 0], [3, 0], [3, 1.5], [3, 3]],
    "short and gentle": [[0, 0], [1, 0], [2, 0], [3, 0.1], [4, 0.3], [5, 0.7]],
    "stairs": STAIRS / 10,
    "straight legs": np.cumsum(np.repeat([[1.2, 0], [0.7, 0.7], [0, 1.1], [-1.3, 0.4]], 6, axis=0), axis=0),
    "halves": np.column_stack([np.arange(30) * 2.5, np.arange(30) ** 2 / 2]),
    "cells of a grid": np.cumsum(np.tile([[1, 0], [1, 1], [0, 1], [1, 1]], (10, 1)), axis=0),
}


@pytest.mark.parametrize("case", TYPED)
def test_typed_tables_are_exact(load, case):
    assert load("a.csv", "x,y\n" + table(TYPED[case], "%.1f"))[0].noise == 0


@pytest.mark.parametrize("seed", range(20))
def test_no_rounded_arc_gets_a_corner(load, seed):
    random = np.random.default_rng(seed)
    count, places = random.integers(20, 400), random.integers(2, 5)
    turn = np.arange(count) * random.uniform(0.03, 0.1)
    points = np.stack([random.uniform(1, 2) * np.cos(turn), np.sin(turn), seed % 2 * turn / 5], axis=1)
    (path,) = load("a.csv", "x,y,z\n" + table(points, f"%.{places}f"))
    assert path.noise < 10.0**-places
    assert fit(path.points, noise=path.noise).report.continuity != "G0"


def test_json_and_obj_are_judged_alike(load, curves):
    points = HELIX.round(2)
    assert load("a.json", str(points.tolist()))[0].noise == load("a.csv", table(points))[0].noise > 0
    Path("a.obj").write_text(
        "".join(f"v {x} {y} {z}\n" for x, y, z in points) + f"l {' '.join(map(str, range(1, 201)))}"
    )
    curves("a.obj", "--report", "report.json")
    assert curves.outcome.curves[0]["continuity"] != "G0"
