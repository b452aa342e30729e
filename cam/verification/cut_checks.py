"""The proof of a wire or beam program, from its trace alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.verification.cut_replay import CutReplay, Run
from cam.verification.loose_pieces import Sheet
from cam.verification.mill_replay import Cut
from cam.verification.wall import GOUGE_LIMIT, LEFT_LIMIT, Wall, gouge
from profiles.base.checks import Check, at_most
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments, joined

_TAPER_LIMIT = 0.003  # mm at the top face


@dataclass(kw_only=True)
class CutProof:
    """`radius` is how far the last pass cuts from the path, and `reaches` the same by technology code.

    The `walls` are to be cut, but for the `joints`. `start_holes` are centres and diameters; with None, a hole is taken
    to be wherever the wire is threaded. A piece may come loose `cut_off` mm after a stop. `gap` is part of the radius.
    """

    trace: CutReplay
    work: Workpiece
    walls: Sequence[Contour]
    stock: Stock
    radius: float
    gap: float = 0.0
    reaches: Mapping[str, float] = field(default_factory=dict)
    start_holes: Sequence[tuple[complex, float]] | None = None
    cut_off: float | None = None
    joints: Sequence[Segments] = ()
    taper: float = 0.0

    @cached_property
    def cutting(self) -> list[Run]:
        return [run for run in self.trace.runs if run.cuts]

    @cached_property
    def paths(self) -> Segments:
        return joined(
            [run.paths for run in self.cutting] or [Segments(np.zeros(0, complex), np.zeros(0, complex), np.zeros(0))]
        )

    def checks(self) -> list[Check]:
        is_wire, sheet = self.trace.machine.process == "wire", self._sheet()
        cuts = [
            (Cut(run.paths, run.line, np.zeros(0)), self.reaches.get(run.state.technology, self.radius))
            for run in self.cutting
        ]
        everything = self.work.judged([*self.work.outers, *self.work.holes])
        depth, where = gouge(cuts, everything)
        left, *corners = wall_checks(
            self.work.judged(list(self.walls)), self.paths, self.radius, self.gap, is_wire, self.joints
        )
        if self.joints and sheet.free_parts:
            sheet.early.append("a part is cut free in spite of its micro-joints")
        faults = [*self.trace.faults, *sheet.dragged]
        return [
            at_most("gouge", depth, GOUGE_LIMIT, f"The cut goes {depth:.4f} mm into the part, {where}."),
            left,
            at_most("unsafe moves", len(faults), 0, f"Unsafe: {'; '.join(faults[:3])}.", unit=""),
            at_most("loose too early", len(sheet.early), 0, f"Unsafe: {'; '.join(sheet.early[:3])}.", unit=""),
            *corners,
            *self._taper(everything),
        ]

    def _sheet(self) -> Sheet:
        outside, trace = self.work.outside, self.trace
        marks = outside.middle + 0.02j * outside.heading
        sheet = Sheet(
            shapely.Polygon(to_xy(self.stock.edges[0].polyline(0.01).round(6))), marks, self.radius, self.cut_off
        )
        if trace.machine.process == "wire":
            known = [(line, place) for line, place in trace.entries if not math.isnan(place.real)]
            assumed = [(place, 2 * self.radius) for _, place in known]
            sheet.drill(assumed if self.start_holes is None else self.start_holes)
            solid = (line for line, place in known if shapely.contains_xy(sheet.held, place.real, place.imag))
            sheet.dragged += [f"line {line} threads the wire where there is no start hole" for line in solid]
        for run in trace.runs:
            if run.cuts:
                sheet.cut(run)
            elif run.state.threaded and trace.machine.process == "wire":
                sheet.drag(run)
        return sheet

    def _taper(self, region: Contour) -> list[Check]:
        """Wherever the path runs beside the wall, the top of the wire must stand nearer by the relief."""
        if not (self.taper or any(run.state.lean for run in self.cutting)):
            return []
        relief, worst = self.work.depth * math.tan(math.radians(self.taper)), (0.0, 0)
        for run in self.cutting:
            distance, outward = region.signed_distance(run.paths.middle)
            right = -1j * run.paths.heading
            facing = (right * outward.conj()).real
            beside = (np.abs(facing) > 0.999) & (distance < max((self.radius, *self.reaches.values())) + 0.005)
            errors = np.abs(run.state.lean * self.work.depth * np.sign(facing) - relief) * beside
            worst = max(worst, (float(errors.max()), -int(run.line[errors.argmax()])))
        problem = f"At line {-worst[1]} the top of the wire is {worst[0]:.3f} mm from where the taper wants it."
        return [at_most("taper error", worst[0], _TAPER_LIMIT, problem)]


def wall_checks(
    region: Region, paths: Segments, radius: float, gap: float, is_wire: bool, joints: Sequence[Segments] = ()
) -> list[Check]:
    """The material left on the wall, and then any in corners that are too sharp for every wire or beam."""
    wall = Wall(region)
    swept = [(joined([paths, *joints]), radius)]
    rest, corners = wall.leftovers(swept, wall.left(swept))
    fits = largest_tool(region) - 2 * gap if rest.thickness > LEFT_LIMIT else 0.0
    what = "wire that fits, with this gap," if is_wire else "kerf that fits"
    advice = f"The largest {what} is {max(np.floor(fits * 100 + 1e-4), 0) / 100:.2f} mm."
    problem = (
        f"Up to {rest.thickness:.3f} mm is left near {at_xy(rest.where)}. "
        f"{advice * (0.01 <= fits < 2 * (radius - gap))}"
    )
    checks = [at_most("material left", rest.thickness, LEFT_LIMIT, problem.strip())]
    if corners.places:
        problem = (
            f"{corners.places} inside corners are sharper than the radius of {radius:.3f} mm that can be cut. Up to "
            f"{corners.thickness:.3f} mm is left, most at {at_xy(corners.where)}."
        )
        checks.append(at_most("left in sharp corners", corners.thickness, LEFT_LIMIT, problem, otherwise="warn"))
    return checks
