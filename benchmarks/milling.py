"""What arcs and rest machining save on the spline pulley, and how long a 60-tooth part takes.

Arcs are compared with the fewest straight chords that keep the same accuracy. Rest machining is compared with what a
machinist would do without it: rough with the large tool, and then take the small one round the whole outline.
"""

import re
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import pitchline
from benchmarks.targets import Targets
from pitchline import Mill, Part, Program
from profiles.base.error_budget import CONTOUR_ACCURACY
from profiles.geometry.offset import offset

JOB = Path(__file__).parents[1] / "samples" / "spline-pulley.toml"
LARGE, SMALL = 6, 2  # mm, the tools' diameters

# The targets.
SHARE_OF_CHORDS = 1 / 5
SHARE_OF_TWO_PROGRAMS = 1.0
SHARE_OF_SMALL_TOOL_ALONE = 1 / 2
SECONDS = 2.0


def metres(program: Program) -> float:
    """The distance that a program moves at feed."""
    return sum(toolpath.metres for toolpath in program.toolpaths)


def metres_all_round(part: Part) -> float:
    """The small tool's distance if it takes, all round, a skin as thick as the most that the large tool leaves."""
    (skin,) = (check.value for check in Mill(tools=[LARGE]).program(part).checks if check.code == "material-left")
    without_bore = part.changed(holes=(), body=replace(part.body, bore=0.0))  # the large tool has finished that
    return metres(Mill(tools=[SMALL], stock="near-net", stock_size=skin, hold="none").program(without_bore))


def finishing_blocks(program: Program) -> int:
    """The blocks of the program's last pass."""
    last_level = re.split(r"^G1 Z.*", program.text, flags=re.MULTILINE)[-1]
    return len(re.findall(r"^G[123] ", last_level, re.MULTILINE))


def fewest_chords(part: Part) -> int:
    """The chords that the small tool's path needs, if each is as long as the path's curvature allows."""
    path = offset(part.contour, SMALL / 2)[0]
    return int(np.sum(path.length * np.sqrt(np.abs(path.curvature) / (8 * CONTOUR_ACCURACY))))


def seconds_for_sixty_teeth() -> float:
    """The median time in which an oval is planned, posted, read back and verified."""
    times = []
    for aspect in (0.84, 0.85, 0.86):  # each different, so that nothing is remembered
        oval = pitchline.pulley(belt="HTD-5M", teeth=60, width=10, bore=10, curve=pitchline.Ellipse(aspect=aspect))
        began = time.perf_counter()
        passed = Mill(tools=[LARGE, SMALL]).program(oval).passed
        times.append(time.perf_counter() - began)
        assert passed
    return statistics.median(times)


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    (part,) = pitchline.design(JOB).parts.values()
    program = Mill(tools=[LARGE, SMALL]).program(part)
    assert program.passed

    blocks, chords = finishing_blocks(program), fewest_chords(part)
    print(f"One finishing pass: {blocks} blocks, and {chords} chords within {1000 * CONTOUR_ACCURACY:g} µm")
    targets.at_most("share of the chords", blocks / chords, SHARE_OF_CHORDS)

    roughing, rest = (toolpath.metres for toolpath in program.toolpaths)
    all_round = metres_all_round(part)
    small_alone = metres(Mill(tools=[SMALL]).program(part))
    print(
        f"At feed: {roughing:.1f} m with {LARGE} mm, and then with {SMALL} mm {rest:.1f} m for the rest, "
        f"or {all_round:.1f} m all round; {small_alone:.1f} m with {SMALL} mm alone"
    )
    targets.at_most("share of going all round", metres(program) / (roughing + all_round), SHARE_OF_TWO_PROGRAMS)
    targets.at_most("share of the small tool alone", metres(program) / small_alone, SHARE_OF_SMALL_TOOL_ALONE)

    print("A 60-tooth oval, 10 wide: planned, posted, read back and verified")
    targets.at_most("seconds", seconds_for_sixty_teeth(), SECONDS)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())
