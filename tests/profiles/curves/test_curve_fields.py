"""The places and options that the checks and refusals of curves carry, and what happens when a solver fails."""

import numpy as np
import pytest
from scipy.optimize import OptimizeResult

from pitchline import Eccentric, Limacon, PeriodicSpline, PitchlineError, Points, Polar
from profiles.curves import smoothing, spline
from profiles.curves.arc_curve import ArcCurve
from profiles.curves.convexity import check_hollow
from profiles.geometry.contour import Contour
from tests.support.geometry import distances, sides, xy
from tests.support.shapes import Egg

CIRCLE = 30 * np.exp(1j * np.radians(np.arange(0, 360, 6)))


def refusal_of(make):
    with pytest.raises(PitchlineError) as caught:
        make()
    return caught.value


@pytest.mark.parametrize(
    ("make", "where"),
    [
        (lambda: Points([[9, 0], [0, 9], [0, 9], [-9, 0], [0, -9]]).sized(200, 0), 9j),
        (lambda: Points([[0, 0], [10, 10], [10, 0], [0, 10]]).sized(200, 0), 5 + 5j),
        (lambda: PeriodicSpline.through([[1, 0], [2, 3], [2, 3], [0, 1]]), 2 + 3j),
        (lambda: ArcCurve(Contour.through(np.array([9, 9j, -9 - 9j]), [0, 0, 0])), -9 - 9j),
        (lambda: check_hollow(Polar(r="30 - 3*exp(-20*(theta - pi)^2)").sized(190, 0).unscaled), -27),
        (lambda: Polar(r="30 + theta", lobes=4).sized(200, 0), (30 + np.pi / 2) * 1j),
    ],
)
def test_a_refusal_carries_its_place(make, where):
    assert refusal_of(make).where == pytest.approx(where, abs=0.1)


@pytest.mark.parametrize(
    ("make", "option"),
    [
        (lambda: Points(xy(CIRCLE), on="edge"), "on"),
        (lambda: Points(xy(CIRCLE), on="rim").sized(200, 0), "on"),
        (lambda: Points(xy(CIRCLE), smooth=0.1, parameter="chord"), "parameter"),
        (lambda: Points(xy(CIRCLE), smooth=5).sized(20, 0), "smooth"),
        (lambda: Eccentric(offset=40).sized(200, 0), "offset"),
        (lambda: Limacon(b=3, l=2), "b"),
        (lambda: Polar(r="2 theta"), "r"),
        (lambda: Polar(r="cos(theta)").sized(200, 0), "r"),
    ],
)
def test_a_refusal_carries_its_option(make, option):
    assert refusal_of(make).option == option


def test_checks_of_points_are_placed_on_the_scaled_curve():
    (gap,) = Points(xy(CIRCLE[4:-3][::-1])).sized(120 * np.pi, 0).checks
    assert gap.where == pytest.approx(60 * np.cos(np.radians(24)), abs=0.2)

    strayed = CIRCLE.copy()
    strayed[15] *= 1.003
    (miss,) = Points(xy(strayed), smooth=0.15).sized(120 * np.pi, 0).checks
    assert miss.where == pytest.approx(60j, abs=0.3)


@pytest.fixture
def failing_program(monkeypatch):
    monkeypatch.setattr(smoothing, "milp", lambda *args, **options: OptimizeResult(success=False, status=4, x=None))


def test_points_are_not_passed_as_smoothed_when_the_solver_fails(failing_program):
    # The solver's first guess is within this tolerance already, so only its status can tell.
    error = refusal_of(lambda: Points(xy(CIRCLE), smooth=1).sized(60 * np.pi, 0))
    assert "the solver that smooths the points found no answer" in str(error)
    assert error.option == "smooth"


def test_exact_points_with_flats_keep_their_own_spline_when_the_solver_fails(failing_program):
    egg = Egg()
    points = egg.evenly(60)
    unscaled = Points(xy(points)).sized(egg.perimeter, 0).unscaled
    assert distances(points, sides(unscaled.derivative(unscaled.subdivided(4000)))).max() < 1e-9


def test_an_arc_length_that_does_not_settle_is_refused(monkeypatch):
    uneven = PeriodicSpline.through([[0, 0], [1, 0], [50, 0], [50, 50]])
    wanted = np.linspace(0, uneven.length, 200, endpoint=False)
    assert uneven.arc_length(uneven.parameter(wanted)) == pytest.approx(wanted, abs=1e-9)
    monkeypatch.setattr(spline, "_MAX_NEWTON_STEPS", 1)
    assert "lengths along the curve cannot be measured" in str(refusal_of(lambda: uneven.parameter(wanted)))
