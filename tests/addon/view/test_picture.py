"""The PNG that is rendered with no display."""

import bpy
import numpy as np
import pytest

from fair_curves.solver import fit

SIZE = (480, 360)
LINE = np.array([[(0, 0, 0), (1, 0, 0)]])


@pytest.fixture
def render(scene, installed, tmp_path):
    def pixels(*given, size=SIZE, **options):
        installed("addon.view.picture").render_png(tmp_path / "curves.png", *given, size=size, **options)
        image = bpy.data.images.load(str(tmp_path / "curves.png"))
        assert tuple(image.size) == size
        found = np.array(image.pixels).reshape(*size[::-1], 4)
        bpy.data.images.remove(image)
        return found

    return pixels


def above_legend(pixels):
    return pixels[110:]


@pytest.mark.parametrize(("hand", "colour"), [(1, "right"), (-1, "left"), (0, "flat")])
def test_each_hand_gets_its_colour_and_the_legend_all_three(curves, render, hands, hand, colour):
    pixels = render([fit(curves.helix(hand))], mode="TORSION")
    assert hands(above_legend(pixels), least=0.1) == {colour}
    assert hands(pixels[:80, :264]) == {"left", "flat", "right"}


def test_a_planar_curve_shows_its_curvature(curves, render, hands):
    assert "flat" not in hands(above_legend(render([fit(curves.helix(0)[:12], closed=True)])), least=0.1)


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1, 1e3), (1e7, 0)])
def test_the_curves_fill_the_frame_without_touching_it(curves, render, scale, offset):
    pixels = render([fit(curves.helix() * scale + offset)])
    inked = np.abs(pixels - pixels[0, 0]).max(-1) > 0.1
    assert inked[-40:].any()
    assert not inked[[0, -1]].any()
    assert not inked[:, [0, -1]].any()


def test_map_coordinates_keep_their_twist(curves, render, hands):
    far = fit(curves.helix() + np.array([5e5, 5e6, 0]))
    assert hands(above_legend(render([far], mode="TORSION")), least=0.1) == {"right"}


def test_source_points_are_white_beads(curves, render):
    def white(*points):
        return (above_legend(render([fit(curves.helix())], points))[..., :3].min(-1) > 0.8).sum()

    assert white(curves.helix()) > white() + 100


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("curve", [LINE, LINE[..., ::-1], 0 * LINE], ids=["line", "upright", "point"])
def test_the_plainest_curves_are_drawn(render, curve):
    assert above_legend(render([curve]))[..., :3].max() > 0.5


def test_the_open_file_is_left_as_it_was(render):
    before = set(bpy.data.user_map())
    render([LINE])
    assert set(bpy.data.user_map()) == before


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        ([[]], {}, "nothing to draw"),
        ([[LINE, LINE[0]]], {}, r"curves\[1\] must be shaped"),
        ([[LINE * np.nan]], {}, r"curves\[0\] .* not finite"),
        ([[LINE], [np.zeros(3)]], {}, r"points\[0\]"),
        ([[LINE]], {"mode": "RAINBOW"}, "mode must be one of"),
        ([[LINE]], {"size": (10, 10)}, "size must be"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(render, tmp_path, given, options, words):
    with pytest.raises(ValueError, match=words):
        render(*given, **options)
    assert not list(tmp_path.iterdir())


def test_a_curve_so_long_that_it_is_a_hairline_keeps_its_colour(render, hands):
    turn = np.linspace(0, 600 * np.pi, 3000)
    coil = np.column_stack([np.cos(turn), np.sin(turn), turn / 1000])
    assert hands(above_legend(render([fit(coil)], mode="TORSION")), least=0.1) == {"right"}
