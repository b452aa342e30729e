"""A gear pair's film, plots and figures in the workbench."""

import numpy as np

from pitchline.mechanisms.base.scene import LEAST_CURVATURE_RANGE, LEAST_RATIO_RANGE, Json, MotionView, line_plot
from pitchline.mechanisms.gears.pair import GearPair

_MOST_FRAMES = 2882  # four turns of the driver in half degrees, with both ends
_INSIDE_ENDS = 1e-6  # rad; at the very ends of a sector, the curvature is that of the curve beyond
_LEAST_CONTACT_RATIO_RANGE = 0.05


def pair_view(pair: GearPair) -> MotionView:
    """The turning gears, plots against the driver's angle, and the pair's main figures."""
    return {"film": film_frames(pair), "plots": _plots(pair), "facts": _facts(pair)}


def film_frames(pair: GearPair) -> Json:
    """For each frame: both gears' `angles` in degrees counter-clockwise, the pitch point's x, and the ratio."""
    motion = pair.motion
    side = pair.solved.rolling.side
    frames = slice(None, None, len(motion["phi"]) // _MOST_FRAMES + 1)
    return {
        "phi": motion["phi"][frames].round(2).tolist(),
        "angles": np.round([motion["phi"], -side * motion["angle of driven"]], 4)[:, frames].tolist(),
        "contact": (side * motion["radius of driver"][frames]).round(3).tolist(),
        "ratio": motion["ratio to driven"][frames].round(3).tolist(),
    }


def _plots(pair: GearPair) -> list[Json]:
    motion = pair.motion
    rolling = pair.solved.rolling
    driver_angles = np.radians(motion["phi"]).clip(_INSIDE_ENDS, rolling.sweep - _INSIDE_ENDS)
    curvatures = dict(zip(pair.curves, rolling.curvatures(driver_angles), strict=True))
    plots = [
        line_plot("Speed ratio", motion["phi"], {"": motion["ratio to driven"]}, LEAST_RATIO_RANGE),
        line_plot("Curvature, 1/mm", motion["phi"], curvatures, LEAST_CURVATURE_RANGE),
    ]
    if mesh := pair.mesh:
        order = mesh.handovers[0].argsort()
        handovers = np.degrees(mesh.handovers[0][order])
        contact_ratio = {"": mesh.contact_ratio[0][order]}
        plots.append(line_plot("Contact ratio", handovers, contact_ratio, _LEAST_CONTACT_RATIO_RANGE))
    return plots


def _facts(pair: GearPair) -> list[tuple[str, str]]:
    facts = [("Centre distance", f"{pair.centre_distance:.4f} mm")]
    if pair.parts:
        facts.append(("Module", f"{pair.solved.module:.5g} mm"))
        facts.append(("Teeth", " and ".join(str(part.teeth) for part in pair.parts.values())))
    if pair.ripple is not None:
        facts.append(("Ripple", f"{100 * pair.ripple:.3f} %"))
    return facts
