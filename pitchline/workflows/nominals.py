"""Reading the nominal of an inspection: a part, a job, a drawing or a solid."""

from dataclasses import replace
from pathlib import Path

from cam.cad.linework.options import ContourOptions, DrawingOptions
from cam.files.text import read_bytes, readable
from cam.inspection.nominal import Nominal
from pitchline.output.atomic import AnyPath
from pitchline.parts.part import Part
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.base.options import options_of

_DXF_ACCURACY = 0.00005  # mm, to which arcs follow a drawing's splines and ellipses

# The kinds of file that each option applies to. The others are for a DXF.
_SUFFIXES = {"part": (".toml", ".step"), "level": (".step",)}


def read_nominal(
    nominal: Part | AnyPath,
    part: str | None,
    level: float | None,
    reading: DrawingOptions,
    *,
    units_are_shared: bool,
) -> tuple[Nominal, tuple[Path, ...]]:
    """Read a nominal from a part, a job, a DXF or a STEP file, and list the files that it came from.

    `part` picks a job's part or a STEP file's solid, and `level` the height of a STEP
    section. The units of the `reading` count only for a DXF that states none. If they are shared with a file of points,
    they may be meant for that file alone, and so count only for a drawing that is small enough to be in inches.
    """
    suffix = None if isinstance(nominal, Part) else _suffix(Path(nominal))
    given = {"part": part is not None, "level": level is not None, "layer": reading.layer is not None}
    given |= {spec.name: getattr(reading, spec.name) != spec.default for spec in options_of(ContourOptions)}
    for option in filter(given.get, given):
        suffixes = _SUFFIXES.get(option, (".dxf",))
        if suffix not in suffixes:
            kinds = " or ".join(suffixes)
            raise PitchlineError(f"--{option} is for a nominal in a {kinds} file. Leave it out.", option=option)
    if isinstance(nominal, Part):
        return _of_part(nominal), ()

    path = Path(nominal)
    if suffix == ".toml":
        return _of_job(path, part)
    with within(path):
        if suffix == ".step":
            return _of_step(path, part, level), (path,)
        if suffix == ".dxf":
            return _of_dxf(path, reading, units_are_shared), (path,)
        raise PitchlineError(
            "this cannot be the nominal. Give a job file (.toml), a DXF or a STEP file.", option="nominal"
        )


def chosen_part(parts: dict[str, Part], name: str | None) -> Part:
    """Pick the part of that `name` from a job's `parts`. A job with only one needs no name."""
    if not parts:
        raise PitchlineError("the job has no toothed part to inspect. Name its belt, or give its teeth.")
    if name is None and len(parts) > 1:
        raise PitchlineError(f"the job has several parts. Say which with --part: {', '.join(parts)}.", option="part")
    chosen = name or next(iter(parts))
    require_choice("part", chosen, parts)
    return parts[chosen]


def _suffix(path: Path) -> str:
    suffix = path.suffix.lower()
    return ".step" if suffix == ".stp" else suffix


def _of_part(part: Part) -> Nominal:
    if part.toothing is None:  # a separate flange
        return Nominal.of_part(part, counts_gaps=False, belt=None)
    return Nominal.of_part(part, part.toothing.counts_gaps, part.toothing.belt_name)


def _of_job(path: Path, part: str | None) -> tuple[Nominal, tuple[Path, ...]]:
    from pitchline.jobs.loading import design

    job = design(path)
    with within(path):
        return _of_part(chosen_part(job.parts, part)), job.inputs


def _of_step(path: Path, solid: str | None, level: float | None) -> Nominal:
    from cam.cad.step.section import read_section

    contours, remark = read_section(read_bytes(path), solid, level)
    return Nominal.of_drawing(readable(path.stem), contours, [remark])


def _of_dxf(path: Path, reading: DrawingOptions, units_are_shared: bool) -> Nominal:
    from cam.cad.dxf.contours import read_loops
    from cam.cad.dxf.units import WIDEST_IN_INCHES

    def usual_units(size: float) -> str | None:
        is_meant = reading.units == "mm" or not units_are_shared or size <= WIDEST_IN_INCHES
        return reading.units if is_meant else None

    loops = read_loops(read_bytes(path), replace(reading, units=None), accuracy=_DXF_ACCURACY, usual_units=usual_units)
    return Nominal.of_drawing(readable(path.stem), loops.contours, loops.notes)
