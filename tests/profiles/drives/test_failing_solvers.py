"""A solver that fails ends in a refusal or a failed check. Its answer is never used."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import brentq, milp, minimize_scalar

import pitchline
from pitchline import Circle, Compensate, Eccentric, PitchlineError, RigLog, Shaft
from profiles.drives import belt_lengths, idler_steps, rig_log
from profiles.drives.idler_steps import least_squares_step, minimax_step
from tests.support.drives import named

NO_LIMITS = np.zeros((0, 2)), np.zeros(0)


def eccentric_drive(compensate=None, **options):
    shafts = [
        Shaft(name="a", centre=(0, 0), curve=Circle(radius=30)),
        Shaft(name="b", centre=(110, 0), curve=Eccentric(offset=6)),
        Shaft(name="i", centre=(62, -102), compensate=compensate),
    ]
    return pitchline.drive(shafts, **options)


def test_an_idler_whose_solvers_all_fail_stays_round_and_fails_its_check(monkeypatch):
    def failing_program(*args, **options):
        solution = milp(*args, **options)
        solution.success = False  # its answer would lower the slack, were it used
        return solution

    def failing_factorisation(matrix):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(idler_steps, "milp", failing_program)
    monkeypatch.setattr(np.linalg, "cholesky", failing_factorisation)
    drive = eccentric_drive(Compensate(), max_slack=0.05)
    assert drive.slack == pytest.approx(eccentric_drive().slack, abs=1e-4)
    assert named(drive.checks, "slack").status == "fail"


def test_steps_that_cannot_be_solved_are_none():
    values = np.array([0.0, 1.0, 3.0])
    rates = np.array([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]])
    contradictory = np.array([[1.0, 0.0], [-1.0, 0.0]]), np.ones(2)  # at least 1, and at most −1
    assert least_squares_step(values, rates, *NO_LIMITS, damping=0) == pytest.approx([3, 2])
    assert least_squares_step(values, rates, *contradictory, damping=0) is None
    assert least_squares_step(values, 0 * rates, *NO_LIMITS, damping=0) is None
    assert minimax_step(values, rates, *NO_LIMITS, trust=np.full(2, 9)) == pytest.approx([3, 2])
    assert minimax_step(values, rates, *contradictory, trust=np.full(2, 9)) is None


def test_least_squares_that_runs_out_of_iterations_gives_no_step(monkeypatch):
    def exhausted(*args, **options):
        raise RuntimeError("Maximum number of iterations reached.")

    case = np.array([0.0, 1.0]), np.array([[1.0], [0.0]]), np.array([[-1.0]]), np.array([-0.5])
    assert least_squares_step(*case, damping=0) == pytest.approx([0.5])
    monkeypatch.setattr(idler_steps, "nnls", exhausted)
    assert least_squares_step(*case, damping=0) is None


def test_a_slide_that_never_reaches_the_belt_is_refused():
    # The belt is shorter than the way round one pulley.
    shafts = [Shaft(name="a", centre=(0, 0), teeth=30), Shaft(name="b", centre=(200, 0), teeth=30, slide=(1, 0))]
    with pytest.raises(PitchlineError, match=r"after 30 moves the path is still 50\.00 mm too long") as caught:
        pitchline.drive(shafts, belt="HTD-5M", belt_teeth=20, width=5)
    assert caught.value.part == "b"


def test_a_zero_that_cannot_be_fitted_is_asked_for(monkeypatch):
    drive = eccentric_drive()
    rows = np.column_stack([drive.motion["phi"] + 20.3, drive.motion["angle of b"]])[:-1] % 360
    assert drive.compare(RigLog(rows)).driver_zero == pytest.approx(20.3, abs=0.001)
    monkeypatch.setattr(rig_log, "minimize_scalar", partial(minimize_scalar, options={"maxiter": 1}))
    with pytest.raises(PitchlineError, match="could not be fitted") as caught:
        drive.compare(RigLog(rows))
    assert caught.value.option == "driver_zero"


def test_a_centre_distance_that_is_not_found_is_not_listed(monkeypatch):
    monkeypatch.setattr(belt_lengths, "brentq", partial(brentq, maxiter=1))
    with pytest.raises(PitchlineError, match="no centre distance was found"):
        pitchline.belt_lengths(belt="HTD-5M", teeth=[20, 60], centres=150)
