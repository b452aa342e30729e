"""The pieces in which a mechanism describes itself to the workbench. Points are [x, y] in mm."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NotRequired, TypedDict

from profiles.curves.pitch_curve import PitchCurve
from profiles.geometry.plane import Floats, Vectors, to_xy

Json = dict[str, Any]
KeyPath = list[str | int]  # the keys and list positions that lead to a value of a job

SKETCH_POINTS = 540  # round a pitch curve
MOST_HANDLES = 60  # points of a curve or rows of a law; more could not be told apart on the screen
LEAST_RATIO_RANGE = 0.02  # of a plot of the speed ratio
LEAST_CURVATURE_RANGE = 0.002  # 1/mm, likewise

_MOST_PLOTTED = 720  # points of one line


class Sketch(NamedTuple):
    """A pitch curve as `points` about its own axis, which lies at `centre`."""

    centre: complex
    points: Vectors


class MotionView(TypedDict):
    """The `film` holds each wheel's angle at each frame, and is None for what stands still. `facts` are table rows."""

    film: Json | None
    plots: list[Json]
    facts: list[tuple[str, str]]


class Handle(TypedDict):
    """A point `at` which to drag. Dropping it at (x, y) sets the job's value at `path` to that, divided by `scale`.

    One that moves `along_x` sets a single number. `slide` is the direction in which it moves by itself to fit a belt.
    """

    at: Sequence[float]
    path: KeyPath
    scale: float
    label: str
    along_x: NotRequired[bool]
    slide: NotRequired[Sequence[float] | None]


class StatedLaw(NamedTuple):
    """The `table` at `path` in a job gives a law to the wheel `name`. One period of it takes the driver to `end`.

    `driver_angles` and `driven_angles` are the motion that results, from zero. All angles are in degrees.
    """

    name: str
    path: KeyPath
    table: Json
    end: float
    driver_angles: Floats
    driven_angles: Floats


def points(values: Vectors, decimals: int = 3) -> list[list[float]]:
    """Points of the plane as the page takes them: rounded pairs."""
    return to_xy(values).round(decimals).tolist()


def traced(curve: PitchCurve) -> Vectors:
    """Points round a pitch curve, close enough to draw it by."""
    return curve.spline.derivative(curve.spline.subdivided(SKETCH_POINTS))


def line_plot(title: str, x: Floats, series: Mapping[str, Floats], least_range: float, axis: str = "driver, °") -> Json:
    """A plot of named lines against `x`. It never zooms in to under `least_range`, so rounding does not show."""
    kept = slice(None, None, len(x) // _MOST_PLOTTED + 1)
    lines = [{"name": name, "points": points((x + 1j * y)[kept], 6)} for name, y in series.items()]
    return {"title": title, "axis": axis, "lines": lines, "least_range": least_range}
