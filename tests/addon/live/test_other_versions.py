"""Links from an older Blender, and from a newer Fair Curves."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from buttons import panel
from linking import lift, link, press, problem, render
from scenery import HELIX, LIFT, assert_close, choose, edit, joints, make, refused, state, wire

pytestmark = pytest.mark.usefixtures("scene")

RELEASED = str(Path(__file__).parents[2] / "release" / "0.1.0" / "links.blend")  # written by Blender 4.2


def test_an_old_link_is_unlinked_without_a_trace(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=RELEASED, load_ui=False)
    press(bpy.data.objects["Plain Curve"], "UNLINK")
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "unlinked.blend")))
    bpy.ops.wm.open_mainfile(filepath=file, load_ui=False)
    source, made = bpy.data.objects["Plain"], bpy.data.objects["Plain Curve"]
    lift(source)
    assert_close(joints(made), HELIX)
    assert set(made.data.keys()) - {"fair_curves_recipe"} == {"fair_curves"}
    assert source.users == 1
    assert not made.data.animation_data.drivers


def test_an_old_link_to_a_selection_follows_an_extrusion():
    bpy.ops.wm.open_mainfile(filepath=RELEASED, load_ui=False)
    edit(choose(bpy.data.objects["Part"]), [6])
    bpy.ops.mesh.extrude_region_move(TRANSFORM_OT_translate={"value": LIFT})
    assert_close(joints(bpy.data.objects["Part Curve"])[[0, -1]], [HELIX[1], HELIX[6] + LIFT])


def choosing(text):
    return lambda obj: setattr(link(obj), "choices", text)


def with_a_new_kind_of_note(obj):
    record, one = obj.data["fair_curves"], np.zeros(1, "<i4")
    kind = one + len(record["kinds"].split())
    notes = {"note_spline": one, "note_joint": one, "note_kind": kind}
    record.update({"kinds": record["kinds"] + " knot"} | {key: each.tobytes() for key, each in notes.items()})


def everything(obj):
    stored = [obj.data[key].to_dict() for key in ("fair_curves", "fair_curves_link_memory")]
    return state(obj), stored, link(obj).choices


SPOILERS = {
    "format": (choosing('{"format": 99}'), "newer Fair Curves"),
    "scheme": (choosing('{"format": 1, "scheme": "CLOTHOID", "slack": 0.5}'), "newer Fair Curves"),
    "preset": (choosing('{"format": 1, "preset": "RIVER"}'), "newer Fair Curves"),
    "option": (choosing('{"format": 1, "springiness": 2.0}'), "newer Fair Curves"),
    "value": (choosing('{"format": 1, "output": "SPIRAL"}'), "newer Fair Curves"),
    "note": (with_a_new_kind_of_note, "newer Fair Curves"),
    "memory": (lambda obj: obj.data["fair_curves_link_memory"].update({"format": 2}), "newer Fair Curves"),
    "damage": (lambda obj: obj.data["fair_curves_link_memory"].pop("counts"), "damaged"),
}


@pytest.mark.parametrize(("spoil", "message"), SPOILERS.values(), ids=SPOILERS)
def test_a_link_that_cannot_be_read_is_left_alone_and_says_why(spoil, message, capfd):
    source, made = wire(HELIX), make(live=True)
    spoil(made)
    before = everything(made)
    lift(source)
    if link(made).choices:
        link(made).slack = 0.7
    for action in ("RELINK", "DISCARD"):
        refused(bpy.ops.fair_curves.link, message, action=action)
    assert message in problem(made)
    assert message in panel("link").text
    render(made)
    assert everything(made) == before
    assert "Traceback" not in "".join(capfd.readouterr())
    press(made, "UNLINK")
    assert state(made) == before[0]
