"""QIF 3 results."""

import base64
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from cam.measurements.point_set import PointSet
from profiles.base.errors import PitchlineError, within
from profiles.geometry.plane import Floats

_NAMED_UNITS = {"mm": 1.0, "millimeter": 1.0, "inch": 25.4, "in": 25.4, "meter": 1000.0, "m": 1000.0}


def read_qif(text: str) -> list[PointSet]:
    if "<!DOCTYPE" in text:
        raise PitchlineError("it has a DOCTYPE, which no QIF file has. Export it again.")
    try:
        root = ElementTree.fromstring(text[text.index("<") :])
        unit = _unit(root.find("{*}FileUnits/{*}PrimaryUnits/{*}LinearUnit"), 1000.0)
        sets = [_point_set(element, unit) for element in root.iterfind(".//{*}MeasuredPointSet")]
        singles = [_numbers(place) for place in root.iterfind(".//{*}PointFeatureMeasurement/{*}Location")]
        xyz = np.reshape(singles, (-1, 3))
    except PitchlineError:
        raise
    except (ElementTree.ParseError, ValueError) as error:
        raise PitchlineError(f"it is broken as XML or as QIF: {str(error)[:80]}. Export it again.") from None
    return sets + [PointSet("points", xyz, np.arange(1, len(xyz) + 1), "point", unit)] * bool(singles)


def _numbers(element: Element | None) -> Floats:
    return np.array(("" if element is None else element.text or "").split(), float)


def _unit(element: Element | None, otherwise: float) -> float:
    """Its SI name is always the metre, so only the factor tells."""
    if element is None:
        return otherwise
    if factor := element.findtext("{*}UnitConversion/{*}Factor"):
        return round(1000 * float(factor), 12)
    return _NAMED_UNITS.get(element.findtext("{*}UnitName", "").strip().lower(), 1000.0)


def _point_set(element: Element, unit: float) -> PointSet:
    name, binary = element.get("id", "points"), element.findtext("{*}BinaryPoints")
    with within(f"point set {name}"):
        values = np.frombuffer(base64.b64decode(binary), "<f8") if binary else _numbers(element.find("{*}Points"))
        if len(values) != 3 * int(element.get("count", len(values) // 3)):
            raise PitchlineError("it does not hold as many points as it counts. Export it again.")
        flags = set((element.findtext("{*}Compensated") or element.findtext("{*}Compensations") or "").split())
        radii = np.append(_numbers(element.find("{*}ProbeRadius")), _numbers(element.find("{*}ProbeRadii")))
        raw = flags & {"false", "0"}
        if raw and (flags - raw or (radii.size and np.ptp(radii) > 1e-6)):
            raise PitchlineError("its points differ in their compensation or probe. Export them compensated.")
    unit = _unit(element.find("{*}Units/{*}LinearUnit"), unit)
    rows, radius = np.arange(1, len(values) // 3 + 1), float(radii[0]) if raw and radii.size else None
    return PointSet(name, values.reshape(-1, 3), rows, "point", unit, bool(raw) if flags else None, radius)
