"""A job's pitch curves alone, without the time that teeth and checks take."""

from dataclasses import fields, replace
from typing import Any

from pitchline.drives import SENSES
from pitchline.jobs.belts import any_belt
from pitchline.jobs.curves import read_curve
from pitchline.jobs.drives import read_shafts
from pitchline.jobs.gears import pair_arguments
from pitchline.jobs.loading import opened
from pitchline.outputs import AnyPath
from profiles.curves.pitch_curve import PitchCurve
from profiles.synthesis.drive import solve_drive
from profiles.synthesis.pair import solve_pair
from profiles.synthesis.pair_spec import PairSpec
from profiles.teeth.pulley import require_teeth
from profiles.teeth.rack import module_of
from profiles.teeth.sprocket import find_chain


def sketch(job: AnyPath, text: str) -> list[tuple[complex, PitchCurve]]:
    """Each with its axis. It is only a picture: a sprocket's curve is as long as its chain, and no belt is fitted."""
    with opened(job, text) as (table, files):
        if table.drive:
            belt = any_belt(files.belt(table.drive.belt)) if table.drive.belt else None
            shafts = [replace(shaft, slide=None) for shaft in read_shafts(table.drive, None, files)]
            solved = solve_drive(shafts, belt, None, SENSES[table.drive.turning], 0.0)
            return [(wheel.centre, sized.curve) for wheel, sized in zip(solved.path.wheels, solved.curves, strict=True)]
        if table.gears:
            values = pair_arguments(table.gears, table.yoke, None, files)
            values["module"] = module_of(table.gears.module, table.gears.diametral_pitch)
            keys: dict[str, Any] = {key.name: values.get(key.name) for key in fields(PairSpec)}
            pair = solve_pair(PairSpec(**keys))
            return list(zip((0j, complex(pair.rolling.centre_distance)), pair.curves, strict=True))
        if single := table.pulley or table.sprocket:
            require_teeth(single.teeth)
            belt = any_belt(files.belt(table.pulley.belt)).on(single.teeth) if table.pulley else None
            pitch = belt.pitch if belt else find_chain(table.sprocket.chain).pitch if table.sprocket else 0
            source = read_curve(single.curve, "curve", files)
            return [(0j, source.sized(single.teeth * pitch, belt.rim_inset if belt else 0).curve)]
    return []
