"""Designing a round gear, or a pair of any shape, for users of the library."""

import numpy as np

from pitchline.mechanisms.gears.pair import GearPair
from pitchline.output.atomic import require_file_name
from pitchline.parts.part import Part, finished_gear
from profiles.base.checks import of_part
from profiles.base.errors import PitchlineError, require_count, within
from profiles.curves.source import CurveSource
from profiles.gears.basic_rack import Rack, module_of
from profiles.gears.blends import Blend
from profiles.gears.checks import check_mesh, check_pair_teeth, check_teeth, unformed
from profiles.gears.gear import NAMES, round_gear
from profiles.gears.pair import SolvedPair, solve_pair
from profiles.gears.pair_bodies import driven_body
from profiles.gears.pair_spec import TEETH, PairSpec
from profiles.gears.tip_relief import meshed_pair
from profiles.gears.tooth_roots import Unformable
from profiles.gears.yoke import Yoke
from profiles.motion.law import Law
from profiles.parts.features import Body, Features

_EXAMPLE_BLEND_RADIUS = 7  # modules; the example in the message about a corner


def gear(
    *,
    teeth: int,
    width: float,
    module: float | None = None,
    diametral_pitch: float | None = None,
    bore: float = 0.0,
    rack: Rack | None = None,
    features: Features | None = None,
    name: str = "gear",
) -> Part:
    """Design a round spur gear. Lengths are in mm.

    The teeth's size is a `module`, or a `diametral_pitch` in teeth per inch of diameter. The `rack` gives their form,
    and the gear is thinned by half of its backlash. `width` is the face width, and a `bore` of 0 is none.
    """
    require_file_name(name)
    require_count("teeth", teeth, *TEETH)
    size = module_of(module, diametral_pitch)
    if size is None:
        raise PitchlineError("the teeth have no size. Give a module or a diametral pitch.", option="module")
    cut = round_gear(name, int(teeth), size, _basic_rack(rack), Body(width, bore, features=features or Features()))
    return finished_gear(cut, check_teeth(cut, "Use more teeth"), ())


def gear_pair(
    *,
    curve: CurveSource | None = None,
    law: Law | None = None,
    teeth: int | None = None,
    module: float | None = None,
    diametral_pitch: float | None = None,
    centre_distance: float | None = None,
    driven_lobes: int | None = None,
    driven_teeth: int | None = None,
    internal: bool = False,
    sweep: float | None = None,
    blend: Blend | None = None,
    yoke: Yoke | None = None,
    rack: Rack | None = None,
    width: float | None = None,
    bore: float = 0.0,
    features: Features | None = None,
    driven_bore: float | None = None,
    driven_features: Features | None = None,
    rim: float | None = None,
    hub: float | None = None,
) -> GearPair:
    """Design the pair of gears for the driver's pitch `curve`, or for a motion `law`. Lengths are in mm.

    `teeth` are the driver's; without them, the result is pitch curves only. The size comes from a `module`, a
    `diametral_pitch` or a `centre_distance`. An `internal` mate is a ring with an outside diameter of `rim`. With a
    `sweep` in degrees, the gears are sectors that close round a `hub`. The driven gear has the driver's `bore` and
    `features` unless it is given its own. docs/gears.md explains each.
    """
    spec = PairSpec(
        curve=curve,
        law=law,
        teeth=teeth,
        module=module_of(module, diametral_pitch),
        centre_distance=centre_distance,
        driven_lobes=driven_lobes,
        driven_teeth=driven_teeth,
        internal=bool(internal),
        sweep=sweep,
        blend=blend,
        yoke=yoke,
    )
    if teeth is None:
        has_body = width or bore or features or driven_features
        if rack or has_body or any(size is not None for size in (driven_bore, rim, hub)):
            raise PitchlineError("a tooth form and a body need teeth. Add `teeth`, or remove them.", option="teeth")
        return _pitch_curves_only(solve_pair(spec))

    rack = _basic_rack(rack)
    if width is None:
        raise PitchlineError("width is missing. With teeth, the gears need one.", option="width")
    driver = Body(width, bore, features=features or Features())
    driven = driven_body(spec, driver, driven_bore, driven_features, rim, hub)
    return _toothed(solve_pair(spec), rack, (driver, driven), hub)


def _basic_rack(rack: Rack | None) -> Rack:
    if not isinstance(rack, Rack | None):
        raise PitchlineError(f"rack is {rack!r}. Give a Rack.", option="rack")
    return rack or Rack()


def _corner_angles(solved: SolvedPair) -> str:
    return ", ".join(f"{np.degrees(corner):.1f}°" for corner in solved.corners)


def _pitch_curves_only(solved: SolvedPair) -> GearPair:
    notes = list(solved.notes)
    if angles := _corner_angles(solved):
        notes.append(f"The pitch curves have a corner in each lobe, at driver angle {angles}. A `blend` rounds it off.")
    return GearPair(solved, Rack(), {}, None, (), tuple(notes))


def _toothed(solved: SolvedPair, rack: Rack, bodies: tuple[Body, Body], hub: float | None) -> GearPair:
    if angles := _corner_angles(solved):
        raise PitchlineError(
            f"the pitch curves have a corner at driver angle {angles}, where no tooth can stand. Round it off with "
            f"`blend`, as in blend = {{ min_radius = {_EXAMPLE_BLEND_RADIUS * solved.module:.2g} }}.",
            driver_angle=solved.corners[0],
        )
    try:
        gears, mesh = meshed_pair(solved, rack, bodies, hub)
    except Unformable:
        return GearPair(solved, rack, {}, None, (unformed(solved, rack),), solved.notes)

    parts = {}
    for name, cut in zip(NAMES, gears, strict=True):
        with within(name, part=name):
            parts[name] = finished_gear(cut, check_pair_teeth(solved, cut), cut.notes)
    checks = list(check_mesh(solved, rack, mesh))
    notes = list(solved.notes)
    for name, part in parts.items():
        checks += of_part(name, part.checks)
        notes += [f"{name}: {note}" for note in part.notes]
    notes += [f"{name} has no room for a timing mark: set it as it is drawn." for name in NAMES if not parts[name].mark]
    if not rack.backlash:
        notes.append("The pair has no backlash, so real gears would bind. Give it some, such as 0.03 × module.")
    return GearPair(solved, rack, parts, mesh, tuple(checks), tuple(notes))
