"""A job's motion laws."""

from functools import partial
from typing import Any

from cam.files.motion import read_law
from cam.files.toml_tables import Table, validated
from pitchline.tables.curves import JobFiles, lines_of, require_one_source
from pitchline.tables.keys import key
from profiles.base.errors import PitchlineError, within
from profiles.motion.law import Law, Quantity

LAW_KEYS: dict[str, Quantity] = {"motion": "angle", "speed": "speed", "ratio": "ratio"}


class LawTable(Table):
    file: str | None = key("Two columns: the driver angle in degrees, and the law's value.", None)
    points: list[list[float]] | None = key("In place of a file: those rows, as [[0, 0], …].", None)
    smooth: float | None = key("By how much the rows may be missed.", None, usual="their rounding")


def stated_law(table: Table, place: str, files: JobFiles) -> Law | None:
    laws = {key: value for key in LAW_KEYS if (value := getattr(table, key)) is not None}
    if len(laws) > 1:
        raise PitchlineError(f"{place}: it has both {' and '.join(laws)}, and each is a whole law. Keep one.")
    return next((_law(value, LAW_KEYS[key], f"{place}.{key}", files) for key, value in laws.items()), None)


def _law(value: Any, gives: Quantity, place: str, files: JobFiles) -> Law:
    if isinstance(value, dict):
        table = validated(LawTable, value, place)
        with within(place):
            require_one_source(table.file, table.points)
            if table.file is None:
                return Law(table.points or [], gives=gives, smooth=table.smooth)
            found = files.columns(table.file, partial(read_law, gives=gives))
            return Law(found.values, gives=gives, smooth=table.smooth, name_row=lines_of(table.file, found))
    with within(place):
        if not isinstance(value, str) or value.lower().endswith((".csv", ".txt")):
            raise PitchlineError('give a formula in quotes, or a table as { file = "law.csv" }.')
        return Law(value, gives=gives)
