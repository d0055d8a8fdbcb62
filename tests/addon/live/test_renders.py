"""A rendered frame shows the curve on its source, or else there is word of it."""

import bpy
import numpy as np
import pytest
from buttons import panel
from linking import by_shape_key, drawn, link, press, problem, render
from scenery import HELIX, LIFTED, SADDLE, assert_close, choose, column, edit, joints, make, mesh, wire

pytestmark = pytest.mark.usefixtures("scene")


def two_wires():
    return wire(HELIX, SADDLE + 9), range(9)


def tube():
    """The selection is the middle one of three rings."""
    rings = np.concatenate([np.add(SADDLE, (0, 0, z)) for z in (0, -9, 9)])
    quads = [(i, (i + 1) % 7, ring + (i + 1) % 7, ring + i) for ring in (7, 14) for i in range(7)]
    return mesh(rings, faces=quads), range(7)


def subdivided(source, *levels):
    for pair in levels:
        modifier = source.modifiers.new("Subdivision", "SUBSURF")
        modifier.levels, modifier.render_levels = pair


@pytest.mark.parametrize("levels", [[(1, 2)], [(3, 1)], [(0, 2)], [(2, 0)], [(1, 2), (1, 1)]], ids=str)
@pytest.mark.parametrize("build", [None, two_wires, tube])
def test_it_follows_the_renders_own_subdivision_level(scene, build, levels):
    source, selection = build() if build else (wire(HELIX), None)
    by_shape_key(source)
    source.active_shape_key_index = 0
    subdivided(source, *levels)
    scene.frame_set(6)  # so that the frame and the level change at once
    if selection:
        edit(source, selection)
    made = make(live=True, use_modifiers=True)
    bpy.ops.object.mode_set(mode="OBJECT")
    in_viewport = joints(made)

    frames = render(made, lambda depsgraph: (drawn(made, depsgraph), drawn(source, depsgraph)))
    edges = (7 if build is tube else 8) * 2 ** sum(level for _, level in levels)
    for path, vertices in frames:
        gaps = np.linalg.norm(path[:, None] - vertices, axis=2)
        assert len(set(gaps.argmin(axis=1))) == len(path) == edges + (build is not tube)
        assert gaps.min(axis=1).max() < 1e-5
        assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() < 25 / edges  # so, in order
    assert np.abs(frames[0][0] - frames[1][0]).max() > 0.1
    assert not problem(made)
    assert_close(joints(made), in_viewport)


def test_each_stale_frame_is_told_and_the_warning_outlasts_the_render(scene, capfd):
    source = wire(HELIX)
    source.vertex_groups.new(name="None")
    mask = source.modifiers.new("Mask", "MASK")
    mask.vertex_group, mask.show_viewport = "None", False
    made = make(live=True, use_modifiers=True)
    render(made)
    said = capfd.readouterr().out
    assert all(f"not following its source on frame {frame}. No vertices" in said for frame in (1, 11))
    assert not problem(choose(made))
    assert "did not follow on 2 frames from 1 to 11" in panel("link").text
    press(made, "DISMISS")
    assert "did not follow" not in panel("link").text


def test_a_link_from_a_library_says_on_which_frames_it_is_stale(tmp_path, capfd):
    by_shape_key(wire(HELIX))
    bpy.context.scene.frame_set(1)
    make(live=True)
    bpy.ops.wm.save_as_mainfile(filepath=(file := str(tmp_path / "library.blend")))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.link(directory=f"{file}/Object", files=[{"name": "Path"}, {"name": "Path Curve"}])
    render(bpy.data.objects["Path Curve"])
    said = capfd.readouterr().out
    assert "on frame 11. The curve is linked from a library" in said
    assert "on frame 1." not in said


def test_it_follows_while_blender_forbids_writes(scene):
    """As it does within any operator's poll, and for whole frames of a render in a window."""
    by_shape_key(wire(HELIX))
    scene.frame_set(1)
    made, seen = make(live=True), []

    class Forbidding(bpy.types.Operator):
        bl_idname = bl_label = "test.forbidding"

        @classmethod
        def poll(cls, context):
            with pytest.raises(AttributeError, match="not allowed"):
                made.pass_index = 1
            scene.frame_set(11)
            seen.append(column(made.data.splines[0], "co"))
            return True

    bpy.utils.register_class(Forbidding)
    try:
        assert bpy.ops.test.forbidding.poll()
    finally:
        bpy.utils.unregister_class(Forbidding)
    assert_close(seen, [LIFTED])
    assert not problem(made)


@pytest.fixture
def forbidden(installed, monkeypatch):
    """Makes the link's next writes fail half way, with Blender's words for a write while a panel draws."""
    follow, left = installed("addon.live.rebuild"), [0]
    write = follow.rewrite

    def rewrite(curve, *arguments):
        if left[0]:
            left[0] -= 1
            curve.splines[0].bezier_points[0].co.x += 1
            raise AttributeError("Writing to ID classes in this context is not allowed: Curve datablock")
        return write(curve, *arguments)

    monkeypatch.setattr(follow, "rewrite", rewrite)
    return left


def test_a_write_waits_until_blender_allows_it(scene, forbidden):
    by_shape_key(wire(HELIX))
    scene.frame_set(1)
    made, forbidden[0] = make(live=True), 3
    assert_close(render(made), [HELIX, LIFTED])
    assert forbidden == [0]


def test_a_write_that_is_never_allowed_is_told_and_made_up_for(scene, forbidden, capfd):
    by_shape_key(wire(HELIX))
    scene.frame_set(1)
    made, forbidden[0] = make(live=True), -1
    render(made)
    assert "on frame 11. Blender allowed no change" in capfd.readouterr().out
    forbidden[0] = 0
    scene.frame_set(1)
    assert not problem(made)
    assert_close(joints(made), HELIX)


def by_its_data(leader):
    choose(leader)
    return make(live=True, use_modifiers=True)


def by_a_modifier(leader):
    source = wire([(0, 0, 0), (1, 0, 0), (2, 0, 0)], name="Bent")
    source.modifiers.new("Curve", "CURVE").object = leader
    return make(live=True, use_modifiers=True)


@pytest.mark.parametrize("build", [by_its_data, by_a_modifier])
def test_a_link_that_reads_what_another_wrote_is_not_a_frame_late(scene, build):
    by_shape_key(wire(HELIX))
    second = build(make(live=True))
    second.data.name = "Ahead in the list"
    wanted = []
    for frame in (1, 11):
        scene.frame_set(frame)
        wanted.append(joints(second))
        scene.frame_set(frame)
        link(second).source.update_tag()
        assert_close(joints(second), wanted[-1])
    assert np.abs(wanted[0] - wanted[1]).max() > 0.01
    assert_close(render(second), wanted)


def test_persistent_data_stops_only_such_a_link_and_says_so(scene, capfd):
    by_shape_key(wire(HELIX))
    by_a_modifier(leader := make(live=True))
    scene.render.use_persistent_data = True
    assert_close(render(leader), [HELIX, LIFTED])
    said = capfd.readouterr().out
    assert "Bent Curve is not following its source on frame 11" in said
    assert "Persistent Data off" in said


def test_the_curves_own_animation_goes_on_in_a_render(scene):
    by_shape_key(wire(HELIX))
    made = make(live=True)
    for frame, made.data.extrude, made.scale.x in ((1, 0.25, 1), (11, 0.5, 2)):
        made.data.keyframe_insert("extrude", frame=frame)
        made.keyframe_insert("scale", frame=frame)
    scene.frame_set(6)

    def animated(depsgraph):
        shown = made.evaluated_get(depsgraph)
        sides = shown.to_mesh().vertices
        return (sides[0].co - sides[1].co).length / 2, shown.matrix_world[0][0]

    assert_close(render(made, animated), [(0.25, 1), (0.5, 2)])


@pytest.mark.parametrize("preset", ["CABLE", "PIPE", "ROAD", "CAMERA", "LOGO"])
def test_a_finished_body_is_rendered_as_the_viewport_shows_it(scene, preset, capfd):
    source = wire(SADDLE * (1, 1, 0), closed=True)
    for frame, source.rotation_euler.x, source.scale.x in ((1, 0, 1), (11, 0.5, 2)):
        source.keyframe_insert("rotation_euler", frame=frame)
        source.keyframe_insert("scale", frame=frame)
    scene.frame_set(1)
    made = make(live=True, preset=preset)

    def shown(depsgraph):
        obj = made.evaluated_get(depsgraph)
        return np.array([obj.matrix_world @ each.co for each in obj.to_mesh().vertices])

    for frame, rendered in zip((1, 11), render(made, shown), strict=True):
        scene.frame_set(frame)
        assert_close(rendered, shown(bpy.context.evaluated_depsgraph_get()), 1e-4)
    assert "not following" not in capfd.readouterr().out
