"""Belt drives as users hold them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pitchline.output.atomic import AnyPath, require_file_name
from pitchline.output.summary import Summary, rounded
from pitchline.parts.belt_file import any_belt
from pitchline.parts.part import Part, finished
from profiles.base.checks import Check, all_hold, of_part
from profiles.base.errors import PitchlineError, require_choice, require_count, require_range, within
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.checks import USUAL_SLACK, check_drive, nearest_belts
from profiles.drives.drive import SolvedDrive, solve_drive
from profiles.drives.rig_log import LogComparison, RigLog, compare_log
from profiles.drives.shaft import Shaft
from profiles.drives.sizing import blame
from profiles.drives.tensioner import tensioner_travel
from profiles.drives.timing import marked, timings
from profiles.geometry.plane import Floats
from profiles.parts.body_checks import overhang
from profiles.parts.features import Body, Features
from profiles.pulleys.pulley import groove_pulley, plain_roller

SENSES = {"counter-clockwise": 1, "clockwise": -1}


@dataclass(frozen=True, eq=False, repr=False)
class Drive:
    """A solved drive. It has `parts` if it has a belt, and a `tensioner_travel` if it is two pulleys alone."""

    solved: SolvedDrive
    parts: dict[str, Part]
    tensioner_travel: float | None
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Drive of {', '.join(self.curves)}: {self.slack:.3g} mm of slack>"

    def _repr_svg_(self) -> str:
        from pitchline.graphics.pictures import mechanism_picture
        from pitchline.mechanisms.drive.animation import animation

        return mechanism_picture(self.curves, self.centres, self.parts, animation(self)["still"])

    @property
    def passed(self) -> bool:
        return all_hold(self.checks)

    @property
    def slack(self) -> float:
        """The belt's longest path less its shortest."""
        return self.solved.path.slack

    @property
    def curves(self) -> dict[str, PitchCurve]:
        """Each about its own axis, as it stands at driver angle zero."""
        return {
            wheel.name: sized.curve for wheel, sized in zip(self.solved.path.wheels, self.solved.curves, strict=True)
        }

    @property
    def centres(self) -> dict[str, tuple[float, float]]:
        return {wheel.name: (float(wheel.centre.real), float(wheel.centre.imag)) for wheel in self.solved.path.wheels}

    @property
    def motion(self) -> dict[str, Floats]:
        """The simulated cycle, as named columns. Angles are in degrees, in each pulley's own direction of turning."""
        path, belt = self.solved.path, self.solved.belt
        columns = {"phi": np.degrees(path.phi), "path length": path.length}
        for k, (wheel, turning) in enumerate(zip(path.wheels, path.turning, strict=True)):
            angle, speed, acceleration = (self.solved.sense * wheel.side * values for values in turning)
            columns |= {
                f"angle of {wheel.name}": np.degrees(angle),
                f"ratio to {wheel.name}": 1 / speed,
                f"acceleration of {wheel.name}": acceleration,
                f"wrap on {wheel.name}": np.degrees(path.wraps[k]),
                **({f"teeth in mesh on {wheel.name}": path.arcs[k] / belt.pitch} if belt and wheel.side > 0 else {}),
                f"span after {wheel.name}": path.spans[k].length,
            }
        return columns

    @property
    def summary(self) -> Summary:
        """The section `drive` of `summary.json`."""
        path, belt = self.solved.path, self.solved.belt
        entry: Summary = {
            "slack": rounded(self.slack),
            "belt_length": rounded(path.length.max()),
            "shortest_path": rounded(path.length.min()),
            "cycle_turns": round(path.phi[-1] / (2 * np.pi)),
        }
        if self.tensioner_travel is not None:
            entry["tensioner_travel"] = rounded(self.tensioner_travel)
        if belt and self.solved.belt_teeth:
            entry |= {"belt_teeth": self.solved.belt_teeth, "belt_length": rounded(self.solved.belt_teeth * belt.pitch)}
        elif belt:
            entry["nearest_belts"] = nearest_belts(self.solved)
        if belt:
            marks = zip(path.wheels, timings(path, belt.pitch), strict=True)
            entry["belt_teeth_to_mark"] = {wheel.name: mark.belt_tooth for wheel, mark in marks if wheel.side > 0}
        return entry

    def compare(self, log: RigLog) -> LogComparison:
        """A test rig's log against this design."""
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
    """The drive through `shafts`, listed in order round the belt with the driver first.

    With a `belt` and a `width` its pulleys get teeth; without, the result is pitch curves only.
    """
    require_choice("direction of turning", turning, SENSES)
    for shaft in shafts:
        if not isinstance(shaft, Shaft):
            raise PitchlineError(f"{shaft!r} is no shaft. Give a list of Shaft values.")
        require_file_name(shaft.name)
    if max_slack is not None:
        require_range("max_slack", max_slack, 1e-6)
    if belt is None and (belt_teeth is not None or width is not None or bore or features or clearance or allowance):
        raise PitchlineError("`belt_teeth`, a body and a fit need a belt. Name the `belt`, or remove them.")
    if belt is not None and width is None:
        raise PitchlineError("width is missing. With a belt, the pulleys need one.")
    if belt_teeth is not None:
        require_count("belt_teeth", belt_teeth, 10, 100_000)
    body = None if width is None else Body(width, bore, features=features or Features())
    found = None if belt is None else any_belt(belt, clearance, allowance)

    solved = solve_drive(shafts, found, belt_teeth, SENSES[turning], bore)
    parts = _parts(solved, body) if body else {}
    travel, overhangs = _travel(solved), {name: overhang(part) for name, part in parts.items()}
    checks, notes = list(check_drive(solved, max_slack, travel, overhangs)), []
    for shaft, sized in zip(shafts, solved.curves, strict=True):
        part = parts.get(shaft.name)
        checks += of_part(shaft.name, part.checks if part else sized.checks)
        notes += [f"{shaft.name}: {note}" for note in (part or sized).notes]
        if part and part.teeth and not part.mark:
            notes.append(f"{shaft.name} has no room for a timing mark: set it on its shaft as it is drawn.")
    if solved.path.winding == solved.sense and solved.path.slack > USUAL_SLACK:
        notes.append(
            f"The slack is taken up on {solved.path.span_name(len(shafts) - 1)}, which the driver pulls. "
            "To put it on the side without load, list the pulleys the other way round."
        )
    return Drive(solved, parts, travel, tuple(checks), tuple(notes))


def _parts(solved: SolvedDrive, body: Body) -> dict[str, Part]:
    assert solved.belt
    belt, parts = solved.belt, {}
    for entry, sized, timing in zip(solved.shafts, solved.curves, timings(solved.path, belt.pitch), strict=True):
        shaft = entry.shaft
        with within(blame(shaft)):
            plain = Features(material=body.features.material, density=body.features.density)
            features = shaft.features or (plain if shaft.roller else body.features)
            own = replace(body, bore=body.bore if shaft.bore is None else shaft.bore, features=features)
            if shaft.roller:
                pulley = plain_roller(shaft.name, sized, belt, own)
            else:
                pulley = groove_pulley(shaft.name, sized, belt, own, timing.groove)
                pulley = replace(pulley, part=marked(pulley.part, pulley.belt))
            parts[shaft.name] = finished(pulley)
    return parts


def _travel(solved: SolvedDrive) -> float | None:
    """For the belt named, or the shortest that goes round, with a roller half the size of the smaller pulley."""
    path, belt = solved.path, solved.belt
    if len(path.wheels) > 2 or any(entry.shaft.compensate for entry in solved.shafts):
        return None
    length = path.length.max()
    if belt:
        length = belt.pitch * (solved.belt_teeth or np.ceil(length / belt.pitch - 1e-3))
    return tensioner_travel(path, length, min(entry.length for entry in solved.shafts) / (4 * np.pi))
