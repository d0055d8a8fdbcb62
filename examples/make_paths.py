"""Write paths.csv beside this file: three sparse 3D paths that twist both ways."""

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


def main() -> None:
    """Set the paths side by side. A last point that repeats the first closes a path."""
    lines = ["path,x,y,z"]
    for shape, shift in ((tendril, -2.9), (knot, 0.0), (seam, 3.4)):
        points = np.round(shape() + np.array([shift, 0, 0]), 3) + 0.0  # adding zero turns -0.0 into 0.0
        lines += [f"{shape.__name__},{x:.3f},{y:.3f},{z:.3f}" for x, y, z in points]
    Path(__file__).with_name("paths.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
