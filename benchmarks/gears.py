"""Gear pairs beside ncgears, in one run: from the formula to checked DXF files, after imports, in fresh processes.

Our time includes the mesh check, and reading both files back to prove them. Our error is that proof's: the file's
farthest point from the exact outline.
"""

import sys

from benchmarks.peers import environment, median_run, run_fresh

FASTER, ERROR, CENTRES, GROWTH = 10, 0.001, 1e-4, 12

CASES = [  # ours, theirs, teeth, module
    ('law=Law("phi - 0.08*sin(2*phi)")', 'generate("phi - 0.08*sin(2*phi)"', 24, 1.5),
    ('curve=Polar(r="1/(1 - 0.3*cos(theta))")', 'generate_from_centrode("1/(1 - 0.3*cos(phi))"', 41, 2),
    ('law=Law("phi")', 'generate("phi"', 40, 2),
]
COUNT_VERTICES = """
import ezdxf, glob
drawn = [e for file in glob.glob("*.dxf") for e in ezdxf.readfile(file).modelspace().query("LWPOLYLINE POLYLINE")]
figures["vertices"] = max(map(len, drawn))
"""


def ours(stated: str, teeth: int, module: float) -> dict[str, float]:
    imports = "from pitchline import Law, Polar, gear_pair; import cam.cad.dxf.write, geomdl.NURBS"
    work = f"""
pair = gear_pair({stated}, teeth={teeth}, module={module}, width=10)
written = [part.save(f"{{name}}.dxf") for name, part in pair.parts.items()]
"""
    afterwards = """
assert pair.passed and all(summary["passed"] for summary in written)
errors = [check["value"] for summary in written for check in summary["checks"] if check["name"] == "DXF: outline error"]
figures = {"centres": pair.centre_distance, "error": max(errors)}
"""
    return median_run([run_fresh(sys.executable, imports, work, afterwards + COUNT_VERTICES) for _ in range(3)])


def theirs(call: str, teeth: int, module: float) -> dict[str, float]:
    work = f'pair = ncgears.{call}, teeth={teeth}, module={module})\npair.export_dxf("pair.dxf")'
    afterwards = 'figures = {"centres": pair.center_distance}' + COUNT_VERTICES
    return run_fresh(environment("ncgears", "ncgears==0.3.1"), "import ncgears, ezdxf", work, afterwards)


def main() -> int:
    print(f"{'case':42}  ours, s theirs, s  faster     vertices error, µm centres off")
    met = True
    for stated, call, teeth, module in CASES:
        own, peer = ours(stated, teeth, module), theirs(call, teeth, module)
        faster, off = peer["work"] / own["work"], abs(own["centres"] - peer["centres"])
        times = f"{own['work']:8.2f} {peer['work']:9.1f} {faster:7.1f}"
        print(f"{stated:42} {times} {own['vertices']:5} /{peer['vertices']:5} {1000 * own['error']:9.2f} {off:11.1e}")
        met &= faster >= FASTER and own["vertices"] < peer["vertices"] and own["error"] <= ERROR and off <= CENTRES
    for stated, _, teeth, module in CASES[:2]:
        growth = ours(stated, 10 * teeth, module)["work"] / ours(stated, teeth, module)["work"]
        print(f"{stated}: {10 * teeth} teeth take {growth:.1f} times as long as {teeth}.")
        met &= growth <= GROWTH
    print(f"Targets: {FASTER} times faster, fewer vertices, 1 µm, growth under {GROWTH}: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
