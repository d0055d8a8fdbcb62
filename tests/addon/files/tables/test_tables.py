"""Every way of saving a table gives the points of the clean one, or a message with the place."""

import numpy as np
import pytest

from fair_curves.addon.files import limits
from fair_curves.addon.files.formats import TableFormat
from fair_curves.addon.files.limits import FileError
from fair_curves.addon.files.tables import read_table

POINTS = [[0.5, 1.25, 0], [1.5, -2.5, 0.75], [1.25, 3.125, 1], [-4, 1, 2.5]]
FLAT = [[x, y, 0] for x, y, _ in POINTS]
OTHER = [[19.5, 9, 9], [17, 8.5, 6], [15, 9, 7.5]]


def rows(form="{x},{y},{z}", points=POINTS):
    return "".join(
        form.format(x=x, y=y, z=z, i=i, n=i + 1, t=i / 30, u=i * i + 0.37) + "\n"
        for i, (x, y, z) in enumerate(points)
    )


def commas(text):
    return text.replace(".", ",")


CLEAN = "x,y,z\n" + rows()
SPACED = "{x} {y} {z}"


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **form):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        read.notes = []
        read.group = read_table(path, TableFormat(**form), read.notes)
        return [found.points.tolist() for found in read.group.paths]

    return read


SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Höhenprofil\nx (µm);y (µm);z (µm)\n" + rows("{x};{y};{z}")).encode("cp1252"),
    "shift-jis": ("x座標,y座標,z座標\n" + rows()).encode("shift-jis"),
    "chinese names": "Z坐标,X坐标,Y坐标\n" + rows("{z},{x},{y}"),
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "double spaced": CLEAN.replace("\n", "\n\n"),
    "no header": rows(),
    "spaces": rows("  {x}   {y} {z} "),
    "tabs": "x\ty\tz\n" + rows("{x}\t{y}\t{z}"),
    "tabs that align": rows("{x}\t\t{y}\t{z}", POINTS[:2]) + rows("{x}\t{y}\t\t\t{z}", POINTS[2:]),
    "tabs and spaces": rows("{x}\t{y} {z}"),
    "markdown": "| x | y | z |\n|---|---|---|\n" + rows("| {x} | {y} | {z} |"),
    "comma and space": "x, y, z\n" + rows("{x}, {y}, {z}"),
    "decimal commas": commas(rows("{x};{y};{z}")),
    "decimal commas and spaces": commas(rows(SPACED)),
    "decimal commas and tabs": commas(rows("{x:.3f}\t{y:.3f}\t{z:.3f}")),
    "decimal commas in quotes": commas(rows('"{x}","{y}","{z}"')),
    "sep line": "sep=;\nx;y;z\n" + commas(rows("{x};{y};{z}")),
    "whole lines in quotes": '"x,y,z"\n' + rows('"{x},{y},{z}"'),
    "tuples": rows("({x}, {y}, {z}),"),
    "matrix rows": rows("{x} {y} {z};"),
    "fortran exponents": rows("{x:.5E} {y:.5E} {z:.5E}").replace("E", "D"),
    "fortran columns that touch": rows("{x:6.3f}{y:6.3f}{z:6.3f}"),
    "typographic minus": CLEAN.replace("-", "−"),
    "units in cells": rows("{x}mm {y}mm {z}mm"),
    "units beside cells": rows("{x} mm {y} mm {z} mm"),
    "title": "Survey 12, 3 May 2024\n\n" + CLEAN,
    "title that names axes": "Plot of y against x\n" + rows(SPACED),
    "title with numbers": "Run 3 of 12 at 20 Hz\n" + rows(SPACED),
    "padded title": "My path,,\n,,\n" + CLEAN,
    "metadata": "Origin,0,0,0\nScale,1,1,1\nRate,100\n" + CLEAN,
    "comments": "# made by hand\n% x and y in metres\n" + rows(SPACED + " # seen") + "// end\n",
    "comment between rows": rows(points=POINTS[:2]) + "# 7,7,7\n" + rows(points=POINTS[2:]),
    "header in a comment": "# columns: z x y\n" + rows("{z},{x},{y}"),
    "order and spelling": "Pos Z [m],speed,X (m),y_m\n" + rows("{z},{u},{x},{y}"),
    "joined spelling": "ZPOS;xpos;PosY\n" + rows("{z};{x};{y}"),
    "units in a spaced header": "Z (m)  X (m) Y (m)\n" + rows("{z} {x} {y}"),
    "two words in a spaced header": "Point No   Z   X   Y\n" + rows("{n} {z} {x} {y}"),
    "velocities first": "vx,vy,vz,vel_x,vel_y,x,y,z\n" + rows("1,2,3,4,5,{x},{y},{z}"),
    "momenta first": "px,py,pz,x,y,z\n" + rows("1,2,3,{x},{y},{z}"),
    "axes in brackets": "Height (z),Position (x),P[y]\n" + rows("{z},{x},{y}"),
    "numbered components": "Normals:0,Points:0,Points:1,Points:2\n" + rows("{u},{x},{y},{z}"),
    "a place and a rotation": "rot_x,rot_y,rot_z,cam_x,cam_y,cam_z\n" + rows("1,2,{u},{x},{y},{z}"),
    "only z has a known name": ("Z;Х;У\n" + rows("{z};{x};{y}")).encode("cp1251"),
    "a column that changes along the path": "x,y,z,gear\n"
    + rows("{x},{y},{z},1", POINTS[:2])
    + rows("{x},{y},{z},2", POINTS[2:]),
    "printed vectors": rows("<Vector ({x}, {y}, {z})>"),
    "full-width digits": CLEAN.translate(str.maketrans("125.-", "１２５．－")),
    "survey names": "Point,Northing,Easting,Elevation\n" + rows("{n},{y},{x},{z}"),
    "units row": "t,x,y,z\ns,mm,mm,mm\n" + rows("{t},{x},{y},{z}"),
    "unknown names": "time,a,b,c\n" + rows("{u},{x},{y},{z}"),
    "pandas index": ",x,y,z\n" + rows("{i},{x},{y},{z}"),
    "pandas index and numbered columns": ",0,1,2\n" + rows("{i},{x},{y},{z}"),
    "row names of R": '"x" "y" "z"\n' + rows('"{n}" {x} {y} {z}'),
    "index without header": rows("{n} {x} {y} {z}"),
    "time without header": rows("{t:.4f},{x},{y},{z}"),
    "index and time without header": rows("{i},{t:.4f},{x},{y},{z}"),
    "dates without header": rows("2024-05-01 12:00:0{i},{x},{y},{z}"),
    "labels without header": rows("P{n} {x} {y} {z}"),
    "colours without header": rows("{x} {y} {z} 255 {n} 0"),
    "normals without header": rows("{x} {y} {z} 0.6 0 0.8"),
    "an id for each point": "id,name,x,y,z\n" + rows("{n},p{n},{x},{y},{z}"),
    "quoted text": "note,x,y,z\n" + rows('"a, ""b""\n\nc{i}",{x},{y},{z}'),
    "empty margins": ",x,y,z,\n" + rows(",{x},{y},{z},") + ",,,,\n\n",
    "spreadsheet's blank row": "x,y,z\n" + rows(points=POINTS[:2]) + ",,\n" + rows(points=POINTS[2:]),
    "blank line after one point": rows(points=POINTS[:1]) + "\n" + rows(points=POINTS[1:]),
    "totals": "name,x,y,z\n" + rows("p{n},{x},{y},{z}") + "Total,-0.75,2.875,4.25\n",
    "footer": CLEAN + "\nExported by a scanner\n",
    "count": "4\n" + rows(SPACED),
    "count and type": "4 0\n" + rows(SPACED),
}


@pytest.mark.parametrize("case", SAME)
def test_same_points_as_the_clean_file(read, case):
    assert read(SAME[case]) == [POINTS]


PLANAR = {
    "widths are not z": "# x_m,y_m,w_tr_right_m,w_tr_left_m\n" + rows("{x},{y},7.1,{u}"),
    "a third column with another name": "x,y,pressure\n" + rows("{x},{y},{u}"),
    "a height beside a width": "x,y,width,height\n" + rows("{x},{y},2,{u}"),
    "a z that is no coordinate": "x,y,z_score\n" + rows("{x},{y},{u}"),
    "a commented header and an empty column": "# x,y,left,right\n" + rows("{x},{y},{u},"),
    "empty z": "x,y,z\n" + rows("{x},{y},"),
    "selig airfoil": "NACA 2412\n" + rows("{x} {y}"),
    "title with a fraction": "EH 1.5\n" + rows("{x} {y}"),
    "title that starts with a digit": "20-32C AIRFOIL\n" + rows("{x} {y}"),
    "chord fractions": "x/c y/c\n" + rows("{x} {y}"),
    "index and unknown names": "index,u,v\n" + rows("{i},{x},{y}"),
    "decimal commas": commas(rows("{x};{y}")),
}


@pytest.mark.parametrize("case", PLANAR)
def test_planar_tables(read, case):
    assert read(PLANAR[case]) == [FLAT]


TWO = {
    "blank line": rows(SPACED) + "\n" + rows(SPACED, OTHER),
    "blank line in a csv": CLEAN + "\n" + rows(points=OTHER),
    "empty cells between blocks far apart": CLEAN + ",,\n" + rows(points=OTHER),
    "double spaced": (rows() + "\n" + rows(points=OTHER)).replace("\n", "\n\n"),
    "joined files": CLEAN + "\ufeffx,y,z\n" + rows(points=OTHER),
    "titles": "Upper side\n" + rows(SPACED) + "\nLower side\n" + rows(SPACED, OTHER),
    "numbered titles": "Path 1\n" + rows(SPACED) + "Path 2\n" + rows(SPACED, OTHER),
    "titles and headers": "A\n" + CLEAN + "\nB\nx,y,z\n" + rows(points=OTHER),
    "counted blocks": "2\n4\n" + rows(SPACED) + "3\n" + rows(SPACED, OTHER),
    "segment marks": ">\n" + rows(SPACED) + ">\n" + rows(SPACED, OTHER),
    "path column": "x,y,z,Path ID\n" + rows("{x},{y},{z},7") + rows("{x},{y},{z},3", OTHER),
    "end marks": rows(SPACED) + "END\n" + rows(SPACED, OTHER) + "END\n",
    "comments between blocks far apart": "# one\n" + rows(SPACED) + "# two\n" + rows(SPACED, OTHER),
    "path column of an unknown name": "Pfad,x,y,z\n" + rows("1,{x},{y},{z}") + rows("2,{x},{y},{z}", OTHER),
    "path named once": "curve,x,y,z\na" + rows(",{x},{y},{z}") + "b" + rows(",{x},{y},{z}", OTHER),
    "repeating names": "name,x,y,z\n" + rows("a,{x},{y},{z}") + rows("b,{x},{y},{z}", OTHER),
    "names without header": rows("a {x} {y} {z}") + rows("b {x} {y} {z}", OTHER),
    "numbers without header": rows("1 {i} {x} {y} {z}") + rows("2 {i} {x} {y} {z}", OTHER),
    "ids that number each block": "id,x,y,z\n"
    + rows("{i},{x},{y},{z}")
    + "\n"
    + rows("{i},{x},{y},{z}", OTHER),
}


@pytest.mark.parametrize("case", TWO)
def test_two_paths(read, case):
    assert read(TWO[case]) == [POINTS, OTHER]


def test_interleaved_paths_keep_their_names_and_lines(read):
    assert read("frame,track,x,y\n1,b,0,0\n1,a,5,5\n2,b,1,0\n2,a,6,5\n") == [
        [[0, 0, 0], [1, 0, 0]],
        [[5, 5, 0], [6, 5, 0]],
    ]
    assert (read.group.titles, np.array(read.group.lines).tolist()) == (["b", "a"], [[2, 4], [3, 5]])


def test_a_path_of_one_point_is_left_out_and_named(read):
    assert read("path,x,y,z\n" + rows("a,{x},{y},{z}") + "b,7,7,7\n") == [POINTS]
    assert read.notes == ["line 6: this point stands alone, and a path needs two, so it was left out"]


@pytest.mark.parametrize("at", range(1, 12))
def test_empty_cells_never_cut_a_jagged_path(read, at):
    jagged = np.random.default_rng(at).random((12, 3)).tolist()
    assert read("x,y,z\n" + rows(points=jagged[:at]) + ",,\n" + rows(points=jagged[at:])) == [jagged]


def test_blank_line_in_the_middle_of_a_smooth_path(read):
    helix = [[np.cos(t), np.sin(t), t / 4] for t in np.arange(12) / 2]
    text = "x,y,z\n" + rows(points=helix[:5]) + "\n" + rows(points=helix[5:])
    assert read(text) == [helix]
    assert "line 8" in read.notes[0]
    assert read(text, blank_lines="SPLIT") == [helix[:5], helix[5:]]
    assert read(TWO["blank line"], blank_lines="IGNORE") == [POINTS + OTHER]


def test_blank_line_in_a_path_of_uneven_steps(read):
    angles = np.cumsum([0, 0.2, 0.7, 0.3, 0.2, 0.8, 0.3, 0.6, 0.2, 0.7])
    helix = [[np.cos(t), np.sin(t), t / 2] for t in angles]
    for at in range(2, 9):
        assert read(rows(points=helix[:at]) + "\n" + rows(points=helix[at:])) == [helix]


@pytest.mark.parametrize("gap", [0.2, 0.5, 1])
def test_blank_line_between_rings_that_lie_close(read, gap):
    inner, outer = (
        [[r * np.cos(t), r * np.sin(t), 0] for t in np.arange(8) * np.pi / 4] for r in (1, 1.3 + gap)
    )
    assert read(rows(points=inner) + "\n" + rows(points=outer)) == [inner, outer]
    assert "--blank-lines ignore" in read.notes[0]


UPPER = [[0, 0, 0], [0.25, 0.125, 0], [0.5, 0.1, 0], [1, 0, 0]]
LOWER = [[0, 0, 0], [0.5, -0.05, 0], [1, 0, 0]]


@pytest.mark.parametrize("chord", [1, 100])
@pytest.mark.parametrize("gap", ["\n", ""])
@pytest.mark.parametrize("counts", ["4. 3.", "3.0 4.0"])
def test_lednicer_airfoil(read, counts, gap, chord):
    upper, lower = ((np.array(side) * chord).tolist() for side in (UPPER, LOWER))
    text = f"WING 12\n{counts}\n{gap}{rows('{x} {y}', upper)}{gap}{rows('{x} {y}', lower)}"
    assert read(text) == [upper, lower]


@pytest.mark.parametrize(
    "text", ["2 3\n3 5\n4 4\n6 5\n7 3\n9 4\n", "3 0\n2 2\n0 3\n-2 2\n", "4 0 0\n" + rows(SPACED)]
)
def test_first_point_that_looks_like_counts(read, text):
    assert len(read(text)[0]) == text.count("\n")


def test_named_axes_are_kept(read):
    assert read("x,z\n1,2\n3,4\n") == [[[1, 0, 2], [3, 0, 4]]]


def test_counting_x_is_not_taken_for_an_index(read):
    assert read("0,0,0\n1,1,0\n2,0,1\n") == [[[0, 0, 0], [1, 1, 0], [2, 0, 1]]]


def test_point_cloud_formats_start_with_the_coordinates(read):
    assert read(rows("{x} {y} {z} {u}"), name="scan.XYZ") == [POINTS]


@pytest.mark.parametrize(
    ("text", "form", "first"),
    [
        ('x,y\n"1,234.5",2\n3,4\n', {}, 1234.5),
        ("x;y\n1.234,5;2\n3;4\n", {}, 1234.5),
        ("x;y\n1\u00a0234,5;2\n3;4\n", {}, 1234.5),
        ("x;y\n1.234;2,5\n987,5;4\n", {}, 1234),
        ("x;y\n1,234;2\n3;4\n", {}, 1.234),
        ("x\ty\n1,234\t2\n3\t4\n", {"decimal": "POINT"}, 1234),
        ("x\ty\n1,234\t2\n3\t4\n", {"decimal": "COMMA"}, 1.234),
    ],
)
def test_thousands(read, text, form, first):
    assert read(text, **form)[0][0][0] == first


def test_latitude_and_longitude_become_metres(read):
    text = "lat,lon,ele\n45,7,200\n45.001,7,201\n45,7.001,202\n"
    # At 45° on WGS 84, a degree is 111,132 m northward and 78,847 m eastward.
    assert np.allclose(read(text)[0], [[0, 0, 200], [0, 111.132, 201], [78.847, 0, 202]], atol=2e-3)
    assert read(text, columns="lon,lat")[0][1] == [7, 45.001, 0]


@pytest.mark.parametrize("columns", ["3,4,2", "b,C,a", "z=a,x=3,y=c", "b,c,a,path=none"])
def test_columns_override_the_guess(read, columns):
    assert read("x,a,b,c,y\n" + rows("{u},{z},{x},{y},{n}"), columns=columns) == [POINTS]


def test_path_column_can_be_chosen_or_refused(read):
    assert read(rows("5,{x},{y},{z}") + rows("2,{x},{y},{z}", OTHER), columns="path=1") == [POINTS, OTHER]
    assert read(TWO["path column"], columns="path=none") == [POINTS + OTHER]


def test_encoding_gives_names_in_other_code_pages(read):
    read(("path,x,y,z\n" + rows("путь,{x},{y},{z}")).encode("cp1251"), encoding="cp1251")
    assert read.group.titles == ["путь"]


@pytest.mark.parametrize("cell", ["abc", "", "nan", "inf", "1e999", "#N/A", "#DIV/0!", "1_0", "1.2.3", "(4)"])
@pytest.mark.parametrize("header", ["x,y,z\n", "", "Title\n"])
@pytest.mark.parametrize(("row", "column"), [(0, 0), (0, 2), (2, 1), (3, 0), (3, 2)])
def test_bad_cell_is_named_wherever_it_is(read, cell, header, row, column):
    cells = [list(map(str, point)) for point in POINTS]
    cells[row][column] = cell
    with pytest.raises(FileError, match=rf"line {row + 1 + bool(header)}, column {column + 1}\b"):
        read(header + rows(points=cells))


REFUSED = {
    "": "empty",
    "x,y,z\n": "no points",
    "just some words\n": "no rows of two or more numbers",
    "x,y\n1,2\n": "line 2: this point stands alone",
    "x,y\n1,abc\n": r"line 2, column 2 \(y\)",
    "x,y\nabc,def\n1,2\n3,4\n": "line 2, column 1",
    "x,y\n1,2\n3,4\nn/a,n/a\n": "line 4, column 1",
    "1 2 3\n4 5\n7 8 9\n1 1 1\n": "line 2, column 3",
    "1.5 2.5\n4 5 6\n7 8 9\n": "line 1, column 3",
    "2 3\n0.5 1.5 0\n1.5 2\n2.5 1 1\n3.5 0 1\n4.5 1 2\n": "line 3, column 3",
    "1 2\n3 4\noops\n5 6\n7 9\n": "line 3",
    "x,y\n1.5,2\n1,234.5,2\n3,4\n": "line 3, column 3.*comma inside a number",
    "x,y\n1,5,2,5\n3,5,4,5\n": "comma inside a number",
    "x\ty\n1,234\t2\n3\t4\n": "line 2, column 1.*--decimal",
    "x;y\n1,5;2,5\n1.234;3,5\n": "line 3, column 1.*--decimal",
    "0,(1.5),2\n1,(2.5),3\n": "line 1, column 2",
    "1mm 2mm\n3in 4mm\n": "line 2, column 1.*not in mm",
    'n,x,y\n"a,1,2\nb,3,4\nc,5,6\n': "line 2: a quotation mark",
    rows("{x},{y},7.1,{u}"): "line 1 has 4 numbers.*--columns",
    "x,y,y\n1,2,3\n5,6,7\n": "several columns.*--columns",
    "x,0,1,2\ny,0,1,4\n": "transpose",
    "path,x,y\nA,0,0\na,1,1\na,2,0\n": "line 2.*only point of the path 'A'",
    "lat,lon\n450000000,70000000\n450000001,70000001\n": "not in degrees",
    b"PK\x03\x04 and so on": "save the sheet as CSV",
    b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x08\x06": "not a text file",
}


@pytest.mark.parametrize("content", REFUSED)
def test_refusal_names_the_cause(read, content):
    with pytest.raises(FileError, match=REFUSED[content]):
        read(content)


@pytest.mark.parametrize("columns", ["0,1", "1", "1,1", "x,w", "1,2,3,1", "q=1,y=2"])
def test_wrong_columns_are_refused(read, columns):
    with pytest.raises(FileError, match="--columns"):
        read(CLEAN, columns=columns)


def test_limits(read, tmp_path):
    with pytest.raises(FileError, match="5,000,001 lines, over the limit of 5,000,000"):
        read("1 2\n" * (limits.MAX_POINTS + 1))
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(FileError, match="over the limit of 256 MiB"):
        read_table(tmp_path / "huge.csv", TableFormat(), [])
