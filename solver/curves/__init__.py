"""Finished curves, many in one set of arrays."""
