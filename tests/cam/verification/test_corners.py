"""Only what one sharp corner forces a tool to leave is a warning. Whatever else a smaller tool would take fails."""

import numpy as np
import pytest

from cam.setup.workpiece import Workpiece
from cam.verification.wall import SampledWall
from pitchline import Mill
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.region import Region
from profiles.geometry.segments import joined


def notched(*notch, bulges=None):
    """A plate whose top edge, along y = 0, has these vertices from right to left."""
    vertices = [-40 - 60j, 40 - 60j, 40, *notch, -40]
    return Contour.through(vertices, [0, 0, 0, *(bulges or [0] * len(notch)), 0])


def leftovers(contour, radius, paths=None):
    wall = SampledWall(Region.of([contour]))
    swept = [(paths or joined(offset(contour, radius)), radius)]
    return [leftover.thickness for leftover in wall.leftovers(swept, wall.material_left(swept))]


@pytest.mark.parametrize("angle", [20, 45, 90, 150])
@pytest.mark.parametrize("radius", [0.1, 1.5])
def test_a_long_notch_warns_of_what_its_angle_forces(angle, radius):
    half = np.radians(angle / 2)
    side = 30 * np.exp(1j * (np.pi / 2 - half))
    on_walls, in_corners = leftovers(notched(side.real, -1j * side.imag, -side.real), radius)
    assert on_walls < 0.0025 and in_corners == pytest.approx(radius * (1 / np.sin(half) - 1), abs=1e-3)


FILLET = 10 - 1 - 9j + np.exp(-1j * np.linspace(0, np.pi / 2, 9))


@pytest.mark.parametrize(
    "notch",
    [
        notched(0.9, 0.3 - 1.8j, -0.3 - 1.8j, -0.9),  # a tooth gap that the tool rides over
        notched(4, 0.7 - 9j, -0.7 - 9j, -4),  # one in which it jams above the root
        notched(1, -1.8j, -1),  # a sharp one
        notched(1.7, -2.2j, -1.7),  # one whose flanks it only just touches
        notched(1.4, 1.4 - 5j, -1.4 - 5j, -1.4),  # a slot
        notched(10, 10 - 0.8j, -10 - 0.8j, -10),  # a low step
        notched(10, 10 - 9.3j, 9.3 - 10j, -10 - 10j, -10),  # a chamfer in a corner
        notched(10, *FILLET, -10 - 10j, -10),  # a fillet that is drawn in lines
        notched(2, 0, -2, bulges=[1, 1, 0]),  # two round teeth that meet in a cusp
    ],
)
def test_what_a_smaller_tool_would_take_is_no_corner(notch):
    assert leftovers(notch, 1.5)[0] > 0.05
    assert leftovers(notch, 0.1)[0] < 0.0025


def test_a_path_that_cuts_a_corner_short_is_not_excused():
    square = notched(10, 10 - 10j, -10 - 10j, -10)
    rounded = offset(offset(square, 2.5)[0].reversed(), 1)[0]  # the path of a Ø3 tool that turns on a radius of 1
    assert leftovers(square, 1.5, rounded)[0] > 0.9


def test_uncut_teeth_fail_with_a_tool_that_fits_and_auto_picks_it():
    angles = (np.arange(12)[:, None] + [0, 0.2, 0.55, 0.75]).ravel() * np.pi / 6
    work = Workpiece.nested(
        "gear", [Contour.through(np.tile([4.2, 5.7, 5.7, 4.2], 12) * np.exp(1j * angles), [0] * 48)], 0.3, []
    )
    options = {"hold": "none", "stock": "near-net", "stock_size": 0.3}
    (failure,) = (check for check in Mill(tools=[3], **options).program(work).checks if check.status == "fail")
    chosen = Mill(tools="auto", **options).program(work)
    finest = chosen.toolpaths[-1].cutter.diameter
    assert failure.value > 1 and f"A tool of {finest:g} mm fits" in failure.message
    assert chosen.passed and max(check.value for check in chosen.checks if "left" in check.code) < 0.21 * finest
