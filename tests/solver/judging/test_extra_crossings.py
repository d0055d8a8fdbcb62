"""A path that crosses itself does not excuse every crossing of its curve."""

import numpy as np

from fair_curves.solver import Strain, fit, fit_many

LAWN = [
    (0, 0),
    (0, 50),
    (-10, 50),
    (-10, 0),
    (-20, 0),
    (-20, 50),
    (-30, 50),
    (-30, 0.5),
    (10, -0.5),
    (10, 50),
    (20, 50),
    (20, 0),
]


def crossings(line):
    """Of a polyline, by brute force."""
    z = line[:, 0] + 1j * line[:, 1]
    a, step = z[:-1], np.diff(z)
    sides = ((z[None] - a[:, None]) * step[:, None].conj()).imag
    straddles = sides[:, :-1] * sides[:, 1:] < -1e-18
    return np.count_nonzero(np.triu(straddles & straddles.T, 2))


def faults(spline):
    return [note.vertex for note in spline.report.faults if note.kind == "crossing"]


def drawn(spline):
    return spline.position(np.linspace(0, len(spline.segments), 100 * len(spline.segments) + 2))


def test_a_lawn_gets_no_crossing_of_its_own_or_a_fault():
    spline = fit(LAWN)
    assert crossings(drawn(spline)) <= 2  # its path crosses one row, and passes through the end of the next
    assert not spline.report.faults
    loose = fit(LAWN, Strain())
    assert bool(faults(loose)) == (crossings(drawn(loose)) > 2)


def test_a_figure_of_eight_is_left_alone():
    for count in (9, 16, 200):
        turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
        notes = fit(np.column_stack([np.sin(turn), np.sin(2 * turn)]), closed=True).report.notes
        assert not [note for note in notes if "cross" in note.message]


def test_rows_with_one_crossing_far_away_keep_just_that():
    rng, paths = np.random.default_rng(0), []
    for _ in range(12):
        rows = np.column_stack([rng.uniform(2, 10, 6).cumsum().repeat(2), np.tile([0, 50, 50, 0], 3)])
        paths.append(np.vstack([rows, rows[-1] + np.array([(0, -200), (60, -140), (-60, -140)])]))
    assert [crossings(drawn(spline)) for spline in fit_many(paths)] == [1] * 12


def test_a_path_without_rows_is_blamed_only_for_crossings_that_it_lacks():
    paths = np.random.default_rng(0).uniform(size=(150, 7, 2))
    splines = fit_many([path for path in paths if crossings(path) == 1])
    added = [crossings(drawn(spline)) > 1 for spline in splines]
    reported = [bool(faults(spline)) for spline in splines]
    assert any(reported)
    assert all(is_added for is_added, is_reported in zip(added, reported, strict=True) if is_reported)
