"""Whole commands in fresh processes, against importing the libraries that they need."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"
BASE = "numpy, scipy.interpolate, scipy.spatial, shapely, ezdxf, pydantic, typer"
REPORTING = f"{BASE}, jinja2, matplotlib.figure"
LITTLE_MORE = 2.0
CASES = [
    ("pulley --belt HTD-5M --teeth 30 --width 15 --bore 8 -o p.dxf", BASE),
    ("gear --module 2 --teeth 40 --width 10 --bore 12 -o g.step", BASE),
    ("gcode p.dxf --machine linuxcnc --tools 6,2 --depth 10 -o p.ngc", BASE),
    ("post p.ngc --machine haas -o p.nc", BASE),
    ("verify p.nc --against p.dxf --tools 6,2 --depth 10", BASE),
    ("build toothed-drive.toml -o drive --formats dxf", REPORTING),
    ("inspect spline-pulley.toml points.csv --tolerance 0.05 --probe-radius 0.5 -o seen", REPORTING),
    ("build spline-pulley.toml -o pulley", "cadquery"),
    ("build toothed-drive.toml -o drive", "cadquery"),
    ("build elliptical-gears.toml -o gears", "cadquery"),
]


def seconds(folder, *arguments):
    times = []
    for _ in range(3):
        began = time.perf_counter()
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
        times.append(time.perf_counter() - began)
    return min(times)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
        seconds(folder, "simulate_measurement.py", "spline-pulley.toml", "points.csv")
        imports, worst = {names: seconds(folder, "-c", f"import {names}") for names in (BASE, REPORTING, "cadquery")}, 0
        for command, names in CASES:
            took = seconds(folder, "-m", "pitchline", *command.split())
            worst, against = max(worst, took / imports[names]), "cadquery" if names == "cadquery" else "its libraries"
            print(
                f"{' '.join(command.split()[:2]):30}{took:5.2f} s, {took / imports[names]:.2f} times importing "
                f"{against}."
            )
    print(f"Target: {LITTLE_MORE} times: {'met' if worst <= LITTLE_MORE else 'MISSED'}.")
    return 0 if worst <= LITTLE_MORE else 1


if __name__ == "__main__":
    sys.exit(main())
