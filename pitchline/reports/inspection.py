"""The report of an inspection."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cam.formats.svg import polyline_data
from cam.inspection.profile import Profile
from pitchline.reports.pages import render
from pitchline.reports.plots import BLUE, GREEN, RED, plot
from pitchline.reports.views import View, round_down
from profiles.plane import Indices, Vectors

_STRETCHES = 1500
_NEEDLE_SHARE = 0.045  # of the part's size, at most, for the largest deviation
_BAND_SHARE = 0.02  # likewise for half the zone, which must not fill the grooves
_MOST_REMARKS = 6


def inspection_report(name: str, profile: Profile, source: str, remarks: Sequence[str]) -> str:
    outline, deviations = profile.nominal.polyline(0.01), profile.deviations
    size = max(np.ptp(outline.real), np.ptp(outline.imag))
    magnification = max(1.0, round_down(2 * size / max(profile.value / _NEEDLE_SHARE, profile.tolerance / _BAND_SHARE)))
    tips = profile.feet + profile.normals * deviations * magnification
    shown = _extremes(profile)
    outside = np.abs(deviations[shown]) > profile.tolerance / 2
    groups = {"inside": shown[~outside], "outside": shown[outside]}
    worst = int(np.abs(deviations).argmax())
    return render(
        "inspection.html",
        name=name,
        profile=profile,
        checks=profile.checks,
        notes=[],
        source=source,
        remarks=[remark[:300] for remark in remarks[:_MOST_REMARKS]],
        angle=np.degrees(profile.alignment.angle),
        magnification=magnification,
        view=View.around(np.concatenate([outline, tips]), 0.09),
        close_up=View.close_up(profile.feet[worst], size / 6),
        worst=tips[worst],
        needles={kind: _needles(profile.feet[group], tips[group]) for kind, group in groups.items()},
        unrolled=plot("distance round the outline, mm", "deviation, µm", lambda axes: _unrolled(axes, profile, shown)),
    )


def _needles(feet: Vectors, tips: Vectors) -> str:
    return "".join(polyline_data(needle) for needle in np.column_stack([feet, tips]))


def _extremes(profile: Profile) -> Indices:
    """The highest and lowest point of each short stretch, in order: a picture that stays small and hides no peak."""
    stretch = (profile.distances / profile.nominal.length.sum() * _STRETCHES).astype(int)
    order = np.lexsort([profile.deviations, stretch])
    changes = np.diff(stretch[order], prepend=-1, append=-1) != 0
    kept = order[changes[:-1] | changes[1:]]
    return kept[np.argsort(profile.distances[kept], kind="stable")]


def _unrolled(axes: Axes, profile: Profile, shown: Indices) -> None:
    distance, microns, half = profile.distances[shown], 1000 * profile.deviations[shown], 500 * profile.tolerance
    axes.axhspan(-half, half, color=GREEN, alpha=0.12, lw=0, label="tolerance zone")
    axes.plot(distance, microns, color=BLUE, lw=0.8, label="deviation; above zero is extra material")
    if (outside := np.abs(microns) > half).any():
        axes.plot(distance[outside], microns[outside], ".", color=RED, ms=3, label="out of tolerance")
    axes.set_xlim(0, profile.nominal.length.sum())
