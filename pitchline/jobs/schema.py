"""The keys of a whole job file, put together from the table of mechanisms.

Only their types are checked here. Ranges are checked by the values that the keys become.
"""

from typing import Any, Literal

from pydantic import create_model

from cam.files.toml_tables import Table
from pitchline.mechanisms.table import MECHANISMS
from pitchline.mechanisms.vibration.job import VIBRATION_KEY
from pitchline.tables.bodies import BodyTable
from pitchline.tables.curves import CURVES
from pitchline.tables.keys import key
from pitchline.tables.laws import LawTable
from pitchline.tables.operations import OPERATIONS

# The tables that say what to design, as against how to make it.
DESIGN_KEYS = (*(job_key for kind in MECHANISMS for job_key in kind.KEYS), VIBRATION_KEY)

_FIELDS: dict[str, Any] = {
    "format": (int, key("The version of the file format: always 1.")),
    "name": (str, key("Names the output files.")),
    "units": (Literal["mm", "in"], key("The units of plain lengths, and of the CAD files.", "mm")),
    **{one.name: (one.table | None, key(one.meaning, None)) for one in DESIGN_KEYS},
    "body": (BodyTable | None, key("The parts' width, bore and features.", None)),
    "operation": (list[dict[str, Any]], key("Each operation writes a program.", [])),
}
JobTable = create_model("JobTable", __base__=Table, **_FIELDS)

# Every table of a job file, by its title in the manual.
TABLES: dict[str, type[Table]] = {
    "The job": JobTable,
    **{title: table for kind in MECHANISMS for title, table in kind.MANUAL},
    "`[vibration]`": VIBRATION_KEY.table,
    "`[body]`; without `width`, also a part's own": BodyTable,
    **{f'A `curve` with `shape = "{shape}"`': table for shape, table in CURVES.items()},
    "A law as a table": LawTable,
    **{f"An `[[operation]]` on a {process} machine": table for process, table in OPERATIONS.items()},
}
