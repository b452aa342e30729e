"""Wire EDM: its options, and the way from a workpiece to a proven program."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cam.operations.cut import (
    chosen_contours,
    compensation_option,
    cut_option,
    cut_program,
    in_cutting_order,
    uncut_holes,
)
from cam.operations.layout import WIDEST_SPACING, blaming, laid_out, spacing_checks, spacing_option
from cam.operations.operation import (
    Feasibility,
    Operation,
    Parts,
    as_list,
    machine_for,
    machine_option,
    output_units_option,
    require_compensation,
    require_nothing_to_engrave,
)
from cam.operations.program import Program, part_comment, read_back
from cam.operations.wire_checks import check_relief, check_skims, check_unattended, require_clear_of_hub
from cam.operations.wire_passes import MOST_SKIMS, choose_passes
from cam.operations.wire_setup import generator_lines, offset_line, start_lines, taper_line
from cam.setup.lead_sites import largest_circle
from cam.setup.nesting import move_comments
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.toolpaths.cut.contour_pass import SPARE, ContourPass
from cam.toolpaths.cut.start_holes import Site, StartHolePlanner
from cam.toolpaths.cut.wire_plan import ContourCut, WirePlan, clearing_rings
from cam.verification.cut_checks import CutProof
from cam.verification.cut_replay import CutReplay
from machines.dialects.write import Posted
from machines.machine import Machine, Passes
from machines.moves import Block, Comment
from profiles.base.errors import PitchlineError, about_option
from profiles.base.options import FlagForm, declares_options, option, require_options
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy, checked_points
from profiles.geometry.region import Region

_FRAME = 8.0  # mm of stock round the parts
_THREADING_CLEARANCE = 0.05  # mm by which a start hole must exceed the wire
_WALL_CLEARANCE = 0.05  # mm from the edge of a user's start hole to a wall
_SAME_WIDTH = 0.001  # mm by which a hole may exceed `slugless`, for rounding
_USUAL_GAP = 0.02  # mm; only for saying which wires would fit
_THINNEST_USUAL_WIRE = 0.1  # mm


@dataclass
class _WireCuts:
    """A plan, how it cuts each contour, and the holes that it cannot cut."""

    plan: WirePlan
    contours: list[ContourCut] = field(default_factory=list)
    uncut: list[Contour] = field(default_factory=list)

    @property
    def sites(self) -> list[Site]:
        return [cut.site for cut in self.contours]


@declares_options
class Wire(Operation):
    """Wire EDM with a wire of diameter `wire` and a spark `gap` on each side. docs/keys.md lists each option."""

    wire: float = option("The diameter of the wire.", unit="mm", within=(0.02, 5))
    gap: float | None = option("The spark gap of the last pass.", default=None, unit="mm", within=(0, 1))
    machine: str | Path = machine_option(default="iso-wire")
    skims: int | None = option(
        "The number of skim passes, which picks a table of offsets from the machine file.",
        default=None,
        within=(0, MOST_SKIMS),
        usual="0",
    )
    offsets: Sequence[float] | None = option(
        "The offsets of the rough cut and of each skim, largest first.", default=None, unit="mm"
    )
    alternate: bool = option(
        "Run every other skim backwards.", default=True, flag=FlagForm(spelling="--alternate/--one-way")
    )
    compensation: str = compensation_option()
    cut: str = cut_option()
    entry: str = option(
        "Where the cut of an outline starts. Starting at the edge needs the stock and its size.",
        default="start-hole",
        choices=("start-hole", "edge"),
    )
    start_holes: Sequence[Sequence[float]] | None = option(
        "The places of your own start holes, each as x and y.",
        default=None,
        unit="mm",
        usual="chosen",
        flag=FlagForm(spelling="--start-hole"),
    )
    start_hole_diameter: float = option(
        "The diameter of the start holes.", default=1.0, unit="mm", within=lambda wire: (wire._smallest_start_hole, 50)
    )
    tab: float | None = option(
        "The length of an outline's wall that is left for the cut-off.",
        default=None,
        unit="mm",
        within=(0.05, 100),
        usual="up to 3 mm",
    )
    slugless: float = option(
        "Holes up to this wide are burnt out, so that they leave no slug.", default=3.0, unit="mm", within=(0, 20)
    )
    taper: float = option(
        "The angle by which each wall falls back towards the top, as a die's relief.",
        default=0.0,
        unit="°",
        within=(0, 5),
    )
    stock: str | None = option(
        "The shape of the stock.", default=None, choices=("rectangle", "round"), usual="rectangle"
    )
    stock_size: float | Sequence[float] | None = option(
        "The size of the stock: a diameter, or two sides.",
        default=None,
        unit="mm",
        usual="in steps of 5 mm",
        flag=FlagForm(after="stock", sides=True),
    )
    output_units: str | None = output_units_option()
    unattended: bool = option(
        "Rough every contour to its tab with no stop, and leave all cut-offs to the end.", default=False
    )
    spacing: float | None = spacing_option((0.1, WIDEST_SPACING))

    def __post_init__(self) -> None:
        require_options(self)
        machine = self.control
        if self._by_control:
            require_compensation(machine)
        if self.stock_size is not None and self.stock is None:
            problem = "`stock_size` needs its kind of `stock`: rectangle or round. Add it."
            raise PitchlineError(problem, option="stock_size")
        if self.entry == "edge" and self.stock_size is None:
            problem = 'entry = "edge" must know where that edge is. Give `stock` and `stock_size`.'
            raise PitchlineError(problem, option="entry")
        if self.taper and not machine.taper_left:
            raise PitchlineError(f"{machine.name} has no code for a taper. Leave `taper` out.", option="taper")
        if machine.dialect == "3b" and machine.units != "mm":
            raise PitchlineError("3B code is always in µm. Leave the units out.", option="output_units")
        if self.unattended and machine.threads_by_hand:
            raise PitchlineError(
                f"{machine.name} stops for its wire to be threaded, so it cannot run `unattended`. "
                "Name a machine that threads itself, or give yours a `thread` and `cut_wire`.",
                option="unattended",
            )
        _ = self.passes  # offsets that cannot be cut are refused now

    @cached_property
    def control(self) -> Machine:
        """The wire machine that the program is written for, in this operation's units."""
        return machine_for("wire", self.machine, self.output_units)

    @cached_property
    def passes(self) -> Passes:
        """The offsets of the rough cut and each skim, with any generator codes and feeds from the machine file."""
        return choose_passes(self.control, self.wire, self.gap, self.skims, as_list(self.offsets))

    def program(self, part: Parts, name: str | None = None) -> Program:
        """Plan the wire's cut, write it for the machine, read that text back and prove it.

        Several parts of one thickness, with a `spacing`, share a sheet of that `name`.
        """
        work = laid_out(part, name, self.spacing, lambda _: _FRAME)
        require_nothing_to_engrave(work, "a wire")
        spacing = spacing_checks(work, 2 * self.passes.offsets[0], "rough cut")
        with blaming(spacing):
            program = self._program(work)
        return replace(program, checks=(*spacing, *program.checks))

    def _program(self, work: Workpiece) -> Program:
        holes, outers = chosen_contours(work, self.cut)
        if outers:
            require_clear_of_hub(work)
        margin = _FRAME + self.start_hole_diameter
        with about_option("stock_size"):
            stock = Stock.around(work.outside, self.stock or "rectangle", as_list(self.stock_size), None, margin)
        cuts = self._cuts(work, stock, [*holes, *outers])

        files, (blocks,) = read_back(cuts.plan.moves, self.control, work.name, start=cuts.sites[0].start)
        proof = self._proof(work, stock, cuts, blocks)
        checks, notes = uncut_holes(work, cuts.uncut, "wire")
        if len(self.passes.offsets) > 1:
            checks.append(check_skims([cut.passes for cut in cuts.contours], self.wire))
        if self.unattended:
            checks.append(check_unattended(proof.cutting_runs, cuts.contours))
        if self.taper:
            checks.append(check_relief([site.contour for site in cuts.sites], work.depth, self.taper))
        setup = self._setup(work, stock, cuts, files[0])
        return cut_program(files, blocks, proof, f"wire, Ø{self.wire:g}", setup, checks, notes)

    @property
    def _by_control(self) -> bool:
        return self.compensation == "controller"

    @property
    def _smallest_start_hole(self) -> float:
        return round(self.wire + _THREADING_CLEARANCE, 6)

    def _cuts(self, work: Workpiece, stock: Stock, contours: list[Contour]) -> _WireCuts:
        walls = Region.of([*work.outers, *work.holes])
        rough_offset = self.passes.offsets[0]
        edge = stock if self.entry == "edge" else None
        planner = StartHolePlanner(
            walls,
            rough_offset,
            self.start_hole_diameter,
            self._smallest_start_hole,
            self.tab,
            edge,
            work.islands,
            centred=not self.unattended,
        )
        own_starts = self._own_starts(work, walls, contours)
        plan = WirePlan(self.control, self.passes, self._by_control, self.alternate, self.taper)
        offset_by = "in the control" if self._by_control else "in the path"
        # These comments are part of the format: by them, a later run knows the program's process and stock.
        heading = part_comment(work), f"Wire {self.wire:g} mm - offsets {offset_by}", stock.label
        plan.begin([*map(Comment, heading), *move_comments(work)])

        cuts = _WireCuts(plan)
        tiers = []
        for tier in in_cutting_order(work, contours):
            done = len(cuts.contours)
            for contour in tier:
                inscribed_radius = largest_circle(contour)[1] if contour.area < 0 else np.inf
                passes = self._passes_beside(contour, inscribed_radius)
                if not passes:
                    cuts.uncut.append(contour)
                    continue
                rings = None
                if 2 * inscribed_radius <= self.slugless + _SAME_WIDTH and contour not in work.islands:
                    rings = clearing_rings(contour, rough_offset, self.wire)
                site = planner.site(contour, own_starts.get(contour), rings is not None)
                _require_in_stock(site, stock)
                cuts.contours.append(ContourCut(len(cuts.contours) + 1, site, passes, rings))
            tiers.append(cuts.contours[done:])
        if not cuts.contours:
            raise PitchlineError("no hole is large enough for this wire. Use a thinner one.", option="wire")
        if self.unattended:
            plan.unattended(tiers)
        else:
            plan.in_turn(cuts.contours)
        plan.finish()
        return cuts

    def _passes_beside(self, contour: Contour, inscribed_radius: float) -> list[ContourPass]:
        """The rough cut and each skim of a contour; none unless all of them fit, and a start hole too."""
        offsets = self.passes.offsets
        spare = 2 * SPARE if self._by_control else SPARE
        if inscribed_radius < max(offsets[0], self._smallest_start_hole / 2) + spare:
            return []
        passes = [beside for offset in offsets if (beside := ContourPass.beside(contour, offset, self._by_control))]
        return passes if len(passes) == len(offsets) else []

    def _own_starts(self, work: Workpiece, walls: Region, contours: list[Contour]) -> dict[Contour, complex]:
        """Each of the user's start holes, by the contour that it is nearest to."""
        if self.start_holes is None or not np.size(np.array(self.start_holes, object)):
            return {}
        with about_option("start_holes"):
            points = checked_points(self.start_holes, 1)
        starts: dict[Contour, complex] = {}
        for point in map(complex, points):
            to_wall = walls.signed_distance(np.array([point]))[0][0]
            if to_wall <= 0:
                raise _bad_start_hole(point, "is inside the part. Move it into the scrap.")
            if to_wall < self.start_hole_diameter / 2 + _WALL_CLEARANCE:
                raise _bad_start_hole(point, "would be drilled into the part. Move it into the scrap.")
            nearest_segment = walls.nearest(np.array([point])).segment[0]
            contour = [*work.outers, *work.holes][walls.owner[nearest_segment]]
            if contour in starts or contour not in contours:
                raise _bad_start_hole(point, "has no contour of its own to cut. Remove it.")
            starts[contour] = point
        return starts

    def _proof(self, work: Workpiece, stock: Stock, cuts: _WireCuts, blocks: list[Block]) -> CutProof:
        offsets = self.passes.offsets
        # Where the program sets the registers itself, the proof must take them from its text.
        registers = {} if self.control.register_table else dict(enumerate(offsets, start=1))
        return CutProof(
            trace=CutReplay.of(blocks, self.control, registers),
            work=work,
            walls=[site.contour for site in cuts.sites],
            stock=stock,
            radius=offsets[-1],
            gap=offsets[-1] - self.wire / 2,
            reaches=dict(zip(self.passes.codes, offsets, strict=False)),
            start_holes=[(site.start, site.drill) for site in cuts.sites if site.drill],
            cut_off=cuts.plan.cut_off,
            taper=self.taper,
        )

    def _setup(self, work: Workpiece, stock: Stock, cuts: _WireCuts, file: Posted) -> list[str]:
        lines = [
            f"Stock: {work.depth:g} mm thick, {stock.description}. X0 Y0 as {work.placing}. Clamp it by its edge.",
            *start_lines(cuts.sites),
            offset_line(self.wire, cuts.plan),
            *generator_lines(cuts.plan, file),
        ]
        if self.unattended:
            lines.append(
                "Once it cuts, it runs with no stop until every contour is roughed. No piece is loose by then."
            )
        if any(site.tab for site in cuts.sites):
            lines.append("The program stops before each cut-off: secure the slug or part, so that it still conducts.")
        if self.control.dialect == "3b" and len(cuts.sites) > 1:
            lines.append("One block between two pauses is a jump: take the wire out before it, and thread it after.")
        if self.taper:
            lines.append(taper_line(work.depth, self.taper))
        return lines


def wire_feasibility(diameter: float, depth: float) -> list[Feasibility]:
    """Whether a usual wire fits where the largest circle has that `diameter`, at any `depth`."""
    wire = max(round(diameter - 2 * _USUAL_GAP, 2), 0)
    limit = f"a wire up to Ø{wire:g}, with a gap of {_USUAL_GAP:g} mm"
    return [Feasibility("wire EDM", wire >= _THINNEST_USUAL_WIRE, limit)]


def _require_in_stock(site: Site, stock: Stock) -> None:
    if site.drill and stock.beyond(np.array([site.start]))[0] > -site.drill:
        problem = f'the start hole at {at_xy(site.start)} is not in the stock. Use larger stock, or entry = "edge".'
        raise PitchlineError(problem, where=site.start)


def _bad_start_hole(place: complex, problem: str) -> PitchlineError:
    return PitchlineError(f"the start hole at {at_xy(place)} {problem}", option="start_holes", where=place)
