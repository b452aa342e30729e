"""From a workpiece to a proven wire-EDM program."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cam.formats.shop_files import find_machine
from cam.program import Program, Trail, posted
from cam.toolpaths.reach import largest_tool
from cam.toolpaths.wire import BRIDGE, wire_contour
from cam.verification.wall import GOUGE_LIMIT, LEFT_LIMIT, Wall, gouge
from cam.workpiece import Workpiece
from machines.moves import Comment, SetPosition
from profiles.checks import at_most
from profiles.errors import PitchlineError, require_range
from profiles.part import Part
from profiles.plane import at_xy


@dataclass(frozen=True, kw_only=True)
class Wire:
    """One wire-EDM cut along the outline, with a wire of diameter `wire` and a spark `gap` on each side."""

    wire: float
    gap: float
    machine: str | Path = "iso-wire"

    def __post_init__(self) -> None:
        find_machine(self.machine, "wire")
        require_range("wire", self.wire, 0.02, 5)
        require_range("gap", self.gap, 0, 1)

    def program(self, part: Part | Workpiece) -> Program:
        work = Workpiece.of(part) if isinstance(part, Part) else part
        machine, distance = find_machine(self.machine), self.wire / 2 + self.gap
        if len(work.shapes) > 1:
            raise PitchlineError(f"a wire program cuts one outline, and there are {len(work.shapes)}. Pick a --layer.")
        outline = next(iter(work.exact), work.outers[0])
        if work.hub and work.hub / 2 > -outline.signed_distance(np.zeros(1, complex))[0][0] - 1:
            raise PitchlineError(
                "the wire would cut the hub as well as the teeth. Use a smaller hub, or mill the part."
            )
        moves, inside = wire_contour(outline, distance), outline.area < 0
        scope = (
            "Internal teeth only - this program cuts no rim" if inside else "Outline only - this program cuts no holes"
        )
        heading = f"Part {work.name}", scope, f"Wire {self.wire:g} mm - gap {self.gap:g} mm - the offset is in the path"
        files, replay = posted([*map(Comment, heading), *moves], machine, work.name)

        hole = next(move for move in moves if isinstance(move, SetPosition))
        length, cut, wall = replay.feed_length[0], replay.cuts[0], Wall(work.judged([outline]))
        setup = (
            f"Stock: {work.depth:g} mm thick. X0 Y0 as drawn.",
            f"Start hole at X{hole.x:z.3f} Y{hole.y:z.3f}: stand the wire there before you start, as G92 declares it.",
            f"Wire Ø{self.wire:g} with a gap of {self.gap:g} mm. The offset of {distance:g} mm is in the path, "
            "so the control must add none. Set the generator at the panel.",
            f"The cut is {length:.0f} mm long. It stops at least {BRIDGE:g} mm short of closing, for you to secure the "
            f"{'slug' if inside else 'part'}.",
        )
        depth, where = gouge([(cut, distance)], wall.region)
        rest, corners = wall.leftovers(swept := [(cut.paths, distance)], wall.left(swept))
        fits = largest_tool(wall.region) - 2 * self.gap if rest.thickness > LEFT_LIMIT else 0.0
        advice = f"The largest wire that fits, with this gap, is {max(np.floor(fits * 100 + 1e-4), 0) / 100:.2f} mm."
        checks = [
            at_most("gouge", depth, GOUGE_LIMIT, f"The cut goes {depth:.4f} mm into the part, {where}."),
            at_most(
                "material left",
                rest.thickness,
                LEFT_LIMIT,
                f"Up to {rest.thickness:.3f} mm is left near {at_xy(rest.where)}. {advice}",
            ),
            at_most("unsafe moves", len(replay.faults), 0, f"Unsafe: {'; '.join(replay.faults[:3])}.", unit=""),
        ]
        if corners.places:
            problem = (
                f"The wire leaves up to {corners.thickness:.3f} mm in sharp inside corners, most at "
                f"{at_xy(corners.where)}."
            )
            checks.append(at_most("left in sharp corners", corners.thickness, LEFT_LIMIT, problem, otherwise="warn"))
        first = "turn the rim" if inside else "make the bore and holes"
        notes = (
            *work.notes,
            *[f"The wire program cuts the {'teeth' if inside else 'outline'} only: {first} first."] * bool(work.holes),
        )
        trail = Trail(f"wire, Ø{self.wire:g}", distance, cut.paths, length / 1000, 0.0, work.depth, None)
        return Program(files, tuple(checks), setup, machine, (trail,), work, None, notes)
