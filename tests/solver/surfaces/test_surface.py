import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.spatial import ConvexHull

from fair_curves.solver import FitError
from fair_curves.solver.surfaces import Surface


def soup(rng, count):
    """Triangles of very different sizes, some with no area."""
    corners = rng.normal(size=(count, 1, 3)) + rng.normal(size=(count, 3, 3)) * rng.random((count, 1, 1)) ** 4
    corners[1::7, 2], corners[2::11, 1:] = corners[1::7, 1], corners[2::11, :1]
    corners[3::13, 2] = corners[3::13, :2].mean(axis=1)
    return corners, Surface(corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3))


def ball(rng, count=300):
    points = rng.normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    faces = ConvexHull(points).simplices
    return Surface(points, np.where(np.linalg.det(points[faces])[:, None] > 0, faces, faces[:, ::-1]))


def distance_by_least_squares(point, corners):
    weights = nnls(np.vstack([(corners - point).T, np.ones(3)]), np.array([0, 0, 0, 1.0]))[0]
    return np.linalg.norm(weights @ corners / weights.sum() - point)


@pytest.mark.parametrize("count", [1, 5, 33, 300])
def test_nearest_agrees_with_least_squares_on_every_triangle(count):
    rng = np.random.default_rng(count)
    corners, surface = soup(rng, count)
    points = rng.normal(size=(12, 3)) * 1.5
    every = np.array([[distance_by_least_squares(p, each) for each in corners] for p in points])
    hits = surface.nearest(points)
    np.testing.assert_allclose(hits.distances, every.min(axis=1), atol=1e-7)
    np.testing.assert_allclose(every[np.arange(12), hits.faces], hits.distances, atol=1e-7)
    np.testing.assert_allclose(np.linalg.norm(hits.points - points, axis=1), hits.distances)
    reach = np.median(hits.distances)
    near = surface.nearest(points, reach)
    assert (near.found == (hits.distances <= reach)).all()
    assert np.isnan(near.points[~near.found]).all()


def test_rays_agree_with_a_linear_solve_for_every_triangle():
    rng = np.random.default_rng(1)
    corners, surface = soup(rng, 400)
    a, b, c = corners[np.linalg.norm(surface.face_normals(np.arange(400)), axis=1) > 0.5].transpose(1, 0, 2)
    proper = np.linalg.norm(np.cross(b - a, c - a), axis=1) > 1e-14
    a, b, c = a[proper], b[proper], c[proper]
    origins, directions = rng.normal(size=(2, 600, 3))
    directions[::3] = (0, 0, -2)
    wanted = []
    for origin, direction in zip(origins, directions, strict=True):
        ray = np.broadcast_to(-direction / np.linalg.norm(direction), a.shape)
        v, w, t = np.linalg.solve(np.stack([b - a, c - a, ray], axis=2), (origin - a)[..., None])[..., 0].T
        wanted.append(t[(v >= 0) & (w >= 0) & (v + w <= 1) & (t >= 0)].min(initial=np.inf))
    assert 100 < np.isfinite(wanted).sum() < 500
    np.testing.assert_allclose(surface.cast(origins, directions).distances, wanted)
    assert (surface.cast(origins, directions, 0.5).found == (np.array(wanted) <= 0.5)).all()


def test_no_ray_slips_through_a_vertex_of_a_closed_mesh():
    surface = ball(np.random.default_rng(2))
    np.testing.assert_allclose(surface.cast(0 * surface.vertices, surface.vertices).distances, 1)


def test_a_ball_has_radial_normals_and_an_inside():
    rng = np.random.default_rng(3)
    surface, points = ball(rng, 2000), rng.normal(size=(200, 3)) * 0.7
    radii, hits = np.linalg.norm(points, axis=1), surface.nearest(points)
    assert ((surface.smooth_normals(hits) * hits.points).sum(axis=1) > 0.98).all()
    clear = abs(radii - 1) > 0.02
    assert (surface.contains(points) == (radii < 1))[clear].all()


def test_nothing_is_inside_a_sheet():
    sheet = Surface([(-99, -99, 0), (99, -99, 0), (0, 99, 0)], [(0, 1, 2)])
    assert not sheet.contains([(0, 0, 1), (0, 0, -1)]).any()


def test_no_queries_give_no_hits():
    surface, none = ball(np.random.default_rng(4)), np.zeros((0, 3))
    assert surface.nearest(none).points.shape == surface.cast(none, (0, 0, 1)).points.shape == (0, 3)


@pytest.mark.parametrize(
    ("vertices", "triangles", "message"),
    [
        (np.eye(3), [], "at least one face"),
        (np.eye(3), [(0, 1, 3)], "from 0 to 2"),
        (np.eye(3), [(0, 1, 2, 0)], r"shaped \(m, 3\)"),
        (np.eye(3)[:, :2], [(0, 1, 2)], r"shaped \(n, 3\)"),
        ([(0, 0, 0), (1, np.nan, 0), (0, 1, 0)], [(0, 1, 2)], "vertex 1: .*NaN"),
    ],
)
def test_a_bad_mesh_is_refused(vertices, triangles, message):
    with pytest.raises(FitError, match=message):
        Surface(vertices, triangles)


def test_a_swept_segment_stops_where_the_nearest_of_many_rays_from_it_does():
    rng = np.random.default_rng(5)
    surface, (starts, edges, directions) = ball(rng, 60), rng.normal(size=(3, 60, 3))
    starts, shares = 1.3 * starts, np.linspace(0, 1, 400)[:, None, None]
    rays = surface.cast((starts + shares * edges).reshape(-1, 3), np.tile(directions, (400, 1))).distances
    wanted = rays.reshape(400, -1).min(axis=0)
    is_apart = ~surface.cast(starts, edges, np.linalg.norm(edges, axis=1)).found
    found = surface.sweep(starts, starts + edges, directions, np.inf)
    assert np.isfinite(wanted[is_apart]).sum() > 5
    np.testing.assert_allclose(found[is_apart], wanted[is_apart], atol=0.02)
