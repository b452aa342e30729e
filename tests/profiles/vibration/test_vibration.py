import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import ndtr

import pitchline
from pitchline import Circle, Eccentric, PitchlineError, Shaft
from profiles.vibration.span_frequencies import MovingSpan, galerkin
from tests.support import SAMPLES
from tests.support.drives import named

EI, T, MU = 9.628e-3, 125, 0.095
BELT = {"tension": T, "mass_per_length": MU, "bending_stiffness": EI}
CONVERGED = [[114.001, 228.261, 343.040], [105.360, 211.095, 317.574], [79.438, 159.615, 241.244]]


@pytest.fixture(scope="module")
def sample():
    return pitchline.design(SAMPLES / "belt-span.toml").vibration


def string_frequency(length, speed):
    wave = np.sqrt(T / MU)
    return np.pi * (wave**2 - speed**2) / (wave * length)


def test_the_converged_frequencies_and_the_critical_speed(sample):
    assert_allclose(sample.summary["frequencies"], CONVERGED, rtol=0, atol=6e-4)
    assert sample.critical_speed == pytest.approx(np.sqrt((T + EI * np.pi**2) / MU))


@pytest.mark.parametrize(
    ("speed", "three_modes", "uncoupled"),
    [
        (10, [105.495, 213.114, 352.806], [109.59, 219.44, 329.84]),
        (20, [79.726, 174.907, 372.558], [95.12, 190.56, 286.61]),
    ],
)
def test_the_truncated_references(speed, three_modes, uncoupled):
    stiffness, unit = EI * np.pi**2 / T, np.pi * np.sqrt(T / MU)
    share = speed / np.sqrt((T + EI * np.pi**2) / MU)
    assert_allclose(unit * galerkin(stiffness, share, 3), three_modes, rtol=0, atol=6e-4)
    # Without the 2μv term, a moving span is a still one with less tension.
    assert_allclose(MovingSpan(1, T - MU * speed**2, MU, EI, 0).frequencies(3)[0], uncoupled, rtol=0, atol=6e-3)


@pytest.mark.parametrize(("length", "speed"), [(0.08, 5), (0.08, 35), (0.3, 25)])
def test_stiff_spans_match_the_roots_of_the_exact_frequency_equation(length, speed):
    def determinant(omega):
        k = np.roots([EI, 0, T - MU * speed**2, -2 * MU * speed * omega, -MU * omega**2])
        k = k[np.lexsort([k.real, k.imag.round(6)])]
        at_start, at_end = (
            np.exp(np.minimum(k.imag, 0) * length),
            np.exp(1j * k * length + np.minimum(k.imag, 0) * length),
        )
        return np.linalg.det([at_start, at_start * k**2, at_end, at_end * k**2])

    for omega in MovingSpan(length, T, MU, EI, speed).frequencies(3)[0]:
        phase = determinant(omega * 1.001).conjugate()
        assert brentq(lambda w, p=phase: (determinant(w) * p).real, omega * 0.999, omega * 1.001) == pytest.approx(
            omega, rel=1e-6
        )


def test_the_table_estimates_the_exact_frequencies():
    lengths, speeds = np.random.default_rng(0).uniform([[0.05], [0]], [[1], [34]], (2, 25))
    exact = [
        MovingSpan(length, T, MU, EI, speed).frequencies(3)[0] for length, speed in zip(lengths, speeds, strict=True)
    ]
    assert_allclose(MovingSpan(lengths, T, MU, EI, speeds).estimated_frequencies(3), exact, rtol=2e-3)


def test_the_probabilities_match_the_reference_and_monte_carlo(sample):
    summary = sample.summary
    for key in ("resonance_probability", "sampled_probability"):
        assert_allclose(np.array(summary[key])[:, 0], [0.89, 0.98, 0.065], rtol=0, atol=0.008)
    assert_allclose(summary["resonance_probability"], summary["sampled_probability"], rtol=0, atol=0.01)
    assert_allclose(ndtr(summary["reliability_index"]), 1 - np.array(summary["resonance_probability"]), atol=2e-6)


def test_one_scattered_excitation_has_the_closed_form_probability():
    result = pitchline.vibration(**BELT, span=1, speeds=[0], excitations=[140], scatter={"excitations": 0.05})
    assert result.summary["resonance_probability"][0][0] == pytest.approx(ndtr((1.15 * 114.001 - 140) / 7), abs=1e-4)


def test_the_speeds_to_avoid_are_those_of_a_string():
    result = pitchline.vibration(**BELT | {"bending_stiffness": 0}, span=1, speeds=[0], excitations=[80], modes=1)
    edges = [brentq(lambda v, f=factor: f * string_frequency(1, v) - 80, 0, 36) for factor in (0.85, 1.15)]
    assert_allclose(result.avoid, [edges], rtol=0, atol=0.01)
    assert {check.status for check in result.checks} == {"pass"}


def test_a_speed_past_the_critical_one_fails():
    result = pitchline.vibration(**BELT, span=1, speeds=[10, 40])
    assert named(result.checks, "belt speed").status == "fail"
    assert result.summary["frequencies"][1] == [0, 0, 0]


def test_a_drive_gives_its_spans_speeds_and_orders():
    shafts = [
        Shaft(name="a", centre=(0, 0), teeth=30, curve=Eccentric(offset=3)),
        Shaft(name="b", centre=(500, 0), teeth=60),
    ]
    drive = pitchline.drive(shafts, belt="HTD-5M", width=9)
    result, radius = pitchline.vibration(drive, **BELT | {"bending_stiffness": 0}, speeds=[2]), 0.075 / np.pi
    span = result.spans[0]
    orders = {excitation.name: excitation.at(2) * radius / 2 for excitation in span.duty.excitations}
    assert {"order 0.5": 0.5, "order 1": 1, "tooth mesh": 30}.items() <= {
        k: round(v, 6) for k, v in orders.items()
    }.items()
    fastest = 1 + 0.003 / radius
    assert span.duty.speed_factors.max() == pytest.approx(fastest, abs=1e-3)
    assert result.critical_speed == pytest.approx(np.sqrt(T / MU) / fastest, rel=1e-3)
    mesh = next(found for found in span.avoid if (found.excitation, found.mode) == ("tooth mesh", 1))
    lengths = drive.motion["span after a"] / 1000
    wanted = [
        f * string_frequency(length, 0) * radius / 30 for f, length in ((0.85, lengths.max()), (1.15, lengths.min()))
    ]
    assert (mesh.first, mesh.last) == pytest.approx(wanted, rel=1e-3)
    assert len(result.summary["spans"]) == 2


def test_a_span_and_a_drive_exclude_each_other():
    drive = pitchline.drive([Shaft(name="a", centre=(0, 0), curve=Circle(radius=9)), Shaft(name="b", centre=(90, 0))])
    with pytest.raises(PitchlineError, match="its own spans"):
        pitchline.vibration(drive, **BELT, span=1, speeds=[1])
    with pytest.raises(PitchlineError, match="span is missing"):
        pitchline.vibration(**BELT, speeds=[1])


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("span", None),
        ("span", 900),
        ("speeds", []),
        ("speeds", 5),
        ("speeds", [-1]),
        ("excitations", [[1, 2]]),
        ("modes", 2.5),
        ("scatter", {"colour": 0.1}),
        ("scatter", {"tension": 0.9}),
    ],
)
def test_a_refusal_carries_its_option(option, value):
    given = {"tension": T, "mass_per_length": MU, "bending_stiffness": EI, "speeds": [5], "span": 1, option: value}
    with pytest.raises(pitchline.PitchlineError) as refusal:
        pitchline.vibration(**given)
    assert refusal.value.option == option
