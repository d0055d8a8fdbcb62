"""Every option reaches the solver, and the panel shows what is in force."""

from math import radians

import bpy
import numpy as np
import pytest
from buttons import panel
from scenery import (
    HELIX,
    SADDLE,
    assert_close,
    curve,
    edit,
    every_scheme,
    joints,
    kinks,
    make,
    refused,
    sample,
    segments,
    shaky,
    wire,
)

from fair_curves.solver import Fair, fit
from fair_curves.solver.options import options_of
from fair_curves.solver.schemes import SCHEMES

pytestmark = pytest.mark.usefixtures("scene")

ELBOW = np.array([(0, 0, 0), (1, 0.1, 0), (2, 0, 0), (2.1, 1, 0), (2, 2, 0)])


def other_values(option):
    if option.choices:
        return [choice[0] for choice in option.choices if choice[0] != option.default]
    return [not option.default] if isinstance(option.default, bool) else [0.375]


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        pytest.param(scheme, {option.name: value}, id=f"{scheme.key}-{option.name}-{value}")
        for scheme in SCHEMES
        for option in options_of(scheme)
        for value in other_values(option)
    ],
)
def test_each_option_of_each_scheme_reaches_the_solver(scheme, options):
    wire(HELIX)
    assert_close(segments(make(scheme=scheme.key, **options)), fit(HELIX, scheme(**options)).segments)


def test_another_schemes_option_is_not_ignored_in_silence(capfd):
    wire(HELIX)
    make(scheme="STRAIN", slack=0.5)
    assert "The STRAIN scheme has no option slack" in capfd.readouterr().out


def test_close_joins_the_ends():
    wire(SADDLE)
    assert_close(segments(make(closed=True)), fit(SADDLE, closed=True).segments)


@pytest.mark.parametrize("name", ["make", "refair", "link", "edit_route", "keep_fair"])
def test_every_property_has_a_tooltip(name):
    operator = getattr(bpy.ops.fair_curves, name).get_rna_type()
    assert operator.description
    assert all(each.description for each in operator.properties)


@every_scheme
@pytest.mark.parametrize(
    ("options", "corners"),
    [
        ({}, 0),
        ({"corner_angle": radians(60)}, 1),
        ({"preset": "OUTLINE"}, 1),
        ({"corner_angle": radians(120), "preset": "OUTLINE", "use_straight_ratio": False}, 0),
        ({"use_corner_angle": False, "preset": "OUTLINE"}, 0),
    ],
)
def test_corners_come_from_the_angle_or_the_preset(scheme, options, corners):
    wire(ELBOW)
    assert_close(kinks(make(scheme=scheme.key, **options)), ELBOW[[2] * corners])


@every_scheme
@pytest.mark.parametrize("editing", [False, True])
def test_a_creased_vertex_is_a_corner_of_one_cyclic_spline(scheme, editing):
    source = wire(SADDLE, closed=True)
    creases = source.data.attributes.new("crease_vert", "FLOAT", "POINT").data
    creases[0].value, creases[3].value = 1.0, 0.5
    if editing:
        edit(source)
    made = make(scheme=scheme.key)
    assert [spline.use_cyclic_u for spline in made.data.splines] == [True]
    assert_close(kinks(made), SADDLE[[0, 3]])


@every_scheme
@pytest.mark.parametrize("keep_tangents", [False, True])
def test_vector_handles_are_corners(scheme, keep_tangents):
    path = np.vstack([ELBOW, ELBOW[1:] + ELBOW[-1]])
    points = curve(path).data.splines[0].bezier_points
    points[2].handle_left_type = points[2].handle_right_type = "VECTOR"
    points[6].handle_right_type = "FREE"
    points[6].handle_left_type = "VECTOR"
    assert_close(kinks(make(scheme=scheme.key, keep_tangents=keep_tangents)), path[[2, 6]])


@every_scheme
def test_a_rounded_rectangle_does_not_bulge(scheme):
    t = np.linspace(0, np.pi / 2, 5)
    centres = [(2, 1), (-2, 1), (-2, -1), (2, -1)]
    turns = (t + k * np.pi / 2 for k in range(4))
    arcs = [c + 0.25 * np.column_stack([np.cos(a), np.sin(a)]) for c, a in zip(centres, turns, strict=True)]
    wire(np.pad(np.vstack(arcs), ((0, 0), (0, 1))), closed=True)
    along = sample(segments(make(scheme=scheme.key, straight_ratio=2)), 30)
    assert_close(np.abs(along).max(axis=(0, 1)), (2.25, 1.25, 0))


def direction(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@every_scheme
def test_a_bezier_sources_directions_can_be_kept(scheme):
    source = curve(HELIX)
    source.scale = (1, -2, 1)
    own = segments(source)
    ends = np.vstack([own[:, 1] - own[:, 0], own[-1:, 3] - own[-1:, 2]])
    made = make(scheme=scheme.key, keep_tangents=True)
    assert_close(segments(made), fit(joints(source), scheme(), tangents=direction(ends)).segments, 1e-4)


@pytest.mark.parametrize(("points", "closed"), [(HELIX, False), (SADDLE, True)])
def test_gc2_can_keep_a_bezier_sources_curvatures(points, closed):
    wire(points, closed=closed)
    make(slack=0.8)
    found = segments(make(scheme="GC2", keep_curvatures=True))
    leaving = points if closed else points[:-1]
    found = found[[np.linalg.norm(found[:, 0] - point, axis=1).argmin() for point in leaving]]
    first, second = found[:, 1] - found[:, 0], found[:, 2] - found[:, 0]
    curvatures = 2 / 3 * np.cross(first, second) / np.linalg.norm(first, axis=1, keepdims=True) ** 3
    source, at = fit(points, Fair(slack=0.8), closed=closed), np.arange(len(leaving))
    assert_close(direction(first), source.tangent(at), 1e-4)
    assert_close(curvatures, source.curvature(at), 5e-3)


def test_options_that_cannot_be_met_are_named_in_the_panels_words(capfd):
    curve(HELIX)
    refused(bpy.ops.fair_curves.make, "Keep Curvature: Fair cannot use", keep_curvatures=True)
    wire(HELIX)
    make(keep_tangents=True)
    assert "no directions to keep" in capfd.readouterr().out


@pytest.fixture
def options(scene):
    """The properties that the redo panel and the sidebar share."""
    wire(shaky())
    return make(live=True).data.fair_curves_recipe


@every_scheme
def test_the_panel_shows_the_chosen_schemes_options_alone_at_its_defaults(scheme, options):
    options.scheme = scheme.key
    of_any = {option.name for each in SCHEMES for option in options_of(each)}
    assert of_any & set(panel("recipe").options) == {option.name for option in options_of(scheme)}
    for option in options_of(scheme):
        if option.default is None:
            assert not getattr(options, f"use_{option.name}")
        else:
            assert getattr(options, option.name) == pytest.approx(option.default)


def test_a_preset_sets_its_options_and_leaves_the_others(options):
    def switches():
        return options.use_corner_angle, options.use_straight_ratio, options.use_tolerance

    options.slack, options.tolerance = 0.5, 0.25
    assert switches() == (False, False, True)
    options.preset = "OUTLINE"
    assert switches() == (True, True, False)
    assert (options.corner_angle, options.straight_ratio) == pytest.approx((radians(40), 2))
    options.preset = "NOISY_STROKE"
    bpy.context.view_layer.update()
    assert switches() == (False, False, True)
    assert 0.03 < options.tolerance < 0.1
    options.preset = "SMOOTH_PATH"
    assert (switches(), options.slack) == ((False, False, False), 0.5)


@pytest.mark.parametrize("name", ["min_radius", "slack", "width"])
def test_an_option_that_is_no_number_is_refused_by_name(name, capfd):
    wire(HELIX)
    refused(bpy.ops.fair_curves.make, name, **{name: float("nan")})
    assert "Traceback" not in "".join(capfd.readouterr())
