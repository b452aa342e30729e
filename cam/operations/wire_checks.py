"""Checks on what a wire is asked to do. Those on the program's text are in `cam.verification`."""

from collections.abc import Sequence

import numpy as np

from cam.setup.workpiece import Workpiece
from cam.toolpaths.cut.contour_pass import ContourPass
from cam.toolpaths.cut.wire_plan import ContourCut
from cam.verification.cut_replay import CutRun
from profiles.base.checks import Check, at_most
from profiles.base.errors import PitchlineError
from profiles.geometry.contour import Contour
from profiles.geometry.offset import offset
from profiles.geometry.plane import at_xy
from profiles.geometry.region import Region
from profiles.geometry.segments import joined

_HUB_CLEARANCE = 1.0  # mm from a hub to the nearest point of the outline, for the wire to pass
_DEEPEST_SKIM = 2  # wire diameters beyond the rough cut; more is solid stock
_MOST_LOST = 2  # times the relief: a point of the wall that is farther from the top face has no wall above it
_ON_PATH = 0.05  # mm from a planned path to the one that was read back
_WALL_ACCURACY = 0.01  # mm


def relief(depth: float, taper: float) -> float:
    """How far a wall `depth` mm high falls back at the top, in mm, with a `taper` in degrees."""
    return depth * np.tan(np.radians(taper))


def require_clear_of_hub(work: Workpiece) -> None:
    """Refuse a workpiece whose hub stands in the way of a wire round its outline."""
    if not work.hub:
        return
    axis_to_outline = -work.outside.signed_distance(np.zeros(1, complex))[0][0]
    if work.hub / 2 > axis_to_outline - _HUB_CLEARANCE:
        problem = "the wire would cut the hub as well as the teeth. Use a smaller hub, or mill the part."
        raise PitchlineError(problem, part=work.name)


def check_skims(contour_passes: Sequence[Sequence[ContourPass]], wire: float) -> Check:
    """Fail if a last skim goes where its rough cut did not fit. `contour_passes` holds each contour's passes."""
    farthest = 0.0
    place = None
    for passes in contour_passes:
        points = passes[-1].loop.start
        distances = passes[0].loop.nearest(points).distance
        if distances.max() > farthest:
            farthest = float(distances.max())
            place = complex(points[distances.argmax()])
    problem = (
        f"The rough cut does not fit in near {at_xy(place or 0j)}, so a skim would cut {farthest:.2f} mm of solid "
        "stock. Use a thinner wire, or a smaller first offset."
    )
    return at_most(
        "skim in solid stock", farthest, _DEEPEST_SKIM * wire, problem, code="skim-in-solid-stock", where=place
    )


def check_unattended(runs: Sequence[CutRun], cuts: Sequence[ContourCut]) -> Check:
    """Check that the `runs` that were read back rough all the contours to their tabs before they first stop."""
    unattended = joined([run.paths for run in runs if run.state.stops == runs[0].state.stops])
    late = []
    for cut in cuts:
        rough = cut.passes[0]
        wanted = rough.between(cut.site.first.wall, cut.site.last.wall)
        if unattended.nearest(wanted.middle).distance.max() > rough.control_offset + _ON_PATH:
            late.append(cut.site.start)
    where = late[0] if late else None
    problem = f"The program stops before it has roughed the contour that starts at {at_xy(where or 0j)}."
    return at_most("roughed after a stop", len(late), 0, problem, "", code="roughed-after-a-stop", where=where)


def check_relief(contours: Sequence[Contour], depth: float, taper: float) -> Check:
    """Warn where two tapered walls meet under the top face, so that the part is not as drawn.

    The `taper` is in degrees. One that makes a whole contour vanish, split or join another is refused.
    """
    fall_back = relief(depth, taper)
    walls = Region.of([contour.reversed() for contour in contours])
    top_face = offset(walls, fall_back)
    if len(top_face) != len(contours):
        problem = f"a taper of {taper:g}° takes {fall_back:.2f} mm off each wall, so that walls meet. Use less."
        raise PitchlineError(problem, option="taper")
    points = walls.polyline(_WALL_ACCURACY)
    distances = Region.of(top_face).nearest(points).distance
    place = points[distances.argmax()]
    problem = f"The tapered walls meet under the top face near {at_xy(place)}. Use less taper."
    return at_most(
        "lost at the top face",
        distances.max(),
        _MOST_LOST * fall_back,
        problem,
        otherwise="warn",
        code="lost-at-the-top-face",
        where=place,
    )
