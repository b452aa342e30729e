"""How a rigid belt tooth on an unstretched cord rolls from the straight span into each groove.

The *lead* is the arc length by which the belt leaves the pulley short of a groove's centre. At a lead of zero the
tooth is seated. Its two signs are the two ways in which the pulley can turn.
"""

from dataclasses import dataclass

import numpy as np

from profiles.base.checks import Check, Status, at_least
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

# The leads that are tried, as shares of the largest. They are closest together where the tooth is nearly seated.
_LEAD_SHARES = np.sinh(np.linspace(-1.8, 1.8, 41)) / np.sinh(1.8)
_CLEAR_LIFT = 2.5  # lead² / (radius × tooth height) at which the belt has lifted by 1.25 tooth heights
_PROBES = np.linspace(-0.5, 0.5, 13)  # of each arc's length, from its middle
_PIECES_PER_GROOVE = 7  # a floor, and on each side a root arc, a flank and a tip arc
_LEEWAY = 0.004  # pitches by which a groove may be tighter than a round pulley's
_LIGHT_TOUCH = 0.03  # pitches of overlap that are a warning; no catalogue groove reaches it
_JAMS = 0.05  # pitches of overlap that fail
_FLATTEST = 200  # teeth; a flatter stretch is judged as a pulley of that many
_GROOVES_AT_ONCE = 64  # limits the size of the arrays
_MAX_ROOT_ANGLE = 0.35  # rad; the flank angle that counts where the belt's tooth meets its own root
_POSITIONS_SHOWN = 7  # of a tooth on its way in
_FLATTEST_SHOWN = 30  # pitches of radius; on a flatter stretch the way in would leave the picture
_PITCHES_SHOWN = 1.3


@dataclass(frozen=True, slots=True)
class Fit:
    """The least `clearance` (mm, negative for an overlap) of the belt's tooth: in that `groove`, at that `lead`."""

    clearance: float
    groove: int
    lead: float


def belt_fit(part: PartGeometry, belt: Belt) -> Fit:
    """The closest that a tooth of the belt comes to any groove of a pulley."""
    all_alike = part.pitch_curve.circle is not None
    return _closest(part, belt, 1 if all_alike else part.teeth)


def check_fit(fit: Fit, part: PartGeometry, standard_belt: Belt) -> Check:
    """Judge the room for the belt's tooth. `standard_belt` is the belt without the user's clearance and allowance.

    Some belts are meant to touch lightly, so the yardstick is the tightest round pulley of the same bends.
    """
    pitch = standard_belt.pitch
    status: Status
    if fit.clearance < -_JAMS * pitch:
        status = "fail"
        limit = -_JAMS * pitch
    else:
        status = "warn"
        usual = min(_round_clearance(standard_belt, teeth, part) for teeth in _similar_counts(part, standard_belt))
        limit = max(min(usual, 0) - _LEEWAY * pitch, -_LIGHT_TOUCH * pitch)
    where = complex(part.pitch_curve.frame(part.tooth_positions[fit.groove])[0])
    problem = (
        f"A rigid belt tooth would press {-fit.clearance:.3f} mm into the groove near {at_polar(where)}. "
        f"Add {limit - fit.clearance:.2f} mm or more of `clearance`, or lessen the bend or any `allowance`."
    )
    return at_least(
        "room for the belt's tooth",
        fit.clearance,
        limit,
        problem,
        otherwise=status,
        code="room-for-the-belts-tooth",
        where=where,
    )


def tooth_entry(fit: Fit, part: PartGeometry, belt: Belt) -> ToothEntry:
    """The belt's tooth in several positions on its way into the groove of that `fit`."""
    curve = part.pitch_curve
    position = part.tooth_positions[fit.groove]
    curvature = max(float(curve.curvature(position)), 1 / (_FLATTEST_SHOWN * belt.pitch))
    first_lead = (np.sign(fit.lead) or 1) * np.sqrt(_CLEAR_LIFT * belt.tooth_height / curvature)
    leads = np.append(first_lead * np.linspace(1, 0, _POSITIONS_SHOWN), fit.lead)[:, None]
    leaves, heading, _ = curve.frame(position - leads)
    point, tangent, _ = curve.frame(position)
    return ToothEntry(
        outlines=leaves + heading * (leads + _tooth_outline(belt).conj()),
        clearance=fit.clearance,
        centre=complex(point + 1j * tangent * belt.tooth_height / 3),
        size=_PITCHES_SHOWN * belt.pitch,
    )


def _tooth_outline(belt: Belt) -> Vectors:
    """A tooth of the straight belt, left to right: x along the cord, which is on y = 0, and the tooth below it."""
    form = belt.tooth
    turn = np.linspace(0, np.pi / 2 - form.flank_angle, 12)
    corner = form.flat + 1j * form.root_radius * (1 - np.exp(1j * turn))
    # The flank is walked in equal steps for 1.5 times the tooth's height, and then cut off.
    heading = (turn[-1] + form.flank_bend * form.depth * np.linspace(0, 1.5, 60)).clip(max=np.pi / 2)
    flank = corner[-1] + np.cumsum(np.exp(1j * heading) * form.depth / 40)
    half = np.concatenate([corner, flank])
    half = half[half.imag < form.depth]
    half = np.append(half, half[-1].real + 1j * form.depth) - 1j * belt.inner_depth
    return np.concatenate([-half[::-1].conj(), half])


def _similar_counts(part: PartGeometry, belt: Belt) -> list[int]:
    """The tooth counts of the round pulleys to compare with: the part's two extremes, and each change of form."""
    local_teeth = 2 * np.pi / (belt.pitch * part.pitch_curve.curvature(part.tooth_positions).clip(min=1e-9))
    extremes = round(local_teeth.min()), round(min(local_teeth.max(), _FLATTEST))
    low, high = np.clip(extremes, belt.least_teeth, _FLATTEST).tolist()
    counts = {low, high}
    for form in belt.grooves:
        counts |= {form.from_teeth - 1, form.from_teeth}
    return [count for count in counts if low <= count <= high]


def _round_clearance(standard_belt: Belt, teeth: int, like: PartGeometry) -> float:
    """The clearance on a round pulley of that many teeth with the rim of `like`, or 0 if it cannot be grooved."""
    curve = Circle().sized(teeth * standard_belt.pitch, 0).curve
    positions = np.arange(float(teeth)) * standard_belt.pitch
    belt = standard_belt.on(like.teeth)
    try:
        one_groove = grooved_outline(curve, belt, positions[:1])
    except PitchlineError:
        return 0.0
    return _closest(PartGeometry("", curve, one_groove, positions, like.body), belt, 1).clearance


def _closest(part: PartGeometry, belt: Belt, count: int) -> Fit:
    """The fit in the first `count` grooves."""
    curve = part.pitch_curve
    points = _groove_points(part.outline, count)
    centres = part.tooth_positions[:count]
    radii = 1 / curve.curvature(centres).clip(min=2 * np.pi / (_FLATTEST * belt.pitch))
    leads = np.sqrt(_CLEAR_LIFT * radii * belt.tooth_height)[:, None] * _LEAD_SHARES
    closest = Fit(np.inf, 0, 0.0)
    for grooves in np.array_split(np.arange(count), count // _GROOVES_AT_ONCE + 1):
        leaves, heading, _ = curve.frame(centres[grooves, None] - leads[grooves])
        from_span = ((points[grooves, None] - leaves[..., None]) / heading[..., None]).conj()
        from_tooth = from_span - leads[grooves, :, None] + 1j * belt.inner_depth
        room = _beside_tooth(from_tooth, belt.tooth).min(axis=2)
        row, column = np.unravel_index(room.argmin(), room.shape)
        if room[row, column] < closest.clearance:
            closest = Fit(float(room[row, column]), int(grooves[row]), float(leads[grooves[row], column]))
    return closest


def _groove_points(outline: tuple[Piece, ...], count: int) -> Vectors:
    """A row of points for each of the first `count` grooves. A groove without a flat floor repeats a piece."""
    grooves: list[list[ArcPiece]] = [[]]
    for piece in outline:
        if piece.role == "tip":
            grooves.append([])
        elif isinstance(piece, ArcPiece):
            grooves[-1].append(piece)
    pieces = [piece for groove in grooves[:count] for piece in (*groove, groove[0])[:_PIECES_PER_GROOVE]]
    arcs = Segments(
        np.array([piece.start for piece in pieces]),
        np.array([piece.end for piece in pieces]),
        np.array([piece.bulge for piece in pieces]),
    )
    return arcs.point(np.arange(len(arcs))[:, None], arcs.length[:, None] * _PROBES).reshape(count, -1)


def _beside_tooth(points: Vectors, tooth: GrooveForm) -> Floats:
    """Signed distances from a tooth whose tip is at the origin. Its root, which lies on the rim, is left out."""
    from_corner_centre = np.abs(points.real) - tooth.flat + 1j * (points.imag - tooth.root_radius)
    flank_normal = np.exp(-1j * tooth.flank_angle)
    # Its real part is across the flank, and its imaginary part along it.
    from_flank_start = from_corner_centre * flank_normal.conjugate() - tooth.root_radius
    power = tooth.flank_bend * np.abs(from_flank_start) ** 2 + 2 * from_flank_start.real
    to_flank = power / (1 + np.abs(1 + tooth.flank_bend * from_flank_start))
    to_corner = np.abs(from_corner_centre) - tooth.root_radius
    to_tip = -points.imag
    distance = np.where(from_flank_start.imag > 0, to_flank, np.where(from_corner_centre.real > 0, to_corner, to_tip))
    root_starts = tooth.depth - tooth.tip_radius * (1 - np.sin(min(tooth.flank_angle, _MAX_ROOT_ANGLE)))
    return np.where(points.imag < root_starts, np.maximum(distance, to_tip), np.inf)
