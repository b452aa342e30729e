"""An outline with its deviations magnified, and the charts of an inspection."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from cam.inspection.evaluation import Evaluation
from pitchline.graphics.views import View, round_down
from profiles.geometry.plane import Floats, Indices, Mask, Vectors

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STRETCHES = 1500
_NEEDLE_SHARE = 0.045  # of the part's size, at most, for the largest deviation
_BAND_SHARE = 0.02  # likewise for half the zone, which must not fill the grooves
_BLUE, _ORANGE, _RED, _GREEN = "#1f63a8", "#d9730d", "#c2372b", "#2d7d4f"

Chart = tuple[str, str, str, Callable[["Axes"], None]]  # its title, the labels of x and y, and what draws it


@dataclass(frozen=True, eq=False)
class DeviationMap:
    found: Evaluation

    @cached_property
    def shown(self) -> Indices:
        """The highest and lowest point of each short stretch, in order: few, and no peak is hidden."""
        places, deviations = self.found.placing.reading.place, self.found.deviations
        stretch = (places / self.found.nominal.gauge.lap * _STRETCHES).astype(int)
        order = np.lexsort([deviations, stretch])
        changes = np.diff(stretch[order], prepend=-1, append=-1) != 0
        kept = order[changes[:-1] | changes[1:]]
        return kept[np.argsort(places[kept], kind="stable")]

    @property
    def limits(self) -> Floats:
        rules = self.found.rules
        return rules.zone_centre + np.array([-0.5, 0.5] if rules.tolerance else []) * (rules.tolerance or 0)

    @cached_property
    def magnification(self) -> float:
        needles, band = (
            np.abs(self.found.deviations).max() / _NEEDLE_SHARE,
            np.abs(self.limits).max(initial=1e-5) / _BAND_SHARE,
        )
        return max(1.0, round_down(self.found.nominal.size / np.sqrt(2) / max(needles, band)))

    @cached_property
    def needles(self) -> Vectors:
        """Each one's foot and tip."""
        feet, normals = self.found.feet[self.shown], self.found.placing.reading.normal[self.shown]
        return np.column_stack([feet, feet + normals * self.found.deviations[self.shown] * self.magnification])

    @cached_property
    def outside(self) -> Mask:
        rules = self.found.rules
        return np.abs(self.found.deviations[self.shown] - rules.zone_centre) > (rules.tolerance or np.inf) / 2

    @property
    def worst(self) -> Vectors:
        return self.needles[np.abs(self.found.deviations[self.shown] - self.found.rules.zone_centre).argmax()]

    @cached_property
    def band(self) -> list[Vectors]:
        """The two edges of the zone."""
        gauge = self.found.nominal.gauge
        edges = [(gauge.landmarks + limit * self.magnification * gauge.normals)[::2] for limit in self.limits]
        reach = np.abs(self.limits) * self.magnification
        return [edge[np.abs(gauge.read(edge).distance) >= 0.98 * away] for edge, away in zip(edges, reach, strict=True)]

    @property
    def view(self) -> View:
        return View.around(np.concatenate([self.found.nominal.whole.landmarks, self.needles[:, 1]]), 0.09)

    @property
    def labels(self) -> list[tuple[int, complex]]:
        """The numbers of a dozen teeth, with a place for each."""
        if not self.found.teeth:
            return []
        teeth = self.found.teeth.teeth
        numbers = np.arange(0, teeth.count, -(-teeth.count // 12))
        points, tangents, _ = teeth.track.frame(teeth.positions[numbers])
        inward = 1j * np.sign(self.found.nominal.outline.area) * (teeth.depth + 0.045 * self.found.nominal.size)
        return [(int(k) + 1, complex(point)) for k, point in zip(numbers, points + inward * tangents, strict=True)]

    def charts(self) -> list[Chart]:
        charts: list[Chart] = [("Unrolled", "distance round the outline, mm", "deviation, µm", self._unrolled)]
        if not (teeth := self.found.teeth) or np.isnan(teeth.shifts).all():
            return charts
        each, sides = "gap" if teeth.teeth.gaps else "tooth", ("flanks facing back", "flanks facing forward")
        sizes = {"width" if teeth.teeth.gaps else "thickness": teeth.width, "depth": teeth.depth, "tip": teeth.rim}
        for title, series in (
            ("Single pitch", dict(zip(sides, teeth.single.T, strict=True))),
            ("Cumulative pitch", dict(zip(sides, teeth.cumulative.T, strict=True))),
            ("Size", sizes),
            ("Flank form", dict(zip(sides, teeth.form.T, strict=True))),
        ):
            charts.append(
                (
                    title,
                    each,
                    f"{title.lower()} error, µm",
                    partial(_lines, np.arange(teeth.teeth.count) + 1, series, ".-"),
                )
            )
        places, errors = teeth.transmission()
        draw = partial(_lines, places, dict(zip(sides, errors.T, strict=True)), "-")
        return [*charts, ("Transmission error", "travel along the pitch curve, mm", "transmission error, µm", draw)]

    def _unrolled(self, axes: "Axes") -> None:
        places, microns = self.found.placing.reading.place[self.shown], 1000 * self.found.deviations[self.shown]
        if self.limits.size:
            axes.axhspan(*1000 * self.limits, color=_GREEN, alpha=0.12, lw=0, label="tolerance zone")
        axes.plot(places, microns, color=_BLUE, lw=0.6, label="deviation; above zero is extra material")
        if self.outside.any():
            axes.plot(places[self.outside], microns[self.outside], ".", color=_RED, ms=3, label="out of tolerance")
        axes.set_xlim(0, self.found.nominal.gauge.lap)


def _lines(x: np.ndarray, series: dict[str, Floats], style: str, axes: "Axes") -> None:
    for (label, values), colour in zip(series.items(), (_BLUE, _ORANGE, _GREEN), strict=False):
        axes.plot(x, 1000 * values, style, color=colour, lw=0.9, ms=4, label=label)
    axes.margins(x=0.01)
    axes.locator_params(axis="x", integer=True)
