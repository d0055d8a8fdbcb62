"""The Outline preset, on every character of Blender's own font."""

import textwrap
from string import ascii_letters, digits, punctuation

import bpy
import numpy as np
import pytest
from scenery import (
    add,
    distances,
    every_scheme,
    make,
    sample,
    segments,
)

from fair_curves.solver.paths.graph import routes_from_edges

pytestmark = pytest.mark.usefixtures("scene")


@every_scheme
def test_flattened_text_comes_back_near_its_outlines(scheme):
    text = add("Text", bpy.data.curves.new("Text", "FONT"))
    text.data.body = "\n".join(textwrap.wrap(ascii_letters + digits + punctuation, 10))
    text.data.fill_mode, text.data.resolution_u = "NONE", 4
    bpy.ops.object.convert(target="CURVE")
    outlines = [sample(segments(text, index), 12).reshape(-1, 3) for index in range(len(text.data.splines))]
    bpy.ops.object.convert(target="MESH")
    flattened = np.array([vertex.co for vertex in text.data.vertices])
    routes = routes_from_edges(text.data.edge_keys)
    polylines = np.split(flattened[routes.edges()], routes.offsets[1:-1])
    made = make(scheme=scheme.key, preset="OUTLINE")
    fitted = [segments(made, index) for index in range(len(made.data.splines))]

    def errors(chains, steps):
        return np.array([(distances(*pair, steps) ** 2).sum() for pair in zip(outlines, chains, strict=True)])

    ours, theirs = errors(fitted, 20), errors(polylines, 1)
    assert (ours <= theirs + 1e-9).all()
    assert scheme.key != "FAIR" or np.sqrt(ours.sum() / theirs.sum()) <= 0.1
