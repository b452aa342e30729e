"""QIF 3 results."""

import base64
from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from cam.measurements.point_set import PointSet, set_by_number
from profiles.base.errors import PitchlineError, within
from profiles.geometry.plane import Floats

_METRE = 1000.0  # mm; QIF's unit unless the file names another
_MM_PER_UNIT = {"mm": 1.0, "millimeter": 1.0, "inch": 25.4, "in": 25.4, "meter": _METRE, "m": _METRE}
_SAME_RADIUS = 1e-6  # in the file's unit
_LONGEST_QUOTE = 80  # characters of the parser's error that a message repeats


def read_qif(text: str) -> list[PointSet]:
    """Read each measured point set, and one more named "points" for all single point features."""
    if "<!DOCTYPE" in text:
        raise PitchlineError("it has a DOCTYPE, which no QIF file has. Export it again.")
    try:
        return _point_sets(ElementTree.fromstring(text[text.index("<") :]))
    except PitchlineError:
        raise
    except (ElementTree.ParseError, ValueError) as error:
        line = error.position[0] if isinstance(error, ElementTree.ParseError) else None
        raise PitchlineError(
            f"it is broken as XML or as QIF: {str(error)[:_LONGEST_QUOTE]}. Export it again.", line=line
        ) from None


def _point_sets(root: Element) -> list[PointSet]:
    unit = _unit(root.find("{*}FileUnits/{*}PrimaryUnits/{*}LinearUnit"), _METRE)
    sets = [_point_set(element, unit) for element in root.iterfind(".//{*}MeasuredPointSet")]
    singles = [_numbers(location) for location in root.iterfind(".//{*}PointFeatureMeasurement/{*}Location")]
    if singles:
        sets.append(set_by_number("points", np.reshape(singles, (-1, 3)), unit))
    return sets


def _point_set(element: Element, file_unit: float) -> PointSet:
    name = element.get("id", "points")
    with within(f"point set {name}"):
        xyz = _coordinates(element)
        ball_centres, probe_radius = _compensation(element)
    unit = _unit(element.find("{*}Units/{*}LinearUnit"), file_unit)
    return replace(set_by_number(name, xyz, unit), ball_centres=ball_centres, probe_radius=probe_radius)


def _coordinates(point_set: Element) -> Floats:
    if binary := point_set.findtext("{*}BinaryPoints"):
        values = np.frombuffer(base64.b64decode(binary), "<f8")
    else:
        values = _numbers(point_set.find("{*}Points"))
    if len(values) != 3 * int(point_set.get("count", len(values) // 3)):
        raise PitchlineError("it does not hold as many points as it counts. Export it again.")
    return values.reshape(-1, 3)


def _compensation(point_set: Element) -> tuple[bool | None, float | None]:
    """Whether the points are ball centres, and the ball's radius. Each is None if the file does not say."""
    flags = set((point_set.findtext("{*}Compensated") or point_set.findtext("{*}Compensations") or "").split())
    radii = np.append(_numbers(point_set.find("{*}ProbeRadius")), _numbers(point_set.find("{*}ProbeRadii")))
    if not flags:
        return None, None
    uncompensated = flags & {"false", "0"}
    if not uncompensated:
        return False, None
    if flags != uncompensated or (radii.size and np.ptp(radii) > _SAME_RADIUS):
        raise PitchlineError("its points differ in their compensation or probe. Export them compensated.")
    return True, (float(radii[0]) if radii.size else None)


def _numbers(element: Element | None) -> Floats:
    if element is None or element.text is None:
        return np.zeros(0)
    return np.array(element.text.split(), float)


def _unit(element: Element | None, otherwise: float) -> float:
    """The mm in a linear unit. Its SI name is always the metre, so only the factor or its own name tells."""
    if element is None:
        return otherwise
    if factor := element.findtext("{*}UnitConversion/{*}Factor"):
        return round(_METRE * float(factor), 12)
    return _MM_PER_UNIT.get(element.findtext("{*}UnitName", "").strip().lower(), _METRE)
