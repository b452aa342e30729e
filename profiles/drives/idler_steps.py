"""Steps that flatten a linearised curve, `values + rates @ step`, while `rows @ step >= floor`.

`values` has the shape (positions,), `rates` (positions, terms), `rows` (limits, terms) and `floor` (limits,). Each
function returns the step, shape (terms,), or None if its solver finds none.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp, nnls

from profiles.geometry.plane import Floats

_ITERATIONS_PER_LIMIT = 20  # of non-negative least squares
_FEASIBLE = 1e-12  # a dual residual nearer to zero means that the limits contradict each other


def least_squares_step(values: Floats, rates: Floats, rows: Floats, floor: Floats, damping: float) -> Floats | None:
    """The step of least variance plus `damping` × its own square. It takes about a millisecond."""
    rates = rates - rates.mean(axis=0)
    normal_matrix = rates.T @ rates / len(values) + damping * np.eye(rates.shape[1])
    # numpy's algebra throughout: scipy's has threads of its own, and alternating between the two doubles the time.
    try:
        inverse_root = np.linalg.inv(np.linalg.cholesky(normal_matrix))
    except np.linalg.LinAlgError:  # too little damping for the rounding
        return None
    free_step = -inverse_root.T @ (inverse_root @ (rates.T @ (values - values.mean()))) / len(values)
    shortfall = floor - rows @ free_step
    if (shortfall <= 0).all():
        return free_step

    # What is left is the least distance to a polyhedron, whose dual is non-negative least squares (Lawson and Hanson).
    faces = inverse_root @ rows.T
    norms = np.linalg.norm(faces, axis=0)
    scale = (shortfall / norms).max()
    dual = np.vstack([faces, shortfall / scale]) / norms
    target = np.append(np.zeros(len(free_step)), 1)
    try:
        multipliers, _ = nnls(dual, target, maxiter=_ITERATIONS_PER_LIMIT * len(shortfall))
    except RuntimeError:  # it has run out of iterations
        return None
    residual = dual @ multipliers - target
    if not residual[-1] < -_FEASIBLE:
        return None
    return free_step - scale * inverse_root.T @ residual[:-1] / residual[-1]


def minimax_step(values: Floats, rates: Floats, rows: Floats, floor: Floats, trust: Floats) -> Floats | None:
    """The step of least range, with no entry larger than its own in `trust`: a linear program."""
    scale = np.ptp(values)  # the solver's tolerances are absolute
    level = (values - values.mean()) / scale
    ones = np.ones((len(values), 1))
    zeros = np.zeros((len(values), 1))
    # Columns: the step, then the top and the bottom of the range.
    matrix = np.block(
        [
            [-rates, ones, zeros],  # no value is above the top
            [rates, zeros, -ones],  # nor below the bottom
            [rows, np.zeros((len(rows), 2))],
        ]
    )
    top_less_bottom = np.append(np.zeros(len(trust)), [1, -1])
    bound = np.append(trust / scale, [np.inf, np.inf])
    solution = milp(
        top_less_bottom,
        constraints=LinearConstraint(matrix, np.concatenate([level, -level, floor / scale])),
        bounds=Bounds(-bound, bound),
        options={"presolve": False},
    )
    if not solution.success:
        return None
    return solution.x[:-2] * scale
