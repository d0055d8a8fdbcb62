"""The command line's one parser. Most of its flags are the declared options, spelt with hyphens."""

import argparse
import math
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...solver import FitError
from ...solver.options import Option, options_of
from ..files.formats import (
    DOCUMENT_SUFFIXES,
    DRAWING_SUFFIXES,
    MESH_SUFFIXES,
    OUTPUT_FORMATS,
    SCENE_SUFFIXES,
    ArcFormat,
    Placement,
    SceneFilter,
    TableFormat,
    flag,
)
from ..files.limits import MAX_POINTS, MAX_SCENE_BYTES, MAX_TEXT_BYTES
from ..files.samples import Sampling
from ..recipe.presets import PRESET, SIZABLE, SIZED
from ..recipe.settings import (
    OPTIONS,
    SCHEME,
    Settings,
    scheme_of,
    scheme_options,
    settings_from,
    values_of,
)
from ..scene.meshes.options import MeshOptions
from .jobs import Job, UsageError, plan_jobs
from .request import Request

_METAVARS = {"ANGLE": "DEGREES", "LENGTH": "DISTANCE"}
# A mesh takes its facet angle from the flag that the curves have.
_MESH_OPTIONS = [option for option in options_of(MeshOptions) if option.name != "facet_angle"]
_MANIFEST = Path(__file__).parents[2] / "blender_manifest.toml"
_EPILOGUE = (
    "Exit status: 0 done, 1 a file failed, 2 wrong usage, 3 a shape fault under --strict, 130 interrupted. "
    f"Limits for each input: {MAX_POINTS:,} points; {MAX_TEXT_BYTES // 2**20} MiB for a file of text "
    f"or an unpacked KMZ, and {MAX_SCENE_BYTES // 2**30} GiB for other files."
)


@dataclass(frozen=True)
class Command:
    jobs: list[Job]
    request: Request
    report: Path | None
    processes: int
    force: bool
    strict: bool
    quiet: bool


def parse(argv: Sequence[str], program: str) -> Command:
    """Raises ``SystemExit``, as argparse does, after printing the help or what is wrong."""
    parser = _parser(program)
    given = vars(parser.parse_intermixed_args(argv))
    try:
        jobs = plan_jobs(given["inputs"], given["out"], given["format"], given["preview"])
        _refuse_unused(given, jobs)
        request = Request(
            _settings(given),
            TableFormat(**_picked(given, options_of(TableFormat))),
            SceneFilter(**_picked(given, options_of(SceneFilter))),
            Placement(**_picked(given, options_of(Placement))),
            Sampling(**_picked(given, options_of(Sampling))),
            ArcFormat(**{"arcs": "arc_tolerance" in given} | _picked(given, options_of(ArcFormat))),
            MeshOptions(
                **{k: v for k, v in _picked(given, options_of(MeshOptions)).items() if v is not None}
            ),
            measure=given["report"] is not None,
        )
        report = given["report"]
        if report and report.resolve() in {target.resolve() for job in jobs for target in job.targets}:
            raise UsageError(f"--report {report} is also an output")
        if given["jobs"] < 1:
            raise UsageError("--jobs must be 1 or more")
    except FitError as error:
        parser.error(f"{flag(error.argument)} {error.rule}")
    except (UsageError, OSError) as error:
        parser.error(str(error))
    return Command(jobs, request, report, given["jobs"], given["force"], given["strict"], given["quiet"])


def _parser(program: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        program,
        usage="%(prog)s INPUT... -o OUTPUT [options]",
        description="Turn the paths in tables, maps, drawings, meshes and .blend files into fair curves.",
        epilog=_EPILOGUE,
        allow_abbrev=False,
    )
    version = tomllib.loads(_MANIFEST.read_text(encoding="utf-8"))["version"]
    parser.add_argument("--version", action="version", version=f"Fair Curves {version}")
    add = parser.add_argument_group("files").add_argument
    add(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help=f"a table, {', '.join(DOCUMENT_SUFFIXES)}, .blend, a mesh, or a folder",
    )
    add(
        "-o",
        "--out",
        required=True,
        metavar="OUTPUT",
        help="a .blend, .json, .svg, .dxf, .csv, .obj, .gltf or .glb file, or a folder",
    )
    add(
        "--format",
        type=str.lower,
        choices=OUTPUT_FORMATS,
        help="what to write into a folder (default: blend)",
    )
    add("--preview", metavar="PNG", help="also draw the curves; a folder for many inputs")
    add("--report", type=Path, metavar="JSON", help="also write each curve's measures and faults")
    add("--strict", action="store_true", help="exit with 3 if a curve has a shape fault")
    add("--force", action="store_true", help="overwrite existing outputs; never an input")
    add("-j", "--jobs", type=int, default=1, metavar="N", help="convert N files at a time (default: 1)")
    add("-q", "--quiet", action="store_true", help="print only notes, faults and errors")
    for title, options in (
        ("fitting", (PRESET, SCHEME, *OPTIONS)),
        ("coordinates", options_of(Placement)),
        ("tables", options_of(TableFormat)),
        (".blend and mesh files", options_of(SceneFilter)),
        (".svg and .dxf output", options_of(ArcFormat)),
        (".csv output", options_of(Sampling)),
        (".obj, .gltf and .glb output", _MESH_OPTIONS),
    ):
        group = parser.add_argument_group(title)
        for option in options:
            _add(group, option, _help(option))
    group = parser.add_argument_group("options of some schemes")
    for by_scheme in scheme_options().values():
        schemes_by_help: dict[str, list[str]] = {}
        for key, option in by_scheme.items():
            schemes_by_help.setdefault(_help(option), []).append(_spelt(key))
        text = " ".join(f"[{', '.join(keys)}] {words}." for words, keys in schemes_by_help.items())
        if listing := [_spelt(key) for key, option in by_scheme.items() if option.many]:
            text += f" For {' and '.join(listing)}, a list such as 1,0.5,1 gives each span or vertex its own."
        _add(group, max(by_scheme.values(), key=lambda option: option.many), text)
    return parser


def _add(group: Any, option: Option, text: str) -> None:
    """A flag that is absent from the result unless given, so that presets and schemes supply the rest."""
    if isinstance(option.default, bool):
        kind: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
    elif option.choices:
        kind = {"type": _choice(option), "metavar": f"{{{','.join(_spelt(c[0]) for c in option.choices)}}}"}
    elif isinstance(option.default, str):
        kind = {"metavar": "NAME" if option.pointer else "TEXT"}
    else:
        kind = {"type": _number(option), "metavar": _METAVARS.get(option.unit, "NUMBER")}
    group.add_argument(flag(option.name), default=argparse.SUPPRESS, help=text.replace("%", "%%"), **kind)


def _spelt(value: str) -> str:
    return value.lower().replace("_", "-")


def _help(option: Option) -> str:
    if option.name in SIZABLE:
        default = "auto" if values_of({})[option.name] == SIZED else "none"
        return f"{option.help} (default: {default}; auto suits it to the paths)"
    if option.default == "" or option.name in ("noise", "samples", "spacing"):
        return option.help
    if option.choices:
        choices = " ".join(
            f"{_spelt(value).upper()}: {text.rstrip('.')}." for value, _, text in option.choices
        )
        return f"{option.help}. {choices} (default: {_spelt(option.default)})"
    default = f"{option.default:.3g}" if isinstance(option.default, float) else _spelt(str(option.default))
    return f"{option.help} (default: {default})"


def _choice(option: Option) -> Callable[[str], str]:
    values = {_spelt(value): value for value, _, _ in option.choices}

    def read(text: str) -> str:
        if (spelt := _spelt(text.replace(" ", "-"))) not in values:
            hint = "; the file to write follows -o" if option.name == "output" else ""
            raise argparse.ArgumentTypeError(f"choose from {', '.join(values)}, not {text!r}{hint}")
        return values[spelt]

    return read


def _number(option: Option) -> Callable[[str], Any]:
    def read(text: str) -> float | tuple[float, ...] | str | None:
        if option.name in (*SIZABLE, "noise") and text.lower() == "auto":
            return SIZED if option.name in SIZABLE else None
        if option.name == "noise" and text.lower() == "none":
            return 0.0
        if option.optional and text.lower() == "none":
            return None
        try:
            if option.many and "," in text:
                return tuple(map(float, text.split(",")))
            value = float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None
        if option.unit != "ANGLE":
            return int(value) if option.whole and value.is_integer() else value
        low, high = option.low or 0, option.high or math.tau
        if not low <= math.radians(value) <= high:
            limits = f"{math.degrees(low):g} to {math.degrees(high):g}"
            raise argparse.ArgumentTypeError(f"must be from {limits} degrees, not {text}")
        return math.radians(value)

    return read


def _picked(given: dict[str, Any], options: Sequence[Option]) -> dict[str, Any]:
    return {option.name: given[option.name] for option in options if option.name in given}


def _settings(given: dict[str, Any]) -> Settings:
    choices = _picked(given, (PRESET, SCHEME, *OPTIONS))
    scheme = scheme_of(choices)
    for name, by_scheme in scheme_options().items():
        if name in given and scheme.key not in by_scheme:
            owners = " or ".join(map(_spelt, by_scheme))
            raise UsageError(
                f"the {_spelt(scheme.key)} scheme cannot use {flag(name)}; it is for --scheme {owners}"
            )
    return settings_from(choices | _picked(given, options_of(scheme)))


def _refuse_unused(given: dict[str, Any], jobs: list[Job]) -> None:
    """A flag for a kind of input that is not there would be ignored, so it is a mistake."""
    suffixes = {job.source.suffix.lower() for job in jobs}
    if len(sampled := _picked(given, options_of(Sampling))) > 1:
        raise UsageError("give --samples or --spacing, not both")
    if sampled and jobs[0].output.suffix.lower() != ".csv":
        raise UsageError(f"{flag(min(sampled))} is for .csv output")
    if (arcs := _picked(given, options_of(ArcFormat))) and jobs[
        0
    ].output.suffix.lower() not in DRAWING_SUFFIXES:
        raise UsageError(f"{flag(max(arcs))} is for .svg and .dxf output")
    if (meshed := _picked(given, _MESH_OPTIONS)) and jobs[0].output.suffix.lower() not in MESH_SUFFIXES:
        raise UsageError(f"{flag(min(meshed))} is for .obj, .gltf and .glb output")
    for declared, what, is_there in (
        (TableFormat, "point tables", suffixes - {*SCENE_SUFFIXES, *DOCUMENT_SUFFIXES}),
        (SceneFilter, ".blend and mesh files", suffixes & {*SCENE_SUFFIXES, ".svg"}),
    ):
        unused = _picked(given, options_of(declared)).keys() - {"encoding"}
        if unused and not is_there:
            raise UsageError(f"{flag(min(unused))} is for {what}, and no input is one")
