"""A drive's sections of the report."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pitchline.graphics.plots import BLUE, DRIVER_ANGLE, INK, RED, SERIES, plot
from pitchline.mechanisms.drive.animation import animation
from pitchline.mechanisms.drive.design import Drive
from profiles.drives.rig_log import LogComparison

_MOST_POINTS = 3000
_LEAST_RANGE = 0.002  # mm; a plot that zoomed in further would show rounding as if it were motion


def drive_section(drive: Drive, log: LogComparison | None) -> dict[str, Any]:
    motion = drive.motion
    plots = {
        "Speed ratio": plot(DRIVER_ANGLE, "driver speed over pulley speed", partial(_each_pulley, drive, "ratio to")),
        "Acceleration": plot(
            DRIVER_ANGLE, "rad/s² at a driver speed of 1 rad/s", partial(_each_pulley, drive, "acceleration of")
        ),
        "Belt length": plot(DRIVER_ANGLE, "path length, mm", partial(_length, drive)),
        "Curvature": plot("share of the way round the pitch curve", "curvature, 1/mm", partial(_curvature, drive)),
    }
    rows = [
        {
            "name": name,
            "centre": drive.centres[name],
            "curve": curve,
            "teeth": drive.parts[name].teeth if drive.parts else None,
            **{key: motion.get(f"{key} {name}") for key in ("wrap on", "teeth in mesh on", "span after", "ratio to")},
        }
        for name, curve in drive.curves.items()
    ]
    return {
        "animation": animation(drive),
        "summary": drive.summary,
        "clockwise": drive.solved.sense < 0,
        "rows": rows,
        "plots": plots,
        "log": log,
        "log_plots": log and [plot(DRIVER_ANGLE, label, partial(draw, log)) for label, draw in _LOG_PLOTS.items()],
    }


def _thinned(count: int) -> slice:
    return slice(None, None, count // _MOST_POINTS + 1)


def _each_pulley(drive: Drive, column: str, axes: Axes) -> None:
    motion = drive.motion
    shown = _thinned(len(motion["phi"]))
    for colour, name in list(zip(SERIES, drive.curves, strict=False))[1:]:
        axes.plot(motion["phi"][shown], motion[f"{column} {name}"][shown].round(4), color=colour, label=f" {name}")


def _length(drive: Drive, axes: Axes) -> None:
    path = drive.solved.path
    shown, middle = _thinned(len(path.phi)), (path.length.max() + path.length.min()) / 2
    axes.plot(np.degrees(path.phi[shown]), path.length[shown], color=BLUE)
    axes.set_ylim(middle - 0.6 * max(drive.slack, _LEAST_RANGE), middle + 0.6 * max(drive.slack, _LEAST_RANGE))


def _curvature(drive: Drive, axes: Axes) -> None:
    share = np.linspace(0, 1, 900)
    for name, curve in drive.curves.items():
        axes.plot(share, curve.curvature(share * curve.length).round(5), label=f" {name}")
    if belt := drive.solved.belt:
        axes.axhline(1 / belt.least_radius, color=RED, ls="--", lw=1, label="the belt's limit")
    axes.axhline(0, color="#8593a2", lw=0.8, zorder=1)


def _log_ratio(log: LogComparison, axes: Axes) -> None:
    shown = _thinned(len(log.window_phi))
    axes.plot(log.window_phi[shown], log.designed_ratio[shown], color=INK, lw=1, label="designed")
    axes.plot(log.window_phi[shown], log.measured_ratio[shown], ".", color=BLUE, ms=4, label="in the log")


def _log_error(log: LogComparison, axes: Axes) -> None:
    kept = np.union1d(np.arange(len(log.phi))[_thinned(len(log.phi))], [log.error.argmin(), log.error.argmax()])
    axes.plot(log.phi[kept], log.error[kept], color=BLUE, lw=0.8)


_LOG_PLOTS = {"speed ratio": _log_ratio, "driven angle less designed, degrees": _log_error}
