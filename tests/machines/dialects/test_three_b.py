import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pitchline
from cam.setup.machine_file import find_machine
from cam.toolpaths.cut.contour_pass import follow
from machines.dialects.read import read_program
from machines.dialects.write import post
from machines.moves import Arc, Line, ProgramError, SetPosition
from tests.support.wires import stepped_3b

MACHINE = find_machine("3b")


def posted(start, *moves):
    return post([SetPosition(start.real, start.imag), *moves], MACHINE)[0].text


def last_end(text, start):
    move = read_program(text, MACHINE, start=start).blocks[-1].move
    return complex(move.x, move.y)


@pytest.mark.parametrize(
    ("start", "move", "block"),
    [
        (0j, Line(-9.9, 0), "B9900B0B9900GXL3"),
        (0j, Line(0, 70.1), "B0B70100B70100GYL2"),
        (0j, Line(0, -40), "B0B40000B40000GYL4"),
        (0j, Line(-3, 5), "B3000B5000B5000GYL2"),
        (50.1 + 0.1j, Arc(-50.1, 0.1, 0, 0, False), "B50100B100B100000GYNR1"),
        (40.1j, Arc(-0.1, -40.1, 0, 0, False), "B0B40100B80100GXNR2"),
        (-39.9 - 0.1j, Arc(39.9, -0.1, 0, 0, True), "B39900B100B80000GYSR3"),
        (9.9 + 0j, Arc(9.9, 0, 0, 0, False), "B9900B0B39600GYNR1"),
        (0j, Line(2, 2), "B2000B2000B2000GYL1"),
        (0j, Line(2, -2), "B2000B2000B2000GXL4"),
        (5 + 0j, Arc(3, -4, 0, 0, True), "B5000B0B2000GXSR4"),
    ],
)
def test_the_worked_blocks(start, move, block):
    assert posted(start, move) == f"{block}\nDD\n"
    assert last_end(posted(start, move), start) == pytest.approx(complex(move.x, move.y), abs=1e-9)


@pytest.mark.parametrize("quadrant", range(4))
@pytest.mark.parametrize("clockwise", [False, True])
@settings(max_examples=12)
@given(angle=st.floats(0, np.pi / 2), sweep=st.floats(0.05, 6.2), radius=st.floats(0.05, 4))
def test_a_stepping_control_follows_lines_and_arcs_in_every_quadrant(quadrant, clockwise, angle, sweep, radius):
    centre, heading = 1.23456 - 0.5j, np.exp(1j * (angle + quadrant * np.pi / 2))
    start, end = centre + radius * heading, centre + radius * heading * np.exp(1j * sweep * (-1 if clockwise else 1))
    text = posted(centre, Line(start.real, start.imag), Arc(end.real, end.imag, centre.real, centre.imag, clockwise))
    line, *arc = stepped_3b(text, centre)
    points = np.concatenate(arc) - centre
    assert abs(line[-1] - start) < 0.001 and abs(last_end(text, centre) - end) < 0.001
    assert abs(points[-1] + centre - end) <= 0.002 and np.abs(np.abs(points) - radius).max() < 0.003
    assert abs(np.angle(points[1:] / points[:-1]).sum()) == pytest.approx(sweep, abs=0.004 / radius)


@pytest.mark.parametrize("belt", ["GT2", "XL", "HTD-5M"])
def test_a_contour_closes_as_the_control_steps_it(belt):
    contour = pitchline.pulley(belt=belt, teeth=40, width=1, curve=pitchline.Ellipse(aspect=0.8)).contour
    start = complex(contour.start[0])
    text = posted(start, *follow(contour, None))
    chains = stepped_3b(text, start)
    assert abs(chains[-1][-1] - chains[0][0]) < 0.001 and abs(last_end(text, start) - start) < 0.001
    assert contour.nearest(np.array([chain[-1] for chain in chains])).distance.max() <= 0.002


@pytest.mark.parametrize("block", ["B1B2B3GZL1", "B0B5B5GXL2", "B1000B0B4001GYNR1", "G1 X1"])
def test_a_bad_block_is_refused_with_its_line(block):
    with pytest.raises(ProgramError, match="line 2"):
        read_program(f"B1B0B1GXL1\n{block}\nDD", MACHINE)
