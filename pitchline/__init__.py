"""CAD/CAM for timing pulleys and gears, round or not. `__all__` is the public API; everything else is internal.

Lengths are in mm. Names load on first use, so that the command line starts without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cam.operations.beam import Beam
    from cam.operations.mill import Mill
    from cam.operations.program import Program
    from cam.operations.wire import Wire
    from pitchline.building import build
    from pitchline.catalogues import catalogue
    from pitchline.drawn_curves import dxf_curve
    from pitchline.drives import Drive, drive
    from pitchline.gears import GearPair, gear, gear_pair
    from pitchline.inspecting import Inspection, inspect
    from pitchline.jobs.loading import Design, design
    from pitchline.jobs.starting import new_job
    from pitchline.parts import Part
    from pitchline.probing import probe_plan
    from pitchline.programs import gcode, post, verify
    from pitchline.pulleys import pulley, sprocket
    from pitchline.round_drives import belt_lengths
    from pitchline.simulating import simulate_measurement
    from pitchline.vibrations import VibrationResult, vibration
    from pitchline.workbench.server import serve
    from profiles.base.checks import Check
    from profiles.base.errors import PitchlineError
    from profiles.curves.pitch_curve import PitchCurve
    from profiles.curves.points import Points
    from profiles.curves.shapes import Circle, Eccentric, Ellipse, Limacon, Polar, RoundedPolygon
    from profiles.curves.spline import PeriodicSpline
    from profiles.drives.rig_log import RigLog
    from profiles.drives.shaft import Compensate, Shaft
    from profiles.gears.basic_rack import Rack
    from profiles.gears.blends import Blend
    from profiles.gears.yoke import Yoke
    from profiles.motion.law import Law
    from profiles.parts.features import Features

__all__ = [
    "Beam",
    "Blend",
    "Check",
    "Circle",
    "Compensate",
    "Design",
    "Drive",
    "Eccentric",
    "Ellipse",
    "Features",
    "GearPair",
    "Inspection",
    "Law",
    "Limacon",
    "Mill",
    "Part",
    "PeriodicSpline",
    "PitchCurve",
    "PitchlineError",
    "Points",
    "Polar",
    "Program",
    "Rack",
    "RigLog",
    "RoundedPolygon",
    "Shaft",
    "VibrationResult",
    "Wire",
    "Yoke",
    "belt_lengths",
    "build",
    "catalogue",
    "design",
    "drive",
    "dxf_curve",
    "gcode",
    "gear",
    "gear_pair",
    "inspect",
    "new_job",
    "post",
    "probe_plan",
    "pulley",
    "serve",
    "simulate_measurement",
    "sprocket",
    "verify",
    "vibration",
]

_HOMES = {
    "cam.operations.beam": ("Beam",),
    "cam.operations.mill": ("Mill",),
    "cam.operations.program": ("Program",),
    "cam.operations.wire": ("Wire",),
    "pitchline.programs": ("gcode", "post", "verify"),
    "pitchline.building": ("build",),
    "pitchline.catalogues": ("catalogue",),
    "pitchline.inspecting": ("Inspection", "inspect"),
    "pitchline.simulating": ("simulate_measurement",),
    "pitchline.probing": ("probe_plan",),
    "pitchline.jobs.loading": ("Design", "design"),
    "pitchline.drives": ("Drive", "drive"),
    "pitchline.gears": ("GearPair", "gear", "gear_pair"),
    "profiles.gears.yoke": ("Yoke",),
    "profiles.gears.blends": ("Blend",),
    "profiles.gears.basic_rack": ("Rack",),
    "pitchline.vibrations": ("VibrationResult", "vibration"),
    "profiles.drives.rig_log": ("RigLog",),
    "profiles.motion.law": ("Law",),
    "profiles.drives.shaft": ("Compensate", "Shaft"),
    "pitchline.jobs.starting": ("new_job",),
    "pitchline.parts": ("Part",),
    "pitchline.workbench.server": ("serve",),
    "pitchline.pulleys": ("pulley", "sprocket"),
    "pitchline.round_drives": ("belt_lengths",),
    "pitchline.drawn_curves": ("dxf_curve",),
    "profiles.parts.features": ("Features",),
    "profiles.base.checks": ("Check",),
    "profiles.curves.pitch_curve": ("PitchCurve",),
    "profiles.curves.points": ("Points",),
    "profiles.curves.shapes": ("Circle", "Eccentric", "Ellipse", "Limacon", "Polar", "RoundedPolygon"),
    "profiles.curves.spline": ("PeriodicSpline",),
    "profiles.base.errors": ("PitchlineError",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'pitchline' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
