"""From workpieces to a proven laser or waterjet program, or a kerf-compensated drawing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cam.cad.svg import read_cut_svg, write_cut_svg
from cam.operations.cut import CUTS, chosen_contours, cut_program, require_options, uncut_holes
from cam.operations.operation import Operation
from cam.operations.program import Program, ToolPath, read_back
from cam.setup.lead_sites import largest_circle
from cam.setup.machine_file import find_machine
from cam.setup.nesting import nested
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.toolpaths.cut.beam_plan import BeamPlan
from cam.toolpaths.cut.contour_pass import ContourPass
from cam.verification.cut_checks import CutProof, wall_checks
from cam.verification.cut_replay import CutReplay
from cam.verification.mill_replay import Cut
from cam.verification.wall import GOUGE_LIMIT, gouge
from machines.machine import Machine
from machines.moves import Comment
from profiles.base.checks import at_most
from profiles.base.errors import PitchlineError, require_count, require_range
from profiles.base.units import MM_PER_UNIT
from profiles.geometry.contour import Contour
from profiles.geometry.plane import to_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import joined
from profiles.parts.part import PartGeometry

_PLACEHOLDER_FEED = 600.0  # mm/min
_FRAME = 5.0  # mm of sheet beyond the leads
_OF_PROGRAMS = "feed", "power", "pierce_delay", "lead", "joints", "joint_width"


@dataclass(frozen=True, kw_only=True)
class Beam(Operation):
    """Laser or waterjet cutting with a `kerf` of that width. docs/cutting.md explains each key."""

    kerf: float
    machine: str | Path = "grbl-laser"
    feed: float | None = None
    power: float | None = None
    pierce_delay: float | None = None
    lead: float | None = None
    joints: int | None = None
    joint_width: float | None = None
    compensation: str = "computed"
    cut: str = "all"
    spacing: float | None = None
    sheet: Sequence[float] | None = None
    output_units: str | None = None

    def __post_init__(self) -> None:
        require_range("kerf", self.kerf, 0.01, 5)
        machine, kerf = self.control, self.kerf
        ranges = {"feed": (1, machine.max_feed), "power": (1, 100), "pierce_delay": (0, 600), "joint_width": (0.1, 10)}
        ranges |= {"lead": (round(1.5 * kerf, 6), 50), "spacing": (round(2 * kerf, 6), 500)}
        require_options(self, {"cut": CUTS, "output_units": MM_PER_UNIT}, ranges, machine)
        if self.joints is not None:
            require_count("joints", self.joints, 0, 50)
        for name in _OF_PROGRAMS if machine.is_drawing else ():
            if getattr(self, name) is not None:
                raise PitchlineError(f"a drawing has no `{name}`: the cutting service sets it. Leave it out.")
        for wrong, problem in (
            (self.power is not None and "{power}" not in machine.power_on, f"{machine.name} has no `power` to set."),
            (self.joint_width is not None and not self.joints, "`joint_width` needs the number of `joints`."),
            (self.joints and self.compensation == "controller", 'micro-joints need compensation = "computed".'),
            (self.sheet is not None and self.spacing is None, "`sheet` needs the parts' `spacing`."),
            (self.sheet is not None and np.shape(self.sheet) != (2,), "`sheet` is a width and a height."),
            (machine.dialect == "svg" and machine.units != "mm", "an SVG is always in mm."),
        ):
            if wrong:
                raise PitchlineError(f"{problem} Correct that, or leave it out.")
        for side in () if self.sheet is None else self.sheet:
            require_range("a side of the sheet", side, 1)

    @cached_property
    def control(self) -> Machine:
        machine = find_machine(self.machine, "beam")
        return replace(machine, units=self.output_units or machine.units)

    @property
    def shares_a_sheet(self) -> bool:
        """Whether all parts of one thickness are cut from one sheet, as they are with a `spacing`."""
        return self.spacing is not None

    def program_for_sheet(self, parts: Sequence[PartGeometry | Workpiece], name: str) -> Program:
        """One proven program, called `name`, that cuts all the `parts` from one sheet."""
        return self.program(parts, name)

    def program(
        self, part: PartGeometry | Workpiece | Sequence[PartGeometry | Workpiece], name: str | None = None
    ) -> Program:
        """Several parts of one thickness, with a `spacing`, share a sheet of that `name`."""
        work, machine = self._laid_out(part, name), self.control
        holes, outers = chosen_contours(work, self.cut)
        circuits, by_control = dict[Contour, ContourPass](), self.compensation == "controller"
        for contour in (*holes, *outers):
            fits = contour.area > 0 or largest_circle(contour)[1] > (1.2 if by_control else 0.6) * self.kerf
            if fits and (circuit := ContourPass.beside(contour, self.kerf / 2, by_control)):
                circuits[contour] = circuit
        if not circuits:
            raise PitchlineError("no hole is large enough for this kerf. Use a finer one.")
        checks, notes = uncut_holes(work, [hole for hole in holes if hole not in circuits], "kerf")
        lead = self.lead or max(2.0, 3 * self.kerf)
        if self.spacing:
            needed = np.ceil(to_xy(work.outside.polyline(0.01)).max(axis=0) + self.spacing)
            size = np.asarray(needed if self.sheet is None else self.sheet, float).tolist()
            stock = Stock("rectangle", tuple(size), complex(*size) / 2, work.outside)
        else:
            stock = Stock.around(work.outside, "rectangle", None, None, lead + _FRAME)
        if machine.is_drawing:
            made = self._drawing(work, stock, circuits)
            return replace(made, checks=(*made.checks, *checks), notes=(*work.notes, *notes))

        lead = min(lead, max(0.6 * self.spacing, 1.5 * self.kerf)) if self.spacing else lead
        feed, power, delay = (
            self.feed or min(_PLACEHOLDER_FEED, machine.max_feed),
            self.power or 100,
            self.pierce_delay or 0,
        )
        walls = Region.of([*work.outers, *work.holes])
        plan = BeamPlan(walls, self.kerf, lead, feed, power / 100, delay, bool(machine.pierce))
        plan.moves += map(Comment, (f"Part {work.name}", f"Kerf {self.kerf:g} mm", stock.label))
        for contour, circuit in circuits.items():
            plan.moves.append(Comment("Hole" if contour.area < 0 else "Outline"))
            if self.joints and contour.area > 0:
                plan.jointed(contour, circuit, self.joints, self.joint_width)
            else:
                plan.closed(contour, circuit)
        files, blocks = read_back(plan.moves, machine, work.name)
        trace = CutReplay.of(blocks, machine, {1: self.kerf / 2})
        proof = CutProof(
            trace=trace, work=work, walls=[*circuits], stock=stock, radius=self.kerf / 2, joints=plan.bridges
        )
        offset = (
            "The control offsets the path by half of it" if by_control else "It is in the path: the control adds none"
        )
        setup = [
            f"Sheet: {work.depth:g} mm thick, {stock.description}. Set the focus or stand-off first: Z never moves.",
            f"Kerf {self.kerf:g} mm; measure yours on a test cut. {offset}.",
            f"Feed {feed:g} mm/min{f', {power:g} % power' * ('{power}' in machine.power_on)}, {delay:g} s to pierce. "
            f"It pierces {len(trace.entries)} times, and cuts {proof.paths.length.sum():.0f} mm in about "
            f"{trace.minutes:.1f} minutes.",
            f"{len(plan.bridges)} micro-joints hold the parts: break them out, and file the tips."
            if plan.bridges
            else "Each part comes free as its outline closes.",
        ]
        notes += [f"The feed of {feed:g} mm/min is a placeholder. Give your own `feed`."] * (self.feed is None)
        return cut_program(files, blocks, proof, f"kerf {self.kerf:g}", setup, checks, notes)

    def _laid_out(
        self, given: PartGeometry | Workpiece | Sequence[PartGeometry | Workpiece], name: str | None
    ) -> Workpiece:
        parts = given if isinstance(given, Sequence) else [given]
        works = [Workpiece.of(part) if isinstance(part, PartGeometry) else part for part in parts]
        if any(work.hub for work in works):
            raise PitchlineError("a part with a hub cannot be cut from sheet. Leave the hub out, or mill the part.")
        if len({work.depth for work in works}) != 1 or (self.spacing is None and len(works) > 1):
            raise PitchlineError("parts that share a sheet need one thickness and a `spacing`. Cut them one by one.")
        return works[0] if self.spacing is None else nested(name or works[0].name, works, self.spacing, self.sheet)

    def _drawing(self, work: Workpiece, stock: Stock, circuits: dict[Contour, ContourPass]) -> Program:
        machine, loops, radius = self.control, [circuit.loop for circuit in circuits.values()], self.kerf / 2
        if machine.dialect == "svg":
            text = write_cut_svg(work.name, loops).decode()
            paths = read_cut_svg(text)
        else:
            from cam.cad.dxf.write import read_cut_layers, write_cut_drawing

            data = write_cut_drawing(loops, machine.units)
            text, paths = data.decode(), joined(read_cut_layers(data, machine.units))
        cut = Cut(paths, np.zeros(len(paths), np.intp), np.zeros(0))
        depth, _ = gouge([(cut, radius)], work.judged([*work.outers, *work.holes]))
        checks = (
            at_most("gouge", depth, GOUGE_LIMIT, f"The cut goes {depth:.4f} mm into a part. Move the parts apart."),
            *wall_checks(work.judged([*circuits]), paths, radius, 0.0, is_wire=False),
        )
        setup = (
            f"Sheet: {work.depth:g} mm thick, {stock.description}.",
            f"The contours are those of the beam's centre for a kerf of {self.kerf:g} mm. Tell the service to add "
            "no offset.",
        )
        toolpath = ToolPath(
            f"kerf {self.kerf:g}", radius, paths, float(paths.length.sum()) / 1000, 0.0, work.depth, None
        )
        return Program({"": text}, checks, setup, machine, (toolpath,), work, stock)
