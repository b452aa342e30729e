"""A part's body, tables, drawing and report follow from its toothing alone."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.axes import Axes

import pitchline
from pitchline import Circle, Features, PitchlineError
from pitchline.parts.part import finished
from pitchline.reports.part import part_section
from profiles.parts.dimensions import Dimension, lengths, outline_dimensions
from profiles.parts.features import Body
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import ArcPiece
from profiles.parts.toothing import Rim, ToothedOutline


class Ratchet:
    """A kind of part that pitchline does not know."""

    counts_gaps = False
    belt_name = None
    bend_limit = None
    basis = "The teeth suit a pawl."

    def rim(self, teeth):
        return Rim(tips=0, flange_height=None, hub_inset=5)

    def dimensions(self, part):
        return [Dimension("Pawl", "{left}"), lengths("Tooth depth", 2.54), *outline_dimensions(part)]


def ratchet(**features):
    sized = Circle().sized(40 * np.pi, 0)
    tips = 20 * np.exp(2j * np.pi * np.arange(12) / 12)
    corners = np.column_stack([tips, tips * (1 - 2.54 / 20)]).ravel()
    outline = tuple(ArcPiece("flank", *ends) for ends in zip(corners, np.roll(corners, -1), strict=True))
    body = Body(5, 6, features=Features(**features))
    part = PartGeometry("ratchet", sized.curve, outline, np.arange(12) * sized.curve.length / 12, body)
    return finished(ToothedOutline(part, Ratchet(), sized, ()))


@pytest.fixture
def written(monkeypatch):
    """The words on the drawings that a test saves."""
    words, text = [], Axes.text

    def recording(axes, x, y, line, **style):
        words.append(line)
        return text(axes, x, y, line, **style)

    monkeypatch.setattr(Axes, "text", recording)
    return words


def test_a_new_kind_of_part_needs_only_its_toothing(tmp_path, written):
    part = ratchet(hub_diameter=29)
    section = part_section(part, with_curvature=True)
    assert {("Pawl", "{left}"), ("Outside, root diameter", "40, 34.92"), ("Hub", "Ø29 × 5")} <= set(section["facts"])
    part.save(tmp_path / "ratchet.pdf", units="in")
    assert {"The teeth suit a pawl.", "Tooth depth", "0.1"} <= set(written)
    for features in ({"hub_diameter": 31}, {"flanges": True}):
        with pytest.raises(PitchlineError) as refusal:
            ratchet(**features)
        assert refusal.value.option in features


def test_each_toothing_says_how_it_is_inspected():
    parts = (
        pitchline.pulley(belt="htd5", teeth=20, width=5),
        pitchline.sprocket(chain="08B", teeth=20),
        pitchline.gear(module=2, teeth=20, width=5),
    )
    assert [part.toothing.belt_name for part in parts] == ["HTD-5M", None, None]
    for part in parts:
        radii = np.abs(part.contour.polyline(0.01))
        places = part.pitch_curve.point(part.tooth_positions) @ [1, 1j]
        halfway_up = places / np.abs(places) * (radii.min() + radii.max()) / 2
        in_air = part.contour.signed_distance(halfway_up)[0] > 0
        assert set(in_air) == {part.toothing.counts_gaps}


def test_many_notes_push_no_failure_off_the_drawing(tmp_path, written):
    part = pitchline.sprocket(chain="08B", teeth=20, width=9, bore=10, features=Features(bore_shape="hex"))
    replace(part, notes=tuple(f"Note {number}." for number in range(12))).save(tmp_path / "p.pdf")
    assert any(line.startswith("FAILED: The chain needs teeth") for line in written)
    assert {"… The report and the summary have the rest.", "10 A/F"} <= set(written)
