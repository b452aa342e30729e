"""A job's `[gears]` and `[yoke]` tables."""

from dataclasses import fields
from typing import Any, Literal

from cam.files.toml_tables import Length, Table
from pitchline.tables.bodies import FeaturesTable, read_features
from pitchline.tables.curves import read_curve
from pitchline.tables.job import Job
from pitchline.tables.keys import key
from pitchline.tables.laws import LAW_KEYS, stated_law
from profiles.base.errors import within
from profiles.gears.basic_rack import Rack, module_of
from profiles.gears.blends import Blend
from profiles.gears.pair_spec import PairSpec
from profiles.gears.yoke import Yoke
from profiles.parts.features import Body


class BlendTable(Table):
    """The keys of a blend, which rounds off the corners between lobes."""

    time: float | None = key("The duration of a blend of least kinetic energy.", None, unit="s")
    speed: float | None = key("The speed that goes with that time.", None, usual="1", unit="rad/s")
    min_radius: Length | None = key("The minimum radius of a blend of continuous curvature.", None)


class GearsTable(Table):
    """The keys of `[gears]`."""

    curve: dict[str, Any] | None = key("The driver's pitch curve, in place of a law.", None)
    motion: Any = key("The driven angle, as a formula of phi in radians or a table.", None)
    speed: Any = key("In place of motion: the driven speed over the driver's.", None)
    ratio: Any = key("In place of motion: the driver's speed over the driven one.", None)
    teeth: int | None = key("The driver's teeth. Without them, the result is pitch curves only.", None)
    module: float | None = key("The size of the teeth.", None, unit="mm")
    diametral_pitch: float | None = key("The size of the teeth, in place of a module.", None, unit="1/in")
    centre_distance: Length | None = key("The distance between the axes, in place of a module.", None)
    driven_lobes: int | None = key("The driven gear's lobes, where a curve is given.", None, usual="the driver's")
    driven_teeth: int | None = key("The driven gear's teeth, in place of its lobes.", None)
    internal: bool = key("The driven gear is a ring.", False)
    sweep: float | None = key("The driver's travel, for a pair of sector gears.", None, unit="°")
    blend: BlendTable | None = key("Rounds the corners between lobes.", None)
    pressure_angle: float | None = key("The basic rack's pressure angle.", None, usual="20", unit="°")
    addendum: float | None = key("The teeth's height over the pitch curve.", None, usual="1", unit="modules")
    dedendum: float | None = key("The gaps' depth under the pitch curve.", None, usual="1.25", unit="modules")
    tip_radius: float | None = key(
        "The basic rack's tip radius, which makes the root fillet.", None, usual="0.38", unit="modules"
    )
    backlash: Length | None = key("The pair's backlash, along the pitch curve.", None, usual="0")
    profile_shift: float | None = key(
        "The driver's profile shift. Its mate takes the opposite.", None, usual="0", unit="modules"
    )
    driven_body: FeaturesTable | None = key("The driven gear's own bore and features.", None)
    rim: Length | None = key("A ring's outside diameter.", None, usual="3 modules of wall")
    hub: Length | None = key("The diameter round which a sector gear closes.", None)


class YokeTable(Table):
    """The keys of `[yoke]`."""

    crank: Length = key("The crank's length.")
    window: float = key("The share of the stroke that should be even.", 0.7)
    optimise: Literal["none", "limacon", "free"] = key("Shape the gears for the least ripple.", "none")
    harmonics: int | None = key("The number of harmonics in a free law.", None)


def pair_arguments(job: Job, body: Body | None) -> dict[str, Any]:
    """The arguments of `gear_pair` that a job's tables come to, for gears with this `body`."""
    table = job.required(GearsTable)
    arguments = table.model_dump(exclude={"curve", "blend", "driven_body", *LAW_KEYS}, exclude_none=True)
    tooth_form = {field.name: arguments.pop(field.name) for field in fields(Rack) if field.name in arguments}
    arguments["law"] = stated_law(table, "gears", job.files)
    if table.curve is not None:
        arguments["curve"] = read_curve(table.curve, "gears.curve", job.files, name_file=True)
    if table.blend:
        with within("gears.blend"):
            arguments["blend"] = Blend(**table.blend.model_dump())
    if yoke := job.optional(YokeTable):
        with within("yoke"):
            arguments["yoke"] = Yoke(**yoke.model_dump())
    if body:
        arguments |= {"width": body.width, "bore": body.bore, "features": body.features}
    if table.driven_body:
        arguments["driven_bore"] = table.driven_body.bore
        arguments["driven_features"] = read_features(table.driven_body, "gears.driven_body", body)
    if tooth_form:
        with within("gears"):
            arguments["rack"] = Rack(**tooth_form)
    return arguments


def pair_spec(job: Job) -> PairSpec:
    """What a job says of its pair's pitch curves, leaving out teeth and bodies."""
    arguments = pair_arguments(job, None)
    arguments["module"] = module_of(arguments.get("module"), arguments.get("diametral_pitch"))
    stated: dict[str, Any] = {field.name: arguments.get(field.name) for field in fields(PairSpec)}
    return PairSpec(**stated)
