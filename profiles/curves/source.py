"""What every source of a pitch curve answers."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from profiles.base.checks import Check
from profiles.curves.lobed import Lobed
from profiles.curves.pitch_curve import PitchCurve
from profiles.curves.spline import PeriodicSpline


@dataclass(frozen=True, eq=False)
class SizedCurve:
    """A pitch `curve` of the length asked for, and how it came from what the user gave.

    `unscaled` is the spline that the user described, on the pitch line or the rim, before it was multiplied by `scale`.
    `given_length` is the pitch length in mm at the user's own size, or None where they gave no size. `checks` and
    `notes` are about the user's description, such as a gap between points.
    """

    curve: PitchCurve
    unscaled: PeriodicSpline
    scale: float = 1.0
    given_length: float | None = None
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()


@runtime_checkable
class CurveSource(Protocol):
    """Anything that describes a pitch curve: a named shape, a formula, points or a drawing. Lengths are in mm."""

    def sized(self, length: float, rim_inset: float) -> SizedCurve:
        """The pitch curve, scaled about the axis to `length`, of a part whose rim lies `rim_inset` inside it."""

    def polar(self, length: float) -> Lobed:
        """The radius against the polar angle, at the curve's own size. If it has none, it is about `length` round."""

    def rough_length(self) -> float | None:
        """About how long the curve is as given, or None if it has no size of its own."""
