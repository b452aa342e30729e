"""A job's `[drive]` table."""

from functools import partial
from typing import Any, Literal

from cam.files.motion import read_log
from cam.files.toml_tables import Length, Table
from pitchline.mechanisms.drive.design import Drive, drive
from pitchline.tables.bodies import FeaturesTable, read_features
from pitchline.tables.curves import read_curve
from pitchline.tables.files import JobFiles
from pitchline.tables.keys import key
from pitchline.tables.laws import LAW_KEYS, stated_law
from profiles.base.errors import require_range, within
from profiles.drives.rig_log import LogComparison, RigLog
from profiles.drives.shaft import Compensate, Shaft
from profiles.parts.features import Body

_READINGS_PER_TURN = 0.001, 1e12  # the range allowed
_MOST_REMARKS = 3  # lines of a log's own heading that the report repeats
_LONGEST_SOURCE = 600  # characters of those


class CompensateTable(Table):
    """The keys of an idler that is shaped to keep the belt taut."""

    min_radius: Length | None = key("The idler's minimum radius of curvature.", None, usual="the belt's")
    max_change: Length | None = key("How far the idler may leave its mean radius.", None)
    region: list[list[Length]] | None = key("Where to search for its best place, as [[x0, y0], [x1, y1]].", None)


class ShaftTable(Table):
    """The keys of one `[[drive.pulley]]`."""

    name: str = key("Names the pulley's files.")
    centre: list[Length] | None = key("The pulley's axis, as x, y.", None)
    teeth: int | None = key("The number of teeth, which a drive with a belt needs.", None)
    curve: dict[str, Any] | None = key("The pitch curve.", None, usual="a circle")
    angle: float = key("Turns the pitch curve about its axis.", 0.0, unit="°")
    motion: Any = key("The driven angle, as a formula of phi in radians or a table.", None)
    speed: Any = key("In place of motion: the driven speed over the driver's.", None)
    ratio: Any = key("In place of motion: the driver's speed over the driven one.", None)
    compensate: CompensateTable | None = key("Shapes this pulley to keep the belt taut.", None)
    roller: Length | None = key("The diameter of a plain roller on the belt's back.", None)
    slide: list[float] | None = key("The direction in which the pulley moves to fit the belt.", None)
    bore: Length | None = key("This pulley's bore, in place of the body's.", None)
    body: FeaturesTable | None = key("This pulley's own features.", None)


class LogTable(Table):
    """The keys of `[drive.log]`."""

    file: str = key("A rig's encoder log, to compare with the design.")
    pulley: str | None = key("The pulley that was logged.", None, usual="the driven one")
    per_turn: float | None = key("The encoder's count for one turn.", None, usual="360")
    driver_zero: float | None = key("The reading at driver angle zero.", None, usual="found")
    tolerance: float | None = key("The largest angle error that you accept.", None, unit="°")


class DriveTable(Table):
    """The keys of `[drive]`."""

    pulley: list[ShaftTable] = key("The pulleys in order round the belt, the driver first.")
    belt: str | None = key("The belt. Without one, the result is pitch curves only.", None, choices="@belts")
    clearance: Length = key("Moves each groove's floor and flanks into the metal.", 0.0)
    allowance: Length = key("Added to the outside diameter.", 0.0)
    belt_teeth: int | None = key("The number of teeth on the belt that must fit.", None)
    max_slack: Length | None = key(
        "The most slack that you accept. The build fails if the belt's path varies by more.", None, usual="0.05 warns"
    )
    turning: Literal["counter-clockwise", "clockwise"] = key("The driver's direction.", "counter-clockwise")
    log: LogTable | None = key("A test rig's log.", None)


def read_shafts(table: DriveTable, body: Body | None, files: JobFiles) -> list[Shaft]:
    """The drive's shafts in order. One with features of its own keeps the material of the shared `body`."""
    numbered = enumerate(table.pulley, start=1)
    return [_shaft(shaft, f"drive.pulley[{number}]", body, files) for number, shaft in numbered]


def read_drive(table: DriveTable, body: Body | None, files: JobFiles) -> Drive:
    """Solve the drive that a table describes."""
    shafts = read_shafts(table, body, files)
    arguments = table.model_dump(exclude={"pulley", "log"})
    if table.belt:
        arguments["belt"] = files.belt(table.belt)
    if body:
        arguments |= {"width": body.width, "bore": body.bore, "features": body.features}
    with within("drive"):
        return drive(shafts, **arguments)


def read_rig_log(table: LogTable, designed: Drive, files: JobFiles) -> LogComparison:
    """Read a test rig's log, and compare it with the `designed` drive."""
    with within("drive.log"):
        if table.per_turn is not None:
            require_range("per_turn", table.per_turn, *_READINGS_PER_TURN)
        columns = files.columns(table.file, partial(read_log, pulley=table.pulley, per_turn=table.per_turn))
        driver_zero = table.driver_zero
        if driver_zero and table.per_turn:
            driver_zero = driver_zero * 360 / table.per_turn
        source = " ".join([f"{table.file}.", *columns.remarks[:_MOST_REMARKS]])
        log = RigLog(
            columns.values,
            pulley=table.pulley,
            driver_zero=driver_zero,
            tolerance=table.tolerance,
            source=source[:_LONGEST_SOURCE],
            name_row=columns.name_row,
        )
        with within(files.read[-1]):
            return designed.compare(log)


def _shaft(table: ShaftTable, key_path: str, body: Body | None, files: JobFiles) -> Shaft:
    arguments = table.model_dump(exclude={"curve", "compensate", "body", *LAW_KEYS})
    arguments["law"] = stated_law(table, key_path, files)
    if table.curve is not None:
        arguments["curve"] = read_curve(table.curve, f"{key_path}.curve", files, name_file=True)
    if table.body:
        arguments["features"] = read_features(table.body, f"{key_path}.body", body)
        if table.body.bore is not None:
            arguments["bore"] = table.body.bore
    with within(key_path):
        if table.compensate:
            arguments["compensate"] = Compensate(**table.compensate.model_dump())
        return Shaft(**arguments)
