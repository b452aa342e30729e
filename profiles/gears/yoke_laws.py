"""The convex pair that moves a scotch yoke most evenly."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from profiles.curves.lobed import Lobed, polar_curvature
from profiles.curves.shapes import Limacon
from profiles.gears.conjugate import FullRolling, mate_curvature
from profiles.gears.yoke import ripple
from profiles.geometry.plane import Floats

USUAL_HARMONICS = 8

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_HALF_LOBE = np.linspace(0, np.pi, 721)
_CONVEX_BY = 1e-4  # curvature × centre distance; keeps the curve convex between the angles that are held


def best_limacon(start: Limacon, like: FullRolling, window: float) -> Limacon:
    """`b` and `modification` for the least ripple, with the lobes of `like`."""
    last: dict[bytes, FullRolling] = {}

    def shape(values: Floats) -> Limacon:
        return replace(start, b=round(float(values[0]) * start.l, 12), modification=float(values[1]))

    def rolling(values: Floats) -> FullRolling:
        if values.tobytes() not in last:
            last[values.tobytes()] = FullRolling.closing(shape(values).polar(0), like.driven_lobes, like.internal)
        return last[values.tobytes()]

    grid = np.linspace(0, like.radius.period, 241)
    found = minimize(
        lambda values: (10 * ripple(rolling(values), window)) ** 2,
        [0.1 / start.order**2, 1],
        method="SLSQP",
        jac="3-point",
        bounds=[(0.001, 0.9), (0.6, 3)],
        constraints={"type": "ineq", "fun": lambda x: rolling(x).curvatures(grid).min(axis=1) * start.l - _CONVEX_BY},
        options={"ftol": 1e-12, "finite_diff_rel_step": 1e-4},
    )
    return shape(found.x.round(6))


def best_law(like: FullRolling, window: float, harmonics: int) -> tuple[Lobed, str]:
    """The driven speed with the least ripple, and its law as a formula, for the lobes of `like`.

    The speed is a cosine series, so the law is symmetric about mid-stroke, which it passes half a lobe from its start.
    """
    lobes, mean = like.radius.lobes, like.radius.lobes / like.driven_lobes
    terms = np.zeros(0)
    for count in range(1, harmonics + 1):
        orders = lobes * np.arange(1.0, count + 1)
        terms = _improved(np.append(terms, 0 if terms.size else 0.05), orders, like, window)
    sizes = (mean * terms / orders).round(10)
    formula = f"{lobes}/{like.driven_lobes}*phi" + "".join(
        f" {'-' if size < 0 else '+'} {abs(size):.10f}*sin({order:g}*phi)"
        for size, order in zip(sizes, orders, strict=True)
    )
    return Lobed(lambda phi: mean + np.cos(phi[..., None] * orders) @ (sizes * orders), lobes), formula


def _improved(terms: Floats, orders: Floats, like: FullRolling, window: float) -> Floats:
    mean, side, middle = like.radius.lobes / like.driven_lobes, like.side, like.radius.period / 2
    # With an odd number of lobes on the crank's gear, the second stroke passes the middle at a lobe's start.
    middles = np.array([middle, middle + np.pi / mean])
    phi = _HALF_LOBE / like.radius.lobes
    cosines, sines = np.cos(phi[:, None] * orders), np.sin(phi[:, None] * orders)

    def motion(terms: Floats, since: Floats) -> tuple[Floats, Floats]:
        waves = (middles[:, None] + since)[..., None] * orders
        return mean * (since + np.sin(waves) @ (terms / orders)), mean * (1 + np.cos(waves) @ terms)

    def log_ripple(terms: Floats) -> float:
        end = np.full((2, 1), np.arcsin(window) / mean)
        for _ in range(8):
            angle, speed = motion(terms, end)
            end -= (angle - np.arcsin(window)) / speed.clip(min=mean / 10)
        angle, speed = motion(terms, end * (1 + _NODES) / 2)
        speed, weights = speed * np.cos(angle), np.abs(end) * _WEIGHTS
        shares = speed / np.average(speed, weights=weights) - 1
        return float(np.log(np.average(shares**2, weights=weights) + 1e-18))

    def spare_curvature(terms: Floats) -> Floats:
        speed = (mean * (1 + cosines @ terms)).clip(1e-3, np.inf if side > 0 else 0.999)
        rate, change = -mean * sines @ (terms * orders), -mean * cosines @ (terms * orders**2)
        share = 1 / (1 + side * speed)
        radius, slope, bend = speed * share, rate * share**2, change * share**2 - 2 * side * rate**2 * share**3
        own = polar_curvature(radius, slope, bend)
        return np.append(own, mate_curvature(radius, slope, own, 1, side)) - _CONVEX_BY

    return _least(log_ripple, spare_curvature, terms, 0.1 / (orders / orders[0]) ** 2)


def _least(cost: Callable[[Floats], float], spare: Callable[[Floats], Floats], start: Floats, unit: Floats) -> Floats:
    """The better of `start` and what the optimiser finds, with `spare` nowhere negative."""
    found = minimize(
        lambda values: cost(values * unit),
        start / unit,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda values: spare(values * unit)},
        options={"ftol": 1e-9, "maxiter": 300},
    )
    allowed = [terms for terms in (found.x * unit, start, 0 * start) if spare(terms).min() > -_CONVEX_BY / 2]
    return min(allowed, key=cost, default=0 * start)
