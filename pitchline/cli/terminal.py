"""What the command line prints: results on standard output, and everything else on standard error."""

import codecs
import io
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NoReturn

from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Option

from pitchline.output.outcome import outcome
from pitchline.output.quantities import quantity
from pitchline.output.summary_types import CheckEntry

CHECK_FAILED = 1
AsJson = Annotated[bool, Option("--json", help="Print the summary as JSON, and nothing else, on standard output.")]
OutFolder = Annotated[Path, Option("--out", "-o", metavar="DIR", help="The folder to write into.")]

_IN_ASCII = {"µ": "u", "°": " deg", "Ø": "D", "×": "x", "±": "+-", "−": "-", "…": "...", "³": "3", "²": "2", "·": "."}
_FINDINGS = {"warn": "warning", "fail": "failed"}
_COLOURS = {"pass": "green", "warn": "yellow", "fail": "bold red"}


def prepare_console() -> None:
    """Let both streams spell out in ASCII whatever sign, such as µ or °, the console lacks."""

    def spelled(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(_IN_ASCII.get(sign, "?") for sign in error.object[error.start : error.end]), error.end

    codecs.register_error("spelled", spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled")


def tell(message: str) -> None:
    """Write a line that is no result, such as progress or a warning, to standard error."""
    sys.stderr.write(message + "\n")


def show(line: str) -> None:
    """Write a line of the result to standard output."""
    sys.stdout.write(line + "\n")


def show_json(value: Any) -> None:
    """Write a value to standard output as JSON."""
    show(json.dumps(value, indent=2))


def show_table(columns: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    """Write a table with these headings to standard output."""
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        # As Text, a name with square brackets is not taken for markup.
        table.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    Console().print(table)


def finish(summary: Mapping[str, Any], written: Path | str | None, as_json: bool) -> NoReturn:
    """Show a summary's checks, notes and closing line, or the whole of it `as_json`, and exit with its status.

    `written` names the files for the closing line. It is None for a command that has shown a table of its own.
    """
    checks = summary["checks"]
    if as_json:
        show_json(summary)
    elif written is not None:
        show_table(["check", "value", "limit", ""], map(_check_row, checks))
    for note in summary.get("notes", ()):
        tell(f"note: {note}")
    for check in checks:
        if check["status"] != "pass":
            tell(f"{_FINDINGS[check['status']]}: {check['name']}: {check['message']}")
    if not as_json:
        show(_closing_line(summary, written))
    sys.exit(0 if summary["passed"] else CHECK_FAILED)


def _closing_line(summary: Mapping[str, Any], written: Path | str | None) -> str:
    undecided = summary.get("inspection", {}).get("verdict") == "undecided"
    statuses = [check["status"] for check in summary["checks"]]
    line = f"{summary['name']}: {outcome(statuses, 'UNDECIDED' if undecided else 'FAILED')}."
    return f"{line} Wrote {written}" if written else line


def _check_row(check: CheckEntry) -> list[str | Text]:
    status = Text(check["status"], _COLOURS[check["status"]])
    return [check["name"], quantity(check["value"], check["unit"]), quantity(check["limit"], check["unit"]), status]
