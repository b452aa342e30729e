"""The fields that programs read from the checks and refusals of gears."""

import numpy as np
import pytest
import shapely

import pitchline
from pitchline import Blend, Circle, Ellipse, Law, PitchlineError, Polar, Rack
from profiles.gears.checks import OVERLAP
from tests.support.geometry import flatten, xy

THREE_LOBES = Polar(r="4 - sqrt(3)*sin(theta) - cos(theta)", lobes=3)
SIZES = {"module": 2, "width": 5}


def check_of(pair, code, part=None):
    (check,) = (check for check in pair.checks if (check.code, check.part) == (code, part))
    return check


def test_an_overlap_is_placed_where_both_outlines_are_at_its_angle():
    pair = pitchline.gear_pair(curve=Circle(), teeth=40, driven_teeth=41, internal=True, **SIZES)
    check = check_of(pair, OVERLAP)
    turns = {"driver": check.driver_angle, "driven": check.driver_angle * 40 / 41}
    distances = []
    for name, part in pair.parts.items():
        on_part = (check.where - complex(*pair.centres[name])) * np.exp(-1j * turns[name])
        outline = shapely.LinearRing(xy(flatten(part.contour.start, part.contour.bulge)))
        distances.append(outline.distance(shapely.Point(on_part.real, on_part.imag)))
    assert check.status == "fail" and sorted(distances) == pytest.approx([0, check.value], abs=0.002)


def test_the_steepest_force_on_an_ellipse_is_at_the_end_of_its_minor_axis():
    pair = pitchline.gear_pair(curve=Ellipse(aspect=0.8, pivot="focus"), teeth=41, rack=Rack(backlash=0.1), **SIZES)
    check = check_of(pair, "force-angle")
    assert check.where == pytest.approx(pair.centre_distance / 2, abs=0.2)
    assert abs(np.cos(check.driver_angle)) == pytest.approx(0.6, abs=0.01)
    overlap = check_of(pair, "overlap")
    assert (overlap.value, overlap.where, overlap.driver_angle) == (0, None, None)
    for code in ("least-backlash", "least-contact-ratio", "transmission-error"):
        assert 0 <= check_of(pair, code).driver_angle <= 2 * np.pi + 1e-9


def test_undercut_is_placed_at_a_tight_bend_of_its_own_gear():
    pair = pitchline.gear_pair(curve=Ellipse(aspect=0.7), teeth=22, **SIZES)
    where = check_of(pair, "undercut-teeth", "driver").where
    assert abs(where.imag) < 0.3 * abs(where.real)


def test_the_advice_on_undercut_follows_the_role_and_not_the_name():
    pair = pitchline.gear_pair(curve=Circle(), teeth=10, **SIZES)
    assert "raise `profile_shift`" in check_of(pair, "undercut-teeth", "driver").message
    assert "lower `profile_shift`" in check_of(pair, "undercut-teeth", "driven").message
    single = check_of(pitchline.gear(teeth=10, name="driven", **SIZES), "undercut-teeth")
    assert "raise `profile_shift`" in single.message and single.where is None


@pytest.mark.parametrize(
    ("shape", "driven_lobes", "tighter"),
    [(Polar(r="30 + 9*cos(3*theta)", lobes=3), 1, "driven"), (Ellipse(aspect=0.4), 6, "driver")],
)
def test_a_bend_without_teeth_is_placed_on_the_tighter_curve(shape, driven_lobes, tighter):
    pair = pitchline.gear_pair(curve=shape, driven_lobes=driven_lobes, teeth=12, **SIZES)
    assert tighter == min(pair.curves, key=lambda name: pair.curves[name].min_radius)
    check = check_of(pair, "gears-without-teeth", tighter)
    curve = pair.curves[tighter]
    along = np.linspace(0, curve.length, 20_001)
    nearest = along[np.abs(curve.point(along) @ [1, 1j] - check.where).argmin()]
    assert curve.point(nearest) @ [1, 1j] == pytest.approx(check.where, abs=0.01)
    assert 1 / abs(curve.curvature(nearest)) == pytest.approx(curve.min_radius, rel=0.05)


@pytest.mark.parametrize(
    ("stated", "option", "part", "angle"),
    [
        ({"curve": THREE_LOBES, "teeth": 40}, "teeth", "driver", None),
        ({"curve": Ellipse(aspect=0.9), "teeth": 40, "driven_teeth": 50}, "driven_teeth", "driven", None),
        ({"curve": Circle(), "teeth": 40, "internal": True}, "driven_lobes", "driven", None),
        ({"curve": Circle(), "teeth": 40, "rack": Rack(backlash=5)}, "backlash", None, None),
        ({"law": Law("2*phi"), "teeth": 40, "sweep": 200}, "sweep", "driven", None),
        ({"law": Law("phi"), "teeth": 9, "sweep": 60, "hub": 500}, "hub", "driver", None),
        ({"law": Law("phi/2 + 0.49*sin(phi - 1)"), "teeth": 40, "internal": True}, None, None, 1),
        ({"curve": Polar(r="30 + 4*abs(sin(theta/2 + 0.5))"), "teeth": 40, "blend": Blend(time=0.1)}, "time", None, 1),
    ],
)
def test_a_refusal_names_its_option_gear_and_angle(stated, option, part, angle):
    with pytest.raises(PitchlineError) as refusal:
        pitchline.gear_pair(**stated, **SIZES)
    error = refusal.value
    assert (error.option, error.part, error.driver_angle) == (option, part, pytest.approx(angle, abs=0.005))
