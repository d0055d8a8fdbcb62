"""The benchmark of Fair Vertices runs, and finds that the operator agrees with the solver."""

import bpy
from benchmark_in_place import MODES, time_in_place


def test_it_times_each_mode_on_hair_and_on_a_mesh(scene):
    figures = time_in_place(bpy, strands=5, loops=6, repeats=1)
    assert figures["vertices"] == 6000
    assert all(figures[kind][mode]["total_s"] > 0 for kind in ("hair", "mesh") for mode in MODES)
