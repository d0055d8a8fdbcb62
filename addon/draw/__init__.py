"""The Draw tool's parts: where a click lands, the points so far, and what the viewport shows meanwhile."""
