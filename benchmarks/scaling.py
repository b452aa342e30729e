"""Time and memory at ten times the usual teeth, points and program lines.

Each case takes a size and a folder, prepares its input, and returns the work that is to be measured.
"""

import inspect
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import pitchline
from benchmarks.targets import Targets

GROWTH = 10  # the target: time and memory grow no faster than the job
RUNS = 3
OWN_PACKAGES = "pitchline", "cam", "machines", "profiles"


def oval(size):
    """An oval pulley of 40 teeth for each unit of size."""
    return pitchline.pulley(belt="HTD-5M", teeth=40 * size, width=3, bore=8, curve=pitchline.Ellipse(aspect=0.85))


def cad(size, folder):
    """Design it, and save it as STEP and DXF."""
    return lambda: [oval(size).save(folder / name) for name in ("p.step", "p.dxf")]


def milling(size, folder):
    """Design it, and write a proven milling program."""
    return lambda: pitchline.Mill(tools=[6, 2], stock="near-net").program(oval(size))


def wire(size, folder):
    """Design it, and write a proven wire program."""
    return lambda: pitchline.Wire(wire=0.25, offsets=[0.2, 0.14]).program(oval(size))


def digitised(size, folder):
    """Smooth noisy points into a pulley."""
    turn = np.linspace(0, 2 * np.pi, 200 * size, endpoint=False)
    noise = np.random.default_rng(0).normal(0, 0.003, (len(turn), 2))
    points = np.column_stack([34 * np.cos(turn), 29.5 * np.sin(turn)]) + noise
    return lambda: pitchline.pulley(belt="HTD-5M", teeth=40, width=3, curve=pitchline.Points(points, smooth=0.02))


def measured(size, folder):
    """Inspect a file of measured points."""
    part = oval(1)
    pitchline.simulate_measurement(part, folder / "m.csv", count=20_000 * size, noise=0.001, turn=9)
    return lambda: pitchline.inspect(part, folder / "m.csv", tolerance=0.05).summary


def posting(size, folder):
    """Post a spiral of short lines for another control."""
    turn = np.arange(10_000 * size) / 50
    moves = "".join(f"G1 X{(9 + t / 99) * np.cos(t):.4f} Y{(9 + t / 99) * np.sin(t):.4f}\n" for t in turn)
    (folder / "in.nc").write_text(f"G21 G0 X9 Y0 Z1\nF300\n{moves}M30\n")
    return lambda: pitchline.post(folder / "in.nc", folder / "out.nc", machine="haas")


CASES = {
    "40 teeth to STEP and DXF": cad,
    "40 teeth, milled": milling,
    "40 teeth, by wire": wire,
    "200 digitised points": digitised,
    "20,000 measured points, from their file": measured,
    "10,000 program lines, posted": posting,
}


def forget():
    """Empty our caches, so that the same work again is not helped. A catalogue, which takes no argument, is kept."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] not in OWN_PACKAGES:
            continue
        for value in vars(module).values():
            if hasattr(value, "cache_clear") and inspect.signature(value).parameters:
                value.cache_clear()


def cost(work):
    """The least seconds that the work takes, and the most bytes that Python and numpy hold for it."""
    times = []
    for _ in range(RUNS):
        forget()
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    forget()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        for name, case in CASES.items():
            usual_time, usual_memory = cost(case(1, Path(folder)))
            large_time, large_memory = cost(case(10, Path(folder)))
            print(f"{name}: {usual_time:.2f} s, and ten times as many {large_time:.2f} s")
            targets.at_most("times the time", large_time / usual_time, GROWTH)
            targets.at_most("times the memory", large_memory / usual_memory, GROWTH)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())
