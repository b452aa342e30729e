"""The points, curves and frames of a flat part's STEP file, in the file's units.

A point or direction is held as the pair (x + iy, z). Only what our writer writes is accepted: directions of unit
length, and curves that are level.
"""

from typing import NamedTuple

from cam.cad.step.entities import REAL, REFERENCE, REFERENCES, STRING, StepFile
from profiles.base.errors import PitchlineError

Coordinates = tuple[complex, float]
UP: Coordinates = (0j, 1.0)

_DIRECTION_ROUNDING = 1e-9  # directions are written to 11 decimals
_TRIPLE = rf"{STRING},\(({REAL}),({REAL}),({REAL})\)"
_SPLINE = (
    rf"{STRING},(\d+),{REFERENCES},\.UNSPECIFIED\.,\.F\.,\.F\.,"
    rf"\((\d+(?:,\d+)*)\),\(({REAL}(?:,{REAL})*)\),\.UNSPECIFIED\."
)


class StepFrame(NamedTuple):
    """An origin, with the unit vectors of its z `axis` and its x axis."""

    origin: Coordinates
    axis: Coordinates
    x_axis: Coordinates


class LevelLine(NamedTuple):
    """A line as it is seen from above. `direction` has unit length."""

    origin: complex
    direction: complex


class LevelCircle(NamedTuple):
    """A circle as it is seen from above. It runs counter-clockwise, from the unit vector `seam`."""

    centre: complex
    radius: float
    seam: complex


class LevelSpline(NamedTuple):
    """A B-spline as it is seen from above. `multiplicities` and `knots` are the file's lists, as text."""

    degree: int
    multiplicities: str
    knots: str
    poles: list[complex]


LevelCurve = LevelLine | LevelCircle | LevelSpline


class StepGeometry:
    """Reads geometric entities by their references, and refuses those that are not of the kind asked for."""

    def __init__(self, file: StepFile) -> None:
        self._kinds = file.kinds
        self._points = file.table("CARTESIAN_POINT", _TRIPLE)
        self._directions = file.table("DIRECTION", _TRIPLE)
        self._vertices = file.table("VERTEX_POINT", rf"{STRING},({REFERENCE})")
        self._vectors = file.table("VECTOR", rf"{STRING},({REFERENCE}),1\.")
        self._frames = file.table("AXIS2_PLACEMENT_3D", rf"{STRING},({REFERENCE}),({REFERENCE}),({REFERENCE})")
        self._lines = file.table("LINE", rf"{STRING},({REFERENCE}),({REFERENCE})")
        self._circles = file.table("CIRCLE", rf"{STRING},({REFERENCE}),({REAL})")
        self._splines = file.table("B_SPLINE_CURVE_WITH_KNOTS", _SPLINE)
        self._planes = file.table("PLANE", rf"{STRING},({REFERENCE})")
        self._cylinders = file.table("CYLINDRICAL_SURFACE", rf"{STRING},({REFERENCE}),({REAL})")
        self._extrusions = file.table("SURFACE_OF_LINEAR_EXTRUSION", rf"{STRING},({REFERENCE}),({REFERENCE})")

    def vertex(self, reference: str) -> Coordinates:
        """The position of a vertex."""
        return self._point(self._vertices[reference][0])

    def frame(self, reference: str) -> StepFrame:
        """A placement, whose axes must be square to each other."""
        origin, axis, x_axis = self._frames[reference]
        frame = StepFrame(self._point(origin), self._direction(axis), self._direction(x_axis))
        cosine = (frame.axis[0] * frame.x_axis[0].conjugate()).real + frame.axis[1] * frame.x_axis[1]
        if abs(cosine) > _DIRECTION_ROUNDING:
            raise PitchlineError(f"The axes of its placement {reference} are not square.")
        return frame

    def line(self, reference: str) -> tuple[Coordinates, Coordinates]:
        """A point of a line, and its direction."""
        origin, vector = self._lines[reference]
        return self._point(origin), self._vector(vector)

    def level_curve(self, reference: str, level: float) -> LevelCurve:
        """A line, circle or spline that must lie in the plane z = `level`."""
        curve: LevelCurve
        if self._kinds[reference] == "LINE":
            (origin, z), (direction, rise) = self.line(reference)
            curve = LevelLine(origin, direction)
            is_level = z == level and rise == 0
        elif self._kinds[reference] == "CIRCLE":
            curve, z = self._circle(*self._circles[reference])
            is_level = z == level
        else:
            degree, listed_poles, multiplicities, knots = self._splines[reference]
            poles = [self._point(pole) for pole in listed_poles.split(",")]
            curve = LevelSpline(int(degree), multiplicities, knots, [pole for pole, _ in poles])
            is_level = all(z == level for _, z in poles)
        if not is_level:
            raise PitchlineError(f"Its curve {reference} does not lie in the face that it bounds.")
        return curve

    def plane(self, reference: str) -> StepFrame:
        """The frame of a plane, whose z axis is its normal."""
        return self.frame(self._planes[reference][0])

    def upright_cylinder(self, reference: str) -> LevelCircle:
        """A cylinder as it is seen from above. Its axis must point up."""
        circle, _ = self._circle(*self._cylinders[reference])
        return circle

    def extrusion(self, reference: str) -> tuple[str, Coordinates]:
        """The reference of the curve that a surface is swept from, and the direction in which it is swept."""
        curve, vector = self._extrusions[reference]
        return curve, self._vector(vector)

    def _circle(self, placement: str, radius: str) -> tuple[LevelCircle, float]:
        (centre, z), axis, (seam, _) = self.frame(placement)
        if axis != UP or float(radius) <= 0:
            raise PitchlineError(f"A circle or cylinder at its placement {placement} leans, or has no radius.")
        return LevelCircle(centre, float(radius), seam), z

    def _point(self, reference: str) -> Coordinates:
        x, y, z = self._points[reference]
        return complex(float(x), float(y)), float(z)

    def _direction(self, reference: str) -> Coordinates:
        x, y, z = map(float, self._directions[reference])
        if abs(x * x + y * y + z * z - 1) > _DIRECTION_ROUNDING:
            raise PitchlineError(f"Its direction {reference} is not of unit length.")
        return complex(x, y), z

    def _vector(self, reference: str) -> Coordinates:
        return self._direction(self._vectors[reference][0])
