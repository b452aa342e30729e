from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pitchline
from pitchline import Blend, Circle, Ellipse, Law, Polar, Rack
from profiles.gears.meshing import measure_mesh
from profiles.geometry.contour import Contour
from tests.support.meshing import DrawnPair

ANGLE = np.radians(20)
THREE_LOBES = Polar(r="4 - sqrt(3)*sin(theta) - cos(theta)", lobes=3)


def round_pair(first, second, internal=False, **form):
    rack = Rack(backlash=0.1, **form)
    sizes = {"teeth": first, "driven_teeth": second, "module": 2, "width": 5}
    return pitchline.gear_pair(curve=Circle(), internal=internal, rack=rack, **sizes)


def failures(pair):
    return {check.name: check.message for check in pair.checks if check.status == "fail"}


def rolled(pair, folder, positions=240):
    for name, part in pair.parts.items():
        part.save(folder / f"{name}.dxf")
    drawn = DrawnPair.read(folder, pair.centre_distance, pair.solved.spec.internal)
    return drawn.roll(pair.solved.module, positions=positions)


@pytest.mark.parametrize(("first", "second", "shift"), [(20, 33, 0), (40, 40, 0), (14, 60, 0.4)])
def test_round_gears_have_the_textbook_contact_ratio(first, second, shift):
    pair = round_pair(first, second, profile_shift=shift)
    radii = np.array([first, second])
    path = np.sqrt((radii + 2 + [2 * shift, -2 * shift]) ** 2 - (radii * np.cos(ANGLE)) ** 2) - radii * np.sin(ANGLE)
    figures = pair.summary["gears"]
    wanted = (path.sum() + 0.05 * np.cos(ANGLE)) / (2 * np.pi * np.cos(ANGLE))  # the gap lengthens the path too
    assert figures["min_contact_ratio"] == pytest.approx(wanted, abs=1e-5)
    assert figures["min_backlash"] == pytest.approx(0.1, abs=0.001)
    assert (figures["centre_distance"], figures["max_force_angle"]) == pytest.approx((first + second, 20), abs=1e-5)
    assert pair.passed


def test_the_force_angle_of_an_ellipse_is_its_closed_form():
    pair = pitchline.gear_pair(curve=Ellipse(aspect=0.8, pivot="focus"), teeth=41, module=2, width=5)
    assert pair.summary["gears"]["max_force_angle"] == pytest.approx(20 + np.degrees(np.arcsin(0.6)), abs=1e-3)


def test_the_mesh_is_measured_on_the_outlines():
    """A driven gear set on its shaft 0.1° off must show as just that."""
    pair, turn = round_pair(20, 30), np.radians(0.1)
    driver, driven = (part.toothing for part in pair.parts.values())
    turned = driven.part.changed()
    turned.__dict__["contour"] = Contour.through(turned.contour.start * np.exp(1j * turn), turned.contour.bulge)
    mesh = measure_mesh(pair.solved.rolling, (driver, replace(driven, part=turned)))
    assert np.abs(mesh.angular_error) == pytest.approx(turn, rel=0.02)
    assert mesh.overlap.max() == pytest.approx((30 * turn - 0.05) * np.cos(ANGLE), abs=0.001)


def test_short_teeth_lose_contact(tmp_path):
    pair = round_pair(20, 20, addendum=0.5, dedendum=0.75)
    message = failures(pair)["least contact ratio"]
    assert "At driver angle" in message and "Raise `addendum`" in message
    assert rolled(pair, tmp_path)[1].max() > 0.05 * np.cos(ANGLE) + 0.003 and "transmission error" in failures(pair)


def test_a_ring_barely_larger_than_its_pinion_fouls_its_tips(tmp_path):
    pair = round_pair(40, 41, internal=True)
    assert "enlarge the ring" in failures(pair)["overlap"] and rolled(pair, tmp_path)[0]


def test_tips_that_would_foul_are_shortened(tmp_path):
    pair = round_pair(40, 44, internal=True)
    touches, gaps = rolled(pair, tmp_path, 720)
    assert pair.passed and not touches and np.abs(gaps - 0.05 * np.cos(ANGLE)).max() < 0.003
    assert "driver: 40 teeth are up to" in pair.notes[0]


def test_a_steep_pair_would_jam():
    pair = pitchline.gear_pair(curve=Ellipse(aspect=0.6, pivot="focus"), teeth=81, module=1, width=5)
    assert "would jam" in failures(pair)["force angle"]


def test_the_tooth_count_that_a_failure_names_works():
    sizes = {"curve": THREE_LOBES, "blend": Blend(time=0.12), "centre_distance": 90, "width": 5}
    assert "Use 159 teeth" in "".join(failures(pitchline.gear_pair(teeth=48, **sizes)).values())
    assert pitchline.gear_pair(teeth=159, **sizes).passed


def test_teeth_that_cannot_be_formed_fail_and_leave_the_pitch_curves():
    pair = pitchline.gear_pair(curve=THREE_LOBES, blend=Blend(time=0.04), teeth=24, module=2, width=5)
    assert not pair.parts and len(pair.curves) == 2
    assert "widen the `blend`" in failures(pair)["gears without teeth"]


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_a_random_law_gives_a_pair_that_rolls_or_a_failed_check(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    orders = np.arange(1, 5)
    sizes = random.dirichlet(np.ones(4)) * random.uniform(0.1, 0.6) / orders
    waves = zip(sizes, orders, random.uniform(0, 6, 4), strict=True)
    law = Law("phi" + "".join(f" + {size:.4f}*sin({order}*phi + {phase:.2f})" for size, order, phase in waves))
    pair = pitchline.gear_pair(law=law, teeth=int(random.integers(14, 60)), module=2, width=5, rack=Rack(backlash=0.08))
    if pair.passed:
        touches, gaps = rolled(pair, tmp_path_factory.mktemp("pair"))
        assert not touches and np.abs(gaps - 0.04 * np.cos(ANGLE)).max() < 0.003
    else:
        assert all("driver angle" in message or "near" in message for message in failures(pair).values())
