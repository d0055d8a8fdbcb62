"""What ezdxf and svgelements see in a drawing, as polylines in metres with y up, and their distances."""

import ezdxf
import numpy as np
import svgelements
from ezdxf import units
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree

from fair_curves.solver.toolkit import evaluate

STEPS = 200  # for each segment, span or arc


def traced(segments, weights=None, steps=STEPS):
    t = np.linspace(0, 1, steps + 1)
    weights = np.ones((*segments.shape[:2], 1)) if weights is None else weights[..., None]
    return (evaluate(segments * weights, t) / evaluate(weights, t)).reshape(-1, 3)


def entity_points(entity):
    match entity.dxftype():
        case "LINE":
            points = [entity.dxf.start, entity.dxf.end]
        case "ARC":
            points = entity.vertices(entity.angles(2 * STEPS))
        case "CIRCLE":
            points = entity.vertices(np.linspace(0, 360, 10 * STEPS))
        case "ELLIPSE":
            points = entity.vertices(entity.params(10 * STEPS))
        case "SPLINE":
            tool = entity.construction_tool()
            knots, control = np.array(tool.knots()), np.array([tuple(each) for each in tool.control_points])
            weights = np.array(tool.weights() or np.ones(len(control)))[:, None]
            breaks = np.unique(knots[tool.degree : len(control) + 1])
            at = np.linspace(breaks[:-1], breaks[1:], STEPS + 1).T.ravel()
            found = BSpline(knots, np.hstack([control * weights, weights]), tool.degree)(at)
            return found[:, :3] / found[:, 3:]
        case _:
            points = ezdxf.path.make_path(entity).flattening(1e-6)
    return np.array([tuple(point) for point in points])


def dxf_lines(path):
    """The document, which must pass the audit, and a polyline for each entity."""
    document = ezdxf.readfile(path)
    audit = document.audit()
    assert not audit.errors + audit.fixes
    metres = units.conversion_factor(document.units, units.M)
    return document, [metres * entity_points(entity) for entity in document.modelspace()]


def svg_lines(path):
    """A polyline for each subpath, placed by the viewBox's own origin."""
    document, lines = svgelements.SVG.parse(str(path), reify=False, ppi=96), []
    origin = complex(*svgelements.Matrix(document.viewbox_transform).point_in_matrix_space((0, 0)))
    for shape in (each for each in document.elements() if isinstance(each, svgelements.Shape)):
        a, b, c, d, e, f = (getattr(shape.transform, name) for name in "abcdef")
        for subpath in svgelements.Path(shape.segments(transformed=False)).as_subpaths():
            drawn = [each for each in subpath if not isinstance(each, svgelements.Move)]
            x, y = np.concatenate([each.npoint(np.linspace(0, 1, STEPS + 1)) for each in drawn]).T
            lines.append(np.c_[a * x + c * y + e - origin.real, origin.imag - (b * x + d * y + f), 0 * x])
    return [line * 0.0254 / 96 for line in lines]


def farthest(lines, others):
    """How far any of the first polylines' points is from the second polylines."""
    starts = np.concatenate([line[:-1] for line in others])
    steps = np.concatenate([np.diff(line, axis=0) for line in others])
    parts = np.ceil(
        500 * np.linalg.norm(steps, axis=1) / np.ptp(np.concatenate(others), axis=0).max()
    ).astype(int)
    edge = np.arange(len(parts)).repeat(parts)
    steps = steps[edge] / parts[edge, None]
    starts = starts[edge] + steps * (np.arange(len(edge)) - (np.cumsum(parts) - parts)[edge])[:, None]
    points = np.concatenate(lines)
    points = points[:: len(points) // 3000 + 1]

    def distances(points, edges):
        offsets, own = points[:, None] - starts[edges], steps[edges]
        shares = ((offsets * own).sum(axis=-1) / (own**2).sum(axis=-1)).clip(0, 1)
        return np.linalg.norm(offsets - shares[..., None] * own, axis=2).min(axis=1)

    bounds = distances(points, cKDTree(starts + steps / 2).query(points, k=16)[1])
    found = 0.0
    for at in np.argsort(-bounds)[:200]:  # many short edges nearby can hide the nearest one
        if bounds[at] <= found:
            return found
        found = max(found, *distances(points[at : at + 1], slice(None)))
    return max(found, bounds[at])


def apart(lines, others):
    """The Hausdorff distance."""
    return max(farthest(lines, others), farthest(others, lines))


def size_of(lines):
    return np.ptp(np.concatenate(lines), axis=0).max()
