"""The charts of an inspection, which its page and its PDF both show."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cam.inspection.teeth import TeethErrors
from pitchline.reports.deviation_map import INSIDE_COLOUR, OUTSIDE_COLOUR, ZONE_COLOUR, DeviationMap
from profiles.geometry.plane import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MICRONS = 1000  # in a mm
_SERIES_COLOURS = "#1f63a8", "#d9730d", "#2d7d4f"


class InspectionChart(NamedTuple):
    """A chart that `draw` puts on a pair of axes. `y_label` comes in the lines that a low chart breaks it into."""

    title: str
    x_label: str
    y_label: tuple[str, ...]
    draw: Callable[["Axes"], None]


def inspection_charts(deviation_map: DeviationMap) -> list[InspectionChart]:
    """List the charts of one part: its unrolled deviations, and then its teeth's errors if any flank was measured."""
    draw = partial(_draw_unrolled, deviation_map)
    charts = [InspectionChart("Unrolled", "distance round the outline, mm", ("deviation, µm",), draw)]
    teeth = deviation_map.evaluation.teeth
    if teeth and not np.isnan(teeth.shifts).all():
        charts += [*_tooth_charts(teeth), _transmission_chart(teeth)]
    return charts


def _tooth_charts(teeth: TeethErrors) -> list[InspectionChart]:
    counted, across = ("gap", "width") if teeth.tooth_map.counts_gaps else ("tooth", "thickness")
    numbers = np.arange(teeth.tooth_map.count) + 1

    def chart(title: str, quantity: str, series: dict[str, Floats]) -> InspectionChart:
        return InspectionChart(title, counted, (quantity, "error, µm"), partial(_draw_lines, numbers, series, ".-"))

    return [
        chart("Single pitch", "single pitch", _by_side(teeth.single_pitch)),
        chart("Cumulative pitch", "cumulative pitch", _by_side(teeth.cumulative_pitch)),
        chart("Size", "size", {across: teeth.width_errors, "depth": teeth.depth_errors, "tip": teeth.tips}),
        chart("Flank form", "flank form", _by_side(teeth.form)),
    ]


def _transmission_chart(teeth: TeethErrors) -> InspectionChart:
    travel, errors = teeth.transmission()
    return InspectionChart(
        title="Transmission error",
        x_label="travel along the pitch curve, mm",
        y_label=("transmission", "error, µm"),
        draw=partial(_draw_lines, travel, _by_side(errors), "-"),
    )


def _by_side(errors: Floats) -> dict[str, Floats]:
    return {"flanks facing back": errors[:, 0], "flanks facing forward": errors[:, 1]}


def _draw_unrolled(deviation_map: DeviationMap, axes: "Axes") -> None:
    evaluation, outside = deviation_map.evaluation, deviation_map.outside
    arc_lengths = evaluation.projection.arc_length[deviation_map.shown]
    microns = _MICRONS * deviation_map.deviations
    if deviation_map.zone.size:
        low, high = _MICRONS * deviation_map.zone
        axes.axhspan(low, high, color=ZONE_COLOUR, alpha=0.12, lw=0, label="tolerance zone")
    axes.plot(arc_lengths, microns, color=INSIDE_COLOUR, lw=0.6, label="deviation; above zero is extra material")
    if outside.any():
        axes.plot(arc_lengths[outside], microns[outside], ".", color=OUTSIDE_COLOUR, ms=3, label="out of tolerance")
    axes.set_xlim(0, evaluation.nominal.outline_field.perimeter)


def _draw_lines(x: np.ndarray, series: dict[str, Floats], style: str, axes: "Axes") -> None:
    for (label, errors), colour in zip(series.items(), _SERIES_COLOURS, strict=False):
        axes.plot(x, _MICRONS * errors, style, color=colour, lw=0.9, ms=4, label=label)
    axes.margins(x=0.01)
    axes.locator_params(axis="x", integer=True)
