"""Our idler synthesis beside the method of Chen et al. (2021), in one run, on the paper's layout.

Their method: eight radii with a spline through them, 720 steps, and 100 generations of differential evolution. It runs
here on pitchline's own evaluator, with everything before the idler solved once, and every candidate scaled to the
idler's perimeter. Ours is timed whole, from the formula to the simulated cycle on the finished splines.
"""

import statistics
import sys
import time

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import differential_evolution

import pitchline
from pitchline import Circle, Compensate, Law, Shaft
from profiles.drives.belt_path import reshaped
from profiles.drives.support import TableSupport
from profiles.geometry.plane import cross

RADIUS, LEAST_RADIUS, CHANGE = 30, 10, 10
FASTER, TAUTER, AIM = 100, 100, 0.5

KNOTS, SAMPLES = np.linspace(0, 2 * np.pi, 9), np.linspace(0, 2 * np.pi, 721)
BASIS = CubicSpline(KNOTS, np.eye(8)[[*range(8), 0]], bc_type="periodic")
POSITION, VELOCITY, ACCELERATION = (BASIS(SAMPLES, order) for order in range(3))


def layout(m: float, idler: Compensate | None) -> pitchline.Drive:
    return pitchline.drive(
        [
            Shaft(name="driver", centre=(0, 0), curve=Circle(radius=RADIUS)),
            Shaft(name="driven", centre=(110, 0), law=Law(f"phi + {m}*sin(phi)")),
            Shaft(name="idler", centre=(62, -102), compensate=idler),
        ]
    )


def ours(m: float) -> tuple[float, float]:
    times = []
    for _ in range(5):
        began = time.perf_counter()
        drive = layout(m, Compensate(min_radius=LEAST_RADIUS))
        times.append(time.perf_counter() - began)
    return statistics.median(times), drive.slack


def theirs(m: float) -> tuple[float, float]:
    path = layout(m, None).solved.path

    def slack(changes: np.ndarray) -> float:
        points = (RADIUS + changes) * np.exp(1j * KNOTS[:-1])
        velocity = VELOCITY @ points
        scale = RADIUS / np.abs(velocity[:-1]).mean()
        curvature = cross(velocity, ACCELERATION @ points) / np.abs(velocity) ** 3 / scale
        if (fault := max(-curvature.min(), curvature.max() - 1 / LEAST_RADIUS)) > 0:
            return 1000 + fault
        support = TableSupport.through(np.unwrap(np.angle(-1j * velocity)), scale * (POSITION @ points))
        return reshaped(path, 2, support).slack

    began = time.perf_counter()
    best = differential_evolution(slack, [(-CHANGE, CHANGE)] * 8, maxiter=100, tol=0, polish=False, rng=0)
    return time.perf_counter() - began, best.fun


def main() -> int:
    print(f"{'m':>5} {'ours, s':>8} {'slack, mm':>10} {'theirs, s':>10} {'slack, mm':>10} {'faster':>8} {'tauter':>9}")
    met = True
    for m in (-0.2, -0.1, 0.1, 0.2):
        (our_time, our_slack), (their_time, their_slack) = ours(m), theirs(m)
        faster, tauter = their_time / our_time, their_slack / our_slack
        figures = f"{our_time:8.3f} {our_slack:10.1e} {their_time:10.1f} {their_slack:10.3f}"
        print(f"{m:5} {figures} {faster:8.0f} {tauter:9.0f}")
        met &= faster >= FASTER and tauter >= TAUTER
    print(f"Targets: {FASTER} times faster, {TAUTER} times tauter: {'met' if met else 'MISSED'}. The aim is {AIM} s.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
