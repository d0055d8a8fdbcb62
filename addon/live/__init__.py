"""Curves that update themselves: the live link, which follows a source, and Keep Fair."""
