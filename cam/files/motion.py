"""Tables of motion: a law, a test rig's log, and a drive's simulated cycle."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from cam.files.columns import Columns, WantedColumns, columns_of, words_of
from cam.files.delimited import DelimitedText, Row
from cam.files.text import read_text
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats

_MAX_LAW_LINES = 100_000

# Words in a heading.
_DRIVER_WORDS = {"driver", "input"}
_DRIVEN_WORDS = {"driven", "output"}
_RADIANS = {"rad", "radian", "radians"}
_DEGREES = {"deg", "degree", "degrees"}
_COUNTS = {"count", "counts", "ticks", "pulses"}


def read_law(path: Path, gives: str) -> Columns:
    """Read a motion law: the driver's angle in degrees, and what the law `gives`.

    That is the driven "angle", in degrees too, or its "speed" or "ratio".
    """
    driven_words = _DRIVEN_WORDS if gives == "angle" else {gives}
    headings = {"driver": {*_DRIVER_WORDS, "phi"}, f"driven {gives}": driven_words}
    table = DelimitedText.parse(read_text(path), _MAX_LAW_LINES)
    law = columns_of(table, WantedColumns(headings, _just_two, any_header=True))

    stated = law.words & {"speed", "ratio"}
    if stated and gives not in stated:
        key = min(stated)
        raise PitchlineError(
            f"line {law.header_line} says {key}. Give this file under the key `{key}`.", line=law.header_line
        )
    degrees = _degrees_per_unit(law, per_turn=None)
    driven_scale = degrees if gives == "angle" else 1
    return replace(law, values=law.values * [degrees, driven_scale])


def read_log(path: Path, pulley: str | None, per_turn: float | None) -> Columns:
    """Read a test rig's log: the angles of the driver and of one more `pulley`, in degrees.

    If `per_turn` is given, the file holds encoder readings, of which that many make a turn.
    """
    pulley_words = words_of(pulley or "") - _DRIVER_WORDS
    headings = {"driver": _DRIVER_WORDS, pulley or "driven": pulley_words or _DRIVEN_WORDS}
    log = columns_of(DelimitedText.parse(read_text(path)), WantedColumns(headings, _just_two, any_header=True))
    return replace(log, values=log.values * _degrees_per_unit(log, per_turn))


def write_motion(columns: Mapping[str, Floats]) -> bytes:
    """Write named columns of equal length as CSV, with six decimals."""
    lines = [",".join(f'"{name}"' if "," in name else name for name in columns)]
    for row in np.column_stack(list(columns.values())).tolist():
        lines.append(",".join(f"{value:z.6f}" for value in row))
    return "\n".join([*lines, ""]).encode()


def _just_two(rows: list[Row]) -> list[int] | None:
    return [0, 1] if len(rows[0].fields) == 2 else None


def _degrees_per_unit(table: Columns, per_turn: float | None) -> float:
    if per_turn:
        return 360 / per_turn
    in_radians = bool(table.words & _RADIANS)
    if table.words & _COUNTS or (in_radians and table.words & _DEGREES):
        raise PitchlineError(
            f"line {table.header_line}: the angles are not both in degrees or both in radians. "
            "Convert them, or give a log's `per_turn`.",
            line=table.header_line,
        )
    return 180 / np.pi if in_radians else 1.0
