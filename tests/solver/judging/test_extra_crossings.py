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


def test_a_lawn_gets_a_fault_for_the_crossings_that_its_path_lacks():
    spline = fit(LAWN)
    assert crossings(drawn(spline)) > 2  # its path crosses one row, and passes through the end of the next
    assert faults(spline)
    assert not faults(fit(LAWN, corners=range(len(LAWN))))
    loose = fit(LAWN, Strain())
    assert bool(faults(loose)) == (crossings(drawn(loose)) > 2)


def test_a_figure_of_eight_is_left_alone():
    for count in (9, 16, 200):
        turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
        notes = fit(np.column_stack([np.sin(turn), np.sin(2 * turn)]), closed=True).report.notes
        assert not [note for note in notes if "cross" in note.message]


def test_rows_with_one_crossing_far_away_have_a_fault_for_any_more():
    rng, paths = np.random.default_rng(0), []
    for _ in range(12):
        rows = np.column_stack([rng.uniform(2, 10, 6).cumsum().repeat(2), np.tile([0, 50, 50, 0], 3)])
        paths.append(np.vstack([rows, rows[-1] + np.array([(0, -200), (60, -140), (-60, -140)])]))
    splines = fit_many(paths)
    added = [crossings(drawn(spline)) > 1 for spline in splines]
    assert any(added)
    assert [bool(faults(spline)) for spline in splines] == added
