"""Aligning and evaluating a simulated scan, against a k-d tree ICP that is run to the same accuracy."""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import pitchline

FASTER, GROWTH, MEMORY, REPORT = 10, 12, 1000, 5  # times, times, MB, MB
TURN, SHIFT = 3.0, (0.4, -0.25)  # within the reach of ICP, which does not search
ACCURACY = 0.0001  # mm of pose error at the rim


def ours(part, count):
    points = pitchline.simulate_measurement(part, count=count, noise=0.001, turn=TURN, shift=SHIFT)
    began = time.perf_counter()
    inspection = pitchline.inspect(part, points, tolerance=0.05)
    pose = inspection.summary["inspection"]["alignment"]
    took = time.perf_counter() - began
    assert pose_error(np.exp(1j * np.radians(pose["angle"])), complex(pose["x"], pose["y"])) < ACCURACY
    return took, inspection, points


def pose_error(turn, shift):
    return 45 * abs(turn * np.exp(1j * np.radians(TURN)) - 1) + abs(turn * complex(*SHIFT) + shift)


def icp(part, points):
    """Point to point (Besl and McKay), on a nominal sampled every 2 µm. It stops as soon as it is accurate enough."""
    began, points = time.perf_counter(), points @ [1, 1j]
    wall = part.reference.at_distance(np.arange(0, part.reference.length.sum(), 0.002))[0]
    tree, turn, shift, steps = KDTree(np.column_stack([wall.real, wall.imag])), 1, 0, 0
    while pose_error(turn, shift) >= ACCURACY and steps < 200:
        moved = points * turn + shift
        partners = wall[tree.query(np.column_stack([moved.real, moved.imag]))[1]]
        turn = np.exp(1j * np.angle(np.vdot(points - points.mean(), partners - partners.mean())))
        shift, steps = partners.mean() - turn * points.mean(), steps + 1
    return time.perf_counter() - began, steps


def main() -> int:
    (part,) = pitchline.design(Path(__file__).parents[1] / "samples" / "spline-pulley.toml").parts.values()
    ours(part, 50_000)
    usual, _, points = min((ours(part, 100_000) for _ in range(3)), key=lambda run: run[0])
    baseline, steps = icp(part, points)
    print(
        f"100,000 points: {usual:.2f} s, and ICP {baseline:.1f} s in {steps} steps: {baseline / usual:.0f} times. "
        f"Target {FASTER}."
    )
    large, inspection, _ = ours(part, 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        inspection.save(folder)
        size = max(Path(folder, name).stat().st_size for name in ("report.html", "report.pdf")) / 1e6
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"A million: {large:.1f} s, {large / usual:.1f} times as long. Target {GROWTH}.")
    print(f"With its files: {memory:.0f} MB of memory, and a report of {size:.1f} MB. Targets {MEMORY} and {REPORT}.")
    met = baseline >= FASTER * usual and large <= GROWTH * usual and memory < MEMORY and size < REPORT
    print(f"Targets: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
