"""Write the example files beside this one, each from a formula."""

from pathlib import Path

import numpy as np


def knot() -> np.ndarray:
    """A figure-eight knot, standing upright. It is its own mirror image, so it has both hands."""
    t = np.linspace(0, 2 * np.pi, 29)
    reach = 2 + np.cos(2 * t)
    return np.stack([reach * np.sin(3 * t), 1.2 * np.sin(4 * t), reach * np.cos(3 * t)], axis=1) * 0.55


def tendril() -> np.ndarray:
    """A climbing plant's tendril: a right-handed coil that turns round and goes on left-handed."""
    t = np.linspace(-1, 1, 31)
    angle = -15 * np.hypot(t, 0.08) + 0.4
    radius = 0.75 - 0.4 * t**2
    return np.stack([radius * np.cos(angle), radius * np.sin(angle), 1.7 * t], axis=1)


def seam() -> np.ndarray:
    """The seam of a tennis ball, whose twist changes hand four times."""
    t = np.linspace(0, 2 * np.pi, 17) + np.pi / 16
    a, b = 0.95, 0.45
    x, y = a * np.cos(t) + b * np.cos(3 * t), a * np.sin(t) - b * np.sin(3 * t)
    return np.stack([x, y, 2 * np.sqrt(a * b) * np.sin(2 * t)], axis=1)


def paths() -> list[str]:
    """Three sparse 3D paths side by side. A last point that repeats the first closes a path."""
    lines = ["path,x,y,z"]
    for shape, shift in ((tendril, -3.3), (knot, 0.0), (seam, 3.9)):
        lines += rows(shape() + np.array([shift, 0, 0]), f"{shape.__name__},{{:.3f}},{{:.3f}},{{:.3f}}")
    return lines


def wing() -> list[str]:
    """The NACA 2412 section, from the trailing edge over the top and back, as airfoil tables have it."""
    angle = np.linspace(0, 2 * np.pi, 25)
    x = (1 + np.cos(angle)) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    reach = np.where(x < 0.4, 0.4, 0.6)
    camber, slope = 0.02 * (1 - ((x - 0.4) / reach) ** 2), np.arctan(-0.04 * (x - 0.4) / reach**2)
    offset = np.sign(np.pi - angle) * half
    outline = np.stack([x - offset * np.sin(slope), camber + offset * np.cos(slope)], axis=1)
    return ["NACA 2412", *rows(outline, "{:8.5f} {:8.5f}", digits=5)]


def stroke() -> list[str]:
    """Three loops drawn by a shaky hand, as a European spreadsheet saves them."""
    t = np.linspace(0, 1, 240)
    angle = 7 * np.pi * t
    points = np.stack([120 * t + 14 * np.sin(angle), (10 + 12 * t) * (1 - np.cos(angle))], axis=1)
    points += np.random.default_rng(0).normal(0, 0.12, points.shape)
    lines = rows(np.column_stack([4 * t, points]), "{:.2f};{:.2f};{:.2f}", digits=2)
    return ["Pen stroke", "Time (s);X (mm);Y (mm)", *(line.replace(".", ",") for line in lines)]


def wires() -> list[str]:
    """A coiled lead that forks into two, and a loose ring: four paths in two objects."""
    t = np.linspace(0, 1, 16)
    coil = np.stack([3 * t - 3, 0.5 * np.sin(5 * np.pi * t), 0.5 + 0.5 * np.cos(5 * np.pi * t)], axis=1)
    arms = [
        [0.3, -0.6, 0.3],
        [1, -0.8, 0.9],
        [1.8, -0.3, 1.3],
        [0.4, -0.5, -0.3],
        [1.1, -0.4, -0.7],
        [1.9, 0.3, -0.6],
    ]
    angle = np.arange(7) * 2 * np.pi / 7
    ring = np.stack([2.8 + 0.6 * np.cos(angle), 0.2 * np.sin(2 * angle), 0.3 + 0.6 * np.sin(angle)], axis=1)
    vertex = "v {:.3f} {:.3f} {:.3f}"
    lead = [*rows(np.vstack([coil, arms]), vertex), f"l {' '.join(map(str, range(1, 20)))}", "l 16 20 21 22"]
    return ["o Lead", *lead, "o Ring", *rows(ring, vertex), "l 23 24 25 26 27 28 29 23"]


def trail() -> list[str]:
    """A GPS track that winds up a hill."""
    t = np.linspace(0, 1, 40)
    places = np.stack([46.5 + 0.004 * t, 8 + 0.002 * (1 - 0.6 * t) * np.sin(14 * t), 1200 + 150 * t], axis=1)
    return [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx version="1.1" creator="Fair Curves" xmlns="http://www.topografix.com/GPX/1/1">',
        "<trk><name>Trail</name><trkseg>",
        *rows(places, '<trkpt lat="{:.6f}" lon="{:.6f}"><ele>{:.1f}</ele></trkpt>', 6),
        "</trkseg></trk>",
        "</gpx>",
    ]


def rows(points: np.ndarray, form: str, digits: int = 3) -> list[str]:
    return [
        form.format(*point) for point in np.round(points, digits) + 0.0
    ]  # adding zero turns -0.0 into 0.0


if __name__ == "__main__":
    for name, make in {
        "paths.csv": paths,
        "wing.dat": wing,
        "stroke.csv": stroke,
        "wires.obj": wires,
        "trail.gpx": trail,
    }.items():
        Path(__file__).with_name(name).write_text("\n".join(make()) + "\n", encoding="utf-8")
