"""Laser and waterjet cutting: its options, and the way from workpieces to a proven program or an offset drawing."""

from collections.abc import Sequence
from dataclasses import replace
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
from cam.operations.kerf_drawing import kerf_drawing
from cam.operations.layout import WIDEST_SPACING, blaming, laid_out, spacing_checks, spacing_option
from cam.operations.operation import (
    Feasibility,
    Operation,
    Parts,
    as_workpiece,
    machine_for,
    machine_option,
    output_units_option,
    require_compensation,
    require_nothing_to_engrave,
)
from cam.operations.program import Program, part_comment, read_back
from cam.setup.lead_sites import largest_circle
from cam.setup.nesting import move_comments
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.toolpaths.cut.beam_plan import BeamPlan
from cam.toolpaths.cut.contour_pass import ContourPass
from cam.verification.beam_checks import check_air, check_passes
from cam.verification.cut_checks import CutProof
from cam.verification.cut_replay import CutReplay
from machines.machine import Machine
from machines.moves import Comment, Coolant
from profiles.base.errors import PitchlineError, about_option, require_range
from profiles.base.options import FlagForm, declares_options, option, require_options
from profiles.geometry.contour import Contour
from profiles.geometry.plane import to_xy
from profiles.geometry.region import Region

_PLACEHOLDER_FEED = 600.0  # mm/min
_FULL_POWER = 100  # per cent
_MARK_SHARE = 0.2  # of the cutting power; a placeholder
_MOST_PASSES = 50
_USUAL_LEAD = 2.0  # mm
_USUAL_LEAD_KERFS = 3  # where that is longer
_SHORTEST_LEAD_KERFS = 1.5  # so that a pierce stays clear of the wall
_LEAD_SHARE = 0.6  # of the spacing, so that a pierce stays clear of the next part
_CLOSEST_SPACING_KERFS = 2  # one for each of two neighbours
_HOLE_RADIUS_KERFS = 0.6  # a hole's inscribed radius must be more, to leave a path inside it
_HOLE_RADIUS_KERFS_BY_CONTROL = 1.2  # likewise, with room for the control to take up its offset
_FRAME = 5.0  # mm of sheet beyond the leads
_SHORTEST_SHEET = 1  # mm
_OUTLINE_ACCURACY = 0.01  # mm, where only the parts' extent matters
# The options that a drawing cannot hold.
_PROGRAM_OPTIONS = "feed", "power", "pierce_delay", "lead", "joints", "joint_width", "passes", "air_assist"
# The narrowest and widest usual kerfs in mm, from vendors' guides.
_USUAL_KERFS = {"laser": (0.1, 0.3), "micro waterjet": (0.2, 0.8), "waterjet": (0.8, 1.2), "plasma": (1.5, 3.0)}


@declares_options
class Beam(Operation):
    """Laser or waterjet cutting with a `kerf` of that width. docs/keys.md lists each option."""

    kerf: float = option("The width of the laser's or waterjet's cut.", unit="mm", within=(0.01, 5))
    machine: str | Path = machine_option(default="grbl-laser")
    feed: float | None = option(
        "The cutting feed, up to the machine's limit.",
        default=None,
        unit="mm/min",
        within=lambda beam: (1, beam.control.max_feed),
        usual=f"{_PLACEHOLDER_FEED:g}",
    )
    power: float | None = option(
        "The share of full power to cut with.", default=None, unit="%", within=(1, _FULL_POWER), usual=f"{_FULL_POWER}"
    )
    pierce_delay: float | None = option("The wait at each pierce.", default=None, unit="s", within=(0, 600), usual="0")
    lead: float | None = option(
        "The length of the lead-in, from the pierce to the wall.",
        default=None,
        unit="mm",
        within=lambda beam: (round(_SHORTEST_LEAD_KERFS * beam.kerf, 6), 50),
        usual=f"{_USUAL_LEAD:g} mm, or {_USUAL_LEAD_KERFS} kerfs",
    )
    joints: int | None = option(
        "The number of micro-joints that hold each part.", default=None, within=(0, 50), usual="0"
    )
    joint_width: float | None = option(
        "The width of the material in each micro-joint.",
        default=None,
        unit="mm",
        within=(0.1, 10),
        usual="up to 0.5 mm",
    )
    compensation: str = compensation_option()
    cut: str = cut_option()
    spacing: float | None = spacing_option(lambda beam: (round(_CLOSEST_SPACING_KERFS * beam.kerf, 6), WIDEST_SPACING))
    sheet: Sequence[float] | None = option(
        "The width and height of the sheet that the parts are laid out on.",
        default=None,
        unit="mm",
        usual="as needed",
        flag=FlagForm(sides=True),
    )
    passes: int | None = option("How often each contour is cut.", default=None, within=(1, _MOST_PASSES), usual="1")
    air_assist: bool | None = option("Run the air assist while the beam cuts.", default=None, usual="off")
    mark_power: float | None = option(
        "The share of full power to engrave with. It must be less than that for cutting.",
        default=None,
        unit="%",
        within=(0.1, _FULL_POWER),
        usual="a fifth of `power`",
    )
    mark_feed: float | None = option(
        "The feed to engrave at.",
        default=None,
        unit="mm/min",
        within=lambda beam: (1, beam.control.max_feed),
        usual="`feed`",
    )
    output_units: str | None = output_units_option()

    def __post_init__(self) -> None:
        require_options(self)
        self._require_machine_can()
        if self.joint_width is not None and not self.joints:
            raise _conflict("joint_width", "`joint_width` needs the number of `joints`.")
        if self.joints and self._by_control:
            raise _conflict("joints", 'micro-joints need compensation = "computed".')
        if self.mark_power is not None and self.mark_power >= self._power:
            raise _conflict("mark_power", f"`mark_power` must be less than the {self._power:g} % that cuts.")
        if self.sheet is not None:
            self._require_sheet(self.sheet)

    @cached_property
    def control(self) -> Machine:
        """The laser, waterjet or kind of drawing that the program is written for, in this operation's units."""
        return machine_for("beam", self.machine, self.output_units)

    def program(self, part: Parts, name: str | None = None) -> Program:
        """Plan the cut, write it for the machine, read that text back and prove it.

        Several parts of one thickness, with a `spacing`, share a sheet of that `name`.
        """
        work = self._laid_out(part, name)
        spacing = spacing_checks(work, self.kerf, "kerf")
        with blaming(spacing):
            program = self._program(work)
        return replace(program, checks=(*spacing, *program.checks))

    def _program(self, work: Workpiece) -> Program:
        holes, outers = chosen_contours(work, self.cut)
        passes = self._paths([contour for tier in in_cutting_order(work, [*holes, *outers]) for contour in tier])
        checks, notes = uncut_holes(work, [hole for hole in holes if hole not in passes], "kerf")
        stock = self._stock(work)
        if self.control.is_drawing:
            drawing = kerf_drawing(work, stock, passes, self.kerf, self.control)
            return replace(drawing, checks=(*drawing.checks, *checks, *work.checks), notes=(*work.notes, *notes))

        plan = self._plan(work, stock, passes)
        files, (blocks,) = read_back(plan.moves, self.control, work.name)
        proof = CutProof(
            trace=CutReplay.of(blocks, self.control, {1: self.kerf / 2}),
            work=work,
            walls=list(passes),
            stock=stock,
            radius=self.kerf / 2,
            joints=plan.bridges,
        )
        if self._passes > 1:
            checks.append(check_passes(proof.paths, self._passes))
        if self.air_assist:
            checks.append(check_air(proof.cutting_runs))
        if self.feed is None:
            notes.append(f"The feed of {self._feed:g} mm/min is a placeholder. Give your own `feed`.")
        if work.engravings and self.mark_power is None:
            notes.append(f"The power of {self._mark_power:g} % for engraving is a placeholder. Give your `mark_power`.")
        return cut_program(files, blocks, proof, f"kerf {self.kerf:g}", self._setup(proof), checks, notes)

    @property
    def _passes(self) -> int:
        return int(self.passes or 1)

    @property
    def _mark_power(self) -> float:
        return self.mark_power or _MARK_SHARE * self._power

    @property
    def _by_control(self) -> bool:
        return self.compensation == "controller"

    @property
    def _sets_power(self) -> bool:
        return "{power}" in self.control.power_on

    @property
    def _feed(self) -> float:
        return self.feed or min(_PLACEHOLDER_FEED, self.control.max_feed)

    @property
    def _power(self) -> float:
        return self.power or _FULL_POWER

    @property
    def _pierce_delay(self) -> float:
        return self.pierce_delay or 0

    @property
    def _wanted_lead(self) -> float:
        return self.lead or max(_USUAL_LEAD, _USUAL_LEAD_KERFS * self.kerf)

    def _require_machine_can(self) -> None:
        machine = self.control
        if self._by_control:
            require_compensation(machine)
        for name in _PROGRAM_OPTIONS:
            if machine.is_drawing and getattr(self, name) is not None:
                problem = f"a drawing has no `{name}`: the cutting service sets it. Leave it out."
                raise PitchlineError(problem, option=name)
        for name in ("power", "mark_power", "mark_feed", "air_assist"):
            if getattr(self, name) and not self._sets_power:
                raise _conflict(name, f"{machine.name} has no `{name}` to set.")
        own_blocks = " ".join([machine.start, machine.pierce, machine.power_on, machine.power_off])
        if self.air_assist and {machine.flood_on, machine.coolant_off} & set(own_blocks.split()):
            raise _conflict("air_assist", f"the blocks of {machine.name} switch its `air_assist` already.")
        if machine.dialect == "svg" and machine.units != "mm":
            raise _conflict("output_units", "an SVG is always in mm.")

    def _require_sheet(self, sheet: Sequence[float]) -> None:
        if self.spacing is None:
            raise _conflict("sheet", "`sheet` needs the parts' `spacing`.")
        if np.shape(np.array(sheet, object)) != (2,):
            raise _conflict("sheet", "`sheet` is a width and a height.")
        with about_option("sheet"):
            for side in sheet:
                require_range("a side of the sheet", side, _SHORTEST_SHEET)

    def _laid_out(self, parts: Parts, name: str | None) -> Workpiece:
        for work in map(as_workpiece, parts if isinstance(parts, Sequence) else [parts]):
            if work.hub:
                problem = "a part with a hub cannot be cut from sheet. Leave the hub out, or mill the part."
                raise PitchlineError(problem, part=work.name)
            if not self._sets_power:
                require_nothing_to_engrave(work, self.control.name)
        return laid_out(parts, name, self.spacing, lambda _: 2 * self._wanted_lead + 1, self.sheet)

    def _paths(self, contours: list[Contour]) -> dict[Contour, ContourPass]:
        """The path beside each of the contours that the kerf fits."""
        needed_radius = (_HOLE_RADIUS_KERFS_BY_CONTROL if self._by_control else _HOLE_RADIUS_KERFS) * self.kerf
        passes = {}
        for contour in contours:
            fits = contour.area > 0 or largest_circle(contour)[1] > needed_radius
            if fits and (beside := ContourPass.beside(contour, self.kerf / 2, self._by_control)):
                passes[contour] = beside
        if not passes:
            raise PitchlineError("no hole is large enough for this kerf. Use a finer one.", option="kerf")
        return passes

    def _stock(self, work: Workpiece) -> Stock:
        if not self.spacing:
            return Stock.around(work.outside, "rectangle", None, None, self._wanted_lead + _FRAME)
        if self.sheet is None:
            far_corner = to_xy(work.outside.polyline(_OUTLINE_ACCURACY)).max(axis=0)
            size = np.ceil(far_corner + self.spacing).tolist()
        else:
            size = np.asarray(self.sheet, float).tolist()
        return Stock("rectangle", tuple(size), complex(*size) / 2, work.outside)

    def _plan(self, work: Workpiece, stock: Stock, passes: dict[Contour, ContourPass]) -> BeamPlan:
        lead = self._wanted_lead
        if self.spacing:
            lead = min(lead, max(_LEAD_SHARE * self.spacing, _SHORTEST_LEAD_KERFS * self.kerf))
        walls = Region.of([*work.outers, *work.holes])
        power_share = self._power / _FULL_POWER
        plan = BeamPlan(walls, self.kerf, lead, self._feed, power_share, self._pierce_delay, bool(self.control.pierce))
        # These comments are part of the format: by them, a later run knows the program's process and stock.
        plan.moves += [Comment(part_comment(work)), Comment(f"Kerf {self.kerf:g} mm"), Comment(stock.label)]
        plan.moves += move_comments(work)
        if self.air_assist:
            plan.moves.append(Coolant("flood"))  # M8 is what laser controls switch their air by
        if work.engravings:
            plan.moves.append(Comment("Engrave"))
            plan.engrave(work.engravings, self._mark_power / _FULL_POWER, self.mark_feed or self._feed)
        for contour, beside in passes.items():
            plan.moves.append(Comment("Hole" if contour.area < 0 else "Outline"))
            first_move = len(plan.moves)
            # A part in a hole hangs on the scrap round it, so that needs joints too.
            if self.joints and (contour.area > 0 or contour in work.islands):
                plan.jointed(contour, beside, self.joints, self.joint_width)
            else:
                plan.closed(contour, beside, has_islands=contour in work.islands)
            plan.repeat(first_move, self._passes)
        if self.air_assist:
            plan.moves.append(Coolant("off"))
        return plan

    def _setup(self, proof: CutProof) -> list[str]:
        if self._by_control:
            offset = "The control offsets the path by half of it"
        else:
            offset = "It is in the path: the control adds none"
        settings = [f"Feed {self._feed:g} mm/min"]
        if self._sets_power:
            settings.append(f"{self._power:g} % power")
        settings.append(f"{self._pierce_delay:g} s to pierce")
        if self._passes > 1:
            settings.append(f"{self._passes} passes")
        if proof.joints:
            holding = f"{len(proof.joints)} micro-joints hold the parts: break them out, and file the tips."
        else:
            holding = "Each part comes free as its outline closes."
        extras = []
        if self.air_assist:
            extras.append(f"{self.control.flood_on} switches the air assist on: check that yours is wired to it.")
        if engravings := proof.work.engravings:
            length = sum(path.length.sum() for path in engravings)
            extras.append(f"It first engraves {length:.0f} mm, at {self._mark_power:g} % power.")
        return [
            f"Sheet: {proof.work.depth:g} mm thick, {proof.stock.description}. "
            "Set the focus or stand-off first: Z never moves.",
            f"Kerf {self.kerf:g} mm; measure yours on a test cut. {offset}.",
            f"{', '.join(settings)}. It pierces {len(proof.trace.entries)} times, "
            f"and cuts {proof.paths.length.sum():.0f} mm in about {proof.trace.minutes:.1f} minutes.",
            holding,
            *extras,
        ]


def beam_feasibility(diameter: float, depth: float) -> list[Feasibility]:
    """Whether each kind of beam has a kerf that fits where the largest circle has that `diameter`, at any `depth`."""
    answers = []
    for name, (narrowest, widest) in _USUAL_KERFS.items():
        limit = f"a kerf up to {diameter:g} mm; usual are {narrowest:g} to {widest:g}"
        answers.append(Feasibility(name, diameter >= narrowest, limit))
    return answers


def _conflict(name: str, problem: str) -> PitchlineError:
    return PitchlineError(f"{problem} Correct that, or leave it out.", option=name)
