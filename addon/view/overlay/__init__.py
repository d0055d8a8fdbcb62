"""The overlay in the viewport, its settings, and its panels in the sidebar."""
