"""Fair Curves: fair Bézier and NURBS curves through vertex paths.

Nothing is imported at the top, so that ``fair_curves.solver`` works without Blender.
"""


def register() -> None:
    """Blender calls this when the extension is enabled."""
    from . import addon

    addon.register()


def unregister() -> None:
    """Blender calls this when the extension is disabled."""
    from . import addon

    addon.unregister()
