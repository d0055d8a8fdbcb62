"""The options as Blender properties, and how panels lay them out."""
