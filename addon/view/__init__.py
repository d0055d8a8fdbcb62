"""Seeing a curve's shape: in the viewport, in the sidebar's report, and in rendered previews."""
