"""The account of a drawing: what was mended in it, and what was left out and why."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cam.cad.linework.strokes import Stroke
from cam.setup.left_out import Label, LeftOut
from profiles.base.checks import Check, at_most
from profiles.geometry.plane import at_xy
from profiles.geometry.segments import Segments

_UNSEEN = 1e-4  # mm; a smaller change is rounding, and is not worth a note
_ON_CONTOUR = 0.05  # mm beyond its own size, within which a repair has changed a contour


class Repair(NamedTuple):
    """A change of `size` mm to a contour. `action` is as in "closed", and `flaw` as in "gap"."""

    action: str
    flaw: str
    size: float
    where: complex


@dataclass
class Ledger:
    """Collects `repairs`, what is `left_out` by its reason, `remarks`, and the `warnings` of what is in doubt."""

    repairs: list[Repair] = field(default_factory=list)
    left_out: dict[str, LeftOut] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)

    def mend(self, action: str, flaw: str, size: float, where: complex) -> None:
        """Record a repair, unless it is too small to matter."""
        if size > _UNSEEN:
            self.repairs.append(Repair(action, flaw, size, where))

    def leave(self, reason: str, strokes: Sequence[Stroke], labels: Iterable[Label] = (), count: int = -1) -> None:
        """Record what is left out. The `reason` names it, as in "open lines". By default it `count`s strokes."""
        count = len(strokes) if count < 0 else count
        if count:
            entry = self.left_out.setdefault(reason, LeftOut(reason))
            entry.count += count
            entry.paths += (stroke.path for stroke in strokes)
            entry.labels += labels

    def warn(self, name: str, count: int, problem: str, where: complex | None, *, code: str) -> None:
        """Record a warning about `count` things, if there are any. Another of its name only adds to its count."""
        earlier = next((index for index, warning in enumerate(self.warnings) if warning.name == name), None)
        if earlier is not None:
            self.warnings[earlier] = replace(self.warnings[earlier], value=self.warnings[earlier].value + count)
        elif count:
            self.warnings.append(at_most(name, count, 0, problem, "", "warn", code=code, where=where))

    def keep_repairs_on(self, walls: Segments) -> None:
        """Forget the repairs to lines that came to be no contour."""
        distances = walls.nearest(np.array([repair.where for repair in self.repairs], complex)).distance
        pairs = zip(self.repairs, distances, strict=True)
        self.repairs = [repair for repair, distance in pairs if distance < repair.size + _ON_CONTOUR]

    def notes(self) -> list[str]:
        """The whole account in sentences, but for the warnings."""
        notes = list(self.remarks)
        for action, flaw in dict.fromkeys(repair[:2] for repair in self.repairs):
            alike = [repair for repair in self.repairs if repair[:2] == (action, flaw)]
            *_, size, where = max(alike, key=lambda repair: round(repair.size, 6))
            if len(alike) == 1:
                notes.append(f"1 {flaw} of {size:.2g} mm was {action}, at {at_xy(where)}.")
            else:
                notes.append(
                    f"{len(alike)} {flaw}s of up to {size:.2g} mm were {action}, the largest at {at_xy(where)}."
                )
        if self.left_out:
            notes.append(f"Left out: {'; '.join(f'{one.reason} ({one.count})' for one in self.left_out.values())}.")
        return notes
