"""From the caller's points to checked paths, the shape that they prescribe, and pieces without corners."""
