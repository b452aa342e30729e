"""The values and plots of a drive's section of the report, which `report.html` lays out."""

from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from pitchline.graphics.plots import BLUE, DRIVER_ANGLE, INK, RED, SERIES, plot, zero_line
from pitchline.graphics.views import swept_view
from pitchline.mechanisms.drive.animation import belt_at_rest, film_frames, pitch_lines, turns_shown
from pitchline.mechanisms.drive.design import Drive
from profiles.drives.rig_log import LogComparison

_MOST_POINTS = 3000  # of one line
_CURVATURE_POINTS = 900
_LEAST_RANGE = 0.002  # mm; a plot that zoomed in further would show rounding as if it were motion
_HALF_HEIGHT = 0.6  # of the plot of the belt's length, in slacks
_MARGIN = 0.04  # round the drawing, as a share of its size


def drive_section(drive: Drive, log: LogComparison | None) -> dict[str, Any]:
    """What the template shows of a drive, and of a test rig's `log` against it."""
    return {
        "animation": _animation(drive),
        "summary": drive.summary,
        "clockwise": drive.solved.sense < 0,
        "rows": _pulley_rows(drive),
        "plots": _plots(drive),
        "log": log,
        "log_plots": _log_plots(log) if log else [],
    }


def _animation(drive: Drive) -> dict[str, Any]:
    solved = drive.solved
    wheels = list(zip(solved.path.wheels, pitch_lines(solved), strict=True))
    view = swept_view([(wheel.centre, line) for wheel, line in wheels], _MARGIN)
    return {
        "data": film_frames(solved),
        "view": view,
        "still": belt_at_rest(solved),
        "wheels": [(wheel, drive.parts.get(wheel.name), line) for wheel, line in wheels],
        "belt": solved.belt,
        "turns": turns_shown(solved),
    }


def _pulley_rows(drive: Drive) -> list[dict[str, Any]]:
    motion = drive.motion
    return [
        {
            "name": name,
            "centre": drive.centres[name],
            "curve": curve,
            "teeth": drive.parts[name].teeth if drive.parts else None,
            **{key: motion.get(f"{key} {name}") for key in ("wrap on", "teeth in mesh on", "span after", "ratio to")},
        }
        for name, curve in drive.curves.items()
    ]


def _plots(drive: Drive) -> dict[str, Markup]:
    ratios = partial(_draw_driven_pulleys, drive, "ratio to")
    accelerations = partial(_draw_driven_pulleys, drive, "acceleration of")
    curvatures = partial(_draw_curvature, drive)
    return {
        "Speed ratio": plot(DRIVER_ANGLE, "driver speed over pulley speed", ratios),
        "Acceleration": plot(DRIVER_ANGLE, "rad/s² at a driver speed of 1 rad/s", accelerations),
        "Belt length": plot(DRIVER_ANGLE, "path length, mm", partial(_draw_belt_length, drive)),
        "Curvature": plot("share of the way round the pitch curve", "curvature, 1/mm", curvatures),
    }


def _log_plots(log: LogComparison) -> list[Markup]:
    return [
        plot(DRIVER_ANGLE, "speed ratio", partial(_draw_log_ratio, log)),
        plot(DRIVER_ANGLE, "driven angle less designed, degrees", partial(_draw_log_error, log)),
    ]


def _thinned(count: int) -> slice:
    return slice(None, None, count // _MOST_POINTS + 1)


def _draw_driven_pulleys(drive: Drive, column: str, axes: Axes) -> None:
    motion = drive.motion
    shown = _thinned(len(motion["phi"]))
    _driver, *driven = zip(SERIES, drive.curves, strict=False)
    for colour, name in driven:
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        axes.plot(motion["phi"][shown], motion[f"{column} {name}"][shown].round(4), color=colour, label=f" {name}")


def _draw_belt_length(drive: Drive, axes: Axes) -> None:
    path = drive.solved.path
    shown = _thinned(len(path.phi))
    axes.plot(np.degrees(path.phi[shown]), path.length[shown], color=BLUE)
    middle = (path.length.max() + path.length.min()) / 2
    half_height = _HALF_HEIGHT * max(drive.slack, _LEAST_RANGE)
    axes.set_ylim(middle - half_height, middle + half_height)


def _draw_curvature(drive: Drive, axes: Axes) -> None:
    share = np.linspace(0, 1, _CURVATURE_POINTS)
    for name, curve in drive.curves.items():
        axes.plot(share, curve.curvature(share * curve.length).round(5), label=f" {name}")
    if belt := drive.solved.belt:
        axes.axhline(1 / belt.least_radius, color=RED, ls="--", lw=1, label="the belt's limit")
    zero_line(axes)


def _draw_log_ratio(log: LogComparison, axes: Axes) -> None:
    shown = _thinned(len(log.window_phi))
    axes.plot(log.window_phi[shown], log.designed_ratio[shown], color=INK, lw=1, label="designed")
    axes.plot(log.window_phi[shown], log.measured_ratio[shown], ".", color=BLUE, ms=4, label="in the log")


def _draw_log_error(log: LogComparison, axes: Axes) -> None:
    thinned = np.arange(len(log.phi))[_thinned(len(log.phi))]
    with_extremes = np.union1d(thinned, [log.error.argmin(), log.error.argmax()])
    axes.plot(log.phi[with_extremes], log.error[with_extremes], color=BLUE, lw=0.8)
