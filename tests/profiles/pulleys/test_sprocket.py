import numpy as np
import pytest
from ezdxf.math import bulge_to_arc

import pitchline
from pitchline import Ellipse, Features, PitchlineError, Polar, RoundedPolygon
from profiles.pulleys.sprocket import chains
from tests.support.geometry import dxf_outline, flatten, polygon


def arcs_of(part, folder):
    """Centres and radii, by tooth: seat, flank, tip, flank."""
    part.save(folder / "s.dxf")
    vertices, bulges = dxf_outline(folder / "s.dxf")
    ends = zip(vertices, np.roll(vertices, -1), bulges, strict=True)
    arcs = [bulge_to_arc((a.real, a.imag), (b.real, b.imag), bulge or 1e-12) for a, b, bulge in ends]
    return np.array([[complex(*arc[0]), arc[3]] for arc in arcs]).T.reshape(2, -1, 4), vertices, bulges


@pytest.mark.parametrize("chain", chains(), ids=lambda chain: chain.name)
def test_round_sprockets_lie_between_the_forms_of_iso_606(tmp_path, chain):
    pitch, roller = chain.pitch, chain.roller
    for z in (9, 17, 120):
        part = pitchline.sprocket(chain=chain.name, teeth=z)
        (centres, radii), vertices, bulges = arcs_of(part, tmp_path)
        diameter = pitch / np.sin(np.pi / z)
        assert 2 * np.abs(centres[:, 0]) == pytest.approx(diameter, abs=1e-6)
        assert radii[:, 0].real == pytest.approx(0.505 * roller + 0.069 * np.cbrt(roller) / 2)
        assert radii[:, 1].real == pytest.approx(
            (0.12 * roller * (z + 2) + 0.008 * roller * (z**2 + 180)) / 2, rel=1e-5
        )
        assert np.degrees(-4 * np.arctan(bulges[0])) == pytest.approx(130 - 90 / z)
        tip = 2 * np.abs(flatten(vertices, bulges)).max() - diameter + roller
        assert pitch * (1 - 1.6 / z) < tip < 1.25 * pitch and np.abs(centres[:, 2]).max() < 1e-3
        assert {check.status for check in part.checks} == {"pass"}


@pytest.mark.parametrize(
    "curve", [Ellipse(aspect=0.7), Ellipse(aspect=0.9, pivot="focus"), RoundedPolygon(sides=3, corner=0.5)]
)
def test_rollers_sit_one_chord_apart_on_any_curve(tmp_path, curve):
    part = pitchline.sprocket(chain="08B", teeth=31, curve=curve)
    (centres, _), vertices, bulges = arcs_of(part, tmp_path)
    assert np.abs(centres[:, 0] - np.roll(centres[:, 0], 1)) == pytest.approx(12.7, abs=1e-6)
    assert polygon(vertices, bulges, 1e-3).is_valid and {check.status for check in part.checks} == {"pass"}
    assert part.pitch_curve.length > 31 * 12.7 + 0.5 and part.body.width == 7.21


def test_a_sprocket_too_wide_for_its_chain_fails():
    checks = pitchline.sprocket(chain="06b", teeth=15, width=6).checks
    assert [check.name for check in checks if check.status == "fail"] == ["room between the chain's plates"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"curve": Polar(r="10 + 2*cos(3*theta)")}, "concave near"),
        ({"features": Features(hub_diameter=110)}, r"hub of 110 mm runs into .* under 107\.\d"),
        ({"features": Features(flanges=True)}, "flanges would run into"),
    ],
)
def test_what_a_chain_cannot_run_on_is_refused(more, message):
    with pytest.raises(PitchlineError, match=message):
        pitchline.sprocket(chain="08B", teeth=30, **more)
