"""A laser's or waterjet's moves: pierce in the scrap, lead in, and go round, leaving any micro-joints."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from cam.setup.lead_sites import LeadSites, largest_circle
from cam.toolpaths.cut.contour_pass import ContourPass, follow
from cam.toolpaths.path_moves import MOST_MOVES, QUARTER_CIRCLE_BULGE
from machines.moves import Compensation, Dwell, Line, Move, Power, Rapid
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments, joined

_WANTED_ROOM = 3.0  # mm of plain wall at a lead; more is no better
_HOLE_LEAD_SHARE = 0.9  # of a hole's inscribed radius that a lead may use
_ARC_LEAD_SPREAD = 1.5  # lead lengths of free scrap that a lead with an arc needs, as it swings aside
_SQUARE_LEAD_SPREAD = 1.0  # likewise for a square lead
_ARC_SHARE = 0.3  # of the lead, less the kerf, is the radius of its arc
_SMALLEST_ARC = 0.05  # mm of radius at the beam's centre
_SHORTEST_SWITCHING_LINE = 1.5  # offsets; a control needs a line this long to switch its offset on

_USUAL_JOINT = 0.5  # mm of material
_NARROWEST_JOINT = 0.1  # mm of material
_JOINT_TIP_SHARE = 0.95  # of a tooth's tip that a joint and the kerf may take up, unless its width is given
_CLOSEST_JOINTS = 3  # gaps from one joint's middle to the next


@dataclass
class BeamPlan:
    """Collects the `moves` of a laser or waterjet, one contour at a time. Lengths are in mm.

    `walls` are all the parts' edges, and `lead` is the distance from a pierce to its wall. `bridges` are the stretches
    of the path that micro-joints leave out.
    """

    walls: Contour
    kerf: float
    lead: float
    feed: float  # mm/min
    power: float  # of full power
    delay: float  # seconds at each pierce
    has_pierce_mode: bool  # whether the machine pierces in another mode than it cuts in
    moves: list[Move] = field(default_factory=list)
    bridges: list[Segments] = field(default_factory=list)

    def engrave(self, paths: Sequence[Segments], power: float, feed: float) -> None:
        """Follow each of the paths with no lead and no offset, at that share of full `power`."""
        for path in paths:
            start = complex(path.start[0])
            self.moves += [Rapid(start.real, start.imag), Power(power), *follow(path, feed), Power(0)]

    def repeat(self, first_move: int, passes: int) -> None:
        """Make the moves from that index on again, until they have been made in so many `passes`."""
        if len(self.moves) + (passes - 1) * (len(self.moves) - first_move) > MOST_MOVES:
            raise PitchlineError(
                f"the program would have over {MOST_MOVES:,} moves. Cut fewer parts or passes at once."
            )
        self.moves += self.moves[first_move:] * (passes - 1)

    def closed(self, contour: Contour, contour_pass: ContourPass, has_islands: bool = False) -> None:
        """Cut right round a contour. A line and a quarter circle lead in along its tangent, where there is room.

        A hole that `has_islands` has parts in it, which the lead must miss.
        """
        sites, lead = self._lead_sites(contour, _ARC_LEAD_SPREAD, has_islands)
        # Rounded, so that noise in the last digits never picks another of several equal teeth.
        on_wall = complex(sites.points[sites.room.round(3).argmax()])
        path = contour_pass.between(on_wall, on_wall)
        start = complex(path.start[0])
        tangent = complex(path.start_tangent[0])

        # The pierce is `lead` from the wall, whether the path is the wall itself or the beam's centre.
        control_offset = contour_pass.control_offset
        height = lead - self.kerf / 2 + control_offset
        radius = control_offset + _ARC_SHARE * (lead - self.kerf)
        arc_too_small = radius - control_offset < _SMALLEST_ARC
        line_too_short = control_offset > 0 and height - radius < _SHORTEST_SWITCHING_LINE * control_offset
        if arc_too_small or line_too_short:
            self._cut(start - 1j * height * tangent, path, control_offset)
            return

        pierce = start - (radius + 1j * height) * tangent
        arc_start = start - (1 + 1j) * radius * tangent
        arc = Segments(np.array([arc_start]), np.array([start]), np.array([-QUARTER_CIRCLE_BULGE]))
        self._cut(pierce, joined([arc, path]), control_offset)

    def jointed(self, contour: Contour, contour_pass: ContourPass, count: int, width: float | None) -> None:
        """Cut round an outline but for `count` micro-joints, each `width` mm of material, or as wide as suits its tips.

        Each stretch between two joints has a pierce and a square lead of its own.
        """
        sites, lead = self._lead_sites(contour, _SQUARE_LEAD_SPREAD, has_islands=True)
        sites = sites.backed(self.walls)
        gap = self._joint_gap(sites, width)
        joints = _place_joints(sites, count, gap)
        for joint, next_joint in pairwise([*joints, joints[0]]):
            points, normals = sites.at([joint + gap / 2, next_joint - gap / 2, next_joint + gap / 2])
            start, end, next_start = points
            self._cut(start + lead * normals[0], contour_pass.between(start, end), control_offset=0.0)
            self.bridges.append(contour_pass.between(end, next_start))

    def _joint_gap(self, sites: LeadSites, width: float | None) -> float:
        """The length of path that a joint leaves out: its width, and half a kerf at each end."""
        longest_tip = float(sites.room.max())
        if not width:
            fitting_width = _JOINT_TIP_SHARE * longest_tip - self.kerf
            width = min(_USUAL_JOINT, max(fitting_width, _NARROWEST_JOINT))
        gap = self.kerf + width
        if gap > longest_tip:
            raise PitchlineError(
                f"on the part at {at_xy(sites.points[0])}, a micro-joint and the kerf need {gap:g} mm, "
                f"which is longer than the tooth tip, {longest_tip:.2f} mm. "
                "Use a smaller `joint_width` or kerf, or cut it without `joints`.",
                where=sites.points[0],
            )
        return gap

    def _lead_sites(self, contour: Contour, spread: float, has_islands: bool) -> tuple[LeadSites, float]:
        """The sites that have scrap for a lead, and its length: that is halved until there are some."""
        sites = LeadSites.of(contour).with_room(_WANTED_ROOM)
        if contour.area < 0 and not has_islands:
            return sites, min(self.lead, _HOLE_LEAD_SHARE * largest_circle(contour)[1])
        lead = self.lead
        while True:
            clear = sites.has_clear_lead(self.walls, spread * lead + self.kerf, lead / 2)
            if clear.any():
                return sites.only(clear), lead
            lead /= 2
            if lead < self.kerf:
                raise PitchlineError(
                    f"the part at {at_xy(sites.points[0])} has no scrap to pierce in. Lay it out with --spacing.",
                    where=sites.points[0],
                )

    def _cut(self, pierce: complex, path: Segments, control_offset: float) -> None:
        """Pierce, lead in to the path on a line, follow it, and switch off."""
        self._pierce(pierce)
        if control_offset:
            self.moves.append(Compensation("right", register=1, distance=control_offset))
        self._line(complex(path.start[0]))  # lead in
        self.moves += follow(path, self.feed)
        self.moves.append(Power(0))
        if control_offset:  # a control cancels its offset only on a move
            self.moves.append(Compensation("off"))
            self._line(pierce)

    def _pierce(self, point: complex) -> None:
        """Go to the point, switch the beam on, and wait until it is through."""
        self.moves.append(Rapid(point.real, point.imag))
        if not self.delay:
            self.moves.append(Power(self.power))
        elif self.has_pierce_mode:
            self._line(point)  # such a beam fires only while G1 is in force
            self.moves += [Power(self.power, piercing=True), Dwell(self.delay), Power(self.power)]
        else:
            self.moves += [Power(self.power), Dwell(self.delay)]

    def _line(self, end: complex) -> None:
        self.moves.append(Line(end.real, end.imag, feed=self.feed))


def _place_joints(sites: LeadSites, count: int, gap: float) -> list[float]:
    """The distance round the contour of each joint's middle, in order, as evenly spaced as the tips allow."""
    candidates = sites.along[sites.room >= gap]
    perimeter = sites.contour.length.sum()
    chosen = set()
    for ideal in candidates[0] + np.arange(count) * perimeter / count:
        off_ideal = np.abs((candidates - ideal + perimeter / 2) % perimeter - perimeter / 2)
        chosen.add(float(candidates[off_ideal.argmin()]))
    joints = sorted(chosen)
    spacings = np.diff([*joints, joints[0] + perimeter])
    if len(joints) < count or spacings.min() < _CLOSEST_JOINTS * gap:
        where = sites.contour.start[0]
        raise PitchlineError(
            f"the part at {at_xy(where)} has no room for {count} joints. Give fewer.", option="joints", where=where
        )
    return joints
