"""The command line. It holds no engineering: each command is a call of the public API."""

import atexit
import gc
import logging
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn

import typer
from typer import Argument, Option

import pitchline
from pitchline.cli import inspection as inspection_commands
from pitchline.cli import programs as program_commands
from pitchline.cli.body_flags import BodyFlags, flag_length, length, with_flags
from pitchline.cli.terminal import AsJson, OutFolder, finish, prepare_console, show, show_json, show_table, tell
from pitchline.output.parallel import second_process

REFUSED, OWN_FAULT, INTERRUPTED = 2, 70, 130

app = typer.Typer(
    help="CAD/CAM for timing pulleys, belt drives and gears, round or not. Lengths are in mm, or as in 1/4in.",
    epilog="Exit status: 0 all checks hold, 1 a check failed, 2 input refused.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Curve = Annotated[str | None, Option(metavar="KEYS", help="A job's curve, as in 'shape=ellipse, aspect=0.8'.")]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        show(f"pitchline {version('pitchline')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def new(
    kind: Annotated[str, Argument(help="The kind of job: pulley, sprocket, drive or gears.")],
    file: Annotated[Path | None, Argument(help="Where to write it; KIND.toml by default.")] = None,
) -> None:
    """Write a commented job file that builds as it stands."""
    path = pitchline.new_job(kind, file)
    show(f"Wrote {path}. Build it with: pitchline build {path} -o out")


@app.command()
def build(
    job: Annotated[Path, Argument(help="The job file.")],
    out: OutFolder,
    formats: Annotated[str, Option(help="CAD files to write, from step, dxf, svg, stl, 3mf and pdf.")] = "step,dxf",
    r12: Annotated[bool, Option("--r12", help="Write DXF in the old release R12.")] = False,
    correct: Annotated[
        list[Path] | None, Option(metavar="DIR", help="An inspection whose error the programs take out.")
    ] = None,
    operation: Annotated[str | None, Option(help="The one operation to correct.")] = None,
    as_json: AsJson = False,
) -> None:
    """Turn a job into CAD files, programs and a report."""
    summary = pitchline.build(
        job, out, formats=formats, r12=r12, correct=correct or (), operation=operation, progress=_progress
    )
    finish(summary, out / "report.html", as_json)


@app.command()
@with_flags(BodyFlags)
def pulley(
    body: BodyFlags,
    belt: Annotated[str, Option(help="See: pitchline list belts. Or a TOML file of dimensions.")],
    teeth: Annotated[int, Option(help="The number of grooves.")],
    width: Annotated[str, length("The face width, between any flanges.")],
    curve: Curve = None,
    clearance: Annotated[str, length("Moves each groove's floor and flanks into the metal.")] = "0",
    allowance: Annotated[str, length("Added to the outside diameter.")] = "0",
) -> None:
    """Write one timing pulley."""
    texts = {"width": width, "clearance": clearance, "allowance": allowance}
    sizes = {name: body.mm(name, text) for name, text in texts.items()}
    _save(
        pitchline.pulley(belt=belt, teeth=teeth, curve=_curve(curve, body), **sizes, **body.arguments("pulley")), body
    )


@app.command()
@with_flags(BodyFlags)
def sprocket(
    body: BodyFlags,
    chain: Annotated[str, Option(help="See: pitchline list chains.")],
    teeth: Annotated[int, Option(help="The number of teeth.")],
    width: Annotated[str | None, length("The teeth's width; the chain's standard by default.")] = None,
    curve: Curve = None,
) -> None:
    """Write one roller-chain sprocket."""
    arguments = body.arguments("sprocket") | {"width": body.mm("width", width), "curve": _curve(curve, body)}
    _save(pitchline.sprocket(chain=chain, teeth=teeth, **arguments), body)


@app.command()
@with_flags(BodyFlags)
def gear(
    body: BodyFlags,
    teeth: Annotated[int, Option(help="The number of teeth.")],
    width: Annotated[str, length("The face width.")],
    module: Annotated[float | None, Option(help="The size of the teeth, in mm.")] = None,
    diametral_pitch: Annotated[float | None, Option(help="Teeth per inch of diameter, in place of --module.")] = None,
    pressure_angle: Annotated[float, Option(help="In degrees.")] = 20.0,
    addendum: Annotated[float, Option(help="In modules.")] = 1.0,
    dedendum: Annotated[float, Option(help="In modules.")] = 1.25,
    tip_radius: Annotated[float | None, Option(help="The rack's, in modules; 0.38 if that fits.")] = None,
    backlash: Annotated[str, length("Of a pair, along the pitch circle; this gear takes half.")] = "0",
    profile_shift: Annotated[float, Option(help="In modules.")] = 0.0,
) -> None:
    """Write one round spur gear."""
    rack = pitchline.Rack(
        pressure_angle=pressure_angle,
        addendum=addendum,
        dedendum=dedendum,
        tip_radius=tip_radius,
        backlash=body.mm("backlash", backlash),
        profile_shift=profile_shift,
    )
    arguments: dict[str, Any] = body.arguments("gear") | {
        "width": body.mm("width", width),
        "diametral_pitch": diametral_pitch,
    }
    _save(pitchline.gear(teeth=teeth, module=module, rack=rack, **arguments), body)


@app.command("belt")
def belt_lengths(
    belt: Annotated[str, Option(help="See: pitchline list belts. Or a TOML file of dimensions.")],
    teeth: Annotated[str, Option(metavar="N,N", help="The two pulleys' tooth counts.")],
    centres: Annotated[str, length("About how far apart their axes are.")],
    units: Annotated[Literal["mm", "in"], Option(help="Of the table, and of a length that names no unit.")] = "mm",
    as_json: AsJson = False,
) -> None:
    """List the whole-tooth belts that fit two round pulleys."""
    counts = [count.strip() for count in teeth.replace(":", ",").split(",")]
    if not all(count.isdecimal() and len(count) < 9 for count in counts):
        raise pitchline.PitchlineError(f"--teeth is {teeth!r}. Give both pulleys' counts, as in 20,60.")
    summary = pitchline.belt_lengths(
        belt=belt, teeth=[*map(int, counts)], centres=flag_length("centres", centres, units)
    )
    if not as_json:
        unit, digits = (25.4, 4) if units == "in" else (1, 3)
        rows = (
            [
                str(b["teeth"]),
                *(f"{b[key] / unit:.{digits}f}" for key in ("length", "centres")),
                f"{b['teeth_in_mesh']:.1f}",
            ]
            for b in summary["belts"]
        )
        show_table(["belt teeth", f"length, {units}", f"centres, {units}", "teeth in mesh"], rows)
    finish(summary, None, as_json)


for _command in (
    program_commands.gcode,
    program_commands.post,
    program_commands.verify,
    inspection_commands.inspect,
    inspection_commands.plan,
):
    app.command()(_command)


@app.command()
def serve(
    port: Annotated[int | None, Option(help="8642 by default, or the next that is free.")] = None,
    no_open: Annotated[bool, Option("--no-open", help="Do not open the browser.")] = False,
) -> None:
    """Start the workbench in the browser, on this folder."""
    pitchline.serve(port=port, open_browser=not no_open)


@app.command("list")
def list_catalogue(
    kind: Annotated[str, Argument(help="belts, chains, machines or materials.")], as_json: AsJson = False
) -> None:
    """Show the belts, chains, machines or materials."""
    entries = pitchline.catalogue(kind)
    if as_json:
        show_json({"format": 1, kind: entries})
    else:
        show_table([key.replace("_", " ") for key in entries[0]], ([*map(str, entry.values())] for entry in entries))


def _curve(text: str | None, body: BodyFlags) -> Any:
    from pitchline.tables.curves import curve_from_text

    return None if text is None else curve_from_text(text, body.units)


def _save(part: "pitchline.Part", body: BodyFlags) -> NoReturn:
    finish(part.save(body.out, units=body.units, r12=body.r12), body.out, body.as_json)


def _progress(stage: str) -> None:
    if sys.stderr.isatty():
        tell(f"... {stage}")


def main() -> None:
    # Searching the libraries' objects for garbage, while they load and again at the end, takes a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    prepare_console()
    for name in ("SIGTERM", "SIGHUP"):  # these too must undo a write that is under way
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    logging.getLogger().addHandler(logging.NullHandler())  # libraries' own remarks are no use to the user
    logging.getLogger("pitchline").addHandler(logging.StreamHandler())
    try:
        with second_process():
            app(prog_name="pitchline")
    except pitchline.PitchlineError as error:
        tell(f"error: {error}")
        sys.exit(REFUSED)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:
            tell("interrupted: no file was left half written.")
        raise
    except MemoryError:
        tell("error: there is not enough memory for this input. Use a smaller one.")
        sys.exit(REFUSED)
    except Exception as error:
        if os.environ.get("PITCHLINE_DEBUG"):
            raise
        tell(
            f"error: a fault in pitchline itself: {repr(error)[:300]}. Set PITCHLINE_DEBUG=1 to see where, and "
            "report it."
        )
        sys.exit(OWN_FAULT)
