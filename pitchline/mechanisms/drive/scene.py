"""A drive's film, plots and figures in the workbench."""

import numpy as np

from pitchline.mechanisms.base.scene import LEAST_CURVATURE_RANGE, LEAST_RATIO_RANGE, Json, MotionView, line_plot
from pitchline.mechanisms.drive.animation import film_frames
from pitchline.mechanisms.drive.design import Drive
from pitchline.output.quantities import quantity

_LEAST_LENGTH_RANGE = 2.0  # µm, of the plot of the belt's length


def drive_view(drive: Drive) -> MotionView:
    """The turning pulleys with their belt, plots against the driver's angle, and the drive's main figures."""
    return {"film": _film(drive), "plots": _plots(drive), "facts": _facts(drive)}


def _film(drive: Drive) -> Json:
    frames = film_frames(drive.solved)
    angles = [np.degrees(wheel["angle"]).round(3).tolist() for wheel in frames["wheels"]]
    teeth: Json = {"pitch": None, "depth": None}
    if belt := drive.solved.belt:
        # The page draws the teeth as dashes of this width along the cord line, and clips their outer half.
        teeth = {"pitch": belt.pitch, "depth": 2 * belt.inner_depth - belt.tooth_height / 2}
    return {"phi": frames["phi"], "angles": angles, "belt": frames | teeth}


def _plots(drive: Drive) -> list[Json]:
    motion = drive.motion
    path = drive.solved.path
    curves = drive.curves
    ratios = {name: motion[f"ratio to {name}"] for name in curves}
    length_change = {"": 1000 * (path.length - path.length.min())}
    curvatures = {
        name: curves[name].curvature(wheel.side * span.leaves.distance)
        for name, wheel, span in zip(curves, path.wheels, path.spans, strict=True)
    }
    return [
        line_plot("Speed ratio", motion["phi"], ratios, LEAST_RATIO_RANGE),
        line_plot("Belt length, change in µm", motion["phi"], length_change, _LEAST_LENGTH_RANGE),
        line_plot("Curvature, 1/mm", motion["phi"], curvatures, LEAST_CURVATURE_RANGE),
    ]


def _facts(drive: Drive) -> list[tuple[str, str]]:
    summary = drive.summary
    facts = [("Slack", quantity(drive.slack, "mm")), ("Belt length", f"{summary['belt_length']:.3f} mm")]
    if belt := drive.solved.belt:
        facts.append(("Belt", f"{belt.name}, {summary.get('belt_teeth', '?')} teeth"))
    return facts
