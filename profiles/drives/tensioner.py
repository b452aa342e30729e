"""How far a sprung tensioner must move to take up a drive's slack."""

import numpy as np

from profiles.drives.belt_path import BeltPath, Wheel, tangent_span
from profiles.drives.drive import SolvedDrive
from profiles.drives.idler import round_idler
from profiles.geometry.plane import Floats, Vectors, dot

_ROLLER_SIZE = 0.5  # the tensioner's radius over the smaller pulley's mean radius
_WHOLE_TEETH = 1e-3  # teeth; a path this little longer than a belt still takes that belt
_BISECTIONS = 26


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
    """The stroke of a roller that presses the slack span outwards at its middle, square to its mean direction."""
    last, first, slack_span = path.wheels[-1], path.wheels[0], path.spans[-1]
    angles, still = (path.turning[-1].angle, path.turning[0].angle), np.zeros(len(path.phi))
    start, end = path.ends(len(path.wheels) - 1)
    normals = np.exp(1j * slack_span.normal_angle)
    middle, outward = ((start + end) / 2).mean(), np.exp(1j * slack_span.normal_angle.mean())
    roller = Wheel("the tensioner", middle, round_idler(2 * np.pi * radius))

    def taken_up(centre: Vectors) -> Floats:
        onto = tangent_span(
            last, roller, path.winding, (angles[0], still), centre - last.centre, slack_span.normal_angle
        )
        off = tangent_span(
            roller, first, path.winding, (still, angles[1]), first.centre - centre, slack_span.normal_angle
        )
        wrapped = (
            (onto.leaves.distance - slack_span.leaves.distance)
            + (off.leaves.distance - onto.arrives.distance)
            + (slack_span.arrives.distance - off.arrives.distance)
        )
        return onto.length + off.length + path.winding * wrapped - slack_span.length

    spare = np.maximum(belt_length - path.length, 0)
    # From just touching the span, to where even a point at its middle would take up more than enough.
    low = (dot(start - middle, normals) - radius) / dot(np.asarray(outward), normals)
    high = low + np.sqrt(spare * (2 * slack_span.length + spare))
    for _ in range(_BISECTIONS):
        halfway = (low + high) / 2
        too_far = taken_up(middle + halfway * outward) > spare
        low, high = np.where(too_far, low, halfway), np.where(too_far, halfway, high)
    return float(np.ptp(low))
