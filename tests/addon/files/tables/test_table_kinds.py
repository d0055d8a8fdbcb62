"""Poses, trees, paths side by side, radius and tilt; and the rows that are not read as points."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fair_curves.addon.files.limits import FileError

PLACES = np.array([[0.5, 1.25, 0], [1.5, -2.5, 0.75], [1.25, 3.125, 1], [-4, 1, 2.5]])
POSES = np.tile(np.eye(4), (4, 1, 1))
POSES[:, :3, :3], POSES[:, :3, 3] = Rotation.random(4, random_state=1).as_matrix(), PLACES
CLOCK = [[0.1], [0.25], [0.3], [0.7]]


def text(rows, mark=" "):
    return "".join(mark.join(f"{value:.5g}" for value in row) + "\n" for row in rows)


def lists(paths):
    return [path.points.tolist() for path in paths]


@pytest.mark.parametrize(
    "rows",
    [
        POSES.reshape(4, 16),
        POSES[:, :3].reshape(4, 12),
        POSES.transpose(0, 2, 1).reshape(4, 16),
        POSES[:, :3].transpose(0, 2, 1).reshape(4, 12),
        np.hstack([CLOCK, POSES[:, :3].reshape(4, 12)]),
        np.hstack([CLOCK, PLACES, Rotation.random(4, random_state=1).as_quat()]),
        POSES.reshape(16, 4),
        POSES[:, :3].reshape(12, 4),
    ],
)
@pytest.mark.parametrize("mark", [" ", ","])
def test_poses_give_their_positions(load, rows, mark):
    assert lists(load("poses.txt", text(rows, mark))) == [PLACES.tolist()]
    assert "position was read" in load.notes


def test_twelve_numbers_that_are_no_pose_get_no_advice_on_which_to_take(load):
    with pytest.raises(FileError, match=r"12 numbers.*--columns$"):
        load("a.txt", text(np.random.default_rng(0).normal(size=(6, 12))))


LEFT, RIGHT = [[0, 0, 0], [1, 2, 0], [3, 1, 0]], [[5, 6, 0], [7, 9, 0], [8, 4, 0]]


@pytest.mark.parametrize(
    ("header", "titles"),
    [
        ("Inner X (m),Inner Y (m),Outer X (m),Outer Y (m)", ["inner", "outer"]),
        ("x1,y1,x2,y2", ["a 1", "a 2"]),
        ("x,y,x,y", ["a 1", "a 2"]),
        ("x,y,x.1,y.1", ["a 1", "a 2"]),
    ],
)
def test_paths_side_by_side_may_differ_in_length(load, header, titles):
    rows = f"{header}\n0,0,5,6\n1,2,7,9\n"
    assert lists(load("a.csv", rows + "3,1,8,4\n")) == [LEFT, RIGHT]
    assert load.titles == titles
    assert lists(load("a.csv", rows + "3,1,,\n")) == [LEFT, RIGHT[:2]]
    assert lists(load("a.csv", rows + ",,8,4\n")) == [LEFT[:2], RIGHT]
    with pytest.raises(FileError, match="line 4, column 4"):
        load("a.csv", rows + "3,1,8,\n")


@pytest.mark.parametrize(
    ("others", "why"),
    [
        ("x_normvec_m,y_normvec_m", "they hold directions"),
        ("drift_x [m s^-1],drift_y [m s^-1]", "their unit is no length"),
        ("Spin X (rad/s),Spin Y (rad/s)", "their unit is no length"),
    ],
)
def test_other_vectors_beside_a_path_are_no_path(load, others, why):
    rows = f"x_ref_m,y_ref_m,{others}\n0,0,1,0\n1,2,0.6,0.8\n3,1,0,1\n"
    assert lists(load("a.csv", rows)) == [LEFT]
    assert f"skipped column 3 ({others.split(',')[0]}), column 4" in load.notes
    assert why in load.notes
    assert lists(load("a.csv", rows, columns="3,4")) == [[[1, 0, 0], [0.6, 0.8, 0], [0, 1, 0]]]


def test_a_unit_circle_beside_another_path_is_kept(load):
    assert len(load("a.csv", "outer_x,outer_y,inner_x,inner_y\n2,0,1,0\n1,2,0.6,0.8\n0,2,0,1\n")) == 2


def test_paths_side_by_side_share_a_height_and_keep_their_own_radius(load):
    a, b = load("a.csv", "a_x,a_y,a_radius,b_x,b_y,b_radius,z\n0,0,1,5,6,2,7\n1,2,3,7,9,4,8\n")
    assert (a.radius.tolist(), b.radius.tolist()) == ([1, 3], [2, 4])
    assert a.points[:, 2].tolist() == b.points[:, 2].tolist() == [7, 8]


@pytest.mark.parametrize(
    ("header", "columns", "radius", "tilt"),
    [
        ("x,y,Radius (mm),tilt", "", [2, 4], [0.5, 3]),
        ("x,y,diameter,Tilt (deg)", "", [1, 2], np.radians([0.5, 3]).tolist()),
        ("x,y,r,g", "", None, None),
        ("x,y,a,b", "radius=b,tilt=3", [0.5, 3], [2, 4]),
        ("x,y,radius,tilt", "radius=none", None, [0.5, 3]),
    ],
)
def test_radius_and_tilt(load, header, columns, radius, tilt):
    (path,) = load("a.csv", f"{header}\n0,0,2,0.5\n1,2,4,3\n", columns=columns)
    assert [None if each is None else each.tolist() for each in (path.radius, path.tilt)] == [radius, tilt]


def test_a_radius_that_cannot_be_one_is_left_out_and_said(load):
    assert load("a.csv", "x,y,radius\n0,0,2\n1,2,-4\n")[0].radius is None
    assert "line 3, column 3 (radius): the number is negative" in load.notes


@pytest.mark.parametrize(
    ("content", "count", "note"),
    [
        ("0,1\n1.0,0.5\n1.5,0.75\n2.0,1.5\n", 3, "line 1 (0,1) numbers the columns"),
        (",0,1,2\n0,5,5,5\n1,6,7,5\n2,7,7,8\n", 3, "line 1 (0,1,2) numbers the columns"),
        ("0,1\n0.1,0.995\n0.2,0.98\n0.3,0.955\n", 4, "line 1 (0,1) was read as a point"),
        ("0.0,1.0,2.0\n5.0,5.0,5.5\n6.0,5.5,5.0\n7.0,5.0,5.0\n", 3, "numbers the columns"),
        ("0,1,2\n1,2,2\n2,2,3\n", 3, "was read as a point"),
        ("x,y\n0,0\n#1,1\n#1,5\n2,0\n", 2, "skipped line 3 and 1 more, where a comment"),
        ("path,x,y\nB,0,0\n#B,1,1\n#B,1,5\nB,2,0\n", 2, "skipped line 3 and 1 more, where a comment"),
        ("Origin,5,5\nx,y\n0,0\n2,0\n", 2, "skipped line 1, where numbers stand above"),
        ("about 0,0\n1,1\n2,0\n", 2, "skipped line 1, where numbers stand above"),
        ("x0.5 0\n1 1\n2 0\n", 2, "skipped line 1, where numbers stand above"),
        ("x,y,remark\n0,0,...\n1,…,\n2,0,\n", 2, "skipped line 3, where dots"),
        ("101 3.5 0\n102 2.5 1\n103 1 2\n", 3, "--columns 2,3"),
    ],
)
def test_a_row_in_doubt_gets_a_note(load, content, count, note):
    assert len(load("a.csv", content)[0].points) == count
    assert note in load.notes


@pytest.mark.parametrize("mark", "\x1c\x1d\x1e\x1f")
def test_a_control_character_that_separates_is_a_space(load, mark):
    assert lists(load("a.csv", f"{mark}0;0\n1;{mark}2\n3{mark};1\n")) == [LEFT]


def test_the_user_decides_about_a_first_row_of_numbers(load):
    assert len(load("a.csv", "0,1\n1.0,0.5\n1.5,0.75\n", header="NO")[0].points) == 3
    assert len(load("a.csv", "7,8\n1,0\n2,3\n", header="YES")[0].points) == 2


@pytest.mark.parametrize("header", ["", "path{0}x{0}y\n", "# path{0}x{0}y\n"])
@pytest.mark.parametrize("mark", [",", ";", " ", "\t"])
@pytest.mark.parametrize("names", [("#1", "#2"), ("#1", "B"), ("%a", "!b")])
def test_names_that_look_like_comments(load, header, mark, names):
    rows = [
        mark.join([name, str(x), str(y)])
        for name, side in zip(names, (LEFT, RIGHT), strict=True)
        for x, y, _ in side
    ]
    assert lists(load("a.csv", header.format(mark) + "\n".join(rows))) == [LEFT, RIGHT]
    assert load.titles == list(names)


TREE = "1 1 0 0 0 3 -1\n2 3 0 1 0 2 1\n3 3 1 2 0 1 2\n4 3 -1 2 0 0.5 2\n5 3 -2 4 0 0.25 4\n"


@pytest.mark.parametrize(
    "content",
    [TREE, "".join(reversed(TREE.splitlines(True))), "n,type,x,y,z,r,parent\n" + TREE.replace(" ", ",")],
)
def test_a_tree_is_split_at_its_forks_and_keeps_its_radii(load, content):
    assert sorted(path.radius.tolist() for path in load("a.swc", content)) == [[2, 0.5, 0.25], [2, 1], [3, 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TREE.replace("0.25 4", "0.25 9"), "line 5: the parent 9 is not among"),
        (TREE.replace("5 3 -2", "4 3 -2"), "line 5: there is another node 4"),
        (TREE.replace("0.5 2", "0.5 5"), "its own ancestor"),
        (TREE.replace(" 0.5", ""), "line 4 has 6 cells"),
        (TREE.replace("0.5", "thin"), r"line 4, column 6 \(radius\)"),
    ],
)
def test_a_broken_tree_is_refused(load, content, message):
    with pytest.raises(FileError, match=message):
        load("a.swc", content)
