"""Inspecting measured points against a part."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cam.cad.linework.options import DrawingOptions
from cam.inspection.correction import MeasuredDistortion
from cam.inspection.evaluation import Evaluation
from cam.inspection.remarks import inspection_notes
from cam.inspection.rules import LARGEST_PROBE_RADIUS, AlignmentMethod, InspectionRules
from cam.inspection.verdict import Verdict, judge, verdict
from cam.measurements.planes import PLANES
from cam.measurements.point_set import PointSet
from cam.measurements.read import Hints, Measurement, measurement, read_measurement
from pitchline.output.atomic import AnyPath
from pitchline.output.inspection_summary import batch_section, correction_section, inspection_section
from pitchline.output.manifest import Manifest
from pitchline.output.summary import summarise
from pitchline.output.summary_types import InspectionSection, Sections, Summary
from pitchline.parts.part import Part
from pitchline.workflows.nominals import read_nominal
from profiles.base.checks import Check, all_hold, labelled
from profiles.base.errors import PitchlineError, about_option, require_choice, require_count, require_range, within
from profiles.geometry.plane import Floats

_MAX_PARTS = 500  # in one inspection; each gets a page and a PDF
_MAX_COLUMN = 64  # a higher column number is a typing error
_WORST_FIRST = "fail", "undecided", "pass"


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """The outcome of `inspect`. Of several parts, the figures are the worst one's, and `parts` holds each."""

    name: str
    _evaluations: tuple[Evaluation, ...]
    _inputs: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Inspection of {self.name!r}: {self.verdict}>"

    def _repr_svg_(self) -> str:
        from pitchline.reports.inspection_picture import inspection_picture

        return inspection_picture(self._evaluation, self.verdict)

    @cached_property
    def parts(self) -> tuple["Inspection", ...]:
        """An inspection of each measured part alone, in the order in which they were given."""
        if not self._is_batch:
            return (self,)
        return tuple(Inspection(self.name, (evaluation,), self._inputs) for evaluation in self._evaluations)

    @property
    def deviations(self) -> Floats:
        """Each point's deviation in mm, in the order of the points.

        Positive is extra material. NaN marks a point that is not judged: one in the bore or a hole, or an outlier.
        """
        evaluation = self._evaluation
        deviations = np.full(len(evaluation.measured.points), np.nan)
        deviations[evaluation.judged] = evaluation.deviations
        return deviations

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The checks that make the verdict. Of several parts, each has its file's name in front of its own."""
        if not self._is_batch:
            return judge(self._evaluations[0])
        checks: list[Check] = []
        for part in self.parts:
            checks += labelled(part._evaluation.measured.name, part.checks)
        return tuple(checks)

    @property
    def passed(self) -> bool:
        """Whether every part was shown to be in tolerance. An undecided one was not."""
        return all_hold(self.checks)

    @property
    def verdict(self) -> Verdict:
        """The outcome in a word: "pass", "fail", or "undecided" where the measuring uncertainty leaves it open."""
        return verdict(self.checks)

    @property
    def summary(self) -> Summary:
        """All figures and checks, as `summary.json` holds them."""
        sections: Sections = {"inspection": self._worst._section()}
        if self._is_batch:
            sections["batch"] = batch_section(self._evaluations, [part._section() for part in self.parts])
        if distortion := MeasuredDistortion.of(self._evaluations):
            sections["correction"] = correction_section(distortion)
        return summarise(self.name, self.checks, sections, inspection_notes(self._evaluation))

    def save(self, out: AnyPath) -> Summary:
        """Write the reports, tables and summary into the folder `out`, and return that summary.

        The report and summary of a build in the same folder are kept under other names.
        """
        from pitchline.reports.inspection import InspectedPart, inspection_files

        summary = self.summary
        batch = summary.get("batch")
        sections = batch["each"] if batch else [summary["inspection"]]
        parts = [
            InspectedPart(part._evaluation, part.checks, section)
            for part, section in zip(self.parts, sections, strict=True)
        ]
        files = inspection_files(parts, batch, self.verdict)
        return Manifest(Path(out)).write_inspection(summary, files, self._inputs)

    @property
    def _is_batch(self) -> bool:
        return len(self._evaluations) > 1

    @property
    def _worst(self) -> "Inspection":
        """The part with the worst verdict, and among those, with the largest profile."""
        return min(self.parts, key=lambda part: (_WORST_FIRST.index(part.verdict), -part._evaluations[0].profile))

    @property
    def _evaluation(self) -> Evaluation:
        """That of the only part, or of the worst."""
        return self._worst._evaluations[0]

    def _section(self) -> InspectionSection:
        return inspection_section(self._evaluation, self.verdict)


def inspect(
    nominal: Part | AnyPath,
    points: ArrayLike | AnyPath,
    *more: ArrayLike | AnyPath,
    tolerance: float | None = None,
    zone_centre: float = 0.0,
    uncertainty: float = 0.0,
    probe_radius: float | None = None,
    align: AlignmentMethod = "best-fit",
    outliers: float | None = None,
    part: str | None = None,
    layer: str | None = None,
    level: float | None = None,
    units: str | None = None,
    feature: str | None = None,
    plane: str | None = None,
    columns: Sequence[int] | None = None,
    join: float | None = None,
    frame: str | None = None,
    dividers: str | None = None,
    islands: str | None = None,
    layout: str | None = None,
) -> Inspection:
    """Judge (n, 2) or (n, 3) `points`, or a file of them, against a part, a job, a DXF or a STEP file.

    `more` are the points of further parts. Lengths are in mm whatever `units` the inputs are in. docs/inspection.md
    explains each argument.
    """
    rules = InspectionRules(
        tolerance=tolerance, zone_centre=zone_centre, uncertainty=uncertainty, method=align, outliers=outliers
    )
    sources = points, *more
    require_range("the number of parts", len(sources), 1, _MAX_PARTS)
    hints = _checked_hints(units, feature, plane, columns, probe_radius)
    reading = DrawingOptions.of(
        layer=layer, units=units, join=join, frame=frame, dividers=dividers, islands=islands, layout=layout
    )
    designed, inputs = read_nominal(nominal, part, level, reading, units_are_shared=True)
    if tolerance is None and not designed.belt:
        raise PitchlineError(
            "only a timing pulley from a job has default tolerances. Give --tolerance.", option="tolerance"
        )

    evaluations = []
    for number, source in enumerate(sources, start=1):
        if isinstance(source, str | PathLike):
            inputs += (Path(source),)
            with within(source):
                evaluations.append(Evaluation.of(designed, read_measurement(Path(source), hints), rules))
        else:
            name = f"array {number}" if more else "an array"
            evaluations.append(Evaluation.of(designed, _from_array(source, name, hints), rules))
    return Inspection(designed.name, tuple(evaluations), inputs)


def _checked_hints(
    units: str | None, feature: str | None, plane: str | None, columns: Sequence[int] | None, probe_radius: float | None
) -> Hints:
    if plane is not None:
        require_choice("plane", plane, PLANES)
    if columns is not None:
        columns = np.ravel(columns).tolist()
        with about_option("columns"):
            require_range("the number of columns", len(columns), 2, 3)
            for column in columns:
                require_count("a column", column, 1, _MAX_COLUMN)
    if probe_radius is not None:
        with about_option("probe_radius"):
            require_range("the probe radius", probe_radius, 0, LARGEST_PROBE_RADIUS)
    if feature is not None:
        feature = str(feature)
    return Hints(units=units, feature=feature, plane=plane, columns=columns, probe_radius=probe_radius)


def _from_array(points: ArrayLike, name: str, hints: Hints) -> Measurement:
    if hints.feature or hints.columns:
        raise PitchlineError(
            "an array has no point sets or columns to pick. Leave those arguments out.",
            option="feature" if hints.feature else "columns",
        )
    no_table = "the points are no table of numbers. Give an array of shape (n, 2) or (n, 3)."
    try:
        coordinates = np.asarray(points, float)
    except (TypeError, ValueError):
        raise PitchlineError(no_table, option="points") from None
    if coordinates.ndim != 2 or coordinates.shape[1] not in (2, 3):
        raise PitchlineError(no_table, option="points")
    xyz = np.zeros((len(coordinates), 3))
    xyz[:, : coordinates.shape[1]] = coordinates
    return measurement(name, [PointSet(name, xyz, np.arange(len(xyz)), "point")], hints, xyz.tobytes())
