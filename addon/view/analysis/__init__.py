"""Measures the curves that an artist sees, and gives the colours and words for what it finds."""
