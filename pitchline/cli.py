"""The command line. It holds no engineering: each command is a call of the public API."""

import io
import logging
import os
import sys
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn

import typer
from typer import Argument, Option

import pitchline
from pitchline.terminal import show, show_json, show_summary, show_table, tell

CHECK_FAILED, REFUSED, OWN_FAULT = 1, 2, 70

app = typer.Typer(
    help="CAD/CAM for timing pulleys, belt drives and gears, round or not. Lengths are in mm.",
    epilog="Exit status: 0 all checks hold, 1 a check failed, 2 input refused.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

AsJson = Annotated[bool, Option("--json", help="Print the summary as JSON, and nothing else, on standard output.")]
OutFolder = Annotated[Path, Option("--out", "-o", metavar="DIR", help="The folder to write into.")]
OutFile = Annotated[Path, Option("--out", "-o", metavar="FILE", help="A .step, .dxf or .svg file.")]


@app.command()
def new(
    kind: Annotated[str, Argument(help="The kind of job: pulley, drive or gears.")],
    file: Annotated[Path | None, Argument(help="Where to write it; KIND.toml by default.")] = None,
) -> None:
    """Write a commented job file that builds as it stands."""
    path = pitchline.new_job(kind, file)
    show(f"Wrote {path}. Build it with: pitchline build {path} -o out")


@app.command()
def build(
    job: Annotated[Path, Argument(help="The job file.")],
    out: OutFolder,
    formats: Annotated[str, Option(help="CAD files to write, from step, dxf and svg.")] = "step,dxf",
    as_json: AsJson = False,
) -> None:
    """Turn a job into CAD files, programs and a report."""
    _finish(pitchline.build(job, out, formats=formats, progress=_progress), out / "report.html", as_json)


@app.command()
def pulley(
    belt: Annotated[str, Option(help="See: pitchline list belts.")],
    teeth: Annotated[int, Option(help="The number of grooves.")],
    width: Annotated[float, Option(help="The face width.")],
    out: OutFile,
    bore: Annotated[float, Option(help="The bore's diameter; 0 for none.")] = 0.0,
    as_json: AsJson = False,
) -> None:
    """Write one round pulley."""
    part = pitchline.pulley(belt=belt, teeth=teeth, width=width, bore=bore, name=out.stem or "pulley")
    _finish(part.save(out), out, as_json)


@app.command()
def gear(
    teeth: Annotated[int, Option(help="The number of teeth.")],
    width: Annotated[float, Option(help="The face width.")],
    out: OutFile,
    module: Annotated[float | None, Option(help="The size of the teeth.")] = None,
    diametral_pitch: Annotated[float | None, Option(help="Teeth per inch of diameter, in place of --module.")] = None,
    bore: Annotated[float, Option(help="The bore's diameter; 0 for none.")] = 0.0,
    pressure_angle: Annotated[float, Option(help="In degrees.")] = 20.0,
    addendum: Annotated[float, Option(help="In modules.")] = 1.0,
    dedendum: Annotated[float, Option(help="In modules.")] = 1.25,
    tip_radius: Annotated[float | None, Option(help="The rack's, in modules; 0.38 if that fits.")] = None,
    backlash: Annotated[float, Option(help="Of a pair, along the pitch circle; this gear takes half.")] = 0.0,
    profile_shift: Annotated[float, Option(help="In modules.")] = 0.0,
    as_json: AsJson = False,
) -> None:
    """Write one round spur gear."""
    rack = pitchline.Rack(
        pressure_angle=pressure_angle,
        addendum=addendum,
        dedendum=dedendum,
        tip_radius=tip_radius,
        backlash=backlash,
        profile_shift=profile_shift,
    )
    size: dict[str, Any] = {"module": module, "diametral_pitch": diametral_pitch}
    part = pitchline.gear(teeth=teeth, width=width, bore=bore, rack=rack, name=out.stem or "gear", **size)
    _finish(part.save(out), out, as_json)


@app.command()
def inspect(
    nominal: Annotated[Path, Argument(help="A job file or a DXF.")],
    points: Annotated[Path, Argument(help="A CSV of measured points on the outline.")],
    tolerance: Annotated[float, Option(help="The whole width of the profile zone: 0.05 allows ±0.025.")],
    out: OutFolder,
    probe_radius: Annotated[float, Option(help="The ball's radius, if the points are ball centres.")] = 0.0,
    align: Annotated[
        Literal["none", "rotation", "best-fit"], Option(help="How the points may move to meet the nominal.")
    ] = "best-fit",
    part: Annotated[str | None, Option(help="Which of the job's parts was measured.")] = None,
    units: Annotated[Literal["mm", "in"] | None, Option(help="The unit of input files that state none.")] = None,
    as_json: AsJson = False,
) -> None:
    """Compare measured points with the nominal outline."""
    inspection = pitchline.inspect(
        nominal, points, tolerance=tolerance, probe_radius=probe_radius, align=align, part=part, units=units
    )
    inspection.save(out)
    _finish(inspection.summary, out / "report.html", as_json)


@app.command("list")
def list_catalogue(
    kind: Annotated[str, Argument(help="belts, machines or materials.")], as_json: AsJson = False
) -> None:
    """Show the belts, machines or materials."""
    entries = pitchline.catalogue(kind)
    if as_json:
        show_json({"format": 1, kind: entries})
    else:
        show_table([key.replace("_", " ") for key in entries[0]], ([*map(str, entry.values())] for entry in entries))


def _progress(stage: str) -> None:
    if sys.stderr.isatty():
        tell(f"... {stage}")


def _finish(summary: dict[str, Any], written: Path, as_json: bool) -> NoReturn:
    show_summary(summary, written, as_json)
    raise typer.Exit(0 if summary["passed"] else CHECK_FAILED)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every console has µ and °
    logging.getLogger().addHandler(logging.NullHandler())  # libraries' own remarks are no use to the user
    logging.getLogger("pitchline").addHandler(logging.StreamHandler())
    try:
        app(prog_name="pitchline")
    except pitchline.PitchlineError as error:
        tell(f"error: {error}")
        sys.exit(REFUSED)
    except Exception as error:
        if os.environ.get("PITCHLINE_DEBUG"):
            raise
        tell(f"error: a fault in pitchline itself: {error!r}. Set PITCHLINE_DEBUG=1 to see where, and report it.")
        sys.exit(OWN_FAULT)
