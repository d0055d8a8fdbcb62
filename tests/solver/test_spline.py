import json
import pickle

import numpy as np
import pytest
from figures import arc, flat, helix, noted
from scipy.integrate import simpson
from yardstick.paths import many
from yardstick.scores import curvatures, sample, score, torsions

from fair_curves.solver import Energy, FitError, fit
from fair_curves.solver.spline_lists import wrap_many


def test_evaluation_agrees_with_scipy(scheme):
    spline = fit(helix(np.array([0, 1, 2.5, 3, 4.5]))[0], scheme)
    u, segments = np.arange(len(spline.segments))[:, None] + [0.25, 0.5, 0.75], spline.segments
    velocity = sample(segments, 5, 1)[:, 1:4]
    np.testing.assert_allclose(spline.position(u), sample(segments, 5)[:, 1:4], atol=1e-12)
    np.testing.assert_allclose(
        spline.tangent(u), velocity / np.linalg.norm(velocity, axis=-1, keepdims=True), atol=1e-12
    )
    np.testing.assert_allclose(spline.curvature(u), curvatures(segments, 5)[:, 1:4], atol=1e-10)
    np.testing.assert_allclose(spline.torsion(u), torsions(segments, 5)[:, 1:4], atol=1e-8)


def test_a_helix_has_its_own_curvature_torsion_and_length():
    spline = fit(helix(np.linspace(0, 6, 61))[0])
    assert np.linalg.norm(spline.curvature(30.5)) == pytest.approx(0.5, rel=1e-2)
    assert spline.torsion(30.5) == pytest.approx(0.5, rel=1e-2)
    assert spline.length == pytest.approx(6 * 2**0.5, rel=1e-6)
    np.testing.assert_allclose(
        spline.points_at(np.array([0, 2, 5]) * 2**0.5), helix(np.array([0, 2, 5.0]))[0], atol=1e-5
    )


def test_the_reports_figures_agree_with_sampling(scheme):
    path = many("sampled", 1, seed=2)[0]
    spline = fit(path.points, scheme, closed=path.closed)
    speed, measured = np.linalg.norm(sample(spline.segments, 401, 1), axis=-1), score(spline.segments, path)
    assert spline.length == pytest.approx(simpson(speed, dx=1 / 400).sum(), rel=1e-9)
    assert (spline.report.bending, spline.report.variation) == pytest.approx(measured[1:3], rel=5e-3)


def test_a_line_has_no_curvature_or_torsion():
    spline = fit([[0.1, 0.2, 0.3], [1, 2, 4]])
    assert spline.torsion(0.3) == 0
    assert abs(spline.curvature(0.3)).max() < 1e-14


def test_parameters_wrap_round_a_closed_curve_and_stop_at_an_open_end():
    points = arc(np.arange(4) * 1.5)
    loop = fit(points, closed=True)
    np.testing.assert_allclose(loop.position([-0.5, 4.25]), loop.position([3.5, 0.25]))
    with pytest.raises(FitError, match="u: must be from 0 to 3"):
        fit(points).position(3.1)
    with pytest.raises(FitError, match="lengths: must be from 0 to"):
        fit(points).points_at(-1)


def test_a_cubic_needs_no_reduction_but_its_tolerance_is_checked():
    spline = fit(arc([0, 1, 2]))
    assert spline.to_cubics(1e-9) is spline
    with pytest.raises(FitError, match="tolerance"):
        spline.to_cubics(0)


def test_a_report_survives_json_and_a_spline_survives_pickling():
    spline = fit(flat([0, 1, 1, 2, 3], [0, 1, 1, 0, 0]), corners=[3])
    stored = json.loads(json.dumps(spline.report.as_dict()))
    assert stored["continuity"] == "G0"
    assert [(note["kind"], note["vertex"]) for note in stored["notes"]] == [("merged", 2), ("corner", 3)]
    assert pickle.loads(pickle.dumps(spline)).report.as_dict() == stored


def test_chains_made_elsewhere_are_judged_like_our_own():
    ours = fit(many("wandering", 1, seed=1)[0].points, Energy())
    theirs = wrap_many([ours.segments], [False])[0]
    assert noted(ours, "wrong_turn")
    assert theirs.report.notes == ours.report.notes
