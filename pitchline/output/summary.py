"""`summary.json`: what a command found, for programs to read. Lengths in mm, angles in degrees."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from pitchline.output.summary_types import CheckEntry
from profiles.base.checks import Check, all_hold
from profiles.curves.pitch_curve import PitchCurve

FORMAT = 1
SUMMARY = "summary.json"
REPORT = "report.html"

Summary = dict[str, Any]


def rounded(value: float) -> float:
    """To the nanometre: later digits are noise, and differ between machines."""
    return round(float(value), 6) + 0.0


def summarise(name: str, checks: Sequence[Check], **sections: Any) -> Summary:
    entries = [check_entry(check) for check in checks]
    return {"format": FORMAT, "name": name, "passed": all_hold(checks), **sections, "checks": entries}


def check_entry(check: Check) -> CheckEntry:
    """A check as `summary.json` holds it. What is not known is left out."""
    entry: CheckEntry = {
        "name": check.name,
        "code": check.code,
        "value": rounded(check.value),
        "limit": rounded(check.limit),
        "unit": check.unit,
        "status": check.status,
        "message": check.message,
    }
    if check.part is not None:
        entry["part"] = check.part
    if check.where is not None:
        entry["where"] = [rounded(check.where.real), rounded(check.where.imag)]
    if check.driver_angle is not None:
        entry["driver_angle"] = rounded(math.degrees(check.driver_angle))
    if check.undecided:
        entry["undecided"] = True
    return entry


def part_entry(name: str, teeth: int, curve: PitchCurve, centre: complex, files: Iterable[str]) -> Summary:
    return {
        "name": name,
        "teeth": teeth,
        "centre": [rounded(centre.real), rounded(centre.imag)],
        "pitch_length": rounded(curve.length),
        "min_radius": rounded(curve.min_radius),
        "files": list(files),
    }


def encode(summary: Summary) -> bytes:
    return (json.dumps(summary, indent=2, allow_nan=False) + "\n").encode()
