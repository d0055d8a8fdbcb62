"""Make Mesh: reads a curve's body, has `solver.meshing` build it, welds it, and writes Blender's mesh."""
