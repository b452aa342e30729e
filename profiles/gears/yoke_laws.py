"""The convex pair that moves a scotch yoke most evenly.

An optimiser can stop before it has converged. What it has found is then used, with a note, if it is convex and an
improvement. Otherwise the pair is refused.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from profiles.base.errors import PitchlineError
from profiles.curves.lobed import Lobed, polar_curvature
from profiles.curves.shapes import Limacon
from profiles.gears.conjugate import FullRolling, mate_curvature
from profiles.gears.yoke import ripple
from profiles.geometry.plane import Floats

USUAL_HARMONICS = 8

_CONVEX_BY = 1e-4  # curvature × centre distance; keeps the curve convex between the angles that are held
_NO_RIPPLE = 1e-6  # a smaller ripple leaves an optimiser nothing to gain
_STOPPED_EARLY = "The optimiser stopped before it had converged, so a pair with less ripple may exist."

# A limaçon's unknowns are b / l and its modification.
_FIRST_SHARE = 0.1  # b / l at order 1; it falls with the square of the order, as the limit of convexity does
_LIMACON_BOUNDS = (0.001, 0.9), (0.6, 3)
_LIMACON_ANGLES = 241  # in one lobe, at which both curves are held convex
_RIPPLE_SCALE = 10  # brings the cost near 1

# A free law's unknowns are its terms: each harmonic's share of the mean speed.
_FIRST_TERM = 0.05
_TERM_SCALE = 0.1  # the usual size of the first; the others fall with the square of their order
_MAX_ITERATIONS = 300  # for each number of harmonics
_HALF_LOBE = np.linspace(0, np.pi, 721)  # the angles, times the lobes, at which both curves are held convex
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_NEWTON_STEPS = 8  # to the edge of the window
# These keep the arithmetic finite while the optimiser tries a law that no gears could give.
_MIN_SPEED = 1e-3
_MAX_INTERNAL_SPEED = 0.999
_MIN_VARIANCE = 1e-18


class BestLimacon(NamedTuple):
    """The limaçon with the least ripple, and any notes for the user on how it was found."""

    curve: Limacon
    notes: tuple[str, ...]


class BestLaw(NamedTuple):
    """The driven `speed` with the least ripple, the `formula` of its angle, and any notes on how it was found."""

    speed: Lobed
    formula: str
    notes: tuple[str, ...]


def best_limacon(start: Limacon, like: FullRolling, window: float) -> BestLimacon:
    """The limaçon whose `b` and `modification` give the least ripple in that `window`, with the lobes of `like`."""
    pairs: dict[bytes, FullRolling] = {}  # the cost and the constraint ask for the same ones
    angles = np.linspace(0, like.radius.period, _LIMACON_ANGLES)

    def shape(values: Floats) -> Limacon:
        return replace(start, b=round(float(values[0]) * start.l, 12), modification=float(values[1]))

    def pair(values: Floats) -> FullRolling:
        key = values.tobytes()
        if key not in pairs:
            pairs[key] = FullRolling.closing(shape(values).polar(0), like.driven_lobes, like.internal)
        return pairs[key]

    def cost(values: Floats) -> float:
        return (_RIPPLE_SCALE * ripple(pair(values), window)) ** 2

    def spare_curvature(values: Floats) -> Floats:
        return pair(values).curvatures(angles).min(axis=1) * start.l - _CONVEX_BY

    guess = np.array([_FIRST_SHARE / start.order**2, 1])
    result = minimize(
        cost,
        guess,
        method="SLSQP",
        jac="3-point",
        bounds=_LIMACON_BOUNDS,
        constraints={"type": "ineq", "fun": spare_curvature},
        options={"ftol": 1e-12, "finite_diff_rel_step": 1e-4},
    )
    values = result.x.round(6)
    if result.success:
        return BestLimacon(shape(values), ())
    if np.isfinite(values).all() and _is_convex(spare_curvature(values)) and cost(values) < cost(guess):
        return BestLimacon(shape(values), (_STOPPED_EARLY,))
    raise _nothing_found("limaçon")


def best_law(like: FullRolling, window: float, harmonics: int) -> BestLaw:
    """The law of that many `harmonics` that gives the least ripple in that `window`, with the lobes of `like`.

    The speed is a cosine series, so the law is symmetric about mid-stroke, which it passes half a lobe from its start.
    Harmonics are added one at a time, and each optimisation starts from the last.
    """
    lobes = like.radius.lobes
    mean = lobes / like.driven_lobes
    terms = np.zeros(0)
    improved = False
    for count in range(1, harmonics + 1):
        orders = lobes * np.arange(1.0, count + 1)
        series = _CosineSeries(orders, like, window)
        start = np.append(terms, 0 if terms.size else _FIRST_TERM)
        scale = _TERM_SCALE / (orders / orders[0]) ** 2
        terms, converged = _minimised(series.log_variance, series.spare_curvature, start, scale)
        has_moved = terms.any() and not np.array_equal(terms, start)
        if converged or has_moved:
            improved = True
    if not improved:
        raise _nothing_found("law")
    nothing_to_gain = series.log_variance(terms) < 2 * np.log(_NO_RIPPLE)
    notes = () if converged or nothing_to_gain else (_STOPPED_EARLY,)

    amplitudes = (mean * terms / orders).round(10)
    formula = f"{lobes}/{like.driven_lobes}*phi"
    for amplitude, order in zip(amplitudes, orders, strict=True):
        sign = "-" if amplitude < 0 else "+"
        formula += f" {sign} {abs(amplitude):.10f}*sin({order:g}*phi)"
    speed = Lobed(lambda phi: mean + np.cos(phi[..., None] * orders) @ (amplitudes * orders), lobes)
    return BestLaw(speed, formula, notes)


class _CosineSeries:
    """The ripple and the curvatures of the speed mean × (1 + Σ term × cos(order × phi)), in closed form."""

    def __init__(self, orders: Floats, like: FullRolling, window: float) -> None:
        self._orders = orders
        self._side = like.side
        self._mean = like.radius.lobes / like.driven_lobes
        self._half_window = np.arcsin(window)
        # With an odd number of lobes on the crank's gear, the second stroke passes the middle at a lobe's start.
        middle = like.radius.period / 2
        self._mid_strokes = np.array([middle, middle + np.pi / self._mean])
        waves = (_HALF_LOBE / like.radius.lobes)[:, None] * orders
        self._cosines, self._sines = np.cos(waves), np.sin(waves)

    def log_variance(self, terms: Floats) -> float:
        """The logarithm of the square of the ripple."""
        end = np.full((2, 1), self._half_window / self._mean)
        for _ in range(_NEWTON_STEPS):
            angle, speed = self._crank(terms, end)
            end -= (angle - self._half_window) / speed.clip(min=self._mean / 10)
        angle, speed = self._crank(terms, end * (1 + _NODES) / 2)
        slider_speed = speed * np.cos(angle)
        weights = np.abs(end) * _WEIGHTS
        shares = slider_speed / np.average(slider_speed, weights=weights) - 1
        return float(np.log(np.average(shares**2, weights=weights) + _MIN_VARIANCE))

    def spare_curvature(self, terms: Floats) -> Floats:
        """By how much both curves are convex enough along half a lobe, at a centre distance of 1."""
        mean, side, orders = self._mean, self._side, self._orders
        speed = (mean * (1 + self._cosines @ terms)).clip(_MIN_SPEED, np.inf if side > 0 else _MAX_INTERNAL_SPEED)
        acceleration = -mean * self._sines @ (terms * orders)
        jerk = -mean * self._cosines @ (terms * orders**2)
        driven_radius = 1 / (1 + side * speed)
        radius = speed * driven_radius
        slope = acceleration * driven_radius**2
        bend = jerk * driven_radius**2 - 2 * side * acceleration**2 * driven_radius**3
        own = polar_curvature(radius, slope, bend)
        return np.append(own, mate_curvature(radius, slope, own, 1, side)) - _CONVEX_BY

    def _crank(self, terms: Floats, since: Floats) -> tuple[Floats, Floats]:
        """The crank's angle and speed, at driver angles `since` each mid-stroke."""
        waves = (self._mid_strokes[:, None] + since)[..., None] * self._orders
        angle = self._mean * (since + np.sin(waves) @ (terms / self._orders))
        return angle, self._mean * (1 + np.cos(waves) @ terms)


def _minimised(
    cost: Callable[[Floats], float], spare_curvature: Callable[[Floats], Floats], start: Floats, scale: Floats
) -> tuple[Floats, bool]:
    """The best convex terms among the optimiser's, `start` and those of round gears; and whether it converged."""
    result = minimize(
        lambda values: cost(values * scale),
        start / scale,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda values: spare_curvature(values * scale)},
        options={"ftol": 1e-9, "maxiter": _MAX_ITERATIONS},
    )
    round_gears = np.zeros(len(start))
    convex = [terms for terms in (result.x * scale, start, round_gears) if _is_convex(spare_curvature(terms))]
    return min(convex, key=cost, default=round_gears), bool(result.success)


def _is_convex(spare_curvature: Floats) -> bool:
    return bool(spare_curvature.min() > -_CONVEX_BY / 2)


def _nothing_found(kind: str) -> PitchlineError:
    return PitchlineError(
        f'the optimiser found no convex {kind} with less ripple. Change the `window`, or use optimise = "none".',
        option="optimise",
    )
