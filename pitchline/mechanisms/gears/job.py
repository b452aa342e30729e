"""A job's `[gears]` and `[yoke]` tables."""

from dataclasses import fields
from typing import Any, Literal

from cam.files.toml_tables import Length, Table
from pitchline.mechanisms.gears.design import GearPair, gear_pair
from pitchline.tables.bodies import FeaturesTable, read_features
from pitchline.tables.curves import JobFiles, read_curve
from pitchline.tables.keys import key
from pitchline.tables.laws import LAW_KEYS, stated_law
from profiles.base.errors import within
from profiles.gears.basic_rack import Rack
from profiles.gears.blends import Blend
from profiles.gears.yoke import Yoke
from profiles.parts.features import Body


class BlendTable(Table):
    time: float | None = key("For the blend of least kinetic energy.", None, unit="s")
    speed: float | None = key("The speed for that time.", None, usual="1", unit="rad/s")
    min_radius: Length | None = key("For the blend of continuous curvature.", None)


class GearsTable(Table):
    curve: dict[str, Any] | None = key("The driver's pitch curve, in place of a law.", None)
    motion: Any = key("The driven angle, as a formula of phi in radians or a table.", None)
    speed: Any = key("In place of motion: the driven speed over the driver's.", None)
    ratio: Any = key("In place of motion: the driver's speed over the driven one.", None)
    teeth: int | None = key("On the driver. Without, the result is pitch curves only.", None)
    module: float | None = key("The size of the teeth.", None, unit="mm")
    diametral_pitch: float | None = key("In place of a module.", None, unit="1/in")
    centre_distance: Length | None = key("In place of a module.", None)
    driven_lobes: int | None = key("With a curve.", None, usual="the driver's")
    driven_teeth: int | None = key("In place of driven lobes.", None)
    internal: bool = key("The driven gear is a ring.", False)
    sweep: float | None = key("The driver's travel, for a pair of segments.", None, unit="°")
    blend: BlendTable | None = key("Rounds the corners between lobes.", None)
    pressure_angle: float | None = key("Of the rack.", None, usual="20", unit="°")
    addendum: float | None = key("Tooth height over the pitch curve.", None, usual="1", unit="modules")
    dedendum: float | None = key("Gap depth under it.", None, usual="1.25", unit="modules")
    tip_radius: float | None = key("The rack's, which makes the root fillet.", None, usual="0.38", unit="modules")
    backlash: Length | None = key("Of the pair, along the pitch curve.", None, usual="0")
    profile_shift: float | None = key("The driver's; its mate takes the opposite.", None, usual="0", unit="modules")
    driven_body: FeaturesTable | None = key("The driven gear's own bore and features.", None)
    rim: Length | None = key("A ring's outside diameter.", None, usual="3 modules of wall")
    hub: Length | None = key("The diameter round which a segment closes.", None)


class YokeTable(Table):
    crank: Length = key("The crank's length.")
    window: float = key("The share of the stroke that should be even.", 0.7)
    optimise: Literal["none", "limacon", "free"] = key("Shape the gears for the least ripple.", "none")
    harmonics: int | None = key("Of a free law.", None)


def read_gears(table: GearsTable, yoke: YokeTable | None, body: Body | None, files: JobFiles) -> GearPair:
    values = pair_arguments(table, yoke, body, files)
    with within("gears"):
        return gear_pair(**values)


def pair_arguments(table: GearsTable, yoke: YokeTable | None, body: Body | None, files: JobFiles) -> dict[str, Any]:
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
