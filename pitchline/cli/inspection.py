"""The commands `inspect` and `plan`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import pitchline
from cam.cad.linework.options import ContourOptions
from pitchline.cli.body_flags import flag_length, length
from pitchline.cli.declared_flags import GivenFlags, OptionGroups
from pitchline.cli.terminal import AsJson, OutFolder, finish
from profiles.base.options import options_of

_MAX_COLUMN_DIGITS = 8  # of a column's number; Python refuses to convert a very long one

_Nominal = Annotated[Path, Argument(help="A job file, a DXF or a STEP file.")]
_Part = Annotated[str | None, Option(help="Which of a job's parts; or which solid of a STEP file, by number.")]
_Layer = Annotated[str | None, Option(help="A DXF nominal's layers, with commas between.")]
_Level = Annotated[str | None, length("Where to cut a STEP nominal; through the teeth by default.")]
_Units = Annotated[Literal["mm", "in"] | None, Option(help="The unit of input files that state none.")]


def nominal_options() -> OptionGroups:
    """The options for reading a DXF nominal, which `inspect` and `plan` take as flags."""
    return {"DXF": options_of(ContourOptions)}


def inspect(
    *,
    nominal: _Nominal,
    points: Annotated[list[Path], Argument(help="A file of measured points, or one for each of several parts.")],
    out: OutFolder,
    tolerance: Annotated[str | None, length("The whole width of the profile zone: 0.05 allows ±0.025.")] = None,
    zone_centre: Annotated[str, length("The middle of an unequal zone, as after UZ.")] = "0",
    uncertainty: Annotated[str, length("The expanded measuring uncertainty of a point.")] = "0",
    probe_radius: Annotated[str | None, length("The ball's radius, if the points are ball centres.")] = None,
    align: Annotated[
        Literal["none", "rotation", "best-fit", "minimum-zone"], Option(help="How the points may move to the nominal.")
    ] = "best-fit",
    outliers: Annotated[float | None, Option(metavar="K", help="Remove spikes of over K standard deviations.")] = None,
    part: _Part = None,
    layer: _Layer = None,
    level: _Level = None,
    units: _Units = None,
    feature: Annotated[str | None, Option(help="The point sets to take, with commas between; or all.")] = None,
    plane: Annotated[Literal["xy", "yz", "zx"] | None, Option(help="The points' plane; found by default.")] = None,
    columns: Annotated[str | None, Option(metavar="X,Y[,Z]", help="The measured columns, counted from 1.")] = None,
    given: GivenFlags,
    as_json: AsJson = False,
) -> None:
    """Compare measured points with the nominal, and say why they differ."""
    inspection = pitchline.inspect(
        nominal,
        *points,
        tolerance=flag_length("tolerance", tolerance),
        zone_centre=flag_length("zone_centre", zone_centre),
        uncertainty=flag_length("uncertainty", uncertainty),
        probe_radius=flag_length("probe_radius", probe_radius),
        align=align,
        outliers=outliers,
        part=part,
        layer=layer,
        level=flag_length("level", level),
        units=units,
        feature=feature,
        plane=plane,
        columns=None if columns is None else _column_numbers(columns),
        **given.values(options_of(ContourOptions)),
    )
    finish(inspection.save(out), out / "report.html", as_json)


def plan(
    *,
    nominal: _Nominal,
    probe_radius: Annotated[str, length("The ball's radius.")],
    depth: Annotated[str, length("How far under the top face to probe.")],
    out: OutFolder,
    count: Annotated[int | None, Option(help="Points on the outline; 24 for each tooth by default.")] = None,
    part: _Part = None,
    layer: _Layer = None,
    level: _Level = None,
    units: _Units = None,
    given: GivenFlags,
    as_json: AsJson = False,
) -> None:
    """Write the points to probe, as a table and as a DMIS program."""
    summary = pitchline.probe_plan(
        nominal,
        out,
        probe_radius=flag_length("probe_radius", probe_radius),
        depth=flag_length("depth", depth),
        count=count,
        part=part,
        layer=layer,
        level=flag_length("level", level),
        units=units,
        **given.values(options_of(ContourOptions)),
    )
    written = ", ".join(str(out / name) for name in summary["plan"]["files"])
    finish(summary, written, as_json)


def _column_numbers(text: str) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and len(word) <= _MAX_COLUMN_DIGITS for word in words):
        raise pitchline.PitchlineError(f"--columns is {text!r}. Give their numbers, as in 4,5,6.", option="columns")
    return [int(word) for word in words]
