"""Gear pairs beside ncgears, in one run: from the formula to checked DXF files, after imports, in fresh processes.

Our time is the median of three. It includes the mesh check, and reading both files back to prove them. Our error is
that proof's: the file's farthest point from the exact outline.
"""

import sys
from typing import NamedTuple

from benchmarks.peers import environment, median_run, run_fresh
from benchmarks.targets import Targets

RUNS = 3

# The targets.
FASTER = 10
ERROR = 0.001  # mm
CENTRES_APART = 1e-4  # mm
GROWTH = 12  # times the time, for ten times the teeth


class GearCase(NamedTuple):
    """A pair, as the start of our call and of theirs."""

    ours: str
    theirs: str
    teeth: int
    module: float


CASES = [
    GearCase('law=Law("phi - 0.08*sin(2*phi)")', 'generate("phi - 0.08*sin(2*phi)"', 24, 1.5),
    GearCase('curve=Polar(r="1/(1 - 0.3*cos(theta))")', 'generate_from_centrode("1/(1 - 0.3*cos(phi))"', 41, 2),
    GearCase('law=Law("phi")', 'generate("phi"', 40, 2),
]
COUNT_VERTICES = """
import ezdxf, glob
drawn = [e for file in glob.glob("*.dxf") for e in ezdxf.readfile(file).modelspace().query("LWPOLYLINE POLYLINE")]
figures["vertices"] = max(map(len, drawn))
"""


def ours(case: GearCase) -> dict[str, float]:
    """Our figures: the seconds of `work`, `centres`, `error` and `vertices`."""
    imports = "from pitchline import Law, Polar, gear_pair; import cam.cad.dxf.write, geomdl.NURBS"
    work = f"""
pair = gear_pair({case.ours}, teeth={case.teeth}, module={case.module}, width=10)
written = [part.save(f"{{name}}.dxf") for name, part in pair.parts.items()]
"""
    afterwards = """
assert pair.passed and all(summary["passed"] for summary in written)
errors = [check["value"] for summary in written for check in summary["checks"] if check["code"] == "outline-error"]
figures = {"centres": pair.centre_distance, "error": max(errors)}
"""
    return median_run([run_fresh(sys.executable, imports, work, afterwards + COUNT_VERTICES) for _ in range(RUNS)])


def theirs(case: GearCase) -> dict[str, float]:
    """The figures of ncgears: the seconds of `work`, `centres` and `vertices`."""
    work = f'pair = ncgears.{case.theirs}, teeth={case.teeth}, module={case.module})\npair.export_dxf("pair.dxf")'
    afterwards = 'figures = {"centres": pair.center_distance}' + COUNT_VERTICES
    return run_fresh(environment("ncgears", "ncgears==0.3.1"), "import ncgears, ezdxf", work, afterwards)


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    for case in CASES:
        own, peer = ours(case), theirs(case)
        print(f"{case.ours}, {case.teeth} teeth: ours {own['work']:.2f} s, ncgears {peer['work']:.1f} s")
        targets.at_least("times faster", peer["work"] / own["work"], FASTER)
        targets.below("vertices", own["vertices"], peer["vertices"])
        targets.at_most("error in mm", own["error"], ERROR)
        targets.at_most("mm between the centre distances", abs(own["centres"] - peer["centres"]), CENTRES_APART)
    for case in CASES[:2]:
        print(f"{case.ours}, with ten times the teeth")
        growth = ours(case._replace(teeth=10 * case.teeth))["work"] / ours(case)["work"]
        targets.at_most("times the time", growth, GROWTH)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())
