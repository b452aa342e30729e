"""Belt drives, for users of the library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pitchline.graphics.pictures import mechanism_picture
from pitchline.mechanisms.drive.animation import belt_at_rest
from pitchline.output.atomic import AnyPath, require_file_name
from pitchline.output.summary import rounded
from pitchline.output.summary_types import DriveSummary
from pitchline.parts.belt_file import any_belt
from pitchline.parts.part import Part, finished
from profiles.base.checks import Check, all_hold, of_part
from profiles.base.errors import PitchlineError, require_choice, require_count, require_range
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.checks import check_drive, drive_notes, nearest_belts
from profiles.drives.drive import SolvedDrive, solve_drive
from profiles.drives.pulleys import drive_pulleys
from profiles.drives.rig_log import LogComparison, RigLog, compare_log
from profiles.drives.shaft import Shaft
from profiles.drives.sizing import about_shaft
from profiles.drives.tensioner import needed_travel
from profiles.drives.timing import timings
from profiles.geometry.plane import Floats
from profiles.parts.body import overhang
from profiles.parts.features import Body, Features

SENSES = {"counter-clockwise": 1, "clockwise": -1}

_LEAST_MAX_SLACK = 1e-6  # mm; the belt's path is known no better
_BELT_TEETH = 10, 100_000  # the range allowed


@dataclass(frozen=True, eq=False, repr=False)
class Drive:
    """A solved belt drive. Lengths are in mm, and its pulleys go by their shafts' names.

    It has `parts` if it has a belt. Two pulleys alone have a `tensioner_travel`: how far a sprung roller must move to
    take up the slack. `checks` say whether it will run, and `notes` what was assumed.
    """

    solved: SolvedDrive
    parts: dict[str, Part]
    tensioner_travel: float | None
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Drive of {', '.join(self.curves)}: {self.slack:.3g} mm of slack>"

    def _repr_svg_(self) -> str:
        return mechanism_picture(self.curves, self.centres, self.parts, belt_at_rest(self.solved))

    @property
    def passed(self) -> bool:
        """Whether no check failed. There may be warnings."""
        return all_hold(self.checks)

    @property
    def slack(self) -> float:
        """The belt's longest path less its shortest."""
        return self.solved.path.slack

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """The pitch curves by name, each about its own axis, as they stand at driver angle zero."""
        wheels = zip(self.solved.path.wheels, self.solved.curves, strict=True)
        return {wheel.name: sized.curve for wheel, sized in wheels}

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        """The axes by name, as they stand after any sliding or searching."""
        return {wheel.name: (float(wheel.centre.real), float(wheel.centre.imag)) for wheel in self.solved.path.wheels}

    @property
    def motion(self) -> dict[str, Floats]:
        """The simulated cycle, as named columns. Angles are in degrees, in each pulley's own direction of turning."""
        path = self.solved.path
        belt = self.solved.belt
        columns = {"phi": np.degrees(path.phi), "path length": path.length}
        for index, wheel in enumerate(path.wheels):
            angle, speed, acceleration = (self.solved.sense * wheel.side * values for values in path.turning[index])
            columns[f"angle of {wheel.name}"] = np.degrees(angle)
            columns[f"ratio to {wheel.name}"] = 1 / speed
            columns[f"acceleration of {wheel.name}"] = acceleration
            columns[f"wrap on {wheel.name}"] = np.degrees(path.wraps[index])
            if belt and wheel.side > 0:
                columns[f"teeth in mesh on {wheel.name}"] = path.arcs[index] / belt.pitch
            columns[f"span after {wheel.name}"] = path.spans[index].length
        return columns

    @property
    def summary(self) -> DriveSummary:
        """The section `drive` of `summary.json`."""
        path = self.solved.path
        summary = DriveSummary(
            slack=rounded(self.slack),
            belt_length=rounded(path.length.max()),
            shortest_path=rounded(path.length.min()),
            cycle_turns=round(path.phi[-1] / (2 * np.pi)),
        )
        if self.tensioner_travel is not None:
            summary["tensioner_travel"] = rounded(self.tensioner_travel)
        belt = self.solved.belt
        if not belt:
            return summary
        if belt_teeth := self.solved.belt_teeth:
            summary["belt_teeth"] = belt_teeth
            summary["belt_length"] = rounded(belt_teeth * belt.pitch)
        else:
            summary["nearest_belts"] = nearest_belts(self.solved)
        marks = zip(path.wheels, timings(path, belt.pitch), strict=True)
        summary["belt_teeth_to_mark"] = {wheel.name: mark.belt_tooth for wheel, mark in marks if wheel.side > 0}
        return summary

    def compare(self, log: RigLog) -> LogComparison:
        """Compare a test rig's log with this design. The result has the `error` at each `phi`, and its `checks`."""
        return compare_log(log, self.solved.path)


def drive(
    shafts: Sequence[Shaft],
    *,
    belt: AnyPath | None = None,
    belt_teeth: int | None = None,
    max_slack: float | None = None,
    turning: Literal["counter-clockwise", "clockwise"] = "counter-clockwise",
    width: float | None = None,
    bore: float = 0.0,
    features: Features | None = None,
    clearance: float = 0.0,
    allowance: float = 0.0,
) -> Drive:
    """Design the belt drive through `shafts`, listed in order round the belt with the driver first.

    With a `belt` and a `width` its pulleys get teeth; without, the result is pitch curves only. `belt_teeth` is the
    length of the belt that must fit. The drive fails if its belt's path varies by more than `max_slack`. `bore` and
    `features` are for each shaft that has none of its own; `clearance` and `allowance` are as for `pulley`. Lengths are
    in mm.
    """
    require_choice("direction of turning", turning, SENSES)
    for shaft in shafts:
        if not isinstance(shaft, Shaft):
            raise PitchlineError(f"{shaft!r} is no shaft. Give a list of Shaft values.", option="shafts")
        require_file_name(shaft.name)
    if max_slack is not None:
        require_range("max_slack", max_slack, _LEAST_MAX_SLACK)
    if belt is None and (belt_teeth is not None or width is not None or bore or features or clearance or allowance):
        problem = "`belt_teeth`, a body and a fit need a belt. Name the `belt`, or remove them."
        raise PitchlineError(problem, option="belt")
    if belt is not None and width is None:
        raise PitchlineError("width is missing. With a belt, the pulleys need one.", option="width")
    if belt_teeth is not None:
        require_count("belt_teeth", belt_teeth, *_BELT_TEETH)
    body = None if width is None else Body(width, bore, features=features or Features())
    fitted_belt = None if belt is None else any_belt(belt, clearance, allowance)

    solved = solve_drive(shafts, fitted_belt, belt_teeth, SENSES[turning], bore)
    return _checked(solved, _parts(solved, body) if body else {}, max_slack)


def _parts(solved: SolvedDrive, body: Body) -> dict[str, Part]:
    pulleys = drive_pulleys(solved, body)
    parts = {}
    for shaft in (sized.shaft for sized in solved.shafts):
        with about_shaft(shaft):
            parts[shaft.name] = finished(pulleys[shaft.name])
    return parts


def _checked(solved: SolvedDrive, parts: dict[str, Part], max_slack: float | None) -> Drive:
    travel = needed_travel(solved)
    overhangs = {name: overhang(part) for name, part in parts.items()}
    checks = list(check_drive(solved, max_slack, travel, overhangs))
    notes = []
    for wheel, sized in zip(solved.path.wheels, solved.curves, strict=True):
        part = parts.get(wheel.name)
        checks += of_part(wheel.name, (part or sized).checks)
        notes += [f"{wheel.name}: {note}" for note in (part or sized).notes]
        if part and part.teeth and not part.mark:
            notes.append(f"{wheel.name} has no room for a timing mark: set it on its shaft as it is drawn.")
    return Drive(solved, parts, travel, tuple(checks), (*notes, *drive_notes(solved)))
