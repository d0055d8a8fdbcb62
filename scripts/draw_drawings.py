"""Draw docs/images/drawings.png: examples/plate.svg as drawn, and as the lines and arcs of its export.

python scripts/draw_drawings.py        needs pip install -e ".[dev]"
"""

import json
import tempfile
from pathlib import Path

import ezdxf
import matplotlib.pyplot as plt
import numpy as np

from fair_curves.addon.command.convert import convert
from fair_curves.addon.command.request import Request
from fair_curves.addon.files.formats import ArcFormat
from fair_curves.solver.toolkit import evaluate

ROOT = Path(__file__).resolve().parent.parent
BLUE, ORANGE, GREY = "#1f6fd0", "#e07b1a", "#444444"

if __name__ == "__main__":
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 2.6), layout="constrained")
    with tempfile.TemporaryDirectory() as folder:
        source, curves, arcs = ROOT / "examples" / "plate.svg", Path(folder, "a.json"), Path(folder, "a.dxf")
        convert(source, curves, None, Request())
        convert(source, arcs, None, Request(arcs=ArcFormat(True, 0.02)))
        for curve in json.loads(curves.read_text("utf-8"))["curves"]:
            segments = np.array(curve["segments"])[..., :2]
            left.plot(*evaluate(segments, np.linspace(0, 1, 40)).reshape(-1, 2).T, color=BLUE)
            left.plot(*segments[:, 0].T, ".", color=GREY)
        pieces = ezdxf.readfile(arcs).modelspace()
    for index, piece in enumerate(pieces):
        points = np.array([point.xyz[:2] for point in ezdxf.path.make_path(piece).flattening(0.005)])
        right.plot(*points.T, color=GREY if piece.dxftype() == "LINE" else (BLUE, ORANGE)[index % 2])
    for axes, title in (
        (left, "As drawn, 80 × 40 mm"),
        (right, f"{len(pieces)} lines and arcs, within 0.02 mm"),
    ):
        axes.set(title=title, aspect="equal")
        axes.axis("off")
    figure.savefig(ROOT / "docs" / "images" / "drawings.png", dpi=100)
