"""From a part to a proven program: plan the moves, post them, read the text back, and judge what was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cam.toolpaths.materials import EndMill, find_material
from cam.toolpaths.mill import FINISHING_ALLOWANCE, SAFE_HEIGHT, mill_contour, pass_count
from cam.toolpaths.reach import largest_tool
from cam.toolpaths.wire import BRIDGE, wire_contour
from cam.verification.program import check_program
from cam.verification.replay import Replay
from machines.machine import Machine, machines
from machines.moves import Comment, Move, SetPosition
from machines.posts import post
from machines.reader import ProgramError, read_program
from profiles.catalogue import look_up
from profiles.checks import Check, all_hold, at_most
from profiles.errors import PitchlineError, require_range
from profiles.part import Part
from profiles.segments import Segments

__all__ = ["Machine", "Mill", "Program", "Wire", "find_machine", "machines"]

_MOST_TOOLS = 20
_LONGEST_REACH = 10  # diameters; a rule of thumb


class Trail(NamedTuple):
    """Where one tool's centre went in the stock, as read back."""

    label: str
    radius: float
    paths: Segments


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """A program's `text` and its `checks`. Run it only if it has `passed`. `setup` is what the operator must know."""

    text: str
    checks: tuple[Check, ...]
    setup: tuple[str, ...]
    machine: Machine
    trails: tuple[Trail, ...]

    @property
    def passed(self) -> bool:
        return all_hold(self.checks)

    @property
    def suffix(self) -> str:
        return self.machine.suffix

    def __repr__(self) -> str:
        return f"<Program for {self.machine.name}: {'passed' if self.passed else 'FAILED'}>"


def find_machine(name: str, process: str | None = None) -> Machine:
    machine = look_up("machine", name, machines())
    if process not in (None, machine.process):
        others = ", ".join(other.name for other in machines() if other.process == process)
        raise PitchlineError(f"{machine.name} is no {process} machine. Choose from: {others}.")
    return machine


@dataclass(frozen=True, kw_only=True)
class Mill:
    """Milling the outline with end mills of the diameters `tools`, largest first."""

    tools: Sequence[float]
    machine: str = "linuxcnc"
    material: str = "aluminium"
    max_rpm: float | None = None

    def __post_init__(self) -> None:
        find_machine(self.machine, "mill")
        find_material(self.material)
        if not hasattr(self.tools, "__len__"):
            raise PitchlineError(f"tools is {self.tools!r}. Give a list of diameters, such as [6, 2].")
        require_range("the number of tools", len(self.tools), 1, _MOST_TOOLS)
        for diameter in self.tools:
            require_range("a diameter in tools", diameter, 0.1, 100)
        if any(later >= earlier for earlier, later in pairwise(self.tools)):
            raise PitchlineError(f"tools is {list(self.tools)}. List each diameter once, largest first.")
        if self.max_rpm is not None:
            require_range("max_rpm", self.max_rpm, 100, 200_000)

    def program(self, part: Part) -> Program:
        machine, material, depth = find_machine(self.machine), find_material(self.material), part.body.width
        tools = [material.end_mill(size, self.max_rpm or machine.max_rpm, machine.max_feed) for size in self.tools]
        comments = [f"Material {material.name}", "X0 Y0 on the axis - Z0 on top of the stock"]
        text, replay = _posted(part, comments, mill_contour(part.contour, depth, tools), machine)
        setup = [
            f"Stock: {material.name}, {depth:g} mm thick, on a spoilboard. X0 Y0 is the axis and Z0 the top.",
            f"Clamp both the part and the scrap: there are no tabs between them. Rapids cross at Z{SAFE_HEIGHT:g}.",
            *(_describe(number, tool, depth, number == len(tools)) for number, tool in enumerate(tools, start=1)),
            f"Tools must be centre-cutting, with {depth:g} mm of reach. Feeds and speeds are starting values.",
            f"Time at feed: {replay.feed_minutes:.0f} min, over {replay.feed_length / 1000:.1f} m.",
        ]
        cutters = {n: (f"T{n}, Ø{tool.diameter:g}", tool.diameter / 2) for n, tool in enumerate(tools, start=1)}
        advice = f"The largest tool that fits is {_rounded_down(largest_tool(part.reference))} mm: end `tools` with it."
        program, reach = _proven(part, text, replay, machine, cutters, advice, setup), depth / tools[-1].diameter
        problem = (
            f"The {tools[-1].diameter:g} mm tool must reach {depth:g} mm, and will bend or break. Cut this by wire."
        )
        slender = at_most("tool reach", reach, _LONGEST_REACH, problem, "diameters", "warn")
        return replace(program, checks=(*program.checks, slender))


@dataclass(frozen=True, kw_only=True)
class Wire:
    """One wire-EDM cut round the outline, with a wire of diameter `wire` and a spark `gap` on each side."""

    wire: float
    gap: float
    machine: str = "iso-wire"

    def __post_init__(self) -> None:
        find_machine(self.machine, "wire")
        require_range("wire", self.wire, 0.02, 5)
        require_range("gap", self.gap, 0, 1)

    def program(self, part: Part) -> Program:
        machine, distance = find_machine(self.machine), self.wire / 2 + self.gap
        moves = wire_contour(part.contour, distance)
        comments = [f"Wire {self.wire:g} mm - gap {self.gap:g} mm - the offset is in the path", "X0 Y0 on the axis"]
        text, replay = _posted(part, comments, moves, machine)
        hole = next(move for move in moves if isinstance(move, SetPosition))
        setup = [
            f"Stock: {part.body.width:g} mm thick. X0 Y0 is the axis.",
            f"Start hole at X{hole.x:z.3f} Y{hole.y:z.3f}: stand the wire there before you start, as G92 declares it.",
            f"Wire Ø{self.wire:g} with a gap of {self.gap:g} mm. The offset of {distance:g} mm is in the path, "
            "so the control must add none. Set the generator at the panel.",
            f"The cut is {replay.feed_length:.0f} mm long. It stops at least {BRIDGE:g} mm short of closing, "
            "for you to secure the part.",
        ]
        largest = _rounded_down(largest_tool(part.reference) - 2 * self.gap)
        advice = f"The largest wire that fits, with this gap, is {largest} mm."
        return _proven(part, text, replay, machine, {0: (f"wire, Ø{self.wire:g}", distance)}, advice, setup)


def _posted(part: Part, comments: list[str], moves: list[Move], machine: Machine) -> tuple[str, Replay]:
    if part.fused_flanges:
        raise PitchlineError('a cut along the teeth would go through fused flanges. Use flanges = "separate".')
    if (
        part.hub
        and part.hub.diameter > -2 * part.contour.signed_distance(np.zeros(1, complex))[0][0] - 2
        and machine.process != "mill"
    ):
        raise PitchlineError("the wire would cut the hub as well as the teeth. Use a smaller hub, or mill the part.")
    # The fixed word in front keeps a name from being read as one of a control's active comments.
    scope = (
        "Internal teeth only - this program cuts no rim"
        if part.body.rim
        else "Outline only - this program cuts no holes"
    )
    heading = [f"Part {part.name}", scope, *comments]
    text = post([*map(Comment, heading), *moves], machine)
    try:
        return text, Replay.of(read_program(text, machine), wire=machine.process == "wire")
    except ProgramError as error:
        raise PitchlineError(f"the program for {machine.name} does not read back: {error}") from None


def _proven(
    part: Part,
    text: str,
    replay: Replay,
    machine: Machine,
    cutters: Mapping[int, tuple[str, float]],
    advice: str,
    setup: list[str],
) -> Program:
    radii = {number: radius for number, (_, radius) in cutters.items()}
    checks = check_program(replay, part.reference, part.body.width, radii, advice)
    if part.body.bore:
        setup = [f"The program cuts the outline only: make the Ø{part.body.bore:g} bore first.", *setup]
    if part.hub:
        setup = [*setup, f"The hub, Ø{part.hub.diameter:g} × {part.hub.length:g}, points down: turn it first."]
    if part.body.rim:
        setup = [f"The program cuts the teeth only: turn the Ø{part.body.rim:g} rim first, and hold the slug.", *setup]
    if part.mark:
        centre, diameter, _ = part.mark
        setup = [*setup, f"Drill or punch the timing mark, Ø{diameter:g}, at X{centre.real:z.2f} Y{centre.imag:z.2f}."]
    trails = tuple(Trail(*cutters[number], cut.paths) for number, cut in replay.cuts().items())
    return Program(text, checks, tuple(setup), machine, trails)


def _describe(number: int, tool: EndMill, depth: float, last: bool) -> str:
    passes = pass_count(tool, depth)
    task = "finishes the wall" if last else f"leaves {FINISHING_ALLOWANCE:g} mm"
    return (
        f"T{number}: Ø{tool.diameter:g}, {tool.flutes}-flute, {tool.rpm:.0f} rpm, {tool.feed:g} mm/min, "
        f"{passes} × {depth / passes:.2f} mm deep; {task}."
    )


def _rounded_down(diameter: float) -> str:
    return f"{max(np.floor(diameter * 100 + 1e-4), 0) / 100:.2f}"
