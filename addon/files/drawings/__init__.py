"""CAD and vector drawings: DXF in, and SVG in and out."""
