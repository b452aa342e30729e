"""A job's pitch curves alone, without the time that teeth and checks take."""

from dataclasses import fields
from typing import Any

from pitchline.jobs.loading import opened
from pitchline.mechanisms.drive.design import SENSES
from pitchline.mechanisms.drive.job import read_shafts
from pitchline.mechanisms.gears.job import pair_arguments
from pitchline.output.atomic import AnyPath
from pitchline.parts.belt_file import any_belt
from pitchline.tables.curves import read_curve
from profiles.curves.pitch_curve import PitchCurve
from profiles.drives.drive import sketch_drive
from profiles.drives.support import outline
from profiles.gears.basic_rack import module_of
from profiles.gears.pair import solve_pair
from profiles.gears.pair_spec import PairSpec
from profiles.geometry.plane import Vectors, to_vectors
from profiles.pulleys.pulley import require_teeth
from profiles.pulleys.sprocket import find_chain

_POINTS = 540


def traced(curve: PitchCurve) -> Vectors:
    return curve.spline.derivative(curve.spline.subdivided(_POINTS))


def sketch(job: AnyPath, text: str) -> list[tuple[complex, Vectors]]:
    """Each curve's axis and points. Only a picture: a sprocket's curve is as long as its chain; no belt is fitted."""
    with opened(job, text) as (table, files):
        if table.drive:
            belt = any_belt(files.belt(table.drive.belt)) if table.drive.belt else None
            wheels = sketch_drive(read_shafts(table.drive, None, files), belt, SENSES[table.drive.turning])
            return [(wheel.centre, to_vectors(outline(wheel.support, _POINTS))) for wheel in wheels]
        if table.gears:
            values = pair_arguments(table.gears, table.yoke, None, files)
            values["module"] = module_of(table.gears.module, table.gears.diametral_pitch)
            keys: dict[str, Any] = {key.name: values.get(key.name) for key in fields(PairSpec)}
            pair = solve_pair(PairSpec(**keys))
            return list(zip((0j, complex(pair.rolling.centre_distance)), map(traced, pair.curves), strict=True))
        if single := table.pulley or table.sprocket:
            require_teeth(single.teeth)
            belt = any_belt(files.belt(table.pulley.belt)).on(single.teeth) if table.pulley else None
            pitch = belt.pitch if belt else find_chain(table.sprocket.chain).pitch if table.sprocket else 0
            source = read_curve(single.curve, "curve", files)
            return [(0j, traced(source.sized(single.teeth * pitch, belt.rim_inset if belt else 0).curve))]
    return []
