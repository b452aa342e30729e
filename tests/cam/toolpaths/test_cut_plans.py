"""The moves that wires and beams follow, and the fields of their planners' refusals."""

import numpy as np
import pytest
from ezdxf.math import bulge_to_arc

from cam.toolpaths.cut.beam_plan import BeamPlan
from cam.toolpaths.cut.contour_pass import ContourPass, follow
from cam.toolpaths.cut.start_holes import StartHolePlanner
from cam.toolpaths.path_moves import reversed_path
from machines.moves import Line
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments

DISC = Contour.circle(20 + 10j, 2)
IN_A_TIGHT_RING = Region.of([DISC, Contour.circle(20 + 10j, 2.25).reversed(), Contour.circle(20 + 10j, 5)])


def refusal(action, *arguments):
    with pytest.raises(PitchlineError) as raised:
        action(*arguments)
    return raised.value


def beam_plan(walls):
    return BeamPlan(walls, kerf=0.2, lead=2, feed=100, power=1, delay=0, has_pierce_mode=False)


def start_hole_planner(walls, tab=None):
    return StartHolePlanner(walls, offset=0.15, drill=1, least_drill=0.3, tab=tab, edge=None)


@pytest.mark.parametrize("bulge", [-2, -0.3, 0.001, 1])
def test_an_arc_has_ezdxfs_centre_whichever_way_it_runs(bulge):
    path = Segments(np.array([1 + 2j, 4 + 6j]), np.array([4 + 6j, 9 + 6j]), np.array([bulge, 0]))
    centre = tuple(bulge_to_arc((1, 2), (4, 6), bulge)[0])
    (arc, line), (line_back, arc_back) = follow(path, 100), follow(reversed_path(path), 100)
    assert (line, line_back) == (Line(9, 6, feed=100), Line(4, 6, feed=100))
    assert (arc.x, arc.y, arc.clockwise) == (4, 6, bulge < 0)
    assert (arc_back.x, arc_back.y, arc_back.clockwise) == (1, 2, bulge > 0)
    for move in arc, arc_back:
        assert (move.centre_x, move.centre_y) == pytest.approx(centre)


def test_a_part_with_no_scrap_round_it_is_pointed_at():
    by_beam = refusal(beam_plan(IN_A_TIGHT_RING).closed, DISC, ContourPass.beside(DISC, 0.1, False))
    by_wire = refusal(start_hole_planner(IN_A_TIGHT_RING).site, DISC, None, False)
    assert [abs(error.where - (20 + 10j)) for error in (by_beam, by_wire)] == pytest.approx([2, 2])


def test_too_many_joints_name_the_option_and_the_part():
    error = refusal(beam_plan(DISC).jointed, DISC, ContourPass.beside(DISC, 0.1, False), 30, None)
    assert error.option == "joints" and abs(error.where - (20 + 10j)) == pytest.approx(2)


@pytest.mark.parametrize("tab", [0.1, 5])
def test_a_tab_that_does_not_fit_names_its_option(tab):
    assert refusal(start_hole_planner(DISC, tab).site, DISC, None, False).option == "tab"


def test_a_start_hole_behind_another_part_is_pointed_at():
    walls = Region.of([DISC, Contour.circle(40 + 10j, 10)])
    error = refusal(start_hole_planner(walls).site, DISC, 52 + 10j, False)
    assert (error.option, error.where) == ("start_holes", 52 + 10j)
