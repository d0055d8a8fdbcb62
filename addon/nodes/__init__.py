"""The Fair Curve modifier: the steady curve as Geometry Nodes, which need no Python once built."""
