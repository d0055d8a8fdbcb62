"""Files of the releases open with their options in the recipe. Libraries and newer data are left alone."""

import re
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from buttons import panel
from linking import ELBOWS, assert_is_pipe, problem, recipe
from scenery import choose, refused, state

pytestmark = pytest.mark.usefixtures("scene")

RELEASES = Path(__file__).parents[2] / "release"
JOBS = str(RELEASES / "0.2.0" / "jobs.blend")


def opened(file=JOBS):
    bpy.ops.wm.open_mainfile(filepath=str(file), load_ui=False)
    return bpy.data.objects


def stored(curve):
    return {
        key: re.sub(r"<bpy.*?>", "", repr(value.to_dict()))
        for key, value in curve.items()
        if hasattr(value, "to_dict")
    }


@pytest.fixture
def changed(extension, tmp_path):
    """The released file, after a change that was made with the extension off."""

    def changed(change):
        bpy.ops.preferences.addon_disable(module=extension.__name__)
        try:
            change(opened())
            bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "changed.blend")))
            before = {
                obj.name: (state(obj), stored(obj.data)) for obj in bpy.data.objects if obj.type == "CURVE"
            }
        finally:
            bpy.ops.preferences.addon_enable(module=extension.__name__)
        return opened(file), before

    return changed


def test_each_curve_shows_its_options_and_is_unchanged(changed):
    objects, before = changed(lambda objects: None)
    wanted = {
        "Orphan Curve": {"preset": "PIPE", "width": 0.3, "fillet": 0.6, "follows": "NOTHING"},
        "Linked Curve": {"preset": "PIPE", "fillet": 0.6, "follows": "SOURCE", "source_name": "Linked"},
        "Road Curve": {"preset": "ROAD", "width": 0.2, "tilt": "BANK", "bank_speed": 2.0},
        "Kept Curve": {"slack": 0.8, "follows": "OWN_POINTS"},
        "Held": {"follows": "OWN_POINTS"},
    }
    for name, options in wanted.items():
        assert not problem(objects[name])
        assert {key: getattr(recipe(objects[name]), key) for key in options} == pytest.approx(options)
        assert state(objects[name]) == before[name][0]


def test_an_old_pipe_has_its_route():
    made = choose(opened()["Orphan Curve"])
    recipe(made).fillet = 0.9
    assert_is_pipe(made, ELBOWS, width=0.3, fillet=0.9)


def test_it_has_it_after_apply_transform_in_the_old_release(changed):
    def apply(objects):
        choose(objects["Orphan Curve"]).location.x = 5
        bpy.ops.object.transform_apply()

    made = choose(changed(apply)[0]["Orphan Curve"])
    recipe(made).fillet = 0.9
    assert_is_pipe(made, np.add(ELBOWS, (5, 0, 0)), width=0.3, fillet=0.9)


@pytest.mark.parametrize("name", ["Orphan Curve", "Linked Curve"])
@pytest.mark.parametrize("part", ["co", "handle_left"])
def test_old_hand_edits_are_still_known(changed, name, part):
    def by_hand(objects):
        getattr(objects[name].data.splines[0].bezier_points[2], part).z += 0.5

    objects, before = changed(by_hand)
    recipe(objects[name]).fillet = 0.9
    assert "edited by hand" in problem(objects[name])
    assert state(objects[name]) == before[name][0]


@pytest.mark.parametrize(
    ("name", "key", "change"),
    [
        ("Orphan Curve", "fair_curves", {"format": 99}),
        ("Orphan Curve", "fair_curves", {"choices": '{"format": 1, "preset": "RIVER"}'}),
        ("Linked Curve", "fair_curves_link_memory", {"format": 99}),
        ("Kept Curve", "fair_curves_keep", {"format": 99}),
    ],
)
def test_newer_data_is_left_alone(changed, name, key, change):
    objects, before = changed(lambda objects: objects[name].data[key].update(change))
    choose(objects[name])
    assert "newer Fair Curves" in panel("recipe").text
    refused(bpy.ops.fair_curves.edit_route, "newer Fair Curves")
    refused(bpy.ops.fair_curves.refair, "newer Fair Curves|follows its source")
    assert (state(objects[name]), stored(objects[name].data)) == before[name]


def test_a_newer_recipe_is_left_alone():
    made = choose(opened()["Orphan Curve"])
    recipe(made).format, before = 99, state(made)
    choices = recipe(made).choices
    recipe(made).fillet = 0.9
    assert "newer Fair Curves" in panel("recipe").text
    refused(bpy.ops.fair_curves.refair, "newer Fair Curves")
    assert (state(made), recipe(made).choices) == (before, choices)


@pytest.mark.parametrize("how", ["link", "append"])
def test_a_library_is_migrated_only_when_it_is_appended(how, tmp_path):
    library = shutil.copy(JOBS, tmp_path)
    getattr(bpy.ops.wm, how)(
        directory=f"{library}/Object", files=[{"name": "Linked Curve"}, {"name": "Linked"}]
    )
    made = choose(bpy.data.objects["Linked Curve"])
    assert ("linked from a library" in panel("link").text) == (how == "link")
    assert made.data.is_property_set("fair_curves_recipe") == (how == "append")
    assert ("written" in made.data["fair_curves_link_memory"]) == (how == "link")


def test_an_unlinked_curve_of_the_first_release_takes_options():
    made = opened(RELEASES / "0.1.0" / "links.blend")["Plain Curve"]
    recipe(made).follows = "NOTHING"
    recipe(made).closed = True
    assert not problem(made)
    assert made.data.splines[0].use_cyclic_u
