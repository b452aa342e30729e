"""The keys of a whole job file. Ranges are checked by the values that the keys become."""

from typing import Any, Literal

from cam.files.toml_tables import Table
from pitchline.mechanisms.drive.job import CompensateTable, DriveTable, LogTable, ShaftTable
from pitchline.mechanisms.gears.job import BlendTable, GearsTable, YokeTable
from pitchline.mechanisms.pulley.job import PulleyTable, SprocketTable
from pitchline.mechanisms.vibration.job import VibrationTable
from pitchline.tables.bodies import BodyTable
from pitchline.tables.curves import CURVES
from pitchline.tables.keys import key
from pitchline.tables.laws import LawTable
from pitchline.tables.operations import OPERATIONS


class JobTable(Table):
    format: int = key("Always 1.")
    name: str = key("Names the output files.")
    units: Literal["mm", "in"] = key("Of plain lengths, and of the CAD files.", "mm")
    pulley: PulleyTable | None = key("One timing pulley.", None)
    sprocket: SprocketTable | None = key("One roller-chain sprocket.", None)
    drive: DriveTable | None = key("A belt drive.", None)
    gears: GearsTable | None = key("A gear pair.", None)
    yoke: YokeTable | None = key("A scotch yoke on the driven gear.", None)
    vibration: VibrationTable | None = key("The belt's spans.", None)
    body: BodyTable | None = key("The parts' width, bore and features.", None)
    operation: list[dict[str, Any]] = key("Each writes a program.", [])


# Every table of a job file, by its title in the manual.
TABLES: dict[str, type[Table]] = {
    "The job": JobTable,
    "`[pulley]`": PulleyTable,
    "`[sprocket]`": SprocketTable,
    "`[body]`; without `width`, also a part's own": BodyTable,
    **{f'A `curve` with `shape = "{shape}"`': table for shape, table in CURVES.items()},
    "A law as a table": LawTable,
    "`[drive]`": DriveTable,
    "`[[drive.pulley]]`": ShaftTable,
    "`compensate`": CompensateTable,
    "`[drive.log]`": LogTable,
    "`[gears]`": GearsTable,
    "`blend`": BlendTable,
    "`[yoke]`": YokeTable,
    "`[vibration]`": VibrationTable,
    **{f"An `[[operation]]` on a {process} machine": table for process, table in OPERATIONS.items()},
}
