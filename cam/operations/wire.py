"""From a workpiece to a proven wire-EDM program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from cam.operations.cut import CUTS, chosen_contours, cut_program, require_options, uncut_holes
from cam.operations.operation import Operation
from cam.operations.program import Program, read_back
from cam.setup.lead_sites import largest_circle
from cam.setup.machine_file import find_machine
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece, middle
from cam.toolpaths.cut.contour_pass import SPARE, ContourPass
from cam.toolpaths.cut.start_holes import Site, StartHolePlanner
from cam.toolpaths.cut.wire_plan import WirePlan, clearing_rings
from cam.verification.cut_checks import CutProof
from cam.verification.cut_replay import CutReplay
from machines.dialects.write import Posted
from machines.machine import Machine, Passes
from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError, require_count, require_range
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import at_xy, checked_points
from profiles.geometry.region import Region
from profiles.parts.part import PartGeometry

_FRAME = 8.0  # mm of stock round the parts
_THREADABLE = 0.05  # mm by which a start hole must exceed the wire
_MOST_SKIMS = 20


@dataclass(frozen=True, kw_only=True)
class Wire(Operation):
    """Wire EDM with a wire of diameter `wire` and a spark `gap` on each side. docs/cutting.md explains each key."""

    wire: float
    gap: float | None = None
    machine: str | Path = "iso-wire"
    skims: int | None = None
    offsets: Sequence[float] | None = None
    alternate: bool = True
    compensation: str = "computed"
    cut: str = "all"
    entry: str = "start-hole"
    start_holes: Sequence[Sequence[float]] | None = None
    start_hole_diameter: float = 1.0
    tab: float | None = None
    slugless: float = 3.0
    taper: float = 0.0
    stock: str | None = None
    stock_size: float | Sequence[float] | None = None
    output_units: str | None = None

    def __post_init__(self) -> None:
        require_range("wire", self.wire, 0.02, 5)
        choices = {"cut": CUTS, "entry": ("start-hole", "edge"), "stock": ("rectangle", "round")}
        ranges = {"gap": (0, 1), "tab": (0.05, 100), "slugless": (0, 20), "taper": (0, 5)}
        require_options(self, choices | {"output_units": MM_PER_UNIT}, ranges, self.control)
        require_range("start_hole_diameter", self.start_hole_diameter, round(self.wire + _THREADABLE, 6), 50)
        if self.skims is not None:
            require_count("skims", self.skims, 0, _MOST_SKIMS)
        if self.stock_size is not None and self.stock is None:
            raise PitchlineError("`stock_size` needs its kind of `stock`: rectangle or round. Add it.")
        if self.entry == "edge" and self.stock_size is None:
            raise PitchlineError('entry = "edge" must know where that edge is. Give `stock` and `stock_size`.')
        if self.taper and not self.control.taper_left:
            raise PitchlineError(f"{self.control.name} has no code for a taper. Leave `taper` out.")
        if self.control.dialect == "3b" and self.control.units != "mm":
            raise PitchlineError("3B code is always in µm. Leave the units out.")
        _require_shrinking(self.passes)

    @cached_property
    def control(self) -> Machine:
        machine = find_machine(self.machine, "wire")
        return replace(machine, units=self.output_units or machine.units)

    @cached_property
    def passes(self) -> Passes:
        """The operation's own offsets go before those of the machine's table."""
        last = None if self.gap is None else round(self.wire / 2 + self.gap, 9)
        own = None if self.offsets is None else np.atleast_1d(self.offsets).tolist()
        count = len(own) if own is not None else self.skims + 1 if self.skims is not None else 1 if last else None
        if self.skims is not None and count != self.skims + 1:
            raise PitchlineError(
                f"{self.skims} skims need {self.skims + 1} offsets, the rough cut's first. Correct one."
            )
        alike = (t for t in self.control.passes if abs(t.wire - self.wire) < 0.001 and count in (None, len(t.offsets)))
        table = next(alike, Passes(wire=self.wire, offsets=()))
        offsets = own if own is not None else [last] if last and count == 1 else list(table.offsets)
        if not offsets:
            raise PitchlineError(
                f"{'the wire needs its spark `gap`' if count in (None, 1) else 'each pass needs its offset'}, which "
                "only the machine's maker can say. Give that, `offsets`, or a machine file with [[passes]]."
            )
        for value in offsets:
            require_range("an offset", value, self.wire / 2, self.wire / 2 + 1)
        if last and abs(offsets[-1] - last) > 0.0005:
            raise PitchlineError(
                f"the last offset is {offsets[-1]:g}, but wire and gap make it {last:g}. Leave `gap` out."
            )
        return replace(table, offsets=offsets)

    def program(self, part: PartGeometry | Workpiece) -> Program:
        work, machine, offsets = (
            Workpiece.of(part) if isinstance(part, PartGeometry) else part,
            self.control,
            self.passes.offsets,
        )
        holes, outers = chosen_contours(work, self.cut)
        if outers and work.hub and work.hub / 2 > -work.outside.signed_distance(np.zeros(1, complex))[0][0] - 1:
            raise PitchlineError(
                "the wire would cut the hub as well as the teeth. Use a smaller hub, or mill the part."
            )
        size = None if self.stock_size is None else np.atleast_1d(self.stock_size).tolist()
        stock = Stock.around(work.outside, self.stock or "rectangle", size, None, _FRAME + self.start_hole_diameter)
        walls, by_control = Region.of([*work.outers, *work.holes]), self.compensation == "controller"
        least, edge = round(self.wire + _THREADABLE, 6), stock if self.entry == "edge" else None
        siting = StartHolePlanner(walls, offsets[0], self.start_hole_diameter, least, self.tab, edge)
        given = self._given(work, walls, [*holes, *outers])
        plan = WirePlan(machine, self.passes, by_control, self.alternate, self.taper)
        where = "in the control" if by_control else "in the path"
        plan.begin([f"Part {work.name}", f"Wire {self.wire:g} mm - offsets {where}", stock.label])
        sites, uncut = list[Site](), list[Contour]()
        solid = 0.0, 0j
        for contour in (*holes, *outers):
            circuits = [circuit for value in offsets if (circuit := ContourPass.beside(contour, value, by_control))]
            room = largest_circle(contour)[1] if contour.area < 0 else np.inf
            if len(circuits) < len(offsets) or room < max(offsets[0], least / 2) + SPARE * (1 + by_control):
                uncut.append(contour)
                continue
            solid = max(solid, _skimmed_beyond(circuits), key=lambda entry: entry[0])
            rings = clearing_rings(contour, offsets[0], self.wire) if 2 * room <= self.slugless + 0.001 else None
            sites.append(site := siting.site(contour, given.get(contour), rings is not None))
            if site.drill and stock.beyond(np.array([site.start]))[0] > -site.drill:
                raise PitchlineError(
                    f'the start hole at {at_xy(site.start)} is not in the stock. Use larger stock, or entry = "edge".'
                )
            if contour.area < 0:
                plan.hole(site, circuits, rings, f"Start {len(sites)} - hole")
            else:
                plan.outline(site, circuits, f"Start {len(sites)} - outline")
        if not sites:
            raise PitchlineError("no hole is large enough for this wire. Use a thinner one.")
        plan.finish()

        file, blocks = read_back(plan.moves, machine, work.name, start=sites[0].start)
        registers = dict(enumerate(offsets, start=1)) if not machine.register_table else {}
        proof = CutProof(
            trace=CutReplay.of(blocks, machine, registers),
            work=work,
            walls=[site.contour for site in sites],
            stock=stock,
            radius=offsets[-1],
            gap=offsets[-1] - self.wire / 2,
            reaches=dict(zip(self.passes.codes, offsets, strict=False)),
            start_holes=[(site.start, site.drill) for site in sites if site.drill],
            cut_off=plan.cut_off,
            taper=self.taper,
        )
        checks, notes = uncut_holes(work, uncut, "wire")
        problem = (
            f"The rough cut does not fit in near {at_xy(solid[1])}, so a skim would cut {solid[0]:.2f} mm of solid "
            "stock. Use a thinner wire, or a smaller first offset."
        )
        checks += [at_most("skim in solid stock", solid[0], 2 * self.wire, problem)] * (len(offsets) > 1)
        checks += [_check_relief(work, sites, self.taper)] if self.taper else []
        setup = self._setup(work, stock, sites, plan, file[0])
        return cut_program(file, blocks, proof, f"wire, Ø{self.wire:g}", setup, checks, notes)

    def _given(self, work: Workpiece, walls: Region, contours: list[Contour]) -> dict[Contour, complex]:
        """Each of the user's start holes, by the contour that it is nearest to."""
        given: dict[Contour, complex] = {}
        for point in (
            checked_points(self.start_holes, 1)
            if self.start_holes is not None and np.size(np.array(self.start_holes, object))
            else ()
        ):
            free = walls.signed_distance(np.array([point]))[0][0]
            contour = [*work.outers, *work.holes][walls.owner[walls.nearest(np.array([point])).segment[0]]]
            if free < self.start_hole_diameter / 2 + _THREADABLE:
                cause = "is inside the part" if free <= 0 else "would be drilled into the part"
                raise PitchlineError(f"the start hole at {at_xy(point)} {cause}. Move it into the scrap.")
            if contour in given or contour not in contours:
                raise PitchlineError(f"the start hole at {at_xy(point)} has no contour of its own to cut. Remove it.")
            given[contour] = complex(point)
        return given

    def _setup(self, work: Workpiece, stock: Stock, sites: list[Site], plan: WirePlan, file: Posted) -> list[str]:
        passes, machine = self.passes, self.control
        names = ["the rough cut", *(f"skim {k}" for k in range(1, len(passes.offsets)))]
        first = f"X{sites[0].start.real:z.3f} Y{sites[0].start.imag:z.3f}"
        lines = [f"Stock: {work.depth:g} mm thick, {stock.description}. X0 Y0 as drawn. Clamp it by its edge."]
        for number, site in enumerate(sites, start=1):
            what = f"the hole at {at_xy(middle(site.contour))}" if site.contour.area < 0 else "the outline"
            how = f"drill Ø{site.drill:g}" if site.drill else "outside the stock"
            tab = f"a tab of {site.tab:.2f} mm at {at_xy((site.first.wall + site.last.wall) / 2)}"
            lines.append(
                f"Start {number}, X{site.start.real:z.3f} Y{site.start.imag:z.3f}, {how}: {what}, with "
                f"{tab if site.tab else 'no slug'}."
            )
        lines.append(f"Stand the wire at {first} before you start: the program counts from there.")
        sizes = ", ".join(f"{value:g} for {name}" for value, name in zip(passes.offsets, names, strict=True))
        if self.compensation == "computed":
            lines.append(f"Wire Ø{self.wire:g}. The offsets are in the path, so the control must add none: {sizes}.")
        else:
            words = ", ".join(machine.register_word.format(register=k + 1) for k in range(len(names)))
            who = "The program sets" if machine.register_table else "Enter"
            lines.append(
                f"Wire Ø{self.wire:g}. {who} {words}, in mm: {sizes}. Each may grow by up to {SPARE / 2:g} mm."
            )
        if passes.codes:
            lines.append(f"Generator settings, from your machine file: {', '.join(passes.codes)}.")
        for number, name in enumerate(names if plan.settings else ()):
            after = [sum(0 <= origin <= move for origin in file.origins) for move, k in plan.settings if k == number]
            head = next(k for k, origin in enumerate(file.origins) if origin >= 0)
            places = ", ".join(str(max(head + count, 1)) for count in after)
            lines.append(f"SET THE GENERATOR for {name} from your maker's tables, at these lines: {places}.")
        if any(site.tab for site in sites):
            lines.append("The program stops before each cut-off: secure the slug or part, so that it still conducts.")
        if machine.dialect == "3b" and len(sites) > 1:
            lines.append("One block between two pauses is a jump: take the wire out before it, and thread it after.")
        if self.taper:
            relief = work.depth * np.tan(np.radians(self.taper))
            lines.append(
                f"Taper {self.taper:g}°: the drawing holds at the lower face, so set the program's plane there. "
                "The walls "
                f"fall back by {relief:.3f} mm at the top. Check in a dry run that the wire leans towards the part."
            )
        return lines


def _skimmed_beyond(circuits: list[ContourPass]) -> tuple[float, complex]:
    """How far, and where, the last pass strays most from the first."""
    points = circuits[-1].loop.start
    apart = circuits[0].loop.nearest(points).distance
    return float(apart.max()), complex(points[apart.argmax()])


def _check_relief(work: Workpiece, sites: list[Site], taper: float) -> Check:
    """Where two tapered walls meet under the top face, the part is not as drawn."""
    relief, walls = work.depth * np.tan(np.radians(taper)), Region.of([site.contour.reversed() for site in sites])
    top = offset(walls, relief)
    if len(top) != len(sites):
        raise PitchlineError(
            f"a taper of {taper:g}° takes {relief:.2f} mm off each wall, so that walls meet. Use less."
        )
    points = walls.polyline(0.01)
    apart = Region.of(top).nearest(points).distance
    problem = f"The tapered walls meet under the top face near {at_xy(points[apart.argmax()])}. Use less taper."
    return at_most("lost at the top face", apart.max(), 2 * relief, problem, otherwise="warn")


def _require_shrinking(passes: Passes) -> None:
    require_count("the number of passes", len(passes.offsets), 1, _MOST_SKIMS + 1)
    for before, after in pairwise(passes.offsets):
        if after > before:
            raise PitchlineError(
                f"the offsets grow from {before:g} to {after:g}, so that skim would cut nothing. List them largest "
                "first."
            )
        if before - after > passes.wire:
            raise PitchlineError(f"from {before:g} to {after:g} is more than a skim can take. Add one between them.")
