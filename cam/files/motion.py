"""Tables of motion: a law, a test rig's log, and a drive's simulated cycle."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from cam.files.columns import Columns, columns_of, words_of
from cam.files.delimited import DelimitedText, Row
from cam.files.text import read_text
from profiles.base.errors import PitchlineError
from profiles.geometry.plane import Floats

_DRIVER_WORDS = {"driver", "input"}
_DRIVEN_WORDS = {"driven", "output"}
_RADIANS, _DEGREES = {"rad", "radian", "radians"}, {"deg", "degree", "degrees"}
_COUNTS = {"count", "counts", "ticks", "pulses"}
_MOST_LAW_LINES = 100_000


def read_law(path: Path, gives: str) -> Columns:
    """The driver's angle in degrees, and what the law `gives`: "angle" (in degrees too), "speed" or "ratio"."""
    names = {"driver": {*_DRIVER_WORDS, "phi"}, f"driven {gives}": _DRIVEN_WORDS if gives == "angle" else {gives}}
    found = columns_of(DelimitedText.parse(read_text(path), _MOST_LAW_LINES), names, _just_two, any_header=True)
    other = found.words & {"speed", "ratio"}
    if other and gives not in other:
        raise PitchlineError(
            f"line {found.header_line} says {min(other)}. Give this file under the key `{min(other)}`."
        )
    scale = _degrees_per_unit(found, None)
    return replace(found, values=found.values * [scale, scale if gives == "angle" else 1])


def read_log(path: Path, pulley: str | None, per_turn: float | None) -> Columns:
    """Two encoders' angles in degrees, from readings of which `per_turn` make a turn."""
    driven = _DRIVEN_WORDS if pulley is None else words_of(pulley) - _DRIVER_WORDS or _DRIVEN_WORDS
    found = columns_of(
        DelimitedText.parse(read_text(path)),
        {"driver": _DRIVER_WORDS, pulley or "driven": driven},
        _just_two,
        any_header=True,
    )
    return replace(found, values=found.values * _degrees_per_unit(found, per_turn))


def write_motion(columns: Mapping[str, Floats]) -> bytes:
    headings = ",".join('"' + name + '"' if "," in name else name for name in columns)
    rows = (",".join(f"{value:z.6f}" for value in row) for row in np.column_stack(list(columns.values())).tolist())
    return "\n".join([headings, *rows, ""]).encode()


def _just_two(rows: list[Row]) -> list[int] | None:
    return [0, 1] if len(rows[0].fields) == 2 else None


def _degrees_per_unit(found: Columns, per_turn: float | None) -> float:
    if per_turn:
        return 360 / per_turn
    if found.words & _COUNTS or (found.words & _RADIANS and found.words & _DEGREES):
        raise PitchlineError(
            f"line {found.header_line}: the angles are not both in degrees or both in radians. "
            "Convert them, or give a log's `per_turn`."
        )
    return 180 / np.pi if found.words & _RADIANS else 1.0
