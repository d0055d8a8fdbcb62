"""Seeing a curve's shape: the viewport overlay, the sidebar report, and rendered previews."""


def register() -> None:
    """Add the overlay, its panels and its operators to Blender."""


def unregister() -> None:
    """Remove everything that `register` added."""
