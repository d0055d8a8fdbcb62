import itertools

import numpy as np
import pytest
from figures import arc, flat, noted, unit

from fair_curves.solver import GC2, PH, Energy, Fair, FitError, Strain, fit, fit_many

POINTS = flat([0, 1, 2, 4], [0, 1, 1, 0])
UP = np.tile([1.0, 0.2, 0], (4, 1))


def with_row(array, index, row):
    array = array.copy()
    array[index] = row
    return array


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"points": [[0, 0]]}, "points: a path needs two points or more, not 1"),
        ({"points": []}, "points: a path needs two points or more, not 0"),
        ({"points": [[1, 2]] * 3}, "points: all points coincide"),
        ({"points": np.zeros((4, 4))}, r"points: must be shaped \(n, 2\) or \(n, 3\)"),
        ({"points": [[0, 0], [1]]}, "points: must hold real numbers"),
        ({"points": "path"}, "points: must hold real numbers"),
        ({"points": with_row(POINTS, 2, np.nan)}, "points, vertex 2: a coordinate is NaN"),
        ({"points": with_row(POINTS, 1, 1e200)}, "points, vertex 1: a coordinate is beyond"),
        ({"scheme": Fair}, "scheme: must be a scheme"),
        ({"closed": "yes"}, "closed: must be True or False"),
        ({"corners": [4]}, "corners, vertex 4: the path has only 4 points"),
        ({"corners": [1.5]}, "corners: must be a list of vertex indices"),
        ({"corner_angle": 40}, "corner_angle: must be from 0 to pi radians, not 40"),
        ({"straight_ratio": 0.5}, "straight_ratio: must be 1 or more"),
        ({"tolerance": 0}, "tolerance: must be a distance above 0"),
        ({"tolerance": np.nan}, "tolerance: must be a distance above 0"),
        ({"tangents": UP[:3]}, r"tangents: must be shaped \(4, 3\)"),
        ({"tangents": with_row(UP, 1, 0)}, "tangents, vertex 1: a tangent cannot be zero"),
        (
            {"tangents": with_row(UP, 1, [np.nan, 1, 0])},
            "tangents, vertex 1: a row must be finite, or all NaN",
        ),
        ({"tangents": with_row(UP, 1, [-1, 0, 0])}, "tangents, vertex 1: points straight against its chord"),
        ({"tangents": UP, "corners": [2]}, "tangents, vertex 2: a corner has no single tangent"),
        ({"tangents": UP, "curvatures": 0 * UP}, "curvatures: Fair cannot use them"),
        ({"scheme": GC2(), "curvatures": 0 * UP}, "curvatures, vertex 0: a curvature needs a tangent"),
        (
            {"scheme": GC2(), "tangents": UP, "curvatures": UP},
            "curvatures, vertex 0: .* normal to its tangent",
        ),
        ({"scheme": Strain(bias=[0.5] * 3)}, "bias: needs one value per vertex: 4, not 3"),
    ],
)
def test_bad_input_names_the_argument_the_place_and_the_rule(keywords, message):
    with pytest.raises(FitError, match=f"^{message}") as caught:
        fit(**{"points": POINTS} | keywords)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: Fair(slack=0), "slack"),
        (lambda: Fair(slack=[1, 1]), "slack"),
        (lambda: Fair(preserve_shape="no"), "preserve_shape"),
        (lambda: Strain(handles="long"), "handles"),
        (lambda: Energy(variation_weight=-1), "variation_weight"),
        (lambda: PH(speeds=[[1, 0]]), "speeds"),
        (lambda: PH(speeds=[1, 1]), "speeds"),
        (lambda: GC2(knot=1), "knot"),
        (lambda: GC2(slide=np.nan), "slide"),
    ],
)
def test_bad_options_are_refused_when_the_scheme_is_made(make, name):
    with pytest.raises(FitError) as caught:
        make()
    assert caught.value.argument == name


def test_fit_many_names_the_path():
    with pytest.raises(FitError, match="points, path 1, vertex 3"):
        fit_many([POINTS, with_row(POINTS, 3, np.inf)])
    with pytest.raises(FitError, match="closed: needs one value for all paths or one each: 3 for 2"):
        fit_many([POINTS, POINTS], closed=[True] * 3)
    assert fit_many([]) == []


def test_keywords_are_for_all_paths_or_one_each():
    shared = fit_many([POINTS, POINTS[:, :2]], corners=[1, 2])
    each = fit_many(
        [POINTS, POINTS], corners=[[1], []], closed=[False, True], tangents=[None, UP + np.eye(4, 3)]
    )
    assert [noted(spline, "corner") for spline in shared + each] == [[1, 2], [1, 2], [1], []]
    assert [spline.closed for spline in each] == [False, True]


def test_doubles_merge_and_notes_keep_the_callers_indices(scheme):
    spline = fit(POINTS[[0, 0, 1, 1, 1, 2, 3]], scheme, corners=[5])
    np.testing.assert_array_equal(spline.segments, fit(POINTS, scheme, corners=[2]).segments)
    assert (noted(spline, "merged"), noted(spline, "corner")) == ([1, 3, 4], [5])


def test_a_last_point_that_repeats_the_first_closes_the_path(scheme):
    spline = fit(arc(np.linspace(0, 2 * np.pi, 7)), scheme)
    assert spline.closed
    np.testing.assert_allclose(
        spline.segments, fit(arc(np.arange(6) * np.pi / 3), scheme, closed=True).segments, atol=1e-12
    )


def test_the_callers_arrays_are_left_alone(scheme):
    points, tangents = POINTS[[0, 1, 1, 2]], with_row(UP, 1, np.nan)
    points.flags.writeable = tangents.flags.writeable = False
    assert np.isfinite(fit(points, scheme, tangents=tangents).segments).all()


@pytest.mark.filterwarnings("error")
def test_degenerate_tangents_give_a_sound_curve_or_an_error(scheme):
    directions = [
        (1, 0, 0),
        (0, 1, 0),
        (0, -1, 0),
        (0, 0, 1),
        (1, 1, 0),
        (-1, -1, 0),
        (-1, 1e-3, 0),
        (1, 1e-9, 0),
        (-1, 0, 0),
    ]
    for pair in itertools.product(directions, repeat=2):
        if (-1, 0, 0) in pair:
            with pytest.raises(FitError, match="against its chord"):
                fit(flat([0, 1], [0, 0]), scheme, tangents=pair)
        else:
            spline = fit(flat([0, 1], [0, 0]), scheme, tangents=pair)
            np.testing.assert_allclose(
                spline.tangent([0, len(spline.segments)]), unit(np.array(pair)), atol=1e-9
            )
            assert spline.length < 5


def test_whole_numbers_far_from_the_origin_are_not_taken_for_rounded_ones():
    points = flat([0, 9, 20, 30, 38], [0, 1, 1, 0, -2])
    np.testing.assert_allclose(fit(points + 1e6).segments - 1e6, fit(points).segments, atol=1e-8)
