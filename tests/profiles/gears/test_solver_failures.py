"""A solver that fails gives a refusal or a note, and never a silent result."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize

from pitchline import Blend, Eccentric, Limacon, PitchlineError, Polar, Yoke, gear_pair
from profiles.gears import blends, conjugate, pair, yoke, yoke_laws

THREE_LOBES = Polar(r="4 - sqrt(3)*sin(theta) - cos(theta)", lobes=3)
YARN = {"curve": Limacon(b=5, l=40), "driven_lobes": 2}


def cut_short(solver, **limit):
    """The real solver, with options that stop it too early."""
    return lambda *arguments, options=None, **more: solver(*arguments, options={**(options or {}), **limit}, **more)


def test_a_centre_distance_that_does_not_converge(monkeypatch):
    monkeypatch.setattr(conjugate, "brentq", partial(optimize.brentq, maxiter=1))
    with pytest.raises(PitchlineError, match="no centre distance"):
        gear_pair(**YARN)


def test_a_width_of_blend_that_does_not_converge(monkeypatch):
    monkeypatch.setattr(blends, "brentq", partial(optimize.brentq, maxiter=1))
    with pytest.raises(PitchlineError, match="no width for the blend"):
        gear_pair(curve=THREE_LOBES, blend=Blend(min_radius=0.3))


def test_a_blend_of_least_energy_that_does_not_converge(monkeypatch):
    monkeypatch.setattr(blends, "root", cut_short(optimize.root, maxfev=2))
    with pytest.raises(PitchlineError, match=r"no blend .* takes a time"):
        gear_pair(curve=THREE_LOBES, blend=Blend(time=0.1))


@pytest.mark.parametrize(
    ("stated", "option"),
    [
        ({"curve": Eccentric(offset=30), "centre_distance": 90}, "offset"),
        ({"curve": THREE_LOBES, "blend": Blend(min_radius=0.6)}, "min_radius"),
    ],
)
def test_a_size_that_does_not_settle(monkeypatch, stated, option):
    assert gear_pair(**stated).passed
    monkeypatch.setattr(pair, "_MAX_RESIZINGS", 1)
    with pytest.raises(PitchlineError) as refusal:
        gear_pair(**stated)
    assert refusal.value.option == option


def test_a_crank_phase_that_does_not_converge(monkeypatch):
    rolling = gear_pair(**YARN).solved.rolling
    monkeypatch.setattr(yoke, "minimize_scalar", cut_short(optimize.minimize_scalar, maxiter=1))
    with pytest.raises(PitchlineError, match="no slowest place") as refusal:
        yoke.crank_phase(rolling)
    assert refusal.value.driver_angle == pytest.approx(np.pi)


@pytest.mark.parametrize("optimise", ["limacon", "free"])
@pytest.mark.parametrize("change", [0, np.nan, 8], ids=["its start", "no numbers", "a concave curve"])
def test_an_optimiser_that_finds_nothing(monkeypatch, optimise, change):
    def failing(cost, start, **_):
        values = np.array(start)
        values[0] *= 1 + change
        return optimize.OptimizeResult(x=values, success=False)

    monkeypatch.setattr(yoke_laws, "minimize", failing)
    with pytest.raises(PitchlineError, match="the optimiser found no convex") as refusal:
        gear_pair(curve=Limacon(b=1, l=40, order=3), driven_lobes=6, yoke=Yoke(crank=30, optimise=optimise))
    assert refusal.value.option == "optimise"


@pytest.mark.parametrize("options", [{"optimise": "limacon"}, {"optimise": "free", "harmonics": 2}])
def test_an_optimiser_that_stops_early(monkeypatch, options):
    best = gear_pair(**YARN, yoke=Yoke(crank=30, **options))
    monkeypatch.setattr(yoke_laws, "minimize", cut_short(optimize.minimize, maxiter=3))
    early = gear_pair(**YARN, yoke=Yoke(crank=30, **options))
    assert early.ripple > best.ripple and all(early.solved.convex)
    assert not best.solved.notes and "stopped before it had converged" in early.solved.notes[0]
    assert early.solved.notes[0] in early.notes
