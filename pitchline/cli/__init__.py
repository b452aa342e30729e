"""The command line. It holds no engineering: each command is a call of the public API."""

import atexit
import gc
import logging
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import pitchline
from pitchline.cli import inspection as inspection_commands
from pitchline.cli import parts as part_commands
from pitchline.cli import programs as program_commands
from pitchline.cli.signatures import add_command
from pitchline.cli.terminal import AsJson, OutFolder, finish, prepare_console, show, show_json, show_table, tell
from pitchline.output.parallel import second_process

# Exit statuses. A failed check has its own, in `terminal`.
REFUSED = 2
OWN_FAULT = 70
INTERRUPTED = 130

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # new ones, before Python searches for garbage; its own default is 700
_LONGEST_FAULT = 300  # characters of an unexpected error that are shown

app = typer.Typer(
    help="CAD/CAM for timing pulleys, belt drives and gears, round or not. Lengths are in mm, or as in 1/4in.",
    epilog="Exit status: 0 no check failed, 1 a check failed, 2 input refused.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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


add_command(app, part_commands.pulley, part_commands.feature_options)
add_command(app, part_commands.sprocket, part_commands.feature_options)
add_command(app, part_commands.gear, part_commands.feature_options)
app.command("belt")(part_commands.belt_lengths)
add_command(app, program_commands.gcode, program_commands.process_options)
app.command()(program_commands.post)
add_command(app, program_commands.verify, program_commands.verify_options)
add_command(app, inspection_commands.inspect, inspection_commands.nominal_options)
add_command(app, inspection_commands.plan, inspection_commands.nominal_options)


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
        columns = [key.replace("_", " ") for key in entries[0]]
        rows = [[str(value) for value in entry.values()] for entry in entries]
        show_table(columns, rows)


def _progress(stage: str) -> None:
    if sys.stderr.isatty():
        tell(f"... {stage}")


def _prepare_process() -> None:
    """Set up what a program may change only if the process is its own."""
    # Searching the libraries' objects for garbage, while they load and again at the end, takes a fifth of a short run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    prepare_console()
    for name in ("SIGTERM", "SIGHUP"):  # these too must undo a write that is under way
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    logging.getLogger().addHandler(logging.NullHandler())  # libraries' own remarks are no use to the user
    logging.getLogger("pitchline").addHandler(logging.StreamHandler())


def main() -> None:
    """Run the command line, and exit with its status. Whatever goes wrong gives one message, and no traceback."""
    _prepare_process()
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
        fault = repr(error)[:_LONGEST_FAULT]
        tell(f"error: a fault in pitchline itself: {fault}. Set PITCHLINE_DEBUG=1 to see where, and report it.")
        sys.exit(OWN_FAULT)
