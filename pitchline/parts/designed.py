"""What is known of a designed part, apart from its files: all that its tables and its drawing show."""

from dataclasses import dataclass
from functools import cached_property

from cam.setup.materials import find_material
from profiles.base.checks import Check
from profiles.curves.spline import PeriodicSpline
from profiles.parts.mass import Moments, moments
from profiles.parts.part import PartGeometry
from profiles.parts.toothing import ToothEntry, Toothing

_MM3_PER_CM3 = 1000


@dataclass(frozen=True, eq=False, repr=False)
class DesignedPart(PartGeometry):
    """A part's shape with the origin of its teeth, its mass properties, and its checks and notes.

    `spline` is the curve as it was given, before it was multiplied by `scale`. `toothing` is a pulley's belt, a
    sprocket's chain or a gear's teeth; a loose flange has none. Only a pulley with grooves has a `tooth_entry`.
    """

    toothing: Toothing | None
    spline: PeriodicSpline
    scale: float
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    tooth_entry: ToothEntry | None = None

    @property
    def volume(self) -> float:
        """The volume in mm³, without any separate flanges."""
        return self._moments.volume

    @property
    def mass(self) -> float:
        """The mass in grams."""
        return self._density * self.volume

    @property
    def inertia(self) -> float:
        """The moment of inertia about the axis, in g·mm²."""
        return self._density * self._moments.polar

    @property
    def unbalance(self) -> tuple[float, float]:
        """The mass times the x and y of its centre, in g·mm."""
        first_moment = self._moments.first
        return self._density * first_moment.real, self._density * first_moment.imag

    @cached_property
    def _moments(self) -> Moments:
        return moments(self)

    @property
    def _density(self) -> float:
        """The density in g/mm³."""
        features = self.body.features
        return (features.density or find_material(features.material).density) / _MM3_PER_CM3
