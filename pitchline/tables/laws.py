"""A job's motion laws."""

from functools import partial
from typing import Any

from cam.files.motion import read_law
from cam.files.toml_tables import Table, validated
from pitchline.tables.files import JobFiles, lines_of, require_one_source
from pitchline.tables.keys import key
from profiles.base.errors import PitchlineError, within
from profiles.motion.law import Law, Quantity

# The keys that can state a law, and what each gives.
LAW_KEYS: dict[str, Quantity] = {"motion": "angle", "speed": "speed", "ratio": "ratio"}


class LawTable(Table):
    """The keys of a law that is given as rows."""

    file: str | None = key("A file of two columns: the driver angle in degrees, and the law's value.", None)
    points: list[list[float]] | None = key("Those rows themselves, in place of a file: [[0, 0], …].", None)
    smooth: float | None = key("By how much the rows may be missed.", None, usual="their rounding")


def stated_law(table: Table, key_path: str, files: JobFiles) -> Law | None:
    """The law that a `table` states under one of `LAW_KEYS`, or None. Refusals name its `key_path` in the job."""
    stated = [name for name in LAW_KEYS if getattr(table, name) is not None]
    if not stated:
        return None
    if len(stated) > 1:
        raise PitchlineError(f"it has both {' and '.join(stated)}, and each is a whole law. Keep one.").inside(key_path)
    (name,) = stated
    value = getattr(table, name)
    if isinstance(value, dict):
        return _law_from_rows(value, LAW_KEYS[name], f"{key_path}.{name}", files)
    with within(f"{key_path}.{name}"):
        if not isinstance(value, str) or value.lower().endswith((".csv", ".txt")):
            raise PitchlineError('give a formula in quotes, or a table as { file = "law.csv" }.')
        return Law(value, gives=LAW_KEYS[name])


def _law_from_rows(keys: dict[str, Any], gives: Quantity, key_path: str, files: JobFiles) -> Law:
    table = validated(LawTable, keys, key_path)
    with within(key_path):
        require_one_source(table.file, table.points)
        if table.file is None:
            return Law(table.points or [], gives=gives, smooth=table.smooth)
        columns = files.columns(table.file, partial(read_law, gives=gives))
        return Law(columns.values, gives=gives, smooth=table.smooth, name_row=lines_of(table.file, columns))
