"""A round gear (module 2, 40 teeth, 10 wide) to STEP, beside py_gearworks and bd_warehouse, in fresh processes.

Ours has generated root fillets, which theirs lack, and its time includes reading the file back to prove it.
"""

import statistics
import sys

from benchmarks.peers import environment, run_fresh

RUNS, LARGEST = 5, 800_000
SIZE = 'import os; figures = {"bytes": os.path.getsize("g.step")}'


def main() -> int:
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
    ours = medians["pitchline"]
    print(f"{'':14} process, s  ratio   after imports, s  ratio      bytes")
    for name, own in medians.items():
        times = (f"{own[key]:{width}.2f} {own[key] / ours[key]:6.1f}" for key, width in (("process", 10), ("work", 18)))
        print(f"{name:14}", *times, f"{own['bytes']:10,}")
    met = ours["bytes"] < LARGEST and all(
        ours[k] == min(own[k] for own in medians.values()) for k in ("process", "work")
    )
    print(f"Targets: the fastest both ways, in under {LARGEST:,} bytes: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
