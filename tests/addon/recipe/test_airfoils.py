"""The Airfoil preset gives one outline with a round nose, and a sharp or flat tail."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fair_curves.addon.files.formats import TableFormat
from fair_curves.addon.files.reading import read_file
from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.settings import settings_from
from fair_curves.addon.recipe.source_path import SourcePath

CASES = Path(__file__).parent.parent / "files" / "cases"


def read(name):
    return read_file(CASES / name, TableFormat(), [])[0].paths


def section(paths, **choices):
    (spline,) = fit_paths(paths, settings_from({"preset": "AIRFOIL", **choices})).splines
    return spline


def kinks(spline):
    segments = spline.segments
    arriving, leaving = np.roll(segments[:, -1] - segments[:, -2], 1, 0), segments[:, 1] - segments[:, 0]
    turns = np.arctan2(np.linalg.norm(np.cross(arriving, leaving), axis=1), (arriving * leaving).sum(1))
    turns[0] *= spline.closed
    return segments[turns > 1e-4, 0]


def naca(thickness, camber, count, tail=-0.1036):
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 5 * thickness * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 + tail * x**4)
    return [np.column_stack([x, camber * 4 * x * (1 - x) + side * half, 0 * x]).round(6) for side in (1, -1)]


@pytest.mark.parametrize("name", ["two_surfaces.dat", "thin_nose.dat"])
def test_the_cases_have_one_corner_at_the_tail(name):
    spline = section(read(name))
    assert spline.closed
    assert kinks(spline).tolist() == [[1, 0, 0]]
    assert not spline.report.faults


@pytest.mark.parametrize("middle", [False, True])
def test_a_blunt_tail_gets_a_flat_base(middle):
    points = read("blunt_tail.dat")[0].points
    spline = section([SourcePath(np.vstack([(1, 0, 0), points]) if middle else points)], closed=True)
    assert sorted(kinks(spline).tolist()) == [[1, -0.00126, 0], [1, 0.00126, 0]]
    assert spline.position(np.linspace(0, len(spline.segments), 5000))[:, 0].max() == pytest.approx(
        1, abs=1e-9
    )


@pytest.mark.parametrize("seed", range(24))
def test_any_section_in_any_place_and_order(seed):
    rng = np.random.default_rng(seed)
    is_blunt = bool(seed % 2)
    upper, lower = naca(
        rng.uniform(0.02, 0.2), rng.uniform(0, 0.05), rng.integers(8, 60), -0.1036 + 0.002 * is_blunt
    )
    turn, size = Rotation.random(random_state=seed), 10 ** rng.uniform(-2, 3)
    if seed % 3:
        parts = [SourcePath(size * turn.apply(side[:: rng.choice((1, -1))])) for side in (upper, lower)]
    else:
        ring = np.vstack([upper[::-1], lower[1 : None if is_blunt else -1]])
        parts = [SourcePath(size * turn.apply(np.roll(ring, rng.integers(len(ring)), 0)), closed=True)]
    found = turn.inv().apply(kinks(section(parts, closed=True))) / size
    np.testing.assert_allclose(found[:, 0], [1] * (1 + is_blunt))


def test_a_wedge_keeps_its_sharp_nose_and_two_sections_stay_two():
    x = np.linspace(0, 1, 11)
    lens = [SourcePath(np.column_stack([x, side * 0.1 * x * (1 - x), 0 * x])) for side in (1, -1)]
    assert sorted(kinks(section(lens))[:, 0]) == [0, 1]
    twins = read("blunt_tail.dat") * 2
    assert len(fit_paths(twins, settings_from({"preset": "AIRFOIL"})).splines) == 2
    assert len(fit_paths(read("two_surfaces.dat"), settings_from({})).splines) == 2
