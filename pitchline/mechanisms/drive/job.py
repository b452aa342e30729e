"""A job's `[drive]` table."""

from functools import partial
from typing import Any, Literal

from cam.files.motion import read_log
from cam.files.toml_tables import Length, Table
from pitchline.mechanisms.drive.design import Drive, drive
from pitchline.tables.bodies import FeaturesTable, read_features
from pitchline.tables.curves import JobFiles, read_curve
from pitchline.tables.keys import key
from pitchline.tables.laws import LAW_KEYS, stated_law
from profiles.base.errors import require_range, within
from profiles.drives.rig_log import LogComparison, RigLog
from profiles.drives.shaft import Compensate, Shaft
from profiles.parts.features import Body


class CompensateTable(Table):
    min_radius: Length | None = key("The idler's least radius of curvature.", None, usual="the belt's")
    max_change: Length | None = key("How far it may leave its mean radius.", None)
    region: list[list[Length]] | None = key("[[x0, y0], [x1, y1]]: where to search for its best place.", None)


class ShaftTable(Table):
    name: str = key("Names its files.")
    centre: list[Length] | None = key("Its axis, as x, y.", None)
    teeth: int | None = key("Needed with a belt.", None)
    curve: dict[str, Any] | None = key("The pitch curve.", None, usual="a circle")
    angle: float = key("Turns its curve.", 0.0, unit="°")
    motion: Any = key("The driven angle, as a formula of phi in radians or a table.", None)
    speed: Any = key("In place of motion: the driven speed over the driver's.", None)
    ratio: Any = key("In place of motion: the driver's speed over the driven one.", None)
    compensate: CompensateTable | None = key("Shapes it to keep the belt taut.", None)
    roller: Length | None = key("The diameter of a plain roller on the belt's back.", None)
    slide: list[float] | None = key("The direction in which it moves to fit the belt.", None)
    bore: Length | None = key("In place of the body's.", None)
    body: FeaturesTable | None = key("Its own features.", None)


class LogTable(Table):
    file: str = key("A rig's encoder log, to compare with the design.")
    pulley: str | None = key("Which one was logged.", None, usual="the driven one")
    per_turn: float | None = key("Readings for one turn.", None, usual="360")
    driver_zero: float | None = key("The reading at driver angle zero.", None, usual="found")
    tolerance: float | None = key("The angle error allowed.", None, unit="°")


class DriveTable(Table):
    pulley: list[ShaftTable] = key("In order round the belt, the driver first.")
    belt: str | None = key("Without one, the result is pitch curves only.", None, choices="@belts")
    clearance: Length = key("Moves each groove's floor and flanks into the metal.", 0.0)
    allowance: Length = key("Added to the outside diameter.", 0.0)
    belt_teeth: int | None = key("The belt to fit.", None)
    max_slack: Length | None = key("More fails.", None, usual="0.05 warns")
    turning: Literal["counter-clockwise", "clockwise"] = key("The driver's direction.", "counter-clockwise")
    log: LogTable | None = key("A test rig's log.", None)


def read_shafts(table: DriveTable, body: Body | None, files: JobFiles) -> list[Shaft]:
    return [_shaft(entry, f"drive.pulley[{k}]", body, files) for k, entry in enumerate(table.pulley, start=1)]


def read_drive(table: DriveTable, body: Body | None, files: JobFiles) -> Drive:
    shafts = read_shafts(table, body, files)
    sizes: dict[str, Any] = {"width": body.width, "bore": body.bore, "features": body.features} if body else {}
    with within("drive"):
        return drive(
            shafts,
            **table.model_dump(exclude={"pulley", "log", "belt"}),
            belt=table.belt and files.belt(table.belt),
            **sizes,
        )


def read_rig_log(table: LogTable, designed: Drive, files: JobFiles) -> LogComparison:
    with within("drive.log"):
        if table.per_turn is not None:
            require_range("per_turn", table.per_turn, 0.001, 1e12)
        found = files.columns(table.file, partial(read_log, pulley=table.pulley, per_turn=table.per_turn))
        zero = table.driver_zero
        log = RigLog(
            found.values,
            pulley=table.pulley,
            driver_zero=zero * 360 / table.per_turn if zero and table.per_turn else zero,
            tolerance=table.tolerance,
            source=" ".join([f"{table.file}.", *found.remarks[:3]])[:600],
            name_row=found.name_row,
        )
        with within(files.read[-1]):
            return designed.compare(log)


def _shaft(table: ShaftTable, place: str, body: Body | None, files: JobFiles) -> Shaft:
    law = stated_law(table, place, files)
    curve = None if table.curve is None else read_curve(table.curve, f"{place}.curve", files, name_file=True)
    features = read_features(table.body, f"{place}.body", body) if table.body else None
    with within(place):
        compensate = Compensate(**table.compensate.model_dump()) if table.compensate else None
        plain = table.model_dump(exclude={"curve", "compensate", "body", *LAW_KEYS})
        if table.body and table.body.bore is not None:
            plain["bore"] = table.body.bore
        return Shaft(curve=curve, law=law, compensate=compensate, features=features, **plain)
