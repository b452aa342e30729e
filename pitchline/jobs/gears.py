"""A job's `[gears]` and `[yoke]` tables."""

from dataclasses import fields
from typing import Any

from pitchline.designs.gears import GearPair, gear_pair
from pitchline.jobs import schema
from pitchline.jobs.bodies import read_features
from pitchline.jobs.curves import JobFiles, read_curve
from pitchline.jobs.laws import LAW_KEYS, stated_law
from profiles.base.errors import within
from profiles.gears.basic_rack import Rack
from profiles.gears.blends import Blend
from profiles.gears.yoke import Yoke
from profiles.parts.features import Body


def read_gears(table: schema.GearsTable, yoke: schema.YokeTable | None, body: Body | None, files: JobFiles) -> GearPair:
    values = pair_arguments(table, yoke, body, files)
    with within("gears"):
        return gear_pair(**values)


def pair_arguments(
    table: schema.GearsTable, yoke: schema.YokeTable | None, body: Body | None, files: JobFiles
) -> dict[str, Any]:
    values: dict[str, Any] = table.model_dump(exclude={"curve", "blend", "driven_body", *LAW_KEYS}, exclude_none=True)
    form = {key.name: values.pop(key.name) for key in fields(Rack) if key.name in values}
    values["law"] = stated_law(table, "gears", files)
    if table.curve is not None:
        values["curve"] = read_curve(table.curve, "gears.curve", files, name_file=True)
    if table.blend:
        with within("gears.blend"):
            values["blend"] = Blend(**table.blend.model_dump())
    if yoke:
        with within("yoke"):
            values["yoke"] = Yoke(**yoke.model_dump())
    if body:
        values |= {"width": body.width, "bore": body.bore, "features": body.features}
    if own := table.driven_body:
        values |= {"driven_bore": own.bore, "driven_features": read_features(own, "gears.driven_body", body)}
    with within("gears"):
        return values | {"rack": Rack(**form) if form else None}
