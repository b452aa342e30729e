"""An inspection's figures as rows of text, for the page, the PDF and the workbench."""

from typing import NamedTuple

from cam.inspection.rules import AlignmentMethod, zone_limits
from cam.inspection.verdict import Verdict
from pitchline.output.summary_types import CauseEntry, InspectionSection
from pitchline.parts.facts import Rows

HEADLINES: dict[Verdict, str] = {"pass": "In tolerance", "fail": "Out of tolerance", "undecided": "Undecided"}

_METHODS: dict[AlignmentMethod, str] = {
    "none": "none",
    "rotation": "on the bore, turn free",
    "best-fit": "least squares",
    "minimum-zone": "minimum zone",
}


class _CauseUnit(NamedTuple):
    """The unit in which a cause is shown: the summary's value times `factor`, with so many `decimals`."""

    symbol: str
    factor: float
    decimals: int


_MICRONS = _CauseUnit("µm", 1e3, 1)
_MICRONS_PER_METRE = _CauseUnit("µm/m", 1e6, 0)
_CAUSES = {
    "offset": ("Uniform offset (tool, gap)", _MICRONS),
    "eccentricity_x": ("Eccentricity in x", _MICRONS),
    "eccentricity_y": ("Eccentricity in y", _MICRONS),
    "scale_x": ("Scale in x", _MICRONS_PER_METRE),
    "scale_y": ("Scale in y", _MICRONS_PER_METRE),
    "skew": ("Skew of the axes", _MICRONS_PER_METRE),
    "backlash_x": ("Backlash in x", _MICRONS),
    "backlash_y": ("Backlash in y", _MICRONS),
    "rest": ("The rest, rms", _MICRONS),
}


class InspectionFacts(NamedTuple):
    """Three tables of labelled figures. `features` and `causes` are empty where the points gave none."""

    profile: Rows
    features: Rows
    causes: Rows

    def by_title(self) -> dict[str, Rows]:
        """The tables that have any rows, under their titles."""
        tables = {"Profile": self.profile, "Features": self.features, "Causes": self.causes}
        return {title: rows for title, rows in tables.items() if rows}


def fact_tables(section: InspectionSection) -> InspectionFacts:
    """Put one part's figures into words and units."""
    return InspectionFacts(_profile_rows(section), _feature_rows(section), _cause_rows(section.get("causes", {})))


def _profile_rows(section: InspectionSection) -> Rows:
    zone = "none given"
    if "tolerance" in section:
        low, high = zone_limits(section["zone_centre"], section["tolerance"])
        zone = f"{section['tolerance']:g} mm ({low:+g} to {high:+g})"
    method = _METHODS[section["method"]]
    if section["face_down"]:
        method += ", face down"
    pose = section["alignment"]
    return [
        ("Profile", f"{section['profile']:.4f} mm"),
        ("Tolerance", zone),
        ("Highest", f"{section['max_deviation']:+z.4f} mm"),
        ("Lowest", f"{section['min_deviation']:+z.4f} mm"),
        ("Guard band", f"{section['uncertainty']:g} mm" if section["uncertainty"] else "none"),
        ("Points judged", str(section["points"])),
        ("Probe radius", f"{section['probe_radius']:g} mm"),
        ("Alignment", method),
        ("Points turned by", f"{pose['angle']:z.4f}°"),
        ("then shifted by", f"{pose['x']:z.4f}, {pose['y']:z.4f} mm"),
    ]


def _feature_rows(section: InspectionSection) -> Rows:
    rows: list[tuple[str, str]] = []

    def add(label: str, length: float | None, sign: str = "") -> None:
        if length is not None:
            rows.append((label, f"{length:{sign}z.4f} mm"))

    if teeth := section.get("teeth"):
        add("Single pitch", teeth.get("single_pitch"))
        add("Cumulative pitch", teeth.get("cumulative_pitch"))
        add("Flank form", teeth.get("form"))
        add("Runout of the gaps", teeth.get("runout"))
        add("Transmission error", teeth.get("transmission_error"))
    if rim := section.get("rim"):
        add("Rim diameter error", rim.get("size_error"), sign="+")
        add("Rim runout", rim.get("runout"))
    if bore := section.get("bore"):
        add("Bore diameter", bore.get("diameter"))
        add("Bore size error", bore.get("size_error"), sign="+")
        add("Bore roundness", bore["roundness"])
        add("Bore position, Ø", bore["position"])
    if circle := section.get("circle"):
        add("Circle's diameter", circle["diameter"])
        add("Circle's roundness", circle["roundness"])
    return rows


def _cause_rows(causes: dict[str, CauseEntry]) -> Rows:
    return [(label, _cause_text(causes[name], unit)) for name, (label, unit) in _CAUSES.items() if name in causes]


def _cause_text(cause: CauseEntry, unit: _CauseUnit) -> str:
    value = unit.factor * cause["value"]
    if "uncertainty" not in cause:
        return f"{value:.{unit.decimals}f} {unit.symbol}"
    uncertainty = max(unit.factor * cause["uncertainty"], 10**-unit.decimals)  # none is shown as zero
    return f"{value:+z.{unit.decimals}f} ± {uncertainty:.{unit.decimals}f} {unit.symbol}"
