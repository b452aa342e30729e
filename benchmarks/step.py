"""A round gear (module 2, 40 teeth, 10 wide) to STEP, beside py_gearworks and bd_warehouse, in fresh processes.

Ours has generated root fillets, which theirs lack, and its time includes reading the file back to prove it.
"""

import statistics
import sys

from benchmarks.peers import environment, run_fresh
from benchmarks.targets import Targets

RUNS = 5
LARGEST = 800_000  # bytes; a target
SIZE = 'import os; figures = {"bytes": os.path.getsize("g.step")}'


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    peers = environment("step-peers", "py-gearworks==0.0.24", "bd-warehouse==0.4.0")
    tools = {
        "pitchline": (
            sys.executable,
            "from pitchline import gear",
            'gear(module=2, teeth=40, width=10).save("g.step")',
        ),
        "py_gearworks": (
            peers,
            "from py_gearworks import SpurGear; from build123d import export_step",
            'export_step(SpurGear(number_of_teeth=40, module=2, height=10).build_part(), "g.step")',
        ),
        "bd_warehouse": (
            peers,
            "from bd_warehouse.gear import SpurGear; from build123d import export_step",
            'export_step(SpurGear(module=2, tooth_count=40, pressure_angle=20, thickness=10), "g.step")',
        ),
    }
    rounds = [{name: run_fresh(*tool, SIZE) for name, tool in tools.items()} for _ in range(RUNS)]
    medians = {
        name: {key: statistics.median(runs[name][key] for runs in rounds) for key in ("process", "work", "bytes")}
        for name in tools
    }
    for name, figures in medians.items():
        print(f"{name}: {figures['process']:.2f} s, {figures['work']:.2f} s after imports, {figures['bytes']:,} bytes")
    ours = medians.pop("pitchline")
    for key, what in (("process", "as a whole process"), ("work", "after imports")):
        fastest_peer = min(figures[key] for figures in medians.values())
        targets.below(f"times the time of the faster peer, {what}", ours[key] / fastest_peer, 1)
    targets.below("bytes", ours["bytes"], LARGEST)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())
