"""The overlay shows the Fair Curve modifier's result."""

import bpy
import numpy as np
import pytest
import scenery

from fair_curves.solver import Fair, fit


def modified(kind, points):
    obj = getattr(scenery, kind)(points)
    assert bpy.ops.fair_curves.add_modifier() == {"FINISHED"}
    return obj


@pytest.mark.parametrize("kind", ["wire", "curve", "hair"])
def test_it_is_read_wherever_blender_allows(curves, analyse, draw, hands, kind):
    obj = modified(kind, points := curves.helix(-1))
    obj.location.x = 0.5
    found = analyse(obj)
    if bpy.app.version < (4, 5) and kind != "hair":
        assert (found.parts, "4.5 or later" in found.warnings[0]) == ([], True)
        return
    wanted = fit(points, Fair(steady=True)).segments + np.array([0.5, 0, 0])
    np.testing.assert_allclose(found.parts[0].chains.segments, wanted, atol=2e-3)
    assert hands(draw(), least=0.1) == {"left"}
    obj.modifiers[0].show_viewport = False
    assert draw().any() == (kind == "curve")


def test_a_later_modifier_that_leaves_no_curve_is_explained(curves, analyse, draw):
    obj = modified("hair", curves.helix())
    tree = obj.modifiers[0].node_group
    tree.links.remove(next(link for link in tree.links if link.to_node.type == "GROUP_OUTPUT"))
    assert "no Bézier curve" in analyse(obj).warnings[0]
    assert not draw().any()


def test_it_can_be_baked_but_has_no_points_to_select(curves):
    modified("hair", curves.helix())
    assert not bpy.ops.fair_curves.select_faults.poll()
    assert bpy.ops.fair_curves.bake_preview() == {"FINISHED"}
