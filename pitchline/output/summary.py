"""`summary.json`: what a command found, for programs to read. Lengths in mm, angles in degrees."""

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from profiles.base.checks import Check, all_hold
from profiles.curves.pitch_curve import PitchCurve

if TYPE_CHECKING:
    from cam.operations.program import Program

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


def program_entry(program: "Program", files: list[str]) -> Summary:
    tools = [
        {
            "number": trail.cutter.number,
            "diameter": trail.cutter.diameter,
            "reach_needed": rounded(trail.depth),
            "feed_length": round(1000 * trail.metres, 1),
            "minutes": round(trail.minutes, 2),
        }
        for trail in program.trails
        if trail.cutter
    ]
    entry: Summary = {"machine": program.machine.name, "files": files, "tools": tools, "setup": list(program.setup)}
    if program.machine.process != "mill" and program.trails:
        entry["cut_length"] = round(1000 * program.trails[0].metres, 1)
        entry["starts"] = [[rounded(point.real), rounded(point.imag)] for point in program.entries]
    return entry | ({"parts": len(program.work.shapes), "holes": len(program.work.holes)} if program.work else {})


def encode(summary: Summary) -> bytes:
    return (json.dumps(summary, indent=2, allow_nan=False) + "\n").encode()
