"""ISO 606 sprockets on any convex curve.

A chain steps by chords, so the rollers' centres lie on the curve exactly one pitch apart in a straight line. Each gap
has the form for the round sprocket on which the chain turns as much at a roller.
"""

import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import ClassVar

import numpy as np

from profiles.base.checks import Check, at_least
from profiles.base.errors import PitchlineError
from profiles.base.lookup import look_up
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.source import CurveSource, SizedCurve
from profiles.geometry.plane import Floats, Vectors, at_polar, edges, unit
from profiles.parts.dimensions import Dimension, outline_dimensions
from profiles.parts.features import Body
from profiles.parts.part import PartGeometry
from profiles.parts.toothing import Rim, ToothedOutline
from profiles.pulleys.pulley import check_scale
from profiles.pulleys.sprocket_teeth import ISO_MIN_TEETH, sprocket_outline

_FEWEST_FORMED = 6  # teeth; a tighter turn gets no outline at all
_CONCAVE = -1e-4  # rad; a chain that turns further backwards at a roller would leave its gap
_PLATE_CLEARANCE = 0.8  # mm between a hub and the chain's plates
_CHAMFER = 0.125  # pitches to take off each side of a tooth's tip
_SWINGS = np.linspace(0, np.pi / 3, 31)  # rad, by which a link is lifted from the sprocket

_MAX_RESIZINGS = 3  # a source may change its shape with its size
_SAME_SIZE = 1e-9  # of the curve's length
_MAX_STEPS = 100  # towards equal chords
_SETTLED = 1e-10  # mm by which a chord misses the pitch when the steps stop
_WHOLE_LINK = 1e-6  # mm; a chord that misses the pitch by more is no link


@dataclass(frozen=True, slots=True)
class Chain:
    """A roller chain of the catalogue, and the `Toothing` of its sprockets. Sizes are in mm; `roller` is a diameter."""

    counts_gaps: ClassVar[bool] = True
    belt_name: ClassVar[None] = None
    bend_limit: ClassVar[None] = None  # a chain is judged by its turn at each roller

    name: str
    aliases: list[str]
    pitch: float
    roller: float
    tooth_width: float
    plate_height: float
    confidence: str

    @property
    def basis(self) -> str:
        """Sentences that say what the sizes of the gaps rest on."""
        return f"The gaps have the mean form of ISO 606 ({self.confidence}). Cut a test piece first."

    def rim(self, teeth: int) -> Rim:
        """What the chain asks of a sprocket's body: no flanges, and a hub that stays under its plates."""
        link_sag = self.pitch * np.tan(np.pi / teeth / 2) / 2  # a link is a chord of the pitch curve
        return Rim(tips=0, flange_height=None, hub_inset=self.plate_height / 2 + _PLATE_CLEARANCE + link_sag)

    def dimensions(self, part: PartGeometry) -> list[Dimension]:
        """The table of a sprocket's teeth."""
        sizes = Dimension("Pitch, roller", "{}, Ø{}", (self.pitch, self.roller))
        return [Dimension("Chain", self.name), sizes, *outline_dimensions(part)]


@cache
def chains() -> tuple[Chain, ...]:
    """Every chain of the catalogue."""
    entries = tomllib.loads(files(__package__).joinpath("chains.toml").read_text(encoding="utf-8"))["chain"]
    return tuple(Chain(**entry) for entry in entries)


def find_chain(name: str) -> Chain:
    """The catalogue's chain of that name, in any of its usual spellings. An unknown name is refused."""
    return look_up("chain", name, chains())


def design_sprocket(name: str, source: CurveSource, chain: Chain, teeth: int, body: Body) -> ToothedOutline:
    """Scale the curve to whole links and cut a gap for each roller. The first roller sits at the curve's start."""
    sized, positions = _whole_links(source, chain.pitch, teeth)
    rollers = sized.curve.frame(positions)[0]
    links = unit(edges(rollers))
    turns = np.angle(links / np.roll(links, 1))
    bend = _check_bend(rollers, turns)
    part = PartGeometry(name, sized.curve, sprocket_outline(rollers, turns, chain.pitch, chain.roller), positions, body)
    entry = _check_entry(part, rollers, chain)
    checks = (*sized.checks, *check_scale(sized, teeth), bend, entry, _check_width(body, chain))
    note = f"The teeth's sides are flat: chamfer each by {_CHAMFER * chain.pitch:.1f} mm at the tip."
    return ToothedOutline(part, chain, replace(sized, notes=(*sized.notes, note)), checks)


def _whole_links(source: CurveSource, pitch: float, teeth: int) -> tuple[SizedCurve, Floats]:
    """The curve at the size where that many chords close, and the arc length of each roller."""
    steps = np.full(teeth, pitch * np.pi / teeth / np.sin(np.pi / teeth))  # of arc length, at first as on a circle
    for _ in range(_MAX_RESIZINGS):
        sized = source.sized(steps.sum(), 0)
        for _ in range(_MAX_STEPS):
            scale = steps.sum() / sized.curve.length
            rollers = sized.curve.frame((np.cumsum(steps) - steps) / scale)[0]
            chords = scale * np.abs(edges(rollers))
            if np.abs(chords - pitch).max() < _SETTLED:
                break
            steps *= pitch / chords
        if abs(scale - 1) < _SAME_SIZE:
            break
    if not np.abs(chords - pitch).max() <= _WHOLE_LINK:
        raise PitchlineError("no whole chain lies on this curve, which bends too tightly. Use more teeth.")
    curve = PitchCurve(sized.curve.spline.scaled(scale))
    return replace(sized, curve=curve), np.cumsum(steps) - steps


def _check_bend(rollers: Vectors, turns: Floats) -> Check:
    """Judge the chain's sharpest turn. A turn backwards, or one too sharp for any tooth, is refused."""
    if turns.min() < _CONCAVE:
        where = rollers[turns.argmin()]
        raise PitchlineError(
            f"the curve is concave near {at_polar(where)}, where a chain would not lie in its gap. "
            "Make it convex there.",
            where=where,
        )
    local_teeth = round(2 * np.pi / turns.max(), 2)
    where = rollers[turns.argmax()]
    too_sharp = (
        f"chain turns near {at_polar(where)}, as on a round sprocket of {local_teeth:g} teeth; "
        f"ISO 606 starts at {ISO_MIN_TEETH}. Use more teeth or a rounder curve."
    )
    if local_teeth < _FEWEST_FORMED:
        raise PitchlineError(f"the {too_sharp}", where=where)
    problem = f"The {too_sharp}"
    return at_least(
        "tooth count at the tightest bend",
        local_teeth,
        ISO_MIN_TEETH,
        problem,
        "teeth",
        code="tooth-count-at-the-tightest-bend",
        where=where,
    )


def _check_entry(part: PartGeometry, rollers: Vectors, chain: Chain) -> Check:
    """Each roller swings into its gap about its seated neighbour, from either side."""
    swing = np.exp(1j * _SWINGS)
    link = edges(rollers)[:, None]
    about_previous = rollers[:, None] + link / swing
    about_next = np.roll(rollers, -1)[:, None] - link * swing
    centres = np.concatenate([about_previous, about_next]).ravel()
    room = part.contour.signed_distance(centres)[0] - chain.roller / 2
    where = centres[room.argmin()]
    problem = f"A roller strikes the tooth near {at_polar(where)}. Use more teeth or a rounder curve."
    return at_least("room for the rollers", room.min(), 0, problem, code="room-for-the-rollers", where=where)


def _check_width(body: Body, chain: Chain) -> Check:
    problem = f"The chain needs teeth of at most {chain.tooth_width:g} mm. Make it thinner, or turn the teeth down."
    return at_least(
        "room between the chain's plates",
        chain.tooth_width - body.width,
        0,
        problem,
        code="room-between-the-chains-plates",
    )
