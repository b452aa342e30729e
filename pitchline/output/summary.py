"""`summary.json`: what a command found, for programs to read. Lengths in mm, angles in degrees."""

import json
import math
from collections.abc import Iterable, Sequence

from pitchline.output.summary_types import CheckEntry, FolderRecord, PartEntry, Sections, Summary
from profiles.base.checks import Check, all_hold
from profiles.curves.pitch_curve import PitchCurve

FORMAT = 1
SUMMARY = "summary.json"
REPORT = "report.html"


def rounded(value: float) -> float:
    """Round a length to the nanometre: later digits are noise, and differ between machines."""
    return round(float(value), 6) + 0.0


def summarise(name: str, checks: Sequence[Check], sections: Sections, notes: Iterable[str]) -> Summary:
    """The summary of the job, part or program of that `name`: its verdict, `sections`, `notes` and `checks`."""
    no_files_yet: FolderRecord = {}  # the manifest adds those keys when it writes the folder
    return {
        "format": FORMAT,
        "name": name,
        "passed": all_hold(checks),
        **sections,
        "notes": list(notes),
        "checks": [check_entry(check) for check in checks],
        **no_files_yet,
    }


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


def part_entry(name: str, teeth: int, curve: PitchCurve, centre: complex, files: Iterable[str]) -> PartEntry:
    """The entry of a part or a bare pitch curve, with its axis at `centre`. It has no mass properties."""
    return {
        "name": name,
        "teeth": teeth,
        "centre": [rounded(centre.real), rounded(centre.imag)],
        "pitch_length": rounded(curve.length),
        "min_radius": rounded(curve.min_radius),
        "files": list(files),
    }


def encode(summary: Summary) -> bytes:
    """The bytes of `summary.json`. A number that is not finite is a fault, as JSON has none."""
    return (json.dumps(summary, indent=2, allow_nan=False) + "\n").encode()
