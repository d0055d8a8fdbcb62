"""Planar curves as SVG."""

import json
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest

from fair_curves.solver.schemes import SCHEMES

SVG = "{http://www.w3.org/2000/svg}"
FLAG = np.array([[0, 0], [0.2, 2], [1, 3], [2.5, 2.6], [3, 2]])


@pytest.fixture
def draw(convert):
    def draw(paths, *words):
        Path("a.json").write_text(json.dumps({name: points.tolist() for name, points in paths.items()}))
        assert not convert("a.json", "-o", "a.svg", *words).error
        return ET.parse("a.svg").getroot()

    return draw


def control_points(path):
    return np.array(re.sub("[MCZ]", "", path.get("d")).split(), float).reshape(-1, 2)


@pytest.mark.parametrize("constant", [0, 1, 2])
def test_coordinate_planes_are_drawn_upright_and_in_view(draw, constant):
    root = draw({"flag": np.insert(FLAG, constant, 7, axis=1)})
    drawn = control_points(root.find(f"{SVG}path"))
    np.testing.assert_allclose(drawn[::3], FLAG * [1, -1], atol=1e-9)
    corner, extent = np.array(root.get("viewBox").split(), float).reshape(2, 2)
    assert ((corner < drawn) & (drawn < corner + extent)).all()


def test_a_tilted_plane_keeps_its_lengths(draw):
    drawn = control_points(draw({"flag": FLAG @ [[0.6, 0, 0.8], [0, 1, 0]]}).find(f"{SVG}path"))[::3]
    np.testing.assert_allclose(*(np.linalg.norm(p[:, None] - p, axis=2) for p in (drawn, FLAG)), atol=1e-9)


@pytest.mark.parametrize("scheme", [scheme.key for scheme in SCHEMES])
def test_every_scheme_is_drawn_as_closed_cubics_through_the_points(draw, scheme):
    path = draw({"flag": FLAG}, "--scheme", scheme, "--closed").find(f"{SVG}path")
    assert re.fullmatch(r"M( \S+){2}( C( \S+){6})+ Z", path.get("d"))
    joints = control_points(path)[::3] * [1, -1]
    assert np.linalg.norm(joints[:, None] - FLAG, axis=2).min(axis=0).max() < 1e-9


def test_names_stay_text(draw):
    names = ['</title><script>alert("x")</script>', "R&D ]]> <!-- 曲线", "bell\a"]
    root = draw(dict.fromkeys(names, FLAG))
    assert {element.tag for element in root.iter()} == {f"{SVG}{tag}" for tag in ("svg", "path", "title")}
    assert [title.text for title in root.iter(f"{SVG}title")] == [*names[:2], "bell"]


def test_a_curve_in_space_is_drawn_from_above(convert, helix):
    assert "1 spline is not flat, and drawn as seen from above" in convert("helix.csv", "-o", "a.svg").notes
    drawn = control_points(ET.parse("a.svg").find(f"{SVG}path"))
    np.testing.assert_allclose(drawn[::3], helix[:, :2] * [1, -1], atol=1e-9)
