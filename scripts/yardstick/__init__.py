"""Generated paths, and ways to measure a curve that share no code with the solver.

The benchmark, the docs' pictures and the tests all use these.
"""
