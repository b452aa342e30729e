"""Inspecting a simulated scan, against point-to-line ICP that is run to the same accuracy.

Point-to-line ICP is the standard way to lay a scan on its nominal. It needs a start near the true pose, and gives only
the pose. In its time pitchline also searches all poses, and works out the deviations, each tooth's errors and their
causes.

ICP is faster if it looks at only some of the points until it is close. That time is printed too, without a target.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import pitchline

MAX_TIME_RATIO = 2  # our time over ICP's
MAX_GROWTH = 12  # the time for a million points over that for 100,000
MAX_MEMORY = 1000  # MB, for a million points with all their files
MAX_REPORT = 5  # MB, for their page or PDF

TURN, SHIFT = 3.0, (0.4, -0.25)  # degrees and mm: near enough for ICP, which does not search
ACCURACY = 0.0001  # mm of pose error at the rim, which both methods must reach
RIM_RADIUS = 45  # mm, of the sample pulley
ICP_SPACING = 0.05  # mm between samples of the nominal: their tangents are exact enough, and the tree stays small
MAX_ICP_STEPS = 100
THINNING = 50  # the faster ICP starts on one point in so many
CLOSE = 0.001  # mm of pose error, from which it takes all points
RUNS = 3  # the fastest counts, for both methods


def scan(part, count):
    """Simulate `count` points with 1 µm of noise, in the pose that both methods must find."""
    return pitchline.simulate_measurement(part, count=count, noise=0.001, turn=TURN, shift=SHIFT)


def pose_error(turn, shift):
    """How far, in mm, the rim stays from its place if the points are multiplied by `turn` and moved by `shift`."""
    turn_error = abs(turn * np.exp(1j * np.radians(TURN)) - 1)
    return RIM_RADIUS * turn_error + abs(turn * complex(*SHIFT) + shift)


def time_pitchline(part, points):
    """The seconds that a whole inspection takes, up to its summary, and that inspection."""
    began = time.perf_counter()
    inspection = pitchline.inspect(part, points, tolerance=0.05)
    pose = inspection.summary["inspection"]["alignment"]
    seconds = time.perf_counter() - began
    if pose_error(np.exp(1j * np.radians(pose["angle"])), complex(pose["x"], pose["y"])) >= ACCURACY:
        sys.exit("pitchline did not find the pose.")
    return seconds, inspection


def time_icp(part, points, thinning=1):
    """The seconds and the steps that point-to-line ICP takes. Until it is close, it takes one point in `thinning`.

    Each step pairs each point with the nearest sample of the nominal, and minimises the squared distances from the
    tangents there. It stops as soon as it is accurate enough, which in real use it could not know.
    """
    began = time.perf_counter()
    points = points[:, 0] + 1j * points[:, 1]
    samples, normals = part.reference.at_distance(np.arange(0, part.reference.length.sum(), ICP_SPACING))
    tree = KDTree(np.column_stack([samples.real, samples.imag]), leafsize=24, balanced_tree=False)
    turn, shift = 1, 0
    for step in range(1, MAX_ICP_STEPS + 1):
        stride = thinning if pose_error(turn, shift) > CLOSE else 1
        moved = points[::stride] * turn + shift
        _, nearest = tree.query(np.column_stack([moved.real, moved.imag]))
        normal = normals[nearest]
        distances = ((moved - samples[nearest]) * normal.conj()).real
        jacobian = np.column_stack([(moved.conj() * normal).imag, normal.real, normal.imag])
        angle, x, y = -np.linalg.solve(jacobian.T @ jacobian, jacobian.T @ distances)
        turn = turn * np.exp(1j * angle)
        shift = shift * np.exp(1j * angle) + complex(x, y)
        if stride == 1 and pose_error(turn, shift) < ACCURACY:
            return time.perf_counter() - began, step
    sys.exit("ICP did not find the pose, so there is no baseline.")


def report_size(inspection):
    """Write all files of an inspection, and give the size of the larger report in MB."""
    with tempfile.TemporaryDirectory() as folder:
        inspection.save(folder)
        return max(Path(folder, name).stat().st_size for name in ("report.html", "report.pdf")) / 1e6


def peak_memory():
    """The most memory that this process has held, in MB."""
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def meets(what, value, limit, unit):
    """Print a figure against its target, and say whether it is met."""
    met = value <= limit
    print(f"{what}: {value:.2f} {unit}. Target at most {limit}: {'met' if met else 'MISSED'}.")
    return met


def main() -> int:
    """Run the benchmark. The exit status is 1 if any target is missed."""
    (part,) = pitchline.design(Path(__file__).parents[1] / "samples" / "spline-pulley.toml").parts.values()
    points = scan(part, 100_000)
    time_pitchline(part, points)  # loads the libraries
    ours = min(time_pitchline(part, points)[0] for _ in range(RUNS))
    baseline, steps = min(time_icp(part, points) for _ in range(RUNS))
    print(f"100,000 points, pitchline: {ours:.3f} s, from any pose to deviations, teeth and causes.")
    print(f"100,000 points, point-to-line ICP: {baseline:.3f} s in {steps} steps, from a near start to the pose alone.")
    thinned, _ = min(time_icp(part, points, THINNING) for _ in range(RUNS))
    print(
        f"The same ICP, started on one point in {THINNING}: {thinned:.3f} s. We take {ours / thinned:.1f} times that."
    )

    million, inspection = time_pitchline(part, scan(part, 1_000_000))
    print(f"A million points, pitchline: {million:.2f} s.")
    report = report_size(inspection)

    results = [
        meets("Our time over ICP's", ours / baseline, MAX_TIME_RATIO, "times"),
        meets("A million points over 100,000", million / ours, MAX_GROWTH, "times"),
        meets("Their memory, with all files", peak_memory(), MAX_MEMORY, "MB"),
        meets("Their report", report, MAX_REPORT, "MB"),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
