"""Which tooth, and which part of it, lies at each distance round an outline."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.spline import PeriodicSpline
from profiles.curves.track import Track
from profiles.geometry.contour import Contour
from profiles.geometry.plane import Floats, Indices, Mask, Vectors, cross, dot, to_xy

OTHER, FLANK, TIP, ROOT = range(4)

_SAMPLES_PER_TOOTH = 160
_GUESSES_PER_TOOTH = 20  # places on the pitch curve, from the nearest of which a sample's foot is sought
_OPEN_STEP = 1.5  # pitches between two teeth, from which the teeth do not go all round
_TOOTH_REACH = 0.75  # pitches along the pitch curve within which a sample belongs to its nearest tooth
_END_TOOTH_REACH = 0.5  # likewise where the teeth end, beyond which lies a sector's back
_GAP_FLANK = 0.3, 0.8  # shares of the depth between which a groove's wall is clear of its fillets
_GEAR_FLANK = 0.25, 0.93  # likewise for a gear's tooth
_END_SHARE = 0.1  # of the depth, within which a tip lies of the top, and a root of the bottom
_LEVEL_COSINE = 0.97  # between the normals of a tip or root and of the pitch curve, at least
_MIN_LEVER = 0.4  # a shallower flank would magnify the noise too much in its shift

_FOURIER_POINTS = 8192  # round a drawing's outline, in which teeth are sought
_MIN_POINTS_PER_TOOTH = 12  # of those; it bounds the number of teeth that can be detected
_POINTS_PER_KNOT = 8  # of those, for the spline through the mean line
_MIN_TEETH = 6  # fewer waves are the outline's own lobes
_MIN_TOOTH_STRENGTH = 1e-4  # of the outline's size; a weaker wave is rounding
_SMOOTHING = 3  # the mean line keeps waves that are at least so many pitches long
_MAX_PITCH_RATIO = 1.4  # of the longest step between teeth to the shortest


class ToothLayout(NamedTuple):
    """Where a part's teeth stand: at `positions`, in mm along the pitch `curve`.

    If it `counts_gaps`, as on a pulley or sprocket, the positions are those of the grooves between the teeth.
    """

    curve: PitchCurve
    positions: Floats
    counts_gaps: bool


class ToothMap:
    """Tables that say what lies at each of many evenly spaced samples of a toothed outline.

    Of the teeth, or of the gaps if it `counts_gaps`:

    - `positions` are their distances along the pitch curve's `track`, in order. There are `count`, a `pitch` apart, and
      they are `closed` if they go all round.
    - `top` is the height of the tips over the pitch curve, and `depth` their height over the roots.
    - `level` is the height at which they are measured: 0 if the pitch curve crosses the flanks, or else mid-depth.
    - `outward` is 1 for outer teeth and -1 for a ring's.

    Of each sample, whose place and normal are in `points` and `normals`:

    - `kind` is FLANK, TIP, ROOT or OTHER, and `number` says which one it is on. Flank 2k + 1 is the side of position k
      whose normal points forwards, and 2k the other. A tip or root between two positions has the number of the first.
    - `height` is its height over the pitch curve, towards the tips.
    - `lever` is the deviation that a shift of 1 along the pitch curve makes there, and `upright` that of a rise of 1.
    """

    def __init__(self, outline: Contour, layout: ToothLayout) -> None:
        self.track = Track(layout.curve)
        self.counts_gaps = layout.counts_gaps
        self.count = len(layout.positions)
        self.outward = np.sign(outline.area)
        pitch_length = layout.curve.length
        self.positions, self.pitch, self.closed = _in_order(layout.positions, pitch_length)

        sample_count = _SAMPLES_PER_TOOTH * self.count
        self._spacing = outline.length.sum() / sample_count
        self.points, self.normals = outline.at_distance(np.arange(0.5, sample_count) * self._spacing)

        guesses = np.linspace(0, pitch_length, _GUESSES_PER_TOOTH * self.count)
        _, nearest_guess = KDTree(to_xy(self.track.frame(guesses)[0])).query(to_xy(self.points))
        along, height = self.track.locate(self.points, guesses[nearest_guess])
        _, tangent, curvature = self.track.frame(along)
        self.lever = dot(self.normals, tangent) * (1 + curvature * height)
        self.upright = self.outward * cross(self.normals, tangent)
        self.height = self.outward * height

        # From here on, distances along the pitch curve count from the first position.
        along = (along - self.positions[0] + self.pitch / 2) % pitch_length - self.pitch / 2
        centres = (self.positions - self.positions[0]) % pitch_length
        nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, along)
        reach = _TOOTH_REACH if self.closed else _END_TOOTH_REACH
        toothed = (np.abs(along - centres[nearest]) <= reach * self.pitch) & (np.abs(self.height) < self.pitch)

        root_height, tip_height = self._root_and_tip_heights(nearest, toothed)
        self.level = 0.0 if root_height < 0 < tip_height else (root_height + tip_height) / 2
        self.depth = float(tip_height - root_height)
        self.top = float(tip_height)
        self.kind = self._kinds(toothed, (self.height - root_height) / (tip_height - root_height))

        on_position = self.kind == (ROOT if self.counts_gaps else TIP)
        preceding = (np.searchsorted(centres, along) - 1) % self.count
        flank_number = 2 * nearest + (self.lever > 0)
        self.number = np.select([self.kind == FLANK, on_position], [flank_number, nearest], preceding)

    def sample_at(self, arc_lengths: Floats) -> Indices:
        """The index of the sample at each of these distances round the outline."""
        return (arc_lengths / self._spacing).astype(np.intp).clip(0, len(self.kind) - 1)

    @property
    def centres(self) -> Vectors:
        """The middle of each tooth or gap, on the pitch curve."""
        return self.track.frame(self.positions)[0]

    def tip_point(self, number: int) -> complex:
        """The middle of the tip that has this number."""
        return complex(self.points[(self.kind == TIP) & (self.number == number)].mean())

    @property
    def widths(self) -> Floats:
        """The chord of each tooth or gap at the measuring level, in mm."""
        above = self.height - self.level
        before = np.flatnonzero((above * np.roll(above, -1) <= 0) & (self.kind == FLANK))
        after = (before + 1) % len(above)
        to_level = (self.points[after] - self.points[before]) * above[before] / (above[before] - above[after])
        crossings = np.full(2 * self.count, np.nan, complex)
        crossings[self.number[before]] = self.points[before] + to_level
        return np.abs(crossings[1::2] - crossings[::2])

    def _root_and_tip_heights(self, nearest: Indices, toothed: Mask) -> tuple[np.float64, np.float64]:
        lowest = np.full(self.count, np.inf)
        highest = np.full(self.count, -np.inf)
        np.minimum.at(lowest, nearest[toothed], self.height[toothed])
        np.maximum.at(highest, nearest[toothed], self.height[toothed])
        return np.median(lowest), np.median(highest)  # medians, as a sector's end teeth run on into its back

    def _kinds(self, toothed: Mask, depth_share: Floats) -> Indices:
        bottom, top = _GAP_FLANK if self.counts_gaps else _GEAR_FLANK
        is_flank = toothed & (bottom < depth_share) & (depth_share < top) & (np.abs(self.lever) > _MIN_LEVER)
        is_level = toothed & (self.upright > _LEVEL_COSINE)
        is_tip = is_level & (depth_share > 1 - _END_SHARE)
        is_root = is_level & (np.abs(depth_share) < _END_SHARE)
        return np.select([is_flank, is_tip, is_root], [FLANK, TIP, ROOT], OTHER)


def detect_teeth(outline: Contour) -> ToothLayout | None:
    """Find the teeth of a drawing's outline, or None if it has none at even steps.

    The outline's mean line stands for the pitch curve, and a tooth is each stretch that lies outside it.
    """
    points, _ = outline.at_distance(np.linspace(0, outline.length.sum(), _FOURIER_POINTS, endpoint=False))
    is_ring = outline.area <= 0
    if is_ring:
        points = points[::-1]
    mean_line = _mean_line(points)
    if mean_line is None:
        return None

    outside = cross(points - mean_line, np.roll(mean_line, -1) - np.roll(mean_line, 1)) > 0
    rises = np.flatnonzero(outside & ~np.roll(outside, 1))
    falls = np.flatnonzero(~outside & np.roll(outside, 1))
    steps = np.diff(rises, append=rises[:1] + _FOURIER_POINTS)
    if len(rises) < _MIN_TEETH or steps.max() > _MAX_PITCH_RATIO * steps.min():
        return None

    starts, ends = (falls, rises) if is_ring else (rises, falls)
    ends = ends[np.searchsorted(ends, starts) % len(ends)]
    middles = (starts + (ends - starts) % _FOURIER_POINTS / 2) % _FOURIER_POINTS
    curve = PitchCurve(PeriodicSpline.through(to_xy(mean_line[::_POINTS_PER_KNOT])))
    return ToothLayout(curve, curve.spline.arc_length(middles / _POINTS_PER_KNOT), counts_gaps=False)


def _mean_line(points: Vectors) -> Vectors | None:
    """The counter-clockwise `points` without the waves of their teeth, or None if they show no such waves."""
    spectrum = np.fft.fft(points)
    order = np.fft.fftfreq(_FOURIER_POINTS, 1 / _FOURIER_POINTS)
    # N teeth on a curve that itself goes round once show at the orders 1 + N and 1 - N.
    counts = np.arange(_MIN_TEETH, _FOURIER_POINTS // _MIN_POINTS_PER_TOOTH)
    strength = (np.abs(spectrum[1 + counts]) + np.abs(spectrum[1 - counts])) * np.sqrt(counts)
    if strength.max() < _MIN_TOOTH_STRENGTH * np.abs(spectrum[1]):
        return None
    is_long_wave = np.abs(order - 1) <= counts[strength.argmax()] // _SMOOTHING
    return np.fft.ifft(np.where(is_long_wave, spectrum, 0))


def _in_order(positions: Floats, pitch_length: float) -> tuple[Floats, float, bool]:
    """The positions from the first tooth on, their pitch, and whether they go all round."""
    positions = np.sort(positions % pitch_length)
    steps = np.diff(positions, append=positions[0] + pitch_length)
    pitch = float(np.median(steps))
    closed = bool(steps.max() < _OPEN_STEP * pitch)
    if not closed:
        positions = np.roll(positions, -1 - int(steps.argmax()))
    return positions, pitch, closed
