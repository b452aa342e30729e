"""LinuxCNC's own interpreter, and the moves that it prints."""

import os
import re
import shutil
import subprocess
from typing import NamedTuple

import numpy as np
import pytest

from tests.support import ROOT
from tests.support.geometry import arc_points

UNPACKED = ROOT / ".tools" / "rs274"


class Motion(NamedTuple):
    tool: int
    kind: str
    start: complex
    end: complex
    start_z: float
    end_z: float
    centre: complex = 0j
    turns: int = 0

    def points(self):
        if not self.turns:
            return np.array([self.start, self.end])
        sweep = self.turns * (
            self.turns * np.angle((self.end - self.centre) / (self.start - self.centre)) % (2 * np.pi)
        )
        return np.append(arc_points(self.start, self.centre, sweep or 2 * np.pi), self.end)


def interpret(program, folder):
    """Runs the text of a program, and raises ValueError if it is refused."""
    command = shutil.which("rs274", path=UNPACKED / "usr" / "bin") or shutil.which("rs274")
    if command is None:
        report = pytest.fail if os.environ.get("CI") else pytest.skip
        report("LinuxCNC's interpreter rs274 is missing, so it did not check this program. Run scripts/get-rs274.sh")
    (folder / "part.ngc").write_text(program)
    (folder / "tool.tbl").write_text("".join(f"T{n} P{n} D0 Z0\n" for n in range(1, 10)))
    (folder / "strict.ini").write_text("[RS274NGC]\nCENTER_ARC_RADIUS_TOLERANCE_MM = 0.002\n")
    done = subprocess.run(
        [command, "-g", "-i", "strict.ini", "-t", "tool.tbl", "part.ngc"],
        cwd=folder,
        env={"HOME": str(folder), "LD_LIBRARY_PATH": str(UNPACKED / "lib")},  # it rewrites a file in HOME
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=60,
    )
    if done.returncode:
        raise ValueError(done.stderr)
    assert "MESSAGE" not in done.stdout

    motions, tool, at, z = [], 0, 0j, 0.0
    for call, arguments in re.findall(r"(SELECT_TOOL|STRAIGHT_TRAVERSE|STRAIGHT_FEED|ARC_FEED)\((.*)\)", done.stdout):
        values = [float(value) for value in arguments.split(",")]
        if call == "SELECT_TOOL":
            tool = int(values[0])
            continue
        end = complex(*values[:2])
        if call == "ARC_FEED":
            motions.append(Motion(tool, "feed", at, end, z, values[5], complex(*values[2:4]), int(values[4])))
        else:
            motions.append(Motion(tool, "feed" if call == "STRAIGHT_FEED" else "rapid", at, end, z, values[2]))
        at, z = end, motions[-1].end_z
    return motions


def paths_of(motions, tool, below=0.0):
    """The distinct paths of one tool that go under the height `below`."""
    cutting = {m._replace(start_z=0, end_z=0) for m in motions if m.tool == tool and min(m.start_z, m.end_z) < below}
    return [motion.points() for motion in cutting]
