"""The nominal of an inspection: a part, a job, a drawing or a solid."""

from pathlib import Path

import numpy as np

from cam.files.text import read_bytes, readable
from cam.inspection.nominal import Nominal
from pitchline.output.atomic import AnyPath
from pitchline.parts.part import Part
from profiles.base.errors import PitchlineError, require_choice, within
from profiles.base.units import MM_PER_UNIT
from profiles.gears.gear import Gear
from profiles.pulleys.belts import Belt

_DRAWN_ACCURACY = 0.00005  # mm
_LARGEST_IN_INCHES = 15.0  # a larger drawing without units is in mm, whatever the points are in


def read_nominal(
    nominal: Part | AnyPath, part: str | None, layer: str | None, level: float | None, units: str | None, shared: bool
) -> tuple[Nominal, tuple[Path, ...]]:
    """With the files that it came from.

    `units` count only for a drawing that states none; if
    they are `shared` with a file of points, only for a small one.
    """
    if units is not None:
        require_choice("unit", units, MM_PER_UNIT)
    kind = "" if isinstance(nominal, Part) else Path(nominal).suffix.lower().replace(".stp", ".step")
    for flag, value, kinds in (
        ("part", part, (".toml", ".step")),
        ("layer", layer, (".dxf",)),
        ("level", level, (".step",)),
    ):
        if value is not None and kind not in kinds:
            raise PitchlineError(f"--{flag} is for a nominal in a {' or '.join(kinds)} file. Leave it out.")
    if isinstance(nominal, Part):
        return _of(nominal), ()
    path = Path(nominal)
    if kind == ".toml":
        from pitchline.jobs.loading import design

        job = design(path)
        with within(path):
            return _of(chosen_part(job.parts, part)), job.inputs
    with within(path):
        if kind == ".step":
            from cam.cad.step.section import read_section

            contours, remark = read_section(read_bytes(path), part, level)
            return Nominal.drawing(readable(path.stem), contours, [remark]), (path,)
        if kind != ".dxf":
            raise PitchlineError("this cannot be the nominal. Give a job file (.toml), a DXF or a STEP file.")
        from cam.cad.dxf.contours import read_loops

        data = read_bytes(path)
        loops = read_loops(data, layer, accuracy=_DRAWN_ACCURACY)
        if (
            loops.units_assumed
            and units
            and not (shared and np.ptp(loops.contours[0].polyline(0.1).real) > _LARGEST_IN_INCHES)
        ):
            loops = read_loops(data, layer, units, accuracy=_DRAWN_ACCURACY)
        return Nominal.drawing(readable(path.stem), loops.contours, loops.notes), (path,)


def chosen_part(parts: dict[str, Part], name: str | None) -> Part:
    if not parts:
        raise PitchlineError("the job has no toothed part to inspect. Name its belt, or give its teeth.")
    if name is None and len(parts) > 1:
        raise PitchlineError(f"the job has several parts. Say which with --part: {', '.join(parts)}.")
    require_choice("part", chosen := name or next(iter(parts)), parts)
    return parts[chosen]


def _of(part: Part) -> Nominal:
    return Nominal.of(
        part, not isinstance(part.toothing, Gear), part.toothing.name if isinstance(part.toothing, Belt) else None
    )
