"""A hint when another setting is plainly wanted, and none for clean input."""

import numpy as np
import pytest
from scenery import HELIX, make, wire
from yardstick.paths import SHAPES, many, stroke

from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.hints import hints
from fair_curves.addon.recipe.settings import settings_from
from fair_curves.addon.recipe.source_path import SourcePath

CHAMFER = [(0, 0), (10, 0), (10.3, 0.3), (10.3, 10)]
_t = np.arange(8) * np.pi / 4
LAP = 2 * np.column_stack([np.cos(_t), np.sin(_t)])
_t = np.linspace(0, 12, 200)
SPRING = np.column_stack([np.cos(_t), np.sin(_t), _t / 5])


def hinted(points, is_loop=False, **choices):
    points = np.asarray(points, float)
    path = SourcePath(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), is_loop)
    return hints(fit_paths([path], settings_from(choices)), command=True)


@pytest.mark.parametrize(
    ("points", "choices", "flag", "cure"),
    [
        (CHAMFER, {}, "--preset pipe", {"preset": "PIPE"}),
        ([(0, 0, 0), (4, 0, 0), (4, 3, 0), (4, 3, 2)], {}, "--preset pipe", {"preset": "OUTLINE"}),
        (LAP, {}, "--closed", {"closed": True}),
        (SPRING.round(2), {}, "--tolerance", {"tolerance": 0.02}),
        (
            SPRING + np.random.default_rng(1).normal(0, 0.02, SPRING.shape),
            {},
            "--tolerance",
            {"preset": "NOISY_STROKE"},
        ),
        ([(0, 0), (2, 1), (3, 4)], {"fillet": 0.1}, "--corner-angle", {"corner_angle": 0.3}),
    ],
)
def test_the_hint_names_the_setting_that_cures_it(points, choices, flag, cure):
    (line,) = hinted(points, **choices)
    assert flag in line
    assert not hinted(points, **choices | cure)


@pytest.mark.parametrize("kind", ["sampled", "wandering", "scattered"])
def test_clean_paths_get_none(kind):
    assert [line for path in many(kind, 60) for line in hinted(path.points, path.closed)] == []


def test_dense_clean_paths_and_a_square_get_none():
    for shape in SHAPES:
        path = stroke(np.random.default_rng(1), noise=0, shape=shape)
        assert not hinted(path.points.astype(np.float32), path.closed)
    assert not hinted([(0, 0), (1, 0), (1, 1), (0, 1)], True)


@pytest.mark.usefixtures("scene")
def test_an_unread_subdivision_is_named_in_the_status_bar(capfd):
    source = wire(HELIX)
    source.modifiers.new("Smooth", "SUBSURF")
    make()
    assert "Subdivision was not read. Try After Modifiers" in capfd.readouterr().out
    make(use_modifiers=True)
    assert "Try" not in capfd.readouterr().out


GAP = [(0, 0), (5, 1), (10, 0), (14, 3), (15, 8), (415, 8), (417, 3), (421, 0), (426, 1), (431, 0)]


@pytest.mark.parametrize("choices", [{}, {"corner_angle": 2.5}])
def test_a_gap_that_bows_is_named_in_a_rough_track_too(choices):
    rough = np.cumsum(np.random.default_rng(3).normal((-3, 0), 3, (60, 2)), axis=0)[::-1]
    points = np.vstack([rough, GAP])
    (line,) = (line for line in hinted(points, **choices) if "bows" in line)
    spline = fit_paths([SourcePath(np.pad(points, ((0, 0), (0, 1))))], settings_from(choices)).splines[0]
    bow = abs(
        spline.position(np.interp(np.linspace(64, 65), spline.stations, range(len(spline.stations))))[:, 1]
        - 8
    )
    assert "from point 64" in line
    assert float(line.split("by ")[1].split(". ")[0]) == pytest.approx(bow.max(), rel=0.05)
    assert not [line for line in hinted(points, straight_ratio=5.0, **choices) if "bows" in line]


def test_a_camera_that_dips_between_two_level_points_is_told():
    plan = [(0, 0), (5, 0), (10, 0), (11, 1), (11, 6), (11, 10), (11, 15), (11, 20)]
    points = np.column_stack([plan, [1.7] * 5 + [5] * 3])
    (line,) = hinted(points, preset="CAMERA")
    assert "dips 0.28 below both ends of the edge from point 3" in line
    assert not hinted(points, preset="CAMERA", slack=0.3)
    assert not hinted(HELIX, preset="CAMERA")
