"""Our idler synthesis beside two other methods, in one run, on the layout of Chen et al. (2021).

- The paper's: eight radii with a spline through them, 720 steps, and 100 generations of differential evolution.
- Least squares, as one who knows the problem would set it up: scipy's Levenberg–Marquardt on the Fourier terms of the
  idler's support function, which keep its perimeter. It is given the fewest harmonics that reach 1 µm of slack, and
  stops as soon as it has. It keeps the idler convex, but ignores its minimum radius.

Both run on pitchline's own evaluator, with everything before the idler solved once. Each time includes that solution.
Ours is timed whole, from the formula to the simulated cycle on the finished splines.
"""

import statistics
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import differential_evolution, least_squares

import pitchline
from benchmarks.targets import Targets
from pitchline import Circle, Compensate, Law, Shaft
from profiles.drives.belt_path import reshaped
from profiles.drives.support import TableSupport
from profiles.geometry.plane import cross

RADIUS = 30  # mm, of a circle with the pulleys' perimeter
MIN_RADIUS = 10  # mm of curvature on the idler
MAX_CHANGE = 10  # mm by which the paper lets a radius change
IDLER = 2  # its place among the pulleys
TAUT = 0.001  # mm of slack
HARMONICS = range(4, 25)
PENALTY = 1000.0  # mm; worse than any idler that is allowed
RUNS = 5

# The targets.
FASTER_THAN_PAPER = 100
TAUTER_THAN_PAPER = 100
TIMES_LEAST_SQUARES = 1.0
SECONDS = 0.5

KNOTS = np.linspace(0, 2 * np.pi, 9)
ANGLES = np.linspace(0, 2 * np.pi, 721)
BASIS = CubicSpline(KNOTS, np.eye(8)[[*range(8), 0]], bc_type="periodic")
POSITION, VELOCITY, ACCELERATION = (BASIS(ANGLES, order) for order in range(3))


def layout(m: float, idler: Compensate | None) -> pitchline.Drive:
    """The paper's drive for the law φ + m sin φ, with a shaped idler or a round one."""
    return pitchline.drive(
        [
            Shaft(name="driver", centre=(0, 0), curve=Circle(radius=RADIUS)),
            Shaft(name="driven", centre=(110, 0), law=Law(f"phi + {m}*sin(phi)")),
            Shaft(name="idler", centre=(62, -102), compensate=idler),
        ]
    )


def our_slack(m: float) -> float:
    """The slack that pitchline leaves, in mm."""
    return layout(m, Compensate(min_radius=MIN_RADIUS)).slack


def papers_slack(m: float) -> float:
    """The slack that the paper's method leaves, in mm. Every candidate is scaled to the idler's perimeter."""
    path = layout(m, None).solved.path

    def slack(changes: np.ndarray) -> float:
        points = (RADIUS + changes) * np.exp(1j * KNOTS[:-1])
        velocity = VELOCITY @ points
        scale = RADIUS / np.abs(velocity[:-1]).mean()
        curvature = cross(velocity, ACCELERATION @ points) / np.abs(velocity) ** 3 / scale
        violation = max(-curvature.min(), curvature.max() - 1 / MIN_RADIUS)
        if violation > 0:
            return PENALTY + violation
        support = TableSupport.through(np.unwrap(np.angle(-1j * velocity)), scale * (POSITION @ points))
        return reshaped(path, IDLER, support).slack

    bounds = [(-MAX_CHANGE, MAX_CHANGE)] * 8
    return differential_evolution(slack, bounds, maxiter=100, tol=0, polish=False, rng=0).fun


def least_squares_slack(m: float, harmonics: int) -> float:
    """The slack that least squares leaves with that many harmonics, in mm."""
    path = layout(m, None).solved.path
    orders = np.arange(1, harmonics + 1)
    waves = np.exp(1j * np.outer(ANGLES, orders))
    slacks = []

    def unevenness(terms: np.ndarray) -> np.ndarray:
        coefficients = terms[:harmonics] + 1j * terms[harmonics:]
        radius_of_curvature = RADIUS + (waves @ ((1 - orders**2) * coefficients)).real
        if radius_of_curvature.min() <= 0:
            return np.full(len(path.phi), PENALTY)
        support = RADIUS + (waves @ coefficients).real
        slope = (waves @ (1j * orders * coefficients)).real
        points = (support + 1j * slope) * np.exp(1j * ANGLES)
        length = reshaped(path, IDLER, TableSupport.through(ANGLES, points)).length
        slacks.append(float(np.ptp(length)))
        if slacks[-1] <= TAUT:
            raise StopIteration
        return length - length.mean()

    with suppress(StopIteration):
        scale = np.tile(MAX_CHANGE / orders**2, 2)  # a term changes the curvature with the square of its order
        least_squares(unevenness, np.zeros(2 * harmonics), method="lm", x_scale=scale)
    return min(slacks)


def timed(method: Callable[[], float], runs: int) -> tuple[float, float]:
    """The median seconds of that many runs, and the slack."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        slack = method()
        times.append(time.perf_counter() - began)
    return statistics.median(times), slack


def main() -> int:
    """Print the figures, and return the exit status."""
    targets = Targets()
    for m in (-0.2, -0.1, 0.1, 0.2):
        harmonics = next(count for count in HARMONICS if least_squares_slack(m, count) <= TAUT)
        our_time, ours = timed(partial(our_slack, m), RUNS)
        fit_time, fitted = timed(partial(least_squares_slack, m, harmonics), RUNS)
        papers_time, papers = timed(partial(papers_slack, m), 1)
        print(
            f"m = {m}: ours {our_time:.3f} s for {ours:.1e} mm; "
            f"least squares with {harmonics} harmonics {fit_time:.3f} s for {fitted:.1e} mm; "
            f"the paper's method {papers_time:.1f} s for {papers:.3f} mm"
        )
        targets.at_most("seconds", our_time, SECONDS)
        targets.at_most("times the time of least squares", our_time / fit_time, TIMES_LEAST_SQUARES)
        targets.at_least("times faster than the paper's method", papers_time / our_time, FASTER_THAN_PAPER)
        targets.at_least("times tauter than the paper's method", papers / ours, TAUTER_THAN_PAPER)
    return targets.exit_status


if __name__ == "__main__":
    sys.exit(main())
