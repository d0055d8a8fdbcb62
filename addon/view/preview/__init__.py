"""The parts of a baked tube and of a PNG."""
