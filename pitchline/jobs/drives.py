"""A job's `[drive]` table."""

from functools import partial
from typing import Any

from cam.files.motion import read_log
from pitchline.designs.drives import Drive, drive
from pitchline.jobs import schema
from pitchline.jobs.bodies import read_features
from pitchline.jobs.curves import JobFiles, read_curve
from pitchline.jobs.laws import LAW_KEYS, stated_law
from profiles.base.errors import require_range, within
from profiles.drives.rig_log import LogComparison, RigLog
from profiles.drives.shaft import Compensate, Shaft
from profiles.parts.features import Body


def read_shafts(table: schema.DriveTable, body: Body | None, files: JobFiles) -> list[Shaft]:
    return [_shaft(entry, f"drive.pulley[{k}]", body, files) for k, entry in enumerate(table.pulley, start=1)]


def read_drive(table: schema.DriveTable, body: Body | None, files: JobFiles) -> Drive:
    shafts = read_shafts(table, body, files)
    sizes: dict[str, Any] = {"width": body.width, "bore": body.bore, "features": body.features} if body else {}
    with within("drive"):
        return drive(
            shafts,
            **table.model_dump(exclude={"pulley", "log", "belt"}),
            belt=table.belt and files.belt(table.belt),
            **sizes,
        )


def read_rig_log(table: schema.LogTable, designed: Drive, files: JobFiles) -> LogComparison:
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


def _shaft(table: schema.ShaftTable, place: str, body: Body | None, files: JobFiles) -> Shaft:
    law = stated_law(table, place, files)
    curve = None if table.curve is None else read_curve(table.curve, f"{place}.curve", files, name_file=True)
    features = read_features(table.body, f"{place}.body", body) if table.body else None
    with within(place):
        compensate = Compensate(**table.compensate.model_dump()) if table.compensate else None
        plain = table.model_dump(exclude={"curve", "compensate", "body", *LAW_KEYS})
        if table.body and table.body.bore is not None:
            plain["bore"] = table.body.bore
        return Shaft(curve=curve, law=law, compensate=compensate, features=features, **plain)
