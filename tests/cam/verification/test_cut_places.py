"""Each check of a wire or beam program has a fixed code, and points at the place where its fault was planted."""

import numpy as np
import pytest
import shapely

from cam.setup.machine_file import find_machine
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.verification.cut_checks import CutProof
from cam.verification.cut_replay import CutReplay
from machines.moves import Arc, Block, Compensation, Line, Power, Rapid, SetPosition, Stop, Taper, Thread
from profiles.geometry.contour import Contour
from profiles.geometry.segments import Segments

# A plate from (20, 10) to (50, 30), in stock from (10, 0) to (60, 40). The cut is 0.2 wide.
PLATE = [20 + 10j, 50 + 10j, 50 + 30j, 20 + 30j]
INSIDE_PLATE = shapely.box(20, 10, 50, 30)


def through(*points):
    return [Line(point.real, point.imag, feed=100) for point in points]


LEAD_IN = through(19.9 + 20j)
LOWER_HALF = through(19.9 + 9.9j, 50.1 + 9.9j, 50.1 + 20j)
UPPER_HALF = through(50.1 + 30.1j, 19.9 + 30.1j, 19.9 + 22j)
CUT_OFF = through(19.9 + 20j)
THREADING = [SetPosition(15, 20), Thread(True), Power(1)]


def beam(upper_half=UPPER_HALF, after=()):
    return [Rapid(15, 20), Power(1), *LEAD_IN, *LOWER_HALF, *upper_half, *CUT_OFF, Power(0), *after]


def wire(upper_half=UPPER_HALF, stop=True, after=()):
    pause = [Stop(), Power(1)] if stop else []
    return [*THREADING, *LEAD_IN, *LOWER_HALF, *upper_half, *pause, *CUT_OFF, Power(0), *after]


def checks_of(moves, outline=PLATE, **keys):
    is_wire = isinstance(moves[0], SetPosition)
    machine = find_machine("mitsubishi" if is_wire else "linuxcnc-waterjet")
    work = Workpiece.nested("plate", [Contour.through(outline, [0] * len(outline))], 5, [])
    replay = CutReplay.of([Block(*block) for block in enumerate(moves, start=1)], machine, {})
    stock = Stock.around(work.outside, "rectangle", [50, 40], None, 0)
    if is_wire:
        keys |= {"cut_off": 5, "start_holes": [(15 + 20j, 1)]}
    proof = CutProof(trace=replay, work=work, walls=work.outers, stock=stock, radius=0.1, **keys)
    return {check.code: check for check in proof.checks()}


def bent_to(point):
    return through(50.1 + 30.1j, 42 + 30.1j, point, 40 + 30.1j, 19.9 + 30.1j, 19.9 + 22j)


@pytest.mark.parametrize("moves", [beam(), wire()], ids=["beam", "wire"])
def test_the_good_program_passes_and_has_no_place_for_what_was_not_found(moves):
    checks = checks_of(moves)
    assert {check.status for check in checks.values()} == {"pass"}
    assert checks["unsafe-moves"].where is None and checks["loose-too-early"].where is None


LEANING = [*through(50.1 + 30.1j, 44 + 30.1j), Taper("left", 1), *through(40 + 30.1j), Taper("off"), *UPPER_HALF[1:]]
TOO_TIGHT = [Compensation("left", 1, 2), *through(55 + 4j, 56 + 4j), Arc(57, 5, 56, 5, False, 100), Compensation("off")]


@pytest.mark.parametrize(
    ("moves", "code", "place", "within"),
    [
        (beam(bent_to(41 + 30.09j)), "gouge", 41 + 30.09j, 0.6),
        (beam(bent_to(41 + 30.2j)), "material-left", 41 + 30j, 0.01),
        (beam(after=[Rapid(55, 5), Power(1), Rapid(55, 8), Power(0)]), "unsafe-moves", 55 + 5j, 0),
        (beam(after=[Rapid(55, 5), Power(1)]), "unsafe-moves", 55 + 5j, 0),
        (beam(after=[Rapid(55, 5), SetPosition(0, 0)]), "unsafe-moves", 55 + 5j, 0),
        (beam(after=[Rapid(55, 5), Compensation("left", 9)]), "unsafe-moves", 55 + 5j, 0),
        (beam(after=[Rapid(52, 4), *TOO_TIGHT]), "unsafe-moves", 56 + 4j, 0),
        (beam(after=[Rapid(30, 15), Power(1), *through(31 + 15j), Power(0)]), "loose-too-early", 30 + 15j, 0),
        (wire(after=through(19.9 + 25j, 12 + 25j)), "unsafe-moves", 19.9 + 25j, 0),
        (wire(after=[Thread(False), Rapid(55, 5), Thread(True)]), "unsafe-moves", 55 + 5j, 0),
        (wire(after=[Thread(False), Rapid(55, 5), *through(55 + 8j)]), "unsafe-moves", 55 + 5j, 0),
        (wire(LEANING), "taper-error", 42 + 30.1j, 0),
    ],
)
def test_a_check_points_at_the_planted_fault(moves, code, place, within):
    check = checks_of(moves)[code]
    assert check.status == "fail"
    assert check.where == pytest.approx(place, abs=within + 1e-6)


def test_a_part_that_comes_loose_too_early_is_pointed_at():
    joint = Segments(np.array([19.9 + 22j]), np.array([19.9 + 21j]), np.zeros(1))
    for checks in checks_of(wire(stop=False)), checks_of(beam(), joints=[joint]):
        check = checks["loose-too-early"]
        assert check.status == "fail" and shapely.contains_xy(INSIDE_PLATE, check.where.real, check.where.imag)


def test_a_sharp_corner_is_named():
    notched = [20 + 10j, 50 + 10j, 50 + 22j, 40 + 22j, 40 + 30j, 20 + 30j]
    round_the_notch = through(50.1 + 22.1j, 40.1 + 22.1j, 40.1 + 30.1j, 19.9 + 30.1j, 19.9 + 22j)
    check = checks_of(beam(round_the_notch), notched)["left-in-sharp-corners"]
    assert check.status == "warn" and check.where == pytest.approx(40 + 22j)


def test_a_program_that_cuts_nothing_fails():
    assert checks_of([Rapid(15, 20)])["material-left"].status == "fail"
