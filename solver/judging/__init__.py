"""Measures finished segments, and finds their faults, whichever scheme made them."""
