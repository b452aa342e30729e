"""The report's sections on span vibration."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pitchline.graphics.plots import INK, RED, SERIES, plot
from pitchline.mechanisms.drive.design import Drive
from pitchline.mechanisms.vibration.design import VibrationResult
from profiles.vibration.resonance import reliability_index
from profiles.vibration.spans import SpanVibration, merged

_HEADROOM = 1.5  # a drive's plots run to this many times its top speed


def vibration_section(result: VibrationResult, drive: Drive | None) -> dict[str, Any]:
    top = min(_HEADROOM * max(result.given.speeds) or np.inf, result.critical_speed) if drive else result.critical_speed
    spans = [
        {
            "span": span,
            "reliability": reliability_index(span.probability),
            "avoid": [found for found in span.avoid if found.first < top],
            "plot": plot("mean belt speed, m/s", "rad/s", partial(_against_speed, result, span, top)),
        }
        for span in result.spans
    ]
    return {
        "result": result,
        "spans": spans,
        "top": top,
        "avoid": [(first, last) for first, last in result.avoid if first < top],
        "rpm": drive and 60_000 / next(iter(drive.curves.values())).length,
    }


def _against_speed(result: VibrationResult, span: SpanVibration, top: float, axes: Axes) -> None:
    margin, ceiling = result.given.margin, 1.25 * span.highest.max()
    for mode, (low, high) in enumerate(zip(span.lowest.T, span.highest.T, strict=True)):
        axes.fill_between(span.sweep, (1 - margin) * low, (1 + margin) * high, color=SERIES[mode], alpha=0.15, lw=0)
        axes.fill_between(span.sweep, low, high, color=SERIES[mode], lw=1.3, label=f"mode {mode + 1}")
    for number, excitation in enumerate(span.duty.excitations):
        speeds = np.linspace(0, top, 200)
        line = excitation.at(speeds)
        axes.plot(speeds, line, color=INK, lw=0.8, ls="--", label=None if number else "excitations")
        # Staggered, as neighbouring orders run close together.
        at = np.flatnonzero(line < 0.7 * ceiling)
        if at.size:
            named = at[int((at.size - 1) * ((0.97 if excitation.per_speed else 0.5) - 0.09 * (number % 5)))]
            axes.text(speeds[named], line[named], excitation.name, ha="right", va="bottom", size=8, clip_on=True)
    for number, (first, last) in enumerate(merged(span.avoid)):
        axes.axvspan(first, last, ymax=0.035, color=RED, lw=0, label=None if number else "avoid")
    axes.set(xlim=(0, top), ylim=(0, ceiling))
    if slowest := min((e.per_speed for e in span.duty.excitations), default=0):
        # A drive's orders span decades, from the pulleys' turning to the teeth.
        axes.set_ylim(min(slowest * top, span.lowest[0, 0]) / 6, 1.5 * ceiling)
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
