"""What the command line prints: results on standard output, and everything else on standard error."""

import codecs
import io
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, NoReturn

from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Option

from pitchline.output.quantities import quantity

CHECK_FAILED = 1
AsJson = Annotated[bool, Option("--json", help="Print the summary as JSON, and nothing else, on standard output.")]
OutFolder = Annotated[Path, Option("--out", "-o", metavar="DIR", help="The folder to write into.")]

_IN_ASCII = {"µ": "u", "°": " deg", "Ø": "D", "×": "x", "±": "+-", "−": "-", "…": "...", "³": "3", "²": "2", "·": "."}
_COLOURS = {"pass": "green", "warn": "yellow", "fail": "bold red"}


def prepare_console() -> None:
    """Not every console has µ and °."""

    def spelled(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(_IN_ASCII.get(sign, "?") for sign in error.object[error.start : error.end]), error.end

    codecs.register_error("spelled", spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled")


def tell(message: str) -> None:
    sys.stderr.write(message + "\n")


def show(line: str) -> None:
    sys.stdout.write(line + "\n")


def show_json(value: Any) -> None:
    show(json.dumps(value, indent=2))


def show_table(columns: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        # As Text, a name with square brackets is not taken for markup.
        table.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    Console().print(table)


def finish(summary: dict[str, Any], written: Path | str | None, as_json: bool) -> NoReturn:
    """Show a summary and exit. With None for what was `written`, the command has shown a table of its own."""
    checks = summary["checks"]
    if as_json:
        show_json(summary)
    elif written is not None:
        undecided = summary.get("inspection", {}).get("verdict") == "undecided"
        outcome = "all checks hold" if summary["passed"] else "UNDECIDED" if undecided else "FAILED"
        show_table(["check", "value", "limit", ""], map(_check_row, checks))
        show(f"{summary['name']}: {outcome}.{f' Wrote {written}' * bool(written)}")
    for note in summary.get("notes", ()):
        tell(f"note: {note}")
    for check in checks:
        if check["status"] != "pass":
            tell(f"{'warning' if check['status'] == 'warn' else 'failed'}: {check['name']}: {check['message']}")
    sys.exit(0 if summary["passed"] else CHECK_FAILED)


def _check_row(check: dict[str, Any]) -> list[str | Text]:
    figures = [quantity(check[key], check["unit"]) for key in ("value", "limit")]
    return [check["name"], *figures, Text(check["status"], _COLOURS[check["status"]])]
