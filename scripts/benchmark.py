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
from yardstick import peers
from yardstick.paths import SHAPES, Path, many, stroke, wandering
from yardstick.scores import score

from fair_curves.solver import fit, fit_many
from fair_curves.solver.schemes import SCHEMES, Scheme

HERE = File(__file__).resolve().parent
PAGE, MARK = HERE.parent / "docs" / "benchmark.md", "<!-- measured -->"
PEERS = {
    "Blender automatic": peers.blender_automatic,
    "SciPy cubic": peers.scipy_cubic,
    "Catmull-Rom": peers.catmull_rom,
}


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
    makers = PEERS | {scheme.__name__: partial(segments_by, scheme()) for scheme in SCHEMES}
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
    for scheme in SCHEMES:
        one, all_ = partial(fit, short.points, scheme()), partial(fit_many, points, scheme())
        rows.append([scheme.__name__, seconds(one, 9), seconds(all_, 3)])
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
    works = {scheme.__name__: (partial(fit, scheme=scheme()), long.points, 3) for scheme in SCHEMES}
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
    command = [sys.executable, HERE / "benchmark_blender.py", "--strands", str(strands)]
    figures = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    operator, live = figures["operator"], figures["live_update"]
    rows = [
        [f"Make Fair Curve on {strands:,} strands, beyond the solve", f"{operator['overhead_s']:.2f} s"],
        [f"A live update of {live['points']} points, with the overlay", f"{live['total_ms']:.1f} ms"],
    ]
    return table(f"In Blender {figures['blender']}", ["Work", "Time"], rows)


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
    text = "\n".join([versions, *quality(count), economy(), *speed(size), in_blender(size // 10)])
    print(text)
    if given.write:
        PAGE.write_text(f"{PAGE.read_text(encoding='utf-8').split(MARK)[0]}{MARK}\n{text}", encoding="utf-8")


if __name__ == "__main__":
    main()
