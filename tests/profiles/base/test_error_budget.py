"""Each limit of the error budget lies above what the stages before it may use."""

from dataclasses import replace

import pytest

from machines.machine import machines
from profiles.base import error_budget as budget

ARCS = budget.CONTOUR_ACCURACY + budget.REFERENCE_ACCURACY
THREE_DECIMALS = 0.001

CONTROLS = [
    pytest.param(replace(machine, units=units), id=f"{machine.name}-{units}")
    for machine in machines()
    for units in ("mm", "in")
    if not machine.is_drawing and (machine.dialect, units) != ("3b", "in")
]


def test_cad_files_add_up():
    assert budget.PITCH_ARC_ACCURACY < budget.PITCH_LIMIT
    assert budget.SPLINE_ACCURACY + budget.REFERENCE_ACCURACY < budget.OUTLINE_LIMIT
    assert ARCS < budget.OUTLINE_LIMIT


@pytest.mark.parametrize("machine", CONTROLS)
def test_programs_add_up_on_every_control(machine):
    step = machine.resolution
    stands_off = machine.process == "mill" and step > budget.STAND_OFF_ABOVE
    stand_off = step / 2 if stands_off else 0
    assert ARCS + step - stand_off + budget.GOUGE_SAMPLING_ERROR < budget.GOUGE_LIMIT
    assert ARCS + step + stand_off < budget.LEFT_LIMIT


def test_a_chosen_tool_leaves_room_for_the_other_stages():
    assert ARCS + THREE_DECIMALS + budget.TOOL_CHOICE_LEFT < budget.LEFT_LIMIT


def test_the_limits_are_those_that_the_manual_promises():
    limits = budget.PITCH_LIMIT, budget.OUTLINE_LIMIT, budget.GOUGE_LIMIT, budget.LEFT_LIMIT
    assert [1000 * limit for limit in limits] == pytest.approx([0.1, 1, 2, 5])
