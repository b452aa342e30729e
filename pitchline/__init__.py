"""CAD/CAM for timing pulleys and gears, round or not. `__all__` is the public API; everything else is internal.

Lengths are in mm. Names load on first use, so that the command line starts without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cam.operations import Mill, Program, Wire
    from pitchline.building import build
    from pitchline.catalogues import catalogue
    from pitchline.drives import Drive, drive
    from pitchline.gears import GearPair, gear, gear_pair
    from pitchline.inspecting import Inspection, inspect, simulate_measurement
    from pitchline.jobs.loading import Design, design
    from pitchline.jobs.starting import new_job
    from pitchline.parts import Part, pulley
    from pitchline.vibrations import VibrationResult, vibration
    from profiles.analysis.rig_log import RigLog
    from profiles.analysis.yoke import Yoke
    from profiles.checks import Check
    from profiles.curves.pitch_curve import PitchCurve
    from profiles.curves.points import Points
    from profiles.curves.shapes import Circle, Eccentric, Ellipse, Limacon, Polar
    from profiles.curves.spline import PeriodicSpline
    from profiles.errors import PitchlineError
    from profiles.synthesis.blends import Blend
    from profiles.synthesis.law import Law
    from profiles.synthesis.shaft import Compensate, Shaft
    from profiles.teeth.rack import Rack

__all__ = [
    "Blend",
    "Check",
    "Circle",
    "Compensate",
    "Design",
    "Drive",
    "Eccentric",
    "Ellipse",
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
    "Shaft",
    "VibrationResult",
    "Wire",
    "Yoke",
    "build",
    "catalogue",
    "design",
    "drive",
    "gear",
    "gear_pair",
    "inspect",
    "new_job",
    "pulley",
    "simulate_measurement",
    "vibration",
]

_HOMES = {
    "cam.operations": ("Mill", "Program", "Wire"),
    "pitchline.building": ("build",),
    "pitchline.catalogues": ("catalogue",),
    "pitchline.inspecting": ("Inspection", "inspect", "simulate_measurement"),
    "pitchline.jobs.loading": ("Design", "design"),
    "pitchline.drives": ("Drive", "drive"),
    "pitchline.gears": ("GearPair", "gear", "gear_pair"),
    "profiles.analysis.yoke": ("Yoke",),
    "profiles.synthesis.blends": ("Blend",),
    "profiles.teeth.rack": ("Rack",),
    "pitchline.vibrations": ("VibrationResult", "vibration"),
    "profiles.analysis.rig_log": ("RigLog",),
    "profiles.synthesis.law": ("Law",),
    "profiles.synthesis.shaft": ("Compensate", "Shaft"),
    "pitchline.jobs.starting": ("new_job",),
    "pitchline.parts": ("Part", "pulley"),
    "profiles.checks": ("Check",),
    "profiles.curves.pitch_curve": ("PitchCurve",),
    "profiles.curves.points": ("Points",),
    "profiles.curves.shapes": ("Circle", "Eccentric", "Ellipse", "Limacon", "Polar"),
    "profiles.curves.spline": ("PeriodicSpline",),
    "profiles.errors": ("PitchlineError",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'pitchline' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
