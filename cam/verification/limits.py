"""A program against its machine's travel, feed and spindle."""

import numpy as np

from cam.verification.mill_replay import Replay
from machines.machine import Machine
from profiles.base.checks import Check, Status, at_most
from profiles.geometry.plane import to_xy


def machine_checks(replay: Replay, machine: Machine, binding: bool) -> list[Check]:
    """Unless they are `binding`, a feed or speed beyond what is only assumed of the machine is a warning."""
    lines = np.array([line for line, _ in replay.visited] or [0])
    places = np.array([place for _, place in replay.visited] or [(0.0, 0.0, 0.0)])
    for cut in replay.cuts.values():  # an arc can swing beyond its ends
        places = np.vstack([places, np.column_stack([to_xy(cut.paths.middle), np.full(len(cut.paths), np.nan)])])
        lines = np.append(lines, cut.line)
    known = np.where(np.isnan(places), np.nan_to_num(np.fmax.reduce(places)), places)
    spans = np.ptp(known, axis=0)
    axis = int((spans / machine.travel).argmax())
    line = lines[np.nan_to_num(np.abs(places[:, axis] - np.median(known[:, axis]))).argmax()]
    problem = (
        f"It needs {spans[axis]:.1f} mm in {'XYZ'[axis]}, and goes farthest at line {line}. Check that line, or the "
        "machine's `travel`."
    )
    checks = [at_most(f"travel in {'XYZ'[axis]}", spans[axis], machine.travel[axis], problem)]
    for name, key, limit, unit in (
        ("feed", "feed", machine.max_feed, "mm/min"),
        ("spindle speed", "rpm", machine.max_rpm, "rpm"),
    ):
        value, line = replay.fastest[key]
        if not value and machine.process != "mill":
            continue
        problem = f"Line {-line} asks for {value:g} {unit}. Correct it, or the machine's `max_{key}`."
        status: Status = "fail" if binding or f"max_{key}" in machine.known_limits or value > 20 * limit else "warn"
        checks.append(at_most(name, round(value), limit, problem, unit, status))
    return checks
