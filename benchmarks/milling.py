"""What arcs and rest machining save on the spline pulley, and how long a 60-tooth part takes."""

import re
import statistics
import sys
import time
from pathlib import Path

import numpy as np

import pitchline
from profiles.geometry.offset import offset
from profiles.parts.part import CONTOUR_ACCURACY

BLOCKS, DISTANCE, AIM = 1 / 5, 1 / 2, 2.0


def main() -> int:
    (part,) = pitchline.design(Path(__file__).parents[1] / "samples" / "spline-pulley.toml").parts.values()
    both, alone = (pitchline.Mill(tools=tools).program(part) for tools in ([6, 2], [2]))
    last_level = re.split(r"^G1 Z.*", both.text, flags=re.MULTILINE)[-1]
    blocks = len(re.findall(r"^G[123] ", last_level, re.MULTILINE))
    # The fewest chords that any method could use: each as long as the path's own curvature allows.
    path = offset(part.contour, 1)[0]
    chords = int(np.sum(path.length * np.sqrt(np.abs(path.curvature) / (8 * CONTOUR_ACCURACY))))
    print(f"One finishing pass: {blocks} blocks, against {chords} chords within 0.4 µm: {blocks / chords:.2f}.")
    rest, whole, small = (
        both.toolpaths[-1].metres,
        sum(toolpath.metres for toolpath in both.toolpaths),
        alone.toolpaths[0].metres,
    )
    print(
        f"At feed: {whole:.1f} m with 6 and 2 mm, of which {rest:.1f} with 2 mm; {small:.1f} m with 2 mm alone: "
        f"{whole / small:.2f}."
    )
    times = []
    for aspect in (0.84, 0.85, 0.86):  # each different, so that nothing is remembered
        oval = pitchline.pulley(belt="HTD-5M", teeth=60, width=10, bore=10, curve=pitchline.Ellipse(aspect=aspect))
        began = time.perf_counter()
        passed = pitchline.Mill(tools=[6, 2]).program(oval).passed
        times.append(time.perf_counter() - began)
    print(
        f"A 60-tooth oval, 10 wide, planned, posted and verified: {statistics.median(times):.1f} s. The aim is {AIM} s."
    )
    met = passed and blocks <= BLOCKS * chords and whole <= DISTANCE * small
    print(f"Targets: a fifth of the blocks, and half the distance: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
