"""An inspection's figures as rows of text, for the page and for the PDF."""

from pitchline.output.summary import Summary
from pitchline.parts.facts import Rows

VERDICTS = {"pass": "In tolerance", "fail": "Out of tolerance", "undecided": "Undecided"}

_METHODS = {
    "none": "none",
    "rotation": "on the bore, turn free",
    "best-fit": "least squares",
    "minimum-zone": "minimum zone",
}
_CAUSES = {
    "offset": "Uniform offset (tool, gap)",
    "eccentricity_x": "Eccentricity in x",
    "eccentricity_y": "Eccentricity in y",
    "scale_x": "Scale in x",
    "scale_y": "Scale in y",
    "skew": "Skew of the axes",
    "backlash_x": "Backlash in x",
    "backlash_y": "Backlash in y",
    "rest": "The rest, rms",
}
_FEATURES = {
    "teeth": {
        "single_pitch": "Single pitch",
        "cumulative_pitch": "Cumulative pitch",
        "form": "Flank form",
        "runout": "Runout of the gaps",
        "transmission_error": "Transmission error",
    },
    "rim": {"size_error": "Rim diameter error", "runout": "Rim runout"},
    "bore": {
        "diameter": "Bore diameter",
        "size_error": "Bore size error",
        "roundness": "Bore roundness",
        "position": "Bore position, Ø",
    },
    "circle": {"diameter": "Circle's diameter", "roundness": "Circle's roundness"},
}


def fact_tables(section: Summary) -> dict[str, Rows]:
    centre, tolerance, pose = section["zone_centre"], section.get("tolerance"), section["alignment"]
    zone = (
        f"{tolerance:g} mm ({centre - tolerance / 2:+g} to {centre + tolerance / 2:+g})" if tolerance else "none given"
    )
    profile = [
        ("Profile", f"{section['profile']:.4f} mm"),
        ("Tolerance", zone),
        ("Highest", f"{section['max_deviation']:+z.4f} mm"),
        ("Lowest", f"{section['min_deviation']:+z.4f} mm"),
        ("Guard band", f"{section['uncertainty']:g} mm" if section["uncertainty"] else "none"),
        ("Points judged", str(section["points"])),
        ("Probe radius", f"{section['probe_radius']:g} mm"),
        ("Alignment", _METHODS[section["method"]] + ", face down" * section["face_down"]),
        ("Points turned by", f"{pose['angle']:z.4f}°"),
        ("then shifted by", f"{pose['x']:z.4f}, {pose['y']:z.4f} mm"),
    ]
    features = [
        (label, f"{section[name][key]:{'+' * ('error' in key and name != 'teeth')}z.4f} mm")
        for name, labels in _FEATURES.items()
        for key, label in labels.items()
        if key in section.get(name, ())
    ]
    causes = [
        (label, _cause(name, section["causes"][name]))
        for name, label in _CAUSES.items()
        if name in section.get("causes", ())
    ]
    tables = {"Profile": profile, "Features": features, "Causes": causes}
    return {title: rows for title, rows in tables.items() if rows}


def _cause(name: str, entry: Summary) -> str:
    scale, unit = (1e6, "µm/m") if name.startswith(("scale", "skew")) else (1e3, "µm")
    digits = int(unit == "µm")
    if "uncertainty" not in entry:
        return f"{scale * entry['value']:.1f} {unit}"
    return f"{scale * entry['value']:+z.{digits}f} ± {max(scale * entry['uncertainty'], 10**-digits):.{digits}f} {unit}"
