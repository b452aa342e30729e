"""`summary.json`: what a command found, for programs to read. Lengths in mm, angles in degrees."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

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
    entries = [
        {
            "name": check.name,
            "value": rounded(check.value),
            "limit": rounded(check.limit),
            "unit": check.unit,
            "status": check.status,
            "message": check.message,
        }
        for check in checks
    ]
    return {"format": FORMAT, "name": name, "passed": all_hold(checks), **sections, "checks": entries}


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
