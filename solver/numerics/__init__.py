"""Array arithmetic that knows nothing of paths: ragged layouts, Bézier segments, linear solves."""
