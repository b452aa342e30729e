"""Measured points against a part."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cam.formats.points import read_points, write_points
from cam.formats.text import read_bytes
from cam.formats.units import MM_PER_UNIT
from cam.inspection.alignment import Method
from cam.inspection.profile import LEAST_POINTS, Profile, measure_profile, require_settings
from cam.inspection.simulation import simulate_points
from pitchline.jobs.loading import design
from pitchline.outputs import AnyPath, write_files
from pitchline.parts import Part
from pitchline.summary import (
    REPORT,
    SUMMARY,
    Summary,
    build_records,
    checksums,
    earlier_outputs,
    encode,
    rounded,
    summarise,
)
from profiles.checks import Check, all_hold
from profiles.contour import Contour
from profiles.errors import PitchlineError, require_choice, require_range, within
from profiles.plane import Floats, PointNamer, by_index, checked_points, to_xy


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """The outcome of `inspect`."""

    name: str
    _profile: Profile
    _source: str
    _remarks: tuple[str, ...]
    _inputs: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Inspection of {self.name!r}: {'passed' if self.passed else 'FAILED'}>"

    @property
    def deviations(self) -> Floats:
        """In mm, in the order of the points. Positive is extra material."""
        return self._profile.deviations

    @property
    def checks(self) -> tuple[Check, ...]:
        return self._profile.checks

    @property
    def passed(self) -> bool:
        return all_hold(self.checks)

    @property
    def summary(self) -> Summary:
        profile, alignment = self._profile, self._profile.alignment
        section = {
            "points": len(self.deviations),
            "min_deviation": rounded(self.deviations.min()),
            "max_deviation": rounded(self.deviations.max()),
            "profile": rounded(profile.value),
            "tolerance": profile.tolerance,
            "passed": self.passed,
            "alignment": {
                "x": rounded(alignment.shift.real),
                "y": rounded(alignment.shift.imag),
                "angle": rounded(np.degrees(alignment.angle)),
            },
        }
        return summarise(self.name, self.checks, inspection=section)

    def save(self, out: AnyPath) -> None:
        """Write the report and the summary into the folder `out`. Those of a build there are kept, renamed."""
        from pitchline.reports.inspection import inspection_report

        report = inspection_report(self.name, self._profile, self._source, self._remarks)
        folder, summary = Path(out), self.summary
        kept = build_records(folder)
        if built := earlier_outputs(folder, self.name) | checksums(kept):
            summary["sha256"] = built  # the next build here must still know its outdated files
        write_files(folder, {**kept, REPORT: report.encode(), SUMMARY: encode(summary)}, self._inputs)


def inspect(
    nominal: Part | AnyPath,
    points: ArrayLike | AnyPath,
    *,
    tolerance: float,
    probe_radius: float = 0.0,
    align: Method = "best-fit",
    part: str | None = None,
    units: str | None = None,
) -> Inspection:
    """Judge (n, 2) `points`, or a file of them, against the outline of a part, a job file or a DXF.

    `tolerance` is the whole width of the profile zone. With a `probe_radius` the points are ball centres. Both are in
    mm whatever `units` ("mm" or "in") the inputs are in. `part` picks one of a job's parts.
    """
    require_settings(tolerance, probe_radius, align)
    if units is not None:
        require_choice("unit", units, MM_PER_UNIT)
    name, outline, inputs = _nominal(nominal, part, units)
    name_point: PointNamer = by_index
    if isinstance(points, str | PathLike):
        path = Path(points)
        with within(path):
            found = read_points(path, units)
            measured = checked_points(found.values, LEAST_POINTS, found.name_row)
        source, remarks, inputs, name_point = path.name, found.remarks, (*inputs, path), found.name_row
    else:
        measured = checked_points(points, LEAST_POINTS) * MM_PER_UNIT[units or "mm"]
        source, remarks = "an array", []
    profile = measure_profile(outline, measured, tolerance, probe_radius, align, name_point)
    return Inspection(name, profile, source, tuple(remarks), inputs)


def simulate_measurement(
    part: Part,
    path: AnyPath | None = None,
    *,
    count: int = 2000,
    probe_radius: float = 0.0,
    noise: float = 0.0,
    bump: float = 0.0,
    turn: float = 0.0,
    shift: tuple[float, float] = (0.0, 0.0),
    seed: int = 0,
) -> Floats:
    """Made-up points on a part, shape (count, 2), also written to `path` if given, marked as simulated.

    The part has normal `noise` (a standard deviation) and one `bump`, and lies turned by `turn` degrees, then shifted.
    """
    require_range("count", count, LEAST_POINTS, 10_000_000)
    require_range("the probe radius", probe_radius, 0, 100)
    require_range("noise", noise, 0)
    exact = simulate_points(part.reference, int(count), probe_radius, noise, bump, seed)
    points = to_xy(exact * np.exp(1j * np.radians(turn)) + complex(*shift))
    if path is not None:
        remark = (
            f"Simulated measurement of {part.name}: no real part was measured. Probe radius {probe_radius:g} mm; noise "
            f"{noise:g} mm; one bump of {bump:g} mm; turned {turn:g} degrees; shifted {shift[0]:g} and {shift[1]:g} mm."
        )
        write_files(Path(path).parent, {Path(path).name: write_points(points, remark).encode()})
    return points


def _nominal(nominal: Part | AnyPath, part: str | None, units: str | None) -> tuple[str, Contour, tuple[Path, ...]]:
    """Its name, its outline, and the files that it came from."""
    is_job = not isinstance(nominal, Part) and Path(nominal).suffix.lower() == ".toml"
    if part is not None and not is_job:
        raise PitchlineError(f"the nominal is no job file, so it has no part {part!r} to pick. Leave that option out.")
    if isinstance(nominal, Part):
        return nominal.name, nominal.reference, ()
    path = Path(nominal)
    if is_job:
        job = design(path)
        with within(path):
            if not job.parts:
                raise PitchlineError("it has no toothed part to inspect. Name its belt, or give its teeth.")
            if part is None and len(job.parts) > 1:
                raise PitchlineError(
                    f"it has several parts. Say which was measured with --part: {', '.join(job.parts)}."
                )
            require_choice("part", name := part or next(iter(job.parts)), job.parts)
        return name, job.parts[name].reference, job.inputs
    with within(path):
        if path.suffix.lower() != ".dxf":
            raise PitchlineError("this cannot be the nominal. Give a job file (.toml) or a drawing (.dxf).")
        from cam.formats.dxf import read_outline

        return path.stem, read_outline(read_bytes(path), units), (path,)
