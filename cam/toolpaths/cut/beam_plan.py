"""A laser's or waterjet's moves: pierce in the scrap, lead in, and go round, leaving any micro-joints."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from cam.setup.lead_sites import LeadSites, largest_circle
from cam.toolpaths.cut.contour_pass import ContourPass, follow
from machines.moves import Compensation, Dwell, Line, Move, Power, Rapid
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments, joined

_QUARTER_TURN = np.tan(np.pi / 8)
_USUAL_JOINT = 0.5  # mm of material


@dataclass
class BeamPlan:
    """`walls` are all the parts' edges. `bridges` are the stretches of the path that micro-joints leave out."""

    walls: Contour
    kerf: float
    lead: float
    feed: float
    power: float
    delay: float
    pierces_apart: bool  # whether the machine has a mode of its own for that
    moves: list[Move] = field(default_factory=list)
    bridges: list[Segments] = field(default_factory=list)

    def closed(self, contour: Contour, circuit: ContourPass) -> None:
        """A line and a quarter circle lead in along the tangent."""
        tips, lead = self._tips(contour, 1.5)
        wall = complex(tips.points[tips.room.round(3).argmax()])
        path = circuit.between(wall, wall)
        start, ahead = complex(path.start[0]), complex(path.start_tangent[0])
        # The pierce is `lead` from the wall, whether the path is the wall itself or the beam's centre.
        height = lead - self.kerf / 2 + circuit.shift
        radius = circuit.shift + 0.3 * (lead - self.kerf)
        pierce, corner = start - (radius + 1j * height) * ahead, start - (1 + 1j) * radius * ahead
        arc = Segments(np.array([corner]), np.array([start]), np.array([-_QUARTER_TURN]))
        if radius - circuit.shift < 0.05 or (circuit.shift and height - radius < 1.5 * circuit.shift):
            self._cut(start - 1j * height * ahead, path, circuit.shift)  # no room for an arc
        else:
            self._cut(pierce, joined([arc, path]), circuit.shift)

    def jointed(self, contour: Contour, circuit: ContourPass, count: int, width: float | None) -> None:
        """Each stretch between two joints has a pierce and a square lead of its own."""
        tips, lead = self._tips(contour, 1.0)
        longest = float(tips.room.max())
        gap = self.kerf + (width or min(_USUAL_JOINT, max(0.95 * longest - self.kerf, 0.1)))
        if gap > longest:
            raise PitchlineError(
                f"on the part at {at_xy(tips.points[0])}, a micro-joint and the kerf need {gap:g} mm, which is longer "
                f"than the tooth tip, {longest:.2f} mm. Use a smaller `joint_width` or kerf, or cut it without "
                "`joints`."
            )
        along, lap = tips.along[tips.room >= gap], contour.length.sum()
        wanted = along[0] + np.arange(count) * lap / count
        middles = [float(along[np.abs((along - place + lap / 2) % lap - lap / 2).argmin()]) for place in wanted]
        middles = sorted(set(middles))
        if len(middles) < count or np.diff([*middles, middles[0] + lap]).min() < 3 * gap:
            raise PitchlineError(f"the part at {at_xy(contour.start[0])} has no room for {count} joints. Give fewer.")
        for before, after in pairwise([*middles, middles[0]]):
            (first, last, beyond), normals = tips.at([before + gap / 2, after - gap / 2, after + gap / 2])
            self._cut(first + lead * normals[0], circuit.between(first, last), 0.0)
            self.bridges.append(circuit.between(last, beyond))

    def _tips(self, contour: Contour, spread: float) -> tuple[LeadSites, float]:
        """Those with scrap for a lead, which is shortened where none has."""
        tips = LeadSites.of(contour).roomy(3.0)
        lead = min(self.lead, 0.9 * largest_circle(contour)[1]) if contour.area < 0 else self.lead
        while contour.area > 0 and not (clear := tips.clear(self.walls, spread * lead + self.kerf, lead / 2)).any():
            if (lead := lead / 2) < self.kerf:
                raise PitchlineError(f"the part at {at_xy(tips.points[0])} has no scrap to pierce in. Move it apart.")
        return tips.only(clear) if contour.area > 0 else tips, lead

    def _cut(self, pierce: complex, path: Segments, shift: float) -> None:
        x, y, start = pierce.real, pierce.imag, complex(path.start[0])
        self.moves.append(Rapid(x, y))
        if self.delay and self.pierces_apart:  # such a beam fires only while G1 is in force
            self.moves += [Line(x, y, feed=self.feed), Power(self.power, True), Dwell(self.delay), Power(self.power)]
        else:
            self.moves += [Power(self.power), *[Dwell(self.delay)] * bool(self.delay)]
        self.moves += [Compensation("right", 1, shift)] * bool(shift)
        self.moves += [Line(start.real, start.imag, feed=self.feed), *follow(path, self.feed), Power(0)]
        self.moves += [Compensation("off"), Line(x, y, feed=self.feed)] * bool(shift)
