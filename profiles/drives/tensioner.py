"""How far a sprung tensioner must move to take up a drive's slack."""

import numpy as np

from profiles.base.errors import PitchlineError
from profiles.drives.belt_path import BeltPath, Wheel, tangent_span
from profiles.drives.drive import SolvedDrive
from profiles.drives.support import round_support
from profiles.geometry.plane import Floats, Vectors, dot

_ROLLER_SIZE = 0.5  # the tensioner's radius over the smaller pulley's mean radius
_WHOLE_TEETH = 1e-3  # teeth; a path this little longer than a belt still takes that belt
_BISECTIONS = 26  # narrows 100 mm to about a nanometre


def needed_travel(solved: SolvedDrive) -> float | None:
    """The stroke in mm of the sprung tensioner that a drive of two pulleys needs. None for any other drive.

    It is for the belt that was named, or else for the shortest that goes round.
    """
    path, belt = solved.path, solved.belt
    if len(path.wheels) > 2 or any(entry.shaft.compensate for entry in solved.shafts):
        return None
    belt_length = path.length.max()
    if belt:
        teeth = solved.belt_teeth or np.ceil(belt_length / belt.pitch - _WHOLE_TEETH)
        belt_length = belt.pitch * teeth
    smaller_radius = min(entry.length for entry in solved.shafts) / (2 * np.pi)
    return tensioner_travel(path, belt_length, _ROLLER_SIZE * smaller_radius)


def tensioner_travel(path: BeltPath, belt_length: float, radius: float) -> float:
    """The stroke of a roller of that `radius` which keeps a belt of `belt_length` taut on the path. All are in mm.

    The roller presses the slack span outwards at its middle, and moves square to that span's mean direction.
    """
    slack_span = path.spans[-1]
    start, end = path.ends(len(path.wheels) - 1)
    middle = ((start + end) / 2).mean()
    outward = np.exp(1j * slack_span.normal_angle.mean())
    normals = np.exp(1j * slack_span.normal_angle)
    roller = Wheel("the tensioner", middle, round_support(2 * np.pi * radius))
    spare = np.maximum(belt_length - path.length, 0)

    # At each driver angle, its position lies between where it just touches the span, and where even a point at the
    # span's middle would take up more than enough.
    low = (dot(start - middle, normals) - radius) / dot(np.asarray(outward), normals)
    high = low + np.sqrt(spare * (2 * slack_span.length + spare))
    for _ in range(_BISECTIONS):
        halfway = (low + high) / 2
        too_far = _taken_up(path, roller, middle + halfway * outward) > spare
        low = np.where(too_far, low, halfway)
        high = np.where(too_far, halfway, high)
    return float(np.ptp(low))


def _taken_up(path: BeltPath, roller: Wheel, centre: Vectors) -> Floats:
    """How much longer the path is with the `roller` in its slack span, at a `centre` for each driver angle."""
    last, driver = path.wheels[-1], path.wheels[0]
    straight = path.spans[-1]
    alpha = straight.normal_angle
    still = np.zeros(len(path.phi))  # a round roller's angle does not matter
    try:
        onto = tangent_span(last, roller, path.winding, (path.turning[-1].angle, still), centre - last.centre, alpha)
        off = tangent_span(roller, driver, path.winding, (still, path.turning[0].angle), driver.centre - centre, alpha)
    except PitchlineError as refusal:
        if refusal.part == roller.name:  # which is no part of the design
            refusal.part = last.name
        raise
    more_on_last = onto.leaves.distance - straight.leaves.distance
    on_roller = off.leaves.distance - onto.arrives.distance
    more_on_driver = straight.arrives.distance - off.arrives.distance
    return onto.length + off.length + path.winding * (more_on_last + on_roller + more_on_driver) - straight.length
