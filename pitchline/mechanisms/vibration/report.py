"""The values and plots of the report's section on span vibration, which `report.html` lays out."""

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
_CEILING = 1.25  # a plot's height, in highest natural frequencies
_MM_PER_MINUTE = 60_000  # in 1 m/s

# An excitation's name stands on its line, below this share of the plot's height.
_LABELS_BELOW = 0.7
# It stands this share of the way along. Neighbouring orders run close together, so five in a row step back.
_LABEL_ON_SLOPE, _LABEL_ON_LEVEL = 0.97, 0.5
_LABEL_STEP, _LABELS_IN_A_ROW = 0.09, 5


def vibration_section(result: VibrationResult, drive: Drive | None) -> dict[str, Any]:
    """What the template shows of the spans. With a `drive`, it gives speeds in the driver's rpm as well."""
    top_speed = result.critical_speed
    rpm_per_speed = None
    if drive:
        top_speed = min(_HEADROOM * max(result.given.speeds) or np.inf, top_speed)
        driver = next(iter(drive.curves.values()))
        rpm_per_speed = _MM_PER_MINUTE / driver.length
    spans = [
        {
            "span": span,
            "reliability": reliability_index(span.probability),
            "avoid": [speeds for speeds in span.avoid if speeds.first < top_speed],
            "plot": plot("mean belt speed, m/s", "rad/s", partial(_draw_frequencies, result, span, top_speed)),
        }
        for span in result.spans
    ]
    return {
        "result": result,
        "spans": spans,
        "top": top_speed,
        "avoid": [(first, last) for first, last in result.avoid if first < top_speed],
        "rpm": rpm_per_speed,
    }


def _draw_frequencies(result: VibrationResult, span: SpanVibration, top_speed: float, axes: Axes) -> None:
    """A Campbell diagram: each mode with its band of resonance, the excitations, and the speeds to avoid."""
    margin = result.given.margin
    ceiling = _CEILING * span.highest.max()
    for mode, (low, high) in enumerate(zip(span.lowest.T, span.highest.T, strict=True)):
        axes.fill_between(span.sweep, (1 - margin) * low, (1 + margin) * high, color=SERIES[mode], alpha=0.15, lw=0)
        axes.fill_between(span.sweep, low, high, color=SERIES[mode], lw=1.3, label=f"mode {mode + 1}")
    _draw_excitations(span, top_speed, ceiling, axes)
    for number, (first, last) in enumerate(merged(span.avoid)):
        axes.axvspan(first, last, ymax=0.035, color=RED, lw=0, label=None if number else "avoid")
    axes.set(xlim=(0, top_speed), ylim=(0, ceiling))
    lowest_order = min((excitation.per_speed for excitation in span.duty.excitations), default=0)
    if lowest_order:
        # A drive's orders span decades, from the pulleys' turning to the teeth.
        axes.set_ylim(min(lowest_order * top_speed, span.lowest[0, 0]) / 6, 1.5 * ceiling)
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()


def _draw_excitations(span: SpanVibration, top_speed: float, ceiling: float, axes: Axes) -> None:
    speeds = np.linspace(0, top_speed, 200)
    for number, excitation in enumerate(span.duty.excitations):
        frequencies = excitation.at(speeds)
        axes.plot(speeds, frequencies, color=INK, lw=0.8, ls="--", label=None if number else "excitations")
        visible = np.flatnonzero(frequencies < _LABELS_BELOW * ceiling)
        if not visible.size:
            continue
        share = _LABEL_ON_SLOPE if excitation.per_speed else _LABEL_ON_LEVEL
        share -= _LABEL_STEP * (number % _LABELS_IN_A_ROW)
        at = visible[int((visible.size - 1) * share)]
        axes.text(speeds[at], frequencies[at], excitation.name, ha="right", va="bottom", size=8, clip_on=True)
