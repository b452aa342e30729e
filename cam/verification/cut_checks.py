"""The proof of a wire or beam program: the moves that were read back from its text, against the part and the stock."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.verification.cut_replay import CutReplay, CutRun
from cam.verification.engraving import check_engraving
from cam.verification.findings import Hazard, Peak, ProgramPlace, check_hazards
from cam.verification.loose_pieces import PartedStock
from cam.verification.mill_replay import Cut
from cam.verification.wall import SampledWall, check_gouge, check_material_left, check_sharp_corners
from profiles.base.checks import Check, at_most
from profiles.base.error_budget import LEFT_LIMIT
from profiles.geometry.contour import Contour
from profiles.geometry.largest_tool import largest_tool
from profiles.geometry.plane import at_xy, to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import Segments, joined

_TAPER_LIMIT = 0.003  # mm at the top face
_PARALLEL = 0.999  # the cosine of the angle within which a path runs along the wall, and is no lead
_AT_WALL = 0.005  # mm beyond the largest offset, within which a path runs along the wall
_STOCK_ACCURACY = 0.01  # mm, of the polygon that stands for the stock
_INSIDE_PART = 0.02  # mm from a part's wall to the points by which it is told from scrap
_FINEST_ADVISED = 0.01  # mm; no finer wire or kerf is worth naming


@dataclass(kw_only=True)
class CutProof:
    """Judges the replay of a wire or beam program, its `trace`. Lengths are in mm."""

    trace: CutReplay
    work: Workpiece
    walls: Sequence[Contour]  # those that are to be cut
    stock: Stock
    radius: float  # how far the last pass cuts from its path
    gap: float = 0.0  # the spark gap, which is part of that radius
    reaches: Mapping[str, float] = field(default_factory=dict)  # the radius under each technology code
    start_holes: Sequence[tuple[complex, float]] | None = None  # centres and diameters; None: wherever it is threaded
    cut_off: float | None = None  # how much may be cut between a stop and a piece coming loose; None: any length
    joints: Sequence[Segments] = ()  # stretches of the path that are left out on purpose
    taper: float = 0.0  # degrees

    @cached_property
    def cutting_runs(self) -> list[CutRun]:
        """The runs that cut right through."""
        return [run for run in self.trace.runs if run.cuts and not self._engraves(run)]

    @cached_property
    def paths(self) -> Segments:
        """Everywhere that the centre of the wire or beam went while it cut."""
        if not self.cutting_runs:
            return Segments(np.zeros(0, complex), np.zeros(0, complex), np.zeros(0))
        return joined([run.paths for run in self.cutting_runs])

    def checks(self) -> list[Check]:
        """Check for gouges, material left, unsafe moves, pieces that come loose too early, and a wrong taper."""
        all_walls = self.work.judged([*self.work.outers, *self.work.holes])
        cuts = [
            (Cut(run.paths, run.line, np.zeros(0)), self.reaches.get(run.state.technology, self.radius))
            for run in self.cutting_runs
        ]
        material_left, *sharp_corners = wall_checks(
            self.work.judged(list(self.walls)), self.paths, self.radius, self.gap, self.trace.is_wire, self.joints
        )

        stock = self._parted_stock()
        loose_too_early = list(stock.loose_too_early)
        if self.joints and stock.freed_parts:
            loose_too_early.append(Hazard("a part is cut free in spite of its micro-joints", stock.freed_parts[0]))

        checks = [
            check_gouge(cuts, all_walls),
            material_left,
            check_hazards("unsafe moves", [*self.trace.hazards, *stock.collisions], code="unsafe-moves"),
            check_hazards("loose too early", loose_too_early, code="loose-too-early"),
            *sharp_corners,
        ]
        if self.work.engravings:
            engraved = [run.paths for run in self.trace.runs if self._engraves(run)]
            checks.append(check_engraving(self.work.engravings, engraved))
        if self.taper or any(run.state.lean for run in self.cutting_runs):
            checks.append(self._check_taper(all_walls))
        return checks

    @cached_property
    def _cutting_power(self) -> float:
        return max((run.state.power for run in self.trace.runs if run.cuts), default=0.0)

    def _engraves(self, run: CutRun) -> bool:
        """Where there are lines to engrave, a beam does that at less than the most power that it cuts with."""
        return run.cuts and run.state.power < self._cutting_power and bool(self.work.engravings)

    def _parted_stock(self) -> PartedStock:
        """The stock, after the whole program has run on it."""
        outlines = Region.of(self.work.outers)
        part_points = outlines.middle + _INSIDE_PART * 1j * outlines.heading
        blank = shapely.Polygon(to_xy(self.stock.edges[0].polyline(_STOCK_ACCURACY).round(6)))
        stock = PartedStock(blank, part_points, self.radius, self.cut_off)
        if self.trace.is_wire:
            self._drill_and_thread(stock)
        for run in self.trace.runs:
            if self._engraves(run):
                stock.engrave(run)
            elif run.cuts:
                stock.cut(run)
            elif run.state.threaded and self.trace.is_wire:
                stock.drag(run)
        return stock

    def _drill_and_thread(self, stock: PartedStock) -> None:
        entries = [(line, point) for line, point in self.trace.entries if not math.isnan(point.real)]
        if self.start_holes is None:
            stock.drill([(point, 2 * self.radius) for _, point in entries])
        else:
            stock.drill(self.start_holes)
        for line, point in entries:
            stock.thread(line, point)

    def _check_taper(self, walls: Contour) -> Check:
        errors = [self._taper_error(run, walls) for run in self.cutting_runs]
        error, (line, where) = max([Peak(), *errors], key=lambda peak: peak.value)
        problem = f"At line {line} the top of the wire is {error:.3f} mm from where the taper wants it."
        return at_most("taper error", error, _TAPER_LIMIT, problem, code="taper-error", where=where)

    def _taper_error(self, run: CutRun, walls: Contour) -> Peak:
        """Wherever the path runs along a wall, the top of the wire must stand nearer to it by the taper's relief."""
        distance, outward = walls.signed_distance(run.paths.middle)
        to_the_right = -1j * run.paths.heading
        part_on_left = (to_the_right * outward.conj()).real  # 1 if it is, and -1 if the part is on the right
        largest_radius = max((self.radius, *self.reaches.values()))
        along_wall = (np.abs(part_on_left) > _PARALLEL) & (distance < largest_radius + _AT_WALL)

        wanted_relief = self.work.depth * math.tan(math.radians(self.taper))
        relief = run.state.lean * self.work.depth * np.sign(part_on_left)
        errors = np.where(along_wall, np.abs(relief - wanted_relief), 0)
        worst = errors.argmax()
        return Peak(float(errors[worst]), ProgramPlace(int(run.line[worst]), complex(run.paths.middle[worst])))


def wall_checks(
    region: Region, paths: Segments, radius: float, gap: float, is_wire: bool, joints: Sequence[Segments] = ()
) -> list[Check]:
    """Check the material that is left on a region's walls, and then any in corners too sharp for every wire or beam.

    The cut reaches `radius` from its `paths`, including the spark `gap`. The `joints` count as cut.
    """
    wall = SampledWall(region)
    swept = [(joined([paths, *joints]), radius)]
    on_walls, in_corners = wall.leftovers(swept, wall.material_left(swept))

    problem = ""
    if on_walls.where is not None and on_walls.thickness > LEFT_LIMIT:
        advice = _advice(region, radius, gap, is_wire)
        problem = f"Up to {on_walls.thickness:.3f} mm is left near {at_xy(on_walls.where)}. {advice}".strip()
    checks = [check_material_left(on_walls, problem)]

    if in_corners.where is not None and in_corners.places:
        problem = (
            f"{in_corners.places} inside corners are sharper than the radius of {radius:.3f} mm that can be cut. "
            f"Up to {in_corners.thickness:.3f} mm is left, most at {at_xy(in_corners.where)}."
        )
        checks.append(check_sharp_corners(in_corners, problem))
    return checks


def _advice(region: Region, radius: float, gap: float, is_wire: bool) -> str:
    """A sentence that names the widest wire or kerf that fits, if the one in use is wider; or else nothing."""
    widest = largest_tool(region) - 2 * gap
    if not _FINEST_ADVISED <= widest < 2 * (radius - gap):
        return ""
    rounded_down = np.floor(widest * 100 + 1e-4) / 100
    if is_wire:
        return f"The largest wire that fits, with this gap, is {rounded_down:.2f} mm."
    return f"The largest kerf that fits is {rounded_down:.2f} mm."
