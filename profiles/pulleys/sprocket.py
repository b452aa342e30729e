"""ISO 606 sprockets on any convex curve.

A chain steps by chords, so the rollers' centres lie on the curve exactly one pitch apart in a straight line. Each gap
has the mean of the standard's two forms, for the round sprocket on which the chain turns as much at a roller.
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
from profiles.geometry.plane import Floats, Indices, Vectors, at_polar, dot, edges, unit
from profiles.geometry.root_finding import first_crossing
from profiles.geometry.segments import Segments
from profiles.parts.dimensions import Dimension, outline_dimensions
from profiles.parts.features import Body
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import ArcPiece, Piece
from profiles.parts.toothing import Rim, ToothedOutline
from profiles.pulleys.pulley import check_scale

LEAST_TEETH, _MOST_TEETH = 9, 120  # the range of the standard's formulas
_FEWEST_FORMED = 6
_LEAST_LAND = 0.04  # pitches
_SETTLED = 1e-10  # mm
_PLATE_CLEARANCE = 0.8  # mm between a hub and the chain's plates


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
    entries = tomllib.loads(files(__package__).joinpath("chains.toml").read_text(encoding="utf-8"))["chain"]
    return tuple(Chain(**entry) for entry in entries)


def find_chain(name: str) -> Chain:
    return look_up("chain", name, chains())


def design_sprocket(name: str, source: CurveSource, chain: Chain, teeth: int, body: Body) -> ToothedOutline:
    """The first roller sits at the curve's start."""
    sized, positions = _whole_links(source, chain.pitch, teeth)
    rollers = sized.curve.frame(positions)[0]
    links = unit(edges(rollers))
    turns = np.angle(links / np.roll(links, 1))
    if turns.min() < -1e-4:
        raise PitchlineError(
            f"the curve is concave near {at_polar(rollers[turns.argmin()])}, where a chain would not lie in its gap. "
            "Make it convex there."
        )
    local, where = round(2 * np.pi / turns.max(), 2), at_polar(rollers[turns.argmax()])
    problem = (
        f"The chain turns near {where}, as on a round sprocket of {local:g} teeth; ISO 606 starts at {LEAST_TEETH}. "
        "Use more teeth or a rounder curve."
    )
    if local < _FEWEST_FORMED:
        raise PitchlineError("t" + problem[1:])
    part = PartGeometry(name, sized.curve, _outline(rollers, turns, chain), positions, body)
    bend = at_least("tooth count at the tightest bend", local, LEAST_TEETH, problem, "teeth")
    checks = (*sized.checks, *check_scale(sized, teeth), bend, _check_entry(part, rollers, chain))
    notes = [*sized.notes, f"The teeth's sides are flat: chamfer each by {0.125 * chain.pitch:.1f} mm at the tip."]
    problem = f"The chain needs teeth of at most {chain.tooth_width:g} mm. Make it thinner, or turn the teeth down."
    width = at_least("room between the chain's plates", chain.tooth_width - body.width, 0, problem)
    return ToothedOutline(part, chain, replace(sized, notes=tuple(notes)), (*checks, width))


def _whole_links(source: CurveSource, pitch: float, teeth: int) -> tuple[SizedCurve, Floats]:
    """The curve at the size where that many chords close, and the arc length of each roller."""
    steps = np.full(teeth, pitch * np.pi / teeth / np.sin(np.pi / teeth))
    for _ in range(3):  # a source may change its shape with its size
        sized = source.sized(steps.sum(), 0)
        for _ in range(100):
            scale = steps.sum() / sized.curve.length
            chords = scale * np.abs(edges(sized.curve.frame((np.cumsum(steps) - steps) / scale)[0]))
            if np.abs(chords - pitch).max() < _SETTLED:
                break
            steps *= pitch / chords
        if abs(scale - 1) < 1e-9:
            break
    if np.abs(chords - pitch).max() > 1e-6:
        raise PitchlineError("no whole chain lies on this curve, which bends too tightly. Use more teeth.")
    return replace(sized, curve=PitchCurve(sized.curve.spline.scaled(scale))), np.cumsum(steps) - steps


def _outline(rollers: Vectors, turns: Floats, chain: Chain) -> tuple[Piece, ...]:
    pitch, roller, count = chain.pitch, chain.roller, len(rollers)
    local = (2 * np.pi / turns.clip(min=1e-9)).clip(max=_MOST_TEETH)
    seat, half_seat = 0.505 * roller + 0.0345 * roller ** (1 / 3), np.radians(130 - 90 / local) / 2
    flank = roller * (0.06 * (local + 2) + 0.004 * (local**2 + 180))
    link = unit(edges(rollers))
    inward = 1j * link * np.exp(-0.5j * turns)

    # Rows 0 and 1 are the two flanks of the tooth after each roller.
    owner, hand = np.array([np.arange(count), np.arange(1, count + 1) % count]), np.array([[1], [-1]])
    ray = inward[owner] * np.exp(-1j * hand * half_seat[owner])
    centres, radii = rollers[owner] + (seat + flank[owner]) * ray, flank[owner]
    pitch_arcs = Segments(rollers, np.roll(rollers, -1), np.tan(turns[owner].mean(axis=0) / 4))
    height = (pitch * (1.125 - 0.8 / local[owner].mean(axis=0)) - roller) / 2

    def on_flank(row: int, tooth: Indices, run: Floats) -> Vectors:
        return centres[row, tooth] - radii[row, tooth] * ray[row, tooth] * np.exp(
            1j * hand[row] * run / radii[row, tooth]
        )

    def runs(tooth: Indices, tops: Floats) -> list[Floats]:
        def below(row: int) -> Floats:
            def spare(k: Indices, run: Floats) -> Floats:
                return tops[k] - pitch_arcs.beside(tooth[k], on_flank(row, tooth[k], run))

            return first_crossing(spare, np.arange(len(tooth)), 0 * tops, 0 * tops + pitch, 16, 4)

        return [below(0), below(1)]

    every = np.arange(count)
    for _ in range(40):
        run = runs(every, height)
        tips = np.array([on_flank(row, every, run[row]) for row in (0, 1)])
        pointed = dot(tips[1] - tips[0], link) < _LEAST_LAND * pitch
        if not pointed.any():
            break
        height[pointed] -= 0.01 * pitch
    feet, bend = rollers[owner] + seat * ray, pitch_arcs.curvature / (1 + height * pitch_arcs.curvature)
    tip_bulge = np.tan(np.arcsin(np.abs(tips[1] - tips[0]) * bend / 2) / 2).round(12)
    flank_bulge = np.tan(np.array(run) / radii / 4)
    return tuple(
        piece
        for k in range(count)
        for piece in (
            ArcPiece("root", feet[1, k - 1], feet[0, k], -np.tan(half_seat[k] / 2)),
            ArcPiece("flank", feet[0, k], tips[0, k], flank_bulge[0, k]),
            ArcPiece("tip", tips[0, k], tips[1, k], tip_bulge[k]),
            ArcPiece("flank", tips[1, k], feet[1, k], flank_bulge[1, k]),
        )
    )


def _check_entry(part: PartGeometry, rollers: Vectors, chain: Chain) -> Check:
    """Each roller swings into its gap about its seated neighbour, from either side."""
    swing, link = np.exp(1j * np.linspace(0, np.pi / 3, 31)), edges(rollers)[:, None]
    paths = np.concatenate([rollers[:, None] + link / swing, np.roll(rollers, -1)[:, None] - link * swing]).ravel()
    room = part.contour.signed_distance(paths)[0] - chain.roller / 2
    problem = f"A roller strikes the tooth near {at_polar(paths[room.argmin()])}. Use more teeth or a rounder curve."
    return at_least("room for the rollers", room.min(), 0, problem)
