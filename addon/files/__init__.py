"""Readers and writers of files. Needs no Blender."""
