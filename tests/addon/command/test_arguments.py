"""Flags reach the solver, and mistakes are refused before any work."""

from pathlib import Path

import numpy as np
import pytest

from fair_curves.solver import PH, Fair, Strain, fit
from fair_curves.solver.options import options_of
from fair_curves.solver.schemes import SCHEMES


@pytest.fixture
def parse(installed, here):
    return lambda line: installed("addon.command.arguments").parse(line.split(), "fair-curves")


def other_value(option):
    """A value that is not the default, and the words that ask for it."""
    flag = option.name.replace("_", "-")
    if isinstance(option.default, bool):
        return not option.default, [f"--{'no-' * option.default}{flag}"]
    if option.choices:
        value = next(value for value, _, _ in option.choices if value != option.default)
    else:
        value = 0.75 * option.default if option.default else 0.4
    return value, [f"--{flag}", str(value)]


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: scheme.key)
def test_every_scheme_and_option_gives_the_solvers_curve(curves, helix, scheme):
    cases = [({}, [])]
    for option in options_of(scheme):
        value, words = other_value(option)
        cases.append(({option.name: value}, words))
    for options, words in cases:
        (curve,) = curves("helix.csv", "--scheme", scheme.key.lower(), *words)
        expected = fit(helix, scheme(**options))
        assert curve["degree"] == expected.degree
        np.testing.assert_allclose(curve["segments"], expected.segments, atol=1e-12, err_msg=str(words))


@pytest.mark.parametrize(
    ("words", "keywords"),
    [
        ("--closed", {"closed": True}),
        ("--corner-angle 20", {"corner_angle": np.radians(20)}),
        ("--corner-angle 20 --straight-ratio 3", {"corner_angle": np.radians(20), "straight_ratio": 3}),
        ("--tolerance 0.2", {"tolerance": 0.2}),
        ("--preset outline --corner-angle none --straight-ratio none", {}),
    ],
)
def test_options_of_all_schemes(curves, helix, words, keywords):
    (curve,) = curves("helix.csv", *words.split())
    assert curve["closed"] == keywords.get("closed", False)
    np.testing.assert_allclose(curve["segments"], fit(helix, Fair(), **keywords).segments, atol=1e-12)


@pytest.mark.parametrize(("scheme", "name", "count"), [(PH, "slack", 11), (Strain, "bias", 12)])
def test_a_value_for_each_span_or_vertex(curves, convert, helix, scheme, name, count):
    values = np.linspace(0.3, 0.9, count).tolist()
    words = "helix.csv", "--scheme", scheme.key, f"--{name}"
    (curve,) = curves(*words, ",".join(map(str, values)))
    np.testing.assert_allclose(curve["segments"], fit(helix, scheme(**{name: values})).segments, atol=1e-12)
    assert str(count) in convert(*words, "0.5,0.5", "-o", "a.json").error


def test_quintics_become_cubics_on_request(curves, helix):
    (curve,) = curves("helix.csv", "--scheme", "ph", "--output", "bezier", "--report", "a.json")
    assert curve["degree"] == 3
    assert 0 < curves.outcome.curves[0]["deviation"] < 1e-3


def test_angles_are_in_degrees_and_sizes_may_be_auto(parse):
    settings = parse("a.csv -o a.blend --facet-angle 2 --fillet auto --width auto").request.settings
    assert (settings.facet_angle, settings.fillet, settings.width) == (np.radians(2), "sized", "sized")


def test_axes_are_kept_unless_asked(curves, helix):
    np.testing.assert_allclose(curves("helix.csv")[0]["joints"], helix)
    np.testing.assert_allclose(
        curves("helix.csv", "--up", "y")[0]["joints"], helix[:, [0, 2, 1]] * [1, -1, 1]
    )
    np.testing.assert_allclose(curves("helix.csv", "--scale", "1e-3")[0]["joints"], helix / 1000)


MISTAKES = {
    "a.csv": "required: -o",
    "a.csv -o a.step": "ends in .blend, .json, .svg",
    "a.csv b.csv -o a.json": "give a folder",
    "a.csv -o a.json --format svg": "contradicts",
    "a.csv -o a.json --preview a.jpg": "ends in .png",
    "a.csv -o a.json --report a.json": "also an output",
    "a.csv -o a.json --jobs 0": "1 or more",
    "a.csv -o a.json --scheme spiro": "choose from fair",
    "a.csv -o a.json --slack -1": "--slack must be",
    "a.csv -o a.json --slack 0,5": "--slack must be one number",
    "a.csv -o a.json --knot 0.5": "cannot use --knot; it is for --scheme gc2",
    "a.csv -o a.json --scale 0": "--scale must be",
    "a.csv -o a.json --slack much": "not a number",
    "a.csv -o a.json --tolerance nan": "--tolerance must be",
    "a.csv -o a.json --corner-angle 200": "0 to 180 degrees",
    "a.csv -o a.json --facet-angle 100": "0.1 to 90 degrees",
    "a.csv -o a.json --noise -1": "--noise must be",
    "a.csv -o a.json --samples 9": "--samples is for .csv output",
    "a.csv -o b.csv --samples 9 --spacing 1": "not both",
    "a.csv -o a.json --output b.json": "follows -o",
    "a.csv -o a.json --objects Cable": "--objects is for .blend and mesh files",
    "a.obj -o a.json --columns 1,2": "--columns is for point tables",
    ". -o out": "no file of a known format",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_mistakes_are_named(parse, capsys, line):
    with pytest.raises(SystemExit):
        parse(line)
    assert MISTAKES[line] in capsys.readouterr().err


def test_inputs_of_one_name_get_outputs_of_their_own(parse):
    jobs = parse("a.csv a.obj x/b.csv y/b.csv c.csv C.CSV d.csv -o out --preview out --format json").jobs
    assert len({str(target).casefold() for job in jobs for target in job.targets}) == 14
    assert jobs[-1].targets == [Path("out/d.json"), Path("out/d.png")]


def test_folders_and_wildcards_stand_for_their_files(parse, here):
    for name in ("b.CSV", "a.obj", "._a.obj", "notes.md"):
        (here / name).touch()
    assert [job.source.name for job in parse(". -o out").jobs] == ["a.obj", "b.CSV"]
    assert [job.source.name for job in parse("*.md -o out").jobs] == ["notes.md"]
