"""Damaged copies of our own cases give a curve or a message. FAIR_CURVES_MUTANTS sets how many of each."""

import io
import os
import random
import re
import zipfile

import pytest

from fair_curves.addon.command.convert import Request, convert
from fair_curves.addon.files.formats import ArcFormat
from fair_curves.addon.files.limits import FileError
from fair_curves.addon.files.obj import clean_obj
from fair_curves.addon.recipe.settings import settings_from

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MUTANTS = int(os.getenv("FAIR_CURVES_MUTANTS", "40"))
NAMES = [
    "cam.chan",
    "dotted.dat",
    "fork.swc",
    "hash_name.csv",
    "index_x_y.txt",
    "pandas_header.csv",
    "poses.txt",
    "two_sides.csv",
    "path.geojson",
    "path.gpx",
    "path.kml",
    "path.kmz",
    "points_key.json",
    "xyz_objects.json",
    "parts.dxf",
    "curved.dxf",
    "shapes.svg",
    "styled.svg",
    "features.geojson",
    "curves.json",
    "survey.csv",
    "hemisphere_columns.csv",
    "hemisphere_suffix.csv",
    "camera_matrices.json",
    "gpx_garmin_route.gpx",
    "kml_clamped.kml",
]
TOKENS = re.compile(rb"-?[\d.]+|\w+|\s+|.", re.DOTALL)
NUMBERS = (
    b"0 -1 1 2 7 -0.0 1e-320 1e-90 1e99 -1e99 1e308 1e999 nan NaN inf 99999999999999999999 180 90 .5".split()
)
WORDS = [
    *b'" , ; # ( ) [ ] { } < > & . ... - % null true [] {} "" \\ud800 x z \xff \0 \xc2\xb2'.split(),
    b"\n",
    b"\t",
    b" ",
]


def mutant(data, chance):
    tokens = TOKENS.findall(data)
    for _ in range(chance.choice((1, 1, 2, 4))):
        at, other = chance.randrange(len(tokens)), chance.randrange(len(tokens))
        span = slice(at, at + chance.choice((1, 1, 4, 20)))
        match chance.randrange(8):
            case 0 | 1 | 2:
                numbers = [index for index, token in enumerate(tokens) if token[-1:].isdigit()]
                tokens[chance.choice(numbers or [at])] = chance.choice(NUMBERS)
            case 3:
                tokens[at] = chance.choice(WORDS)
            case 4:
                tokens[span] = [b""]
            case 5:
                tokens[span] *= chance.choice((2, 2, 60))
            case 6:
                tokens[at], tokens[other] = tokens[other], tokens[at]
            case _:
                tokens[at] = chance.randbytes(1) if other % 2 else tokens[at] + chance.choice(WORDS)
    data = b"".join(tokens)
    return data if chance.random() > 0.05 else data[: chance.randrange(len(data) + 1)]


def original(cases, name):
    if name != "path.kmz":
        return (cases / name).read_bytes()
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), (cases / "path.kml").read_bytes(), zipfile.ZIP_DEFLATED)
    return data.getvalue()


@pytest.mark.parametrize("name", NAMES)
def test_every_mutant_gives_a_curve_or_a_message(cases, tmp_path, name):
    source, data = tmp_path / name, original(cases, name)
    for seed in range(-1, MUTANTS):
        source.write_bytes(damaged := data if seed < 0 else mutant(data, random.Random(f"{name} {seed}")))
        output = tmp_path / ("out.csv" if seed % 10 == 0 else "out.json")
        output.unlink(missing_ok=True)
        try:
            outcome = convert(source, output, None, Request())
        except Exception as error:
            error.add_note(f"seed {seed}: {damaged!r}")
            raise
        assert not (outcome.error and seed < 0)
        assert len(outcome.error) > 10 or not re.search(
            r"[,\[ ]-?(nan|inf)[,\]\n]", output.read_text("utf-8")
        ), seed


@pytest.mark.parametrize("name", ["curved.dxf", "styled.svg"])
def test_every_mutant_of_a_drawing_is_filled_and_written_or_gives_a_message(cases, tmp_path, name):
    source, data = tmp_path / name, original(cases, name)
    requests = [Request(), Request(arcs=ArcFormat(arcs=True)), Request(settings_from({"body": "FILL"}))]
    for seed in range(MUTANTS // 2):
        source.write_bytes(damaged := mutant(data, random.Random(f"out {name} {seed}")))
        (output := tmp_path / ("out.svg", "out.dxf")[seed % 2]).unlink(missing_ok=True)
        try:
            outcome = convert(source, output, None, requests[seed % 3])
        except Exception as error:
            error.add_note(f"seed {seed}: {damaged!r}")
            raise
        assert len(outcome.error) > 10 or not re.search(
            r'[\s"]-?(nan|inf)(mm|\s)', output.read_text("utf-8")
        ), seed


def test_every_mutant_of_an_obj_gives_sound_text_or_a_message(cases, tmp_path):
    source, data = tmp_path / "a.obj", (cases / "unwelded.obj").read_bytes()
    for seed in range(MUTANTS):
        source.write_bytes(mutant(data, random.Random(seed)))
        try:
            text, message = clean_obj(source, "", [])[0], ""
        except FileError as error:
            text, message = "", str(error)
        count = len(vertices := re.findall(r"^v .*", text, re.MULTILINE))
        indices = " ".join(re.findall(r"^[lf] (.*)", text, re.MULTILINE)).split()
        assert len(message) > 10 or count, seed
        assert all(1 <= int(index) <= count for index in indices), seed
        assert not re.search("nan|inf", "".join(vertices)), seed
