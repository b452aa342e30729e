"""How a rigid belt tooth on an unstretched cord rolls from the straight span into each groove."""

from dataclasses import dataclass

import numpy as np

from profiles.base.checks import Check, at_least
from profiles.base.errors import PitchlineError
from profiles.curves.shapes import Circle
from profiles.geometry.plane import Floats, Vectors, at_polar
from profiles.geometry.segments import Segments
from profiles.parts.part import PartGeometry
from profiles.parts.pieces import ArcPiece, Piece
from profiles.parts.toothing import ToothEntry
from profiles.pulleys.belts import Belt
from profiles.pulleys.groove_form import GrooveForm
from profiles.pulleys.grooves import grooved_outline

_ENTRY = np.sinh(np.linspace(-1.8, 1.8, 41)) / np.sinh(1.8)
_ALONG = np.linspace(-0.5, 0.5, 13)
_LEEWAY = 0.004  # pitches by which a groove may be tighter than a round pulley's
_LIGHT_TOUCH, _JAMS = 0.03, 0.05  # pitches of overlap; no catalogue groove reaches the first
_FLATTEST = 200  # teeth
_GROOVES_AT_ONCE = 64


@dataclass(frozen=True, slots=True)
class Fit:
    """The least `clearance`, which is negative for an overlap, in that `groove`.

    The belt then leaves the pulley `lead` short of the groove's centre, along the pitch curve.
    """

    clearance: float
    groove: int
    lead: float


def belt_fit(part: PartGeometry, belt: Belt) -> Fit:
    alike = part.pitch_curve.circle is not None
    return _least(part, belt, 1 if alike else part.teeth)


def check_fit(fit: Fit, part: PartGeometry, plain: Belt) -> Check:
    """Some belts are meant to touch lightly, so the yardstick is the tightest round pulley of the same bends."""
    local = 2 * np.pi / (plain.pitch * part.pitch_curve.curvature(part.tooth_positions).clip(min=1e-9))
    ends = np.clip([round(local.min()), round(min(local.max(), _FLATTEST))], plain.least_teeth, _FLATTEST)
    counts = {*ends.tolist(), *(f.from_teeth + k for f in plain.grooves for k in (-1, 0))}
    usual = min(_round_clearance(plain, n, part) for n in counts if ends[0] <= n <= ends[1])
    jams = fit.clearance < -_JAMS * plain.pitch
    limit = -_JAMS * plain.pitch if jams else max(min(usual, 0) - _LEEWAY * plain.pitch, -_LIGHT_TOUCH * plain.pitch)
    where = at_polar(complex(part.pitch_curve.frame(part.tooth_positions[fit.groove])[0]))
    problem = (
        f"A rigid belt tooth would press {-fit.clearance:.3f} mm into the groove near {where}. "
        f"Add {limit - fit.clearance:.2f} mm or more of `clearance`, or lessen the bend or any `allowance`."
    )
    return at_least("room for the belt's tooth", fit.clearance, limit, problem, otherwise="fail" if jams else "warn")


def tooth_entry(fit: Fit, part: PartGeometry, belt: Belt) -> ToothEntry:
    """The belt's tooth in several positions on its way into the groove of that `fit`."""
    curve = part.pitch_curve
    centre = part.tooth_positions[fit.groove]
    farthest = np.sqrt(2.5 * belt.tooth_height / max(float(curve.curvature(centre)), 1 / (30 * belt.pitch)))
    leads = np.append((np.sign(fit.lead) or 1) * farthest * np.linspace(1, 0, 7), fit.lead)[:, None]
    leaves, heading, _ = curve.frame(centre - leads)
    point, tangent, _ = curve.frame(centre)
    outlines = leaves + heading * (leads + tooth_outline(belt).conj())
    return ToothEntry(outlines, fit.clearance, complex(point + 1j * tangent * belt.tooth_height / 3), 1.3 * belt.pitch)


def tooth_outline(belt: Belt) -> Vectors:
    """A tooth of the straight belt, left to right: x along the cord, which is on y = 0, and the tooth below it."""
    form = belt.tooth
    turn = np.linspace(0, np.pi / 2 - form.flank_angle, 12)
    root = form.flat + 1j * form.root_radius * (1 - np.exp(1j * turn))
    steps = (
        np.exp(1j * (turn[-1] + form.flank_bend * form.depth * np.linspace(0, 1.5, 60)).clip(max=np.pi / 2))
        * form.depth
        / 40
    )
    half = np.concatenate([root, root[-1] + np.cumsum(steps)])
    half = half[half.imag < form.depth]
    half = np.append(half, half[-1].real + 1j * form.depth) - 1j * belt.inner_depth
    return np.concatenate([-half[::-1].conj(), half])


def _round_clearance(plain: Belt, teeth: int, like: PartGeometry) -> float:
    curve, positions = Circle().sized(teeth * plain.pitch, 0).curve, np.arange(float(teeth)) * plain.pitch
    belt = plain.on(like.teeth)
    try:
        return _least(
            PartGeometry("", curve, grooved_outline(curve, belt, positions[:1]), positions, like.body), belt, 1
        ).clearance
    except PitchlineError:
        return 0.0


def _least(part: PartGeometry, belt: Belt, count: int) -> Fit:
    curve, points, best = part.pitch_curve, _groove_points(part.outline, count), Fit(np.inf, 0, 0.0)
    centres = part.tooth_positions[:count]
    radii = 1 / curve.curvature(centres).clip(min=2 * np.pi / (_FLATTEST * belt.pitch))
    leads = np.sqrt(2.5 * radii * belt.tooth_height)[:, None] * _ENTRY
    for grooves in np.array_split(np.arange(count), count // _GROOVES_AT_ONCE + 1):
        leaves, heading, _ = curve.frame(centres[grooves, None] - leads[grooves])
        seen = ((points[grooves, None] - leaves[..., None]) / heading[..., None]).conj() - leads[grooves, :, None]
        room = _beside_tooth(seen + 1j * belt.inner_depth, belt.tooth).min(axis=2)
        row, column = np.unravel_index(room.argmin(), room.shape)
        if room[row, column] < best.clearance:
            best = Fit(float(room[row, column]), int(grooves[row]), float(leads[grooves[row], column]))
    return best


def _groove_points(outline: tuple[Piece, ...], count: int) -> Vectors:
    """Shape (count, n). A groove without a flat floor repeats a piece."""
    grooves: list[list[ArcPiece]] = [[]]
    for piece in outline:
        if piece.role == "tip":
            grooves.append([])
        elif isinstance(piece, ArcPiece):
            grooves[-1].append(piece)
    pieces = [piece for groove in grooves[:count] for piece in (*groove, groove[0])[:7]]
    arcs = Segments(*(np.array([getattr(piece, key) for piece in pieces]) for key in ("start", "end", "bulge")))
    return arcs.point(np.arange(len(arcs))[:, None], arcs.length[:, None] * _ALONG).reshape(count, -1)


def _beside_tooth(points: Vectors, tooth: GrooveForm) -> Floats:
    """Signed distances from a tooth whose tip is at the origin. Its root, which lies on the rim, is left out."""
    off = np.abs(points.real) - tooth.flat + 1j * (points.imag - tooth.root_radius)
    facing = np.exp(-1j * tooth.flank_angle)
    on_flank = (off * facing.conjugate()) - tooth.root_radius
    power = tooth.flank_bend * np.abs(on_flank) ** 2 + 2 * on_flank.real
    distance = np.where(
        on_flank.imag > 0,
        power / (1 + np.abs(1 + tooth.flank_bend * on_flank)),
        np.where(off.real > 0, np.abs(off) - tooth.root_radius, -points.imag),
    )
    distance = np.maximum(distance, -points.imag)
    return np.where(
        points.imag < tooth.depth - tooth.tip_radius * (1 - np.sin(min(tooth.flank_angle, 0.35))), distance, np.inf
    )
