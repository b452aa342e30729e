"""Which tooth, and which part of it, lies at each distance round an outline."""

import numpy as np
from scipy.spatial import KDTree

from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.spline import PeriodicSpline
from profiles.curves.track import Track
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, cross, dot, to_xy

OTHER, FLANK, TIP, ROOT = range(4)

_SAMPLES_PER_TOOTH = 160
_FLANKS = {True: (0.3, 0.8), False: (0.25, 0.93)}  # shares of the depth, in a gap and on a gear's tooth
_LEVEL = 0.97  # the cosine between the normals of a tip or root and of the pitch curve
_HARMONICS = 8192
_FEWEST_TEETH = 6


class ToothMap:
    """Tables for evenly spaced samples of the outline. `positions` are of teeth, or of `gaps`, along the pitch curve.

    Flank 2k + 1 is the side of position k whose normal points forwards, and 2k the other. A tip or root between two
    positions has the number of the first. `lever` is the deviation that a shift of 1 along the pitch curve makes.
    """

    def __init__(self, outline: Contour, curve: PitchCurve, positions: Floats, gaps: bool) -> None:
        self.track, self.gaps, self.count, lap = Track(curve), gaps, len(positions), curve.length
        self.round, self.spacing = bool(curve.circle), outline.length.sum() / (_SAMPLES_PER_TOOTH * self.count)
        self.points, self.normals = outline.at_distance(np.arange(0.5, _SAMPLES_PER_TOOTH * self.count) * self.spacing)
        self.positions = np.sort(positions % lap)
        steps = np.diff(self.positions, append=self.positions[0] + lap)
        self.closed = bool(steps.max() < 1.5 * np.median(steps))
        if not self.closed:
            self.positions = np.roll(self.positions, -1 - int(steps.argmax()))
        self.pitch, first = float(np.median(steps)), self.positions[0]

        guesses = np.linspace(0, lap, 20 * self.count)
        near = guesses[KDTree(to_xy(self.track.frame(guesses)[0])).query(to_xy(self.points))[1]]
        along, height = self.track.locate(self.points, near)
        _, tangent, curvature = self.track.frame(along)
        self.outward = outward = np.sign(outline.area)
        self.lever, self.upright = (
            dot(self.normals, tangent) * (1 + curvature * height),
            outward * cross(self.normals, tangent),
        )
        along, self.height = (along - first + self.pitch / 2) % lap - self.pitch / 2, outward * height
        marks = (self.positions - first) % lap
        nearest = np.searchsorted((marks[1:] + marks[:-1]) / 2, along)
        toothed = np.abs(along - marks[nearest]) <= (0.75 if self.closed else 0.5) * self.pitch
        toothed &= np.abs(self.height) < self.pitch
        lows, highs = np.full(self.count, np.inf), np.full(self.count, -np.inf)
        np.minimum.at(lows, nearest[toothed], self.height[toothed])
        np.maximum.at(highs, nearest[toothed], self.height[toothed])
        low, high = np.median(lows), np.median(highs)  # a segment's end teeth run on into its back
        share, (bottom, top) = (self.height - low) / (high - low), _FLANKS[gaps]
        self.level = 0.0 if low < 0 < high else (low + high) / 2
        self.depth, self.top = float(high - low), float(high)
        flat = toothed & (self.upright > _LEVEL)
        flank = toothed & (bottom < share) & (share < top) & (np.abs(self.lever) > 0.4)
        self.kind = np.select([flank, flat & (share > 0.9), flat & (np.abs(share) < 0.1)], [FLANK, TIP, ROOT], OTHER)
        between = (np.searchsorted(marks, along) - 1) % self.count
        self.number = np.select(
            [flank, self.kind == (ROOT if gaps else TIP)], [2 * nearest + (self.lever > 0), nearest], between
        )

    def at(self, places: Floats) -> Indices:
        return (places / self.spacing).astype(np.intp).clip(0, len(self.kind) - 1)

    @property
    def widths(self) -> Floats:
        """The chord of each tooth or gap at the measuring level."""
        above = self.height - self.level
        k = np.flatnonzero((above * np.roll(above, -1) <= 0) & (self.kind == FLANK))
        after, ends = (k + 1) % len(above), np.full(2 * self.count, np.nan, complex)
        ends[self.number[k]] = self.points[k] + (self.points[after] - self.points[k]) * above[k] / (
            above[k] - above[after]
        )
        return np.abs(ends[1::2] - ends[::2])


def found_teeth(outline: Contour) -> tuple[PitchCurve, Floats, bool] | None:
    """For a drawing: the outline's mean line stands for the pitch curve, if the outline crosses it at even steps."""
    points = outline.at_distance(np.linspace(0, outline.length.sum(), _HARMONICS, endpoint=False))[0]
    points = points if outline.area > 0 else points[::-1]
    spectrum, order = np.fft.fft(points), np.fft.fftfreq(_HARMONICS, 1 / _HARMONICS)
    counts = np.arange(_FEWEST_TEETH, _HARMONICS // 12)
    strength = (np.abs(spectrum[1 + counts]) + np.abs(spectrum[1 - counts])) * np.sqrt(counts)
    if strength.max() < 1e-4 * np.abs(spectrum[1]):
        return None
    mean = np.fft.ifft(spectrum * (np.abs(order - 1) <= counts[strength.argmax()] // 3))
    above = cross(points - mean, np.roll(mean, -1) - np.roll(mean, 1)) > 0
    rises, falls = (np.flatnonzero(side & ~np.roll(side, 1)) for side in (above, ~above))
    steps = np.diff(rises, append=rises[:1] + _HARMONICS)
    if len(rises) < _FEWEST_TEETH or steps.max() > 1.4 * steps.min():
        return None
    curve = PitchCurve(PeriodicSpline.through(to_xy(mean[::8])))
    first, last = (rises, falls) if outline.area > 0 else (falls, rises)
    last = last[np.searchsorted(last, first) % len(last)]
    return curve, curve.spline.arc_length((first + (last - first) % _HARMONICS / 2) % _HARMONICS / 8), False
