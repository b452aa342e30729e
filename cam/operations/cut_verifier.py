"""The proof of other people's wire and beam programs."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from cam.operations.beam import Beam
from cam.operations.cut import chosen_contours, cut_program
from cam.operations.program import Program
from cam.operations.verifier import Verifier, VerifyOptions, assumed_stock
from cam.operations.wire import Wire
from cam.setup.stock import Stock
from cam.setup.workpiece import Workpiece
from cam.verification.cut_checks import CutProof
from cam.verification.cut_replay import CutReplay
from machines.machine import Machine
from machines.moves import Block
from profiles.base.checks import Check, Status, at_most
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments, joined

_ASSUMED_FRAME = 10.0  # mm of stock round the drawing
_NEAR_CONTOUR = 0.1  # mm beyond the first offset, within which a path is meant to cut that contour
_LONGEST_CUT_OFF = 12.0  # mm that a wire may cut between a stop and a piece coming loose
_SHORTEST_JOINT = 0.05  # mm; a shorter gap in a cut is rounding
_LONGEST_JOINT = 3.0  # mm; a longer one is a wall that was left out
_SAME_PLACE = 0.01  # mm within which a cut ends on itself


class CutVerifier(Verifier):
    """The proof of a program that cuts right through, with a wire or kerf of the diameter `width` in mm.

    The `offsets` are those in registers 1, 2, …, with the finishing cut's last.
    """

    longest_cut_off: ClassVar[float | None] = None

    def __init__(self, options: VerifyOptions, width: float, offsets: Sequence[float]) -> None:
        super().__init__(options)
        self.width = width
        self.offsets = offsets

    def joints(self, replay: CutReplay) -> list[Segments]:
        """The stretches of wall that the program seems to leave uncut on purpose."""
        return []

    def prove(self, blocks: Sequence[Block], work: Workpiece, machine: Machine, stock: Stock | None) -> Program:
        """Judge what the `blocks` cut from the `stock` against the `work`. Without a stock, one is assumed."""
        replay = CutReplay.of(blocks, machine, dict(enumerate(self.offsets, start=1)))
        if not any(run.cuts for run in replay.runs):
            problem = f"it never cuts, as {machine.name} would run it. Name its machine with --machine."
            raise PitchlineError(problem, option="machine")
        holes, outers = chosen_contours(work, self.options.cut)
        reached = self._reached_contours(replay, work)
        notes: list[str] = []
        if stock is None:
            stock, notes = assumed_stock(blocks, work, _ASSUMED_FRAME)
        proof = CutProof(
            trace=replay,
            work=work,
            walls=reached or [*outers, *holes],
            stock=stock,
            radius=self.offsets[-1],
            gap=self.offsets[-1] - self.width / 2,
            reaches=self._offsets_by_code(machine),
            cut_off=self.longest_cut_off,
            joints=self.joints(replay),
            taper=max(math.degrees(math.atan(abs(run.state.lean))) for run in replay.runs),
        )
        if proof.joints:
            notes.append(f"{len(proof.joints)} gaps in the cut are taken as micro-joints.")
        if proof.taper:
            notes.append(f"It cuts a taper of {proof.taper:.3g}°: the drawing holds at the lower face.")
        checks = [_check_all_cut(outers, holes, reached)]
        return cut_program([], blocks, proof, f"Ø{self.width:g}", checks=checks, notes=notes)

    def _reached_contours(self, replay: CutReplay, work: Workpiece) -> list[Contour]:
        paths = joined([run.paths for run in replay.runs if run.cuts])
        reach = self.offsets[0] + _NEAR_CONTOUR
        contours = (*work.outers, *work.holes)
        return [contour for contour in contours if paths.nearest(contour.middle).distance.min() < reach]

    def _offsets_by_code(self, machine: Machine) -> dict[str, float]:
        """Those of the offsets that the machine's tables have a generator code for."""
        by_code = {}
        for table in machine.passes:
            for code, offset in zip(table.codes, table.offsets, strict=False):
                if offset in self.offsets:
                    by_code[code] = offset
        return by_code


class WireVerifier(CutVerifier):
    """The proof of a wire program. A piece may come loose only in a short cut-off after a stop."""

    tool_options = ("wire",)
    other_options = "gap", "offsets", "start", "cut"
    request = "--wire"
    longest_cut_off = _LONGEST_CUT_OFF

    def __init__(self, options: VerifyOptions) -> None:
        assert options.wire is not None
        machine = options.machine or Wire.machine
        operation = Wire(wire=options.wire, gap=options.gap, offsets=options.offsets, machine=machine)
        super().__init__(options, operation.wire, operation.passes.offsets)


class BeamVerifier(CutVerifier):
    """The proof of a laser or waterjet program. Short gaps in its cuts are taken as micro-joints."""

    tool_options = ("kerf",)
    other_options = ("cut",)
    request = "--kerf"

    def __init__(self, options: VerifyOptions) -> None:
        assert options.kerf is not None
        operation = Beam(kerf=options.kerf)
        super().__init__(options, operation.kerf, [operation.kerf / 2])

    def joints(self, replay: CutReplay) -> list[Segments]:
        """The short gaps from the end of each open cut to where the next leads in."""
        cutting_power = max(run.state.power for run in replay.runs if run.cuts)
        cuts = [
            run.paths for run in replay.runs if run.cuts and run.state.power == cutting_power and len(run.paths) > 1
        ]
        lead_ends = np.array([paths.end[0] for paths in cuts])
        joints = []
        for paths in cuts:
            end = paths.end[-1]
            next_start = lead_ends[np.abs(lead_ends - end).argmin()]
            gap = abs(next_start - end)
            if _SHORTEST_JOINT < gap < _LONGEST_JOINT and _is_open(paths):
                bulge = np.tan(paths.curvature[-1:] * gap / 4)  # it goes on as the cut was bending
                joints.append(Segments(np.array([end]), np.array([next_start]), bulge))
        return joints


def _is_open(paths: Segments) -> bool:
    """Whether a cut ends away from every corner of its own first half."""
    in_first_half = np.cumsum(paths.length) < paths.length.sum() / 2
    distances = np.abs(paths.start - paths.end[-1])[in_first_half]
    return bool(np.all(distances > _SAME_PLACE))


def _check_all_cut(outers: list[Contour], holes: list[Contour], reached: list[Contour]) -> Check:
    """Fail if one of the outlines is never reached, and warn if one of the holes is not."""
    uncut = [contour for contour in (*outers, *holes) if contour not in reached]
    place = None
    problem = ""
    if uncut:
        place = uncut[0].start[0]
        problem = f"Nothing cuts the contour through {at_xy(place)}. If that is meant, give --cut."
    status: Status = "fail" if any(contour in outers for contour in uncut) else "warn"
    return at_most("contours not cut", len(uncut), 0, problem, "", status, code="contours-not-cut", where=place)
