import numpy as np
import pytest
from figures import TURNED, flat, noted, unit
from scipy.optimize import minimize, minimize_scalar
from yardstick.scores import sample

from fair_curves.solver import Strain, fit


def vee(turn, length):
    return flat([-1, 0, length * np.cos(turn)], [0, 0, length * np.sin(turn)])


def heading(spline, u=1):
    return np.arctan2(*spline.tangent(u)[1::-1])


@pytest.mark.parametrize("alpha", [0, 0.5, 2 / 3, 1])
@pytest.mark.parametrize(("turn", "length"), [(0.2, 3), (1.0, 0.4)])
def test_the_tangent_minimises_the_strain(alpha, turn, length):
    def strain(angle):
        return np.sin(angle) ** 2 + length ** (2 - 3 * alpha) * np.sin(turn - angle) ** 2

    best = minimize_scalar(strain, bounds=(0, turn), options={"xatol": 1e-10}).x
    assert heading(fit(vee(turn, length), Strain(alpha))) == pytest.approx(best, abs=1e-7)


def test_past_a_right_angle_it_takes_the_bisector():
    assert heading(fit(vee(2.2, 5), Strain(0))) == pytest.approx(1.1)


def test_bias_is_the_share_of_the_turn():
    assert heading(fit(vee(0.8, 2), Strain(bias=0.25))) == pytest.approx(0.2)
    assert heading(fit(vee(0.8, 2), Strain(bias=[0, 0.75, 0]))) == pytest.approx(0.6)


def test_projected_handles_and_end_tangents_in_a_tilted_plane():
    points = vee(0.9, 2) @ TURNED
    spline = fit(points, Strain())
    chords, tangents = np.diff(points, axis=0), spline.tangent([0, 1, 2])
    np.testing.assert_allclose(tangents[[0, 2]], unit(chords))
    np.testing.assert_allclose(spline.segments[1, 1] - points[1], tangents[1] * (tangents[1] @ chords[1]) / 3)


def test_exact_handles_minimise_the_second_derivative():
    points, tangents = flat([0, 2], [0, 0]), unit(np.array([[2, 1, 0.5], [3, -2, 1]]))

    def cubic(handles):
        return np.array(
            [[points[0], handles[0] * tangents[0], points[1] - handles[1] * tangents[1], points[1]]]
        )

    def strain(handles):
        start, end = sample(cubic(handles), 2, 2)[0]
        return start @ start + start @ end + end @ end

    best = cubic(minimize(strain, [1, 1], tol=1e-12).x)
    np.testing.assert_allclose(
        fit(points, Strain(handles="exact"), tangents=tangents).segments, best, atol=1e-6
    )


def test_where_exact_handles_are_irregular_it_projects_and_says_so():
    given = {"points": flat([0, 1], [0, 0]), "tangents": [[0.2, 1, 0], [1, 0, 0]]}
    spline = fit(scheme=Strain(handles="exact"), **given)
    np.testing.assert_array_equal(spline.segments, fit(scheme=Strain(), **given).segments)
    assert noted(spline, "fallback") == [0]


def test_it_says_when_bias_makes_it_ignore_alpha():
    def ignored(**options):
        notes = fit(vee(0.8, 2), Strain(**options)).report.notes
        return [note.vertex for note in notes if note.kind == "fallback" and "alpha" in note.message]

    assert ignored(alpha=0.2, bias=0.4) == [0]
    assert ignored(alpha=0.2) == ignored(bias=0.4) == ignored(alpha=np.float32(2 / 3), bias=0.4) == []
