"""What the command line prints: results on standard output, and everything else on standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from pitchline.figures import quantity

_COLOURS = {"pass": "green", "warn": "yellow", "fail": "bold red"}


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


def show_summary(summary: dict[str, Any], written: Path | None, as_json: bool) -> None:
    checks = summary["checks"]
    if as_json:
        show_json(summary)
    elif written:
        show_table(["check", "value", "limit", ""], map(_check_row, checks))
        show(f"{summary['name']}: {'all checks hold' if summary['passed'] else 'FAILED'}. Wrote {written}")
    for note in summary.get("notes", ()):
        tell(f"note: {note}")
    for check in checks:
        if check["status"] != "pass":
            tell(f"{'warning' if check['status'] == 'warn' else 'failed'}: {check['name']}: {check['message']}")


def _check_row(check: dict[str, Any]) -> list[str | Text]:
    figures = [quantity(check[key], check["unit"]) for key in ("value", "limit")]
    return [check["name"], *figures, Text(check["status"], _COLOURS[check["status"]])]
