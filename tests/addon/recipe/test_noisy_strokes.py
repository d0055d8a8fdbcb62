"""Dense or shaky paths, fitted within a tolerance."""

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    assert_close,
    column,
    curve,
    distances,
    every_scheme,
    joints,
    kinks,
    make,
    refused,
    segments,
    shaky,
    wire,
)

from fair_curves.solver import fit

pytestmark = pytest.mark.usefixtures("scene")


@every_scheme
@pytest.mark.parametrize("output", ["AUTO", "BEZIER"])
def test_every_vertex_is_within_the_tolerance_of_few_spans(scheme, output):
    wire(shaky())
    made = make(scheme=scheme.key, tolerance=0.05, output=output)
    assert distances(shaky(), segments(made)).max() <= 0.05 + 1e-5
    assert len(segments(made)) < 40
    assert_close(joints(made)[[0, -1]], shaky()[[0, -1]])


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize("options", [{"preset": "NOISY_STROKE"}, {"use_tolerance": True}])
def test_the_default_tolerance_suits_the_models_size(scale, options):
    wire(shaky(scale))
    made = make(**options)
    assert len(segments(made)) < 12
    assert distances(shaky(scale), segments(made)).max() < 0.1 * scale
    assert not len(kinks(made))


@pytest.fixture
def tapered():
    """A dense wave whose radius is 1 + x."""
    x = np.linspace(0, 6, 200)
    source = curve(np.column_stack([x, np.sin(x), 0 * x]), kind="POLY").data.splines[0]
    source.points.foreach_set("radius", 1 + x)
    return column(source, "co")[:, :3]


def test_radius_carries_over_a_fit_within_a_tolerance(tapered):
    made = make(tolerance=0.01)
    assert len(joints(made)) < len(tapered) / 5
    assert_close(column(made.data.splines[0], "radius"), 1 + joints(made)[:, 0], 0.05)


@every_scheme
def test_each_joint_takes_the_radius_at_its_station(scheme, tapered):
    (spline,), wanted = (
        make(scheme=scheme.key, tolerance=0.01).data.splines,
        fit(tapered, scheme(), tolerance=0.01),
    )
    radii = column(spline, "radius")[:: 1 if spline.type == "BEZIER" else wanted.degree]
    assert_close(radii, 1 + np.interp(wanted.stations, np.arange(len(tapered)), tapered[:, 0]))


def test_directions_cannot_be_kept_within_a_tolerance():
    curve(HELIX)
    refused(bpy.ops.fair_curves.make, "Keep Directions|Tolerance", keep_tangents=True, tolerance=0.1)


def test_a_linked_curve_follows_within_the_tolerance_that_it_was_given():
    source, made = wire(shaky()), make(preset="NOISY_STROKE", live=True)
    tolerance, moved = made.data.fair_curves_link.tolerance, shaky() * (1, 3, 1)
    source.scale.y = 3
    assert distances(moved, segments(made)).max() <= tolerance + 1e-5
    assert made.data.fair_curves_link.tolerance == tolerance


def test_refair_thins_a_dense_spline_out():
    obj = curve(shaky())
    bpy.ops.fair_curves.refair(tolerance=0.05)
    assert len(segments(obj)) < 12
    assert distances(shaky(), segments(obj)).max() <= 0.05 + 1e-5
