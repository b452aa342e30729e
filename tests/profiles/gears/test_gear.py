import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import pitchline
from pitchline import PitchlineError, Rack
from tests.support.cutters import closest
from tests.support.geometry import flatten
from tests.support.meshing import DrawnGear, spaced

ANGLE = np.radians(20)


def involute(angle):
    return np.tan(angle) - angle


def beside_involute(points, teeth, module):
    """Normal distances: involutes of one base circle are parallel."""
    base = module * teeth / 2 * np.cos(ANGLE)
    half = np.pi / (2 * teeth) + involute(ANGLE) - involute(np.arccos(base / np.abs(points)))
    return base * (np.abs(np.angle((points / np.abs(points)) ** teeth)) / teeth - half)


def form_radius(teeth):
    """In modules: where the rack's straight flank ends, or where the path of its tip arc crosses the involute."""
    radius, depth = teeth / 2, 1.25 - 0.38
    base, reach = radius * np.cos(ANGLE), radius * np.sin(ANGLE) - depth / np.sin(ANGLE) - 0.38
    if reach > -0.1:
        return np.hypot(base, reach)

    def fillet(shift):
        centre = radius - depth + 1j * shift
        turn = np.pi / 4 + depth * np.tan(ANGLE) + 0.38 / np.cos(ANGLE) - shift
        return np.array([(centre + 0.38 * (centre - radius) / abs(centre - radius)) * np.exp(1j * turn / radius)])

    end = -depth / np.tan(ANGLE)
    at_base = brentq(lambda shift: abs(fillet(shift)[0]) - base * (1 + 1e-12), end, 0)
    return abs(fillet(brentq(lambda shift: beside_involute(fillet(shift), teeth, 1)[0], end, at_base))[0])


@pytest.mark.parametrize("counts", np.array_split(np.arange(6, 201), 13), ids=lambda counts: f"from {counts[0]}")
def test_round_gears_are_involutes_without_spikes_or_slivers(counts):
    for teeth in counts.tolist():
        part = pitchline.gear(module=2, teeth=teeth, width=5)
        contour, points = part.contour, flatten(part.contour.start, part.contour.bulge, 2e-4)
        radii = np.abs(points)
        assert (radii.max(), radii.min()) == pytest.approx((teeth + 2, teeth - 2.5), abs=5e-4)
        flank = (radii > 2 * form_radius(teeth) + 1e-4) & (radii < teeth + 2 - 1e-4)
        assert flank.sum() > 20 * teeth
        assert np.abs(beside_involute(points[flank], teeth, 2)).max() < 0.001
        turns = np.angle(contour.start_tangent / np.roll(contour.end_tangent, 1))
        assert contour.length.min() > 0.02 and turns.min() > -1e-5 and turns.max() < np.pi / 2
        assert len(part.outline) == 6 * teeth
        assert {check.name for check in part.checks if check.status != "pass"} == (
            {"undercut teeth"} if teeth < 17 else set()
        )


def test_the_forty_tooth_gear_has_its_tabled_sizes(tmp_path):
    pitchline.gear(module=2, teeth=40, width=10).save(tmp_path / "g.dxf")
    points = DrawnGear.read(tmp_path / "g.dxf", 1).outline
    assert (2 * np.abs(points).max(), 2 * np.abs(points).min()) == pytest.approx((84, 75), abs=1e-4)
    five_teeth = points[(np.abs(np.angle(points)) < np.radians(22.5)) & (np.abs(points) > 38.5)]
    assert np.ptp(five_teeth.imag) == pytest.approx(27.6896, abs=8e-4)
    # The normal at the spanned point touches the base circle.
    assert 2 * five_teeth[five_teeth.imag.argmax()].real == pytest.approx(75.1754, abs=0.15)


@given(
    teeth=st.integers(6, 60),
    angle=st.sampled_from([14.5, 20, 25]),
    shift=st.floats(-0.2, 0.5),
    dedendum=st.floats(1.1, 1.3),
    radius=st.sampled_from([0, 0.1, 0.25]),
    backlash=st.floats(0, 0.2),
)
def test_any_round_gear_is_what_its_rack_leaves(tmp_path_factory, teeth, angle, shift, dedendum, radius, backlash):
    rack = Rack(pressure_angle=angle, profile_shift=shift, dedendum=dedendum, tip_radius=radius, backlash=backlash)
    path = tmp_path_factory.mktemp("gear") / "g.dxf"
    pitchline.gear(module=1, teeth=teeth, width=1, rack=rack).save(path)
    gear = DrawnGear.read(path, 1)
    points = spaced(gear.outline, 0.02)
    points = points[np.abs(np.angle(points)) < np.pi / teeth][::3]
    s, height = gear.locate(points)
    thickness = np.pi / 2 - 2 * shift * np.tan(rack.angle) + backlash / 2
    missed = closest(gear, points, s, 1, 0, rack.angle, thickness, depth=dedendum - shift, radius=radius)
    # A sharp corner leaves steps between the positions tried.
    assert missed.min() > -0.001 and missed[height < height.max() - 0.002].max() < (0.001 if radius else 0.006)


def test_a_diametral_pitch_is_teeth_per_inch():
    part = pitchline.gear(diametral_pitch=16, teeth=32, width=5)
    assert np.abs(part.contour.start).max() == pytest.approx(25.4 * 34 / 32)


def test_a_pointed_tooth_fails_its_check():
    part = pitchline.gear(module=1, teeth=8, width=5, rack=Rack(profile_shift=0.8))
    assert [check.name for check in part.checks if check.status == "fail"] == ["tip thickness"]


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"tip_radius": 0.5}, r"tip_radius is 0\.5\. Give a value from 0 to 0\.464"),
        ({"addendum": 1.25}, r"strike the roots\. Give at least 1\.27"),
        ({"pressure_angle": 35}, r"comes to a point .* under 1\.1"),
        ({"profile_shift": -1}, r"from -0\.9 to 0\.9"),
    ],
)
def test_an_impossible_rack_is_refused(form, message):
    with pytest.raises(PitchlineError, match=message):
        Rack(**form)
