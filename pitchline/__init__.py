"""CAD/CAM for timing pulleys and gears, round or not. `__all__` is the public API; everything else is internal.

Lengths are in mm. Names load on first use, so that the command line starts without numpy.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cam.operations.beam import Beam
    from cam.operations.mill import Mill
    from cam.operations.program import Program
    from cam.operations.wire import Wire
    from pitchline.jobs.loading import Design, design
    from pitchline.jobs.new import new_job
    from pitchline.mechanisms.drive.belt_lengths import belt_lengths
    from pitchline.mechanisms.drive.design import Drive, drive
    from pitchline.mechanisms.gears.design import gear, gear_pair
    from pitchline.mechanisms.gears.pair import GearPair
    from pitchline.mechanisms.pulley.design import pulley, sprocket
    from pitchline.mechanisms.vibration.design import VibrationResult, vibration
    from pitchline.parts.catalogues import catalogue
    from pitchline.parts.dxf_curve import dxf_curve
    from pitchline.parts.part import Part
    from pitchline.workbench.server import serve
    from pitchline.workflows.build import build
    from pitchline.workflows.inspect import Inspection, inspect
    from pitchline.workflows.probe_plan import probe_plan
    from pitchline.workflows.programs import gcode, post, verify
    from pitchline.workflows.simulate import simulate_measurement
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

# The module that each public name is loaded from.
_HOMES = {
    "cam.operations.beam": ("Beam",),
    "cam.operations.mill": ("Mill",),
    "cam.operations.program": ("Program",),
    "cam.operations.wire": ("Wire",),
    "pitchline.jobs.loading": ("Design", "design"),
    "pitchline.jobs.new": ("new_job",),
    "pitchline.mechanisms.drive.belt_lengths": ("belt_lengths",),
    "pitchline.mechanisms.drive.design": ("Drive", "drive"),
    "pitchline.mechanisms.gears.design": ("gear", "gear_pair"),
    "pitchline.mechanisms.gears.pair": ("GearPair",),
    "pitchline.mechanisms.pulley.design": ("pulley", "sprocket"),
    "pitchline.mechanisms.vibration.design": ("VibrationResult", "vibration"),
    "pitchline.parts.catalogues": ("catalogue",),
    "pitchline.parts.dxf_curve": ("dxf_curve",),
    "pitchline.parts.part": ("Part",),
    "pitchline.workbench.server": ("serve",),
    "pitchline.workflows.build": ("build",),
    "pitchline.workflows.inspect": ("Inspection", "inspect"),
    "pitchline.workflows.probe_plan": ("probe_plan",),
    "pitchline.workflows.programs": ("gcode", "post", "verify"),
    "pitchline.workflows.simulate": ("simulate_measurement",),
    "profiles.base.checks": ("Check",),
    "profiles.base.errors": ("PitchlineError",),
    "profiles.curves.pitch_curve": ("PitchCurve",),
    "profiles.curves.points": ("Points",),
    "profiles.curves.shapes": ("Circle", "Eccentric", "Ellipse", "Limacon", "Polar", "RoundedPolygon"),
    "profiles.curves.spline": ("PeriodicSpline",),
    "profiles.drives.rig_log": ("RigLog",),
    "profiles.drives.shaft": ("Compensate", "Shaft"),
    "profiles.gears.basic_rack": ("Rack",),
    "profiles.gears.blends": ("Blend",),
    "profiles.gears.yoke": ("Yoke",),
    "profiles.motion.law": ("Law",),
    "profiles.parts.features": ("Features",),
}

_SIBLING_PACKAGES = ("cam", "machines", "profiles")


def _module_hiding(package: str) -> Path | None:
    """The file or folder that `import package` would load in place of ours, found without running it."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return None
    location = Path(spec.origin)
    if spec.submodule_search_locations is not None:
        location = location.parent
    ours = Path(__file__).parents[1] / package
    return None if location.resolve() == ours.resolve() else location


@cache
def _require_own_packages() -> None:
    """Raise an ImportError that names each of the user's modules that hides one of our packages."""
    hiding = {package: str(location) for package in _SIBLING_PACKAGES if (location := _module_hiding(package))}
    if hiding:
        raise ImportError(
            f"pitchline cannot load its own {' and '.join(map(repr, hiding))}, as Python finds "
            f"{' and '.join(hiding.values())} first. Rename {'it' if len(hiding) == 1 else 'them'}."
        )


def _public_name(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            _require_own_packages()
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'pitchline' has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name
    __getattr__ = _public_name


def __dir__() -> list[str]:
    return list(__all__)
