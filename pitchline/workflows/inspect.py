"""Measured points against a part."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cam.inspection.alignment import Method
from cam.inspection.evaluation import Evaluation, Rules
from cam.inspection.verdict import judge, remarks, verdict
from cam.measurements.planes import PLANES
from cam.measurements.point_set import PointSet
from cam.measurements.read import Hints, Measurement, measurement, read_measurement
from pitchline.output.atomic import AnyPath
from pitchline.output.inspection_summary import batch_figures, correction, findings
from pitchline.output.manifest import Manifest
from pitchline.output.summary import Summary, summarise
from pitchline.parts.part import Part
from pitchline.workflows.nominals import read_nominal
from profiles.base.checks import Check, all_hold, labelled
from profiles.base.errors import PitchlineError, require_choice, require_count, require_range, within
from profiles.geometry.plane import Floats

_MOST_PARTS = 500
_WORST_FIRST = "fail", "undecided", "pass"


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """The outcome of `inspect`. Of several parts, the figures are the worst one's, and `parts` holds each."""

    name: str
    _found: tuple[Evaluation, ...]
    _inputs: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Inspection of {self.name!r}: {self.verdict}>"

    def _repr_svg_(self) -> str:
        from pitchline.reports.inspection_picture import inspection_picture

        return inspection_picture(self._worst._found[0], self.verdict)

    @cached_property
    def parts(self) -> tuple["Inspection", ...]:
        return tuple(Inspection(self.name, (one,), self._inputs) for one in self._found) if self._found[1:] else (self,)

    @property
    def deviations(self) -> Floats:
        """In mm, in the order of the points. Positive is extra material; NaN marks one that is not judged."""
        found = self._worst._found[0]
        deviations = np.full(len(found.measured.points), np.nan)
        deviations[found.judged] = found.deviations
        return deviations

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        if not self._found[1:]:
            return judge(self._found[0])
        return tuple(check for one in self.parts for check in labelled(one._found[0].measured.name, one.checks))

    @property
    def passed(self) -> bool:
        return all_hold(self.checks)

    @property
    def verdict(self) -> str:
        """One of "pass", "fail" and "undecided"."""
        return verdict(self.checks)

    @property
    def summary(self) -> Summary:
        worst = self._worst._found[0]
        sections = {"inspection": findings(worst, self._worst.verdict)}
        if self._found[1:]:
            each = [findings(one._found[0], one.verdict) for one in self.parts]
            sections["batch"] = batch_figures(self._found) | {"each": each}
        return summarise(self.name, self.checks, **sections, **correction(self._found), notes=remarks(worst))

    def save(self, out: AnyPath) -> Summary:
        """Write the reports, tables and summary into the folder `out`. Those of a build there are kept, renamed."""
        from pitchline.reports.inspection import inspection_files

        summary = self.summary
        files = inspection_files([(one._found[0], one.checks) for one in self.parts], summary)
        return Manifest(Path(out)).write_inspection(summary, files, self._inputs)

    @property
    def _worst(self) -> "Inspection":
        return min(self.parts, key=lambda one: (_WORST_FIRST.index(one.verdict), -one._found[0].profile))


def inspect(
    nominal: Part | AnyPath,
    points: ArrayLike | AnyPath,
    *more: ArrayLike | AnyPath,
    tolerance: float | None = None,
    zone_centre: float = 0.0,
    uncertainty: float = 0.0,
    probe_radius: float | None = None,
    align: Method = "best-fit",
    outliers: float | None = None,
    part: str | None = None,
    layer: str | None = None,
    level: float | None = None,
    units: str | None = None,
    feature: str | None = None,
    plane: str | None = None,
    columns: Sequence[int] | None = None,
) -> Inspection:
    """Judge (n, 2) or (n, 3) `points`, or a file of them, against a part, a job, a DXF or a STEP file.

    `more` are the points of further parts. Lengths are in mm whatever `units` the inputs are in. docs/inspection.md
    explains each argument.
    """
    rules = Rules(
        tolerance=tolerance, zone_centre=zone_centre, uncertainty=uncertainty, method=align, outliers=outliers
    )
    require_range("the number of parts", 1 + len(more), 1, _MOST_PARTS)
    if plane is not None:
        require_choice("plane", plane, PLANES)
    if columns is not None:
        columns = np.ravel(columns).tolist()
        require_range("the number of columns", len(columns), 2, 3)
        for column in columns:
            require_count("a column", column, 1, 64)
    if probe_radius is not None:
        require_range("the probe radius", probe_radius, 0, 100)
    hints = Hints(
        units=units,
        feature=None if feature is None else str(feature),
        plane=plane,
        columns=columns,
        probe_radius=probe_radius,
    )
    against, inputs = read_nominal(nominal, part, layer, level, units, shared=True)
    if tolerance is None and not against.belt:
        raise PitchlineError("only a timing pulley from a job has default tolerances. Give --tolerance.")
    found = []
    for number, source in enumerate((points, *more), start=1):
        if isinstance(source, str | PathLike):
            inputs += (Path(source),)
            with within(source):
                found.append(Evaluation.of(against, read_measurement(Path(source), hints), rules))
        else:
            found.append(
                Evaluation.of(against, _array(source, f"array {number}" if more else "an array", hints), rules)
            )
    return Inspection(against.name, tuple(found), inputs)


def _array(points: ArrayLike, name: str, hints: Hints) -> Measurement:
    if hints.feature or hints.columns:
        raise PitchlineError("an array has no point sets or columns to pick. Leave those arguments out.")
    try:
        xyz = np.asarray(points, float)
    except (TypeError, ValueError):
        xyz = np.zeros(0)
    if xyz.shape[1:] not in ((2,), (3,)):
        raise PitchlineError("the points are no table of numbers. Give an array of shape (n, 2) or (n, 3).")
    xyz = np.pad(xyz, ((0, 0), (0, 3 - xyz.shape[1])))
    return measurement(name, [PointSet(name, xyz, np.arange(len(xyz)), "point")], hints, xyz.tobytes())
