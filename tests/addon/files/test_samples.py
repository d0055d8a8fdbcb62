"""Curves as a CSV table of samples."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest


def columns(name="a.csv"):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def test_samples_of_a_helix_are_even_and_have_its_measures(convert):
    t = np.linspace(0, 9, 120)
    np.savetxt("helix.txt", np.stack([2 * np.cos(t), 2 * np.sin(t), t], axis=1))
    assert not convert("helix.txt", "-o", "a.csv", "--samples", "50").error
    distance, *rest, curvature, torsion = np.array(list(columns().values())[1:], float)
    t = np.linspace(0, 9, 50)
    np.testing.assert_allclose(distance, t * np.sqrt(5), atol=1e-4)
    np.testing.assert_allclose(rest[:3], [2 * np.cos(t), 2 * np.sin(t), t], atol=1e-4)
    np.testing.assert_allclose(
        rest[3:], np.divide([-2 * np.sin(t), 2 * np.cos(t), t**0], np.sqrt(5)), atol=5e-3
    )
    np.testing.assert_allclose([curvature[2:-2] / 0.4, torsion[2:-2] / 0.2], 1, atol=0.02)


def test_spacing_ends_on_the_end(convert):
    Path("line.txt").write_text("0 0\n10 0\n")
    convert("line.txt", "-o", "a.csv", "--spacing", "3")
    assert list(map(float, columns()["x"])) == pytest.approx([0, 2.5, 5, 7.5, 10])
    assert "over the limit" in convert("line.txt", "-o", "b.csv", "--spacing", "1e-9").error


def test_names_stay_text_and_the_table_reads_back(convert, curves):
    names = ["=1+1", " +1", "-1", "@A1", 'a;=1,"b"', "\t=1\n", "#1", "曲线", "twin", "twin"]
    ring = [[0, 0], [2, 0.5], [1, 2]]
    Path("a.json").write_text(json.dumps([{"name": name, "points": ring, "closed": True} for name in names]))
    assert not convert("a.json", "-o", "a.csv").error
    written = list(dict.fromkeys(columns()["path"]))
    assert written == ["'=1+1", "'+1", "'-1", "'@A1", 'a;\'=1,"b"', "'=1", "#1", "曲线", "twin", "twin 10"]
    assert [(curve["name"], curve["closed"]) for curve in curves("a.csv")] == [
        (name, True) for name in written
    ]
