"""The fields that programs read from the checks and refusals of bodies, pulleys and sprockets."""

from types import SimpleNamespace

import numpy as np
import pytest

import pitchline
from pitchline import Eccentric, Ellipse, Features, PitchlineError
from profiles.parts import web
from profiles.parts.part import Hole, HoleKind

BOLTS = {"bolts": 3, "bolt_hole": 4}


def pulley(bore=8, curve=None, **features):
    return pitchline.pulley(belt="HTD-5M", teeth=30, width=9, bore=bore, curve=curve, features=Features(**features))


def checks_of(part):
    return {check.code: check for check in part.checks}


def test_a_thin_wall_is_placed_at_its_hole():
    check = checks_of(pulley(**BOLTS, bolt_circle=13, curve=Eccentric(offset=2)))["thinnest-wall"]
    assert (check.status, check.value, abs(check.where)) == ("warn", pytest.approx(0.5), pytest.approx(6.5))


def test_the_wall_round_the_bore_is_placed_on_the_near_side():
    check = checks_of(pulley(curve=Eccentric(offset=6)))["wall-round-the-bore"]
    assert check.where == pytest.approx(-(4 + check.value), abs=1e-6)


def test_an_unbalance_is_placed_at_the_centre_of_mass():
    part = pulley(curve=Eccentric(offset=14), balance=True)
    check = checks_of(part)["centre-of-mass-off-the-axis"]
    assert check.status == "warn" and check.where == pytest.approx(complex(*part.unbalance) / part.mass)


def test_the_tightest_bend_of_an_ellipse_is_at_the_end_of_its_major_axis():
    oval = Ellipse(aspect=0.8)
    for part in (pulley(curve=oval), pitchline.sprocket(chain="08B", teeth=20, curve=oval)):
        major = abs(part.pitch_curve.point(0)[0])
        where = checks_of(part)["tooth-count-at-the-tightest-bend"].where
        assert (abs(where.real), where.imag) == pytest.approx((major, 0), abs=0.02)
    assert checks_of(pulley())["tooth-count-at-the-tightest-bend"].where is None


def test_the_fit_of_the_belt_is_placed_at_a_groove():
    part = pulley(curve=Ellipse(aspect=0.8))
    grooves = part.pitch_curve.point(part.tooth_positions) @ [1, 1j]
    assert np.abs(grooves - checks_of(part)["room-for-the-belts-tooth"].where).min() < 1e-9


@pytest.mark.parametrize(
    ("bore", "features", "option", "radius"),
    [
        (45, {}, "bore", 21.2),
        (5, {"keyway": True}, "keyway", None),
        (8, {"bore_shape": "d", "flat": 2}, "flat", None),
        (8, {"hub_diameter": 45}, "hub_diameter", None),
        (8, {"set_screws": 1, "hub_diameter": 20, "hub_length": 3}, "hub_length", None),
        (4, {"set_screws": 2, "hub_diameter": 20, "screw": "M5"}, "screw", None),
        (38, {"lightening": 4}, "lightening", None),
        (8, {**BOLTS, "bolt_circle": 40}, None, 20),
    ],
)
def test_a_refusal_names_its_option_and_place(bore, features, option, radius):
    with pytest.raises(PitchlineError) as refusal:
        pulley(bore, **features)
    where = refusal.value.where
    assert refusal.value.option == option
    assert where is None if radius is None else abs(where) == pytest.approx(radius, abs=0.1)


def test_renaming_the_holes_changes_no_result(monkeypatch):
    """A name that holds the words for a timing mark or a screw must not make a hole one."""
    monkeypatch.setattr(Hole, "name", property(lambda hole: "timing mark screw"))
    assert checks_of(pulley(**BOLTS, bolt_circle=13))["thinnest-wall"].status == "warn"
    with pytest.raises(PitchlineError) as refusal:
        pulley(**BOLTS, bolt_circle=11)
    assert "key_angle" not in str(refusal.value)
    kinds = {hole.kind for hole in pulley(**BOLTS, bolt_circle=30, lightening=3).holes}
    assert kinds == {HoleKind.BOLT, HoleKind.LIGHTENING}


def test_a_failed_linear_program_is_refused(monkeypatch):
    monkeypatch.setattr(web, "linprog", lambda *_, **__: SimpleNamespace(success=False, x=None))
    with pytest.raises(PitchlineError, match="Give a `lightening_diameter`") as refusal:
        pulley(curve=Eccentric(offset=1), lightening=5, balance=True)
    assert refusal.value.option == "balance"
    assert pulley(curve=Eccentric(offset=0.3), lightening=3, lightening_diameter=4, balance=True).holes
