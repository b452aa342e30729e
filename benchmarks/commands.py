"""Whole commands in fresh processes, each against a process that only imports what that command loads.

The modules are recorded from a run of the command. They are all that it loads but pitchline's own four packages.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.targets import Targets

SAMPLES = Path(__file__).parents[1] / "samples"
OWN_PACKAGES = "pitchline", "cam", "machines", "profiles", "__main__"
LARGE_LIBRARIES = "numpy", "scipy", "shapely", "pydantic", "ezdxf", "matplotlib", "OCP", "cadquery"
RUNS = 3
TIMES_THE_IMPORTS = 2.0  # the target

COMMANDS = [
    "pulley --belt HTD-5M --teeth 30 --width 15 --bore 8 -o p.dxf",
    "gear --module 2 --teeth 40 --width 10 --bore 12 -o g.step",
    "gcode p.dxf --machine linuxcnc --tools 6,2 --depth 10 -o p.ngc",
    "post p.ngc --machine haas -o p.nc",
    "verify p.nc --against p.dxf --tools 6,2 --depth 10",
    "inspect spline-pulley.toml points.csv --tolerance 0.05 --probe-radius 0.5 -o seen",
    "build toothed-drive.toml -o drive --formats dxf",
    "build spline-pulley.toml -o pulley",
    "build toothed-drive.toml -o drive",
    "build elliptical-gears.toml -o gears",
]

RECORD = """
import json, os, runpy, sys
os.sched_getaffinity = lambda _: {0}  # on one core nothing forks, so every import shows here
try:
    runpy.run_module("pitchline", run_name="__main__")
finally:
    with open("modules.json", "w") as file:
        json.dump(list(sys.modules), file)
"""
# It spares itself the garbage collector just as the command line does.
IMPORT = """
import atexit, gc, importlib, json
gc.set_threshold(50_000)
atexit.register(gc.freeze)
with open("libraries.json") as file:
    for name in json.load(file):
        try:
            importlib.import_module(name)
        except ImportError:  # a name that its library registers by itself
            pass
"""


def seconds(folder: Path, *arguments: str) -> float:
    """The time that a fresh Python takes with these arguments."""
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - began


def record_libraries(folder: Path, command: str) -> list[str]:
    """Run the command, and return the modules of others that it loads. They are left in a file for `IMPORT` too."""
    seconds(folder, "-c", RECORD, *command.split())
    modules = json.loads((folder / "modules.json").read_text())
    libraries = [name for name in modules if name.partition(".")[0] not in OWN_PACKAGES]
    (folder / "libraries.json").write_text(json.dumps(libraries))
    return libraries


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
        seconds(folder, "simulate_measurement.py", "spline-pulley.toml", "points.csv")
        for command in COMMANDS:
            libraries = record_libraries(folder, command)
            took = min(seconds(folder, "-m", "pitchline", *command.split()) for _ in range(RUNS))
            imports = min(seconds(folder, "-c", IMPORT) for _ in range(RUNS))
            large = ", ".join(library for library in LARGE_LIBRARIES if library in libraries)
            print(f"{command}\n    {took:.2f} s, and its imports {imports:.2f} s ({large})")
            targets.at_most("times its imports", took / imports, TIMES_THE_IMPORTS)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())
