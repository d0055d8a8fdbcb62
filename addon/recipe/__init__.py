"""Options and source paths in, control points out. Needs no Blender."""
