"""Measure quality, speed and memory beside the peers, and print the tables of docs/benchmark.md.

python scripts/benchmark.py [--quick] [--write]        needs the project's `dev` extra

--quick uses a hundredth of the points, to check that the script runs. --write puts the tables into the page.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path as File
from time import perf_counter
from typing import Any

import numpy as np
import scipy
from scipy.interpolate import splprep
from yardstick import peers
from yardstick.paths import SHAPES, Path, many, stroke, wandering
from yardstick.scores import score

from fair_curves.solver import Fair, fit, fit_many, relax
from fair_curves.solver.schemes import SCHEMES, Scheme

HERE = File(__file__).resolve().parent
PAGE, MARK = HERE.parent / "docs" / "benchmark.md", "<!-- measured -->"
PEERS = {
    "Blender automatic": peers.blender_automatic,
    "SciPy cubic": peers.scipy_cubic,
    "Catmull-Rom": peers.catmull_rom,
}
STEADY = Fair(steady=True)
OURS = {"Fair": Fair(), "Fair, steady": STEADY} | {scheme.__name__: scheme() for scheme in SCHEMES}


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def seconds(work: Callable[[], Any], repeats: int) -> float:
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times)


def megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def segments_by(scheme: Scheme, path: Path) -> np.ndarray:
    return fit(path.points, scheme, closed=path.closed).segments


def quality(count: int) -> Iterator[str]:
    makers = PEERS | {name: partial(segments_by, scheme) for name, scheme in OURS.items()}
    for kind in ("sampled", "wandering", "scattered"):
        paths = many(kind, count)
        scores = {
            name: np.array([score(make(path), path) for path in paths]) for name, make in makers.items()
        }
        rows = []
        for name, own in scores.items():
            ratios = np.exp(np.log(own[:, :3] / scores["Blender automatic"][:, :3]).mean(axis=0))
            cells = [f"{ratio:.2f}" for ratio in ratios if not np.isnan(ratio)]
            rows.append(
                [name, *cells, *own[:, 3:5].sum(axis=0).astype(int), f"{(own[:, 6] < 1e-6).mean():.0%}"]
            )
        header = [
            "Curve",
            *["Error"] * (kind == "sampled"),
            "Bending",
            "Variation",
            "Wrong turns",
            "Wrong twists",
            "G2",
        ]
        yield table(f"Quality on {count} {kind} paths", header, rows)


def economy() -> str:
    rows = []
    for name, noise, tolerance in (("Clean", 0, 0.001), ("Noisy", 0.005, 0.02)):
        paths = [stroke(np.random.default_rng(0), 600, noise, shape) for shape in SHAPES]
        ours = np.array([len(fit(p.points, closed=p.closed, tolerance=tolerance).segments) for p in paths])
        theirs = np.array([peers.splprep_spans(path, tolerance) for path in paths])
        rows.append([name, tolerance, ours.sum(), theirs.sum(), f"{(ours / theirs).max():.2f}"])
    return table(
        "Spans within a tolerance", ["Strokes", "Tolerance", "Fair", "`splprep`", "Worst ratio"], rows
    )


def everyday(strokes: int) -> str:
    """The sizes that artists edit, each timed in turn with its peer."""
    rng = np.random.default_rng(0)
    paths = [wandering(rng, 20, planar=False) for _ in range(max(strokes // 10, 2))]
    shapes = [name for name, (_, closed, _) in SHAPES.items() if not closed]
    drawn = [stroke(rng, 600, 0.003, shapes[index % len(shapes)]).points for index in range(strokes)]

    def row(
        name: str, peer: str, ours: Callable[[], Any], theirs: Callable[[], Any], count: int, repeats: int
    ) -> list[str]:
        times = (
            np.min([[seconds(ours, 1), seconds(theirs, 1)] for _ in range(repeats)], axis=0) * 1000 / count
        )
        return [name, f"{times[0]:.2f} ms", peer, f"{times[1]:.2f} ms", f"{times[0] / times[1]:.1f}"]

    def smoothed(some: list[np.ndarray]) -> Callable[[], Any]:
        return lambda: [splprep(points.T, s=0.022) for points in some]

    rows = [
        row(
            name,
            "SciPy cubic",
            lambda s=scheme: [fit(p.points, s) for p in paths],
            lambda: [peers.scipy_cubic(p) for p in paths],
            len(paths),
            15,
        )
        for name, scheme in (("20 points", Fair()), ("20 points, steady", STEADY))
    ]
    few = drawn[: 4 * len(shapes)]
    rows += [
        row(
            "A stroke", "`splprep`", lambda: [fit(p, tolerance=0.02) for p in few], smoothed(few), len(few), 7
        ),
        row(
            f"{strokes} strokes at once",
            "`splprep`",
            partial(fit_many, drawn, tolerance=0.02),
            smoothed(drawn),
            1,
            3,
        ),
    ]
    return table("Everyday sizes", ["Work", "Time", "Peer", "Its time", "Ratio"], rows)


def growth(size: int) -> str:
    """The work that follows a fit."""
    rng = np.random.default_rng(0)
    route = wandering(rng, 10 * size, planar=False).points
    steps = np.arange(10 * size)
    # Rows to and fro, whose every turn crosses the next row until it is tightened.
    rows_ = np.column_stack([steps // 2, 5.0 * ((steps + 1) // 2 % 2)])
    lumpy = np.column_stack([steps / 10, np.sin(steps / 10), np.cos(steps / 17)]) + rng.normal(
        0, 0.01, (10 * size, 3)
    )
    works: dict[str, Callable[[int], Any]] = {
        "Fillets at every point": lambda n: fit(route[:n], corner_angle=0.0, fillet=0.1),
        "A fit, and its banked up vectors": lambda n: fit(route[:n]).up(np.arange(n), bank_speed=2),
        "Relaxing": lambda n: relax([lumpy[:n]]),
        "A serpentine, with its crossings found and mended": lambda n: fit(rows_[:n]),
    }
    rows = []
    for name, work in works.items():
        small, large = (seconds(partial(work, n), 3) for n in (size, 10 * size))
        rows.append([name, f"{small:.3f} s", f"{large:.3f} s", f"{large / small:.1f}"])
    return table(
        "Growth of the other work", ["Work", f"{size:,} points", f"{10 * size:,} points", "Growth"], rows
    )


def speed(size: int) -> Iterator[str]:
    rng = np.random.default_rng(0)
    long = wandering(rng, 10 * size, planar=False)
    short = Path(long.points[:size])
    strands = [wandering(rng, count, planar=False) for count in rng.integers(10, 31, size // 10)]
    points = [strand.points for strand in strands]

    rows = []
    for name, make in PEERS.items():
        repeats = 9 if make is peers.scipy_cubic else 1
        rows.append(
            [name, seconds(partial(make, short), repeats), seconds(lambda m=make: [m(s) for s in strands], 1)]
        )
    for name, scheme in OURS.items():
        one, all_ = partial(fit, short.points, scheme), partial(fit_many, points, scheme)
        rows.append([name, seconds(one, 9), seconds(all_, 3)])
    base = rows[1]
    header = ["Curve", f"{size:,} points", "÷ SciPy", f"{len(strands):,} strands", "÷ SciPy"]
    yield table(
        "Speed",
        header,
        (
            [name, f"{a:.3f} s", f"{a / base[1]:.1f}", f"{b:.3f} s", f"{b / base[2]:.2f}"]
            for name, a, b in rows
        ),
    )

    noisy = fit(long.points[: size // 5 + 1]).position(np.arange(10 * size) / 50) + rng.normal(
        0, 0.003, (10 * size, 3)
    )
    works = {name: (partial(fit, scheme=scheme), long.points, 3) for name, scheme in OURS.items()}
    works["Fair, with a tolerance"] = partial(fit, tolerance=0.015), noisy, 1
    rows = []
    for name, (work, path, repeats) in works.items():
        small, large = partial(work, path[:size]), partial(work, path)
        time, memory = seconds(large, repeats), megabytes(large)
        rows.append(
            [
                name,
                f"{time:.2f} s",
                f"{time / seconds(small, 3):.1f}",
                f"{memory:.0f} MB",
                f"{memory / megabytes(small):.1f}",
            ]
        )
    yield table(
        f"{10 * size:,} points, against a tenth as many",
        ["Curve", "Time", "Growth", "Peak memory", "Growth"],
        rows,
    )


def in_blender(strands: int) -> str:
    def run(script: str, *more: str) -> Any:
        command = [sys.executable, HERE / script, "--strands", str(strands), *more]
        return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)

    figures, in_place = (
        run("benchmark_blender.py"),
        run("benchmark_in_place.py", "--loops", str(strands // 100)),
    )
    operator, live = figures["operator"], figures["live_update"]
    rows = [
        [f"Make Fair Curve on {strands:,} strands, beyond the solve", f"{operator['overhead_s']:.2f} s"],
        [f"A steady live update of {live['points']} points", f"{live['link_ms']:.1f} ms"],
        ["The same, with the overlay drawn in software", f"{live['total_ms']:.1f} ms"],
        [
            f"The modifier on {figures['modifier']['points']:,} points",
            f"{figures['modifier']['update_ms']:.1f} ms",
        ],
    ]
    sources = {
        "hair": f"{strands:,} strands",
        "mesh": f"{in_place['loops']} loops in {in_place['vertices']:,} vertices",
    }
    for kind, words in sources.items():
        slowest = max(mode["overhead_s"] for mode in in_place[kind].values())
        rows.append([f"Fair Vertices on {words}, beyond the solve, in its slowest mode", f"{slowest:.2f} s"])
    return table(f"In Blender {figures['blender']}", ["Work", "Time"], rows)


def jobs() -> list[str]:
    """The tables that the scripts in benchmarks/ print, each in a process of its own."""
    scripts = sorted((HERE / "benchmarks").glob("[!_]*.py"))
    # These measure processor time, which would count the spinning of OpenBLAS's idle threads.
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    runs = (
        subprocess.run([sys.executable, each], env=variables, stdout=subprocess.PIPE, text=True, check=True)
        for each in scripts
    )
    return [f"{run.stdout.strip()}\n" for run in runs]


def processor() -> str:
    info = File("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--write", action="store_true")
    given = parser.parse_args()
    size, count = (1000, 4) if given.quick else (100_000, 200)
    machine = (
        f"{processor()}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}"
    )
    versions = f"{machine}, numpy {np.__version__}, SciPy {scipy.__version__}.\n"
    text = "\n".join(
        [
            versions,
            *quality(count),
            economy(),
            everyday(size // 200),
            *speed(size),
            growth(size // 10),
            in_blender(size // 10),
            *([] if given.quick else jobs()),
        ]
    )
    print(text)
    if given.write:
        PAGE.write_text(f"{PAGE.read_text(encoding='utf-8').split(MARK)[0]}{MARK}\n{text}", encoding="utf-8")


if __name__ == "__main__":
    main()
