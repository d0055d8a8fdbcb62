"""DXF and SVG, in and out."""
